// A stage of a test (a load, a cycle or an unload) as an and-inverter graph (AIG) in three values.
import { groupBy, type Groups, membersOf } from '../../base/groups';
import { type LineFault, placeOf, stuckValueOf } from '../faults/fault';

/** Twice a node, plus 1 if it is inverted. Node 0 is the constant, and node 1 is always X. */
export type Signal = number;
export const [always, never, unknown]: Signal[] = [0, 1, 2];
export const not = (signal: Signal): Signal => signal ^ 1;

/** Node n has the pins 2n and 2n + 1. Its readers are `readers[readerStart[n]]` and on. */
export interface AndGraph {
  readonly nodeCount: number;
  /** By pin: the signal that it reads, or -1 in a node that is no gate. */
  readonly fanin: Int32Array;
  readonly readerStart: Int32Array;
  readonly readers: Int32Array;
}

export function andGraphOf(fanin: Int32Array): AndGraph {
  const nodeCount = fanin.length / 2;
  const { start, members } = groupBy(
    fanin.map((signal) => signal >> 1),
    nodeCount,
  );
  return { nodeCount, fanin, readerStart: start, readers: members };
}

/** The pins that a fault forces, each as `2 * pin + value`. */
export type ForcedPins = Int32Array;

/**
 * The nodes are the constant, X, the inputs, the state, the gates and the sinks. The sinks are the
 * outputs, the next state, and last one that is 1 while no drivers fight.
 */
export interface Stage extends AndGraph {
  readonly inputCount: number;
  readonly outputCount: number;
  readonly stateCount: number;
  readonly firstSink: number;
  /** The signals that the builder was asked to keep. */
  readonly probes: Int32Array;
  /** A line has a copy for each moment of the stage, and its fault acts in all. */
  forcedBy(fault: LineFault): ForcedPins;
}

export const firstStageInput = 2;

const enum Kind {
  Source,
  And,
  /** A wire that carries a line's value, or that says whether the line changes. */
  ValueTap,
  ChangeTap,
}

const keyBase = 2 ** 26;

/** Builds a stage. Equal gates are made once, and a tap hides a constant, since a fault may change it. */
export class StageBuilder {
  readonly inputs: Signal[];
  readonly state: Signal[];
  private readonly kinds: Kind[] = [];
  /** Two for each node: the signals of a gate, or the signal and the line of a tap. */
  private readonly operands: number[] = [];
  private readonly made = [0, 1, 2, 3].map(() => new Map<number, Signal>());

  constructor(inputCount: number, stateCount: number) {
    const sources = Array.from({ length: firstStageInput + inputCount + stateCount }, () =>
      this.add(Kind.Source, -1, -1),
    );
    this.inputs = sources.slice(firstStageInput, firstStageInput + inputCount);
    this.state = sources.slice(firstStageInput + inputCount);
  }

  and(a: Signal, b: Signal): Signal {
    if (a > b) return this.and(b, a);
    if (a === never) return never;
    return a === always || a === b ? b : this.shared(Kind.And, a, b);
  }

  or(a: Signal, b: Signal): Signal {
    return not(this.and(not(a), not(b)));
  }

  /** As a balanced tree. */
  all(signals: readonly Signal[]): Signal {
    const rest = signals.filter((signal) => signal !== always);
    for (let at = 0; at + 1 < rest.length; at += 2) rest.push(this.and(rest[at], rest[at + 1]));
    return rest.at(-1) ?? always;
  }

  any(signals: readonly Signal[]): Signal {
    return not(this.all(signals.map(not)));
  }

  xor(a: Signal, b: Signal): Signal {
    return this.or(this.and(a, not(b)), this.and(not(a), b));
  }

  choose(select: Signal, whenOne: Signal, whenZero: Signal): Signal {
    if (whenOne === whenZero) return whenOne;
    return this.or(this.and(select, whenOne), this.and(not(select), whenZero));
  }

  /** The signal, but X unless `when` is 0. */
  blurred(signal: Signal, when: Signal): Signal {
    const doubt = this.and(when, unknown);
    return this.or(this.and(signal, not(doubt)), doubt);
  }

  valueOn(line: number, value: Signal): Signal {
    return this.shared(Kind.ValueTap, value, line);
  }

  /** A stuck line never changes. */
  changeOn(line: number, changes: Signal): Signal {
    return changes === never ? never : this.shared(Kind.ChangeTap, changes, line);
  }

  /** Drops what nothing reads, and turns the taps into lists of the pins behind them. */
  finish(
    outputs: readonly Signal[],
    nextState: readonly Signal[],
    isSafe: Signal,
    probes: readonly Signal[] = [],
  ): Stage {
    const { kinds, operands } = this;
    const sinks = [...outputs, ...nextState, isSafe];
    const isUsed = new Uint8Array(kinds.length);
    for (const signal of sinks.concat(probes)) isUsed[signal >> 1] = 1;
    for (let node = kinds.length - 1; kinds[node] !== Kind.Source; node--) {
      if (!isUsed[node]) continue;
      isUsed[operands[2 * node] >> 1] = 1;
      if (kinds[node] === Kind.And) isUsed[operands[2 * node + 1] >> 1] = 1;
    }
    const moved = new Int32Array(kinds.length);
    const final = (signal: Signal): Signal => moved[signal >> 1] ^ (signal & 1);
    const read: Signal[] = [];
    const [tapLines, tapInputs] = [0, 1].map(() => new Int32Array(kinds.length).fill(-1));
    let lineCount = 0;
    kinds.forEach((kind, node) => {
      const [a, b] = [operands[2 * node], operands[2 * node + 1]];
      if (kind === Kind.Source || (kind === Kind.And && isUsed[node])) {
        moved[node] = read.push(a, b) - 2;
      } else if (isUsed[node]) {
        moved[node] = final(a);
        [tapLines[node], tapInputs[node]] = [b, a];
        lineCount = Math.max(lineCount, b + 1);
      }
    });
    const firstSink = read.length / 2;
    for (const signal of sinks) read.push(signal, always);
    const pinInputs = Int32Array.from(read);
    const byNode = (signals: Int32Array): Groups =>
      groupBy(
        signals.map((signal) => (tapLines[signal >> 1] >= 0 ? signal >> 1 : -1)),
        kinds.length,
      );
    return {
      ...andGraphOf(pinInputs.map((signal) => (signal < 0 ? -1 : final(signal)))),
      inputCount: this.inputs.length,
      outputCount: outputs.length,
      stateCount: nextState.length,
      firstSink,
      probes: Int32Array.from(probes, final),
      forcedBy: forcedPinsFinder({
        isChange: Uint8Array.from(kinds, (kind) => Number(kind === Kind.ChangeTap)),
        ofLine: groupBy(tapLines, lineCount),
        tapInputs,
        pinInputs,
        tapsAfter: byNode(tapInputs),
        pinsAfter: byNode(pinInputs),
      }),
    };
  }

  private add(kind: Kind, a: number, b: number): Signal {
    this.operands.push(a, b);
    return 2 * (this.kinds.push(kind) - 1);
  }

  private shared(kind: Kind, a: number, b: number): Signal {
    const key = a * keyBase + b;
    let signal = this.made[kind].get(key);
    if (signal === undefined) this.made[kind].set(key, (signal = this.add(kind, a, b)));
    return signal;
  }
}

interface Taps {
  readonly isChange: Uint8Array;
  readonly ofLine: Groups;
  /** By tap and by pin: the builder's signal that it reads. */
  readonly tapInputs: Int32Array;
  readonly pinInputs: Int32Array;
  readonly tapsAfter: Groups;
  readonly pinsAfter: Groups;
}

function forcedPinsFinder(taps: Taps): Stage['forcedBy'] {
  const { isChange, ofLine, tapInputs, pinInputs, tapsAfter, pinsAfter } = taps;
  return (fault) => {
    const forced: number[] = [];
    const pending = Array.from(
      membersOf(ofLine, Math.min(placeOf(fault), ofLine.start.length - 1)),
      (tap) => 2 * tap + (isChange[tap] ? 0 : stuckValueOf(fault)),
    );
    for (const entry of pending) {
      const [tap, value] = [entry >> 1, entry & 1];
      for (const next of membersOf(tapsAfter, tap))
        pending.push(2 * next + (value ^ (tapInputs[next] & 1)));
      for (const pin of membersOf(pinsAfter, tap))
        forced.push(2 * pin + (value ^ (pinInputs[pin] & 1)));
    }
    return Int32Array.from(forced);
  };
}
