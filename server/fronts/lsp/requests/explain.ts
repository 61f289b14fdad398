import type { ElkNode } from 'elkjs/lib/elk-api';
import { defaultBacktracks, methodNames } from '../../../atpg/classical/engine';
import { type AtpgTask, taskOf } from '../../../atpg/combinational/task';
import { defaultMostCubes, defaultMostNodes } from '../../../atpg/explain/all-tests';
import { comparisonTable } from '../../../atpg/explain/comparison';
import {
  type ConeSchematic,
  coneSchematic,
  schematicFile,
} from '../../../atpg/explain/cone-schematic';
import { type Explained, explanationOf, inquiryOptions } from '../../../atpg/explain/explanation';
import { faultNamed, UnknownFaultError } from '../../../atpg/explain/fault-names';
import { branchName, valuesAfter } from '../../../atpg/explain/steps';
import { scanCaveat } from '../../../atpg/explain/wording';
import { drawSchematic, schematicGraph, schematicStyle } from '../../../base/drawing/schematic';
import { InputError } from '../../../base/errors';
import type { Fault } from '../../../circuit/faults/fault';
import { signalNamesOf } from '../../../circuit/patterns/signals';
import { noNet } from '../../../netlist/design';
import type { JobName, JobOptions, JobResult } from '../../../service/runtime/job-table';
import { runJob } from '../../../service/runtime/runner';
import type { OpenNetlist } from '../documents/open-netlist';
import type { Snapshot } from '../documents/snapshot';
import { faultsAt } from '../features/explain-actions';
import { obstacleOf } from '../features/overview';
import type { Refusal } from '../protocol/common';
import type { ExplainRequests } from '../protocol/explain';

const secondsForAFault = 20;
const secondsForEachEngine = 3;
const mostBits = 32;

/** The fault that was explained last, and its schematic once that is laid out. */
interface Case {
  readonly question: string;
  readonly serial: number;
  readonly snapshot: Snapshot;
  readonly task: AtpgTask;
  readonly fault: Fault;
  readonly explained: Promise<Explained>;
  drawn?: { readonly schematic: ConeSchematic; readonly placed: ElkNode };
}

const cases = new WeakMap<OpenNetlist, Case>();
const running = new Map<JobName, AbortController>();
let lastSerial = 0;

/** The panel shows one answer of each kind, so a new question ends the job of the last. */
function runLatest<Name extends JobName>(
  name: Name,
  task: AtpgTask,
  options: JobOptions<Name>,
  seconds = secondsForAFault,
): Promise<JobResult<Name>> {
  running.get(name)?.abort();
  const discard = new AbortController();
  running.set(name, discard);
  const deadline = Date.now() + 1000 * seconds;
  return runJob(name, task, options, { discard: discard.signal, deadline });
}

async function refusing<Result>(
  netlist: OpenNetlist,
  answer: (snapshot: Snapshot) => Promise<Result>,
): Promise<Result | Refusal> {
  const snapshot = await netlist.snapshot();
  const obstacle = obstacleOf(snapshot);
  try {
    return obstacle ? { refusal: obstacle } : await answer(snapshot);
  } catch (error) {
    if (!(error instanceof UnknownFaultError)) throw error;
    return { refusal: error.complaint, nearest: error.nearest };
  }
}

function caseOf(netlist: OpenNetlist): Case {
  const known = cases.get(netlist);
  if (!known) throw new InputError('No fault has been explained yet. Run Explain Fault first.');
  return known;
}

/** Undefined once the text has changed, when the steps no longer fit it. */
async function freshCaseOf(netlist: OpenNetlist): Promise<Case | undefined> {
  const known = cases.get(netlist);
  return known?.snapshot.isSameDesignAs(await netlist.snapshot()) ? known : undefined;
}

export const explainRequests: {
  [Name in keyof ExplainRequests]: (
    context: { readonly netlist: OpenNetlist },
    params: ExplainRequests[Name]['params'],
  ) => Promise<ExplainRequests[Name]['result']>;
} = {
  'stuckat/faultsAt': async ({ netlist }, { position }) =>
    faultsAt(await netlist.snapshot(), position),

  'stuckat/explain': ({ netlist }, { fault: name, engine }) =>
    refusing(netlist, async (snapshot) => {
      const { faults, circuit } = snapshot.analysis;
      const question = `${engine} ${name}`;
      let known = cases.get(netlist);
      if (known?.question !== question || !known.snapshot.isSameDesignAs(snapshot)) {
        const [fault, task] = [faultNamed(faults, name), taskOf(faults)];
        const options = inquiryOptions(faults, fault, engine, defaultBacktracks);
        const explained = runLatest('explain', task, options).then((inquiry) =>
          explanationOf(faults, fault, inquiry),
        );
        cases.set(
          netlist,
          (known = { question, serial: ++lastSerial, snapshot, task, fault, explained }),
        );
        explained.catch(() => cases.get(netlist)?.explained === explained && cases.delete(netlist));
      }
      const { inputs, scanCells } = signalNamesOf(circuit);
      const { explanation } = await known.explained;
      return {
        serial: known.serial,
        explanation,
        bitNames: [...inputs, ...scanCells],
        caveat: scanCaveat(snapshot.analysis),
      };
    }),

  'stuckat/compare': ({ netlist }, { fault: name }) =>
    refusing(netlist, async ({ analysis: { faults } }) => {
      const options = {
        methods: methodNames,
        fault: name === undefined ? undefined : faults.onLine(faultNamed(faults, name)),
        backtrackLimit: defaultBacktracks,
        secondsEach: secondsForEachEngine,
      };
      const rows = await runLatest('compare', taskOf(faults), options, Infinity);
      return { table: comparisonTable(rows, name !== undefined) };
    }),

  'stuckat/schematic': async ({ netlist }, { unfolded }) => {
    const known = caseOf(netlist);
    const { faults } = known.snapshot.analysis;
    const schematic = coneSchematic(faults, known.fault, await known.explained, { unfolded });
    const placed = await runLatest('layOut', known.task, schematicGraph(schematic.parts));
    known.drawn = { schematic, placed };
    return {
      drawing: drawSchematic(schematic.parts, placed),
      style: schematicStyle,
      folding: schematic.folding,
    };
  },

  'stuckat/schematicFile': async ({ netlist }, { step }) => {
    const { drawn, explained } = caseOf(netlist);
    if (!drawn) throw new InputError('The schematic is not drawn yet.');
    return schematicFile(await explained, drawn.schematic, drawn.placed, step);
  },

  'stuckat/allTests': ({ netlist }) => {
    const { task, fault, snapshot } = caseOf(netlist);
    return runLatest('allTests', task, {
      fault: snapshot.analysis.faults.onLine(fault),
      mostCubes: defaultMostCubes,
      mostNodes: defaultMostNodes,
    });
  },

  'stuckat/stepPlace': async ({ netlist }, { step }) => {
    const known = await freshCaseOf(netlist);
    if (!known) return null;
    const net = (await known.explained).stepNets[step] ?? noNet;
    const { snapshot } = known;
    return net === noNet
      ? null
      : snapshot.locationOf(snapshot.analysis.circuit.wiring.netSpan(net));
  },

  'stuckat/stepMarks': async ({ netlist }, { step, range }) => {
    const known = await freshCaseOf(netlist);
    if (!known) return [];
    const { snapshot, fault } = known;
    const { faults, circuit } = snapshot.analysis;
    const values = valuesAfter((await known.explained).explanation.steps, step);
    const [branch, pin] = [branchName(faults, fault), faults.spanOf(fault)];
    return snapshot.mentionsIn(range).flatMap((mention) => {
      // A module that is used several times shows the instance that has the fault.
      const scopes = snapshot.scopesOf(mention.signal.module);
      const scope =
        scopes.findLast(({ path }) => faults.nameOf(fault).startsWith(path)) ?? scopes[0];
      const nets =
        mention.role === 'names-port' ? [] : snapshot.netsOf(mention, scope).slice(0, mostBits);
      const isFaultyPin =
        nets.length === 1 &&
        nets[0] === faults.netOf(fault) &&
        pin.start <= mention.start &&
        mention.start < pin.end;
      const bits = nets.map(
        (net) => values.get((isFaultyPin && branch) || circuit.wiring.netName(net)) || '?',
      );
      if (bits.every((bit) => ['?', '=', '≠'].includes(bit))) return [];
      const place = snapshot.rangeOf({ start: mention.start, end: mention.selectEnd });
      return { range: place, value: bits.join(bits.some((bit) => bit.length > 1) ? ' ' : '') };
    });
  },
};
