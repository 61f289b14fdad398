import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { version } from '../../../base/version';
import { counted } from '../../../base/wording';
import type { Severity } from '../../../dft/drc/rule';
import { sarifOf } from '../../../service/formats/sarif';
import {
  diagnosticText,
  type PlacedDiagnostic,
  type PlacedMessage,
  placeText,
} from '../../../service/report/places';
import { assetPath } from '../../../service/runtime/asset-path';
import type { CommandSpec } from '../terminal/flags';
import { Output, tell } from '../terminal/output';
import { designOf, runSearch } from '../terminal/running';

const formats = ['json', 'sarif'] as const;

export const lintCommand: CommandSpec<'lint'> = {
  name: 'lint',
  summary: "print the editor's diagnostics",
  formats,
  async action(files, options) {
    const output = new Output(options, formats);
    const { diagnostics, advice, wasStopped } = await runSearch(
      'lint',
      designOf(files, options),
      options,
    );
    if (wasStopped) tell('Stopped early, so some redundant faults may be missing.');
    const manual = fs.readFileSync(assetPath('rules.md'), 'utf8');
    const sarif = `${JSON.stringify(sarifOf(diagnostics, version, manual, uriOf), null, 2)}\n`;
    output.report(
      { diagnostics: diagnostics.map(storedDiagnostic) },
      () => (options.sarif ? sarif : readable(diagnostics)),
      { sarif },
    );
    if (advice) tell(advice);
    if (diagnostics.some(({ severity }) => severity === 'error')) process.exitCode = 1;
  },
};

function storedDiagnostic({ rule, severity, related, ...placed }: PlacedDiagnostic): object {
  const stored = ({ place: { file, line, column }, message }: PlacedMessage): object => ({
    file,
    line,
    column,
    message,
  });
  return { rule, severity, ...stored(placed), related: related.map(stored) };
}

function uriOf(file: string): string {
  return path.isAbsolute(file)
    ? pathToFileURL(file).href
    : file.split(path.sep).map(encodeURIComponent).join('/');
}

function readable(diagnostics: readonly PlacedDiagnostic[]): string {
  const lines = diagnostics.flatMap((diagnostic) => [
    diagnosticText(diagnostic),
    ...diagnostic.related.map(({ place, message }) => `  ${placeText(place)}: ${message}`),
  ]);
  const countOf = (...wanted: Severity[]): number =>
    diagnostics.filter(({ severity }) => wanted.includes(severity)).length;
  const totals = [
    counted(countOf('error'), 'error'),
    counted(countOf('warning'), 'warning'),
    counted(countOf('info', 'hint'), 'note'),
  ];
  return `${[...lines, `${totals.join(', ')}.`].join('\n')}\n`;
}
