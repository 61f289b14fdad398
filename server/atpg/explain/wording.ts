import type { Reason } from '../classical/trace';
import { hasLiveResets, isPlainlyClocked } from '../../circuit/cycle/plainness';
import { statusOf, Verdict, verdictNames } from '../../circuit/faults/fault';
import { counted } from '../../base/wording';
import type { Analysis } from '../../circuit/testability/analysis';

/** The parts of a step, in the user's names. */
export interface Parts {
  readonly fault: string;
  readonly gate: string;
  /** Lists of values, in words. */
  readonly sets: string;
  readonly because: string;
  /** The first of `because`, and the others. */
  readonly first: string;
  readonly rest: string;
  /** The first of `because` without its name. */
  readonly value: string;
  readonly aim: string;
  /** The nodes of `because`: as gates, and as a path of nets. */
  readonly gates: string;
  readonly path: string;
  readonly figures: readonly number[];
}

const clause = (opening: string, list: string): string => list && `${opening} ${list}`;
const depthText = ([depth]: readonly number[]): string =>
  depth > 1 ? ` (recursion depth ${depth})` : '';
export const effortText = ([decisions, backtracks]: readonly number[]): string =>
  `${counted(decisions, 'decision')} and ${counted(backtracks, 'backtrack')}`;

export const sentences: Record<Reason, (parts: Parts) => string> = {
  activate: ({ fault, sets, aim }) =>
    aim || sets
      ? `To excite ${fault}, ${aim ? `aim for ${aim}` : `set ${sets}`}.`
      : `The values so far already excite ${fault}.`,
  constraint: () => 'No bus may have drivers that fight.',
  forward: ({ sets, gate, because }) => `${sets}, from ${gate}${clause(' with', because)}.`,
  backward: ({ sets, first, rest }) =>
    `${sets}, the only way to get ${first || 'the value that is needed'}${clause(' with', rest)}.`,
  relation: ({ sets, gate, because }) =>
    `${sets}, by the relations of the two circuits at ${gate}${clause(', given', because)}.`,
  unique: ({ sets, gate }) => `${sets}, because every path left goes through ${gate}.`,
  lesson: ({ sets, because }) => `${sets}, learned to follow from ${because || 'these values'}.`,
  probe: ({ sets, aim }) => `${sets}, because a trial of ${aim} ends in a conflict.`,
  everyJustification: ({ sets, aim, figures }) =>
    `${sets}, in every way to get ${aim}${depthText(figures)}.`,
  everyRoute: ({ sets, gates, figures }) =>
    `${sets}, whichever of ${gates} the error passes${depthText(figures)}.`,
  restartTies: ({ figures }) =>
    `Start again after ${counted(figures[0], 'backtrack')}, and let 1 win each tied vote.`,
  restartDynamic: ({ figures }) =>
    `Start again after ${counted(figures[0], 'backtrack')}, and learn before each decision.`,
  restartDeeper: ({ figures }) =>
    `Start again, and learn to depth ${figures[0]} before each decision.`,
  drive: ({ sets, gate }) => `Drive the error through ${gate}${clause(':', sets)}.`,
  close: ({ gate }) => `Take it that no path to an output goes through ${gate}.`,
  side: ({ sets, gate }) => `Try ${sets} beside the error at ${gate}.`,
  justify: ({ sets, aim }) => `Try ${sets}, to justify ${aim}.`,
  backtrace: ({ sets, aim, gate }) =>
    `Try ${sets}: the backtrace from the objective ${aim}${clause(', to pass', gate)}${gate && ','} ends at this input.`,
  stem: ({ sets }) => `Try ${sets}: the objectives ask both values of this stem.`,
  head: ({ sets }) => `Try ${sets}: of the head lines, the objectives ask most of this one.`,
  tree: ({ sets, aim }) => `Set ${sets}, to justify ${aim}. Nothing in its tree can conflict.`,
  output: ({ gate, sets }) => `The error reaches ${gate}, whose value is still open. Try ${sets}.`,
  extendBack: ({ sets, gate, path }) =>
    `Lead the path into ${gate} from ${path}${clause(':', sets)}.`,
  vector: ({ sets }) =>
    `Simulate the vector with ${sets ? `${sets}, and 1 on every other` : '1 on every'} input.`,
  essential: ({ sets }) =>
    `Keep the inputs behind the fault${clause(' at', sets)}, and free the others.`,
  fill: () => 'Put the free inputs back to 1, and simulate the vector.',
  clauses: ({ figures }) =>
    `Write the good circuit, the faulty cone and a path on which they differ as ${counted(figures[0], 'clause')}.`,
  model: ({ sets }) => (sets ? `One solution is ${sets}.` : 'Every vector is a solution.'),
  core: ({ gates }) => `The solver's proof needs only ${gates}.`,
  difference: ({ gate, figures }) =>
    `With the fault excited, the Boolean difference of ${gate} ${figures[0] ? 'can be 1' : 'is always 0'}.`,
  clash: ({ aim, gate, first, rest }) =>
    `${aim} ${gate ? `follows at ${gate}${clause(' from', rest)}` : 'is needed'}, but ${first}.`,
  lessonClash: ({ aim, first, rest }) =>
    rest === first
      ? `Learning has ruled out ${first}.`
      : `${aim} was learned to follow from ${rest}, but ${first}.`,
  blocked: ({ because }) =>
    `No path is left to an output${clause(': the error stops at', because)}.`,
  inactive: ({ fault, because }) => `${because} does not excite ${fault}.`,
  contention: () => 'These values let the drivers of a bus fight.',
  unobserved: () => 'The fault is excited, but no output shows it.',
  noJustification: ({ aim, figures }) =>
    `Every way to get ${aim} ends in a conflict${depthText(figures)}.`,
  noRoute: ({ gates, figures }) =>
    `Whichever of ${gates} the error passes, it ends in a conflict${depthText(figures)}.`,
  falsePath: ({ path }) => `So the path ${path} is false, and so is every path that holds it.`,
  backtrack: ({ sets, gate }) =>
    `Take back ${sets || (gate ? `the choice at ${gate}` : 'this combination')}, with all that followed.`,
  skipped: () => 'The search goes on for too long to list. These are the values at its end.',
  detected: ({ gate, value }) =>
    `The error shows at ${gate} as ${value}, and every value is justified.`,
  exhausted: ({ figures }) =>
    figures[0] === 0
      ? 'All of this was forced, so there is no test.'
      : `Every choice has failed, after ${effortText(figures)}, so there is no test.`,
  unsatisfiable: () => 'The formula has no solution, so there is no test.',
  emptySet: () => 'No output can show the fault, so there is no test.',
  noSinglePath: () =>
    'No single path works. The fault may need several at once, so this proves nothing.',
  limit: ({ figures }) =>
    `The search is out of budget after ${effortText(figures)}. This proves nothing.`,
  nodeLimit: ({ figures }) =>
    `The cone is past the budget of ${counted(figures[0], 'BDD node')}. This proves nothing.`,
  stopped: () => 'The search was stopped. This proves nothing.',
};

export const verdictText = (verdict: Verdict): string =>
  (statusOf(verdict) === 'untestable' ? 'untestable, ' : '') + verdictNames[verdict];

/** What a verdict means, where the end of the search does not say it all. */
export const verdictSentences: Partial<Record<Verdict, string>> = {
  [Verdict.DetectedByChainTest]:
    'The fault stops a scan chain from shifting, so the chain test shows it.',
  [Verdict.Tied]: 'A constant in the netlist ties this line, or closes every path from it.',
  [Verdict.Unused]: 'No path leads from this line to an output or a flop.',
  [Verdict.Held]: 'The test set-up is the cause: a held port, or the ban on buses that fight.',
  [Verdict.BehindUnknown]: 'An unknown value is the cause, or a place that tests cannot observe.',
  [Verdict.NeedsScan]: 'No test of any length exists while the unscanned flops start at X.',
  [Verdict.BeyondDepth]:
    'No test of one load exists within the depth, whatever it pulses or drives.',
};

/** For what is counted or compared on the cut-open circuit, where that is not all that a test can do. */
export function onePulseCaveat({ scanned, circuit }: Analysis): string | undefined {
  if (scanned.includes(0)) return 'This holds under full scan, though some flops are not scanned.';
  return isPlainlyClocked(circuit) && !hasLiveResets(circuit)
    ? undefined
    : 'This holds for one pulse of all clocks. Other tests may detect more.';
}
