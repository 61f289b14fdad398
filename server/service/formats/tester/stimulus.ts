// The stimulus file, for a hardware pattern generator like that of Civelek's thesis. The thesis
// gives the generator's size but no file layout, so the layout is our own.

import { InputError } from '../../../base/errors';
import { grouped } from '../../../base/wording';
import type { TestAccess } from '../../../circuit/scan/access';
import type { TestSet } from '../common/test-set';
import { cyclesOf, levelsIn, tooLarge } from './program';

export const channelCount = 32;
const mostWords = 65_536;
export const stimulusMark = '# Stuckat stimulus';

function wordsOf(access: TestAccess, testSet: TestSet): number[] {
  const { inputs, top } = access;
  if (inputs.length > channelCount)
    throw new InputError(
      `A stimulus file has ${channelCount} channels, but ${top} has ${grouped(inputs.length)} inputs.`,
    );
  const words: number[] = [];
  for (const cycle of cyclesOf(access, testSet)) {
    for (const [, levels] of levelsIn(access, cycle.inputs, cycle.pace))
      words.push(parseInt([...levels].reverse().join('') || '0', 2));
    if (words.length > mostWords)
      throw tooLarge('The stimulus file', `${grouped(mostWords)} words`);
  }
  return words;
}

/** Input k is on bit k. A clock pulse takes a word for each edge. */
export function stimulusText(access: TestAccess, testSet: TestSet): string {
  const words = wordsOf(access, testSet);
  const oneLine = (name: string): string => name.replace(/\s/g, ' ');
  return [
    `${stimulusMark}, format ${testSet.format}`,
    `# circuit ${oneLine(access.top)}`,
    ...access.inputs.map((name, channel) => `# channel ${channel} ${oneLine(name)}`),
    '# fill 0',
    `# count ${words.length}`,
    ...words.map((word) => word.toString(16).toUpperCase().padStart(8, '0')),
    '',
  ].join('\n');
}

/** The generator's memory: big-endian words, an even number of them. */
export function stimulusImage(access: TestAccess, testSet: TestSet): Uint8Array {
  const words = wordsOf(access, testSet);
  if (words.length % 2 === 1) words.push(words[words.length - 1]);
  const image = new DataView(new ArrayBuffer(4 * words.length));
  words.forEach((word, index) => image.setUint32(4 * index, word));
  return new Uint8Array(image.buffer);
}
