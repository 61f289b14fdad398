import type { Analysis } from '../../circuit/testability/analysis';
import { hasModules } from '../../netlist/format';
import type { Finding } from './rule';

export function emptyDesign({ design, circuit }: Analysis): Finding[] {
  const { top } = design;
  if (circuit.network.observed.length > 0 || design.problems.some(({ harmless }) => !harmless))
    return [];
  const isBlank = top.ports.length === 0 && top.cells.length === 0 && top.instances.length === 0;
  const lacks = hasModules(design.format)
    ? 'no module with ports or gates'
    : 'no ports and no gates';
  const message = isBlank
    ? `This file holds no netlist: it has ${lacks}.`
    : `${top.name} has no output and no flop, so a test could see nothing.`;
  return [{ span: top.nameSpan, message }];
}
