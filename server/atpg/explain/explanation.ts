import type { Circuit } from '../../circuit/circuit';
import { type Code, codeOf } from '../../circuit/faults/codes';
import {
  type Fault,
  siteFault,
  type Status,
  statusOf,
  verdictNames,
} from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import { evaluateNetwork, faninOf, type Pattern } from '../../circuit/network';
import { bitText, type Cycle } from '../../circuit/patterns/signals';
import { noNet } from '../../netlist/design';
import type { EngineName, MethodName } from '../classical/engine';
import type { TraceStep } from '../classical/trace';
import { NodeNames } from './node-names';
import type { SearchTrace, SearchTraceOptions } from './search-trace';
import { Narrator, type Step } from './steps';
import { effortText, verdictSentences, verdictText } from './wording';

/** Why a fault has this test, or none, in the user's names. */
export interface Explanation {
  readonly fault: string;
  readonly status: Status;
  readonly verdict: string;
  readonly code: Code;
  readonly engine: MethodName;
  readonly decisions: number | null;
  readonly backtracks: number | null;
  /** The verdict, the engine and its effort, in a line. */
  readonly summary: string;
  /** Set if one pulse of all clocks detects the fault. */
  readonly test?: Cycle;
  /** The nets that carry the error to an output under the test, in level order. */
  readonly path: readonly string[];
  /** The other faults on those nets that simulation shows the test to detect. */
  readonly alsoDetects: readonly string[];
  readonly steps: readonly Step[];
}

export function searchTraceOptions(
  faults: FaultList,
  fault: Fault,
  engine: EngineName,
  abortLimit: number,
): SearchTraceOptions {
  return { fault: faults.onLine(fault), faultClass: faults.classOf[fault], engine, abortLimit };
}

export interface Explained {
  readonly explanation: Explanation;
  /** By step, the number of its net. */
  readonly stepNets: readonly number[];
  /** The nets of `path`, and the observed nodes where it ends, by their index. */
  readonly pathNets: readonly number[];
  readonly pathEnds: readonly number[];
  /** The nets involved in the search's conflicts, those of the first conflict first. */
  readonly conflictNets: readonly number[];
}

/** Unless the search `isFinal`, the steps leave out what its verdict means. */
export function explanationOf(
  faults: FaultList,
  fault: Fault,
  { engine, verdict, attempt, detected }: SearchTrace,
  isFinal = true,
): Explained {
  const { circuit } = faults;
  const { wiring } = circuit;
  const trace = attempt?.trace?.steps ?? [];
  const names = new NodeNames(circuit, attempt?.trace?.model);
  const narrator = new Narrator(faults, fault, names);
  for (const step of trace) narrator.tell(step);
  const cause = verdictSentences[verdict];
  if (cause && isFinal)
    narrator.add({ kind: 'result', text: cause, depth: 0, values: [] }, faults.netOf(fault));
  const { steps, stepNets } = narrator;

  const netsOf = (nodes: number[]): number[] =>
    nodes.map((node) => names.netOf(node)).filter((net) => net !== noNet);
  const pattern = attempt?.pattern;
  const path = pattern ? sensitisedNodes(names, trace) : [];
  const pathNets = netsOf(path);
  const classes = new Set(detected);
  const alsoDetects = pathNets
    .filter((net) => faults.firstSite[net] < faults.firstSite[net + 1])
    .flatMap((net) => [0, 1].map((value) => siteFault(faults.firstSite[net], value)))
    .filter((other) => other !== fault && classes.has(faults.classOf[other]));
  const onPath = new Set(path);
  return {
    explanation: {
      fault: faults.nameOf(fault),
      status: statusOf(verdict),
      verdict: verdictNames[verdict],
      code: codeOf(verdict),
      engine,
      decisions: attempt?.effort?.decisions ?? null,
      backtracks: attempt?.effort?.backtracks ?? null,
      summary: summaryOf({ engine, verdict, attempt, detected }),
      test: pattern && testOf(circuit, pattern),
      path: pathNets.map((net) => wiring.netName(net)),
      alsoDetects: alsoDetects.map((other) => faults.nameOf(other)),
      steps,
    },
    stepNets,
    pathNets,
    pathEnds: [...names.network.observed.keys()].filter((end) =>
      onPath.has(names.network.observed[end]),
    ),
    conflictNets: netsOf(
      trace.flatMap(({ reason, because }) =>
        ['clash', 'lessonClash', 'blocked', 'core'].includes(reason)
          ? because.map(({ node }) => node)
          : [],
      ),
    ),
  };
}

function summaryOf({ engine, verdict, attempt }: SearchTrace): string {
  const words = verdictText(verdict);
  if (!attempt) return words;
  const { decisions = 0, backtracks = 0 } = attempt.effort ?? {};
  const effort =
    decisions + backtracks > 0 ? `, ${effortText([decisions, backtracks])}` : ', without search';
  return `${words} (${engine}${attempt.effort ? effort : ''})`;
}

function testOf({ network, inputs, outputs, flops }: Circuit, pattern: Pattern): Cycle {
  const values = evaluateNetwork(network, pattern);
  const response = Uint8Array.from(network.observed, (node) => values[node]);
  const cells = (bits: Uint8Array, ports: number): string | undefined =>
    flops.length > 0 ? bitText(bits.subarray(ports)) : undefined;
  return {
    load: cells(pattern, inputs.length),
    in: bitText(pattern.subarray(0, inputs.length)),
    out: bitText(response.subarray(0, outputs.length)),
    unload: cells(response, outputs.length),
  };
}

/** The nodes that carry the fault effect to a PO or PPO at the end of the search. */
function sensitisedNodes({ network }: NodeNames, trace: readonly TraceStep[]): number[] {
  const values = new Map(
    trace.flatMap(({ changes }) => changes.map(({ node, value }) => [node, value])),
  );
  const hasError = (node: number): boolean => ['0/1', '1/0'].includes(values.get(node) ?? '');
  const path = new Set(network.observed.filter(hasError));
  for (const node of path)
    for (const input of faninOf(network, node)) if (hasError(input)) path.add(input);
  return [...path].sort((a, b) => a - b);
}
