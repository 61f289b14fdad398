// Fault simulation under full scan. `../fault-simulator.ts` lays out the memory.
//
// A block is 128 patterns, one per bit ("lane"). A node's value is two masks side by side: the
// lanes where it is 0, then the lanes where it is 1. A lane in neither is X.
//
// In three-valued logic a fault can only show if it flips a known value: what the circuit makes of
// an X, it also makes of 0 and of 1. So faults are traced to their fanout stem along sensitive
// paths, and only each stem's flip is simulated, once for all the faults behind it.

import { int, mask, setInt, setMask } from './arrays';

const OR: u32 = 2;
const XOR: u32 = 4;
const ZERO: u32 = 6;
const ONE: u32 = 7;
/** For so few faults, a walk from each costs less than tracing every path. */
const FEW_FAULTS: i32 = 128;

let nodeCount: i32 = 0;
// The network's arrays.
let op: usize = 0;
let faninStart: usize = 0;
let fanin: usize = 0;
let reader: usize = 0;
let fanoutStart: usize = 0;
let fanout: usize = 0;
let isObserved: usize = 0;
// By node: its stem, and where a stem's flip narrows to one node, that node.
let stem: usize = 0;
let dominator: usize = 0;
let values: usize = 0;
// Masks by line: the lanes in which a flip there flips the stem.
let critical: usize = 0;
let areTraced = false;
// Masks by node. `wanted` holds the lanes in which to flip a stem, and then those that reach its
// dominator's stem. `seen` holds the lanes in which a flip is observed; at an observed node, the
// caller sets it to the lanes that are compared.
let wanted: usize = 0;
let seen: usize = 0;
// The event queue is a bitmap of nodes, with a bitmap of its non-empty words above it.
let queueWords: usize = 0;
let queueIndex: usize = 0;
let queued: i32 = 0;
// Nodes changed by a flip, and their good values.
let undoNodes: usize = 0;
let undoValues: usize = 0;

/** The lanes in which a node is known to have the given value. */
function lanesAt(node: i32, value: i32): v128 {
  return mask(values, (node << 1) + value);
}

/** Takes the addresses from a table, in the order of the variables above. */
export function attach(count: i32, table: usize): void {
  nodeCount = count;
  op = int(table, 0);
  faninStart = int(table, 1);
  fanin = int(table, 2);
  reader = int(table, 3);
  fanoutStart = int(table, 4);
  fanout = int(table, 5);
  isObserved = int(table, 6);
  stem = int(table, 7);
  dominator = int(table, 8);
  values = int(table, 9);
  critical = int(table, 10);
  wanted = int(table, 11);
  seen = int(table, 12);
  queueWords = int(table, 13);
  queueIndex = int(table, 14);
  undoNodes = int(table, 15);
  undoValues = int(table, 16);
  for (let node = count - 1; node >= 0; node--) {
    const first = int(fanoutStart, node);
    const hasOneReader = int(fanoutStart, node + 1) - first == 1;
    setInt(stem, node, hasOneReader ? int(stem, int(fanout, first)) : node);
  }
}

function evaluateGate(node: i32, gate: u32): void {
  let edge = int(faninStart, node);
  const end = int(faninStart, node + 1);
  // An OR is an AND with the two masks swapped.
  const swap = <i32>((gate & ~1) == OR);
  let some = lanesAt(int(fanin, edge), swap);
  let every = lanesAt(int(fanin, edge), swap ^ 1);
  while (++edge < end) {
    const low = lanesAt(int(fanin, edge), swap);
    const high = lanesAt(int(fanin, edge), swap ^ 1);
    if (gate >= XOR) {
      const same = v128.or(v128.and(some, low), v128.and(every, high));
      every = v128.or(v128.and(some, high), v128.and(every, low));
      some = same;
    } else {
      some = v128.or(some, low);
      every = v128.and(every, high);
    }
  }
  const slot = (node << 1) + (swap ^ (gate & 1));
  setMask(values, slot, some);
  setMask(values, slot ^ 1, every);
}

/** Computes every node from the controls. */
export function simulate(): void {
  areTraced = false;
  for (let node = 0; node < nodeCount; node++) {
    const gate = <u32>load<u8>(op + node);
    if (gate < ZERO) inline.always(evaluateGate(node, gate));
    else if (gate <= ONE) setMask(values, (node << 1) + (gate & 1), i32x4.splat(-1));
  }
}

/** The lanes in which an input lets the others through its gate. */
function passing(input: i32, gate: u32): v128 {
  return gate >= XOR
    ? v128.or(lanesAt(input, 0), lanesAt(input, 1))
    : lanesAt(input, <i32>(gate < OR));
}

/** Fills `critical` for the values that `simulate` left. */
function tracePaths(): void {
  areTraced = true;
  for (let node = nodeCount - 1; node >= 0; node--) {
    const gate = <u32>load<u8>(op + node);
    const first = int(faninStart, node);
    const end = int(faninStart, node + 1);
    if (int(stem, node) == node) setMask(critical, node, i32x4.splat(-1));
    // Two sweeps give each input the product of all the others.
    let open = mask(critical, node);
    for (let edge = first; edge < end; edge++) {
      setMask(critical, nodeCount + edge, open);
      open = v128.and(open, inline.always(passing(int(fanin, edge), gate)));
    }
    open = i32x4.splat(-1);
    for (let edge = end - 1; edge >= first; edge--) {
      const input = int(fanin, edge);
      const lanes = v128.and(open, mask(critical, nodeCount + edge));
      setMask(critical, nodeCount + edge, lanes);
      setMask(critical, input, lanes);
      open = v128.and(open, inline.always(passing(input, gate)));
    }
  }
}

/** The lanes in which a flip of a line flips its stem. Before `tracePaths`, it walks there. */
function criticalAt(line: i32): v128 {
  if (areTraced) return mask(critical, line);
  let open = i32x4.splat(-1);
  let node = line;
  for (let edge = line - nodeCount; edge >= 0 || int(stem, node) != node; edge = -1) {
    const gate = edge < 0 ? int(fanout, int(fanoutStart, node)) : int(reader, edge);
    for (let side = int(faninStart, gate); side < int(faninStart, gate + 1); side++) {
      if (edge < 0 ? int(fanin, side) != node : side != edge)
        open = v128.and(open, passing(int(fanin, side), load<u8>(op + gate)));
    }
    node = gate;
  }
  return open;
}

function enqueueReaders(node: i32): void {
  const end = int(fanoutStart, node + 1);
  for (let index = int(fanoutStart, node); index < end; index++) {
    const target = int(fanout, index);
    const word = int(queueWords, target >> 5);
    queued += ((word >>> (target & 31)) & 1) ^ 1;
    setInt(queueWords, target >> 5, word | (1 << (target & 31)));
    setInt(queueIndex, target >> 10, int(queueIndex, target >> 10) | (1 << ((target >> 5) & 31)));
  }
}

/** Takes the lowest queued node. None is below `after`. */
function dequeue(after: i32): i32 {
  let group = after >> 10;
  while (int(queueIndex, group) == 0) group++;
  const summary = int(queueIndex, group);
  const wordIndex = (group << 5) + ctz(summary);
  const word = int(queueWords, wordIndex);
  const rest = word & (word - 1);
  setInt(queueWords, wordIndex, rest);
  setInt(queueIndex, group, rest == 0 ? summary & (summary - 1) : summary);
  queued--;
  return (wordIndex << 5) + ctz(word);
}

/** Follows a stem's flip until it is seen, dies out, or narrows to one node. */
function flipStem(start: i32): void {
  const flipped = v128.and(mask(wanted, start), v128.or(lanesAt(start, 0), lanesAt(start, 1)));
  let open = flipped;
  let onward = i32x4.splat(0);
  let changes = 1;
  setInt(undoNodes, 0, start);
  for (let value = 0; value < 2; value++) {
    setMask(undoValues, value, lanesAt(start, value));
    setMask(values, (start << 1) + value, v128.xor(lanesAt(start, value), flipped));
  }
  enqueueReaders(start);
  let node = start;
  while (queued > 0) {
    node = inline.always(dequeue(node));
    if (!v128.any_true(open)) continue;
    const low = lanesAt(node, 0);
    const high = lanesAt(node, 1);
    inline.always(evaluateGate(node, load<u8>(op + node)));
    const changed = v128.or(v128.xor(low, lanesAt(node, 0)), v128.xor(high, lanesAt(node, 1)));
    setInt(undoNodes, changes, node);
    setMask(undoValues, changes << 1, low);
    setMask(undoValues, (changes << 1) + 1, high);
    changes++;
    if (!v128.any_true(v128.and(changed, open))) continue;
    const opposite = v128.or(v128.and(low, lanesAt(node, 1)), v128.and(high, lanesAt(node, 0)));
    if (load<u8>(isObserved + node)) {
      open = v128.andnot(open, v128.and(opposite, mask(seen, node)));
    } else if (queued > 0) {
      inline.always(enqueueReaders(node));
    } else {
      const next = int(stem, node);
      onward = v128.and(v128.and(opposite, open), criticalAt(node));
      setInt(dominator, start, next);
      setMask(wanted, next, v128.or(mask(wanted, next), onward));
    }
  }
  while (changes-- > 0) {
    const slot = int(undoNodes, changes) << 1;
    setMask(values, slot, mask(undoValues, changes << 1));
    setMask(values, slot + 1, mask(undoValues, (changes << 1) + 1));
  }
  setMask(seen, start, v128.andnot(flipped, open));
  setMask(wanted, start, onward);
}

function stemOfFault(fault: i32): i32 {
  const line = fault >>> 1;
  return int(stem, line < nodeCount ? line : int(reader, line - nodeCount));
}

/**
 * Writes the lanes that detect each fault, among those in the mask at `lanes`. Lists the indices of
 * the detected faults at `hits`, and returns their number.
 */
export function detect(faults: usize, count: i32, lanes: usize, results: usize, hits: usize): i32 {
  if (!areTraced && count > FEW_FAULTS) tracePaths();
  const used = v128.load(lanes);
  for (let index = 0; index < count; index++) {
    const fault = int(faults, index);
    const line = fault >>> 1;
    const source = line < nodeCount ? line : int(fanin, line - nodeCount);
    const excited = v128.and(used, lanesAt(source, (fault & 1) ^ 1));
    const reaching = v128.and(excited, inline.always(criticalAt(line)));
    setMask(results, index, reaching);
    const root = inline.always(stemOfFault(fault));
    setMask(wanted, root, v128.or(mask(wanted, root), reaching));
  }
  for (let node = 0; node < nodeCount; node++) {
    if (!v128.any_true(mask(wanted, node))) continue;
    if (load<u8>(isObserved + node)) setMask(wanted, node, i32x4.splat(0));
    else flipStem(node);
  }
  for (let node = nodeCount - 1; node >= 0; node--) {
    const onward = mask(wanted, node);
    if (!v128.any_true(onward)) continue;
    const later = v128.and(onward, mask(seen, int(dominator, node)));
    setMask(seen, node, v128.or(mask(seen, node), later));
    setMask(wanted, node, i32x4.splat(0));
  }
  let hitCount = 0;
  for (let index = 0; index < count; index++) {
    const root = inline.always(stemOfFault(int(faults, index)));
    const detecting = v128.and(mask(results, index), mask(seen, root));
    setMask(results, index, detecting);
    if (v128.any_true(detecting)) setInt(hits, hitCount++, index);
  }
  return hitCount;
}
