// Follows a file's PatternExec and bursts to the patterns that run, and the definitions that they use.
import { quoted } from '../../../base/wording';
import { limits } from '../../../netlist/limits';
import type { Statement, StilSyntax } from './stil-syntax';

/** By keyword: the names that statements such as `Timing fast;` choose. */
export type Chosen = (keyword: string) => readonly string[];

export interface BlocksToRun {
  readonly patterns: readonly Statement[];
  readonly chosen: Chosen;
  /** Of the blocks with this keyword that are in force. A later entry hides an earlier one. */
  readonly entriesOf: (keyword: string) => Statement[];
}

const domains = ['SignalGroups', 'Timing', 'ScanStructures', 'Procedures', 'MacroDefs'];
/** These set voltages and describe the file, and move no pin. */
const remarks = [
  'STIL',
  'Header',
  'UserFunctions',
  'DCLevels',
  'DCSets',
  'DCSequence',
  'Environment',
  'PatternInformation',
  'Pragma',
  'Termination',
];
const known = new Set([
  ...domains,
  ...remarks,
  'Signals',
  'Spec',
  'Selector',
  'Pattern',
  'PatternBurst',
  'PatternExec',
]);
const choices = new Set([...domains, ...remarks, 'Category', 'Selector']);
const workPerEntry = 200;

export function blocksToRun(syntax: StilSyntax): BlocksToRun {
  const stray = syntax.statements.find(({ words }) => !known.has(words[0]));
  if (stray) throw syntax.unsupported(stray, quoted(stray.words[0] ?? ''));
  const blocksOf = (keyword: string): Statement[] =>
    syntax.statements.filter(({ words }) => words[0] === keyword);
  const byName = (
    statements: readonly Statement[],
    nameOf: (statement: Statement) => string,
  ): Map<string, Statement> => {
    const named = new Map<string, Statement>();
    for (const statement of statements) {
      const name = nameOf(statement);
      if (named.has(name)) throw syntax.error(statement, `${quoted(name)} is defined twice.`);
      named.set(name, statement);
    }
    return named;
  };
  const [patternNamed, burstNamed] = ['Pattern', 'PatternBurst'].map((keyword) =>
    byName(blocksOf(keyword), ({ words }) => words[1] ?? ''),
  );
  const patterns: Statement[] = [];
  const names = new Map<string, Set<string>>();
  const choose = ({ words: [keyword, name] }: Statement): void =>
    void names.set(keyword, (names.get(keyword) ?? new Set<string>()).add(name));
  const follow = ({ block = [] }: Statement, depth: number): void => {
    for (const statement of block) {
      const [keyword = '', name] = statement.words;
      if (keyword === 'PatternBurst') run({ ...statement, words: [name] }, depth, true);
      else if (keyword === 'PatList' || keyword === 'PatSet')
        for (const entry of statement.block ?? []) run(entry, depth);
      else if (choices.has(keyword)) choose(statement);
      else throw syntax.unsupported(statement, `${quoted(keyword)} in a burst`);
    }
  };
  const run = (entry: Statement, depth: number, isBurst = false): void => {
    const [name = ''] = entry.words;
    syntax.spend(entry, workPerEntry);
    if (depth > limits.nesting) throw syntax.error(entry, `${quoted(name)} lists itself.`);
    follow(entry, depth + 1);
    const [pattern, burst] = [isBurst ? undefined : patternNamed.get(name), burstNamed.get(name)];
    if (pattern) patterns.push(pattern);
    else if (burst) follow(burst, depth + 1);
    else
      throw syntax.error(
        entry,
        `There is no ${isBurst ? 'PatternBurst' : 'Pattern'} ${quoted(name)}. Is the file cut short?`,
      );
  };

  const [[exec, otherExec], [burst, otherBurst]] = ['PatternExec', 'PatternBurst'].map(blocksOf);
  if (otherExec) throw syntax.unsupported(otherExec, 'a second PatternExec');
  if (exec) follow(exec, 0);
  if (!exec?.block?.some(({ words }) => words[0] === 'PatternBurst')) {
    if (otherBurst) throw syntax.error(otherBurst, 'No PatternExec says which burst runs.');
    if (burst) follow(burst, 0);
    else for (const pattern of patternNamed.values()) patterns.push(pattern);
  }
  for (const { block = [] } of blocksOf('Timing'))
    block.filter(({ words }) => words[0] === 'SignalGroups').forEach(choose);

  const chosen: Chosen = (keyword) => [...(names.get(keyword) ?? [])];
  const entriesOf = (keyword: string): Statement[] => {
    const blocks = blocksOf(keyword);
    const global = blocks.filter(({ words }) => words.length === 1);
    const wanted = blocks.filter(({ words }) => names.get(keyword)?.has(words[1]));
    // A file that chooses no block means those that it has.
    return (global.length + wanted.length > 0 ? [global, wanted] : [blocks]).flatMap((layer) => [
      ...byName(
        layer.flatMap(({ block = [] }) => block).filter(({ words }) => words.length > 0),
        ({ words }) =>
          keyword === 'Timing' || keyword === 'ScanStructures' ? words.join(' ') : words[0],
      ).values(),
    ]);
  };
  return { patterns, chosen, entriesOf };
}
