import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding } from './rule';

export function multiValued({ design: { radix } }: Analysis): Finding[] {
  if (!radix) return [];
  const message = `This netlist has ${radix.value} values. Only the Logic tab, stuckat simulate and stuckat inspect work on it; all else needs binary logic.`;
  return [{ span: radix.span, message }];
}
