import { Draft } from '../../circuit/draft';
import { groupBy, membersOf } from '../../base/groups';
import { firstAffected, type Network, Op } from '../../circuit/network';
import { type LineFault, placeOf, stuckAt, stuckValueOf } from '../../circuit/faults/fault';
import type { Aig } from '../../engines/simulate/aig';

/** Past this many nodes, a model costs more than it saves. */
const mostCopies = 3_000_000;

/** Time frames as one combinational network. A node has a copy for each delay, in cycles before the last, at which it matters. */
export interface FrameModel {
  readonly network: Network;
  readonly depth: number;
  /** For each control of the model: its delay, and the input of the AIG that it is, or -1. */
  readonly controls: readonly { readonly delay: number; readonly input: number }[];
  /** A fault in each copy of its line, the latest cycle first. */
  readonly sitesOf: (fault: LineFault) => { readonly delay: number; readonly fault: LineFault }[];
}

/**
 * The balanced model of Kim, Agrawal and Saluja, "Combinational Test Generation for Various Classes
 * of Acyclic Sequential Circuits": flops become wires, and a node that reaches the outputs through
 * different numbers of them is duplicated, back to the inputs. Every output has the same weight here,
 * so that a vector says in which cycle it detects. For an AIG without feedback; undefined if it is too large.
 */
export function balancedModel(aig: Aig): FrameModel | undefined {
  const ends = aig.observedOrder.subarray(0, aig.firstCapture - aig.firstSink);
  return frameModel(aig, ends, Infinity);
}

/**
 * A window of `frames` cycles from any state. The last cycle's POs and PPOs are observed, and X
 * sources are controllable.
 */
export function windowModel(aig: Aig, frames: number): FrameModel | undefined {
  return frameModel(aig, aig.observedOrder, frames - 1);
}

/** Whether any loop through unscanned flops leads to an output. */
export function hasFeedback(aig: Aig): boolean {
  const { fanin, nodeCount, firstState, firstGate, firstSink, firstCapture } = aig;
  const inputsOf = (node: number): number[] => {
    if (node >= firstGate) return [fanin[2 * node] >> 1, fanin[2 * node + 1] >> 1];
    return node >= firstState ? [node - firstState + firstCapture] : [];
  };
  const [isEntered, isLeft] = [0, 1].map(() => new Uint8Array(nodeCount));
  const pending = Array.from({ length: firstCapture - firstSink }, (_, index) => firstSink + index);
  for (let node; (node = pending.pop()) !== undefined;) {
    if (node < 0) isLeft[~node] = 1;
    else if (isEntered[node] && !isLeft[node]) return true;
    else if (!isEntered[node]) pending.push(~node, ...inputsOf(node));
    if (node >= 0) isEntered[node] = 1;
  }
  return false;
}

function frameModel(aig: Aig, ends: Int32Array, mostDelay: number): FrameModel | undefined {
  const { network, controlOrder, observedOrder, inputCount, stateCount } = aig;
  const { nodeCount, fanin, faninStart } = network;
  const [inputOf, captureOf] = [0, 1].map(() => new Int32Array(nodeCount).fill(-1));
  controlOrder.forEach((control, index) => {
    const node = network.controls[control];
    const sink = observedOrder.length - stateCount + index - inputCount;
    if (index < inputCount) inputOf[node] = index;
    else captureOf[node] = network.observed[observedOrder[sink]];
  });

  // Copies are numbered as they are asked for, and written in that order.
  const numbers = new Map<number, number>();
  const copyOf = (node: number, delay: number): number => {
    const key = delay * nodeCount + node;
    if (!numbers.has(key)) numbers.set(key, numbers.size);
    return numbers.get(key) as number;
  };
  const observed = Array.from(ends, (end) => copyOf(network.observed[end], 0));
  const draft = new Draft();
  const controls: { copy: number; delay: number; input: number }[] = [];
  const delays: number[] = [];
  for (const [key, copy] of numbers) {
    if (numbers.size > mostCopies) return undefined;
    const node = key % nodeCount;
    const delay = (key - node) / nodeCount;
    let op: Op = network.op[node];
    if (captureOf[node] >= 0 && delay < mostDelay) {
      op = Op.And;
      draft.fanin.push(copyOf(captureOf[node], delay + 1));
    }
    if (op === Op.Unknown && mostDelay < Infinity) op = Op.Control;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
      draft.fanin.push(copyOf(fanin[edge], delay));
    draft.finishNode(op);
    delays.push(delay);
    if (network.weight[node]) draft.weighted.push(copy);
    if (op === Op.Control) controls.push({ copy, delay, input: inputOf[node] });
  }
  const model = draft.finish(draft.levelOrder(), {
    controls: controls.map(({ copy }) => copy),
    observed,
    blindSpots: [],
    flopCount: 0,
    constraint: -1,
  });
  const copies = groupBy(
    Int32Array.from(numbers.keys(), (key) => key % nodeCount),
    nodeCount,
  );
  return {
    network: model.network,
    depth: delays.reduce((most, delay) => Math.max(most, delay), 0),
    controls,
    sitesOf: (fault) => {
      const line = placeOf(fault);
      const node = firstAffected(network, line);
      const lineIn = (copy: number): number =>
        line === node
          ? model.nodeOf[copy]
          : model.lineOfEdge[draft.faninStart[copy] + line - nodeCount - faninStart[node]];
      return Array.from(membersOf(copies, node), (copy) => ({
        delay: delays[copy],
        fault: stuckAt(lineIn(copy), stuckValueOf(fault)),
      })).sort((a, b) => a.delay - b.delay);
    },
  };
}
