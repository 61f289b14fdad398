// Turns a conflict into a clause, by resolution up to the first unique implication point.
import { bump, decay } from './activity';
import { clauseLiteral, clauseSize } from './clauses';
import { List, noList } from './containers';
import {
  decided,
  deciding,
  edgeCount,
  faninStart,
  fanout,
  fanoutStart,
  isAndOr,
  noBytes,
  nodeCount,
  op,
  zeros,
} from './graph';
import {
  BY_CLAUSE,
  BY_DIFFERENCE,
  BY_PATH,
  CHOSEN,
  FAULT_LEVEL,
  inCone,
  inputVariable,
  levelOf,
  levelStarts,
  PASSES,
  placeOf,
  reasonOf,
  status,
  trail,
  values,
} from './trail';

/** The literal that the clause asserts comes first, and the one of the next highest level second. */
export let learned = noList;
let causes = noList;
let marked = noList;
let isMarked = noBytes;

export function allocateLearning(): void {
  learned = new List(3 * nodeCount);
  marked = new List(3 * nodeCount);
  causes = new List(3 * nodeCount + edgeCount);
  isMarked = zeros<u8>(4 * nodeCount);
}

/** Lists in `causes` the variables by which a reason gave this one a value, among those set before `place`. */
function listCauses(variable: i32, value: i32, reason: i32, place: i32): void {
  const subject = reason >> 3;
  const kind = reason & 7;
  causes.size = 0;
  if (kind == BY_CLAUSE) {
    for (let index = 0; index < clauseSize(subject); index++)
      causes.push(clauseLiteral(subject, index) >> 1);
  } else if (kind == BY_DIFFERENCE) {
    for (let plane = 0; plane <= PASSES; plane++) causes.push((subject << 2) + plane);
  } else if (kind == BY_PATH) {
    causes.push((subject << 2) + PASSES);
    for (let index = fanoutStart[subject]; index < fanoutStart[subject + 1]; index++) {
      if (inCone[fanout[index]]) causes.push((fanout[index] << 2) + PASSES);
    }
  } else {
    listGateCauses(variable, value, subject, kind, place);
  }
}

function listGateCauses(variable: i32, value: i32, gate: i32, plane: i32, place: i32): void {
  const kind = <i32>op[gate];
  const output = (gate << 2) + plane;
  causes.push(output);
  if (isAndOr(kind) && variable != output && value != deciding(kind)) return;
  const needsOne = isAndOr(kind) && variable == output && value == decided(kind);
  let earliest = place;
  for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
    const input = inputVariable(edge, plane);
    if (!needsOne) {
      causes.push(input);
    } else if (<i32>values[input] == deciding(kind) && placeOf(input) < earliest) {
      earliest = placeOf(input);
      causes.items[0] = input;
    }
  }
}

/** Whether a literal of the clause follows from others in it. */
function isImplied(variable: i32): bool {
  if (reasonOf(variable) == CHOSEN) return false;
  listCauses(variable, values[variable], reasonOf(variable), placeOf(variable));
  for (let index = 0; index < causes.size; index++) {
    const cause = causes.items[index];
    if (!isMarked[cause] && levelOf(cause) > FAULT_LEVEL) return false;
  }
  return true;
}

/** Fills `learned`, and returns the level to go back to. The lowest levels never change, so they are left out. */
export function analyse(): i32 {
  const level = levelStarts.size;
  const clashing = status.conflictVariable;
  listCauses(clashing, values[clashing] ^ 1, status.conflict, trail.size);
  causes.push(clashing);
  learned.size = 1;
  let pending = 0;
  for (let place = trail.size; ;) {
    for (let index = 0; index < causes.size; index++) {
      const cause = causes.items[index];
      if (isMarked[cause] || levelOf(cause) <= FAULT_LEVEL) continue;
      isMarked[cause] = 1;
      marked.push(cause);
      bump(cause);
      if (levelOf(cause) == level) pending++;
      else learned.push((cause << 1) + (values[cause] ^ 1));
    }
    status.work += causes.size;
    do place--;
    while (!isMarked[trail.items[place]]);
    const variable = trail.items[place];
    if (--pending == 0) {
      learned.items[0] = (variable << 1) + (values[variable] ^ 1);
      break;
    }
    listCauses(variable, values[variable], reasonOf(variable), place);
  }

  let kept = 1;
  let backLevel = FAULT_LEVEL;
  for (let index = 1; index < learned.size; index++) {
    const literal = learned.items[index];
    if (isImplied(literal >> 1)) continue;
    learned.items[kept] = literal;
    if (levelOf(literal >> 1) > backLevel) {
      backLevel = levelOf(literal >> 1);
      learned.items[kept] = learned.items[1];
      learned.items[1] = literal;
    }
    kept++;
  }
  learned.size = kept;
  while (marked.size > 0) isMarked[marked.pop()] = 0;
  decay();
  return backLevel;
}
