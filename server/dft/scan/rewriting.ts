// Turns a scan plan, DRC fixes and a test access port into edits of the netlist's text.

import { InputError } from '../../base/errors';
import { counted, listed } from '../../base/wording';
import type { StorageCell } from '../../circuit/expansion';
import { Clocking } from '../../circuit/scan/clocking';
import type { ScanPlan } from '../../circuit/scan/plan';
import type { ScanView } from '../../circuit/scan/view';
import { BenchEditor } from '../edit/bench-editor';
import type { Editor, TextEdit } from '../edit/editor';
import { VerilogEditor } from '../edit/verilog-editor';
import { Insertion } from './insertion';
import { DrcFixer } from './test-mode';
import { addTestPort, type TestPort } from './test-port';

export interface RewriteRequest {
  readonly plan?: ScanPlan;
  /** DRC fixes to apply, beyond those that the chains need. */
  readonly drcFixes?: readonly ((fixer: DrcFixer) => void)[];
  /** Wraps the design in an IEEE 1149.1 test access port with this IDCODE. */
  readonly idCode?: number;
}

export interface Rewrite {
  readonly edits: readonly TextEdit[];
  /** What was added, in words. */
  readonly summary: string;
  readonly testPort?: TestPort;
}

export function rewrite(view: ScanView, { plan, drcFixes = [], idCode }: RewriteRequest): Rewrite {
  const { circuit, tracing } = view;
  if (
    circuit.design.format === 'bench' &&
    (idCode !== undefined || (plan?.style ?? 'mux') !== 'mux')
  )
    throw new InputError(
      "A .bench file has one clock, so it can hold neither a test port nor two-port or LSSD cells. Write Verilog, with 'stuckat scan -o NAME.v'.",
    );
  const editor: Editor =
    circuit.design.format === 'bench' ? new BenchEditor(circuit) : new VerilogEditor(circuit);
  const clocking = new Clocking(circuit, tracing);
  const fixer = new DrcFixer(editor, clocking);
  const insertion = new Insertion(editor, clocking, fixer, plan?.style ?? 'mux');
  if (plan && !plan.existing && plan.chains.length > 0) {
    if (tracing?.chains.length)
      throw new InputError(
        `${circuit.design.top.name} has ${counted(tracing.chains.length, 'scan chain')} already. Insert new chains into the netlist as it was before scan.`,
      );
    const flopNamed = (name: string): StorageCell => circuit.flops[view.indexOf(name) as number];
    insertion.build(
      plan.chains.map((chain) => ({ ...chain, cells: chain.cells.map(flopNamed) })),
      plan.reusesLogic ?? false,
    );
  }
  for (const fix of drcFixes) fix(fixer);
  const testPort =
    idCode !== undefined && editor instanceof VerilogEditor
      ? addTestPort(editor, idCode)
      : undefined;

  const count = (...kinds: string[]): number =>
    [...editor.added].reduce((sum, [kind, made]) => sum + (kinds.includes(kind) ? made : 0), 0);
  const parts: [number, string, string?][] = [
    ...[...insertion.swapped].map(([name, made]): [number, string, string] => [made, name, name]),
    [count('mux') + insertion.branches, 'multiplexer'],
    [count('and', 'or', 'xor'), 'gate'],
    [count('not'), 'inverter'],
    [count('latch'), 'lock-up latch', 'lock-up latches'],
    [testPort?.cells.length ?? 0, 'boundary cell'],
  ];
  const added = listed(
    parts.filter(([made]) => made > 0).map((part) => counted(...part)),
    12,
  );
  const reused =
    insertion.reusedLinks > 0
      ? `; ${counted(insertion.reusedLinks, 'link reuses', 'links reuse')} functional logic`
      : '';
  return { edits: editor.edits(), summary: (added || 'wires alone') + reused, testPort };
}
