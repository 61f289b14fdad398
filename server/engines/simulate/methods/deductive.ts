import { groupBy, type Groups, membersOf, sizeOf } from '../../../base/groups';
import {
  controllingValue,
  evaluateNetwork,
  inversionOf,
  isParity,
  lineCountOf,
  type Network,
} from '../../../circuit/network';
import { placeOf, stuckValueOf } from '../../../circuit/faults/fault';
import { X } from '../../../netlist/logic';
import {
  captureOf,
  checkListSize,
  goodPattern,
  kept,
  type Method,
  type DetectionCallback,
} from './method';

/** Indices of faults, ascending. */
type List = readonly number[];

/**
 * A line's fault-free value, and for each of 0 and 1 the faults that change whether it has that
 * value. Where no X is near, the two are one and the same list, which is Armstrong's.
 */
interface Deduction {
  readonly value: number;
  readonly lists: readonly [List, List];
}

const none: List = [];
const mostEntries = 20_000_000;

/** The members to keep: those of the first list alone, of both, and of the second alone. */
const enum Keep {
  First = 1,
  Both = 2,
  Second = 4,
  Either = 5,
  All = 7,
}

function merged(a: List, b: List, keep: number): List {
  if (a.length === 0) return keep & Keep.Second ? b : none;
  if (b.length === 0) return keep & Keep.First ? a : none;
  const list: number[] = [];
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    const first = i < a.length ? a[i] : 0x3fffffff;
    const second = j < b.length ? b[j] : 0x3fffffff;
    if (keep & (first < second ? Keep.First : first > second ? Keep.Second : Keep.Both))
      list.push(Math.min(first, second));
    if (first <= second) i++;
    if (second <= first) j++;
  }
  return list;
}

/** A fault turns "a and b" if it turns all that are false and none that is true; with none false, if it turns any. */
function ruleOfBoth(a: boolean, b: boolean): Keep {
  return a ? (b ? Keep.All : Keep.Second) : b ? Keep.First : Keep.Both;
}

const isPlain = ({ value, lists }: Deduction): boolean => value !== X && lists[0] === lists[1];

function inverted({ value, lists }: Deduction): Deduction {
  return { value: value === X ? X : value ^ 1, lists: [lists[1], lists[0]] };
}

/** An AND if `deciding` is 0, and an OR if it is 1. */
function gated(a: Deduction, b: Deduction, deciding: number): Deduction {
  const other = deciding ^ 1;
  const passing = merged(
    a.lists[other],
    b.lists[other],
    ruleOfBoth(a.value === other, b.value === other),
  );
  const decided =
    isPlain(a) && isPlain(b)
      ? passing
      : merged(
          a.lists[deciding],
          b.lists[deciding],
          ruleOfBoth(a.value !== deciding, b.value !== deciding),
        );
  return {
    value: a.value === deciding || b.value === other ? a.value : b.value,
    lists: deciding ? [passing, decided] : [decided, passing],
  };
}

function parity(a: Deduction, b: Deduction): Deduction {
  if (!isPlain(a) || !isPlain(b))
    return gated(gated(a, inverted(b), 0), gated(inverted(a), b, 0), 1);
  const list = merged(a.lists[0], b.lists[0], Keep.Either);
  return { value: a.value ^ b.value, lists: [list, list] };
}

/** Armstrong's method: only the fault-free circuit is simulated, and each line's faults follow from set operations. */
export class DeductiveSimulator implements Method {
  private good: Uint8Array;
  private nodes: Deduction[] = [];
  private readonly faultsOnLine: Groups;

  constructor(
    private readonly network: Network,
    private readonly targets: Int32Array,
    private readonly isDropped: Uint8Array,
  ) {
    this.good = evaluateNetwork(network);
    this.faultsOnLine = groupBy(targets.map(placeOf), lineCountOf(network));
  }

  cycle(applied: Uint8Array, see: DetectionCallback): Uint8Array {
    const { network } = this;
    const { nodeCount, op, fanin, faninStart, controls, observed } = network;
    const good = (this.good = evaluateNetwork(network, goodPattern(network, applied, this.good)));
    const nodes = Array.from(good, (value): Deduction => ({ value, lists: [none, none] }));
    applied.forEach((value, control) => {
      if (value === kept)
        nodes[controls[control]] = this.withoutDropped(captureOf(network, control));
    });
    for (let node = 0, entries = 0; node < nodeCount; node++) {
      let result = nodes[node];
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const input = this.withOwnFaults(nodeCount + edge, nodes[fanin[edge]]);
        if (edge === faninStart[node]) result = input;
        else if (isParity(op[node])) result = parity(result, input);
        else result = gated(result, input, controllingValue(op[node]));
      }
      if (faninStart[node + 1] > faninStart[node] && inversionOf(op[node]))
        result = inverted(result);
      nodes[node] = this.withOwnFaults(node, result);
      entries += Math.max(result.lists[0].length, result.lists[1].length);
      checkListSize(entries, mostEntries);
    }
    this.nodes = nodes;
    observed.forEach((node, slot) => {
      for (const [fault, value] of this.listAt(node)) see(fault, slot, value);
    });
    return good;
  }

  /** After a cycle: the faults that change a node's value, each with the value that it gives. */
  listAt(node: number): Map<number, number> {
    const { value, lists } = this.nodes[node];
    const values = new Map(value === X ? [] : lists[value].map((fault) => [fault, X as number]));
    for (const other of [0, 1])
      if (other !== value) for (const fault of lists[other]) values.set(fault, other);
    return values;
  }

  private withoutDropped(node: number): Deduction {
    const { value, lists } = this.nodes[node];
    const [low, high] = lists.map((list) => list.filter((fault) => !this.isDropped[fault]));
    const isSame = low.length === high.length && low.every((fault, at) => fault === high[at]);
    return { value, lists: [low, isSame ? low : high] };
  }

  /** A line's own fault is on its list exactly if it is stuck at another value, whatever comes round through the flops. */
  private withOwnFaults(line: number, deduction: Deduction): Deduction {
    if (sizeOf(this.faultsOnLine, line) === 0) return deduction;
    const { value } = deduction;
    let [low, high] = deduction.lists;
    for (const fault of membersOf(this.faultsOnLine, line)) {
      if (this.isDropped[fault]) continue;
      const stuck = stuckValueOf(this.targets[fault]);
      const updated = (list: List, level: number): List =>
        merged(list, [fault], (stuck === level) === (value === level) ? Keep.First : Keep.All);
      const isShared = low === high && value !== X;
      low = updated(low, 0);
      high = isShared ? low : updated(high, 1);
    }
    return { value, lists: [low, high] };
  }
}
