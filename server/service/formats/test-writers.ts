import { jsonText } from '../../base/json';
import type { TestResults } from '../../circuit/patterns/results';
import { Analysis } from '../../circuit/testability/analysis';
import type { TestSet } from './common/test-set';
import { asFaultList } from './fault-list-writer';
import { asAtalanta, asCsv } from './plain-writers';
import { binaryTesterWriters, type TesterExport, testerWriters } from './tester/writers';

export interface TestExport extends TesterExport {
  readonly analysis: Analysis;
  readonly results: TestResults;
}

const plain =
  (write: (testSet: TestSet) => string) =>
  ({ testSet }: TestExport): string =>
    write(testSet);

/** By file extension. */
export const testWriters = {
  json: plain(jsonText),
  csv: plain(asCsv),
  test: plain(asAtalanta),
  faults: ({ analysis, results }: TestExport): string => asFaultList(analysis, results),
  ...testerWriters,
};
export type TestFormat = keyof typeof testWriters;

/** Those, and the formats that are not text. */
export const testFileWriters = { ...testWriters, ...binaryTesterWriters };
export type TestFileFormat = keyof typeof testFileWriters;
