// The entry points. Values cross the boundary as `2 * node + value`, in the array `exchange`.
import { allocateActivity } from './activity';
import { allocateClauses } from './clauses';
import {
  addCondition,
  addDetectionConditions,
  allocateConditions,
  conditions,
  cube,
  keepConditions,
  traceToControls,
} from './conditions';
import {
  allocateCone,
  canShow,
  clearCone,
  cone,
  coneGroups,
  findOpenPaths,
  isPartial,
  looksOpen,
  markCone,
  needs,
  root,
  walkToStem,
} from './cone';
import { Ints, layOutReaders, nodeCount, noInts, ONE, op, reaches, ZERO, zeros } from './graph';
import { allocateLearning } from './learning';
import { propagate } from './propagation';
import { allocateSearch, FOUND, GAVE_UP, IMPOSSIBLE, search, witness } from './search';
import {
  allocateTrail,
  backtrackTo,
  CHOSEN,
  goodValue,
  imply,
  inCone,
  levelStarts,
  OPEN,
  openLevel,
  PASSES,
  reasonOf,
  status,
  TEST_LEVEL,
  trail,
} from './trail';
import { allocateScans } from './wide-gates';

export { setCondition } from './cone';
export { allocateGraph } from './graph';
export { seedChoices } from './search';

/** The search first looks for a way to this many of the nearest outputs. */
const nearOutputs: i32 = 4;
/** On a longer way to the stem, this much is checked first: most redundancies are local. */
const nearSteps: i32 = 64;
/** Only a search that may have this many conflicts goes on to all the others. */
const thoroughConflicts: i32 = 50;

let exchange = noInts;
let constraint: i32 = -1;
let keepsAllKnown = false;
/** The test level holds the cube, and not just the conditions. */
let isFirm = true;
let hasWitness = true;
let nextSweep: i64 = 0;
let wasUnsound = false;

/** Call once the graph is filled. Returns the exchange array. */
export function prepare(constraintNode: i32, needsKnownValues: bool): Ints {
  constraint = constraintNode;
  keepsAllKnown = needsKnownValues;
  layOutReaders();
  allocateTrail();
  allocateScans();
  allocateClauses();
  allocateActivity();
  allocateLearning();
  allocateCone();
  allocateSearch();
  allocateConditions();
  for (let node = 0; node < nodeCount; node++) {
    if (op[node] == ZERO || op[node] == ONE) imply(node << 2, op[node] & 1, CHOSEN);
  }
  propagate();
  clear();
  return (exchange = zeros<i32>(nodeCount));
}

export function work(): f64 {
  return <f64>status.work;
}

function assume(literals: Ints, first: i32, end: i32): bool {
  for (let index = first; index < end; index++)
    imply((literals[index] >> 1) << 2, literals[index] & 1, CHOSEN);
  return propagate();
}

function restartTestLevel(): void {
  backtrackTo(0);
  openLevel();
  nextSweep = 0;
}

/** Starts a test that needs nothing yet. */
export function clear(): void {
  restartTestLevel();
  keepConditions(0);
  cube.size = 0;
  isFirm = true;
  if (hasWitness) witness.fill(<u8>OPEN);
  hasWitness = false;
}

function takeWitness(): void {
  for (let place = levelStarts.items[0]; place < trail.size; place++) {
    const variable = trail.items[place];
    if ((variable & 3) == 0) witness[variable >> 2] = <u8>goodValue(variable >> 2);
  }
  hasWitness = true;
}

/** Sets the given controls, as a test whose conditions `keep` will then pick out. */
export function load(count: i32): void {
  clear();
  assume(exchange, 0, count);
  if (constraint >= 0) addCondition(constraint, 1);
}

export function keep(fault: i32): bool {
  return walkToStem(fault) && addDetectionConditions(keepsAllKnown);
}

/** Cuts the cube down to what the conditions need. */
export function tighten(): void {
  cube.size = 0;
  traceToControls(0, 0);
  restartTestLevel();
  assume(cube.items, 0, cube.size);
  isFirm = true;
}

/** From now on only the conditions bind, and each search finds a whole new cube for them. */
export function loosen(): void {
  takeWitness();
  restartTestLevel();
  assume(conditions.items, 0, conditions.size);
  isFirm = false;
}

/** Starts a loose test from the given conditions. */
export function loadConditions(count: i32): void {
  clear();
  for (let index = 0; index < count; index++)
    addCondition(exchange[index] >> 1, exchange[index] & 1);
  isFirm = false;
  assume(conditions.items, 0, conditions.size);
}

/** Opens the fault level, with all that follows from the fault without a choice. */
function assumeFault(mostOutputs: i32, isThorough: bool): bool {
  openLevel();
  // A loose test and the bus constraint must be justified anew, wherever they lie.
  const isLocal = isFirm && constraint < 0 && !isThorough;
  status.outputGroups = isLocal ? reaches[root] : -1;
  if (constraint >= 0) imply(constraint << 2, 1, CHOSEN);
  if (!assume(needs.items, 0, needs.size) || !markCone(mostOutputs, keepsAllKnown)) return false;
  if (isLocal) status.outputGroups = coneGroups;
  for (let place = 0; keepsAllKnown && place < cone.size; place++) {
    const node = cone.items[place];
    if (inCone[node] && !canShow[node]) imply((node << 2) + PASSES, 0, CHOSEN);
  }
  imply((root << 2) + PASSES, 1, CHOSEN);
  return propagate();
}

function attempt(conflictLimit: i32, mostOutputs: i32): i32 {
  const outcome = assumeFault(mostOutputs, false) ? search(conflictLimit, isFirm) : IMPOSSIBLE;
  const wasPartial = cone.size > 0 && isPartial;
  clearCone();
  if (outcome == FOUND) return outcome;
  backtrackTo(TEST_LEVEL);
  if (outcome != IMPOSSIBLE || !wasPartial) return outcome;
  return conflictLimit < thoroughConflicts ? GAVE_UP : attempt(conflictLimit, i32.MAX_VALUE);
}

function needsAgree(): bool {
  openLevel();
  status.outputGroups = 0;
  const agree = assume(needs.items, 0, needs.size);
  backtrackTo(TEST_LEVEL);
  return agree;
}

/** Makes the test detect one more fault, if it can. */
export function extend(fault: i32, conflictLimit: i32): i32 {
  wasUnsound = false;
  if (!walkToStem(fault, nearSteps)) return IMPOSSIBLE;
  if (root < 0 && !(needsAgree() && walkToStem(fault))) return IMPOSSIBLE;
  const outcome = attempt(conflictLimit, nearOutputs);
  if (outcome != FOUND) return outcome;

  const oldConditions = conditions.size;
  const oldCube = cube.size;
  if (constraint >= 0) addCondition(constraint, 1);
  const isSound =
    addDetectionConditions(keepsAllKnown) &&
    traceToControls(isFirm ? oldConditions : 0, isFirm ? TEST_LEVEL : 0);
  if (isSound && !isFirm) takeWitness();
  backtrackTo(TEST_LEVEL);
  if (!isSound) {
    wasUnsound = true;
    keepConditions(oldConditions);
    cube.size = oldCube;
    return GAVE_UP;
  }
  if (isFirm) {
    assume(cube.items, oldCube, cube.size);
  } else {
    cube.size -= oldCube;
    for (let index = 0; index < cube.size; index++) cube.items[index] = cube.items[oldCube + index];
    assume(conditions.items, oldConditions, conditions.size);
  }
  return FOUND;
}

/** Whether the last `extend` gave up because the test that it found needs an X to have a value. */
export function restsOnUnknown(): bool {
  return wasUnsound;
}

/** Like `extend`, but passes over faults whose paths look closed. */
export function extendIfLikely(fault: i32, conflictLimit: i32): i32 {
  if (status.work >= nextSweep) {
    findOpenPaths();
    nextSweep = status.work + 2 * <i64>nodeCount;
  }
  return looksOpen(fault) ? extend(fault, conflictLimit) : GAVE_UP;
}

export function getCube(): i32 {
  memory.copy(changetype<usize>(exchange), changetype<usize>(cube.items), (<usize>cube.size) << 2);
  return cube.size;
}

/** The good values on the trail. Unless `all`, only those that do not follow from their gate's inputs. */
export function getValues(all: bool): i32 {
  let count = 0;
  for (let place = levelStarts.items[0]; place < trail.size; place++) {
    const variable = trail.items[place];
    if ((variable & 3) == 0 && (all || reasonOf(variable) != variable << 1))
      exchange[count++] = (variable >> 1) + goodValue(variable >> 2);
  }
  return count;
}

/** Leaves on the trail what every test of the fault has. Only `getValues` and a new start may follow. */
export function assumeNecessary(fault: i32): void {
  clear();
  if (walkToStem(fault)) assumeFault(i32.MAX_VALUE, true);
  clearCone();
}
