import { lineCountOf, type Network, type Pattern } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { instantiate } from './kernel-memory';

/**
 * The number of patterns simulated at once. Each has one bit, its lane, in masks of `wordsPerMask`
 * words.
 */
export const blockSize = 128;
export const wordsPerMask = blockSize / 32;

/** The lowest five bits of the numbers of a word's 32 lanes. */
const countingMasks = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

export function laneMask(lanes: readonly number[]): Int32Array {
  const mask = new Int32Array(wordsPerMask);
  for (const lane of lanes) mask[lane >> 5] |= 1 << lane;
  return mask;
}

/**
 * By pattern: the expected response, in which X is not compared. A pattern without one is compared
 * everywhere.
 */
export type Expectations = readonly (Uint8Array | undefined)[];

interface Kernel {
  attach(nodeCount: number, table: number): void;
  simulate(): void;
  detect(faults: number, count: number, lanes: number, results: number, hits: number): number;
}

/** Three-valued parallel-pattern single-fault propagation (PPSFP), on the SIMD kernel. */
export class FaultSimulator {
  /** After `detect`: the detecting lanes of each fault that it was given. */
  readonly results: Int32Array;
  private readonly kernel: Kernel;
  private readonly values: Int32Array;
  private readonly seen: Int32Array;
  private readonly faults: Int32Array;
  private readonly hits: Int32Array;
  private readonly lanes: Int32Array;

  constructor(
    module: WebAssembly.Module,
    readonly network: Network,
    mostFaults: number,
  ) {
    const { nodeCount } = network;
    const nodeMasks = nodeCount * wordsPerMask;
    // Sizes are in words, and the parts are in the order that the kernel's `attach` reads them.
    const layout = {
      op: network.op,
      faninStart: network.faninStart,
      fanin: network.fanin,
      reader: network.reader,
      fanoutStart: network.fanoutStart,
      fanout: network.fanout,
      isObserved: network.isObserved,
      stem: nodeCount,
      dominator: nodeCount,
      values: 2 * nodeMasks,
      critical: lineCountOf(network) * wordsPerMask,
      wanted: nodeMasks,
      seen: nodeMasks,
      queueWords: (nodeCount >> 5) + 1,
      queueIndex: (nodeCount >> 10) + 1,
      undoNodes: nodeCount,
      undoValues: 2 * nodeMasks,
      faults: mostFaults,
      hits: mostFaults,
      results: mostFaults * wordsPerMask,
      lanes: wordsPerMask,
    };
    const { kernel, view } = instantiate<Kernel, typeof layout>(module, layout);
    this.values = view('values');
    this.seen = view('seen');
    this.faults = view('faults');
    this.hits = view('hits');
    this.results = view('results');
    this.lanes = view('lanes');
    this.kernel = kernel;
    this.kernel.attach(nodeCount, 0);
  }

  /** Simulates up to `blockSize` patterns. */
  load(patterns: readonly Pattern[], expected?: Expectations): void {
    const { values } = this;
    const { controls, observed } = this.network;
    for (let word = 0; 32 * word < patterns.length; word++) {
      const group = patterns.slice(32 * word, 32 * word + 32);
      for (let index = 0; index < controls.length; index++) {
        let zeros = 0;
        let ones = 0;
        for (let lane = 0; lane < group.length; lane++) {
          const value = group[lane][index];
          zeros |= ((value - 1) >>> 31) << lane;
          ones |= (value & 1) << lane;
        }
        const slot = 2 * wordsPerMask * controls[index] + word;
        values[slot] = zeros;
        values[slot + wordsPerMask] = ones;
      }
    }
    this.start(patterns.length);
    expected?.forEach((response, lane) => {
      for (
        let index = response?.indexOf(X) ?? -1;
        index >= 0;
        index = (response as Uint8Array).indexOf(X, index + 1)
      ) {
        this.seen[observed[index] * wordsPerMask + (lane >> 5)] &= ~(1 << lane);
      }
    });
  }

  /** Simulates a whole block of random patterns. */
  loadRandom(randomWord: () => number): void {
    this.loadFills([new Uint8Array(this.network.controls.length).fill(X)], blockSize, randomWord);
  }

  /** Simulates one block of the count through all values of `counted`. The other controls are 0. */
  loadCounting(counted: Int32Array, block: number): void {
    const { values } = this;
    const set = (node: number, word: number, ones: number): void => {
      values[2 * wordsPerMask * node + word] = ~ones;
      values[(2 * node + 1) * wordsPerMask + word] = ones;
    };
    for (let word = 0; word < wordsPerMask; word++) {
      for (const node of this.network.controls) set(node, word, 0);
      let higher = block * wordsPerMask + word;
      for (let bit = 0; bit < counted.length; bit++) {
        set(counted[bit], word, countingMasks[bit] ?? -(higher % 2));
        if (bit >= countingMasks.length) higher = Math.floor(higher / 2);
      }
    }
    this.start(blockSize);
  }

  /** Simulates each cube in `ways` neighbouring lanes, each with its own random bits for the Xs. */
  loadFills(cubes: readonly Pattern[], ways: number, randomWord: () => number): void {
    const { values } = this;
    const { controls } = this.network;
    const usedWords = Math.ceil((cubes.length * ways) / 32);
    for (let word = 0; word < usedWords; word++) {
      const firstCube = Math.floor((32 * word) / ways);
      const group = cubes.slice(firstCube, Math.ceil((32 * word + 32) / ways));
      const below = (lane: number): number => (lane >= 32 ? -1 : ~(-1 << Math.max(0, lane)));
      const masks = Int32Array.from(
        group,
        (_, cube) =>
          below((firstCube + cube + 1) * ways - 32 * word) &
          ~below((firstCube + cube) * ways - 32 * word),
      );
      for (let index = 0; index < controls.length; index++) {
        let ones = randomWord();
        for (let cube = 0; cube < group.length; cube++) {
          const value = group[cube][index];
          if (value !== X) ones = (ones & ~masks[cube]) | (-value & masks[cube]);
        }
        const slot = 2 * wordsPerMask * controls[index] + word;
        values[slot] = ~ones;
        values[slot + wordsPerMask] = ones;
      }
    }
    this.start(cubes.length * ways);
  }

  private start(count: number): void {
    for (let word = 0; word < wordsPerMask; word++) {
      const used = Math.max(0, Math.min(32, count - 32 * word));
      this.lanes[word] = used === 32 ? -1 : ~(-1 << used);
      for (const node of this.network.observed) this.seen[node * wordsPerMask + word] = -1;
    }
    this.kernel.simulate();
    // A pattern that causes bus contention detects nothing.
    const { constraint } = this.network;
    for (let word = 0; word < wordsPerMask && constraint >= 0; word++) {
      this.lanes[word] &= this.values[(2 * constraint + 1) * wordsPerMask + word];
    }
  }

  /** The fault-free values of some nodes in one lane. */
  valuesOf(nodes: Int32Array, lane: number): Uint8Array {
    const { values } = this;
    const result = new Uint8Array(nodes.length);
    for (let index = 0; index < nodes.length; index++) {
      const slot = 2 * wordsPerMask * nodes[index] + (lane >> 5);
      result[index] =
        (values[slot] >>> lane) & 1 ? 0 : (values[slot + wordsPerMask] >>> lane) & 1 ? 1 : X;
    }
    return result;
  }

  /** Like `valuesOf` for each of the first `count` lanes, but with one visit to each node. */
  lanesOf(nodes: Int32Array, count: number): Uint8Array[] {
    const { values } = this;
    const width = nodes.length;
    const table = new Uint8Array(count * width);
    for (let word = 0; 32 * word < count; word++) {
      const lanes = Math.min(32, count - 32 * word);
      for (let index = 0; index < width; index++) {
        const slot = 2 * wordsPerMask * nodes[index] + word;
        let ones = values[slot + wordsPerMask];
        let unknowns = ~(ones | values[slot]);
        for (
          let lane = 0, at = 32 * word * width + index;
          lane < lanes;
          lane++, at += width, ones >>>= 1, unknowns >>>= 1
        ) {
          table[at] = (ones & 1) | ((unknowns & 1) << 1);
        }
      }
    }
    return Array.from({ length: count }, (_, lane) =>
      table.subarray(lane * width, (lane + 1) * width),
    );
  }

  /** The ascending indices of the line faults that the loaded patterns detect. Valid until the next call. */
  detect(faults: Int32Array): Int32Array {
    this.faults.set(faults);
    const { conditional } = this.network;
    const plainCount = 2 * lineCountOf(this.network);
    for (let index = 0; conditional && index < faults.length; index++)
      if (faults[index] >= plainCount)
        this.faults[index] = conditional[2 * (faults[index] - plainCount)];
    const { lanes, results, hits } = this;
    const count = this.kernel.detect(
      this.faults.byteOffset,
      faults.length,
      lanes.byteOffset,
      results.byteOffset,
      hits.byteOffset,
    );
    if (!conditional) return hits.subarray(0, count);
    let kept = 0;
    for (let hit = 0; hit < count; hit++) {
      const index = hits[hit];
      const condition =
        faults[index] < plainCount ? -1 : conditional[2 * (faults[index] - plainCount) + 1];
      let detecting = condition < 0 ? 1 : 0;
      for (let word = 0; condition >= 0 && word < wordsPerMask; word++)
        detecting |= results[index * wordsPerMask + word] &=
          this.values[condition * wordsPerMask + word];
      if (detecting !== 0) hits[kept++] = index;
    }
    return hits.subarray(0, kept);
  }

  detectsInAny(index: number, lanes: Int32Array): boolean {
    let common = 0;
    for (let word = 0; word < wordsPerMask; word++)
      common |= this.results[index * wordsPerMask + word] & lanes[word];
    return common !== 0;
  }

  /** The lowest lane that detects a fault which `detect` listed. */
  firstLane(index: number): number {
    let word = 0;
    while (this.results[index * wordsPerMask + word] === 0) word++;
    const bits = this.results[index * wordsPerMask + word];
    return 32 * word + 31 - Math.clz32(bits & -bits);
  }

  laneCount(index: number): number {
    let count = 0;
    for (let word = 0; word < wordsPerMask; word++) {
      let bits = this.results[index * wordsPerMask + word];
      bits -= (bits >>> 1) & 0x55555555;
      bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
      count += Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
    }
    return count;
  }

  /** By lane: how many of the listed faults it detects. */
  countsByLane(indices: Int32Array): Int32Array {
    const { results } = this;
    const counts = new Int32Array(blockSize);
    // The counters are bit-sliced: word d holds bit d of all 32, so one addition serves every lane.
    const digits = new Int32Array(32);
    for (let word = 0; word < wordsPerMask; word++) {
      digits.fill(0);
      for (let at = 0; at < indices.length; at++) {
        let carry = results[indices[at] * wordsPerMask + word];
        for (let digit = 0; carry !== 0; digit++) {
          const before = digits[digit];
          digits[digit] = before ^ carry;
          carry &= before;
        }
      }
      for (let digit = 0; indices.length >> digit > 0; digit++)
        for (let lane = 0; lane < 32; lane++)
          counts[32 * word + lane] |= ((digits[digit] >>> lane) & 1) << digit;
    }
    return counts;
  }

  /** Calls `visit` with each lane that detects a fault. */
  forEachLane(index: number, visit: (lane: number) => void): void {
    for (let word = 0; word < wordsPerMask; word++) {
      for (let bits = this.results[index * wordsPerMask + word]; bits !== 0; bits &= bits - 1) {
        visit(32 * word + 31 - Math.clz32(bits & -bits));
      }
    }
  }
}
