import { InputError, UsageError } from '../../base/errors';
import { listed } from '../../base/wording';
import { joinedText, ownFilesOf } from '../../dft/checked/rereading';
import { unifiedDiff } from '../../dft/edit/line-diff';
import { type Advice, adviceOf, defaultYield } from '../../dft/improve/advice';
import type { Fix } from '../../dft/improve/fix';
import { type Improvement, Improver } from '../../dft/improve/improver';
import { fixes } from '../../dft/improve/table';
import { type Trials, tryFixes } from '../../dft/improve/trials';
import { benchLosses, benchText } from '../formats/netlists/bench-writer';
import { verilogText } from '../formats/netlists/verilog-writer';
import type { GivenOptions } from '../options/settling';
import { changesTo, type FileChange } from '../report/file-changes';
import { runtimeOf } from '../runtime/atpg-runtime';
import type { Control } from '../runtime/control';
import type { DesignSource } from '../runtime/open-design';
import { begin, editable, type Formats, type Written } from './opening';
export type ImproveFormat = 'v' | 'bench';

export interface ImproveExtras extends Formats<ImproveFormat> {
  /** Asks for the rewrite as edits to the design's own text. */
  readonly previews?: boolean;
}

export interface ImproveResult {
  readonly title: string;
  /** The fix's figures, or why there is nothing to do. */
  readonly outcome: Omit<Improvement, 'files'> | string;
  readonly diff: string;
  readonly files: Written<ImproveFormat>;
  readonly changes: readonly FileChange[];
  /** What a `.bench` file cannot hold. */
  readonly losses: readonly string[];
}

const choices = ['budget', 'observe', 'fault', 'net'] as const;

function fixOf(options: GivenOptions<'improve'>): Fix {
  const { fix: name = '', style } = options;
  if (!Object.hasOwn(fixes, name)) throw new InputError(`There is no fix ${name}.`);
  const { takes, styles } = fixes[name];
  const stray = choices.find((choice) => options[choice] !== undefined && !takes[choice]);
  if (options.yield !== undefined)
    throw new UsageError('--yield is for the ranking, without --fix.');
  if (stray) throw new UsageError(`--fix ${name} takes no --${stray}.`);
  if (style !== undefined && !styles?.includes(style))
    throw new UsageError(
      `--fix ${name} ${styles ? `has the styles ${listed(styles, 8)}` : 'takes no --style'}.`,
    );
  return fixes[name];
}

/** Rewrites the design for testability, and proves that its function stays. */
export async function improve(
  design: DesignSource,
  given: GivenOptions<'improve'> & ImproveExtras,
  control: Control,
): Promise<ImproveResult> {
  const fix = fixOf(given);
  const opened = await editable(await begin('improve', design, given, control), given);
  const { format, sources } = opened.analysis.design;
  const original = ownFilesOf(opened.analysis.design);
  const made = await new Improver(opened, await runtimeOf(control)).improve(fix, opened.options);
  const { files: edited, ...facts } = typeof made === 'string' ? { files: original } : made;
  const [own, other] = format === 'bench' ? (['bench', 'v'] as const) : (['v', 'bench'] as const);
  const files: Written<ImproveFormat> = { [own]: joinedText(edited) };
  const converted = given.formats?.includes(other)
    ? (await opened.read(edited)).circuit
    : undefined;
  if (converted) files[other] = (other === 'v' ? verilogText : benchText)(converted);
  return {
    title: fix.title,
    outcome: typeof made === 'string' ? made : (facts as Omit<Improvement, 'files'>),
    diff: original.map(({ path, text }, at) => unifiedDiff(path, text, edited[at].text)).join(''),
    files,
    changes: given.previews ? changesTo(sources, edited) : [],
    losses: converted && other === 'bench' ? benchLosses(converted) : [],
  };
}

/** Tries every fix and ranks them. With the trials of an earlier call, it only ranks those again. */
export async function advise(
  design: DesignSource,
  given: GivenOptions<'improve'> & { readonly earlier?: Trials },
  control: Control,
): Promise<{ advice: Advice; trials: Trials }> {
  const stray = [...choices, 'style' as const].find((choice) => given[choice] !== undefined);
  if (stray) throw new UsageError(`--${stray} needs a --fix.`);
  const opened = await editable(await begin('improve', design, given, control));
  const trials =
    given.earlier ?? (await tryFixes(opened, opened.options.seed, await runtimeOf(control)));
  const yieldRate = given.yield === undefined ? defaultYield : given.yield / 100;
  return { advice: adviceOf(trials.figures, trials.trials, yieldRate), trials };
}
