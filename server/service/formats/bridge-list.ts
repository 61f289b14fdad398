import { InputError } from '../../base/errors';
import { listed, quoted } from '../../base/wording';
import { type Bridge, type BridgeKind, bridgeKinds } from '../../circuit/patterns/model-options';
import { SourceFile, type SourceText } from '../../netlist/source';
import { wordsOf } from './pattern-readers/lines';

/** A line for each bridge: two nets, and perhaps its kind. `#` starts a comment. */
export function readBridges(
  { path, text }: SourceText,
  nets: ReadonlyMap<string, number>,
  standard: BridgeKind = 'and',
): Bridge[] {
  const fail = (offset: number, message: string): Error =>
    new InputError(`${new SourceFile(path, text).placeAt(offset)}: ${message}`);
  const bridges = new Map<string, Bridge>();
  for (const line of wordsOf({ text, offset: 0 }, /[^\r\n]+/g)) {
    const words = wordsOf({ ...line, text: line.text.replace(/(^|\s)#.*/, '') }, /[^\s,;]+/g);
    if (words.length === 0) continue;
    const [first, second, third] = words;
    if (!second || words.length > 3)
      throw fail(first.offset, 'A bridge is two nets, and perhaps its kind.');
    const unknown = [first, second].find((word) => !nets.has(word.text));
    if (unknown) throw fail(unknown.offset, `The netlist has no data net ${quoted(unknown.text)}.`);
    if (first.text === second.text) throw fail(second.offset, 'A bridge needs two different nets.');
    const kind = third ? bridgeKinds.find((name) => name === third.text.toLowerCase()) : standard;
    if (!kind) throw fail(third.offset, `The kinds of bridge are ${listed(bridgeKinds)}.`);
    bridges.set(`${first.text} ${second.text} ${kind}`, [first.text, second.text, kind]);
  }
  if (bridges.size === 0) throw fail(0, 'This file lists no bridge.');
  return [...bridges.values()];
}
