import { InputError } from '../../base/errors';
import type { Pattern } from '../../circuit/network';
import type { Sequence } from '../../circuit/patterns/sequence';
import { X } from '../../netlist/logic';
import type { Application, Derivation } from './reduction';

/**
 * Applies several patterns in a row to a design without flops. Only the last response is compared.
 */
export class InputSteps implements Application {
  readonly controls: number[];
  private readonly width: number;

  constructor(
    derivation: Derivation,
    private readonly count: number,
  ) {
    this.width = derivation.base.controls.length;
    this.controls = derivation.newControls(count * this.width);
  }

  controlsIn(step: number): number[] {
    return this.controls.slice(step * this.width, (step + 1) * this.width);
  }

  sequencesOf(patterns: readonly Pattern[], responses: readonly Uint8Array[]): Sequence[] {
    const { count, width } = this;
    return patterns.map((pattern, test) =>
      Array.from({ length: count }, (_, step) => ({
        pattern: pattern.slice(step * width, (step + 1) * width),
        response: step === count - 1 ? responses[test] : responses[test].slice().fill(X),
        loads: step === 0,
        unloads: step === count - 1,
      })),
    );
  }

  /** A shorter test is padded by repeating its first pattern. */
  patternOf(sequence: Sequence): Pattern {
    const missing = this.count - sequence.length;
    if (missing < 0)
      throw new InputError(`has ${sequence.length} cycles, but this model takes ${this.count}`);
    return Uint8Array.from(
      { length: this.controls.length },
      (_, at) =>
        sequence[Math.max(0, Math.floor(at / this.width) - missing)].pattern[at % this.width],
    );
  }
}
