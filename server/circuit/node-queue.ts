/**
 * A priority queue of nodes that yields the lowest first. It is a bitmap, indexed by a bitmap of
 * its non-empty words.
 */
export class NodeQueue {
  private readonly words: Int32Array;
  private readonly index: Int32Array;
  private size = 0;
  private lowestGroup = 0;

  constructor(nodeCount: number) {
    this.words = new Int32Array((nodeCount >> 5) + 1);
    this.index = new Int32Array((nodeCount >> 10) + 1);
  }

  get isEmpty(): boolean {
    return this.size === 0;
  }

  add(node: number): void {
    const word = this.words[node >> 5];
    if (word & (1 << node)) return;
    if (this.size++ === 0 || node >> 10 < this.lowestGroup) this.lowestGroup = node >> 10;
    this.words[node >> 5] = word | (1 << node);
    this.index[node >> 10] |= 1 << (node >> 5);
  }

  take(): number {
    const { words, index } = this;
    while (index[this.lowestGroup] === 0) this.lowestGroup++;
    const summary = index[this.lowestGroup];
    const wordIndex = (this.lowestGroup << 5) + 31 - Math.clz32(summary & -summary);
    const word = words[wordIndex];
    if ((words[wordIndex] = word & (word - 1)) === 0)
      index[this.lowestGroup] = summary & (summary - 1);
    this.size--;
    return (wordIndex << 5) + 31 - Math.clz32(word & -word);
  }

  clear(): void {
    while (this.size > 0) this.take();
  }
}
