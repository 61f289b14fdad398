// The gates of a `Machine`, with faults put into some lanes. Values are masks by literal: the lanes
// in which it is true. A lane in which neither literal of a node is true holds X.

import { int, mask, setInt, setMask } from './arrays';

export let nodeCount: i32 = 0;
export let firstGate: i32 = 0;
export let firstSink: i32 = 0;
export let fanin: usize = 0;
export let readerStart: usize = 0;
export let readers: usize = 0;
// A gate with a faulty pin is a site, numbered from 1. By site: its node, and four masks of the
// lanes in which its first pin is forced to 1 and to 0, and then its second.
export let siteOf: usize = 0;
export let siteNodes: usize = 0;
let forced: usize = 0;
export let siteCount: i32 = 0;

/** Takes the addresses from the start of the table at address 0. */
export function attachAig(nodes: i32, gate: i32, sink: i32): void {
  nodeCount = nodes;
  firstGate = gate;
  firstSink = sink;
  fanin = int(0, 0);
  readerStart = int(0, 1);
  readers = int(0, 2);
  siteOf = int(0, 3);
  siteNodes = int(0, 4);
  forced = int(0, 5);
}

export function clearFaults(): void {
  for (; siteCount > 0; siteCount--) {
    setInt(siteOf, int(siteNodes, siteCount), 0);
    for (let index = 0; index < 4; index++) setMask(forced, 4 * siteCount + index, i32x4.splat(0));
  }
}

/** Puts a fault into one lane, or into all of them if that is negative. */
export function inject(from: i32, to: i32, literal: i32, lane: i32): void {
  for (let index = from; index < to; index++) {
    const pin = int(readers, index);
    if (int(siteOf, pin >> 1) == 0) {
      setInt(siteOf, pin >> 1, ++siteCount);
      setInt(siteNodes, siteCount, pin >> 1);
    }
    const slot = 4 * int(siteOf, pin >> 1) + 2 * (pin & 1) + (int(fanin, pin) ^ literal);
    if (lane < 0) setMask(forced, slot, i32x4.splat(-1));
    else flipLane(forced, slot, lane);
  }
}

export function flipLane(masks: usize, index: i32, lane: i32): void {
  const word = 4 * index + (lane >> 5);
  setInt(masks, word, int(masks, word) ^ (1 << (lane & 31)));
}

/** One of a site's four input masks, in the order of `forced`, with its faults applied. */
export function force(site: i32, index: i32, lanes: v128): v128 {
  const slot = 4 * site + index;
  return v128.or(v128.andnot(lanes, mask(forced, slot ^ 1)), mask(forced, slot));
}

/** Computes every gate and sink from the inputs and the state. */
export function sweep(values: usize, isFaulty: bool): void {
  const pins = fanin;
  const sites = siteOf;
  for (let node = firstGate, end = nodeCount; node < end; node++) {
    const a = int(pins, 2 * node);
    const b = int(pins, 2 * node + 1);
    let aTrue = mask(values, a);
    let aFalse = mask(values, a ^ 1);
    let bTrue = mask(values, b);
    let bFalse = mask(values, b ^ 1);
    const site = isFaulty ? int(sites, node) : 0;
    if (site != 0) {
      aTrue = inline.always(force(site, 0, aTrue));
      aFalse = inline.always(force(site, 1, aFalse));
      bTrue = inline.always(force(site, 2, bTrue));
      bFalse = inline.always(force(site, 3, bFalse));
    }
    setMask(values, 2 * node, v128.and(aTrue, bTrue));
    setMask(values, 2 * node + 1, v128.or(aFalse, bFalse));
  }
}
