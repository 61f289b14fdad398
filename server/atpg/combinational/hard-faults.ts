// The faults that the circuit solver gave up on are tried again in passes of growing effort. Each
// pass starts with the cheapest means, so that coverage rises as fast as it can.

import { lookUp } from '../../base/groups';
import { placeOf, statusOf, Verdict } from '../../circuit/faults/fault';
import { firstAffected, partsOf } from '../../circuit/network';
import { blockSize } from '../../engines/simulate/fault-simulator';
import { supportOf } from './enumeration';
import type { PatternGenerator } from './pattern-generator';
import type { WorkerContext, WorkerPool } from './worker-context';

/** The abort limit of the first pass, in conflicts, and how much it grows from pass to pass. */
export const firstAbortLimit = 100;
const growth = 8;
/** These are fixed, so that the thread count changes no result. */
const itemsAtOnce = 8;
const faultsPerSolver = 24;
const blocksPerMutation = 4;
const mostParents = 256;
const blocksPerEnumeration = 2048;
/** A block of a count takes about as long as one conflict of a hard search, and a mutated one this many. */
const conflictsPerMutatedBlock = 3;

export interface SearchBounds {
  /** The most conflicts for one fault. */
  readonly abortLimit?: number;
  /** The most conflicts for all hard faults together. */
  readonly conflictsInAll?: number;
}

export class HardFaults {
  private spent = 0;

  constructor(
    private readonly generator: PatternGenerator,
    private readonly context: WorkerContext,
    private readonly pool: WorkerPool,
    private readonly bounds: SearchBounds,
  ) {}

  get isOver(): boolean {
    return this.spent >= (this.bounds.conflictsInAll ?? Infinity) || this.context.shouldStop();
  }

  private get canGoOn(): boolean {
    return this.generator.open.length > 0 && !this.isOver;
  }

  spend(conflicts: number): void {
    this.spent += conflicts;
  }

  /** Works on the generator's open faults, until none is left or a bound is met. */
  decide(): void {
    const { abortLimit = Infinity } = this.bounds;
    let conflicts = Math.min(firstAbortLimit, abortLimit);
    for (this.mutate(conflicts); this.canGoOn && conflicts < abortLimit;) {
      conflicts = Math.min(growth * conflicts, abortLimit);
      if (!this.enumerate(conflicts)) this.searchEach(conflicts);
      this.mutate(conflicts);
    }
  }

  /** Mutates earlier tests for as long as a detection costs less than a search of this many conflicts. */
  mutate(conflicts: number): void {
    const { generator } = this;
    const cost = itemsAtOnce * blocksPerMutation * conflictsPerMutatedBlock;
    // A dry spell may last longer the more faults there are to gain from luck.
    const patience = (): number => conflicts * Math.min(4, generator.open.length / 16);
    for (let credit = patience(); credit > cost / 2 && this.canGoOn; this.spend(cost)) {
      const parents = generator.patterns.slice(-mostParents);
      const items = Array.from({ length: itemsAtOnce }, () => ({
        open: generator.open,
        parents,
        blocks: blocksPerMutation,
        seed: generator.nextSeed(),
      }));
      const gain = generator.adopt(this.pool(this.context, 'mutate', items).flat());
      credit = Math.min(credit + gain * conflicts, patience()) - cost;
    }
  }

  /** Decides all open faults by trying every pattern, if that costs less than the next passes would. */
  private enumerate(conflicts: number): boolean {
    const { generator, context } = this;
    const { network, targets } = context.task;
    const support = supportOf(network, lookUp(generator.open, targets));
    const total = Math.ceil(2 ** support.length / blockSize);
    const left = (this.bounds.conflictsInAll ?? Infinity) - this.spent;
    if (total > Math.min(4 * generator.open.length * conflicts, left, 2 ** 30)) return false;
    const blocks = Math.min(blocksPerEnumeration, Math.ceil(total / itemsAtOnce));
    for (let first = 0; first < total && generator.open.length > 0; first += itemsAtOnce * blocks) {
      const items = Array.from({ length: itemsAtOnce }, (_, item) => {
        const firstBlock = first + item * blocks;
        const own = Math.max(0, Math.min(blocks, total - firstBlock));
        return { open: generator.open, support, firstBlock, blocks: own };
      });
      const results = this.pool(context, 'enumerate', items);
      generator.adopt(results.flatMap(({ patterns }) => patterns));
      if (!results.every(({ isWhole }) => isWhole)) return true;
    }
    generator.settle(
      Array.from(generator.open, (at) => [at, context.prover.reasonFor(targets[at])]),
    );
    return true;
  }

  private searchEach(conflicts: number): void {
    const { generator, context } = this;
    const { network, targets } = context.task;
    const depthOf = (faultClass: number): number =>
      firstAffected(network, placeOf(partsOf(network, targets[faultClass])[0]));
    let waiting = [...generator.open].sort((a, b) => depthOf(a) - depthOf(b) || a - b);
    while (waiting.length > 0 && !this.isOver) {
      const affordable = ((this.bounds.conflictsInAll ?? Infinity) - this.spent) / conflicts;
      const batch = waiting.splice(
        0,
        Math.min(itemsAtOnce * faultsPerSolver, Math.ceil(affordable)),
      );
      // A solver gains from each fault for the next, so few faults are not spread thin.
      const size = Math.min(faultsPerSolver, Math.ceil(batch.length / 2));
      const items = Array.from({ length: Math.ceil(batch.length / size) }, (_, item) => ({
        classes: Int32Array.from(batch.slice(item * size, (item + 1) * size)),
        conflicts,
        seed: generator.nextSeed(),
      }));
      const results = this.pool(context, 'window', items);
      const verdicts = results.flatMap((result) => [...result.verdicts]);
      generator.settle(
        batch.flatMap((faultClass, at): [number, Verdict][] =>
          statusOf(verdicts[at]) === 'untestable' ? [[faultClass, verdicts[at]]] : [],
        ),
      );
      generator.adopt(results.flatMap(({ patterns }) => patterns));
      generator.abort(results.flatMap(({ givenUp }) => givenUp));
      this.spend(conflicts * verdicts.filter((verdict) => verdict === Verdict.Aborted).length);
      waiting = waiting.filter((faultClass) => generator.verdicts[faultClass] === Verdict.Aborted);
    }
  }
}
