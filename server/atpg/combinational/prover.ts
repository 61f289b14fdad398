import { type LineFault, Verdict } from '../../circuit/faults/fault';
import { Op } from '../../circuit/network';
import { FaultSimulator } from '../../engines/simulate/fault-simulator';
import { OpenFaults } from '../../engines/simulate/grading';
import { CircuitSolver, hasUnknowns, Outcome } from '../../engines/solve/circuit-solver';
import { exactSearch } from '../../engines/solve/three-valued/exact-search';
import { combinationalScoap } from '../../circuit/testability/scoap';
import { defaultAbortLimit, type Engine, type EngineName } from '../classical/engine';
import { engines } from '../classical/table';
import { randomWords } from '../../base/random';
import { freeView, type View } from './relaxed-views';
import type { AtpgTask, Tools } from './task';

/** After this many conflicts the circuit solver hands the fault to the CDCL SAT solver. */
const abortLimitBeforeSat = 20_000;
const randomBlocksPerView = 32;

/** Runs ATPG on one fault at a time, to a pattern or to a proof that the fault is untestable. */
export class Prover {
  readonly solver: CircuitSolver;
  /** Whether the last search gave up for its abort limit alone, so that more effort could decide it. */
  metAbortLimit = false;
  private method: Engine | undefined;
  private exact: ReturnType<typeof exactSearch> | undefined;
  private knownReasons: { verdict: Verdict; hasTest: TestFinder }[] | undefined;

  constructor(
    private readonly task: Omit<AtpgTask, 'verdicts'>,
    private readonly engine: EngineName,
    private readonly tools: Tools,
    private readonly shouldStop: () => boolean,
  ) {
    this.solver = new CircuitSolver(tools.solver, task.network, combinationalScoap(task.network));
  }

  /**
   * On `Detected`, the solver holds a cube for the fault, ready for secondary faults. With an abort
   * limit, a fault that meets it is left for a later pass.
   */
  decide(fault: LineFault, abortLimit?: number): Verdict {
    const outcome = this.search(fault, abortLimit);
    if (outcome !== Outcome.Impossible)
      return outcome === Outcome.Found ? Verdict.Detected : Verdict.Aborted;
    return this.reasonFor(fault);
  }

  /** Classifies a fault that is already proved untestable, by the first limit that it has a test without. */
  reasonFor(fault: LineFault): Verdict {
    if (this.task.leavesReasons) return Verdict.BehindUnknown;
    const last = this.task.drivers?.has(fault) ? Verdict.BehindUnknown : Verdict.Redundant;
    return this.reasons.find(({ hasTest }) => hasTest(fault))?.verdict ?? last;
  }

  search(fault: LineFault, abortLimit?: number): Outcome {
    const { solver, engine, shouldStop } = this;
    const { network } = this.task;
    const { createSolver } = this.tools;
    solver.clear();
    const outcome =
      engine === 'auto' ? solver.extend(fault, abortLimit ?? abortLimitBeforeSat) : Outcome.GaveUp;
    this.metAbortLimit =
      engine === 'auto' &&
      outcome === Outcome.GaveUp &&
      !solver.restsOnUnknown &&
      abortLimit !== undefined;
    if (outcome !== Outcome.GaveUp || this.metAbortLimit) return outcome;
    if (engine === 'auto' && solver.restsOnUnknown && this.task.leavesUnknowns) return outcome;
    const attempt =
      engine === 'auto' && solver.restsOnUnknown
        ? (this.exact ??= exactSearch(network, { createSolver, shouldStop }))(fault)
        : (this.method ??= engines[engine === 'auto' ? 'sat' : engine]({
            network,
            createSolver,
            shouldStop,
            abortLimit: defaultAbortLimit,
          }))(fault);
    if (!attempt.pattern) return attempt.outcome;
    solver.load(attempt.pattern, [fault]);
    solver.tighten();
    return Outcome.Found;
  }

  private get reasons(): NonNullable<Prover['knownReasons']> {
    if (this.knownReasons) return this.knownReasons;
    const { network, heldNodes, targets, seams } = this.task;
    const reasons: [Verdict, () => View][] = [];
    if (heldNodes.length > 0 || network.constraint >= 0)
      reasons.push([Verdict.Held, () => releasedView(network, heldNodes)]);
    if (seams || hasUnknowns(network) || network.blindSpots.length > 0 || network.sidePins?.length)
      reasons.push([Verdict.BehindUnknown, () => freeView(network, heldNodes, seams)]);
    return (this.knownReasons = reasons.map(([verdict, view]) => ({
      verdict,
      hasTest: testFinder(view, targets, this.tools, this.shouldStop),
    })));
  }
}

/** The network as it would be if the tester held no port and let drivers fight. */
function releasedView(network: AtpgTask['network'], heldNodes: readonly number[]): View {
  const op = network.op.slice();
  for (const node of heldNodes) op[node] = Op.Control;
  const controls = Int32Array.from([...network.controls, ...heldNodes]);
  return { network: { ...network, op, controls, constraint: -1 }, faultOf: (fault) => fault };
}

/** False only if the fault is proved to have no test. */
export type TestFinder = (target: LineFault) => boolean;

/** The view is made when it is first asked about. Random patterns then settle most of the `targets`. */
export function testFinder(
  makeView: () => View,
  targets: Int32Array,
  tools: Tools,
  shouldStop: () => boolean,
): TestFinder {
  let find: TestFinder | undefined;
  const prepare = (): TestFinder => {
    const { network, faultOf } = makeView();
    const faults = targets.map(faultOf);
    const easy = randomlyDetected(new FaultSimulator(tools.kernel, network, faults.length), faults);
    let prover: Prover | undefined;
    return (target) => {
      if (easy.has(faultOf(target))) return true;
      prover ??= new Prover({ network, heldNodes: [], targets: faults }, 'auto', tools, shouldStop);
      return prover.search(faultOf(target)) !== Outcome.Impossible;
    };
  };
  return (target) => (find ??= prepare())(target);
}

function randomlyDetected(simulator: FaultSimulator, targets: Int32Array): Set<LineFault> {
  const randomWord = randomWords(1);
  const open = new OpenFaults(targets);
  const detected = new Set<LineFault>();
  for (let block = 0; block < randomBlocksPerView && open.targets.length > 0; block++) {
    simulator.loadRandom(randomWord);
    for (const index of simulator.detect(open.targets)) detected.add(open.targets[index]);
    open.keep((position) => !detected.has(targets[position]));
  }
  return detected;
}
