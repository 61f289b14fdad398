import type { Model } from './model';

const mostPaths = 200;
const mostSteps = 2_000_000;

/**
 * Ajabnoor's combinatorial variables: every smallest set of lines that meets each group of parallel
 * paths, and so has a part in every race. Undefined if the paths or the sets are too many to go through.
 */
export function cutLines(model: Model): string[][] | undefined {
  const groups = pathGroups(model);
  if (!groups) return undefined;
  const covers = new Map<string, string[]>();
  let steps = 0;
  const extend = (chosen: string[], size: number): void => {
    if ((steps += groups.length) > mostSteps) return;
    const missed = groups.find((group) => !chosen.some((line) => group.has(line)));
    if (!missed) covers.set(chosen.toSorted().join(' '), chosen.toSorted());
    else if (chosen.length < size) for (const line of missed) extend([...chosen, line], size);
  };
  for (let size = 0; covers.size === 0 && steps <= mostSteps; size++) extend([], size);
  return steps > mostSteps
    ? undefined
    : [...covers.keys()].sort().map((key) => covers.get(key) as string[]);
}

/** The lines of two paths that part and meet again. A set that meets these meets every larger group. */
function pathGroups({ gates, outputs }: Model): Set<string>[] | undefined {
  const readerCounts = new Int32Array(gates.length);
  for (const gate of [...gates.flatMap(({ inputs }) => inputs), ...outputs]) readerCounts[gate]++;
  const pathsTo: { start: number; lines: string[] }[][] = [];
  const groups = new Map<string, Set<string>>();
  let steps = 0;
  for (const [gate, { name, inputs }] of gates.entries()) {
    const paths = inputs.flatMap((input, pin) => {
      const repeat = inputs.indexOf(input) < pin ? `#${pin + 1}` : '';
      const line = gates[input].name + (readerCounts[input] > 1 ? `->${name}${repeat}` : '');
      const earlier =
        readerCounts[input] > 1 ? [...pathsTo[input], { start: input, lines: [] }] : pathsTo[input];
      return earlier.map(({ start, lines }) => ({ start, lines: [...lines, line] }));
    });
    steps += paths.reduce((sum, { lines }) => sum + lines.length * paths.length, 0);
    if (paths.length > mostPaths || steps > 10 * mostSteps) return undefined;
    pathsTo[gate] = paths;
    paths.forEach((path, at) => {
      for (const other of paths.slice(0, at)) {
        if (other.start !== path.start) continue;
        const lines = new Set([...path.lines, ...other.lines]);
        if (lines.size === path.lines.length + other.lines.length)
          groups.set([...lines].sort().join(' '), lines);
      }
    });
  }
  return [...groups.values()].sort((a, b) => a.size - b.size);
}
