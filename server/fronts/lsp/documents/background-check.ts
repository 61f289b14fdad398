import { setTimeout as pause } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { type Diagnostic, DiagnosticSeverity } from 'vscode-languageserver';
import type { ProofMemory } from '../../../service/operations/lint';
import { editorOptions } from '../../../service/options/table';
import type { Place, PlacedDiagnostic } from '../../../service/report/places';
import { assetPath } from '../../../service/runtime/asset-path';
import { perform } from '../../../service/service';
import { rangeAt, Version } from './version';

const millisecondsBeforeChecks = 150;
const millisecondsBeforeProofs = 200;

const levels = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

const topOf = ({ path }: Version): Place => ({
  file: path,
  line: 1,
  column: 1,
  endLine: 1,
  endColumn: 1,
});

function editorDiagnostics(version: Version, found: readonly PlacedDiagnostic[]): Diagnostic[] {
  const manual = pathToFileURL(assetPath('../docs/rules.md')).href;
  return found.flatMap(({ rule, severity, place, message, related, fix }) => {
    const isHere = place.file === version.path;
    // An error in another file of the design stops this one's tests, so it shows here too, at the top.
    if (!isHere && severity !== 'error') return [];
    const places = isHere ? related : [{ place, message: 'It is in this other file.' }, ...related];
    return {
      source: 'stuckat',
      code: rule,
      codeDescription: { href: `${manual}#${rule}` },
      severity: levels[severity],
      range: rangeAt(isHere ? place : topOf(version)),
      message,
      data: fix && isHere ? { fix } : undefined,
      relatedInformation: places.map((other) => ({
        location: version.locationOf(other.place),
        message: other.message,
      })),
    };
  });
}

/** Lints a document after each edit: first the quick rules, and then again with the proofs. */
export class BackgroundCheck {
  private outdated = new AbortController();
  private running: Promise<void> = Promise.resolve();
  private memory: ProofMemory | undefined;

  constructor(
    private readonly publish: (diagnostics: Diagnostic[]) => void,
    private readonly onFailure: (error: Error) => void,
  ) {}

  /** One check runs at a time, so quick typing in a large design does not start a thread for each key. */
  restart(current: () => Promise<Version>): void {
    this.cancel();
    const { signal } = (this.outdated = new AbortController());
    this.running = Promise.all([this.running, pause(millisecondsBeforeChecks)])
      .then(async () => (signal.aborted ? undefined : this.check(await current(), signal)))
      .catch((error: Error) => (signal.aborted ? undefined : this.onFailure(error)));
  }

  cancel(): void {
    this.outdated.abort();
  }

  private async check(version: Version, outdated: AbortSignal): Promise<void> {
    const show = (found: readonly PlacedDiagnostic[]): void => {
      outdated.throwIfAborted();
      this.publish(editorDiagnostics(version, found));
    };
    const survey = await version.survey();
    outdated.throwIfAborted();
    version.checked = survey;
    if (!survey.isNetlist) return show([]);
    const { failure: message } = survey;
    if (message !== undefined)
      return show([
        { rule: 'library', severity: 'error', place: topOf(version), message, related: [] },
      ]);
    const { design, settings } = version;
    // The time limit is for runs that the user starts, and the other cores are theirs too.
    const options = { ...settings.for('lint'), timeLimit: undefined, threads: 1 };
    show((await perform('lint', design, { ...options, proves: false })).diagnostics);
    if (settings.of(editorOptions).proveInBackground === false || survey.error) return;

    await pause(millisecondsBeforeProofs, undefined, { signal: outdated });
    const proving = { ...options, proves: true, keeps: true, earlier: this.memory };
    const { diagnostics, kept } = await perform('lint', design, proving, { discard: outdated });
    this.memory = kept?.memory;
    version.proofs = kept?.proofs;
    show(diagnostics);
  }
}
