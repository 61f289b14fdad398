import { InputError } from '../../base/errors';
import { grouped } from '../../base/wording';
import { evaluateNode, type Network, Op, ppiOf, ppoOf } from '../../circuit/network';
import { NodeQueue } from '../../circuit/node-queue';
import { X } from '../../netlist/logic';
import { compile } from './compiled';

export const logicMethods = ['event', 'compiled'] as const;
export type LogicMethod = (typeof logicMethods)[number];

export const longestDelay = 1000;
/** Pulses can double at each level of reconvergent logic. */
const mostChanges = 4_000_000;

/** New values for some source nodes. The other ports stay as they were, and the other flops are clocked. */
export type Assignment = ReadonlyMap<number, number>;

export interface LogicOptions {
  readonly method: LogicMethod;
  readonly vectors: readonly Assignment[];
  /** At `2 * node + value`: how long the node takes to reach that value. */
  readonly delays: Int32Array;
  /** A gate swallows pulses that are shorter than its delay. */
  readonly isInertial: boolean;
}

/** Every change of a node's value, in order of time. All nodes start at X. */
export interface History {
  readonly nodes: Int32Array;
  readonly times: Int32Array;
  readonly values: Uint8Array;
  /** When each vector is applied, and last when the run ends. A vector waits until the one before has settled. */
  readonly starts: readonly number[];
}

class Recorder {
  readonly values: Uint8Array;
  readonly log = { nodes: [] as number[], times: [] as number[], values: [] as number[] };

  constructor(nodeCount: number) {
    this.values = new Uint8Array(nodeCount).fill(X);
  }

  /** False if the node has that value already. */
  set(node: number, value: number, time: number): boolean {
    if (this.values[node] === value) return false;
    this.values[node] = value;
    this.log.times.push(time);
    this.log.values.push(value);
    if (this.log.nodes.push(node) > mostChanges)
      throw new InputError(
        `These vectors make more than ${grouped(mostChanges)} changes, so the simulation was given up. Try fewer, or inertial delays.`,
      );
    return true;
  }
}

/** Applies one vector at time `start`, and returns the time from which the next may follow. */
type Settle = (sources: Assignment, start: number) => number;

export function simulateLogic(network: Network, options: LogicOptions): History {
  const recorder = new Recorder(network.nodeCount);
  const settle =
    options.method === 'event'
      ? eventDriven(network, options, recorder)
      : compiled(network, recorder);
  const starts = [0];
  for (const vector of options.vectors) {
    const sources = new Map<number, number>();
    for (let flop = 0; flop < network.flopCount; flop++)
      sources.set(ppiOf(network, flop), recorder.values[ppoOf(network, flop)]);
    vector.forEach((value, node) => sources.set(node, value));
    starts.push(settle(sources, starts[starts.length - 1]));
  }
  const { nodes, times, values } = recorder.log;
  return {
    nodes: Int32Array.from(nodes),
    times: Int32Array.from(times),
    values: Uint8Array.from(values),
    starts,
  };
}

function compiled(network: Network, recorder: Recorder): Settle {
  const run = compile(network);
  const values = recorder.values.slice();
  return (sources, start) => {
    sources.forEach((value, node) => (values[node] = value));
    run(values);
    values.forEach((value, node) => recorder.set(node, value, start));
    return start + 1;
  };
}

/**
 * Event-driven simulation evaluates only gates with a changed input. Their events wait on a timing
 * wheel.
 */
function eventDriven(
  network: Network,
  { delays, isInertial }: LogicOptions,
  recorder: Recorder,
): Settle {
  const { nodeCount, op, fanin, faninStart, fanout, fanoutStart } = network;
  const { values } = recorder;
  const wheel = Array.from({ length: longestDelay + 1 }, (): number[] => []);
  /** By node: the changes to come, earliest first. A cancelled one leaves its slot on the wheel idle. */
  const pending = new Map<number, { time: number; value: number }[]>();
  const active = new NodeQueue(nodeCount);
  for (let node = 0; node < nodeCount; node++) if (op[node] < Op.Control) active.add(node);

  const change = (node: number, value: number, time: number): void => {
    if (!recorder.set(node, value, time)) return;
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) active.add(fanout[at]);
  };
  const schedule = (node: number, value: number, now: number): void => {
    const [fall, rise] = [delays[2 * node], delays[2 * node + 1]];
    if (rise + fall === 0) return change(node, value, now);
    const time = now + (value === X ? Math.min(rise, fall) : value ? rise : fall);
    const changes = pending.get(node) ?? [];
    if ((changes.at(-1)?.value ?? values[node]) === value) return;
    while (changes.length > 0 && (isInertial || changes[changes.length - 1].time >= time))
      changes.pop();
    if ((changes.at(-1)?.value ?? values[node]) !== value) {
      changes.push({ time, value });
      wheel[time % wheel.length].push(node);
    }
    if (changes.length > 0) pending.set(node, changes);
    else pending.delete(node);
  };

  return (sources, start) => {
    sources.forEach((value, node) => change(node, value, start));
    let time = start;
    for (; time === start || pending.size > 0; time++) {
      for (const node of wheel[time % wheel.length].splice(0)) {
        const changes = pending.get(node);
        if (changes?.[0].time !== time) continue;
        change(node, changes[0].value, time);
        changes.shift();
        if (changes.length === 0) pending.delete(node);
      }
      // Gates are evaluated in level order, so that the zero-delay parts of one cell make no pulse.
      while (!active.isEmpty) {
        const node = active.take();
        schedule(
          node,
          evaluateNode(op[node], fanin, faninStart[node], faninStart[node + 1], values),
          time,
        );
      }
    }
    return time + 1;
  };
}
