// The nets by which a testbench loads and unloads all scan cells at once.
import { InputError } from '../../../base/errors';
import type { StorageCell } from '../../../circuit/expansion';
import type { ScanView } from '../../../circuit/scan/view';
import { type Module, noNet } from '../../../netlist/design';
import { literalOf } from '../../../netlist/logic';
import { netText, spellingOf } from '../../../netlist/verilog/spelling';

/** The nets that show the bit which a scan cell passes down its chain. */
export interface Tap {
  /** Each by its name below the top, and whether it has the inverse of the bit that was shifted in. */
  readonly nets: readonly { readonly name: string; readonly inverts: boolean }[];
  /** They are variables, which keep a forced value, so they are assigned instead. */
  readonly isVariable: boolean;
}

/** By the path of each scope: the same as a hierarchical name. */
function prefixesOf(top: Module): Map<string, string> {
  const prefixes = new Map<string, string>();
  const visit = (module: Module, path: string, prefix: string): void => {
    prefixes.set(path, prefix);
    for (const instance of module.instances)
      visit(instance.module, `${path}${instance.name}/`, `${prefix}${spellingOf(instance)}.`);
  };
  visit(top, '', '');
  return prefixes;
}

/** By chain, for each cell but the last, whose bit is seen at the scan-out. Throws if the netlist has no such nets. */
export function tapsOf(view: ScanView): Tap[][] {
  const { design } = view.circuit;
  const { chains = [], retiming } = view.tracing ?? {};
  if (design.format !== 'verilog' || chains.length === 0)
    throw new InputError(
      "A parallel load sets the scan cells by their names, so it needs a Verilog netlist that has its chains. Insert them with 'stuckat scan -o', and generate tests for the result.",
    );
  const prefixes = prefixesOf(design.top);
  const tapOf = (store: StorageCell, isInverted: boolean): Tap => {
    const { scope, cell } = store;
    const nets = cell.type.outputs.flatMap(({ pin, logic }) => {
      const net = scope.module.pinNet[cell.firstPin + pin];
      if (net === noNet) return [];
      const [{ base, inverted }, text] = [literalOf(logic), netText(scope.module, net)];
      if (base.kind !== 'state' || text === undefined)
        throw new InputError(
          `A parallel load cannot set ${view.nameOf(store)}, since no named net shows just its state.`,
        );
      return { name: `${prefixes.get(scope.path)}${text}`, inverts: inverted !== isInverted };
    });
    return { nets, isVariable: cell.type.origin === 'expression' };
  };
  return chains.map(({ cells, inverted }) =>
    cells.slice(0, -1).map((cell, at) => {
      const retimer = retiming?.get(cell);
      return tapOf(retimer?.flop ?? cell, inverted[at] !== (retimer?.inverts ?? false));
    }),
  );
}
