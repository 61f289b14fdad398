import path from 'node:path';
import type { Diagnostic } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { gradeGiven, makeTests, type Runner, toppedUp } from '../../../atpg/flows/testing';
import { bridgeableNets } from '../../../atpg/models/bridge';
import { InputError } from '../../../base/errors';
import type { Progress } from '../../../base/monitor';
import type { Faults } from '../../../circuit/faults/faults';
import type { WrongValue } from '../../../circuit/patterns/given-tests';
import {
  type ModelFlags,
  type ModelName,
  type ModelOptions,
  optionOwners,
} from '../../../circuit/patterns/model-options';
import type { TestResults } from '../../../circuit/patterns/results';
import { readBridges } from '../../../service/formats/bridge-list';
import { PatternFile } from '../../../service/formats/pattern-readers/reading';
import { withFirstSearch } from '../../../service/runtime/cluster/merging';
import { onSlurm } from '../../../service/runtime/cluster/slurm';
import { readReferenced } from '../../../service/runtime/files';
import { stampOf } from '../../../service/runtime/libraries';
import { runJob } from '../../../service/runtime/runner';
import { obstacleOf, overviewOf } from '../features/overview';
import type { Overview, RunSummary } from '../protocol';
import type { Check } from './checker';
import type { CheckerLink } from './checker-link';
import { loadSnapshot, projectOf, type Version } from './loading';
import type { Settings } from './settings';
import type { Snapshot } from './snapshot';

/** Tests, with the version of the document that they were made for. */
export interface Run {
  readonly snapshot: Snapshot;
  readonly results: TestResults;
  readonly seconds: number;
  readonly origin?: RunSummary['origin'];
}

/** Another way to tests than the settings' own. */
type Maker = (snapshot: Snapshot, run: Runner) => Promise<TestResults>;

export const faultsOf = ({ snapshot, results }: Run): Faults =>
  results.model?.faults ?? snapshot.analysis.faults;

export interface Surroundings {
  readonly settingsOf: (uri: string) => Promise<Settings>;
  /** The texts of the open documents but this one, by path. */
  readonly textsBeside: (uri: string) => Map<string, string>;
  readonly onDiagnostics: (uri: string, diagnostics: Diagnostic[]) => void;
  /** For the log. */
  readonly onNews: (message: string) => void;
  readonly onFailure: (error: Error) => void;
  /** Left out for a file that is too large for the editor: it is analysed only on request. */
  readonly checker?: CheckerLink;
}

const millisecondsBeforeChecks = 150;

/** What is known of the text as it stands. An edit starts a new one. */
interface Current {
  version?: Promise<Version>;
  snapshot?: Promise<Snapshot>;
  check?: Check;
}

/** An open document over time: its analysis, the checks behind it, and its last tests. */
export class OpenNetlist {
  private current: Current = {};
  private timer: NodeJS.Timeout | undefined;
  /** The other files that the last check read, and how they stood on the disk then. */
  private inputs: ReadonlyMap<string, string> = new Map();
  private scanChoice: string | undefined;
  private modelChoice: ModelName | undefined;
  private project: string | undefined;
  private generation: { readonly stop: AbortController; readonly done: Promise<Run> } | undefined;

  constructor(
    private readonly document: TextDocument,
    private readonly surroundings: Surroundings,
    public run: Run | undefined,
  ) {
    this.invalidate();
  }

  /** The analysis that requests are answered from. It is made on first need, and holds no more than they ask for. */
  async snapshot(): Promise<Snapshot> {
    const { current } = this;
    const snapshot = await (current.snapshot ??= this.version().then(loadSnapshot));
    if (current === this.current) this.inputs = snapshot.inputs;
    const { check } = current;
    if (check && !snapshot.proofs && check.fingerprint === snapshot.fingerprint) {
      snapshot.isChecked = true;
      snapshot.proofs = check.proofs;
      if (check.selection) snapshot.analysis.scan.selection = check.selection;
      if (check.sequential) snapshot.analysis.sequentialScoap = check.sequential;
    }
    return snapshot;
  }

  async overview(): Promise<Overview> {
    return this.current.check?.overview ?? overviewOf(await this.snapshot());
  }

  /** The last tests, if they still fit the text. */
  freshRun(snapshot: Snapshot): Run | undefined {
    return this.run?.snapshot.isSameDesignAs(snapshot) ? this.run : undefined;
  }

  stuckAtResults(snapshot: Snapshot): TestResults | undefined {
    const run = this.freshRun(snapshot);
    return run && faultsOf(run) === run.snapshot.analysis.faults ? run.results : undefined;
  }

  invalidate(): void {
    const { checker, onDiagnostics, onFailure } = this.surroundings;
    const { uri } = this.document;
    const current: Current = (this.current = {});
    clearTimeout(this.timer);
    checker?.drop(uri, false);
    const onCheck = (check: Check): void => {
      current.check = check;
      this.inputs = check.inputs;
      onDiagnostics(uri, check.diagnostics);
    };
    this.timer = setTimeout(() => {
      this.version().then(
        (version) => current === this.current && checker?.check(version, { onCheck, onFailure }),
        onFailure,
      );
    }, millisecondsBeforeChecks);
  }

  reads(file: string): boolean {
    return this.inputs.has(file);
  }

  /** Analyses again if the project file, a library or another file of the design has changed. */
  checkDisk(): void {
    const hasChanged = [...this.inputs].some(([file, stamp]) => stampOf(file) !== stamp);
    if (hasChanged || this.project !== projectOf(this.document.uri)) this.invalidate();
  }

  close(): void {
    clearTimeout(this.timer);
    this.current = {};
    this.surroundings.checker?.drop(this.document.uri, true);
    this.stop();
  }

  /** A second call while one runs waits for the same tests. */
  generate(onProgress: (progress: Progress) => void, topsUp = false, make?: Maker): Promise<Run> {
    if (!this.generation) {
      const stop = new AbortController();
      this.generation = {
        stop,
        done: this.makeTests(stop.signal, onProgress, topsUp, make).finally(
          () => (this.generation = undefined),
        ),
      };
    }
    return this.generation.done;
  }

  stop(): void {
    this.generation?.stop.abort();
  }

  chooseScan(choice: string | undefined): void {
    this.scanChoice = choice;
    this.invalidate();
  }

  /** Overrides the setting for this document. */
  chooseModel(model: ModelName): void {
    this.modelChoice = model;
  }

  async model(): Promise<ModelName> {
    return this.modelChoice ?? (await this.version()).settings.model.model;
  }

  /** Makes the tests of a file the current ones. */
  async grade(file: string): Promise<readonly WrongValue[]> {
    const snapshot = await this.soundSnapshot();
    const { analysis } = snapshot;
    const started = Date.now();
    const given = new PatternFile(readReferenced(file));
    const unheld = Object.entries(given.setup.hold).find(
      ([port, level]) => analysis.circuit.setup.hold?.[port] !== level,
    );
    if (unheld)
      throw new InputError(
        `These tests were made with ${unheld[0]} held at ${unheld[1]}. Add that to stuckat.hold.`,
      );
    const { atpg, simulator, timeLimit } = snapshot.settings;
    const run: Runner = (name, task, options) =>
      runJob(name, task, options, { deadline: started + 1000 * timeLimit });
    const { results, wrong } = await gradeGiven(
      analysis,
      given.testsFor(analysis.scan),
      { ...(given.setup.model ?? this.modelOptions(snapshot)), seed: atpg.seed, simulator },
      run,
    );
    this.run = {
      snapshot,
      results,
      seconds: (Date.now() - started) / 1000,
      origin: { name: path.basename(file), wrongValues: wrong.length },
    };
    return wrong;
  }

  /** Throws what stands in the way of tests, if anything does. */
  async soundSnapshot(): Promise<Snapshot> {
    const snapshot = await this.snapshot();
    const obstacle = obstacleOf(snapshot);
    if (obstacle) throw new InputError(obstacle);
    return snapshot;
  }

  private async makeTests(
    stop: AbortSignal,
    onProgress: (progress: Progress) => void,
    topsUp: boolean,
    make?: Maker,
  ): Promise<Run> {
    const snapshot = await this.soundSnapshot();
    const { atpg, timeLimit, slurm } = snapshot.settings;
    const started = Date.now();
    const control = { stop, onProgress, deadline: started + 1000 * timeLimit };
    const local: Runner = (name, task, options) => runJob(name, task, options, control);
    const run = slurm
      ? withFirstSearch(local, (task, options) =>
          onSlurm(slurm, task, options, control, this.surroundings.onNews),
        )
      : local;
    const given = topsUp ? this.freshRun(snapshot) : undefined;
    if (topsUp && !given)
      throw new InputError('There are no tests for this version of the netlist to top up.');
    const results = await (make
      ? make(snapshot, run)
      : given
        ? toppedUp(snapshot.analysis, given.results, atpg, run)
        : makeTests(snapshot.analysis, { ...atpg, ...this.modelOptions(snapshot) }, run));
    return (this.run = {
      snapshot,
      results,
      seconds: (Date.now() - started) / 1000,
      origin: given?.origin,
    });
  }

  /** Settings stay while the model changes, so those of other models are passed over. */
  private modelOptions({ analysis, settings }: Snapshot): ModelOptions {
    const model = this.modelChoice ?? settings.model.model;
    const { bridges, ...flags }: ModelFlags = Object.fromEntries(
      Object.entries(settings.model).filter(
        ([name]) => optionOwners[name as keyof typeof optionOwners]?.includes(model) ?? true,
      ),
    );
    return {
      ...flags,
      model,
      bridges: bridges
        ? readBridges(readReferenced(bridges), bridgeableNets(analysis), flags.bridgeKind)
        : undefined,
    };
  }

  private version(): Promise<Version> {
    if (!this.current.version) {
      const { uri, languageId } = this.document;
      const text = this.document.getText();
      this.project = projectOf(uri);
      const openTexts = this.project
        ? this.surroundings.textsBeside(uri)
        : new Map<string, string>();
      this.current.version = this.surroundings.settingsOf(uri).then((settings) => ({
        uri,
        languageId,
        text,
        settings: {
          ...settings,
          design: { ...settings.design, scan: this.scanChoice ?? settings.design.scan },
        },
        openTexts,
      }));
    }
    return this.current.version;
  }
}
