import { codeOf } from '../../../circuit/faults/codes';
import { statusOf, verdictNames } from '../../../circuit/faults/fault';
import { faultsIn } from '../../../circuit/faults/faults';
import type { Run } from '../documents/run';
import type { FileCoverage } from '../protocol';

const mostNamedPerLine = 8;

/** For each line that has faults: how many, how many are detected, and the first of the others. */
export function lineCoverage(run: Run): FileCoverage[] {
  const { snapshot, results } = run;
  const { faults } = results;
  const { design, circuit } = snapshot.analysis;
  const files = new Map(
    design.sources.files.map((file) => [
      file,
      new Map<number, { line: number; total: number; detected: number; missed: string[] }>(),
    ]),
  );
  for (const fault of faultsIn(faults)) {
    const { start } = circuit.wiring.terminalSpan(faults.terminalOf(fault));
    const file = design.sources.fileAt(start);
    const { line } = file.lineColumnAt(start);
    const lines = files.get(file);
    const entry = lines?.get(line) ?? { line, total: 0, detected: 0, missed: [] };
    lines?.set(line, entry);
    const verdict = results.verdicts[faults.classOf[fault]];
    entry.total++;
    if (statusOf(verdict) === 'detected') entry.detected++;
    else if (entry.missed.length < mostNamedPerLine)
      entry.missed.push(`${faults.nameOf(fault)} (${codeOf(verdict)}, ${verdictNames[verdict]})`);
  }
  return [...files].flatMap(([file, lines]) =>
    lines.size > 0
      ? {
          uri: snapshot.locationOf({ start: file.base, end: file.base }).uri,
          lines: [...lines.values()],
        }
      : [],
  );
}
