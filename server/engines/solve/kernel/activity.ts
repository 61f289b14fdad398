// The variables that took part in recent conflicts, in a heap by how much (VSIDS).
import { List, noList } from './containers';
import { nodeCount, noInts, zeros } from './graph';
import { OPEN, values } from './trail';

let activity = changetype<StaticArray<f32>>(0);
let heap = noList;
/** By variable: its place in the heap plus one, or 0. */
let slot = noInts;
let bumped = noList;
let increment: f32 = 1;

export function allocateActivity(): void {
  activity = zeros<f32>(4 * nodeCount);
  slot = zeros<i32>(4 * nodeCount);
  heap = new List(3 * nodeCount);
  bumped = new List(3 * nodeCount);
}

function put(variable: i32, place: i32): void {
  heap.items[place] = variable;
  slot[variable] = place + 1;
}

function raise(variable: i32): void {
  let place = slot[variable] == 0 ? heap.size++ : slot[variable] - 1;
  while (place > 0 && activity[heap.items[(place - 1) >> 1]] < activity[variable]) {
    put(heap.items[(place - 1) >> 1], place);
    place = (place - 1) >> 1;
  }
  put(variable, place);
}

export function bump(variable: i32): void {
  if (activity[variable] == 0) bumped.push(variable);
  activity[variable] += increment;
  raise(variable);
}

export function decay(): void {
  increment *= 1.08;
  if (increment < 1e30) return;
  for (let index = 0; index < bumped.size; index++) {
    activity[bumped.items[index]] = max<f32>(activity[bumped.items[index]] * 1e-30, 1e-30);
  }
  increment *= 1e-30;
}

/** Offers a variable again that is about to lose its value. */
export function reconsider(variable: i32): void {
  if (activity[variable] > 0 && slot[variable] == 0) raise(variable);
}

/** The most active variable without a value, or -1. */
export function mostActive(): i32 {
  while (heap.size > 0) {
    const top = heap.items[0];
    const last = heap.pop();
    let place = 0;
    for (let child = 1; child < heap.size; child = 2 * place + 1) {
      if (child + 1 < heap.size && activity[heap.items[child + 1]] > activity[heap.items[child]])
        child++;
      if (activity[heap.items[child]] <= activity[last]) break;
      put(heap.items[child], place);
      place = child;
    }
    put(last, place);
    slot[top] = 0;
    if (values[top] == OPEN) return top;
  }
  return -1;
}

export function forgetActivity(): void {
  while (bumped.size > 0) {
    const variable = bumped.pop();
    activity[variable] = 0;
    slot[variable] = 0;
  }
  heap.size = 0;
  increment = 1;
}
