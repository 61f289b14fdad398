import { codeOf } from '../../circuit/faults/codes';
import { faultsIn } from '../../circuit/faults/faults';
import type { TestResults } from '../../circuit/patterns/results';
import type { Analysis } from '../../circuit/testability/analysis';
import { causesOf, type FaultCause } from '../report/causes';
import { placeIn, placeText } from '../report/places';

/** The word that ends the name of a stuck-at or transition fault. */
const kindAtEnd = / (sa[01]|st[rf])$/;

/**
 * A line for every fault: its kind, its code, its site, and its cause if it has one. A fault of
 * another model than those two has the model's name for a kind.
 */
export function asFaultList({ scan, design }: Analysis, results: TestResults): string {
  const { faults, verdicts, model } = results;
  const causes = causesOf(scan, results);
  const comments = new Map<FaultCause | undefined, string>([[undefined, '']]);
  const lines: string[] = [];
  for (const fault of faultsIn(faults)) {
    const [name, faultClass] = [faults.nameOf(fault), faults.classOf[fault]];
    const cause = causes.of(faultClass);
    if (cause && !comments.has(cause))
      comments.set(cause, ` # ${cause.title}, ${placeText(placeIn(design.sources, cause.span))}`);
    const kind = kindAtEnd.exec(name);
    const words = [
      kind?.[1] ?? model.model,
      codeOf(verdicts[faultClass]),
      name.slice(0, kind?.index),
    ];
    lines.push(`${words.join(' ')}${comments.get(cause)}\n`);
  }
  return lines.join('');
}
