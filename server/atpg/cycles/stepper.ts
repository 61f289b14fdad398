// Runs the cycle model a stage at a time, on up to 32 chips that each have their own fault and inputs.
import type { CycleModel, StageKind } from '../../circuit/cycle/cycle-model';
import { firstStageInput, type Signal, type Stage } from '../../circuit/cycle/stage';
import type { LineFault } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';

export const mostChipsAtOnce = 32;

function valueIn(words: Int32Array, signal: Signal, chip: number): number {
  return (words[signal] >>> chip) & 1 ? 1 : (words[signal ^ 1] >>> chip) & 1 ? 0 : X;
}

/** The values of one stage. They hold until the same stage is run again. */
export class Settled {
  /** Word s has the chips on which signal s is true. */
  readonly words: Int32Array;
  /** By pin and value: the chips on which a fault forces it. */
  readonly forced: Int32Array;

  constructor(readonly stage: Stage) {
    this.words = new Int32Array(2 * stage.nodeCount);
    this.forced = new Int32Array(4 * stage.nodeCount);
    this.words[0] = -1;
  }

  output(at: number, chip: number): number {
    return valueIn(this.words, 2 * (this.stage.firstSink + at), chip);
  }

  /** Of a `probed` cycle: a net just before the leading edge. */
  net(net: number, chip: number): number {
    return valueIn(this.words, this.stage.probes[net], chip);
  }
}

export class Stepper {
  private readonly stages = new Map<StageKind, Settled>();
  private state: Int32Array;

  /** A chip without a fault is good. All start at X. */
  constructor(
    private readonly model: CycleModel,
    private readonly faults: readonly (LineFault | undefined)[],
  ) {
    this.state = new Int32Array(2 * model.wired.sourceCount);
  }

  stateAt(place: number, chip: number): number {
    return valueIn(this.state, 2 * place, chip);
  }

  step(kind: StageKind, inputsOf: (chip: number) => Uint8Array): Settled {
    const settled = this.prepared(kind);
    const { stage, words, forced } = settled;
    const { fanin, inputCount, nodeCount, firstSink, outputCount } = stage;
    const [firstInput, firstState] = [2 * firstStageInput, 2 * (firstStageInput + inputCount)];
    words.fill(0, firstInput, firstState);
    for (let chip = 0; chip < this.faults.length; chip++) {
      const inputs = inputsOf(chip);
      for (let input = 0; input < inputCount; input++)
        if (inputs[input] !== X) words[firstInput + 2 * input + 1 - inputs[input]] |= 1 << chip;
    }
    words.set(this.state, firstState);
    for (let pin = firstState + this.state.length; pin < 2 * nodeCount; pin += 2) {
      const a = fanin[pin];
      const b = fanin[pin + 1];
      const low = forced[2 * pin] | forced[2 * pin + 2];
      const aHigh = forced[2 * pin + 1];
      const bHigh = forced[2 * pin + 3];
      words[pin] = (words[a] | aHigh) & (words[b] | bHigh) & ~low;
      words[pin + 1] = (words[a ^ 1] & ~aHigh) | (words[b ^ 1] & ~bHigh) | low;
    }
    this.state = words.slice(2 * (firstSink + outputCount), 2 * nodeCount - 2);
    return settled;
  }

  private prepared(kind: StageKind): Settled {
    const known = this.stages.get(kind);
    if (known) return known;
    const settled = new Settled(this.model.stage(kind));
    this.faults.forEach((fault, chip) => {
      for (const entry of fault === undefined ? [] : settled.stage.forcedBy(fault))
        settled.forced[entry] |= 1 << chip;
    });
    this.stages.set(kind, settled);
    return settled;
  }
}
