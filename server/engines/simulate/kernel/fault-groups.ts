// Sequential fault simulation of up to 31 cycles. `../sequence-simulator.ts` lays out the memory.
//
// The fault-free machine has a word by literal, with a bit for each cycle. Faults then run through
// all those cycles in groups of 128, one to a lane, as differences from it. A group sweeps its region:
// the gates that its differences have reached so far. Most of them recur in every cycle, and unlike
// a queue of events, a sweep has no branches that a processor cannot foresee.

import { int, mask, setInt, setMask } from './arrays';
import {
  clearFaults,
  fanin,
  firstGate,
  firstSink,
  flipLane,
  force,
  inject,
  nodeCount,
  readers,
  readerStart,
  siteCount,
  siteNodes,
  sweep,
} from './aig';

/** A node of the region costs about as much as this many of a full sweep. */
const REGION_COST: i32 = 2;
// The words of a lane's record: its injection, and the end of its list in `entries`. The run sets the last two.
const FROM: i32 = 0;
const TO: i32 = 1;
const LITERAL: i32 = 2;
const END: i32 = 3;
const DETECTED_AT: i32 = 4;
const POSSIBLY: i32 = 5;
const RECORD: i32 = 6;
// A literal has a cell, so that one cache line holds all that a sweep needs of a node. It starts with
// the lanes in which it differs, none outside the region. Then, at these bytes: its word of `good`,
// the cell that the pin of its number reads, and in a node's first cell its site and whether it has
// spread: it has differed, and all its readers are in the region.
const GOOD: usize = 16;
const PIN: usize = 20;
const SITE: usize = 24;
const HAS_SPREAD: usize = 28;
const NEXT: usize = 32;

// Flop f, scanned or not, is the node `firstFlop + f` and captures at `firstCapture + f`.
let flopCount: i32 = 0;
let firstFlop: i32 = 0;
let firstCapture: i32 = 0;
let good: usize = 0;
// Words of cycles: by flop, when it has what it last captured; by sink, when that is compared; by
// node, when a change of it can leave its fanout-free region.
let kept: usize = 0;
let compared: usize = 0;
let passes: usize = 0;
/** The cycles in which no gate of the fault-free machine reads an X. */
let knownCycles: i32 = 0;
let records: usize = 0;
// Each lane's literals of flops whose truth differs from the fault-free machine's.
let entries: usize = 0;
let cells: usize = 0;
// For a full sweep: masks by literal.
let values: usize = 0;
let strayFlops: usize = 0;
// The flops that differ in the next cycle, each with two masks.
let carriedNodes: usize = 0;
let carried: usize = 0;
// The region is a bitmap of nodes, with a bitmap of its non-empty words above it. Its list also has
// the flops that have spread.
let regionWords: usize = 0;
let regionIndex: usize = 0;
let regionNodes: usize = 0;
let regionSize: i32 = 0;
// By node: the cycles in which it has a path that no input holds shut, to a compared sink or to
// the end of the run. Then the same as a
// bitmap of nodes for each cycle. They hold for a group that has no fault on a pin of an input.
let matters: usize = 0;
let mattering: usize = 0;
let wordCount: i32 = 0;
let trustsInputs = false;
let scratch: usize = 0;
let carriedCount: i32 = 0;
let detected = i32x4.splat(0);
let possibly = i32x4.splat(0);
let work: i32 = 0;

/** Takes its addresses from the table at address 0, after those of the AIG. */
export function attachGroups(flops: i32): void {
  flopCount = flops;
  firstFlop = firstGate - flops;
  firstCapture = nodeCount - 1 - flops;
  good = int(0, 6);
  kept = int(0, 7);
  compared = int(0, 8);
  passes = int(0, 9);
  records = int(0, 10);
  entries = int(0, 11);
  cells = int(0, 12);
  values = int(0, 13);
  strayFlops = int(0, 14);
  carriedNodes = int(0, 15);
  carried = int(0, 16);
  regionWords = int(0, 17);
  regionIndex = int(0, 18);
  regionNodes = int(0, 19);
  scratch = int(0, 20);
  matters = int(0, 21);
  mattering = int(0, 22);
  wordCount = (nodeCount >> 5) + 1;
  for (let pin = 2 * firstGate; pin < 2 * nodeCount; pin++)
    store<usize>(cellOf(pin), cellOf(int(fanin, pin)), PIN);
}

/**
 * Completes `good` from the bits that the caller gave, in all cycles at once: each pass hands the
 * captures on to the next cycle, until nothing more becomes known. Returns the number of passes.
 */
export function settle(cycles: i32): i32 {
  const words = good;
  const pins = fanin;
  let pass = 0;
  for (let learned = -1; (learned & ~(-1 << cycles)) != 0; pass++) {
    for (let node = firstGate, end = nodeCount; node < end; node++) {
      const a = int(pins, 2 * node);
      const b = int(pins, 2 * node + 1);
      setInt(words, 2 * node, int(words, a) & int(words, b));
      setInt(words, 2 * node + 1, int(words, a ^ 1) | int(words, b ^ 1));
    }
    learned = 0;
    for (let index = 0; index < 2 * flopCount; index++) {
      const known = int(words, 2 * firstFlop + index);
      const handed = (int(words, 2 * firstCapture + index) << 1) & int(kept, index >> 1);
      learned |= handed & ~known;
      setInt(words, 2 * firstFlop + index, known | handed);
    }
  }
  return pass;
}

/** Fills `passes` and the cells from `good`, and returns `knownCycles`. */
export function tracePasses(): i32 {
  knownCycles = -1;
  for (let literal = 0; literal < 2 * nodeCount; literal++)
    store<i32>(cellOf(literal), int(good, literal), GOOD);
  for (let node = nodeCount - 1; node >= firstGate; node--) {
    for (let pin = 2 * node; pin < 2 * node + 2; pin++)
      knownCycles &= int(good, int(fanin, pin)) | int(good, int(fanin, pin) ^ 1);
    const first = int(readerStart, node);
    let cycles = -1;
    if (int(readerStart, node + 1) - first == 1) {
      const pin = int(readers, first);
      cycles = int(passes, pin >> 1) & ~int(good, int(fanin, pin ^ 1) ^ 1);
    }
    setInt(passes, node, cycles);
  }
  return knownCycles;
}

/**
 * Fills `matters` and `mattering`. Only inputs count as shutting a gate: no fault's effect reaches
 * them. At first all that the flops capture matters, and each pass looks one cycle further ahead.
 */
export function traceInputs(cycles: i32, lookahead: i32): void {
  const words = matters;
  const pins = fanin;
  const truths = good;
  const flops = 2 * firstFlop;
  memory.fill(words + 4 * firstFlop, 255, 4 * flopCount);
  for (let pass = 0; pass <= lookahead; pass++) {
    memory.copy(words + 4 * firstSink, compared, 4 * (nodeCount - firstSink));
    for (let flop = 0; flop < flopCount; flop++) {
      const onward = (int(words, firstFlop + flop) >>> 1) | (1 << (cycles - 1));
      setInt(words, firstCapture + flop, int(words, firstCapture + flop) | onward);
    }
    memory.fill(words, 0, 4 * firstSink);
    for (let pin = 2 * nodeCount - 1, end = 2 * firstGate; pin >= end; pin--) {
      const other = int(pins, pin ^ 1);
      const shut = int(truths, other ^ 1) & -(<i32>(other < flops));
      const source = int(pins, pin) >> 1;
      setInt(words, source, int(words, source) | (int(words, pin >> 1) & ~shut));
    }
  }
  for (let word = 0; word < wordCount; word++) {
    for (let cycle = 0; cycle < cycles; cycle++) {
      let bits = 0;
      for (let four = 0; four < 8; four++)
        bits |= i32x4.bitmask(i32x4.shl(mask(matters, 8 * word + four), 31 - cycle)) << (4 * four);
      setInt(mattering, cycle * wordCount + word, bits);
    }
  }
}

function cellOf(literal: i32): usize {
  return cells + ((<usize>literal) << 5);
}

/** Turns a cell's differences into its values, or back, for the cycle whose bit is given. */
function against(cell: usize, bit: v128, lanes: v128): v128 {
  return v128.xor(i32x4.eq(v128.and(v128.load32_splat(cell, GOOD), bit), bit), lanes);
}

function valueOf(cell: usize, bit: v128): v128 {
  return inline.always(against(cell, bit, v128.load(cell)));
}

function reachSink(sink: i32, cycle: i32, ofTrue: v128, ofFalse: v128): void {
  const strobe = (int(compared, sink - firstSink) >>> cycle) & 1;
  if (strobe & (int(good, 2 * sink) >>> cycle)) {
    detected = v128.or(detected, ofFalse);
    possibly = v128.or(possibly, ofTrue);
  } else if (strobe & (int(good, 2 * sink + 1) >>> cycle)) {
    detected = v128.or(detected, ofTrue);
    possibly = v128.or(possibly, ofFalse);
  }
  const flop = sink - firstCapture;
  if (<u32>flop >= <u32>flopCount || ((int(kept, flop) >>> cycle) & 2) == 0) return;
  setInt(carriedNodes, carriedCount, firstFlop + flop);
  setMask(carried, 2 * carriedCount, ofTrue);
  setMask(carried, 2 * carriedCount++ + 1, ofFalse);
}

function include(node: i32): void {
  const word = int(regionWords, node >> 5);
  setInt(regionNodes, regionSize, node);
  regionSize += ((word >>> (node & 31)) & 1) ^ 1;
  setInt(regionWords, node >> 5, word | (1 << (node & 31)));
  setInt(regionIndex, node >> 10, int(regionIndex, node >> 10) | (1 << ((node >> 5) & 31)));
}

function includeReaders(node: i32): void {
  const end = int(readerStart, node + 1);
  for (let index = int(readerStart, node); index < end; index++)
    inline.always(include(int(readers, index) >> 1));
  store<bool>(cellOf(2 * node), true, HAS_SPREAD);
}

/** Works out the differences of the region's nodes in one word of the bitmap. With no X about, one literal of each tells all. */
function sweepWord(word: i32, cycle: i32, live: v128, isBinary: bool): void {
  const bit = i32x4.splat(1 << cycle);
  const first = cellOf(word << 6);
  const wanted = trustsInputs ? int(mattering, cycle * wordCount + word) : -1;
  for (let bits = int(regionWords, word) & wanted; bits != 0;) {
    const cell = first + ((<usize>ctz(bits)) << 6);
    bits &= bits - 1;
    const a = load<usize>(cell, PIN);
    const b = load<usize>(cell, NEXT + PIN);
    const site = load<i32>(cell, SITE);
    let aTrue = inline.always(valueOf(a, bit));
    let bTrue = inline.always(valueOf(b, bit));
    if (site != 0) {
      aTrue = inline.always(force(site, 0, aTrue));
      bTrue = inline.always(force(site, 2, bTrue));
    }
    const ofTrue = inline.always(against(cell, bit, v128.and(aTrue, bTrue)));
    let ofFalse = ofTrue;
    if (!isBinary) {
      let aFalse = inline.always(valueOf(a ^ NEXT, bit));
      let bFalse = inline.always(valueOf(b ^ NEXT, bit));
      if (site != 0) {
        aFalse = inline.always(force(site, 1, aFalse));
        bFalse = inline.always(force(site, 3, bFalse));
      }
      ofFalse = inline.always(against(cell + NEXT, bit, v128.or(aFalse, bFalse)));
    }
    v128.store(cell, ofTrue);
    v128.store(cell, ofFalse, NEXT);
    if (load<bool>(cell, HAS_SPREAD) || !v128.any_true(v128.and(live, v128.or(ofTrue, ofFalse))))
      continue;
    const node = <i32>((cell - cells) >> 6);
    if (node >= firstSink) {
      reachSink(node, cycle, v128.and(live, ofTrue), v128.and(live, ofFalse));
    } else {
      includeReaders(node);
      bits = int(regionWords, word) & wanted & (-2 << (node & 31));
    }
  }
}

/** One cycle of the region, which grows where a difference reaches its edge. */
function sweepRegion(cycle: i32, live: v128): void {
  const flops = carriedCount;
  let unknown = i32x4.splat(~(knownCycles >>> cycle) & 1);
  for (let index = 0; index < flops; index++) {
    const node = int(carriedNodes, index);
    v128.store(cellOf(2 * node), mask(carried, 2 * index));
    v128.store(cellOf(2 * node + 1), mask(carried, 2 * index + 1));
    unknown = v128.or(unknown, v128.xor(mask(carried, 2 * index), mask(carried, 2 * index + 1)));
    setInt(strayFlops, index, node);
    if (load<bool>(cellOf(2 * node), HAS_SPREAD)) continue;
    setInt(regionNodes, regionSize++, node);
    includeReaders(node);
  }
  carriedCount = 0;
  for (let group = 0; group <= nodeCount >> 10; group++) {
    for (let words = int(regionIndex, group); words != 0;) {
      const word = (group << 5) + ctz(words);
      if (v128.any_true(unknown)) inline.always(sweepWord(word, cycle, live, false));
      else inline.always(sweepWord(word, cycle, live, true));
      words = int(regionIndex, group) & (-2 << ctz(words));
    }
  }
  for (let index = 0; index < flops; index++) clearDifferences(int(strayFlops, index));
  work += REGION_COST * regionSize + 8 * flops;
}

function clearDifferences(node: i32): void {
  v128.store(cellOf(2 * node), i32x4.splat(0));
  v128.store(cellOf(2 * node + 1), i32x4.splat(0));
}

function clearRegion(): void {
  work += 10 * regionSize;
  while (regionSize > 0) {
    const node = int(regionNodes, --regionSize);
    clearDifferences(node);
    store<u64>(cellOf(2 * node), 0, SITE);
    setInt(regionWords, node >> 5, 0);
    setInt(regionIndex, node >> 10, 0);
  }
}

function sweepCycle(cycle: i32, live: v128): void {
  const bit = i32x4.splat(1 << cycle);
  for (let literal = 0; literal < 2 * firstGate; literal++)
    setMask(values, literal, inline.always(against(cellOf(literal), bit, i32x4.splat(0))));
  for (let index = 0; index < 2 * carriedCount; index++) {
    const literal = 2 * int(carriedNodes, index >> 1) + (index & 1);
    setMask(values, literal, v128.xor(mask(values, literal), mask(carried, index)));
  }
  carriedCount = 0;
  inline.always(sweep(values, true));
  for (let sink = firstSink; sink < nodeCount; sink++) {
    const isTrue = inline.always(against(cellOf(2 * sink), bit, i32x4.splat(0)));
    const isFalse = inline.always(against(cellOf(2 * sink + 1), bit, i32x4.splat(0)));
    const ofTrue = v128.and(live, v128.xor(isTrue, mask(values, 2 * sink)));
    const ofFalse = v128.and(live, v128.xor(isFalse, mask(values, 2 * sink + 1)));
    if (v128.any_true(v128.or(ofTrue, ofFalse))) reachSink(sink, cycle, ofTrue, ofFalse);
  }
  work += nodeCount;
}

function loadGroup(count: i32): void {
  carriedCount = 0;
  for (let lane = 0, entry = 0; lane < count; lane++) {
    const record = records + 4 * RECORD * lane;
    if (int(record, LITERAL) < 2 * firstFlop) trustsInputs = false;
    inject(int(record, FROM), int(record, TO), int(record, LITERAL), lane);
    for (; entry < int(record, END); entry++) flipLane(cellOf(int(entries, entry)), 0, lane);
    setInt(record, END, 0);
    setInt(record, DETECTED_AT, -1);
  }
  for (let site = 1; site <= siteCount; site++) {
    include(int(siteNodes, site));
    store<i32>(cellOf(2 * int(siteNodes, site)), site, SITE);
  }
  for (let node = firstFlop; node < firstGate; node++) {
    if (!v128.any_true(v128.or(v128.load(cellOf(2 * node)), v128.load(cellOf(2 * node + 1)))))
      continue;
    for (let side = 0; side < 2; side++) {
      setMask(carried, 2 * carriedCount + side, v128.load(cellOf(2 * node + side)));
      v128.store(cellOf(2 * node + side), i32x4.splat(0));
    }
    setInt(carriedNodes, carriedCount++, node);
  }
}

/** Moves on the end of each live lane's list for each of its differences, and with `writes` stores them. */
function listDifferences(live: v128, writes: bool): void {
  for (let index = 0; index < 2 * carriedCount; index++) {
    const literal = 2 * int(carriedNodes, index >> 1) + (index & 1);
    setMask(scratch, 0, v128.and(live, mask(carried, index)));
    for (let half = 0; half < 2; half++) {
      for (let bits = load<u64>(scratch + 8 * half); bits != 0; bits &= bits - 1) {
        const record = records + 4 * RECORD * (64 * half + <i32>ctz(bits));
        if (writes) setInt(entries, int(record, END), literal);
        setInt(record, END, int(record, END) + 1);
      }
    }
  }
}

function storeGroup(count: i32, live: v128): void {
  listDifferences(live, false);
  setMask(scratch, 0, possibly);
  for (let lane = 0; lane < count; lane++) {
    const record = records + 4 * RECORD * lane;
    setInt(record, POSSIBLY, (int(scratch, lane >> 5) >>> (lane & 31)) & 1);
  }
  let total = 0;
  for (let lane = 0; lane < count; lane++) {
    const record = records + 4 * RECORD * lane;
    const size = int(record, END);
    setInt(record, END, total);
    total += size;
  }
  listDifferences(live, true);
  work += 4 * total;
  clearRegion();
  clearFaults();
}

/** Runs the faults of the first `count` records. Returns the work done, in gates of a sweep. */
export function runGroup(count: i32, cycles: i32, areInputsTraced: bool): i32 {
  trustsInputs = areInputsTraced;
  work = flopCount + 30 * count;
  loadGroup(count);
  possibly = i32x4.splat(0);
  setMask(scratch, 0, i32x4.splat(0));
  for (let lane = 0; lane < count; lane++) flipLane(scratch, 0, lane);
  let live = mask(scratch, 0);
  for (let cycle = 0; cycle < cycles && v128.any_true(live); cycle++) {
    detected = i32x4.splat(0);
    if (REGION_COST * regionSize > nodeCount) sweepCycle(cycle, live);
    else sweepRegion(cycle, live);
    live = v128.andnot(live, detected);
    setMask(scratch, 0, detected);
    for (let half = 0; half < 2; half++) {
      for (let bits = load<u64>(scratch + 8 * half); bits != 0; bits &= bits - 1)
        setInt(records + 4 * RECORD * (64 * half + <i32>ctz(bits)), DETECTED_AT, cycle);
    }
  }
  storeGroup(count, live);
  return work;
}
