import { singleThreaded } from '../../server/atpg/flows/method';
import { Improver } from '../../server/dft/improve/improver';
import { fixes } from '../../server/dft/improve/table';
import { loadTools } from '../../server/service/runtime/assets';
import { opened, unwatched } from './analyse';

/** A fix, or the name of one, tried on a text. `text` is the result, or is left out where there is nothing to do. */
export async function improved(text, fix, options = {}, monitor = unwatched) {
  const design = await opened(text, options);
  const made = await new Improver(design, singleThreaded(await loadTools(), monitor)).improve(
    fixes[fix] ?? fix,
    {
      seed: 1,
      effort: 'fast',
      ...options,
    },
  );
  return typeof made === 'string' ? { summary: made } : { ...made, text: made.files[0].text };
}
