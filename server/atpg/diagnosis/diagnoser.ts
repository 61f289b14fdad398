import { InputError } from '../../base/errors';
import { groupBy, membersOf } from '../../base/groups';
import { counted, grouped } from '../../base/wording';
import { isPlain } from '../../circuit/patterns/model-options';
import { isCombinational, type TestResults } from '../../circuit/patterns/results';
import { signalNamesOf } from '../../circuit/patterns/signals';
import { type ChainLimits, planChains } from '../../circuit/scan/planning';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Span } from '../../netlist/source';
import type { AtpgTask } from '../combinational/task';
import { faultModelOf } from '../flows/fault-models';
import type { AtpgRuntime } from '../flows/method';
import { allTargets, gradeReduced, patternsFor } from '../flows/reduced-grading';
import type { Reduction } from '../models/reduction';
import type { DictionaryKind } from './dictionary';
import type { Match, Observation } from './ranking';
import type { ChainCells } from './stuck-cell';
import { buildDictionary, distinguishClasses, findSuspects } from './suspects';

export interface Candidate extends Match {
  /** All that the tests cannot tell apart. */
  readonly faults: readonly string[];
}

export interface Diagnosis {
  readonly outcome: 'passed' | 'explained' | 'partly explained' | 'unexplained';
  readonly summary: string;
  readonly notes: readonly string[];
  /** The wrong bits that the log gives for sure, each as `TEST SIGNAL`. */
  readonly failures: readonly string[];
  readonly candidates: readonly Candidate[];
}

export interface Resolution {
  readonly kind: DictionaryKind;
  /** Classes that some test detects, the entries that they fall into, and how many have one to themselves. */
  readonly detected: number;
  readonly distinct: number;
  readonly unique: number;
  readonly largest: number;
  /** The suspects that a random detected class leaves, on average. */
  readonly expectedSuspects: number;
  readonly entries?: readonly { faults: string[]; tests: number[]; failures?: string[] }[];
}

/** What the reader of a failure log must know of the tests. */
export interface LogContext {
  /** The outputs, and then the flops. */
  readonly names: readonly string[];
  readonly outputCount: number;
  readonly chains: readonly ChainCells[];
  /** By test: the response of its last cycle, and the number of that cycle. */
  readonly expected: readonly Uint8Array[];
  readonly lastCycles: readonly number[];
}

export interface FailureLog extends Observation {
  readonly failsChainTest: boolean;
  readonly notes: readonly string[];
}

/** Tests of a design, made ready to explain what a chip did under them. */
export class Diagnoser {
  /** After `diagnose`: the place of each fault of each candidate, and the classes of the first. */
  spans: Span[][] = [];
  private best: readonly number[] = [];
  private readonly reduction: Reduction;
  private readonly names: string[];
  private readonly expected: Uint8Array[];

  constructor(
    private readonly analysis: Analysis,
    private readonly results: TestResults,
    private readonly runtime: AtpgRuntime,
  ) {
    const { model, scanned, tests } = results;
    const { reduce, title } = faultModelOf(model);
    if (!reduce)
      throw new InputError(`${title} tests fail no output, so they cannot be diagnosed.`);
    if (scanned.includes(0) || (isPlain(model) && !isCombinational(results)))
      throw new InputError('Diagnosis needs tests under full scan, with one capture each.');
    this.reduction = reduce(analysis, model, 0, runtime.tools.kernel);
    const { outputs, scanCells } = signalNamesOf(analysis.circuit);
    this.names = [...outputs, ...scanCells];
    this.expected = tests.map((cycles) => cycles[cycles.length - 1].response);
  }

  diagnose(readLog: (context: LogContext) => FailureLog, limits: ChainLimits = {}): Diagnosis {
    const { analysis, names, expected, reduction } = this;
    const { circuit, scan } = analysis;
    const chains = planChains(scan, limits).chains.map(({ cells, inverted }): ChainCells => {
      const isInverted = new Set(inverted);
      return cells.map((cell) => [scan.indexOf(cell) as number, Number(isInverted.has(cell))]);
    });
    const log = readLog({
      names,
      outputCount: circuit.outputs.length,
      chains,
      expected,
      lastCycles: this.results.tests.map(({ length }) => length - 1),
    });
    const { notes, failsChainTest, ...observation } = log;
    const failures = [...log.failures].sort((a, b) => a - b).map((bit) => this.bitName(bit));
    if (failures.length + log.uncertain.size === 0 && !failsChainTest && notes.length === 0)
      return {
        outcome: 'passed',
        summary: 'The log holds no failure: the chip passed.',
        notes,
        failures,
        candidates: [],
      };
    const [task, given] = this.evidence();
    const suspects = findSuspects(
      task,
      {
        ...given,
        observation,
        chains: reduction.application ? [] : chains,
        blamesChain: failsChainTest,
      },
      this.runtime.tools,
    );
    const { faults } = reduction;
    const members = groupBy(faults.classOf, faults.leader.length);
    const entries = suspects.map(({ classes = [], cells = [] }) => [
      ...classes
        .flatMap((faultClass) => [...membersOf(members, faultClass)])
        .map((fault) => ({
          name: faults.nameOf(fault),
          span: circuit.wiring.terminalSpan(faults.terminalOf(fault)),
        })),
      ...cells.map(({ flop, value }) => ({
        name: `${scan.nameOf(circuit.flops[flop])} scan cell sa${value}`,
        span: circuit.flops[flop].cell,
      })),
    ]);
    this.spans = entries.map((entry) => entry.map(({ span }) => span));
    this.best = suspects[0]?.classes ?? [];
    const candidates = suspects.map(({ score, explained, unexplained, mispredicted }, rank) => ({
      faults: entries[rank].map(({ name }) => name),
      score,
      explained,
      unexplained,
      mispredicted,
    }));
    const bits = `the ${counted(failures.length, 'wrong bit')}`;
    const cause = failsChainTest ? 'The chain test fails. ' : '';
    if (candidates.length === 0)
      return {
        outcome: 'unexplained',
        summary: `${cause}No single fault explains any of ${bits}.`,
        notes,
        failures,
        candidates,
      };
    const [{ score, explained }] = candidates;
    return score === 1
      ? {
          outcome: 'explained',
          summary: `${cause}The first candidate explains ${bits} exactly.`,
          notes,
          failures,
          candidates,
        }
      : {
          outcome: 'partly explained',
          summary: `${cause}No single fault explains ${bits}. The best match explains ${grouped(explained)}.`,
          notes,
          failures,
          candidates,
        };
  }

  /** After `diagnose`: tests that tell the faults of the first candidate apart, and a sentence on what they achieve. */
  distinguish(seed: number): { results?: TestResults; summary: string } {
    const { reduction, best } = this;
    const { tools, monitor } = this.runtime;
    if (best.length < 2)
      return {
        summary: 'The first candidate holds no faults that further tests could tell apart.',
      };
    const { targets, owners } = allTargets(reduction, (faultClass) => best.includes(faultClass));
    const { patterns, groups, wasStopped } = distinguishClasses(
      { ...this.evidence()[0], targets },
      { owners, seed },
      tools,
      monitor,
    );
    const classes = `${grouped(best.length)} classes of the first candidate`;
    if (patterns.length === 0)
      return {
        summary: wasStopped
          ? 'Stopped before any further test was found.'
          : `No test can tell the ${classes} apart.`,
      };
    const rest = groups.length < best.length && !wasStopped ? ', and no test can do more' : '';
    return {
      results: gradeReduced(reduction, patterns, tools.kernel),
      summary: `${counted(patterns.length, 'further test splits', 'further tests split')} the ${classes} into ${grouped(groups.length)} groups${rest}.`,
    };
  }

  dictionary(kind: DictionaryKind, listsEntries: boolean): Resolution {
    const [task, given] = this.evidence();
    const groups = buildDictionary(
      task,
      {
        ...given,
        kind,
        listsBits: listsEntries,
      },
      this.runtime.tools,
    );
    const { faults } = this.reduction;
    const sizes = groups.map(({ classes }) => classes.length);
    const detected = sizes.reduce((sum, size) => sum + size, 0);
    return {
      kind,
      detected,
      distinct: groups.length,
      unique: sizes.filter((size) => size === 1).length,
      largest: sizes.reduce((most, size) => Math.max(most, size), 0),
      expectedSuspects:
        Math.round((100 * sizes.reduce((sum, size) => sum + size * size, 0)) / (detected || 1)) /
        100,
      entries: listsEntries
        ? groups.map(({ classes, tests, bits }) => ({
            faults: classes.map((faultClass) => faults.nameOf(faults.leader[faultClass])),
            tests,
            failures: bits?.map((bit) => this.bitName(bit)),
          }))
        : undefined,
    };
  }

  private bitName(bit: number): string {
    return `${Math.floor(bit / this.names.length)} ${this.names[bit % this.names.length]}`;
  }

  private evidence(): [
    AtpgTask,
    { owners: Int32Array; classCount: number; patterns: Uint8Array[]; expected: Uint8Array[] },
  ] {
    const { reduction, results, expected } = this;
    const { targets, owners } = allTargets(reduction);
    const task = { network: reduction.network, targets, verdicts: new Uint8Array(), heldNodes: [] };
    return [
      task,
      {
        owners,
        classCount: reduction.verdicts.length,
        patterns: patternsFor(reduction, results.tests),
        expected,
      },
    ];
  }
}
