import type { TestResults } from '../../circuit/patterns/results';
import { signalNamesOf } from '../../circuit/patterns/signals';
import { X } from '../../netlist/logic';

/** A bit that a tester compares, numbered `row * names.length + slot`. */
export type Bit = number;

/** The bits that a fault makes wrong, and those that it makes X, which may come out either way. */
export interface Prediction {
  readonly wrong: readonly Bit[];
  readonly unsure: readonly Bit[];
}

/** The responses of a test set as a table, with a row for each cycle that can show a fault. */
export class Layout {
  /** By slot: the outputs, and then the flops. */
  readonly names: readonly string[];
  readonly outputCount: number;
  /** By row. X is not compared. */
  readonly expected: Uint8Array[] = [];
  readonly testOfRow: number[] = [];
  /** By test. */
  readonly cycleCounts: readonly number[];
  private readonly lastRows: readonly number[];

  /** Without `hasEveryCycle`, only the last cycle of a test has a row. */
  constructor({ faults, tests, scanned }: TestResults, hasEveryCycle: boolean) {
    const { outputs, scanCells } = signalNamesOf(faults.circuit);
    this.names = [...outputs, ...scanCells];
    this.outputCount = outputs.length;
    this.cycleCounts = tests.map(({ length }) => length);
    const isFull = !scanned.includes(0);
    this.lastRows = tests.map((cycles, test) => {
      for (const { response, unloads } of hasEveryCycle ? cycles : cycles.slice(-1)) {
        const isSeen = (slot: number): boolean =>
          slot < outputs.length || (unloads && scanned[slot - outputs.length] > 0);
        this.expected.push(
          isFull && unloads ? response : response.map((bit, slot) => (isSeen(slot) ? bit : X)),
        );
        this.testOfRow.push(test);
      }
      return this.expected.length - 1;
    });
  }

  lastRowOf(test: number): number {
    return this.lastRows[test];
  }

  /** Undefined for a cycle that has no row. */
  rowOf(test: number, cycle: number): number | undefined {
    const row = this.lastRows[test] - (this.cycleCounts[test] - 1 - cycle);
    return this.testOfRow[row] === test ? row : undefined;
  }

  /** As a line of a log. The cycle is named only where the test has other rows. */
  nameOf(bit: Bit, withCycle = true): string {
    const { names, testOfRow, lastRows } = this;
    const row = Math.floor(bit / names.length);
    const test = testOfRow[row];
    const hasOthers = testOfRow[lastRows[test] - 1] === test;
    const cycle = this.cycleCounts[test] - 1 - (lastRows[test] - row);
    return `${test} ${names[bit % names.length]}${withCycle && hasOthers ? ` cycle ${cycle}` : ''}`;
  }
}
