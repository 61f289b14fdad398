// Chooses values only where something is left to justify, and learns from each conflict.
import { forgetActivity, mostActive, reconsider } from './activity';
import { addClause, forgetClauses, hasRoomFor } from './clauses';
import { root } from './cone';
import {
  controlCost,
  decided,
  deciding,
  faninStart,
  fanout,
  fanoutStart,
  isAndOr,
  isGate,
  isObserved,
  noBytes,
  nodeCount,
  noInts,
  observeCost,
  op,
  zeros,
} from './graph';
import { analyse, learned } from './learning';
import { propagate } from './propagation';
import {
  backtrackTo,
  CHOSEN,
  FAULT_LEVEL,
  FAULTY,
  goodValue,
  imply,
  inCone,
  inputVariable,
  levelStarts,
  OPEN,
  openLevel,
  PASSES,
  reasonOf,
  status,
  TEST_LEVEL,
  trail,
  values,
} from './trail';
import { leastWide, scanInputs } from './wide-gates';

export const FOUND: i32 = 0;
export const IMPOSSIBLE: i32 = 1;
export const GAVE_UP: i32 = 2;

/** After this many conflicts, activity chooses before structure does. */
const conflictsBeforeActivity: i32 = 6;

/** By node: its value in a test known to meet the test level, or OPEN. Choices follow it where they can. */
export let witness = noBytes;
/** By variable: the value that it last had in this search. */
let lastValue = noBytes;
// Everything before these two places is justified: one runs through the search's own values, and
// the other through the test level. Both are saved for each level.
let ownPlace: i32 = 0;
let testPlace: i32 = 0;
let savedPlaces = noInts;
let noise: u32 = 0;

export function allocateSearch(): void {
  witness = zeros<u8>(nodeCount);
  lastValue = zeros<u8>(4 * nodeCount);
  savedPlaces = zeros<i32>(6 * nodeCount + 8);
}

export function seedChoices(seed: u32): void {
  noise = seed;
}

/** A cost, shaken by the seed so that tests differ in how they reach the same value. */
export function shaken(cost: i32, node: i32): f32 {
  if (noise == 0) return <f32>cost;
  const mixed = ((<u32>node) ^ noise) * 0x9e3779b1;
  return <f32>cost * (1 + <f32>(((mixed ^ (mixed >> 15)) * 0x85ebca6b) >> 24) / 128);
}

function preferredValue(node: i32): i32 {
  return witness[node] != OPEN
    ? witness[node]
    : <i32>(shaken(controlCost[2 * node + 1], node) < shaken(controlCost[2 * node], ~node));
}

function pathChoice(node: i32): i32 {
  if (!isObserved[node]) {
    let best = -1;
    let lowest = f32.MAX_VALUE;
    for (let index = fanoutStart[node]; index < fanoutStart[node + 1]; index++) {
      const next = fanout[index];
      const value = values[(next << 2) + PASSES];
      if (!inCone[next] || value == 0) continue;
      const cost = value == 1 ? <f32>-1 : shaken(observeCost[next], next);
      if (cost >= lowest) continue;
      lowest = cost;
      best = next;
    }
    if (lowest >= 0) return (best << 3) + 2 * PASSES + 1;
  }
  return goodValue(node) == OPEN ? (node << 3) + preferredValue(node) : -1;
}

/** A literal that helps to justify a variable's value, or -1 if its inputs already do. */
function choiceFor(variable: i32): i32 {
  const node = variable >> 2;
  const plane = variable & 3;
  if (plane == PASSES) return values[variable] == 1 ? pathChoice(node) : -1;
  const kind = <i32>op[node];
  if (
    reasonOf(variable) == (node << 3) + plane ||
    !isGate(kind) ||
    (plane == FAULTY && node == root)
  )
    return -1;
  if (isAndOr(kind) && <i32>values[variable] != decided(kind)) return -1;
  let best = -1;
  let lowest = f32.MAX_VALUE;
  let edge = faninStart[node];
  if (!isAndOr(kind) && faninStart[node + 1] - edge >= leastWide) {
    edge = scanInputs(node, kind, plane).open;
    if (edge < 0) return -1;
  }
  for (; edge < faninStart[node + 1]; edge++) {
    const input = inputVariable(edge, plane);
    const value = <i32>values[input];
    if (!isAndOr(kind)) {
      if (value == OPEN) return (input << 1) + preferredValue(input >> 2);
    } else if (value == deciding(kind)) {
      return -1;
    } else if (value == OPEN) {
      let cost = shaken(controlCost[2 * (input >> 2) + deciding(kind)], input >> 2);
      if (<i32>witness[input >> 2] == deciding(kind)) cost -= 1e10;
      if (cost >= lowest) continue;
      lowest = cost;
      best = (input << 1) + deciding(kind);
    }
  }
  return best;
}

function nextChoice(isTestJustified: bool): i32 {
  for (; ownPlace < trail.size; ownPlace++) {
    const literal = choiceFor(trail.items[ownPlace]);
    if (literal >= 0) return literal;
  }
  for (; !isTestJustified && testPlace < levelStarts.items[TEST_LEVEL]; testPlace++) {
    status.work++;
    const literal = choiceFor(trail.items[testPlace]);
    if (literal >= 0) return literal;
  }
  return -1;
}

function jumpBack(level: i32): void {
  if (levelStarts.size <= level) return;
  for (let place = levelStarts.items[level]; place < trail.size; place++) {
    const variable = trail.items[place];
    lastValue[variable] = values[variable];
    reconsider(variable);
  }
  ownPlace = savedPlaces[2 * level];
  testPlace = savedPlaces[2 * level + 1];
  backtrackTo(level);
}

/** Runs from the fault level. On FOUND, every value on the trail follows from those of the controls. */
export function search(conflictLimit: i32, isTestJustified: bool): i32 {
  ownPlace = levelStarts.items[TEST_LEVEL];
  testPlace = levelStarts.items[0];
  let outcome = GAVE_UP;
  let nextRestart = 2 * conflictsBeforeActivity;
  for (let conflicts = 0; ;) {
    if (!propagate()) {
      if (levelStarts.size == FAULT_LEVEL) outcome = IMPOSSIBLE;
      if (outcome == IMPOSSIBLE || ++conflicts > conflictLimit) break;
      const level = analyse();
      if (!hasRoomFor(learned.size)) break;
      jumpBack(level);
      imply(
        learned.items[0] >> 1,
        learned.items[0] & 1,
        learned.size > 1 ? addClause(learned) : CHOSEN,
      );
      continue;
    }
    if (conflicts >= nextRestart) {
      nextRestart = conflicts + 20 + (conflicts >> 3);
      jumpBack(FAULT_LEVEL);
    }
    const active = conflicts >= conflictsBeforeActivity ? mostActive() : -1;
    const literal = active >= 0 ? (active << 1) + lastValue[active] : nextChoice(isTestJustified);
    if (literal < 0) {
      outcome = FOUND;
      break;
    }
    savedPlaces[2 * levelStarts.size] = ownPlace;
    savedPlaces[2 * levelStarts.size + 1] = testPlace;
    openLevel();
    imply(literal >> 1, literal & 1, CHOSEN);
  }
  forgetClauses();
  forgetActivity();
  return outcome;
}
