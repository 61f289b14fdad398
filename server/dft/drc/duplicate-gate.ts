import { isDeliberate } from '../edit/deliberate';
import { type Cell, noNet } from '../../netlist/design';
import type { Analysis } from '../../circuit/testability/analysis';
import { duplicatesIn } from '../../circuit/testability/duplicates';
import type { Finding } from './rule';

export function* duplicateGates({ circuit, design }: Analysis): Iterable<Finding> {
  for (const module of new Set(circuit.wiring.hierarchy.scopes.map((scope) => scope.module))) {
    const outputOf = ({ type, firstPin }: Cell): number => firstPin + type.outputs[0].pin;
    const nameOf = (cell: Cell): string => {
      const net = module.pinNet[outputOf(cell)];
      return cell.name || (net === noNet ? cell.type.name : module.netName(net));
    };
    const spanOf = (cell: Cell): Finding['span'] =>
      cell.name
        ? cell
        : { start: module.pinStart[outputOf(cell)], end: module.pinEnd[outputOf(cell)] };
    for (const { original, copy } of duplicatesIn(module)) {
      if (isDeliberate(design, copy) || isDeliberate(design, original)) continue;
      yield {
        span: spanOf(copy),
        message: `${nameOf(copy)} is the same ${copy.type.name} of the same nets as ${nameOf(original)}. One gate could do for both.`,
        related: [{ span: spanOf(original), message: 'This is the first.' }],
      };
    }
  }
}
