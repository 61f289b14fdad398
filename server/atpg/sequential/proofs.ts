import { Prover } from '../combinational/prover';
import { statusOf, Verdict } from '../../circuit/faults/fault';
import { CircuitSolver, Outcome } from '../../engines/solve/circuit-solver';
import { combinationalScoap } from '../../circuit/testability/scoap';
import type { SequenceGenerator } from './search/sequence-generator';
import { windowModel } from './frame-model';
import { mayShow, reachableLiterals } from './search/reach';

const conflictsPerProof = 300;
const windows = [2, 4, 8];
/** A step of the circuit solver, in the simulators' unit of work. */
const workPerStep = 25;

/**
 * Proves that faults have no test even under full scan. Two machines whose flops nowhere disagree
 * fit one state of 0s and 1s, and in no such state can they come to disagree.
 */
export class FullScanProofs {
  private readonly prover: Prover;

  constructor(private readonly generator: SequenceGenerator) {
    // A state with Xs may keep the constraint, as far as can be told, where none without does.
    const task = { ...generator.task, network: { ...generator.task.network, constraint: -1 } };
    this.prover = new Prover(task, 'auto', generator.tools, () => generator.shouldStop());
  }

  /** The verdict if there is a quick proof. */
  verdictOf(fault: number): Verdict | undefined {
    const target = this.generator.task.targets[fault];
    if (!isImpossible(this.generator, this.prover.solver, target)) return undefined;
    const verdict = this.prover.decide(target);
    return statusOf(verdict) === 'untestable' ? verdict : undefined;
  }
}

function isImpossible(
  generator: SequenceGenerator,
  solver: CircuitSolver,
  target: number,
): boolean {
  const before = solver.work;
  solver.clear();
  const outcome = solver.extend(target, conflictsPerProof);
  generator.searchWork += workPerStep * (solver.work - before) + 2000;
  return outcome === Outcome.Impossible;
}

/** Settles the faults that can never be excited, or have no path of values that can become known. */
export function proveByReach(generator: SequenceGenerator): void {
  const { aig, task } = generator;
  const shows = mayShow(aig, reachableLiterals(aig));
  for (const fault of generator.now.faults)
    if (!shows(aig.injectionOf(task.targets[fault]))) generator.decide(fault, Verdict.NeedsScan);
}

/** Tries each proof on each open fault once, the cheapest first. All hold for any number of cycles. */
export function* proofs(generator: SequenceGenerator): Generator<void, void> {
  const { aig, task, tools } = generator;
  function* tryEach(verdictOf: (fault: number) => Verdict | undefined): Generator<void, void> {
    for (const fault of generator.now.faults) {
      const verdict = generator.isOpen(fault) ? verdictOf(fault) : undefined;
      if (verdict !== undefined) generator.decide(fault, verdict);
      yield;
    }
  }
  const fullScan = new FullScanProofs(generator);
  yield* tryEach((fault) => fullScan.verdictOf(fault));

  const good = reachableLiterals(aig);
  yield* tryEach((fault) => {
    const injection = aig.injectionOf(task.targets[fault]);
    generator.searchWork += 50 * aig.nodeCount;
    const shows = mayShow(aig, good, reachableLiterals(aig, injection));
    return shows(injection) ? undefined : Verdict.NeedsScan;
  });

  // After Agrawal and Chakradhar, "Combinational ATPG Theorems for Identifying Untestable Faults in
  // Sequential Circuits". The states that some cycles can end in are never left. If the fault changes
  // nothing in any of them, a faulty machine that powers up in one acts as a fault-free one for ever.
  for (const frames of windows) {
    const model = generator.openCount > 0 && windowModel(aig, frames);
    if (!model) return;
    const solver = new CircuitSolver(
      tools.solver,
      model.network,
      combinationalScoap(model.network),
    );
    generator.searchWork += 1000 * model.network.nodeCount;
    yield* tryEach((fault) => {
      const [site] = model.sitesOf(task.targets[fault]);
      return site?.delay === 0 && isImpossible(generator, solver, site.fault)
        ? Verdict.NeedsScan
        : undefined;
    });
  }
}
