// The files that a tester or a simulator runs, by extension.
import type { TestAccess } from '../../../circuit/scan/access';
import type { TestSet } from '../common/test-set';
import type { Tap } from './parallel-load';
import { Program } from './program';
import { stilText } from './stil-writer';
import { stimulusImage, stimulusText } from './stimulus';
import { testbenchText } from './testbench';
import type { Timing } from './timing';
import { vcdText } from './vcd';

/** Tests, and the way to the design's pins and chains, which only some formats need. */
export interface TesterExport {
  readonly testSet: TestSet;
  readonly access: () => TestAccess;
  readonly timing?: Timing;
  /** Asks for a testbench that loads in parallel. */
  readonly taps?: () => Tap[][];
}

const forTester =
  <Content>(write: (program: Program) => Content) =>
  ({ testSet, access, timing }: TesterExport): Content =>
    write(new Program(access(), testSet, timing));

export const testerWriters = {
  stil: forTester(stilText),
  v: (given: TesterExport): string =>
    forTester((program) =>
      testbenchText(program, program.access.chains.length > 0 ? given.taps?.() : undefined),
    )(given),
  vcd: forTester(vcdText),
  stimulus: forTester(stimulusText),
};

export const binaryTesterWriters = { bin: forTester(stimulusImage) };

export const isTesterFormat = (format: string): boolean =>
  Object.hasOwn(testerWriters, format) || Object.hasOwn(binaryTesterWriters, format);
