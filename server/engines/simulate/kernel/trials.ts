// 128 different sequences at once, in the fault-free machine and in one faulty machine.
// `../trials.ts` lays out the memory.

import { int, mask, setMask } from './arrays';
import { firstGate, firstSink, nodeCount, siteCount, sweep } from './aig';

let stateCount: i32 = 0;
// Masks by literal, and by literal of the state: first of the fault-free machine, then of the faulty.
let values: usize = 0;
let states: usize = 0;
// The lanes that take this cycle, those that have detected the fault, and those in which drivers have fought.
let flags: usize = 0;

/** Takes its addresses from the table at address 0, after those of the AIG. */
export function attachTrials(flops: i32): void {
  stateCount = flops;
  values = int(0, 6);
  states = int(0, 7);
  flags = int(0, 8);
}

function clock(own: usize, state: usize, taking: v128): void {
  const captures = 2 * (nodeCount - 1 - stateCount);
  for (let index = 0; index < 2 * stateCount; index++)
    setMask(state, index, v128.bitselect(mask(own, captures + index), mask(state, index), taking));
}

/** One cycle. `inputs` has a mask for each input, of the lanes in which it is 1. */
export function stepTrials(inputs: usize): void {
  const firstState = firstGate - stateCount;
  const faulty = values + 32 * nodeCount;
  const taking = mask(flags, 0);
  setMask(values, 0, i32x4.splat(-1));
  for (let node = 2; node < firstState; node++) {
    setMask(values, 2 * node, mask(inputs, node - 2));
    setMask(values, 2 * node + 1, v128.not(mask(inputs, node - 2)));
  }
  for (let index = 0; index < 2 * stateCount; index++)
    setMask(values, 2 * firstState + index, mask(states, index));
  inline.always(sweep(values, false));
  clock(values, states, taking);
  setMask(flags, 2, v128.or(mask(flags, 2), v128.and(taking, mask(values, 2 * nodeCount - 1))));
  if (siteCount == 0) return;

  for (let literal = 0; literal < 2 * firstState; literal++)
    setMask(faulty, literal, mask(values, literal));
  for (let index = 0; index < 2 * stateCount; index++)
    setMask(faulty, 2 * firstState + index, mask(states, 2 * stateCount + index));
  inline.always(sweep(faulty, true));
  clock(faulty, states + 32 * stateCount, taking);
  let shown = i32x4.splat(0);
  for (let literal = 2 * firstSink; literal < 2 * (nodeCount - 1 - stateCount); literal++)
    shown = v128.or(shown, v128.and(mask(values, literal), mask(faulty, literal ^ 1)));
  setMask(flags, 1, v128.or(mask(flags, 1), v128.and(shown, v128.andnot(taking, mask(flags, 2)))));
}
