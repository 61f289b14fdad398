import { Diagnoser, type Diagnosis, type Resolution } from '../../atpg/diagnosis/diagnoser';
import { InputError, UsageError } from '../../base/errors';
import { testSetOf } from '../formats/common/test-set';
import { readFailureLog } from '../formats/failure-log';
import type { TestFileFormat } from '../formats/test-writers';
import { type GivenOptions, withDefaults } from '../options/settling';
import { wrongValueText } from '../report/figures';
import { type Place, placeIn } from '../report/places';
import { runtimeOf } from '../runtime/atpg-runtime';
import type { Control } from '../runtime/control';
import type { DesignSource } from '../runtime/open-design';
import { openTests, type TestSource } from './grade';
import { readNamed } from './opening';
import { type TestFiles, testFilesOf } from './test-run';

export interface DiagnoseExtras extends TestSource {
  /** Asks for further tests that tell the first candidate's faults apart, in these formats. */
  readonly furtherFormats?: readonly TestFileFormat[];
}

export interface DiagnoseResult {
  readonly diagnosis?: Diagnosis;
  /** By candidate, and by its fault. */
  readonly places: readonly (readonly Place[])[];
  readonly dictionary?: Resolution;
  /** It has no files if no test can tell the faults apart. */
  readonly further?: Partial<TestFiles> & { readonly summary: string };
}

/** Ranks the faults that explain a chip's failures, or builds a fault dictionary. */
export async function diagnose(
  design: DesignSource,
  given: GivenOptions<'diagnose'> & DiagnoseExtras,
  control: Control,
): Promise<DiagnoseResult> {
  const { failures, dictionary, furtherFormats, seed, chains, output } = withDefaults(
    'diagnose',
    given,
  );
  if (failures === undefined && (!dictionary || furtherFormats))
    throw new UsageError('Name a log with --failures, or ask for a --dictionary.');
  const { analysis, results, wrong } = await openTests(
    'diagnose',
    design,
    given,
    { seed },
    control,
  );
  if (wrong.length > 0)
    throw new InputError(
      `${wrongValueText(wrong[0])}\nA good chip would fail these tests, so they cannot be diagnosed.`,
    );
  const diagnoser = new Diagnoser(analysis, results, await runtimeOf(control));
  const log = failures === undefined ? undefined : readNamed(failures, given);
  const diagnosis =
    log && diagnoser.diagnose((context) => readFailureLog(log, context), { chains });
  const further = furtherFormats && (await diagnoser.distinguish(seed));
  const { sources } = analysis.design;
  return {
    diagnosis,
    places: diagnoser.spans.map((spans) => spans.map((span) => placeIn(sources, span))),
    dictionary: dictionary && diagnoser.dictionary(dictionary, output !== undefined),
    further: further && {
      summary: further.summary,
      ...(further.results &&
        testFilesOf(analysis, further.results, testSetOf(further.results), {
          formats: furtherFormats,
        })),
    },
  };
}
