import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Proofs } from '../../../atpg/combinational/proofs';
import { taskOf } from '../../../atpg/combinational/task';
import { type HazardScope, hazardScopes } from '../../../atpg/inspection/hazard-report';
import { jsonText } from '../../../base/json';
import { sarifOf } from '../../../service/formats/sarif';
import type { Sources } from '../../../netlist/source';
import { counted } from '../../../base/wording';
import {
  blockingErrors,
  type Diagnostic,
  diagnosticsOf,
  severityOf,
} from '../../../dft/drc/diagnostics';
import {
  defaultRuleSettings,
  type RuleSettings,
  severities,
  type Severity,
} from '../../../dft/drc/rule';
import { ruleIds } from '../../../dft/drc/table';
import { version } from '../../../base/version';
import { openNamedDesign, synthesisOffer } from '../terminal/opening';
import { type CommonOptions, integerFrom, netlistCommand } from '../terminal/options';
import { diagnosticText, placeText, prepareOutput, tell } from '../terminal/output';
import { runWithProgress } from '../terminal/running';

interface Options extends CommonOptions {
  readonly sarif?: boolean;
  readonly rule?: RuleSettings['severities'];
  readonly maxPerRule: number;
  readonly rareOneIn: number;
  readonly hazards: HazardScope;
}

interface Findings {
  readonly diagnostics: readonly Diagnostic[];
  readonly sources: Sources;
}

const writers = {
  json: ({ diagnostics, sources }: Findings): string =>
    jsonText({
      diagnostics: diagnostics.map(({ rule, severity, span, message, related = [] }) => ({
        rule,
        severity,
        ...sources.placeOf(span.start),
        message,
        related: related.map((other) => ({
          ...sources.placeOf(other.span.start),
          message: other.message,
        })),
      })),
    }),
  sarif: ({ diagnostics, sources }: Findings): string =>
    `${JSON.stringify(sarifOf(diagnostics, sources, version, uriOf), null, 2)}\n`,
};

function uriOf(file: string): string {
  return path.isAbsolute(file)
    ? pathToFileURL(file).href
    : file.split(path.sep).map(encodeURIComponent).join('/');
}

function addSeverity(text: string, known: Options['rule']): Options['rule'] {
  const [rule, severity] = text.split('=');
  if (!ruleIds.some((id) => id === rule))
    throw new InvalidArgumentError(`The rules are ${ruleIds.join(', ')}.`);
  if (!severities.includes(severity as Severity))
    throw new InvalidArgumentError(`The severities are ${severities.join(', ')}.`);
  return { ...known, [rule]: severity as Severity };
}

export function lintCommand(program: Command): void {
  netlistCommand(program, 'lint', "print the editor's diagnostics", Object.keys(writers))
    .addOption(new Option('--sarif', 'print SARIF 2.1.0').conflicts('json'))
    .option(
      '--rule <rule=severity>',
      `set a severity: ${severities.join(', ')} (repeatable)`,
      addSeverity,
    )
    .option(
      '--max-per-rule <n>',
      'show at most this many of each rule',
      integerFrom(1),
      defaultRuleSettings.mostPerRule,
    )
    .option(
      '--rare-one-in <n>',
      'the odds past which a net is hard',
      integerFrom(2),
      defaultRuleSettings.rareOneIn,
    )
    .addOption(
      new Option(
        '--hazards <nets>',
        'check clocks, resets and enables for glitches; also outputs; or all nets',
      )
        .choices(hazardScopes)
        .default(defaultRuleSettings.hazardScope),
    )
    .action(lint);
}

async function lint(files: string[], options: Options): Promise<void> {
  const deliver = prepareOutput(options, writers);
  const settings = {
    severities: options.rule ?? {},
    mostPerRule: options.maxPerRule,
    rareOneIn: options.rareOneIn,
    hazardScope: options.hazards,
  };
  const analysis = await openNamedDesign(files, options, true);
  let proofs: Proofs | undefined;
  if (severityOf('redundant-fault', settings) !== 'off' && blockingErrors(analysis).length === 0) {
    proofs = await runWithProgress(
      'prove',
      taskOf(analysis.faults),
      { mostExplained: settings.mostPerRule },
      options,
    );
    if (proofs.results.wasStopped) tell('Stopped early, so some redundant faults may be missing.');
  }
  const findings = {
    diagnostics: diagnosticsOf(analysis, settings, proofs),
    sources: analysis.design.sources,
  };
  deliver(findings, () => (options.sarif ? writers.sarif : readable)(findings));
  if (analysis.design.rtl) tell(synthesisOffer());
  if (findings.diagnostics.some(({ severity }) => severity === 'error')) process.exitCode = 1;
}

function readable({ diagnostics, sources }: Findings): string {
  const lines = diagnostics.flatMap((diagnostic) => [
    diagnosticText(diagnostic, sources),
    ...(diagnostic.related ?? []).map(
      ({ span, message }) => `  ${placeText(sources, span.start)}: ${message}`,
    ),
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
