import { InputError } from '../../base/errors';
import { groupBy, membersOf } from '../../base/groups';
import { counted, grouped } from '../../base/wording';
import { isPlain } from '../../circuit/patterns/model-options';
import { isCombinational, type TestResults } from '../../circuit/patterns/results';
import { type ChainLimits, planChains } from '../../circuit/scan/planning';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Span } from '../../netlist/source';
import { cycleModelOf } from '../flows/cycle-grading';
import { fitsFirstPass } from '../flows/cycle-method';
import { faultModelOf } from '../flows/fault-models';
import type { AtpgRuntime } from '../flows/method';
import { type ChainCells, namesOf } from './chain-faults';
import { ChainSearch } from './chain-suspects';
import { cycleEvidence } from './cycle-evidence';
import { type DictionaryKind, entriesOf } from './dictionary';
import type { Evidence } from './evidence';
import type { Layout } from './layout';
import { patternEvidence } from './pattern-evidence';
import { bestFirst, type Match, type Observation, rankClasses, type Ranked } from './ranking';

export interface Candidate extends Match {
  /** All that the tests cannot tell apart. */
  readonly faults: readonly string[];
}

export interface Diagnosis {
  readonly outcome: 'passed' | 'explained' | 'partly explained' | 'unexplained';
  readonly summary: string;
  readonly notes: readonly string[];
  /** The wrong bits that the log gives for sure, each as a line of a log. */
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
  readonly layout: Layout;
  readonly chains: readonly ChainCells[];
  /** By chain. */
  readonly scanOuts: readonly string[];
}

export interface FailureLog extends Observation {
  readonly failsChainTest: boolean;
  /** Those of the chains that the log shows to fail it. */
  readonly failedChains: ReadonlySet<number>;
  readonly hasCycles: boolean;
  readonly notes: readonly string[];
}

interface Named {
  readonly name: string;
  readonly span: Span;
}

type Suspect = Ranked<Named> & { readonly classes?: readonly number[] };

const mostSuspects = 50;

function evidenceOf(analysis: Analysis, results: TestResults, runtime: AtpgRuntime): Evidence {
  const { model, scanned } = results;
  const { reduce, title, testsFor } = faultModelOf(model);
  if (!reduce) throw new InputError(`${title} tests fail no output, so they cannot be diagnosed.`);
  const arePatterns =
    analysis.scan.isFull &&
    !scanned.includes(0) &&
    fitsFirstPass(analysis, results, model) &&
    (!isPlain(model) || isCombinational(results));
  return testsFor && model.launch !== 'shift' && !arePatterns
    ? cycleEvidence(analysis, results, testsFor, runtime)
    : patternEvidence(reduce(analysis, model, 0, runtime.tools.kernel), results, runtime);
}

function outcomeOf(
  best: Match | undefined,
  failureCount: number,
): Pick<Diagnosis, 'outcome' | 'summary'> {
  const bits = `the ${counted(failureCount, 'wrong bit')}`;
  if (!best) return { outcome: 'unexplained', summary: `No single fault explains any of ${bits}.` };
  return best.score === 1
    ? { outcome: 'explained', summary: `The first candidate explains ${bits} exactly.` }
    : {
        outcome: 'partly explained',
        summary: `No single fault explains ${bits}. The best match explains ${grouped(best.explained)}.`,
      };
}

/** Tests of a design, made ready to explain what a chip did under them. */
export class Diagnoser {
  /** After `diagnose`: the place of each fault of each candidate, and the classes of the first. */
  spans: Span[][] = [];
  private best: readonly number[] = [];
  private readonly evidence: Evidence;

  constructor(
    private readonly analysis: Analysis,
    private readonly results: TestResults,
    private readonly runtime: AtpgRuntime,
  ) {
    this.evidence = evidenceOf(analysis, results, runtime);
  }

  diagnose(readLog: (context: LogContext) => FailureLog, limits: ChainLimits = {}): Diagnosis {
    const { layout } = this.evidence;
    const context = { layout, ...this.chainsUnder(limits) };
    const log = readLog(context);
    const { failsChainTest } = log;
    const failures = [...log.failures]
      .sort((a, b) => a - b)
      .map((bit) => layout.nameOf(bit, log.hasCycles));
    if (failures.length + log.uncertain.size + log.notes.length === 0 && !failsChainTest)
      return {
        outcome: 'passed',
        summary: 'The log holds no failure: the chip passed.',
        notes: [],
        failures,
        candidates: [],
      };
    const logic = failsChainTest ? [] : this.logicSuspects(log);
    const isSettled = logic[0]?.score === 1 && logic[0].doubts === 0;
    const suspects: Suspect[] = [...logic, ...(isSettled ? [] : this.chainSuspects(log, context))]
      .filter(({ explained }) => explained > 0)
      .sort(bestFirst)
      .slice(0, mostSuspects);
    this.spans = suspects.map((entry) => entry.suspects.map(({ span }) => span));
    this.best = suspects[0]?.classes ?? [];
    const candidates = suspects.map(
      ({ suspects: named, score, explained, unexplained, mispredicted }) => ({
        faults: named.map(({ name }) => name),
        score,
        explained,
        unexplained,
        mispredicted,
      }),
    );
    const { outcome, summary } = outcomeOf(candidates[0], failures.length);
    const isCutShort = !isSettled && this.runtime.monitor.shouldStop();
    return {
      outcome,
      summary: (failsChainTest ? 'The chain test fails. ' : '') + summary,
      notes: [...log.notes, ...(isCutShort ? ['Stopped early, so a suspect may be missing.'] : [])],
      failures,
      candidates,
    };
  }

  /** After `diagnose`: tests that tell the faults of the first candidate apart, and a sentence on what they achieve. */
  async distinguish(seed: number): Promise<{ results?: TestResults; summary: string }> {
    const { best } = this;
    if (best.length < 2)
      return {
        summary: 'The first candidate holds no faults that further tests could tell apart.',
      };
    const { results, groupCount, isProved } = await this.evidence.distinguish(best, seed);
    const wasStopped = this.runtime.monitor.shouldStop();
    const classes = `${grouped(best.length)} classes of the first candidate`;
    if (!results)
      return {
        summary: wasStopped
          ? 'Stopped before any further test was found.'
          : `No test ${isProved ? 'can tell' : 'was found that tells'} the ${classes} apart.`,
      };
    const isAll = groupCount < best.length && isProved && !wasStopped;
    return {
      results,
      summary: `${counted(results.tests.length, 'further test splits', 'further tests split')} the ${classes} into ${grouped(groupCount)} groups${isAll ? ', and no test can do more' : ''}.`,
    };
  }

  dictionary(kind: DictionaryKind, listsEntries: boolean): Resolution {
    const { layout, faults } = this.evidence;
    const dictionary = this.evidence.dictionary(layout.testOfRow);
    const entries = entriesOf(dictionary, kind, listsEntries);
    const testsFailedBy = (faultClass: number): number[] => {
      const failed = dictionary.failing.of(faultClass);
      return [...this.results.tests.keys()].filter((test) => (failed[test >> 5] >> test) & 1);
    };
    const sizes = entries.map(({ classes }) => classes.length);
    const detected = sizes.reduce((sum, size) => sum + size, 0);
    return {
      kind,
      detected,
      distinct: entries.length,
      unique: sizes.filter((size) => size === 1).length,
      largest: sizes.reduce((most, size) => Math.max(most, size), 0),
      expectedSuspects:
        Math.round((100 * sizes.reduce((sum, size) => sum + size * size, 0)) / (detected || 1)) /
        100,
      entries: listsEntries
        ? entries.map(({ classes, bits }) => ({
            faults: classes.map((faultClass) => faults.nameOf(faults.leader[faultClass])),
            tests: testsFailedBy(classes[0]),
            failures: bits?.map((bit) => layout.nameOf(bit)),
          }))
        : undefined,
    };
  }

  private chainsUnder(limits: ChainLimits): Omit<LogContext, 'layout'> {
    const { scan } = this.analysis;
    const { scanned } = this.results;
    const chains = scanned.includes(1) ? planChains(scan, limits, undefined, scanned).chains : [];
    return {
      chains: chains.map(({ cells, inverted }) => {
        const isInverted = new Set(inverted);
        return cells.map((cell) => [scan.indexOf(cell) as number, Number(isInverted.has(cell))]);
      }),
      scanOuts: chains.map(({ scanOut }) => scanOut),
    };
  }

  private logicSuspects(log: FailureLog): Suspect[] {
    const { faults } = this.evidence;
    const members = groupBy(faults.classOf, faults.leader.length);
    return rankClasses(this.evidence.dictionary(log.folded), log)
      .slice(0, mostSuspects)
      .map((entry) => ({
        ...entry,
        classes: entry.suspects,
        suspects: entry.suspects
          .flatMap((faultClass) => [...membersOf(members, faultClass)])
          .map((fault) => ({
            name: faults.nameOf(fault),
            span: faults.circuit.wiring.terminalSpan(faults.terminalOf(fault)),
          })),
      }));
  }

  private chainSuspects(log: FailureLog, { layout, chains }: LogContext): Suspect[] {
    const { tests, scanned, model } = this.results;
    const { scan, circuit } = this.analysis;
    // The second load of a launch on shift is no whole shift.
    if (chains.length === 0 || model.launch === 'shift') return [];
    const search = new ChainSearch(cycleModelOf(scan, scanned), chains, tests, layout, log);
    // A dead clock is tried with each state of its cell, and is named for the best.
    const named = new Set<string>();
    return search
      .rank(log.failedChains, this.runtime.monitor.shouldStop)
      .map((entry) => ({
        ...entry,
        suspects: entry.suspects
          .flatMap((fault) => namesOf(circuit, fault))
          .filter(({ name }) => named.size < named.add(name).size),
      }))
      .filter(({ suspects }) => suspects.length > 0);
  }
}
