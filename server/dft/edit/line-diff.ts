import type { TextEdit } from './editor';

/** Lines `from` up to `to` of the old text give way to lines `newFrom` up to `newTo` of the new. */
interface Change {
  from: number;
  to: number;
  newFrom: number;
  newTo: number;
}

const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];
const linesAround = 3;

/**
 * The anchors of a patience diff: the longest common subsequence of the lines that occur once in
 * each text. In a netlist, that is nearly all lines.
 */
function anchorsOf(before: readonly string[], after: readonly string[]): [number, number][] {
  const [oldPlaces, newPlaces] = [before, after].map((lines) => {
    const places = new Map<string, number>();
    lines.forEach((line, index) => places.set(line, places.has(line) ? -1 : index));
    return places;
  });
  const pairs = [...oldPlaces]
    .map(([line, index]): [number, number] => [index, newPlaces.get(line) ?? -1])
    .filter((pair) => !pair.includes(-1));
  const ends: number[] = [];
  const earlier = pairs.map(([, place], index) => {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (pairs[ends[middle]][1] < place) low = middle + 1;
      else high = middle;
    }
    ends[low] = index;
    return ends[low - 1] ?? -1;
  });
  const anchors: [number, number][] = [];
  for (let at = ends.at(-1) ?? -1; at >= 0; at = earlier[at]) anchors.push(pairs[at]);
  return anchors.reverse();
}

function changesOf(before: readonly string[], after: readonly string[]): Change[] {
  const changes: Change[] = [];
  let [from, newFrom] = [0, 0];
  for (const [anchor, newAnchor] of [...anchorsOf(before, after), [before.length, after.length]]) {
    let [to, newTo] = [anchor, newAnchor];
    while (from < to && newFrom < newTo && before[from] === after[newFrom])
      [from, newFrom] = [from + 1, newFrom + 1];
    while (from < to && newFrom < newTo && before[to - 1] === after[newTo - 1])
      [to, newTo] = [to - 1, newTo - 1];
    if (from < to || newFrom < newTo) changes.push({ from, to, newFrom, newTo });
    [from, newFrom] = [anchor + 1, newAnchor + 1];
  }
  return changes;
}

/** Edits of whole lines that turn one text into the other. */
export function lineEdits(before: string, after: string): TextEdit[] {
  const [old, edited] = [before, after].map(linesOf);
  const starts = [0];
  old.forEach((line, index) => starts.push(starts[index] + line.length));
  return changesOf(old, edited).map(({ from, to, newFrom, newTo }) => ({
    start: starts[from],
    end: starts[to],
    text: edited.slice(newFrom, newTo).join(''),
  }));
}

/** A unified diff, as `patch` reads it. Empty for equal texts. */
export function unifiedDiff(path: string, before: string, after: string): string {
  const [old, edited] = [before, after].map(linesOf);
  const hunks: Change[][] = [];
  let end = -Infinity;
  for (const change of changesOf(old, edited)) {
    if (change.from - end > 2 * linesAround) hunks.push([]);
    hunks[hunks.length - 1].push(change);
    end = change.to;
  }
  const marked = (mark: string, lines: string[]): string =>
    lines
      .map(
        (line) => mark + (line.endsWith('\n') ? line : `${line}\n\\ No newline at end of file\n`),
      )
      .join('');
  const range = (from: number, to: number): string => `${from + Number(to > from)},${to - from}`;
  const texts = hunks.map((changes) => {
    const [first, last] = [changes[0], changes[changes.length - 1]];
    const lead = Math.min(linesAround, first.from);
    const tail = Math.min(linesAround, old.length - last.to);
    const body = changes.map(
      ({ from, to, newFrom, newTo }, index) =>
        marked(' ', old.slice(changes[index - 1]?.to ?? from - lead, from)) +
        marked('-', old.slice(from, to)) +
        marked('+', edited.slice(newFrom, newTo)),
    );
    const head = `@@ -${range(first.from - lead, last.to + tail)} +${range(first.newFrom - lead, last.newTo + tail)} @@\n`;
    return head + body.join('') + marked(' ', old.slice(last.to, last.to + tail));
  });
  return texts.length > 0 ? `--- ${path}\n+++ ${path}\n${texts.join('')}` : '';
}
