// Proofs that a fault is sequentially untestable, for tests of any length.

import { type LineFault, statusOf, Verdict } from '../../circuit/faults/fault';
import { combinationalScoap } from '../../circuit/testability/scoap';
import { CircuitSolver, Outcome } from '../../engines/solve/circuit-solver';
import { Prover } from '../combinational/prover';
import { windowModel } from './frame-model';
import { mayShow, reachableLiterals } from './search/reach';
import type { SequenceGenerator, Turns } from './search/sequence-generator';

const abortLimitPerProof = 300;
const windows = [2, 4, 8];
/** A step of the circuit solver, in the simulators' unit of work. */
const workPerStep = 25;

/**
 * Proves faults untestable under full scan, which rules out a sequential test too. While the good
 * and faulty machines disagree in no flop, one binary state fits both, and the proof shows that no
 * such state can make them disagree.
 */
export class FullScanProofs {
  private readonly prover: Prover;

  constructor(private readonly generator: SequenceGenerator) {
    // The bus constraint is dropped: a state with Xs may appear to meet it where no binary one
    // does.
    const task = { ...generator.task, network: { ...generator.task.network, constraint: -1 } };
    this.prover = new Prover(task, 'auto', generator.tools, () => generator.shouldStop());
  }

  /** The fault's untestable verdict, if it can be proved within the abort limit. */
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
  target: LineFault,
): boolean {
  const before = solver.work;
  solver.clear();
  const outcome = solver.extend(target, abortLimitPerProof);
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
export function* proofs(generator: SequenceGenerator): Turns {
  const { aig, task, tools } = generator;
  function* tryEach(verdictOf: (fault: number) => Verdict | undefined): Turns {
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
  // Sequential Circuits". A machine never leaves the set of states that some number of cycles can
  // end in. If the fault changes nothing in any of those states, a faulty machine that powers up in
  // one behaves as a fault-free one for ever.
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
