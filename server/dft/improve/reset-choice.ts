/**
 * Chooses partial resets after Xiang, Gu and Xu. Sequential SCOAP stands in for their conflict
 * measure, and fault simulation picks among the best candidates.
 */

import type { AtpgTask } from '../../atpg/combinational/task';
import { type StateBias, stateBias } from '../../atpg/states/state-bias';
import type { Monitor } from '../../base/monitor';
import { randomWords } from '../../base/random';
import { placeOf, stuckValueOf, Verdict } from '../../circuit/faults/fault';
import {
  firstAffected,
  isGateOp,
  type Network,
  Op,
  piCount,
  ppiOf,
  sourceOf,
} from '../../circuit/network';
import { type Scoap, sequentialScoap } from '../../circuit/testability/scoap';
import { Aig } from '../../engines/simulate/aig';
import { SequenceSimulator } from '../../engines/simulate/sequence-simulator';
import { type Pairing, type Reset, ResetPairing } from './reset-pairing';
import { type Trial, TrialNetwork } from './trial-network';

export interface ResetPlan {
  /** A reset without a pairing is fired by the enable alone. */
  readonly resets: readonly (Reset & { readonly pairing?: Pairing })[];
  /** The nodes on each exclusive-OR tree. */
  readonly trees: readonly (readonly number[])[];
}

export interface ResetSearch {
  readonly task: AtpgTask;
  /** The resets that can be built. */
  readonly possible: readonly Reset[];
  /** The PIs that may drive the resets. If there are none, the enable fires all resets at once. */
  readonly inputs: readonly number[];
  readonly observable: readonly number[];
  readonly resetCount: number;
  readonly pointCount: number;
  readonly seed: number;
}

const costCap = 50;
const mostMeasured = 16;
const mostSimulated = 4;
const cycles = 248;
/** A budget larger than this is spent on several picks in each round. */
const mostRounds = 50;
const pointsPerTree = 100;
/** The share of the faults before a gate that are taken to get through it. */
const fading = 0.8;

/** Above this bias, a flop is hard to give its other value. */
export const biasThreshold = (flopCount: number): number => (flopCount > 20 ? 0.9 : 0.4);

/**
 * Ranks the resets to values that flops seldom or never take, hardest first. If there are none,
 * every reset is a candidate.
 */
export function resetCandidates(
  possible: readonly Reset[],
  { bias, staysUnknown }: StateBias,
): Reset[] {
  const rarity = ({ flop, level }: Reset): number =>
    staysUnknown[flop] ? 1 : level ? -bias[flop] : bias[flop];
  const ranked = possible
    .filter((reset) => rarity(reset) >= 0)
    .sort((a, b) => rarity(b) - rarity(a));
  const hard = ranked.filter((reset) => rarity(reset) > biasThreshold(bias.length));
  return hard.length > 0 ? hard : ranked.length > 0 ? ranked : [...possible];
}

function built(original: Network, { resets, trees }: ResetPlan): Trial {
  const draft = new TrialNetwork(original);
  const enable = draft.addInput();
  for (const { flop, level, pairing } of resets)
    draft.forceCapture(
      flop,
      pairing ? draft.gate(Op.And, enable, original.controls[pairing.input]) : enable,
      level,
    );
  for (const tree of trees) if (tree.length > 0) draft.addOutput(draft.gate(Op.Xor, ...tree));
  return draft.finish();
}

class Search {
  plan: ResetPlan = { resets: [], trees: [] };
  /** The faults that no simulation has detected. The enable can stay 0, so what was detected once stays detectable. */
  private open: Int32Array;
  private readonly randomWord: () => number;
  private readonly network: Network;

  constructor(
    private readonly given: ResetSearch,
    private readonly kernel: WebAssembly.Module,
  ) {
    const { network, targets, verdicts } = given.task;
    this.network = network;
    this.randomWord = randomWords(given.seed);
    this.open = targets.filter((_, faultClass) => verdicts[faultClass] <= Verdict.Detected);
  }

  addResets(count: number, pairing: ResetPairing | undefined): void {
    const { network, plan, given } = this;
    const { trial, vectors } = this.startRound();
    const taken = new Set(plan.resets.map(({ flop }) => flop));
    const candidates = resetCandidates(
      given.possible.filter(({ flop }) => !taken.has(flop)),
      stateBias(trial.network, this.randomWord()),
    );
    const before = sequentialScoap(trial.network);
    const costOfReset = ({ control }: Scoap, { nodeOf }: Trial, { flop, level }: Reset): number =>
      control[2 * nodeOf[ppiOf(network, flop)] + level];
    const gates = network.op.reduce((sum, op) => sum + Number(isGateOp(op)), 0);
    const weight = (40 * gates) / network.flopCount;
    const gainOf = (reset: Reset): number => {
      const tried = built(network, { ...plan, resets: [...plan.resets, reset] });
      const after = sequentialScoap(tried.network);
      const eased = candidates.filter(
        (other) => costOfReset(after, tried, other) < costOfReset(before, trial, other),
      );
      return eased.length * weight - this.costOf(tried, after);
    };
    const paired = (reset: Reset): ResetPlan['resets'][number] => ({
      ...reset,
      pairing: pairing?.best(reset),
    });
    const measured = best(
      candidates.slice(0, count * mostMeasured),
      gainOf,
      count + mostSimulated - 1,
    );
    const detectionsWith = (reset: Reset): number =>
      this.detected(built(network, { ...plan, resets: [...plan.resets, paired(reset)] }), vectors)
        .size;
    for (const reset of best(measured, detectionsWith, count)) {
      if (taken.size === taken.add(reset.flop).size) continue;
      const made = paired(reset);
      if (made.pairing) pairing?.take(reset, made.pairing.input);
      this.plan = { ...this.plan, resets: [...this.plan.resets, made] };
    }
  }

  /** Returns false if no line is left to observe. */
  addPoints(count: number, treeCount: number): boolean {
    const { network, plan, given } = this;
    const { trial, vectors } = this.startRound();
    const taken = new Set(plan.trees.flat());
    const { settles } = stateBias(trial.network, this.randomWord());
    const behind = new Float64Array(network.nodeCount);
    for (const fault of this.open) behind[firstAffected(network, placeOf(fault))]++;
    for (let edge = 0; edge < network.fanin.length; edge++) {
      const from = network.fanin[edge];
      const branches = network.fanoutStart[from + 1] - network.fanoutStart[from];
      behind[network.reader[edge]] += (fading * behind[from]) / branches;
    }
    // Only nodes that settle are observed, since one X would mask a whole XOR tree.
    const lines = given.observable.filter(
      (node) => !taken.has(node) && settles(trial.nodeOf[node]),
    );
    const withPoint = ({ resets, trees }: ResetPlan, node: number): ResetPlan => ({
      resets,
      trees: Array.from({ length: treeCount }, (_, tree) => [
        ...(trees[tree] ?? []),
        ...(tree === trees.flat().length % treeCount ? [node] : []),
      ]),
    });
    const gainOf = (node: number): number => {
      const tried = built(network, withPoint(plan, node));
      return -this.costOf(tried, sequentialScoap(tried.network));
    };
    const likely = best(lines, (node) => behind[node], count + 2 * mostMeasured);
    const detectionsWith = (node: number): number =>
      this.detected(built(network, withPoint(plan, node)), vectors).size;
    for (const node of best(best(likely, gainOf, count + 3 * mostSimulated), detectionsWith, count))
      this.plan = withPoint(this.plan, node);
    return lines.length > 0;
  }

  /** Drops the faults that fresh vectors detect under the plan so far. */
  private startRound(): { trial: Trial; vectors: Uint8Array[] } {
    const trial = built(this.network, this.plan);
    const vectors = Array.from({ length: cycles }, () =>
      new Uint8Array(piCount(trial.network)).map(() => this.randomWord() & 1),
    );
    const found = this.detected(trial, vectors);
    this.open = this.open.filter((_, index) => !found.has(index));
    return { trial, vectors };
  }

  private detected({ network, moved }: Trial, vectors: readonly Uint8Array[]): Set<number> {
    const aig = new Aig(network, new Uint8Array(network.flopCount));
    const simulator = new SequenceSimulator(this.kernel, aig, moved(this.open));
    const { detections } = simulator.run(simulator.powerUp([...this.open.keys()]), vectors);
    return new Set(detections.map(({ fault }) => fault));
  }

  private costOf({ network, moved }: Trial, { control, observe }: Scoap): number {
    return moved(this.open).reduce((sum, fault) => {
      const line = placeOf(fault);
      const activation = control[2 * sourceOf(network, line) + (stuckValueOf(fault) ^ 1)];
      return sum + Math.min(costCap, activation + observe[firstAffected(network, line)]);
    }, 0);
  }
}

/** Returns the `count` best items. The earlier item wins a tie. */
function best<Item>(items: readonly Item[], score: (item: Item) => number, count: number): Item[] {
  return items
    .map((item) => ({ item, value: score(item) }))
    .sort((a, b) => b.value - a.value)
    .slice(0, count)
    .map(({ item }) => item);
}

export function chooseResets(
  given: ResetSearch,
  kernel: WebAssembly.Module,
  monitor: Monitor,
): ResetPlan {
  const { task, inputs, resetCount, pointCount } = given;
  const search = new Search(given, kernel);
  const pairing = inputs.length > 0 ? new ResetPairing(task.network, inputs) : undefined;
  const pointsSoFar = (): number => search.plan.trees.flat().length;
  const goesOn = (): boolean => {
    const decided = search.plan.resets.length + pointsSoFar();
    monitor.report({ decided, total: resetCount + pointCount, tests: 0 });
    return !monitor.shouldStop();
  };
  const batch = (total: number, done: number): number =>
    Math.min(total - done, Math.ceil(total / mostRounds));
  while (search.plan.resets.length < resetCount && goesOn())
    search.addResets(batch(resetCount, search.plan.resets.length), pairing);
  const treeCount = Math.min(pointCount, 4, 2 + Math.floor(pointCount / (2 * pointsPerTree)));
  while (pointsSoFar() < pointCount && goesOn())
    if (!search.addPoints(batch(pointCount, pointsSoFar()), treeCount)) break;
  return { ...search.plan, trees: search.plan.trees.filter(({ length }) => length > 0) };
}
