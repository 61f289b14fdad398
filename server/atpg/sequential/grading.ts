import type { AtpgTask } from '../combinational/task';
import { statusOf, Verdict } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';
import { noTest } from '../../engines/simulate/grading';
import { Aig, type Vector } from '../../engines/simulate/aig';
import { type Protocol, SequenceSimulator } from '../../engines/simulate/sequence-simulator';
import { inConeOrder, mayShow } from './search/reach';
import {
  keepsScanCells,
  type Sequence,
  type SequenceResults,
} from '../../circuit/patterns/sequence';

/**
 * Fault-simulates given tests of any length under any scan. An expected X is not compared, and
 * nothing counts from a cycle in which drivers fight. The results hold the true responses.
 */
export function gradeSequences(
  task: AtpgTask,
  scanned: Uint8Array,
  sequences: readonly Sequence[],
  kernel: WebAssembly.Module,
): SequenceResults {
  const simulator = new SequenceSimulator(kernel, new Aig(task.network, scanned), task.targets);
  return checkedResults(simulator, task.targets, task.verdicts, sequences);
}

/**
 * Takes "detected" from a fresh fault simulation of the tests, which also checks every proof. If
 * the circuit `isCyclic`, a possible detection outranks a proof that rests on X: a fault that
 * prevents initialisation has no sure test, yet a tester will often see it.
 */
export function checkedResults(
  simulator: SequenceSimulator,
  targets: Int32Array,
  known: Uint8Array,
  given: readonly Sequence[],
  isCyclic = false,
): SequenceResults {
  const { aig } = simulator;
  const verdicts = known.map((verdict) =>
    verdict === Verdict.Detected || verdict === Verdict.PossiblyDetected
      ? Verdict.Aborted
      : verdict,
  );
  const [firstTest, firstCycle] = [0, 1].map(() => new Int32Array(targets.length).fill(noTest));
  let open = inConeOrder(aig, targets);
  const sequences = given.map((sequence, test) => {
    const { vectors, protocol } = stimulusOf(aig, sequence);
    const { responses, everTrue } = respond(simulator, vectors, protocol);
    const shows = mayShow(aig, everTrue);
    const mayBeDetected = open.filter((fault) => shows(aig.injectionOf(targets[fault])));
    const { detections, possibly } = simulator.run(
      simulator.powerUp(mayBeDetected),
      vectors,
      protocol,
    );
    for (const fault of possibly) {
      if (known[fault] === Verdict.NeedsScan ? isCyclic : verdicts[fault] === Verdict.Aborted)
        verdicts[fault] = Verdict.PossiblyDetected;
    }
    for (const { fault, cycle } of detections) {
      if (statusOf(known[fault]) === 'untestable')
        throw new Error('A test detects a fault that was proved untestable.');
      verdicts[fault] = Verdict.Detected;
      firstTest[fault] = test;
      firstCycle[fault] = cycle;
    }
    open = open.filter((fault) => firstTest[fault] === noTest);
    return sequence.map((cycle, index) => ({ ...cycle, response: responses[index] }));
  });
  return { sequences, verdicts, firstTest, firstCycle, wasStopped: false, notes: [] };
}

/** Vectors as a test that shifts in every cycle, if there are scan cells, and compares all that it can. */
export function sequenceOfVectors(aig: Aig, vectors: readonly Vector[]): Sequence {
  const { controlOrder, observedOrder, scanCount } = aig;
  const response = new Uint8Array(observedOrder.length);
  return vectors.map((vector) => {
    const pattern = new Uint8Array(controlOrder.length).fill(X);
    vector.forEach((value, input) => (pattern[controlOrder[input]] = value));
    return { pattern, response, loads: scanCount > 0, unloads: scanCount > 0 };
  });
}

function stimulusOf(
  { inputCount, scanCount, controlOrder, network }: Aig,
  sequence: Sequence,
): { vectors: Vector[]; protocol: Protocol } {
  return {
    vectors: sequence.map(({ pattern, loads }) => {
      const vector = new Uint8Array(inputCount);
      for (let input = 0; input < inputCount; input++) vector[input] = pattern[controlOrder[input]];
      return loads ? vector : vector.fill(X, inputCount - scanCount);
    }),
    protocol: {
      keeps: sequence.map((_, cycle) => keepsScanCells(sequence, cycle)),
      compared: sequence.map(({ response, unloads }) =>
        unloads || scanCount === 0
          ? response
          : response.slice().fill(X, response.length - network.flopCount),
      ),
    },
  };
}

function respond(
  simulator: SequenceSimulator,
  vectors: readonly Vector[],
  protocol: Protocol,
): { responses: Uint8Array[]; everTrue: Uint8Array } {
  const responses: Uint8Array[] = [];
  const everTrue = new Uint8Array(2 * simulator.aig.nodeCount);
  const visit = (truths: Int32Array, cycles: number): void => {
    const width = simulator.aig.observedOrder.length;
    const table = responsesIn(simulator.aig, truths, cycles);
    for (let at = 0; at < cycles; at++)
      responses.push(table.subarray(at * width, (at + 1) * width));
    flagTrue(everTrue, truths, cycles);
  };
  simulator.trace(simulator.powerUp([]), vectors, visit, protocol);
  return { responses, everTrue };
}

function flagTrue(flags: Uint8Array, truths: Int32Array, cycles: number): void {
  for (let literal = 0; literal < flags.length; literal++)
    if (truths[literal] << (32 - cycles) !== 0) flags[literal] = 1;
}

/** The responses of some cycles, one row after another. */
function responsesIn(
  { firstSink, observedOrder }: Aig,
  truths: Int32Array,
  cycles: number,
): Uint8Array {
  const width = observedOrder.length;
  const table = new Uint8Array(cycles * width);
  for (let sink = 0; sink < width; sink++) {
    let ones = truths[2 * (firstSink + sink)];
    let unknowns = ~(ones | truths[2 * (firstSink + sink) + 1]);
    for (let at = observedOrder[sink]; at < table.length; at += width, ones >>= 1, unknowns >>= 1)
      table[at] = (ones & 1) | ((unknowns & 1) << 1);
  }
  return table;
}
