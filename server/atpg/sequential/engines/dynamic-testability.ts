import { alwaysTrue, firstInput } from '../../../engines/simulate/aig';
import { hasLane, type Start } from '../../../engines/simulate/trials';
import type { SequenceGenerator } from '../search/sequence-generator';

/** How much more activation counts than propagation, and what crossing a flop costs. */
const activationWeight = 100;
const flopCost = 100;
const outOfReach = 1e6;
/** Costs are followed through this many flops. */
const sweeps = 3;

/** CONTEST's measures: how many inputs must change, from their present values, to set a line or to observe it. */
export class DynamicTestability {
  private readonly control: Float64Array;
  private readonly observe: Float64Array;

  constructor(private readonly generator: SequenceGenerator) {
    this.control = new Float64Array(2 * generator.aig.nodeCount);
    this.observe = new Float64Array(generator.aig.nodeCount);
  }

  /**
   * The cost of activating and propagating the fault, after the cycle that one lane has just run.
   */
  costOf({ injection, good, faulty }: Start, lane: number): number {
    const { control, observe, generator } = this;
    const { fanin, readers, firstState, nodeCount } = generator.aig;
    this.measureControl(lane);
    this.measureObservation();
    generator.searchWork += 8 * sweeps * nodeCount;
    let propagation = Infinity;
    for (const pin of readers.subarray(injection.from, injection.to))
      propagation = Math.min(propagation, observe[pin >> 1] + control[fanin[pin ^ 1]]);
    let cost = activationWeight * control[injection.literal ^ 1] + propagation;
    // An effect that a flop holds needs no activating.
    for (let flop = 0; flop < good.length; flop++)
      if ((good[flop] ^ faulty[flop]) === 1) cost = Math.min(cost, observe[firstState + flop]);
    return cost;
  }

  private measureControl(lane: number): void {
    const { control } = this;
    const { trials, aig } = this.generator;
    const { fanin, firstState, firstGate, firstCapture, nodeCount } = aig;
    control.fill(outOfReach)[alwaysTrue] = 0;
    for (let sweep = 0; sweep < sweeps; sweep++) {
      for (let literal = 2 * firstInput; literal < 2 * firstGate; literal++) {
        const captured = literal + 2 * (firstCapture - firstState);
        if (hasLane(trials.good, literal, lane)) control[literal] = 0;
        else if (literal < 2 * firstState) control[literal] = 1;
        else control[literal] = flopCost + (sweep > 0 ? control[captured] : flopCost);
      }
      for (let pin = 2 * firstGate; pin < 2 * nodeCount; pin += 2) {
        control[pin] = Math.min(outOfReach, control[fanin[pin]] + control[fanin[pin + 1]]);
        control[pin + 1] = Math.min(control[fanin[pin] ^ 1], control[fanin[pin + 1] ^ 1]);
      }
    }
  }

  private measureObservation(): void {
    const { control, observe } = this;
    const { fanin, firstState, firstGate, firstSink, firstCapture, nodeCount, stateCount } =
      this.generator.aig;
    observe.fill(outOfReach).fill(0, firstSink, firstCapture);
    for (let sweep = 0; sweep < sweeps; sweep++) {
      for (let flop = 0; flop < stateCount; flop++)
        observe[firstCapture + flop] = observe[firstState + flop] + flopCost;
      for (let pin = 2 * nodeCount - 1; pin >= 2 * firstGate; pin--) {
        const cost = observe[pin >> 1] + control[fanin[pin ^ 1]];
        if (cost < observe[fanin[pin] >> 1]) observe[fanin[pin] >> 1] = cost;
      }
    }
  }
}
