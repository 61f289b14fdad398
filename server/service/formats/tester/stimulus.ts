// The stimulus file, for a hardware pattern generator like that of Civelek's thesis. The thesis
// gives the generator's size but no file layout, so the layout is our own.

import { InputError } from '../../../base/errors';
import { counted, grouped } from '../../../base/wording';
import { momentsOf } from './moments';
import { type Program, tooLarge } from './program';

export const channelCount = 32;
const mostWords = 65_536;
export const stimulusMark = '# Stuckat stimulus';

/** A channel cannot let go of its pin, so a pad takes two: the level and the enable of a driver outside. */
const padChannels: Record<string, string> = { Z: '00', 0: '01', 1: '11' };

function wordsOf(program: Program): number[] {
  const { access, pads } = program;
  const { inputs, top } = access;
  if (inputs.length + 2 * pads.length > channelCount)
    throw new InputError(
      `A stimulus file has ${channelCount} channels, but ${top} has ${counted(inputs.length, 'input')}${pads.length > 0 ? ` and ${counted(pads.length, 'pad')}, which take two each` : ''}.`,
    );
  const words: number[] = [];
  for (const { levels, drives, isRepeat } of momentsOf(program)) {
    const bits = levels + drives.replace(/./g, (drive) => padChannels[drive]);
    if (!isRepeat) words.push(parseInt([...bits].reverse().join('') || '0', 2));
    if (words.length > mostWords)
      throw tooLarge('The stimulus file', `${grouped(mostWords)} words`);
  }
  return words;
}

/** Input k is on bit k. A clock pulse takes a word for each edge. */
export function stimulusText(program: Program): string {
  const { access, testSet, pads } = program;
  const words = wordsOf(program);
  const oneLine = (name: string): string => name.replace(/\s/g, ' ');
  return [
    `${stimulusMark}, format ${testSet.format}`,
    `# circuit ${oneLine(access.top)}`,
    ...access.inputs.map((name, channel) => `# channel ${channel} ${oneLine(name)}`),
    ...pads.map((name, pad) => {
      const channel = access.inputs.length + 2 * pad;
      return `# pad ${oneLine(name)}: level on channel ${channel}, enable on ${channel + 1}`;
    }),
    '# fill 0',
    `# count ${words.length}`,
    ...words.map((word) => word.toString(16).toUpperCase().padStart(8, '0')),
    '',
  ].join('\n');
}

/** The generator's memory: big-endian words, an even number of them. */
export function stimulusImage(program: Program): Uint8Array {
  const words = wordsOf(program);
  if (words.length % 2 === 1) words.push(words[words.length - 1]);
  const image = new DataView(new ArrayBuffer(4 * words.length));
  words.forEach((word, index) => image.setUint32(4 * index, word));
  return new Uint8Array(image.buffer);
}
