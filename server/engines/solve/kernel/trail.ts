// Each node has three variables: its good value, its faulty value, and whether the fault's effect
// passes through it. Variable `4 * node + plane` has the literals `2 * variable + value`.
import { List, noList } from './containers';
import { fanin, noBytes, noInts, nodeCount, zeros } from './graph';

export const GOOD: i32 = 0;
export const FAULTY: i32 = 1;
export const PASSES: i32 = 2;
export const OPEN: i32 = 2;

// A reason is `8 * subject + kind`. The subject is a node, or for a learned clause its place.
// The kinds GOOD and FAULTY are the node's gate in that plane.
export const BY_PATH: i32 = 2;
export const BY_DIFFERENCE: i32 = 3;
export const BY_CLAUSE: i32 = 4;
export const CHOSEN: i32 = -1;

// Level 0 holds constants, level 1 what the test under construction already needs, and level 2 what
// the current fault needs. The search's own choices come above.
export const TEST_LEVEL: i32 = 1;
export const FAULT_LEVEL: i32 = 2;

export let values = noBytes;
/** By variable, side by side so that one cache line takes all three: its level, reason and place in the trail. */
let records = noInts;
export let trail = noList;
/** Where each level after the first starts in the trail. */
export let levelStarts = noList;
/** By node: whether it has a faulty value and a path variable of its own. */
export let inCone = noBytes;

export class Status {
  /** Above the test level, only gates that reach one of these groups of outputs are looked at. */
  outputGroups: i64 = -1;
  /** How much of the trail has been implied backwards, and forwards. */
  examined: i32 = 0;
  propagated: i32 = 0;
  /** The reason that could not be met, and the variable that it wanted the other way; or -1. */
  conflict: i32 = -1;
  conflictVariable: i32 = -1;
  /** Steps taken so far: a measure of time that is the same on every run. */
  work: i64 = 0;
  /** Goes up whenever values are taken back. */
  backtracks: i64 = 1;
}

export const status = new Status();

export function allocateTrail(): void {
  values = zeros<u8>(4 * nodeCount);
  values.fill(<u8>OPEN);
  records = zeros<i32>(12 * nodeCount);
  trail = new List(3 * nodeCount);
  levelStarts = new List(3 * nodeCount + 3);
  inCone = zeros<u8>(nodeCount);
}

export function levelOf(variable: i32): i32 {
  return records[3 * variable];
}

export function reasonOf(variable: i32): i32 {
  return records[3 * variable + 1];
}

export function placeOf(variable: i32): i32 {
  return records[3 * variable + 2];
}

export function goodValue(node: i32): i32 {
  return values[node << 2];
}

/** Outside the cone, the faulty value is the good one. */
export function inputVariable(edge: i32, plane: i32): i32 {
  const node = fanin[edge];
  return (node << 2) + (plane & inCone[node]);
}

export function imply(variable: i32, value: i32, reason: i32): void {
  const present = <i32>values[variable];
  if (present == OPEN) {
    values[variable] = <u8>value;
    const record = changetype<usize>(records) + 12 * <usize>variable;
    store<i32>(record, levelStarts.size);
    store<i32>(record, reason, 4);
    store<i32>(record, trail.size, 8);
    trail.push(variable);
  } else if (present != value && status.conflictVariable < 0) {
    status.conflict = reason;
    status.conflictVariable = variable;
  }
}

export function openLevel(): void {
  levelStarts.push(trail.size);
}

export function backtrackTo(level: i32): void {
  status.conflictVariable = -1;
  if (levelStarts.size <= level) return;
  const size = levelStarts.items[level];
  for (let place = size; place < trail.size; place++) values[trail.items[place]] = <u8>OPEN;
  trail.size = size;
  status.backtracks++;
  levelStarts.size = level;
  status.examined = min(status.examined, size);
  status.propagated = min(status.propagated, size);
}
