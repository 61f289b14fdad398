const decay = 0.9;
const highest = 1e100;

/** A heap of the nodes that conflicts have involved, the most recent and frequent first (VSIDS). */
export class Activity {
  private readonly heap: number[] = [];
  private readonly score: Float64Array;
  /** By node: its place in the heap, counted from 1; or 0. */
  private readonly place: Int32Array;
  private readonly scored: number[] = [];
  private step = 1;

  constructor(nodeCount: number) {
    this.score = new Float64Array(nodeCount);
    this.place = new Int32Array(nodeCount);
  }

  clear(): void {
    for (const node of this.scored) this.score[node] = this.place[node] = 0;
    this.scored.length = this.heap.length = 0;
    this.step = 1;
  }

  bump(node: number): void {
    if (this.score[node] === 0) this.scored.push(node);
    this.score[node] += this.step;
    if (this.place[node] > 0) this.lift(node, this.place[node] - 1);
  }

  /** Call it once for each conflict. */
  age(): void {
    if ((this.step /= decay) < highest) return;
    for (const node of this.scored) this.score[node] /= highest;
    this.step /= highest;
  }

  /** A node has lost its value. Returns whether it has been in a conflict. */
  offer(node: number): boolean {
    if (this.score[node] === 0) return false;
    if (this.place[node] === 0) this.lift(node, this.heap.push(node) - 1);
    return true;
  }

  take(): number | undefined {
    const { heap, score, place } = this;
    const [top, last] = [heap[0], heap.pop()];
    if (last === undefined) return undefined;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && score[heap[child + 1]] > score[heap[child]]) child++;
      if (score[heap[child]] <= score[last]) break;
      place[(heap[at] = heap[child])] = at + 1;
      at = child;
    }
    if (heap.length > 0) place[(heap[at] = last)] = at + 1;
    place[top] = 0;
    return top;
  }

  private lift(node: number, from: number): void {
    const { heap, score, place } = this;
    let at = from;
    for (; at > 0 && score[heap[(at - 1) >> 1]] < score[node]; at = (at - 1) >> 1)
      place[(heap[at] = heap[(at - 1) >> 1])] = at + 1;
    place[(heap[at] = node)] = at + 1;
  }
}
