import { codeOf } from '../../circuit/faults/codes';
import type { TestResults } from '../../circuit/patterns/results';

/** The word that ends the name of a stuck-at or transition fault. */
const kindAtEnd = / (sa[01]|st[rf])$/;

/**
 * A line for every fault: its kind, its code and its place. A fault whose name ends in no kind has
 * that of its model.
 */
export function asFaultList({ faults, verdicts, model }: TestResults): string {
  const lines: string[] = [];
  for (let fault = 0; fault < faults.count; fault++) {
    const name = faults.nameOf(fault);
    const kind = kindAtEnd.exec(name);
    const code = codeOf(verdicts[faults.classOf[fault]]);
    lines.push(`${kind?.[1] ?? model.model} ${code} ${name.slice(0, kind?.index)}\n`);
  }
  return lines.join('');
}
