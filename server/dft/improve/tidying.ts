import { VerilogEditor } from '../edit/verilog-editor';
import type { Design, Signal } from '../../netlist/design';
import type { Analysis } from '../../circuit/testability/analysis';
import type { FixContext } from './fix';

const keyOf = ({ module, name }: Signal): string => `${module.name} ${name}`;
const usedIn = ({ mentions }: Design): Set<string> =>
  new Set(mentions.flatMap(({ role, signal }) => (role === 'declares' ? [] : keyOf(signal))));

/** Removes the declarations of the wires that a fix has left unused. */
export async function withoutIdleWires(
  { analysis, editorOf, reopen }: FixContext,
  result: Analysis,
): Promise<Analysis> {
  const editor = editorOf(result);
  if (!(editor instanceof VerilogEditor)) return result;
  const [wasUsed, isUsed] = [analysis.design, result.design].map(usedIn);
  for (const scope of result.circuit.wiring.hierarchy.scopes) {
    const { signals, ports } = scope.module;
    const outer = new Set(ports.map(({ signal }) => signal));
    editor.undeclare(
      scope,
      [...signals.values()].filter(
        (signal) =>
          !signal.range &&
          !outer.has(signal) &&
          wasUsed.has(keyOf(signal)) &&
          !isUsed.has(keyOf(signal)),
      ),
    );
  }
  return reopen(editor);
}
