// The thread that runs the rules and starts the proofs, so that the request thread stays free.
import { setTimeout as pause } from 'node:timers/promises';
import { parentPort } from 'node:worker_threads';
import type { Diagnostic } from 'vscode-languageserver';
import type { Proofs } from '../../../atpg/combinational/proofs';
import type { Earlier } from '../../../atpg/combinational/reuse';
import { taskOf } from '../../../atpg/combinational/task';
import { signalNamesOf } from '../../../circuit/patterns/signals';
import type { ScanView } from '../../../circuit/scan/view';
import type { Scoap } from '../../../circuit/testability/scoap';
import { runJob } from '../../../service/runtime/runner';
import { editorDiagnostics } from '../features/diagnostics';
import { overviewOf } from '../features/overview';
import type { Overview } from '../protocol';
import { loadSnapshot, type Version } from './loading';

/** A message without a version drops the work on a document; `closes` also forgets its proofs. */
export interface ToChecker {
  readonly id: number;
  readonly uri: string;
  readonly version?: Version;
  readonly closes?: boolean;
}

export interface Check {
  readonly diagnostics: Diagnostic[];
  readonly overview: Overview;
  readonly inputs: ReadonlyMap<string, string>;
  /** The rest holds for a snapshot with the same fingerprint. */
  readonly fingerprint: string;
  readonly sequential?: Scoap;
  readonly selection?: ScanView['selection'];
  /** Set in the second answer. */
  readonly proofs?: Proofs;
}

export interface FromChecker {
  readonly id: number;
  readonly check?: Check;
  readonly failure?: string;
}

const millisecondsBeforeProofs = 200;
const working = new Map<string, AbortController>();
const lastProved = new Map<string, Omit<Earlier, 'controls'> & { names: string[] }>();
const send = (message: FromChecker): void => parentPort?.postMessage(message);

async function check(id: number, version: Version, outdated: AbortSignal): Promise<void> {
  // Newer versions that are already waiting get their turn first, and so cancel this one.
  await pause(0, undefined, { signal: outdated });
  const snapshot = await loadSnapshot(version);
  const first = {
    diagnostics: editorDiagnostics(snapshot),
    overview: overviewOf(snapshot),
    inputs: snapshot.inputs,
    fingerprint: snapshot.fingerprint,
    selection: snapshot.analysis.scan.selection,
    sequential:
      snapshot.analysis.circuit.flops.length > 0 ? snapshot.analysis.sequentialScoap : undefined,
  };
  send({ id, check: first });
  if (!version.settings.provesInBackground || snapshot.errors.length > 0) return;

  await pause(millisecondsBeforeProofs, undefined, { signal: outdated });
  const { faults, circuit } = snapshot.analysis;
  const { inputs, scanCells } = signalNamesOf(circuit);
  const [task, names, last] = [
    taskOf(faults),
    [...inputs, ...scanCells],
    lastProved.get(version.uri),
  ];
  const oldIndex = new Map(last?.names.map((name, index) => [name, index]));
  const indexOf = (name: string): number => {
    const index = oldIndex.get(name) ?? -1;
    oldIndex.delete(name);
    return index;
  };
  const earlier = last && {
    task: last.task,
    results: last.results,
    controls: Int32Array.from(names, indexOf),
  };
  const proofs = await runJob(
    'prove',
    task,
    { mostExplained: version.settings.rules.mostPerRule, earlier },
    { discard: outdated, threads: 1 },
  );
  outdated.throwIfAborted();
  const { patterns, verdicts } = proofs.results;
  lastProved.set(version.uri, { task, names, results: { patterns, verdicts } });
  snapshot.proofs = proofs;
  send({ id, check: { ...first, diagnostics: editorDiagnostics(snapshot), proofs } });
}

parentPort?.on('message', ({ id, uri, version, closes }: ToChecker) => {
  working.get(uri)?.abort();
  working.delete(uri);
  if (closes) lastProved.delete(uri);
  if (!version) return;
  const { signal } = working.set(uri, new AbortController()).get(uri) as AbortController;
  check(id, version, signal).catch(
    (error: Error) => signal.aborted || send({ id, failure: error.message }),
  );
});
