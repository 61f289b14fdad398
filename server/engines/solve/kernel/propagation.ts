// The gates are the constraints, so no clauses are ever written for them.
import { propagateClauses, hasClauses } from './clauses';
import { root } from './cone';
import {
  ALONE,
  decided,
  deciding,
  fanin,
  faninStart,
  fanout,
  fanoutStart,
  isAndOr,
  isGate,
  isObserved,
  op,
  reaches,
  readers,
  WIDE,
} from './graph';
import {
  BY_DIFFERENCE,
  BY_PATH,
  FAULTY,
  GOOD,
  imply,
  inCone,
  inputVariable,
  levelStarts,
  OPEN,
  PASSES,
  reasonOf,
  status,
  TEST_LEVEL,
  trail,
  values,
} from './trail';
import { leastWide, scanInputs } from './wide-gates';

/** Implies all that a gate can, forwards and backwards. */
function examineGate(gate: i32, kind: i32, plane: i32): void {
  const output = (gate << 2) + plane;
  const reason = (gate << 3) + plane;
  let first = faninStart[gate];
  const end = faninStart[gate + 1];
  const result = <i32>values[output];
  if (isAndOr(kind) && result == (decided(kind) ^ 1)) {
    for (let edge = first; edge < end; edge++)
      imply(inputVariable(edge, plane), deciding(kind) ^ 1, reason);
    return;
  }
  let open = -1;
  let parity = kind & 1;
  if (end - first >= leastWide) {
    const scan = scanInputs(gate, kind, plane);
    if (scan.open >= 0) {
      if (result == OPEN) return;
      open = inputVariable(scan.open, plane);
    }
    first = scan.next;
    parity ^= scan.parity;
  }
  for (let edge = first; edge < end; edge++) {
    const input = inputVariable(edge, plane);
    const value = <i32>values[input];
    if (value == OPEN) {
      // A deciding input further on implies the output when its own turn comes.
      if (open >= 0 || result == OPEN) return;
      open = input;
    } else if (isAndOr(kind) && value == deciding(kind)) {
      imply(output, decided(kind), reason);
      return;
    }
    parity ^= value & 1;
  }
  if (open < 0) imply(output, isAndOr(kind) ? decided(kind) ^ 1 : parity, reason);
  else imply(open, isAndOr(kind) ? deciding(kind) : parity ^ result, reason);
}

/** The hot path: nearly all of a search's time is spent simulating its choices forwards. */
function goodInputArrives(gate: i32, kind: i32, value: i32, other: i32): void {
  let variable = gate << 2;
  let result = value ^ (kind & 1);
  if (other != ALONE && value != deciding(kind)) {
    if (other == WIDE) {
      if (!isAndOr(kind) || <i32>values[variable] != result) examineGate(gate, kind, GOOD);
      return;
    }
    const otherValue = <i32>values[other << 2];
    if (otherValue != value) {
      if (otherValue != OPEN || <i32>values[variable] != (result ^ 1)) return;
      variable = other << 2;
      result = value ^ 1;
    }
  }
  inline.always(imply(variable, result, gate << 3));
}

function faultyInputArrives(gate: i32, kind: i32, value: i32): void {
  const output = (gate << 2) + FAULTY;
  if (value == deciding(kind)) imply(output, decided(kind), (gate << 3) + FAULTY);
  else if (!isAndOr(kind) || <i32>values[output] != (decided(kind) ^ 1))
    examineGate(gate, kind, FAULTY);
}

/** Where the effect passes, the good and faulty values differ. */
function examineDifference(node: i32): void {
  const reason = (node << 3) + BY_DIFFERENCE;
  const good = <i32>values[node << 2];
  const faulty = <i32>values[(node << 2) + FAULTY];
  if (good != OPEN && good == faulty) {
    imply((node << 2) + PASSES, 0, reason);
  } else if (values[(node << 2) + PASSES] == 1) {
    if (good != OPEN) imply((node << 2) + FAULTY, good ^ 1, reason);
    else if (faulty != OPEN) imply(node << 2, faulty ^ 1, reason);
  }
}

/** Where the effect passes, it is observed or passes on through a reader. */
function examinePath(node: i32): void {
  if (isObserved[node] || values[(node << 2) + PASSES] == 0) return;
  let open = -1;
  for (let index = fanoutStart[node]; index < fanoutStart[node + 1]; index++) {
    const next = fanout[index];
    const value = values[(next << 2) + PASSES];
    if (!inCone[next] || value == 0 || next == open) continue;
    if (value == 1 || open >= 0) return;
    open = next;
  }
  const reason = (node << 3) + BY_PATH;
  if (open < 0) imply((node << 2) + PASSES, 0, reason);
  else if (values[(node << 2) + PASSES] == 1) imply((open << 2) + PASSES, 1, reason);
}

function examineOwnGate(variable: i32): void {
  const node = variable >> 2;
  const plane = variable & 3;
  if (reasonOf(variable) == (node << 3) + plane || plane == PASSES) return;
  if (isGate(op[node]) && (plane == GOOD || node != root)) examineGate(node, op[node], plane);
}

/** False on a conflict, which `status` then holds. */
export function propagate(): bool {
  const wanted = levelStarts.size > TEST_LEVEL ? status.outputGroups : -1;
  let work = 0;
  while (status.propagated < trail.size && status.conflictVariable < 0) {
    // Implying backwards is cheap and finds most conflicts, so all of it comes before each step forwards.
    if (status.examined < trail.size) {
      const fresh = trail.items[status.examined++];
      inline.always(examineOwnGate(fresh));
      continue;
    }
    const variable = trail.items[status.propagated++];
    const node = variable >> 2;
    const plane = variable & 3;
    const value = <i32>values[variable];
    if (hasClauses()) propagateClauses(variable, value);
    if (plane == PASSES) {
      if (value == 1) {
        examineDifference(node);
        examinePath(node);
      } else {
        for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
          if (inCone[fanin[edge]]) examinePath(fanin[edge]);
        }
      }
      work += 2;
      continue;
    }
    const isShared = !inCone[node];
    if (!isShared) examineDifference(node);
    const end = fanoutStart[node + 1];
    let index = fanoutStart[node];
    work += 1 + end - index;
    for (; index < end; index++) {
      const entry = readers[2 * index];
      const gate = entry >> 3;
      if (!(reaches[gate] & wanted)) continue;
      if (plane == GOOD)
        inline.always(goodInputArrives(gate, entry & 7, value, readers[2 * index + 1]));
      if (inCone[gate] && (plane == FAULTY || isShared) && gate != root)
        faultyInputArrives(gate, entry & 7, value);
    }
  }
  status.work += work;
  return status.conflictVariable < 0;
}
