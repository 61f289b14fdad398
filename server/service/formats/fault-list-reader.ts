import { nearestSites, stemSiteOf } from '../../atpg/explain/fault-names';
import { InputError } from '../../base/errors';
import { counted, listed, quoted } from '../../base/wording';
import { siteFault } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import type { FaultLimit } from '../../circuit/testability/analysis';
import { SourceFile, type SourceText } from '../../netlist/source';
import { type Word, wordsOf } from './pattern-readers/lines';

type ListedModel = FaultLimit['model'];

const titles: Readonly<Record<ListedModel, string>> = {
  stuck: 'stuck-at',
  transition: 'transition',
};
const kinds: Readonly<Record<ListedModel, readonly RegExp[]>> = {
  stuck: [/^(sa|s-a-|stuck-at-|\/)0$/i, /^(sa|s-a-|stuck-at-|\/)1$/i],
  transition: [/^str$/i, /^stf$/i],
};
const forms: Readonly<Record<ListedModel, string>> = {
  stuck: "'sa0 DS u1/A', 'sa0 u1/A', 'u1/A sa0' or 'N3->N11 /1'",
  transition: "'str DS u1/A', 'stf u1/A' or 'u1/A str'",
};

const anyKind = Object.values(kinds).flat();
const isKind = ({ text }: Word): boolean => anyKind.some((kind) => kind.test(text));
/** Other tools have further codes, and `--` for a fault that is equivalent to the one above. */
const isCode = ({ text }: Word): boolean => /^([A-Z]{2}|--)$/i.test(text);
const opensComment = ({ text }: Word): boolean => /^(#|\/\/|\*$)/.test(text);

interface Entry {
  readonly site: Word;
  readonly kinds: readonly Word[];
}

/** Undefined if the words name no fault. */
function entryOf(words: readonly Word[]): Entry | undefined {
  const [first, ...rest] = words;
  if (isKind(first) && (rest.length === 1 || (rest.length === 2 && isCode(rest[0]))))
    return { site: rest[rest.length - 1], kinds: [first] };
  if (rest.length > 0 && rest.every(isKind)) return { site: first, kinds: rest };
  const joined = rest.length === 0 ? /^(.+)(\/[01])$/.exec(first.text) : null;
  if (!joined) return undefined;
  return { site: { ...first, text: joined[1] }, kinds: [{ ...first, text: joined[2] }] };
}

/** A line's words up to its comment. A branch is one word, even with spaces round its arrow. */
function wordsIn(line: Word): Word[] {
  const words: Word[] = [];
  for (const word of wordsOf(line)) {
    if (opensComment(word)) break;
    const last = words.at(-1);
    if (last && (last.text.endsWith('->') || word.text.startsWith('->')))
      words[words.length - 1] = { ...last, text: last.text + word.text };
    else words.push(word);
  }
  return words;
}

/** Gives the sites that go by a name. Two pins of a plain gate on one net share theirs. */
function siteFinder(faults: FaultList): (name: string) => readonly number[] {
  const { wiring, netNode } = faults.circuit;
  const sites = new Map<string, number[]>();
  for (let site = 0; site < faults.siteTerminal.length; site++) {
    const name = faults.siteName(site);
    sites.set(name, [...(sites.get(name) ?? []), site]);
  }
  let nets: Map<string, number> | undefined;
  return (name) => {
    if (sites.has(name)) return sites.get(name) as number[];
    nets ??= new Map(Array.from(netNode, (_, net) => [wiring.netName(net), net]));
    const [stem, reader] = name.split('->');
    const site = stemSiteOf(faults, nets.get(stem) ?? -1, reader);
    return site < 0 ? [] : [site];
  };
}

/** By fault: 1 if the file lists it. The codes in the file are not trusted, so every fault is decided anew. */
export function readFaultList(
  { path, text }: SourceText,
  faults: FaultList,
  model: ListedModel,
): Uint8Array {
  const fail = ({ offset }: Pick<Word, 'offset'>, message: string): Error =>
    new InputError(`${new SourceFile(path, text).placeAt(offset)}: ${message}`);
  const sitesNamed = siteFinder(faults);
  const isListed = new Uint8Array(faults.count);
  const unknown: Word[] = [];
  for (const line of wordsOf({ text, offset: 0 }, /[^\r\n]+/g)) {
    const words = wordsIn(line);
    if (words.length === 0) continue;
    const entry = entryOf(words);
    if (!entry) throw fail(words[0], `A line holds one fault, such as ${forms[model]}.`);
    const sites = sitesNamed(entry.site.text);
    if (sites.length === 0) unknown.push(entry.site);
    for (const word of entry.kinds) {
      const value = kinds[model].findIndex((kind) => kind.test(word.text));
      const other = model === 'stuck' ? 'transition' : 'stuck';
      if (value < 0)
        throw fail(
          word,
          `This is a ${titles[other]} fault, but the run is for ${titles[model]} faults. It goes with --model ${other}.`,
        );
      for (const site of sites) isListed[siteFault(site, value)] = 1;
    }
  }
  if (unknown.length > 0) throw fail(unknown[0], unknownText(faults, model, unknown));
  if (!isListed.includes(1)) throw fail({ offset: 0 }, 'This file lists no fault.');
  return isListed;
}

function unknownText(faults: FaultList, model: ListedModel, [first, ...rest]: Word[]): string {
  const nearest = nearestSites(faults, first.text);
  return [
    `The netlist has no ${titles[model]} fault at ${quoted(first.text)}.`,
    nearest.length > 0 && `The nearest: ${listed(nearest, nearest.length)}.`,
    rest.length > 0 &&
      `${counted(rest.length, 'later line has', 'later lines have')} an unknown name too.`,
  ]
    .filter(Boolean)
    .join(' ');
}
