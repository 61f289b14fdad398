import { UsageError } from '../../base/errors';
import { jsonText } from '../../base/json';
import { makeSelfTest } from '../../dft/bist/insertion';
import type { SelfTestReport } from '../../dft/bist/report';
import { selfTestBench } from '../../dft/bist/testbench';
import { joinedText, ownFilesOf } from '../../dft/checked/rereading';
import type { Design } from '../../netlist/design';
import { testSetOf } from '../formats/common/test-set';
import { verilogText } from '../formats/netlists/verilog-writer';
import { type GivenOptions, withDefaults } from '../options/settling';
import { changesTo, type FileChange } from '../report/file-changes';
import { loadTools } from '../runtime/assets';
import type { Control } from '../runtime/control';
import { type DesignSource, openDesign } from '../runtime/open-design';
import { begin, editable, type Formats, type Written } from './opening';

export interface BistResult {
  readonly report: SelfTestReport;
  readonly format: Design['format'];
  /** The design with the self-test in it. The testbench fits the Verilog. */
  readonly files: Written<'v' | 'bench'>;
  readonly testbench: string;
  /** The JSON of the tests for what the self-test misses. */
  readonly topUp: string;
  readonly changes: readonly FileChange[];
}

/** Inserts a built-in self-test (BIST), and works out its signature and coverage. */
export async function bist(
  design: DesignSource,
  given: GivenOptions<'bist'> & Formats<'v' | 'bench'> & { readonly previews?: boolean },
  control: Control,
): Promise<BistResult> {
  const { style, chains, maxLength, minCone } = withDefaults('bist', given);
  if (style === 'circular' && (chains ?? maxLength))
    throw new UsageError('A circular self-test has no chains to plan.');
  if (style === 'chains' && minCone !== undefined)
    throw new UsageError('--min-cone is for --style circular.');
  const opened = await editable(await begin('bist', design, given, control), given);
  const { format, sources } = opened.analysis.design;
  const isBench = format === 'bench';
  if (!isBench && given.formats?.includes('bench'))
    throw new UsageError(
      'The self-test of a design that is not .bench can be written only to a .v file.',
    );
  const { result, topUp, report } = await makeSelfTest(
    opened,
    opened.options,
    await loadTools(),
    control,
  );
  const edited = ownFilesOf(result.design);
  const text = joinedText(edited);
  const verilog = isBench ? verilogText(result.circuit) : text;
  const { circuit } = isBench
    ? await openDesign([{ path: edited[0].path, text: verilog }], {
        format: 'verilog',
        scan: 'none',
      })
    : result;
  return {
    report,
    format,
    files: { v: verilog, bench: isBench ? text : undefined },
    testbench: selfTestBench(circuit, report),
    topUp: jsonText(testSetOf(topUp)),
    changes: given.previews ? changesTo(sources, edited) : [],
  };
}
