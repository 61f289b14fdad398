import { type Network, Op } from '../../circuit/network';
import { type LineFault, Verdict } from '../../circuit/faults/fault';
import { FaultSimulator } from '../../engines/simulate/fault-simulator';
import { OpenFaults } from '../../engines/simulate/grading';
import { CircuitSolver, hasUnknowns, Outcome } from '../../engines/solve/circuit-solver';
import { combinationalScoap } from '../../circuit/testability/scoap';
import { defaultAbortLimit, type Engine, type EngineName } from '../classical/engine';
import { engines } from '../classical/table';
import { randomWords } from '../../base/random';
import type { AtpgTask, Tools } from './task';

/** After this many conflicts the circuit solver hands the fault to the CDCL SAT solver. */
const abortLimitBeforeSat = 20_000;
const randomBlocksPerReason = 32;

/**
 * A possible cause of untestability, with a prover for the network in which that cause is removed.
 * If the fault has a test there, this is its reason.
 */
interface UntestabilityReason {
  readonly verdict: Verdict;
  readonly prover: Prover;
  /** The faults that random patterns detect in that network, which need no search. */
  readonly randomlyTestable: ReadonlySet<LineFault>;
}

/** Runs ATPG on one fault at a time, to a pattern or to a proof that the fault is untestable. */
export class Prover {
  readonly solver: CircuitSolver;
  private method: Engine | undefined;
  private knownReasons: UntestabilityReason[] | undefined;

  constructor(
    private readonly task: Pick<AtpgTask, 'network' | 'heldNodes' | 'targets'>,
    private readonly engine: EngineName,
    private readonly tools: Tools,
    private readonly shouldStop: () => boolean,
  ) {
    this.solver = new CircuitSolver(tools.solver, task.network, combinationalScoap(task.network));
  }

  /** On `Detected`, the solver holds a cube for the fault, ready for secondary faults. */
  decide(fault: LineFault): Verdict {
    const outcome = this.search(fault);
    if (outcome !== Outcome.Impossible)
      return outcome === Outcome.Found ? Verdict.Detected : Verdict.Aborted;
    return this.reasonFor(fault);
  }

  /** Classifies a fault that is already proved untestable. */
  reasonFor(fault: LineFault): Verdict {
    const reason = this.reasons.find(
      ({ prover, randomlyTestable }) =>
        randomlyTestable.has(fault) || prover.search(fault) !== Outcome.Impossible,
    );
    return reason?.verdict ?? Verdict.Redundant;
  }

  private search(fault: LineFault): Outcome {
    const { solver, engine } = this;
    solver.clear();
    const outcome = engine === 'auto' ? solver.extend(fault, abortLimitBeforeSat) : Outcome.GaveUp;
    if (outcome !== Outcome.GaveUp) return outcome;
    this.method ??= engines[engine === 'auto' ? 'sat' : engine]({
      network: this.task.network,
      createSolver: this.tools.createSolver,
      shouldStop: this.shouldStop,
      abortLimit: defaultAbortLimit,
    });
    const attempt = this.method(fault);
    if (!attempt.pattern) return attempt.outcome;
    solver.load(attempt.pattern, [fault]);
    solver.tighten();
    return Outcome.Found;
  }

  private get reasons(): UntestabilityReason[] {
    const { network, heldNodes, targets } = this.task;
    return (this.knownReasons ??= relaxedViews(network, heldNodes).map(({ verdict, view }) => ({
      verdict,
      prover: new Prover(
        { network: view, heldNodes: [], targets },
        'auto',
        this.tools,
        this.shouldStop,
      ),
      // Only the real outputs are watched: the simulator cannot observe a node that has readers.
      randomlyTestable: randomlyDetected(
        { ...view, observed: network.observed, isObserved: network.isObserved },
        targets,
        this.tools.kernel,
      ),
    })));
  }
}

/**
 * The network with its ATPG constraints removed, and then also with every X source controllable. A
 * fault is redundant only if it is untestable in these views too.
 */
function relaxedViews(
  network: Network,
  heldNodes: readonly number[],
): { verdict: Verdict; view: Network }[] {
  const nodesWith = (flags: Uint8Array, wanted: number): Int32Array =>
    Int32Array.from(flags.keys()).filter((node) => flags[node] === wanted);
  const views: { verdict: Verdict; view: Network }[] = [];
  const add = (verdict: Verdict, op: Uint8Array, isObserved: Uint8Array): void => {
    views.push({
      verdict,
      view: {
        ...network,
        op,
        isObserved,
        controls: nodesWith(op, Op.Control),
        observed: nodesWith(isObserved, 1),
        constraint: -1,
      },
    });
  };
  const released = network.op.slice();
  for (const node of heldNodes) released[node] = Op.Control;
  if (heldNodes.length > 0 || network.constraint >= 0)
    add(Verdict.Held, released, network.isObserved);
  if (hasUnknowns(network) || network.blindSpots.length > 0) {
    const isObserved = network.isObserved.slice();
    for (const node of network.blindSpots) isObserved[node] = 1;
    add(
      Verdict.BehindUnknown,
      released.map((op) => (op === Op.Unknown ? Op.Control : op)),
      isObserved,
    );
  }
  return views;
}

function randomlyDetected(
  network: Network,
  targets: Int32Array,
  kernel: WebAssembly.Module,
): Set<LineFault> {
  const simulator = new FaultSimulator(kernel, network, targets.length);
  const randomWord = randomWords(1);
  const open = new OpenFaults(targets);
  const detected = new Set<LineFault>();
  for (let block = 0; block < randomBlocksPerReason; block++) {
    simulator.loadRandom(randomWord);
    for (const index of simulator.detect(open.targets)) detected.add(open.targets[index]);
    open.keep((position) => !detected.has(targets[position]));
  }
  return detected;
}
