import type { Position, Range, TextEdit, WorkspaceEdit } from 'vscode-languageserver';
import { InputError } from '../../../base/errors';
import { isBenchName } from '../../../netlist/bench/scanner';
import type { Mention } from '../../../netlist/design';
import { checkEditable } from '../../../netlist/format';
import { verilogName } from '../../../netlist/verilog/lexer';
import type { Snapshot } from '../documents/snapshot';
import { mentionsOfSame } from './navigation';

function renamableAt(snapshot: Snapshot, position: Position): Mention | undefined {
  checkEditable(snapshot.analysis.design);
  return snapshot.mentionAt(position);
}

export function prepareRename(
  snapshot: Snapshot,
  position: Position,
): { range: Range; placeholder: string } | null {
  const mention = renamableAt(snapshot, position);
  return mention ? { range: snapshot.rangeOf(mention), placeholder: mention.signal.name } : null;
}

/** Refuses where the result would be another circuit: a clash of names, or a use that it cannot see. */
export function rename(
  snapshot: Snapshot,
  position: Position,
  typed: string,
): WorkspaceEdit | null {
  const mention = renamableAt(snapshot, position);
  if (!mention) return null;
  const { format, sources } = snapshot.analysis.design;
  const { module, name: oldName } = mention.signal;
  const name = format === 'verilog' ? typed.trim().replace(/^\\/, '') : typed.trim();
  if (format === 'bench' ? !isBenchName(name) : !/^[!-~]+$/.test(name)) {
    throw new InputError(
      `A name cannot be empty or hold ${format === 'bench' ? 'blanks or any of ( ) , = #' : 'blanks or letters outside ASCII'}.`,
    );
  }
  if (mention.signal.spelling !== undefined)
    throw new InputError(`${oldName} is not written as one plain name, so it cannot be renamed.`);
  const fixed = snapshot.analysis.design.modules
    .flatMap(({ fixedText }) => fixedText)
    .find(({ span }) => span.start >= module.span.start && span.start < module.span.end);
  if (fixed) throw new InputError(`${oldName} cannot be renamed, because of ${fixed.construct}.`);
  const isTaken =
    module.signals.has(name) ||
    [module.cells, module.instances].some((parts) => parts.some((part) => part.name === name));
  if (isTaken && name !== oldName)
    throw new InputError(`${module.name} already has something named ${name}.`);
  if (module.inBrokenStatements.has(mention.signal))
    throw new InputError(`${oldName} is used in a statement with an error. Mend that first.`);

  const changes: Record<string, TextEdit[]> = {};
  for (const place of mentionsOfSame(snapshot, mention)) {
    if (![oldName, `\\${oldName}`].includes(sources.textOf(place)))
      throw new InputError(`${oldName} is also written by a macro, so it cannot be renamed.`);
    const { uri, range } = snapshot.locationOf(place);
    (changes[uri] ??= []).push({ range, newText: format === 'verilog' ? verilogName(name) : name });
  }
  return { changes };
}
