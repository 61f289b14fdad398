// The files that a tester or a simulator runs, by extension.
import type { TestAccess } from '../../../circuit/scan/access';
import type { TestSet } from '../common/test-set';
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
}

const forTester =
  <Content>(write: (program: Program) => Content) =>
  ({ testSet, access, timing }: TesterExport): Content =>
    write(new Program(access(), testSet, timing));

export const testerWriters = {
  stil: forTester(stilText),
  v: forTester(testbenchText),
  vcd: forTester(vcdText),
  stimulus: forTester(stimulusText),
};

export const binaryTesterWriters = { bin: forTester(stimulusImage) };
