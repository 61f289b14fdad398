// From the values of a test to the few that its detections rest on: first values of any nodes, the
// conditions, and from those the values of controls, the cube. Both are lists of `2 * node + value`.
import { cone, eitherWay, needs, queue, root } from './cone';
import { List, noList } from './containers';
import {
  CONTROL,
  controlCost,
  decided,
  deciding,
  fanin,
  faninStart,
  fanout,
  fanoutStart,
  isAndOr,
  isGate,
  isObserved,
  noBytes,
  nodeCount,
  noInts,
  op,
  zeros,
} from './graph';
import { shaken } from './search';
import { goodValue, levelOf, OPEN, status } from './trail';

// What is wanted of a node in the cone: that it differs, whatever its value; or its faulty value.
const DIFFERS: u8 = 1;
const FAULTY_VALUE: u8 = 2;
const OUTSIDE: u8 = 3;

export let conditions = noList;
export let cube = noList;
let isCondition = noBytes;
/** By node: its value after the flip, or OUTSIDE. */
let flipped = noBytes;
let wanted = noBytes;
let traced = noInts;
let tracing: i32 = 0;
let stack = noList;

export function allocateConditions(): void {
  conditions = new List(nodeCount);
  // A loose search writes its new cube behind the old one.
  cube = new List(2 * nodeCount);
  stack = new List(nodeCount);
  isCondition = zeros<u8>(nodeCount);
  flipped = zeros<u8>(nodeCount);
  flipped.fill(OUTSIDE);
  wanted = zeros<u8>(nodeCount);
  traced = zeros<i32>(nodeCount);
}

export function addCondition(node: i32, value: i32): void {
  if (!isCondition[node]) conditions.push(2 * node + value);
  isCondition[node] = 1;
}

export function keepConditions(count: i32): void {
  while (conditions.size > count) isCondition[conditions.pop() >> 1] = 0;
}

function keepValue(node: i32): void {
  addCondition(node, goodValue(node));
}

function faultyValue(node: i32): i32 {
  return flipped[node] == OUTSIDE ? goodValue(node) : flipped[node];
}

function evaluateFlipped(gate: i32): i32 {
  const kind = <i32>op[gate];
  let result = isAndOr(kind) ? decided(kind) ^ 1 : kind & 1;
  for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
    const value = faultyValue(fanin[edge]);
    if (isAndOr(kind) && value == deciding(kind)) return decided(kind);
    if (value == OPEN || result == OPEN) result = OPEN;
    else if (!isAndOr(kind)) result ^= value;
  }
  return result;
}

/** Simulates the flip in three values up to the first output that shows it, which ends `cone`. */
function followFlip(): bool {
  if (goodValue(root) == OPEN) return false;
  queue.start(root);
  while (queue.size > 0) {
    const node = queue.take();
    const value = node == root ? goodValue(root) ^ 1 : evaluateFlipped(node);
    flipped[node] = <u8>value;
    cone.push(node);
    if (isObserved[node] && (value ^ goodValue(node)) == 1) return true;
    for (let index = fanoutStart[node]; index < fanoutStart[node + 1]; index++)
      queue.add(fanout[index]);
  }
  return false;
}

function costOfKeeping(node: i32, value: i32): f32 {
  if (flipped[node] != OUTSIDE)
    return wanted[node] & FAULTY_VALUE ? -1 : <f32>1e9 + <f32>controlCost[2 * node + value];
  return isCondition[node] || levelOf(node << 2) == 0
    ? -1
    : shaken(controlCost[2 * node + value], node);
}

function wantFaultyValue(node: i32): void {
  if (flipped[node] == OUTSIDE) keepValue(node);
  else wanted[node] |= FAULTY_VALUE;
}

function explainFaultyValue(gate: i32): void {
  const kind = <i32>op[gate];
  const needsOne = isAndOr(kind) && <i32>flipped[gate] == decided(kind);
  let best = -1;
  let lowest = f32.MAX_VALUE;
  for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
    const input = fanin[edge];
    if (!needsOne) {
      wantFaultyValue(input);
    } else if (
      faultyValue(input) == deciding(kind) &&
      costOfKeeping(input, deciding(kind)) < lowest
    ) {
      lowest = costOfKeeping(input, deciding(kind));
      best = input;
    }
  }
  if (needsOne) wantFaultyValue(best);
}

/** With one way in for the flip, a gate only has to be open. With several, both its values are fixed. */
function explainDifference(gate: i32, keepsAllKnown: bool): void {
  let ways = 0;
  for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
    ways += <i32>(flipped[fanin[edge]] != OUTSIDE);
  if (ways > 1) {
    keepValue(gate);
    wanted[gate] |= FAULTY_VALUE;
    return;
  }
  for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
    const input = fanin[edge];
    if (flipped[input] != OUTSIDE) wanted[input] |= DIFFERS;
    else if (keepsAllKnown || isAndOr(op[gate])) keepValue(input);
  }
}

/**
 * Adds conditions under which any test detects the fault that was walked last, if the present
 * values do. Unless it `keepsAllKnown`, the side inputs of parity gates are left free.
 */
export function addDetectionConditions(keepsAllKnown: bool): bool {
  let isDetected = true;
  for (let index = 0; index < needs.size; index++) {
    if (goodValue(needs.items[index] >> 1) != (needs.items[index] & 1)) isDetected = false;
  }
  isDetected = isDetected && followFlip();
  if (isDetected) {
    for (let index = 0; index < needs.size; index++) keepValue(needs.items[index] >> 1);
    for (let index = 0; keepsAllKnown && index < eitherWay.size; index++)
      keepValue(eitherWay.items[index]);
    wanted[cone.items[cone.size - 1]] = DIFFERS;
    for (let place = cone.size - 1; place > 0; place--) {
      const gate = cone.items[place];
      if (wanted[gate] & DIFFERS) explainDifference(gate, keepsAllKnown);
      if (wanted[gate] & FAULTY_VALUE) explainFaultyValue(gate);
    }
    if (wanted[root] & FAULTY_VALUE) keepValue(root);
  }
  status.work += 2 * cone.size;
  while (cone.size > 0) {
    const node = cone.pop();
    flipped[node] = OUTSIDE;
    wanted[node] = 0;
  }
  return isDetected;
}

function isSettled(node: i32, settledLevel: i32): bool {
  return traced[node] == tracing || levelOf(node << 2) <= settledLevel;
}

function trace(node: i32, settledLevel: i32): void {
  if (isSettled(node, settledLevel)) return;
  traced[node] = tracing;
  stack.push(node);
}

/**
 * Adds to the cube the controls that give the conditions from `first` on their present values.
 * Values up to `settledLevel` need none. False if a value rests on an unknown one.
 */
export function traceToControls(first: i32, settledLevel: i32): bool {
  tracing++;
  stack.size = 0;
  for (let index = first; index < conditions.size; index++)
    trace(conditions.items[index] >> 1, settledLevel);
  // Breadth first, so that a gate with a choice often finds an input that is needed anyway.
  for (let place = 0; place < stack.size; place++) {
    const node = stack.items[place];
    const kind = <i32>op[node];
    if (!isGate(kind)) {
      if (kind != CONTROL) return false;
      cube.push(2 * node + goodValue(node));
      continue;
    }
    const needsOne = isAndOr(kind) && goodValue(node) == decided(kind);
    let best = -1;
    let lowest = f32.MAX_VALUE;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const input = fanin[edge];
      if (!needsOne) {
        trace(input, settledLevel);
      } else if (goodValue(input) == deciding(kind)) {
        const cost = isSettled(input, settledLevel)
          ? <f32>-1
          : shaken(controlCost[2 * input + deciding(kind)], input);
        if (cost >= lowest) continue;
        lowest = cost;
        best = input;
      }
    }
    if (needsOne) trace(best, settledLevel);
  }
  status.work += 2 * stack.size;
  return true;
}
