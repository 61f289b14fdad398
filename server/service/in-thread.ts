import { InputError } from '../base/errors';
import { operate } from './operations/table';
import { limitsOf, RunListener } from './runtime/control';
import { openSource } from './runtime/design-cache';
import { type DesignSource, readingOptionsOf } from './runtime/open-design';
import { smallCharacters } from './runtime/threads';
import type { Perform } from './service';

/** Runs an operation on this thread, which is then busy to its end. That is quicker for a small design. */
export const performHere: Perform = (name, design, options, supervision = {}) =>
  operate(
    { name, design, options, limits: limitsOf(options, supervision) },
    new RunListener(supervision).hear,
  ) as Promise<never>;

/** Below this size, a search is over sooner than another thread starts. */
const smallNodes = 1000;

const isShortText = ({ files }: DesignSource): boolean =>
  files.reduce((sum, { text }) => sum + text.length, 0) < smallCharacters;

/** A small design under full scan. A short text may hold a large hierarchy, so the design is read to tell. */
export async function isSmall(design: DesignSource): Promise<boolean> {
  const { scan = 'full', exclude = [], synthesize } = readingOptionsOf(design);
  if (!isShortText(design) || scan !== 'full' || exclude.length > 0 || synthesize) return false;
  try {
    const { analysis } = await openSource(design);
    return analysis.circuit.network.nodeCount < smallNodes && !analysis.scanned.includes(0);
  } catch (error) {
    // The operation will say what is wrong, in its own order.
    if (error instanceof InputError) return true;
    throw error;
  }
}
