import { NodeQueue } from '../../../circuit/node-queue';
import { X } from '../../../netlist/logic';
import { firstInput, type Vector } from '../../../engines/simulate/aig';
import type { Start } from '../../../engines/simulate/trials';
import { Outcome } from '../../../engines/solve/circuit-solver';
import type { SequenceGenerator, Turns } from '../search/sequence-generator';
import { Costs, Want, workPerUpdate } from './costs';

const firstAbortLimit = 16;
/** No expansion has more gates than this. */
const mostGates = 500_000;

/**
 * Time-frame expansion in nine values, after Muth, "A Nine-Valued Circuit Model for Test
 * Generation", searched forward from the end of the sequence by deciding inputs alone. The fault is
 * in every frame. It gets more frames once it is shown to need them, and both grow with each pass.
 */
export function* frames(generator: SequenceGenerator): Turns {
  const mostFrames = Math.max(2, Math.floor(mostGates / generator.aig.nodeCount));
  for (const { fault, pass } of generator.targets()) {
    const start = generator.startOf(fault);
    const limit = Math.min(mostFrames, 4 * 2 ** pass);
    for (let count = Math.ceil(limit / 4); count <= limit && generator.isOpen(fault); count *= 2) {
      const found = new Expansion(generator, start, count).search(firstAbortLimit * 2 ** pass);
      if (typeof found !== 'number') {
        generator.offer(found);
        break;
      }
    }
    yield;
  }
}

interface Decision {
  readonly frame: number;
  /** The literal of an AIG input that the decision makes true. */
  literal: number;
  isFlipped: boolean;
}

/** The time frames of one search. A line has a value in a machine once that value's cost is 0. */
class Expansion {
  private readonly costs: Costs;
  private readonly queue: NodeQueue;

  constructor(
    private readonly generator: SequenceGenerator,
    start: Start,
    private readonly count: number,
  ) {
    const { nodeCount, firstState, firstGate } = generator.aig;
    this.costs = new Costs(generator.aig, start, count);
    this.queue = new NodeQueue(count * nodeCount);
    for (let frame = 0; frame < count; frame++) {
      for (let node = firstState; node < firstGate && frame > 0; node++)
        this.costs.updateFlop(frame, node);
      for (let node = firstGate; node < nodeCount; node++) this.costs.updateGate(frame, node);
    }
    generator.searchWork += workPerUpdate * count * nodeCount;
  }

  search(abortLimit: number): Vector[] | Outcome.Impossible | Outcome.GaveUp {
    const decisions: Decision[] = [];
    for (let backtracks = 0; backtracks <= abortLimit && !this.generator.shouldStop();) {
      const goal = this.easiestOutput();
      if (goal.cost === 0) return this.cubesOf(decisions, goal.frame + 1);
      if (goal.cost < Infinity) {
        decisions.push(this.backtrace(goal.frame, goal.literal));
      } else {
        backtracks++;
        while (decisions.at(-1)?.isFlipped) {
          const { frame, literal } = decisions.pop() as Decision;
          this.costs.release(frame, literal >> 1);
          this.queueReaders(frame, literal >> 1);
        }
        if (decisions.length === 0) return Outcome.Impossible;
        decisions[decisions.length - 1].literal ^= 1;
        decisions[decisions.length - 1].isFlipped = true;
      }
      this.imply(decisions[decisions.length - 1]);
    }
    return Outcome.GaveUp;
  }

  private easiestOutput(): { frame: number; literal: number; cost: number } {
    const { firstSink, firstCapture } = this.generator.aig;
    let best = { frame: 0, literal: 0, cost: Infinity };
    for (let frame = 0; frame < this.count; frame++) {
      for (let literal = 2 * firstSink; literal < 2 * firstCapture; literal++) {
        const cost = this.costs.of(frame, literal, Want.Difference);
        if (cost < best.cost) best = { frame, literal, cost };
      }
    }
    this.generator.searchWork += 5 * this.count * (firstCapture - firstSink) + 500;
    return best;
  }

  /** Follows a difference that is wanted at an output back to an input that is still free. */
  private backtrace(lastFrame: number, output: number): Decision {
    const { costs } = this;
    const { fanin, firstState, firstGate, firstCapture } = this.generator.aig;
    let [frame, literal, want] = [lastFrame, output, Want.Difference];
    while (literal >> 1 >= firstState) {
      if (literal >> 1 < firstGate) {
        frame--;
        literal += 2 * (firstCapture - firstState);
        continue;
      }
      let [pin, isFalse] = [literal & ~1, literal & 1];
      if (want === Want.Difference) {
        if (costs.through(frame, pin + 1, isFalse) < costs.through(frame, pin, isFalse)) pin++;
        if (costs.atPin(frame, pin, isFalse, want) === 0)
          [pin, want, isFalse] = [pin ^ 1, isFalse ? Want.Faulty : Want.Good, 0];
        else if (costs.forced[pin] >= 0) want = Want.Good;
      } else {
        // The easier input if one is enough, and the harder if both are needed.
        const [a, b] = [pin, pin + 1].map((each) => costs.atPin(frame, each, isFalse, want));
        if (isFalse ? b < a : b > a) pin++;
      }
      literal = fanin[pin] ^ isFalse;
    }
    return { frame, literal, isFlipped: false };
  }

  private imply({ frame, literal }: Decision): void {
    const { costs, queue, generator } = this;
    const { nodeCount, firstState, firstCapture, constraint } = generator.aig;
    costs.setValues(frame, literal >> 1, (literal & 1) ^ 1, (literal & 1) ^ 1);
    this.queueReaders(frame, literal >> 1);
    while (!queue.isEmpty) {
      const place = queue.take();
      const node = place % nodeCount;
      const at = (place - node) / nodeCount;
      generator.searchWork += 1.5 * workPerUpdate;
      if (!costs.updateGate(at, node)) continue;
      this.queueReaders(at, node);
      if (node < firstCapture || node === constraint || at + 1 === this.count) continue;
      costs.updateFlop(at + 1, node - firstCapture + firstState);
      this.queueReaders(at + 1, node - firstCapture + firstState);
    }
  }

  private queueReaders(frame: number, node: number): void {
    const { readers, readerStart, nodeCount } = this.generator.aig;
    for (let index = readerStart[node]; index < readerStart[node + 1]; index++)
      this.queue.add(frame * nodeCount + (readers[index] >> 1));
  }

  private cubesOf(decisions: readonly Decision[], length: number): Vector[] {
    const { inputCount } = this.generator.aig;
    const cubes = Array.from({ length }, () => new Uint8Array(inputCount).fill(X));
    for (const { frame, literal } of decisions)
      if (frame < length) cubes[frame][(literal >> 1) - firstInput] = (literal & 1) ^ 1;
    return cubes;
  }
}
