import { taskOf } from '../../../atpg/combinational/task';
import { InputError } from '../../../base/errors';
import { lineEdits } from '../../../dft/edit/line-diff';
import { adviceOf } from '../../../dft/improve/advice';
import { type Improvement, textsOf } from '../../../dft/improve/improver';
import { fixes } from '../../../dft/improve/table';
import type { Trials } from '../../../dft/improve/trials';
import { proofText } from '../../../dft/improve/wording';
import { runJob } from '../../../service/runtime/runner';
import type { OpenNetlist } from '../documents/open-netlist';
import type { Snapshot } from '../documents/snapshot';
import type { AdviceAnswer, FixEntry, FixRequest, ImprovementPreview } from '../protocol/improve';
import type { Preview } from '../protocol/scan';

type Context = { readonly netlist: OpenNetlist };

const trialsOf = new WeakMap<Snapshot, Promise<Trials>>();

/** A newer request ends the worker of the last. */
let running: AbortController | undefined;

export async function alone<Result>(
  work: (discard: AbortSignal) => Promise<Result>,
): Promise<Result> {
  running?.abort();
  const { signal } = (running = new AbortController());
  return work(signal).catch((error: unknown) => {
    throw signal.aborted ? new InputError('This was stopped, and nothing was changed.') : error;
  });
}

export function previewFiles(
  snapshot: Snapshot,
  made: Pick<Improvement, 'files'>,
): Preview['files'] {
  return made.files.flatMap(({ text: after }, index) => {
    const { text: before, base } = snapshot.analysis.design.sources.files[index];
    const edits = lineEdits(before, after).map(({ start, end, text }) => ({
      range: snapshot.rangeOf({ start: base + start, end: base + end }),
      newText: text,
    }));
    const { uri } = snapshot.locationOf({ start: base, end: base });
    return edits.length > 0 ? { uri, before, after, edits } : [];
  });
}

export const improveRequests = {
  'stuckat/advice': async (
    { netlist }: Context,
    { starts, yield: yieldRate }: { starts: boolean; yield: number },
  ): Promise<AdviceAnswer> => {
    if (!(yieldRate > 0 && yieldRate <= 1)) return { refusal: 'Give a yield above 0, up to 100.' };
    try {
      const snapshot = await netlist.soundSnapshot();
      const { analysis, settings } = snapshot;
      if (starts && !trialsOf.has(snapshot)) {
        const started = alone((discard) =>
          runJob(
            'tryFixes',
            taskOf(analysis.faults),
            { design: textsOf(analysis, snapshot.options), seed: settings.atpg.seed },
            { discard, deadline: Date.now() + 1000 * settings.timeLimit },
          ),
        );
        trialsOf.set(snapshot, started);
        started.catch(() => trialsOf.delete(snapshot));
      }
      const made = await trialsOf.get(snapshot);
      return { advice: made && adviceOf(made.figures, made.trials, yieldRate) };
    } catch (error) {
      if (error instanceof InputError) return { refusal: error.message };
      throw error;
    }
  },
  'stuckat/fixes': (): FixEntry[] =>
    Object.entries(fixes).map(([fix, { title, description, takes, styles }]) => ({
      fix,
      title,
      description,
      takes,
      styles,
    })),
  'stuckat/previewImprovement': async (
    { netlist }: Context,
    { fix, ...choices }: FixRequest,
  ): Promise<ImprovementPreview> => {
    if (!Object.hasOwn(fixes, fix)) throw new InputError(`There is no fix ${fix}.`);
    const snapshot = await netlist.soundSnapshot();
    const { analysis, settings } = snapshot;
    const options = { ...choices, seed: settings.atpg.seed, effort: settings.atpg.effort };
    const made = await alone((discard) =>
      runJob(
        'improve',
        taskOf(analysis.faults),
        { design: textsOf(analysis, snapshot.options), fix, options },
        { discard, deadline: Date.now() + 1000 * settings.timeLimit },
      ),
    );
    const { title } = fixes[fix];
    if (typeof made === 'string') return { title, summary: made, files: [], comparisons: [] };
    return {
      title,
      summary: [made.summary, proofText(made.comparedPoints, made.testPins), ...made.notes].join(
        ' ',
      ),
      files: previewFiles(snapshot, made),
      comparisons: made.comparisons,
    };
  },
  'stuckat/stopImproving': (): null => {
    running?.abort();
    return null;
  },
};
