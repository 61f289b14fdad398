// A gate is examined whenever an input gets its value. Reading all its inputs each time would take
// the square of their number, so a wide gate goes on from where it stopped.
import { deciding, edgeCount, faninStart, isAndOr, noInts, zeros } from './graph';
import { inputVariable, OPEN, status, values } from './trail';

/** From this many inputs on, a gate's share of `scans` has room for a scan in each of two planes. */
export const leastWide: i32 = 16;

/** The inputs before `next` have values that do not decide the gate, but for the one at `open`. */
@unmanaged
export class Scan {
  /** A scan holds only until values are taken back. */
  backtracks: i64 = 0;
  next: i32 = 0;
  /** An edge, or -1. */
  open: i32 = 0;
  /** Of the values that have been passed. */
  parity: i32 = 0;
}

/** One word for each edge. */
let scans = noInts;

export function allocateScans(): void {
  scans = zeros<i32>(edgeCount);
}

/** Brings a wide gate's scan up to the first input that decides it, or to the second open one. */
export function scanInputs(gate: i32, kind: i32, plane: i32): Scan {
  const first = faninStart[gate];
  const scan = changetype<Scan>(changetype<usize>(scans) + 4 * <usize>(first + 8 * plane));
  const stopper = isAndOr(kind) ? deciding(kind) : -1;
  const isCurrent = scan.backtracks == status.backtracks;
  const arrived = isCurrent && scan.open >= 0 ? <i32>values[inputVariable(scan.open, plane)] : OPEN;
  if (!isCurrent) {
    scan.backtracks = status.backtracks;
    scan.next = first;
    scan.open = -1;
    scan.parity = 0;
  } else if (arrived != OPEN) {
    // The parity of an AND or an OR is never used, so its scan may step back.
    if (arrived == stopper) scan.next = scan.open;
    scan.parity ^= arrived;
    scan.open = -1;
  }
  for (; scan.next < faninStart[gate + 1]; scan.next++) {
    const value = <i32>values[inputVariable(scan.next, plane)];
    if (value == stopper || (value == OPEN && scan.open >= 0)) break;
    if (value == OPEN) scan.open = scan.next;
    else scan.parity ^= value;
  }
  return scan;
}
