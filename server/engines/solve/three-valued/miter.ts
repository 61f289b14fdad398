// Adds a fault to the graph: a copy of the gates that it may change, and a goal that is 1 if an
// output then has the wrong value.
import { always, type ForcedPins, never, not, type Signal } from '../../../circuit/cycle/stage';
import { NodeQueue } from '../../../circuit/node-queue';
import { isDecided, isDenied, knowledgeOfAnd, knownOne, knownZero } from './facts';
import type { MiterGraph } from './graph';
import type { Trail } from './trail';

export interface Goal {
  readonly signal: Signal;
  /** Further outputs may show it too. */
  readonly isPartial: boolean;
}

const notForced = 2;
const outsideCone = -1;
/** The paths take at most this many gates for each node of the cone. */
const pathGatesPerNode = 12;

export class Miter {
  /** Steps taken so far. */
  work = 0;
  private readonly isObserved: Uint8Array;
  private readonly forced: Uint8Array;
  /** By node: its signal with the fault. */
  private readonly faulty: Int32Array;
  /** By signal of the cone: it may be 1 without the fault and 0 with it. */
  private readonly shows: Uint8Array;
  /** By signal that shows: one that is 1 if it does, and a path leads on to an output. */
  private readonly path: Int32Array;
  private readonly queue: NodeQueue;
  private firstOutput = 0;
  private readonly cone: number[] = [];

  constructor(
    private readonly graph: MiterGraph,
    private readonly trail: Trail,
  ) {
    const { nodeCount, observed } = graph.good;
    this.isObserved = new Uint8Array(nodeCount);
    for (const node of observed) this.isObserved[node] = 1;
    this.forced = new Uint8Array(2 * nodeCount).fill(notForced);
    this.faulty = new Int32Array(nodeCount).fill(outsideCone);
    this.shows = new Uint8Array(2 * nodeCount);
    this.path = new Int32Array(2 * nodeCount);
    this.queue = new NodeQueue(nodeCount);
  }

  /** The cone ends at the first outputs that may show the fault. */
  add(pins: ForcedPins, mostOutputs: number, firstOutput: number): Goal {
    this.firstOutput = firstOutput;
    const { forced, cone, graph, shows, queue } = this;
    for (const entry of pins) {
      forced[entry >> 1] = entry & 1;
      queue.add(entry >> 2);
    }
    const outputs = this.copyCone(mostOutputs);
    const isPartial = !queue.isEmpty;
    queue.clear();
    let signal = never;
    if (outputs.length > 0 && graph.nodeCount + pathGatesPerNode * cone.length < graph.capacity) {
      signal = this.pathsFrom(pins);
    } else {
      for (const wrong of outputs.flatMap((node) => [2 * node, 2 * node + 1]))
        if (shows[wrong]) signal = this.or(signal, this.differs(wrong));
    }
    for (const entry of pins) forced[entry >> 1] = notForced;
    for (const node of cone) {
      this.faulty[node] = outsideCone;
      shows[2 * node] = shows[2 * node + 1] = 0;
    }
    cone.length = 0;
    graph.link(signal);
    return { signal, isPartial };
  }

  private isOutput(node: number): boolean {
    return node >= this.firstOutput && this.isObserved[node] === 1;
  }

  private and(a: Signal, b: Signal): Signal {
    const { trail, graph } = this;
    const first = trail.of(a);
    const second = trail.of(b);
    const bits = knowledgeOfAnd(first, second);
    if (isDecided(bits))
      return bits === knownOne ? always : bits === knownZero ? never : graph.unknown;
    if (first === knownOne || a === b) return b;
    if (second === knownOne) return a;
    const signal = graph.add(a, b);
    trail.known[signal >> 1] = bits;
    return signal;
  }

  private or(a: Signal, b: Signal): Signal {
    return not(this.and(not(a), not(b)));
  }

  private faultyAt(pin: number): Signal {
    const value = this.forced[pin];
    if (value !== notForced) return value ? always : never;
    const signal = this.graph.fanin[pin];
    const copy = this.faulty[signal >> 1];
    return copy === outsideCone ? signal : copy ^ (signal & 1);
  }

  /** Whether a pin may be wrongly 0, or with `isFalse` wrongly 1. */
  private carries(pin: number, isFalse: number): boolean {
    const signal = this.graph.fanin[pin] ^ isFalse;
    const value = this.forced[pin];
    return value === notForced
      ? this.shows[signal] === 1
      : value === isFalse && !this.trail.has(isDenied(signal));
  }

  /** Returns the outputs that may show the fault. */
  private copyCone(mostOutputs: number): number[] {
    const { queue, trail, shows } = this;
    const { readerStart, readers } = this.graph.good;
    const outputs: number[] = [];
    for (; !queue.isEmpty && outputs.length < mostOutputs; this.work += 2) {
      const node = queue.take();
      const one = 2 * node;
      const copy = this.and(this.faultyAt(one), this.faultyAt(one + 1));
      const good = trail.known[node];
      if (isDecided(good) && good === trail.of(copy)) continue;
      this.faulty[node] = copy;
      this.cone.push(node);
      for (let isFalse = 0; isFalse < 2; isFalse++) {
        if (trail.has(isDenied(one + isFalse)) || trail.has(isDenied(copy ^ isFalse ^ 1))) continue;
        if (this.carries(one, isFalse) || this.carries(one + 1, isFalse)) shows[one + isFalse] = 1;
      }
      if (this.isOutput(node) && shows[one] | shows[one + 1]) outputs.push(node);
      for (let at = readerStart[node]; at < readerStart[node + 1]; at++)
        queue.add(readers[at] >> 1);
    }
    return outputs;
  }

  private differs(wrong: Signal): Signal {
    return this.and(wrong, this.faulty[wrong >> 1] ^ (wrong & 1) ^ 1);
  }

  /** The paths add nothing to the goal's meaning, but a search that follows them sees dead ends early. */
  private pathsFrom(pins: ForcedPins): Signal {
    const { cone, shows, path, forced, faulty } = this;
    const { fanin, readerStart, readers } = this.graph.good;
    for (let place = 2 * cone.length - 1; place >= 0; place--) {
      const node = cone[place >> 1];
      const wrong = 2 * node + (place & 1);
      if (!shows[wrong]) continue;
      let onward = this.isOutput(node) ? always : never;
      // One way on through a gate with no other wrong input says enough of this node.
      let weight = this.isOutput(node) ? 2 : 0;
      for (let at = readerStart[node]; at < readerStart[node + 1]; at++) {
        const pin = readers[at];
        const next = (pin & ~1) | ((fanin[pin] ^ wrong) & 1);
        if (!shows[next] || forced[pin] !== notForced) continue;
        onward = this.or(onward, path[next]);
        weight += faulty[fanin[pin ^ 1] >> 1] === outsideCone ? 1 : 2;
      }
      path[wrong] = weight > 1 ? this.and(this.differs(wrong), onward) : onward;
      if (this.trail.has(isDenied(path[wrong]))) shows[wrong] = 0;
      this.work++;
    }
    let goal = never;
    for (const entry of pins) {
      const wrong = ((entry >> 1) & ~1) | (entry & 1);
      if (shows[wrong] && this.carries(entry >> 1, entry & 1))
        goal = this.or(goal, this.and(fanin[entry >> 1] ^ (entry & 1), path[wrong]));
    }
    return goal;
  }
}
