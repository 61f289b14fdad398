import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding } from './rule';

export function emptyDesign({ design, circuit }: Analysis): Finding[] {
  const { top } = design;
  if (circuit.network.observed.length > 0 || design.problems.some(({ harmless }) => !harmless))
    return [];
  const isBlank = top.ports.length === 0 && top.cells.length === 0 && top.instances.length === 0;
  const lacks =
    design.format === 'bench' ? 'no ports and no gates' : 'no module with ports or gates';
  const message = isBlank
    ? `This file holds no netlist: it has ${lacks}.`
    : `${top.name} has no output and no flop, so a test could see nothing.`;
  return [{ span: top.nameSpan, message }];
}
