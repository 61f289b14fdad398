import type { Cell, Module } from '../../netlist/design';
import type { Sources, Span } from '../../netlist/source';
import { statementStart } from './deliberate';
import type { TextEdit } from './editor';
import { removal, tokenAfter } from './removal';
import { tokensOf } from './verilog-text';

/** The text of a Verilog gate that has a statement to itself. */
export interface GateStatement {
  /** The text that a new gate replaces: an instance, or the right side of an assignment. */
  readonly body: Span;
  /** A primitive's delay and instance name, as written. */
  readonly label: string;
  readonly removal: TextEdit;
}

/** Undefined if the gate is part of a list, an array or a bus, or comes from a macro. */
export function gateStatement(
  sources: Sources,
  module: Module,
  cell: Cell,
): GateStatement | undefined {
  const tokens = tokensOf(sources, cell);
  const ending = tokenAfter(sources, cell);
  if (ending?.text !== ';' || tokens.some(({ kind }) => kind === 'directive')) return undefined;
  const start = statementStart(sources, cell);
  const whole = removal(sources, { start, end: ending.end });
  const [first] = tokens;
  if (cell.type.origin === 'expression') {
    const signal = module.netSignal[module.pinNet[cell.firstPin]];
    const equals = tokens.findIndex(({ text }) => text === '=');
    if (first.kind !== 'name' || !(equals === 4 || (equals === 1 && signal?.width === 1)))
      return undefined;
    const body = { start: tokens[equals + 1].start, end: cell.end };
    if (/\bassign\s*$/.test(sources.textOf({ start, end: cell.start })))
      return { body, label: '', removal: whole };
    const cut = {
      start: first.end,
      end: cell.end,
      text: first.text === sources.textOf(first) ? '' : ' ',
    };
    return signal?.start === first.start ? { body, label: '', removal: cut } : undefined;
  }
  const isPrimitive = first.kind === 'keyword';
  if (!isPrimitive && first.text !== cell.type.name) return undefined;
  const opening = tokens.findLast(
    ({ text, end }) => text === '(' && end <= module.pinStart[cell.firstPin],
  );
  const label =
    isPrimitive && opening ? sources.textOf({ start: first.end, end: opening.start }) : ' ';
  return { body: { start: cell.start, end: cell.end }, label, removal: whole };
}
