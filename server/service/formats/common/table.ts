// Tables as spreadsheets save them, with the place of each cell.

export interface Cell {
  /** Without its quotes and the blanks around it. */
  readonly text: string;
  readonly offset: number;
}

export const separators = [',', ';', '\t'];

/** The rows that are not empty. A quoted cell may hold separators and line breaks. */
export function* rowsOf(text: string, separator: string): Generator<Cell[]> {
  const plain = new RegExp(`[^${separator}\\r\\n]*`, 'y');
  const opening = / *"/y;
  const closing = new RegExp(` *(?=[${separator}\\r\\n]|$)`, 'y');
  const endOf = (pattern: RegExp, from: number): number => {
    pattern.lastIndex = from;
    return pattern.test(text) ? pattern.lastIndex : -1;
  };
  let row: Cell[] = [];
  for (let at = 0; at <= text.length; at++) {
    const start = endOf(opening, at);
    let quote = start < 0 ? -1 : text.indexOf('"', start);
    while (quote >= 0 && text[quote + 1] === '"') quote = text.indexOf('"', quote + 2);
    const closed = quote < 0 ? -1 : endOf(closing, quote + 1);
    const end = closed < 0 ? endOf(plain, at) : closed;
    const content =
      closed < 0 ? text.slice(at, end) : text.slice(start, quote).replaceAll('""', '"');
    row.push({ text: content.trim(), offset: at });
    at = end;
    if (text[at] === separator) continue;
    if (row.some((cell) => cell.text)) yield row;
    row = [];
  }
}

/** A spreadsheet's mark of a broken formula, such as `#REF!`, which must not pass for a comment. */
export const isCellError = (text: string): boolean => /^#(N\/A\b|[A-Z][A-Z/0]*[!?])/.test(text);

/** A whole number may be saved as `1.0` or `1E+00`, or as the text `'1` or `="1"`. */
export function plainNumber(text: string): string {
  const [, number] = /^(?:'|=")?(\d+(?:[.,]0{1,2}|(?:\.\d+)?E\+\d\d)?)"?$/i.exec(text) ?? [];
  if (!number || /^\d+$/.test(number)) return number ?? text;
  return String(Number(number.replace(',', '.')));
}

/** Gives a name as `names` spell it, if just one of them differs from it only by letter case. */
export function speller(names: Iterable<string>): (name: string) => string {
  const known = new Set(names);
  const folded = new Map<string, string | undefined>();
  for (const name of known) {
    const key = name.toLowerCase();
    folded.set(key, folded.has(key) ? undefined : name);
  }
  return (name) => (known.has(name) ? name : (folded.get(name.toLowerCase()) ?? name));
}
