import { InputError } from '../../../base/errors';
import { fixes } from '../../../dft/improve/table';
import type { Trials } from '../../../dft/improve/trials';
import { proofText } from '../../../dft/improve/wording';
import { perform } from '../../../service/service';
import { Version } from '../documents/version';
import type { ImproveRequests } from '../protocol/improve';
import { type Handlers, previewFiles, refusing, rewriting, superviseRewrite } from './handlers';

const trialsOf = new WeakMap<Version, Promise<Trials>>();

export const improveRequests: Handlers<ImproveRequests> = {
  'stuckat/advice': ({ netlist }, { starts, yield: yieldRate }) =>
    refusing(async () => {
      if (!(yieldRate > 0 && yieldRate <= 1))
        throw new InputError('Give a yield above 0, up to 100.');
      const version = await netlist.soundVersion();
      const options = { ...version.settings.for('improve'), yield: 100 * yieldRate };
      if (starts && !trialsOf.has(version)) {
        const started = perform('advise', version.design, options, superviseRewrite(netlist)).then(
          ({ trials }) => trials,
        );
        trialsOf.set(version, started);
        started.catch(() => trialsOf.delete(version));
      }
      const earlier = await trialsOf.get(version);
      const ranked = earlier && (await perform('advise', version.design, { ...options, earlier }));
      return { advice: ranked?.advice };
    }),
  'stuckat/fixes': () =>
    Object.entries(fixes).map(([fix, { title, description, takes, styles }]) => ({
      fix,
      title,
      description,
      takes,
      styles,
    })),
  'stuckat/previewImprovement': async ({ netlist }, request) => {
    const version = await netlist.soundVersion();
    const options = { ...version.settings.for('improve'), ...request, previews: true };
    const { title, outcome, changes } = await perform(
      'improve',
      version.design,
      options,
      superviseRewrite(netlist),
    );
    if (typeof outcome === 'string') return { title, summary: outcome, files: [], comparisons: [] };
    const { summary, comparedPoints, testPins, notes, comparisons } = outcome;
    return {
      title,
      summary: [summary, proofText(comparedPoints, testPins), ...notes].join(' '),
      files: previewFiles(version, changes),
      comparisons,
    };
  },
  'stuckat/stopImproving': ({ netlist }) => {
    netlist.latest.giveUp(rewriting);
    return null;
  },
};
