// The clauses learned while deciding one fault, each watched by its first two literals.
import { List, noList } from './containers';
import { nodeCount, noInts, zeros } from './graph';
import { BY_CLAUSE, imply, status, values } from './trail';

const room: i32 = 1 << 20;
// A clause is its size, the next clause in each of its two watch lists, and then its literals.
const NEXT: i32 = 1;
const LITERALS: i32 = 3;

let store = noList;
/** By literal: the first clause that watches it, or 0. */
let watchers = noInts;

export function allocateClauses(): void {
  store = new List(room);
  store.size = 1;
  watchers = zeros<i32>(8 * nodeCount);
}

export function hasClauses(): bool {
  return store.size > 1;
}

export function hasRoomFor(size: i32): bool {
  return store.size + LITERALS + size <= room;
}

export function clauseSize(clause: i32): i32 {
  return store.items[clause];
}

export function clauseLiteral(clause: i32, index: i32): i32 {
  return store.items[clause + LITERALS + index];
}

function watch(clause: i32, side: i32): void {
  const literal = clauseLiteral(clause, side);
  store.items[clause + NEXT + side] = watchers[literal];
  watchers[literal] = clause;
}

/** Takes two or more literals, and returns the reason that the clause gives. */
export function addClause(literals: List): i32 {
  const clause = store.size;
  store.push(literals.size);
  store.size += 2;
  for (let index = 0; index < literals.size; index++) store.push(literals.items[index]);
  watch(clause, 0);
  watch(clause, 1);
  return (clause << 3) + BY_CLAUSE;
}

export function forgetClauses(): void {
  for (let clause = 1; clause < store.size; clause += LITERALS + clauseSize(clause)) {
    watchers[clauseLiteral(clause, 0)] = 0;
    watchers[clauseLiteral(clause, 1)] = 0;
  }
  store.size = 1;
}

export function propagateClauses(variable: i32, value: i32): void {
  const items = store.items;
  const falsified = (variable << 1) + (value ^ 1);
  let clause = watchers[falsified];
  watchers[falsified] = 0;
  while (clause != 0) {
    const side = <i32>(clauseLiteral(clause, 1) == falsified);
    const next = items[clause + NEXT + side];
    const other = clauseLiteral(clause, side ^ 1);
    if (<i32>values[other >> 1] != (other & 1)) {
      const end = clause + LITERALS + items[clause];
      let at = clause + LITERALS + 2;
      while (at < end && <i32>values[items[at] >> 1] == ((items[at] & 1) ^ 1)) at++;
      if (at < end) {
        items[clause + LITERALS + side] = items[at];
        items[at] = falsified;
      } else {
        imply(other >> 1, other & 1, (clause << 3) + BY_CLAUSE);
      }
    }
    watch(clause, side);
    clause = next;
    status.work++;
  }
}
