import type { ChainCells } from '../../atpg/diagnosis/chain-faults';
import type { FailureLog, LogContext } from '../../atpg/diagnosis/diagnoser';
import { type Flags, locateCells, signatureOf } from '../../atpg/diagnosis/matrix-scan';
import { loggedAs } from '../../atpg/diagnosis/ranking';
import { InputError } from '../../base/errors';
import { counted, listed, quoted } from '../../base/wording';
import { X } from '../../netlist/logic';
import { SourceFile, type SourceText } from '../../netlist/source';
import { speller } from './common/table';
import { entriesOf } from './log-lines';
import type { Word } from './pattern-readers/lines';

/** Lines of `TEST SIGNAL`, of row and chain signatures, or of our testbench. docs/diagnosis.md describes them. */
export function readFailureLog({ path, text }: SourceText, context: LogContext): FailureLog {
  const { layout, chains, scanOuts } = context;
  const { names, expected, cycleCounts, outputCount, testOfRow } = layout;
  const fail = ({ offset }: Word, message: string): Error =>
    new InputError(`${new SourceFile(path, text).placeAt(offset)}: ${message}`);
  const slots = new Map([...names.entries()].reverse().map(([slot, name]) => [name, slot]));
  const signalOf = Int32Array.from(names, (name) => slots.get(name) as number);
  const numberIn = (word: Word | undefined, line: Word, noun: string, count: number): number => {
    if (word && /^\d+$/.test(word.text) && Number(word.text) < count) return Number(word.text);
    throw fail(
      word ?? line,
      `There is no ${noun} ${quoted(word?.text ?? '')}. There ${count === 1 ? 'is' : 'are'} ${counted(count, noun)}, numbered from 0.`,
    );
  };
  const longest = chains.reduce((most, { length }) => Math.max(most, length), 0);
  const cellAt = (row: number, chain: number): ChainCells[number] | undefined =>
    chains[chain][chains[chain].length - 1 - row];
  const [failures, uncertain] = [new Set<number>(), new Set<number>()];
  const flagged = new Map<
    number,
    Flags & { rows: Set<number>; chains: Set<number>; replays: Map<number, Set<number>> }
  >();
  const failedChains = new Set<number>();
  const isCutShort = /Stopped\W+after\W+\d+\W+wrong\W+bits/.test(text);
  let [failsChainTest, hasCycles, lastRow, early] = [false, true, 0, 0];

  const readSignature = (test: number, words: readonly Word[], line: Word): void => {
    const flags = flagged.get(test) ?? { rows: new Set(), chains: new Set(), replays: new Map() };
    const isRow = words[0].text.toLowerCase() === 'row';
    const index = numberIn(words[1], line, words[0].text, isRow ? longest : chains.length);
    const alone =
      isRow && words[2]?.text.toLowerCase() === 'chain'
        ? numberIn(words[3], line, 'chain', chains.length)
        : undefined;
    const [value, more] = words.slice(alone === undefined ? 2 : 4);
    if (more || (value && !/^[\da-f]{1,4}$/i.test(value.text)))
      throw fail(more ?? value, 'A signature is up to four hexadecimal digits.');
    const cells = isRow
      ? chains.map((_, chain) => ((alone ?? chain) === chain ? cellAt(index, chain) : undefined))
      : chains[index].toReversed();
    const response = expected[layout.lastRowOf(test)];
    const bits = cells.map((cell) => (cell ? response[outputCount + cell[0]] : 0));
    if (value && bits.includes(X))
      throw fail(
        value,
        `An X reaches this ${words[0].text} in test ${test}, so it has no one good signature.`,
      );
    if (value && parseInt(value.text, 16) === signatureOf(bits)) return;
    if (alone !== undefined)
      flags.replays.set(alone, (flags.replays.get(alone) ?? new Set()).add(index));
    else flags[isRow ? 'rows' : 'chains'].add(index);
    flagged.set(test, flags);
  };

  const spelled = speller(names);
  const isSignal = (name: string): boolean => slots.has(spelled(name));
  for (const {
    words: [number, ...words],
    isOurs,
  } of entriesOf(text, isSignal, fail)) {
    if (isOurs && number.text === 'flush') {
      failsChainTest = true;
      if (scanOuts.includes(words[0]?.text)) failedChains.add(scanOuts.indexOf(words[0].text));
      continue;
    }
    const test = numberIn(number, number, 'test', cycleCounts.length);
    if (
      !isOurs &&
      /^(row|chain)$/i.test(words[0]?.text) &&
      /^(?!cycle$)./i.test(words[1]?.text ?? '')
    ) {
      readSignature(test, words, number);
      continue;
    }
    const hasCycle = words[1]?.text.toLowerCase() === 'cycle';
    const extra = words.at(hasCycle ? 3 : 1);
    if (words.length === 0 || (extra && !isOurs))
      throw fail(
        extra ?? number,
        "A line is the number of a test, one output or scan cell, and perhaps 'cycle N'.",
      );
    const slot = slots.get(spelled(words[0].text));
    if (slot === undefined)
      throw fail(words[0], `The netlist has no output or scan cell ${quoted(words[0].text)}.`);
    const count = cycleCounts[test];
    const given = words[2] && { ...words[2], text: words[2].text.replace(/:$/, '') };
    const row = layout.rowOf(test, hasCycle ? numberIn(given, number, 'cycle', count) : count - 1);
    hasCycles &&= hasCycle || count === 1;
    if (row === undefined) early++;
    else failures.add((lastRow = row) * names.length + slot);
  }

  const notes =
    early > 0
      ? [
          `${counted(early, 'wrong bit')} came before the last cycle of a test, which no fault of this model explains.`,
        ]
      : [];
  const replays: string[] = [];
  for (const [test, flags] of flagged) {
    const located = locateCells(flags);
    for (const [found, into] of [
      [located.failing, failures],
      [located.uncertain, uncertain],
    ] as const)
      for (const cell of found
        .flatMap(([row, chain]) => [cellAt(row, chain) ?? []])
        .filter(({ length }) => length > 0))
        into.add(
          layout.lastRowOf(test) * names.length + signalOf[outputCount + (cell[0] as number)],
        );
    if (located.toReplay.length > 0)
      replays.push(`test ${test} (chains ${located.toReplay.join(', ')})`);
    if (located.failing.length + located.uncertain.length === 0)
      notes.push(
        `In test ${test}, ${flags.rows.size > 0 ? 'a row fails but no chain' : 'a chain fails but no row'} does: a signature has aliased.`,
      );
  }
  if (replays.length > 0)
    notes.push(
      `Several rows and chains fail at once, so some cells are in doubt. Replay ${listed(replays, 5)} with one chain unmasked at a time.`,
    );
  // The cycle in which the testbench gave up is only partly logged.
  const rowCount = isCutShort ? lastRow : expected.length;
  if (isCutShort)
    notes.push(
      `The log stops early, so only ${counted(rowCount, expected.length > cycleCounts.length ? 'cycle' : 'test')} could be used. Raise MOST_FAILURES in the testbench.`,
    );
  const folded = Int32Array.from(testOfRow, (test, row) =>
    hasCycles ? row : layout.lastRowOf(test),
  );
  const view = { rowCount, signalOf, folded };
  const covered = (bits: ReadonlySet<number>): Set<number> =>
    new Set(
      [...bits].filter((bit) => bit < rowCount * names.length).map((bit) => loggedAs(view, bit)),
    );
  return {
    ...view,
    failures: covered(failures),
    uncertain: covered(uncertain),
    failsChainTest,
    failedChains,
    hasCycles,
    notes,
  };
}
