import { type CellType, type PinType } from '../cell-type';
import { pin, state, X } from '../logic';
import { ReadingError } from '../problem';
import { logicOfRows, storageOfRows, type TableRow } from '../state-table';
import { counted } from '../../base/wording';
import type { Token } from './lexer';
import { keywordOf } from './statements';
import type { Name } from './syntax';

export interface UdpSyntax {
  readonly name: Name;
  /** The output first. */
  readonly ports: readonly string[];
  readonly isSequential: boolean;
  readonly rows: readonly TableRow[];
}

const levels: Record<string, string | undefined> = { 0: '0', 1: '1', x: '', b: '01', '?': '01' };
const edges: Record<string, string | undefined> = { r: '01', f: '10', p: '01', n: '10', '*': '??' };
const results: Record<string, TableRow['next'] | undefined> = { 0: 0, 1: 1, x: X, '-': 'hold' };

/** A table's symbols are single characters that need no blanks between them, so it is read from the tokens' text. */
export function udpOf(tokens: readonly Token[]): UdpSyntax {
  const [first, last] = ['table', 'endtable'].map((keyword) =>
    tokens.findIndex((token) => keywordOf(token) === keyword),
  );
  const name = tokens[1];
  if (
    name?.kind !== 'name' ||
    first < 0 ||
    last < first ||
    keywordOf(tokens.at(-1)) !== 'endprimitive'
  ) {
    throw new ReadingError(
      'syntax',
      tokens[0],
      "A primitive needs a name, a 'table', 'endtable' and 'endprimitive'.",
    );
  }
  const header = tokens.slice(
    2,
    tokens.findIndex(({ text }) => text === ';'),
  );
  const ports = header.filter(({ kind }) => kind === 'name').map(({ text }) => text);
  const isSequential = tokens.slice(0, first).some((token) => keywordOf(token) === 'reg');
  const rows: TableRow[] = [];
  for (let start = first + 1, end = start; end < last; end++) {
    if (tokens[end].text !== ';' && end + 1 < last) continue;
    const row = rowOf(
      tokens
        .slice(start, end + 1)
        .map(({ text }) => text)
        .join('')
        .toLowerCase(),
      isSequential,
    );
    if (row?.inputs.length !== ports.length - 1) {
      const message = `This row needs ${counted(ports.length - 1, 'input')}, ${isSequential ? 'a state and a next state' : 'and an output'}.`;
      throw new ReadingError(
        'syntax',
        { start: tokens[start].start, end: tokens[end].end },
        message,
      );
    }
    rows.push(row);
    start = end + 1;
  }
  // In a UDP a row of levels overrides a row with an edge, wherever it stands.
  rows.sort((a, b) => Number(a.edge !== undefined) - Number(b.edge !== undefined));
  return { name, ports, isSequential, rows };
}

function rowOf(text: string, isSequential: boolean): TableRow | undefined {
  const fields = text.replace(/;$/, '').split(':');
  const next = results[fields[fields.length - 1]];
  const stored = isSequential ? levels[fields[1]] : '01';
  if (fields.length !== (isSequential ? 3 : 2) || next === undefined || stored === undefined)
    return undefined;
  const inputs: string[] = [];
  let edge: TableRow['edge'];
  for (const [symbol, written] of fields[0].matchAll(/\((..)\)|./g)) {
    const change = written ?? edges[symbol];
    const [from, to] = [levels[change?.[0] ?? symbol], levels[change?.[1] ?? symbol]];
    if (from === undefined || to === undefined) return undefined;
    if (change) edge = { input: inputs.length, to };
    inputs.push(from);
  }
  return { inputs, edge, state: stored, next };
}

export function pinsOfUdp(ports: UdpSyntax['ports']): PinType[] {
  return ports.map((name, index) => ({ name, direction: index === 0 ? 'output' : 'input' }));
}

export function cellOfUdp({ name, ports, isSequential, rows }: UdpSyntax): CellType {
  const inputs = ports.slice(1).map((_, index) => pin(index + 1));
  return {
    name: name.text,
    origin: 'module',
    pins: pinsOfUdp(ports),
    outputs: [{ pin: 0, logic: isSequential ? state : logicOfRows(rows, inputs) }],
    storage: isSequential ? storageOfRows(rows, inputs) : undefined,
  };
}
