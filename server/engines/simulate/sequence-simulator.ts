import { X } from '../../netlist/logic';
import { blockSize, wordsPerMask } from './fault-simulator';
import { instantiate } from './kernel-memory';
import { alwaysTrue, firstInput, type Aig, type State, type Vector } from './aig';
import { type AigKernel, aigLayout } from './aig-kernel';

/** Each cycle takes one bit of a word. The last bit is for the state that the next cycle keeps. */
const cyclesPerWord = 31;
/**
 * Tracing the gates that the inputs block pays from this many faults on. Each cycle of lookahead
 * needs as many faults again.
 */
const faultsWorthTracing = 1500;
const mostLookahead = 5;

/** The words of a lane's record, as the kernel has them. */
const enum Field {
  From,
  To,
  Literal,
  End,
  DetectedAt,
  Possibly,
  Size,
}

const enum Pace {
  Idle,
  Quick,
  Slow,
}

/** A snapshot that a run is still changing. */
interface Draft extends Snapshot {
  flops: Uint8Array;
  readonly differences: (Int32Array | undefined)[];
}

interface Findings {
  readonly detections: Run['detections'][number][];
  readonly possibly: number[];
}

interface Kernel extends AigKernel {
  attachGroups(flopCount: number): void;
  settle(cycles: number): number;
  tracePasses(): number;
  traceInputs(cycles: number, lookahead: number): void;
  runGroup(count: number, cycles: number, areInputsTraced: boolean): number;
}

/** The fault-free machine and some faulty ones between two cycles. It never changes, so a search can go back to it. */
export interface Snapshot {
  /** By flop, the scan cells first. */
  readonly flops: Uint8Array;
  /** Indices into the simulator's targets. */
  readonly faults: readonly number[];
  /** For each fault: the flop literals whose truth differs from the fault-free machine's. */
  readonly differences: readonly (Int32Array | undefined)[];
}

/** Describes cycles that do not simply load, compare everything and unload. */
export interface Protocol {
  /** By cycle: the scan cells keep what they captured instead of being loaded. */
  readonly keeps: readonly boolean[];
  /** By cycle and observed node of the network: X where nothing is compared. */
  readonly compared: readonly Uint8Array[];
}

export interface Run {
  /** The final snapshot, without the faults that were detected. */
  readonly after: Snapshot;
  /** The number of cycles run. A run stops before the first cycle with bus contention. */
  readonly length: number;
  readonly detections: readonly { readonly fault: number; readonly cycle: number }[];
  /**
   * The possibly detected faults, which gave X where a known value was compared. The list may have
   * repeats.
   */
  readonly possibly: readonly number[];
}

/** Three-valued fault simulation of sequences, on the SIMD kernel. */
export class SequenceSimulator {
  /** The gate evaluations so far. They measure time in a way that is the same on every run. */
  work = 0;
  private readonly kernel: Kernel;
  private readonly good: Int32Array;
  private readonly kept: Int32Array;
  private readonly compared: Int32Array;
  private readonly passes: Int32Array;
  private readonly records: Int32Array;
  private readonly entries: Int32Array;
  /** Three words for each target. */
  private readonly injections: Int32Array;
  private readonly firstFlop: number;
  /**
   * `quick` and `slow` list positions in a snapshot, and `isDetected` has a flag for each position.
   */
  private readonly quick: Int32Array;
  private readonly slow: Int32Array;
  private readonly isDetected: Uint8Array;

  constructor(
    module: WebAssembly.Module,
    readonly aig: Aig,
    targets: Int32Array,
  ) {
    const { nodeCount, firstGate, firstSink } = aig;
    const { flopCount } = aig.network;
    const layout = {
      ...aigLayout(aig),
      good: 2 * nodeCount,
      kept: flopCount,
      compared: nodeCount - firstSink,
      passes: nodeCount,
      records: blockSize * Field.Size,
      entries: 2 * blockSize * flopCount,
      cells: 4 * nodeCount * wordsPerMask,
      values: 2 * nodeCount * wordsPerMask,
      strayFlops: flopCount,
      carriedNodes: flopCount,
      carried: 2 * flopCount * wordsPerMask,
      regionWords: (nodeCount >> 5) + 1,
      regionIndex: (nodeCount >> 10) + 1,
      regionNodes: nodeCount + 1,
      scratch: wordsPerMask,
      matters: nodeCount + 32,
      mattering: cyclesPerWord * ((nodeCount >> 5) + 1),
    };
    const { kernel, view } = instantiate<Kernel, typeof layout>(module, layout);
    this.kernel = kernel;
    this.good = view('good');
    this.kept = view('kept');
    this.compared = view('compared');
    this.passes = view('passes');
    this.records = view('records');
    this.entries = view('entries');
    this.firstFlop = firstGate - flopCount;
    this.good[alwaysTrue] = -1;
    kernel.attachAig(nodeCount, firstGate, firstSink);
    kernel.attachGroups(flopCount);
    [this.quick, this.slow] = [0, 1].map(() => new Int32Array(targets.length));
    this.isDetected = new Uint8Array(targets.length);
    this.injections = new Int32Array(3 * targets.length);
    for (let fault = 0; fault < targets.length; fault++) {
      const { from, to, literal } = aig.injectionOf(targets[fault]);
      this.injections[3 * fault + Field.From] = from;
      this.injections[3 * fault + Field.To] = to;
      this.injections[3 * fault + Field.Literal] = literal;
    }
  }

  /** Starts with every flop at X. List nearby faults together, because they share their events. */
  powerUp(faults: readonly number[]): Snapshot {
    const flops = new Uint8Array(this.aig.network.flopCount).fill(X);
    return { flops, faults, differences: faults.map(() => undefined) };
  }

  /** The state of the fault-free machine, or of the one with a fault of the snapshot. */
  stateOf({ flops, faults, differences }: Snapshot, fault = -1): State {
    const truths = flops.map((value) => (value === X ? 0 : 2 - value));
    for (const literal of differences[faults.indexOf(fault)] ?? [])
      truths[(literal >> 1) - this.firstFlop] ^= 1 << (literal & 1);
    return truths.subarray(this.aig.scanCount).map((truth) => (truth === 0 ? X : 2 - truth));
  }

  run(from: Snapshot, vectors: readonly Vector[], protocol?: Protocol): Run {
    const found: Findings = { detections: [], possibly: [] };
    const after = { ...from, differences: from.differences.slice() };
    this.isDetected.fill(0, 0, from.faults.length);
    let length = 0;
    for (let fights = false; length < vectors.length && !fights;) {
      const offered = Math.min(cyclesPerWord, vectors.length - length);
      this.settle(after.flops, vectors, length, offered, protocol);
      const fighting = this.good[2 * this.aig.constraint + 1] | (1 << offered);
      const cycles = 31 - Math.clz32(fighting & -fighting);
      fights = cycles < offered;
      if (cycles > 0) this.runFaults(after, length, cycles, found);
      length += cycles;
    }
    const hasDetected = found.detections.length > 0;
    return { after: hasDetected ? without(after, this.isDetected) : after, length, ...found };
  }

  /** Runs the fault-free machine alone. `visit` gets a word for each literal, whose low bits are its truth in some cycles. */
  trace(
    from: Snapshot,
    vectors: readonly Vector[],
    visit: (truths: Int32Array, cycles: number) => void,
    protocol?: Protocol,
  ): void {
    let { flops } = from;
    for (let first = 0; first < vectors.length; first += cyclesPerWord) {
      const cycles = Math.min(cyclesPerWord, vectors.length - first);
      this.settle(flops, vectors, first, cycles, protocol);
      visit(this.good, cycles);
      flops = this.captured(cycles - 1);
    }
  }

  private settle(
    flops: Uint8Array,
    vectors: readonly Vector[],
    first: number,
    cycles: number,
    protocol?: Protocol,
  ): void {
    const { good, kept, compared, firstFlop } = this;
    const { inputCount, scanCount, firstGate, firstSink, firstCapture, nodeCount, observedOrder } =
      this.aig;
    good.fill(0, 2 * firstInput, 2 * firstGate);
    compared.fill(0).fill(protocol ? 0 : -1, 0, firstCapture - firstSink);
    let keeps = 0;
    for (let cycle = 0; cycle < cycles; cycle++) {
      const vector = vectors[first + cycle];
      for (let input = 0; input < inputCount; input++) {
        good[2 * (firstInput + input)] |= (vector[input] & 1) << cycle;
        good[2 * (firstInput + input) + 1] |= ((vector[input] - 1) >>> 31) << cycle;
      }
      const expected = protocol?.compared[first + cycle];
      for (let sink = 0; expected && sink < firstCapture - firstSink; sink++)
        compared[sink] |= ((expected[observedOrder[sink]] >> 1) ^ 1) << cycle;
    }
    for (let cycle = 0; protocol && cycle <= cycles; cycle++)
      if (protocol.keeps.at(first + cycle)) keeps |= 1 << cycle;
    kept.fill(-1).fill(keeps, 0, scanCount);
    for (let flop = 0; flop < flops.length; flop++) {
      if (flops[flop] !== X) good[2 * (firstFlop + flop) + 1 - flops[flop]] |= kept[flop] & 1;
    }
    this.work += nodeCount * this.kernel.settle(cycles) + 2 * cycles * inputCount + 1000;
  }

  private captured(cycle: number): Uint8Array {
    const { constraint, network } = this.aig;
    const flops = new Uint8Array(network.flopCount);
    for (let flop = 0, literal = 2 * (constraint - flops.length); flop < flops.length; flop++) {
      const isOne = (this.good[literal++] >>> cycle) & 1;
      flops[flop] = (this.good[literal++] >>> cycle) & 1 ? 0 : isOne ? 1 : X;
    }
    return flops;
  }

  private runFaults(at: Draft, first: number, cycles: number, found: Findings): void {
    const open = at.faults.length - found.detections.length;
    const lookahead = Math.floor(open / faultsWorthTracing) - 1;
    const tracesInputs = lookahead >= 0;
    if (tracesInputs)
      this.kernel.traceInputs(cycles, Math.min(lookahead, mostLookahead, cycles - 1));
    for (const members of this.groupsOf(at, cycles)) {
      this.loadGroup(at, members);
      this.work += this.kernel.runGroup(members.length, cycles, tracesInputs);
      this.readGroup(at, members, first, found);
    }
    this.work += 15 * open;
    at.flops = this.captured(cycles - 1);
  }

  private readGroup(
    { faults, differences }: Draft,
    members: Int32Array,
    first: number,
    found: Findings,
  ): void {
    const { records } = this;
    const lists = this.entries.slice(0, records[(members.length - 1) * Field.Size + Field.End]);
    for (let lane = 0, start = 0; lane < members.length; lane++) {
      const fault = faults[members[lane]];
      const end = records[lane * Field.Size + Field.End];
      const cycle = records[lane * Field.Size + Field.DetectedAt];
      differences[members[lane]] = end > start ? lists.subarray(start, end) : undefined;
      start = end;
      if (cycle >= 0) found.detections.push({ fault, cycle: first + cycle });
      else if (records[lane * Field.Size + Field.Possibly]) found.possibly.push(fault);
      this.isDetected[members[lane]] = Number(cycle >= 0);
    }
  }

  /** Groups the snapshot positions of the faults that can be active in these cycles. */
  private groupsOf(snapshot: Snapshot, cycles: number): Int32Array[] {
    const count = snapshot.faults.length;
    if (count === 0) return [];
    const inChunk = ~(-1 << cycles);
    const isKnown = (this.kernel.tracePasses() & inChunk) !== 0;
    const { quick, slow } = this;
    let [quickCount, slowCount] = [0, 0];
    for (let index = 0; index < count; index++) {
      if (this.isDetected[index]) continue;
      const pace = this.paceOf(
        snapshot.faults[index],
        snapshot.differences[index],
        inChunk,
        isKnown,
      );
      // Sorting pays only where it leaves some group with quick lanes alone.
      const isSlow = pace === Pace.Slow && count > 2 * blockSize;
      quick[quickCount] = slow[slowCount] = index;
      slowCount += Number(isSlow);
      quickCount += Number(pace !== Pace.Idle && !isSlow);
    }
    quick.set(slow.subarray(0, slowCount), quickCount);
    const all = quick.subarray(0, quickCount + slowCount);
    return Array.from({ length: Math.ceil(all.length / blockSize) }, (_, group) =>
      all.subarray(group * blockSize, (group + 1) * blockSize),
    );
  }

  /** One lane with an X among known values, or with a fault on an input, slows its whole group. */
  private paceOf(
    fault: number,
    list: Int32Array | undefined,
    cycles: number,
    isKnown: boolean,
  ): Pace {
    if (!list && (this.activeCycles(fault) & cycles) === 0) return Pace.Idle;
    const isOnInput = this.injections[3 * fault + Field.Literal] < 2 * this.firstFlop;
    return isOnInput || (isKnown && list && hasUnknown(list)) ? Pace.Slow : Pace.Quick;
  }

  private loadGroup({ faults, differences }: Snapshot, members: Int32Array): void {
    const { records, entries, injections } = this;
    for (let lane = 0, end = 0; lane < members.length; lane++) {
      const list = differences[members[lane]];
      for (let field = Field.From; field <= Field.Literal; field++)
        records[lane * Field.Size + field] = injections[3 * faults[members[lane]] + field];
      for (let at = 0; list && at < list.length; at++) entries[end++] = list[at];
      records[lane * Field.Size + Field.End] = end;
    }
  }

  /** The cycles in which a fault can change anything outside its fanout-free region, if the state is right. */
  private activeCycles(fault: number): number {
    const { good, injections } = this;
    const from = injections[3 * fault + Field.From];
    const excited = ~good[injections[3 * fault + Field.Literal]];
    if (injections[3 * fault + Field.To] - from !== 1) return excited;
    const pin = this.aig.readers[from];
    return excited & this.passes[pin >> 1] & ~good[this.aig.fanin[pin ^ 1] ^ 1];
  }
}

/**
 * When two known values differ, both literals of the flop are listed. A lone literal therefore
 * means an X.
 */
function hasUnknown(differences: Int32Array): boolean {
  for (let at = 0; at < differences.length; at += 2)
    if (differences[at + 1] !== (differences[at] ^ 1)) return true;
  return false;
}

function without(snapshot: Snapshot, isDropped: Uint8Array): Snapshot {
  const faults = snapshot.faults.slice();
  const differences = snapshot.differences.slice();
  let kept = 0;
  for (let index = 0; index < faults.length; index++) {
    faults[kept] = faults[index];
    differences[kept] = differences[index];
    kept += 1 - isDropped[index];
  }
  faults.length = differences.length = kept;
  return { flops: snapshot.flops, faults, differences };
}

export function narrowed(snapshot: Snapshot, keeps: (fault: number) => boolean): Snapshot {
  const isDropped = new Uint8Array(snapshot.faults.length);
  snapshot.faults.forEach((fault, index) => (isDropped[index] = Number(!keeps(fault))));
  return without(snapshot, isDropped);
}
