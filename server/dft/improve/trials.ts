import type { AtpgRuntime } from '../../atpg/flows/method';
import { InputError } from '../../base/errors';
import type { Rewritable } from '../checked/rereading';
import type { Trial } from './advice';
import type { Figures } from './figures';
import type { Fix } from './fix';
import { Improver } from './improver';
import { fixes } from './table';

export interface Trials {
  readonly figures: Figures;
  readonly trials: readonly Trial[];
}

/** Tries every fix at fast effort, for the ranking. */
export async function tryFixes(
  design: Rewritable,
  seed: number,
  runtime: AtpgRuntime,
): Promise<Trials> {
  const improver = new Improver(design, runtime);
  const options = { seed, effort: 'fast' } as const;
  const figures = await improver.figures(options);
  const { path } = design.analysis.design.sources.files[0];
  const outcomeOf = async (fix: Fix): Promise<Trial['outcome']> => {
    if (runtime.monitor.shouldStop()) return 'The run ended before its turn.';
    try {
      const made = await improver.improve(fix, options);
      if (typeof made === 'string') return made;
      const { before, after, summary, ownCoverage } = made;
      return { before, after, summary, ownCoverage };
    } catch (error) {
      if (error instanceof InputError) return error.message.replace(`${path}: `, '');
      throw error;
    }
  };
  const trials: Trial[] = [];
  for (const [name, fix] of Object.entries(fixes))
    trials.push({ fix: name, title: fix.title, scan: fix.scan, outcome: await outcomeOf(fix) });
  return { figures, trials };
}
