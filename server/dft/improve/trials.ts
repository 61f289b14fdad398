import type { AtpgTask, Tools } from '../../atpg/combinational/task';
import { InputError } from '../../base/errors';
import type { Monitor } from '../../base/monitor';
import type { Trial } from './advice';
import type { Figures } from './figures';
import type { FixOptions } from './fix';
import { type DesignTexts, type Improvement, Improver } from './improver';
import { fixes } from './table';

export interface Trials {
  readonly figures: Figures;
  readonly trials: readonly Trial[];
}

const secondsPerTrial = 60;

export const improveJobs = {
  improve: (
    _: AtpgTask,
    { design, fix, options }: { design: DesignTexts; fix: string; options: FixOptions },
    tools: Tools,
    monitor: Monitor,
  ): Promise<Improvement | string> =>
    new Improver(design, tools, monitor).improve(fixes[fix], options),

  tryFixes: async (
    _: AtpgTask,
    { design, seed }: { design: DesignTexts; seed: number },
    tools: Tools,
    monitor: Monitor,
  ): Promise<Trials> => {
    const improver = new Improver(design, tools, monitor);
    const options = { seed, effort: 'fast' } as const;
    const figures = await improver.figures(options);
    const trials: Trial[] = [];
    for (const [fix, known] of Object.entries(fixes)) {
      const made = monitor.shouldStop()
        ? 'The run ended before its turn.'
        : await improver.improve(known, options, secondsPerTrial).catch((error: unknown) => {
            if (error instanceof InputError)
              return error.message.replace(`${design.files[0].path}: `, '');
            throw error;
          });
      const outcome =
        typeof made === 'string'
          ? made
          : {
              before: made.before,
              after: made.after,
              summary: made.summary,
              ownCoverage: made.ownCoverage,
            };
      trials.push({ fix, title: known.title, scan: known.scan, outcome });
    }
    return { figures, trials };
  },
};
