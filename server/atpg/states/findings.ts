import type { Fact } from '../../base/table-text';
import { counted, grouped, listed } from '../../base/wording';
import type { Checking } from './checking';
import type { Finding, StateReport } from './study';

const mostVectorsShown = 24;

/** The report in words, for the command line and the editor. */
export interface Findings {
  /** The answer to "can this design be reset?" */
  readonly answer: string;
  readonly warning?: string;
  readonly facts: readonly Fact[];
}

export function vectorsText(vectors: readonly string[]): string {
  const shown = vectors
    .slice(0, mostVectorsShown)
    .join(vectors[0]?.length === 1 ? '' : ' ')
    .trim();
  return shown && vectors.length > mostVectorsShown ? `${shown}…` : shown;
}

function sequenceText({ sequence = [], isShortest }: Finding): string {
  const length = `${counted(sequence.length, 'cycle')}${isShortest ? '' : ', perhaps not the shortest'}`;
  return vectorsText(sequence) ? `${vectorsText(sequence)} (${length})` : length;
}

function findingText(finding: Finding): string {
  if (finding.status !== 'found')
    return finding.status === 'none'
      ? 'None exists'
      : 'Undecided: none was found within the limits';
  return finding.sequence?.length === 0
    ? 'None is needed: all states act alike'
    : sequenceText(finding);
}

function answerOf({ synchronising }: StateReport): string {
  const { status, sequence = [], end, neverMerged } = synchronising;
  if (status === 'found')
    return `Yes. From any state, ${counted(sequence.length, 'cycle')} can bring it to state ${end}.`;
  if (status === 'undecided') return 'Not known. No reset sequence was found, but one may exist.';
  return neverMerged
    ? `No. No input sequence brings the states ${listed(neverMerged)} to the same state.`
    : 'No. No input sequence brings all the states to one.';
}

function warningOf({ synchronising, simulatedReset, flops }: StateReport): string | undefined {
  if (!simulatedReset) return undefined;
  const unknown = flops.filter((_, flop) => synchronising.simulated?.at(-1)?.[flop] === 'X');
  const remedies = {
    found: `It does show a reset by ${sequenceText(simulatedReset)}.`,
    none: 'No sequence clears every X there, so add a reset input.',
    undecided: 'No sequence was found that clears every X there.',
  };
  return `The hardware resets, but a simulator that starts at X still shows ${listed(unknown)} as X. ${remedies[simulatedReset.status]}`;
}

function checkingText(checking: Checking): string {
  if (checking.status !== 'found') return `Not made. ${checking.reason}`;
  const { sequence, stateCount, isGuaranteed, transfers } = checking;
  const size = `${counted(sequence.length, 'cycle')} after ${transfers ? 'homing' : 'a reset'}`;
  return isGuaranteed
    ? `${size}. No other machine of at most ${counted(stateCount, 'state')} passes it.`
    : `${size}. It tries every transition of ${counted(stateCount, 'state')}, but lacks a distinguishing sequence, so a wrong machine may pass.`;
}

export function findingsOf(report: StateReport): Findings {
  const { stateCount, classCount, equivalent, synchronising, tried } = report;
  const classes = equivalent
    .slice(0, 4)
    .map((states) => `${states.slice(0, 4).join(' = ')}${states.length > 4 ? ' = …' : ''}`);
  const facts: Fact[] = [
    ['Input bits', report.inputs.join(' ')],
    [
      'Output bits',
      report.outputs.slice(0, 24).join(' ') + (report.outputs.length > 24 ? ' …' : ''),
    ],
    ['State bits', report.flops.join(' ')],
    [
      'States',
      `${grouped(stateCount)}, ${classCount < stateCount ? `in ${counted(classCount, 'class', 'classes')}` : 'all different'}`,
    ],
    ['Equivalent', listed(classes, 4, equivalent.length)],
    ['Synchronising', findingText(synchronising)],
    ['In one cycle', listed(synchronising.inOneCycle ?? [], 6)],
    ['Homing', findingText(report.homing)],
    ['Distinguishing', findingText(report.distinguishing)],
    ['Checking', checkingText(report.checking)],
    [
      'Your sequence',
      tried
        ? `${tried.ends.length > 1 ? 'Does not synchronise' : 'Synchronises'}: it ends in ${listed(tried.ends)}`
        : '',
    ],
    ...report.notes.map((note): Fact => ['Note', note]),
  ];
  return {
    answer: answerOf(report),
    warning: warningOf(report),
    facts: facts.filter(([, text]) => text),
  };
}
