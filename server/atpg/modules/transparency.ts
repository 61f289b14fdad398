import { randomWords } from '../../base/random';
import { evaluateNetwork, type Pattern } from '../../circuit/network';
import { laneCount, WordSimulator } from '../../engines/simulate/word-simulator';
import { X } from '../../netlist/logic';
import type { SolverFactory } from '../../engines/solve/formula';
import { ResponseMiter } from './miter';
import { changesBetween } from './package';
import type { Chip, Region } from './region';
import { PathFinder } from './symbolic';

const widestEnumerated = 12;
const randomSamples = 1024;
const mostSettings = 64;
/** The budget in gate evaluations. A wide cone gets fewer settings. */
const workPerPort = 2e6;
const mostSteps = 64;
const conflictLimit = 5000;

/** How well the values of a port can be told apart behind the logic that reads it. */
export interface Transparency {
  /** The share of all pairs of values that the best setting found tells apart. */
  readonly index: number;
  /** This many settings, applied in turn, tell all values apart. Fewer may be enough. */
  readonly steps?: number;
  /** Two values that are proved to look the same under every setting. */
  readonly alike?: readonly [string, string];
  /** The port is too wide to try every value, so `index` and `steps` are those of a sample. */
  readonly isEstimate: boolean;
}

/** By value: the number of its block. Values in one block give the same outputs. */
export type Partition = Int32Array;

export function indexOf(partition: Partition): number {
  const sizes = new Int32Array(partition.length);
  let alike = 0;
  for (const block of partition) alike += sizes[block]++;
  return 1 - alike / ((partition.length * (partition.length - 1)) / 2);
}

export function intersection(first: Partition, second: ArrayLike<number>): Partition {
  const blocks = new Map<number, number>();
  return first.map((block, value) => {
    const key = block * first.length + second[value];
    if (!blocks.has(key)) blocks.set(key, blocks.size);
    return blocks.get(key) as number;
  });
}

const bitsOf = (value: number, width: number): Uint8Array =>
  Uint8Array.from({ length: width }, (_, bit) => (value >> (width - 1 - bit)) & 1);

/**
 * The logic from some nodes, taken as free data, to the POs and PPOs. Every PI and PPI is part of
 * the setting.
 */
export class Channel {
  readonly region: Region;
  /** All values in ascending order, or a sample. */
  readonly values: readonly Uint8Array[];
  private readonly randomWord = randomWords(1);

  constructor(chip: Chip, nodes: Int32Array, opaque?: Uint8Array) {
    const site = { inputs: new Int32Array(), outputs: nodes, hasGates: false };
    this.region = chip.regionOf(site, opaque, false);
    const { length: width } = nodes;
    if (width <= widestEnumerated) {
      this.values = Array.from({ length: 2 ** width }, (_, value) => bitsOf(value, width));
      return;
    }
    // Random values seldom collide, so the sample includes all one-bit neighbours of one value.
    // They reveal a lost bit.
    const base = this.randomBits(width);
    const sample = [
      base,
      ...Array.from(base, (value, bit) => base.with(bit, value ^ 1)),
      ...Array.from({ length: randomSamples }, () => this.randomBits(width)),
    ];
    this.values = [...new Map(sample.map((bits) => [bits.join(''), bits])).values()];
  }

  /**
   * Groups the values by the response that they give. A PO or PPO that is X for any value is
   * ignored.
   */
  partitionUnder(setting: Pattern): Partition {
    const { network, outputs, cone } = this.region;
    const { values } = this;
    let partition = new Int32Array(values.length);
    const good = evaluateNetwork(network, setting);
    if (network.constraint >= 0 && good[network.constraint] !== 1) return partition;
    const simulator = new WordSimulator(network);
    simulator.fill(good);
    const words = Math.ceil(values.length / laneCount);
    const ones = Array.from(network.observed, () => new Int32Array(words));
    const isKnown = ones.map(() => true);
    for (let word = 0; word < words; word++) {
      for (let lane = 0; lane < laneCount; lane++) {
        const bits = values[(word * laneCount + lane) % values.length];
        outputs.forEach((node, bit) => node >= 0 && simulator.force(node, 1 << lane, bits[bit]));
      }
      for (const node of cone) simulator.evaluate(node);
      network.observed.forEach((node, at) => {
        ones[at][word] = simulator.lanesAt(node, 1);
        isKnown[at] &&= simulator.knownLanes(node) === -1;
      });
    }
    for (const seen of ones.filter((_, at) => isKnown[at])) {
      const renumbered = new Int32Array(2 * values.length).fill(-1);
      let blocks = 0;
      partition = partition.map((block, value) => {
        const key = 2 * block + ((seen[value >> 5] >>> value) & 1);
        return renumbered[key] < 0 ? (renumbered[key] = blocks++) : renumbered[key];
      });
    }
    return partition;
  }

  /** Every setting if there are few, and else all zeros, all ones and some at random. */
  settings(): Pattern[] {
    const { network, cone } = this.region;
    const { length: width } = network.controls;
    const cost = network.nodeCount + (this.values.length * cone.length) / laneCount;
    const count = Math.max(4, Math.min(mostSettings, Math.floor(workPerPort / cost)));
    if (2 ** width <= count)
      return Array.from({ length: 2 ** width }, (_, value) => bitsOf(value, width));
    return Array.from({ length: count }, (_, at) =>
      at < 2 ? new Uint8Array(width).fill(at) : this.randomBits(width),
    );
  }

  /** Whether one setting gives each bit a path of its own. That proves a port of any width transparent. */
  hasPaths(createSolver: SolverFactory, shouldStop: () => boolean): boolean {
    const { isLive } = this.region;
    if (isLive.includes(0)) return false;
    const solver = createSolver();
    try {
      return !!new PathFinder(this.region, [], solver, shouldStop).find([...isLive.keys()]);
    } finally {
      solver.dispose();
    }
  }

  private randomBits(width: number): Uint8Array {
    return Uint8Array.from({ length: width }, () => this.randomWord() & 1);
  }
}

/**
 * Computes Murray's transparency index, and his k by a greedy search. If no setting so far
 * separates two values, SAT finds one or proves that none exists.
 */
export function transparencyOf(
  chip: Chip,
  nodes: Int32Array,
  createSolver: SolverFactory,
  shouldStop: () => boolean,
  opaque?: Uint8Array,
): Transparency {
  let channel = new Channel(chip, nodes, opaque);
  let isOpen = channel.hasPaths(createSolver, shouldStop);
  if (!isOpen && channel.region.isPartial) {
    channel = new Channel(chip, nodes);
    isOpen = channel.hasPaths(createSolver, shouldStop);
  }
  if (isOpen) return { index: 1, steps: 1, isEstimate: false };

  const { values, region } = channel;
  const partitions: Partition[] = [];
  const seen = new Set<string>();
  for (const setting of channel.settings()) {
    const partition = channel.partitionUnder(setting);
    if (seen.size < seen.add(partition.join()).size) partitions.push(partition);
    if (indexOf(partition) === 1 || shouldStop()) break;
  }
  const found = (more: Pick<Transparency, 'steps' | 'alike'>): Transparency => ({
    index: Math.max(...partitions.map(indexOf)),
    isEstimate: nodes.length > widestEnumerated,
    ...more,
  });
  let miter: ResponseMiter | undefined;
  try {
    let joint: Partition = new Int32Array(values.length);
    for (let steps = 0; steps < mostSteps && !shouldStop();) {
      const choices = partitions.map((partition) => intersection(joint, partition));
      const indices = choices.map(indexOf);
      const best = Math.max(...indices);
      if (best === 1) return found({ steps: partitions.some(isDiscrete) ? 1 : steps + 1 });
      if (best > indexOf(joint)) {
        joint = choices[indices.indexOf(best)];
        steps++;
        continue;
      }
      // Blocks are numbered as they first appear, so this is the first value that joins an earlier one.
      const later = joint.findIndex((block, value) => block < value);
      const [response, other] = [values[joint[later]], values[later]];
      miter ??= new ResponseMiter(region, false, createSolver(), shouldStop);
      const answer = miter.ask({
        vector: { stimulus: new Uint8Array(), response, errors: [] },
        errors: [{ changes: changesBetween(response, other), faults: [] }],
        conflicts: conflictLimit,
      });
      if (answer === 'unsatisfiable') return found({ alike: [response.join(''), other.join('')] });
      if (typeof answer === 'string') break;
      const partition = channel.partitionUnder(answer.map((bit) => (bit === X ? 0 : bit)));
      if (partition[later] === partition[joint[later]]) break;
      partitions.push(partition);
    }
    return found({});
  } finally {
    miter?.dispose();
  }
}

const isDiscrete = (partition: Partition): boolean => partition.at(-1) === partition.length - 1;
