// The faults that spoil a shift, by way of a clock, a reset or a lock-up element.
import type { StageKind } from '../../circuit/cycle/cycle-model';
import { flushBits } from '../../circuit/scan/chain-test';
import { type Frame, StageSimulator } from '../../engines/simulate/stage-simulator';
import { X } from '../../netlist/logic';
import type { CycleFaults } from './cycle-faults';

/** Simulates one shift in each phase of the chain test. A class leaves a wrong bit in a chain, or an X. */
export function spoiledShifts(
  faults: CycleFaults,
  classes: readonly number[],
): { wrong: Set<number>; unsure: Set<number> } {
  const { model } = faults;
  const { circuit, view, scanned, wired, shiftLevels } = model;
  const [wrong, unsure] = [new Set<number>(), new Set<number>()];
  const { chains = [], phases } = view.tracing ?? {};
  const flopOf = new Map(circuit.flops.map((flop, at) => [flop, at]));
  const isInUse = chains.every(({ cells }) =>
    cells.every((cell) => scanned[flopOf.get(cell) ?? -1]),
  );
  if (chains.length === 0 || phases || !isInUse || classes.length === 0) return { wrong, unsure };

  const tests = Array.from(flushBits, (_, phase) => {
    const bit = (age: number): number => Number(flushBits.at((phase - age) % flushBits.length));
    const load = new Uint8Array(scanned.length).fill(X);
    const shift = new Uint8Array(model.inputCount);
    circuit.inputs.forEach((port, slot) => (shift[slot] = shiftLevels.get(port) ?? 0));
    wired.pulsed.forEach(({ isClock }, at) => (shift[model.firstPulse + at] = Number(isClock)));
    for (const { scanIn, cells, inverted } of chains) {
      shift[circuit.inputs.indexOf(scanIn)] = bit(0);
      cells.forEach(
        (cell, at) => (load[flopOf.get(cell) as number] = bit(at + 1) ^ Number(inverted[at])),
      );
    }
    return { load, shift };
  });
  const frameOf = (kind: StageKind, inputs: Uint8Array[], compared?: Uint8Array): Frame => ({
    stage: model.stage(kind),
    inputs,
    compared: tests.map(() => compared),
  });
  const scanOuts = new Set(chains.map(({ scanOut }) => scanOut));
  const frames = [
    frameOf(
      'load',
      tests.map(({ load }) => load),
    ),
    frameOf(
      'shift',
      tests.map(({ shift }) => shift),
      Uint8Array.from(circuit.outputs, (port) => (scanOuts.has(port) ? 0 : X)),
    ),
    frameOf(
      'unload',
      tests.map(() => new Uint8Array()),
      scanned.map((flag) => (flag ? 0 : X)),
    ),
  ];
  new StageSimulator(faults).run(frames, classes, {
    onDifference: (faultClass, _frame, _output, differs) =>
      (differs ? wrong : unsure).add(faultClass),
  });
  return { wrong, unsure };
}
