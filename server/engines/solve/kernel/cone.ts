// A fault is reduced to values that carry it to the stem of its fanout-free region, and a flip of
// that stem. The cone is where the flip may still go.
import { List, noList, Queue } from './containers';
import {
  controlCost,
  deciding,
  edgeCount,
  fanin,
  faninStart,
  fanout,
  fanoutEdge,
  fanoutStart,
  isAndOr,
  isObserved,
  NEVER,
  noBytes,
  nodeCount,
  op,
  reaches,
  reader,
  zeros,
} from './graph';
import { goodValue, inCone, OPEN, status } from './trail';

/** The stem whose flip is followed. */
export let root: i32 = -1;
/** The good values that the fault needs, as `2 * node + value`. */
export let needs = noList;
/** The side inputs of parity gates on the way to the stem, which may have either value. */
export let eitherWay = noList;
/** In ascending order. */
export let cone = noList;
/** The cone holds the ways to the nearest outputs only, so a failure in it proves nothing. */
export let isPartial = false;
/** The groups of the outputs in the cone. */
export let coneGroups: i64 = 0;
export let queue = changetype<Queue>(0);
/** By node of the cone: whether its two values can be known and differ. */
export let canShow = noBytes;
/** By node: whether a path from it was open when `findOpenPaths` last ran. */
let hasOpenPath = noBytes;
/** One more need of the faults to come, or -1. */
let condition: i32 = -1;

export function setCondition(literal: i32): void {
  condition = literal;
}

export function allocateCone(): void {
  canShow = zeros<u8>(nodeCount);
  needs = new List(edgeCount + 2);
  eitherWay = new List(edgeCount);
  cone = new List(nodeCount);
  queue = new Queue(nodeCount);
  hasOpenPath = zeros<u8>(nodeCount);
}

function need(node: i32, value: i32): bool {
  needs.push(2 * node + value);
  return goodValue(node) != (value ^ 1) && controlCost[2 * node + value] != NEVER;
}

/** Fills `needs` and `root`. False as soon as a need is known not to be met. Past `mostSteps`, it leaves `root` at -1. */
export function walkToStem(fault: i32, mostSteps: i32 = i32.MAX_VALUE): bool {
  const line = fault >>> 1;
  let edge = line - nodeCount;
  let node = edge < 0 ? line : fanin[edge];
  needs.size = 0;
  eitherWay.size = 0;
  status.work++;
  if (!need(node, (fault & 1) ^ 1)) return false;
  if (condition >= 0 && !need(condition >> 1, condition & 1)) return false;
  while (edge >= 0 || (fanoutStart[node + 1] - fanoutStart[node] == 1 && !isObserved[node])) {
    root = -1;
    if (mostSteps-- == 0) return true;
    if (edge < 0) edge = fanoutEdge[fanoutStart[node]];
    node = reader[edge];
    const kind = <i32>op[node];
    for (let side = faninStart[node]; side < faninStart[node + 1]; side++) {
      if (side == edge) continue;
      if (isAndOr(kind) ? !need(fanin[side], deciding(kind) ^ 1) : isAlwaysUnknown(fanin[side]))
        return false;
      if (!isAndOr(kind)) eitherWay.push(fanin[side]);
    }
    edge = -1;
    status.work++;
  }
  root = node;
  return true;
}

function isAlwaysUnknown(node: i32): bool {
  return controlCost[2 * node] == NEVER && controlCost[2 * node + 1] == NEVER;
}

/** Whether an input that the flip cannot reach keeps this gate from showing it. */
function isClosed(gate: i32): bool {
  const kind = <i32>op[gate];
  for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
    if (!inCone[fanin[edge]] && goodValue(fanin[edge]) == deciding(kind) && isAndOr(kind))
      return true;
  }
  return false;
}

/** Whether an input from outside can never be known to let the flip pass. */
function isVeiled(gate: i32): bool {
  const kind = <i32>op[gate];
  for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
    const input = fanin[edge];
    if (inCone[input]) continue;
    if (
      isAndOr(kind)
        ? controlCost[2 * input + (deciding(kind) ^ 1)] == NEVER
        : isAlwaysUnknown(input)
    )
      return true;
  }
  return false;
}

function isReached(gate: i32): bool {
  for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
    if (inCone[fanin[edge]] && canShow[fanin[edge]]) return true;
  }
  return false;
}

/** Marks the cone, without gates that are closed or lead to no output. False if nothing is left. */
export function markCone(mostOutputs: i32, mayBeUnknown: bool): bool {
  let outputs = 0;
  coneGroups = 0;
  queue.start(root);
  while (queue.size > 0 && outputs < mostOutputs) {
    const node = queue.take();
    status.work += 2;
    if (node != root && goodValue(node) != OPEN && isClosed(node)) continue;
    // A veiled gate still has a faulty value, which may decide a gate further on.
    const showsFlip = node == root || !mayBeUnknown || (isReached(node) && !isVeiled(node));
    canShow[node] = <u8>showsFlip;
    inCone[node] = 1;
    cone.push(node);
    if (isObserved[node] && showsFlip) {
      outputs++;
      coneGroups |= reaches[node];
    }
    for (let index = fanoutStart[node]; index < fanoutStart[node + 1]; index++)
      queue.add(fanout[index]);
  }
  isPartial = queue.size > 0;
  for (let place = cone.size - 1; place >= 0; place--) {
    const node = cone.items[place];
    let leadsOut = isObserved[node] & canShow[node];
    for (let index = fanoutStart[node]; index < fanoutStart[node + 1] && !leadsOut; index++)
      leadsOut = inCone[fanout[index]];
    inCone[node] = leadsOut;
  }
  return inCone[root] == 1;
}

export function clearCone(): void {
  while (cone.size > 0) inCone[cone.pop()] = 0;
}

/** One sweep that spares most hopeless faults a search. It may give up on a few that are not. */
export function findOpenPaths(): void {
  memory.copy(changetype<usize>(hasOpenPath), changetype<usize>(isObserved), nodeCount);
  for (let gate = nodeCount - 1; gate >= 0; gate--) {
    if (!hasOpenPath[gate]) continue;
    const closing = isAndOr(op[gate]) ? deciding(op[gate]) : -1;
    let closers = 0;
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
      closers += <i32>(goodValue(fanin[edge]) == closing);
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      if (closers == 0 || goodValue(fanin[edge]) == closing) hasOpenPath[fanin[edge]] = 1;
    }
  }
  status.work += nodeCount;
}

export function looksOpen(fault: i32): bool {
  const line = fault >>> 1;
  return hasOpenPath[line < nodeCount ? line : reader[line - nodeCount]] == 1;
}
