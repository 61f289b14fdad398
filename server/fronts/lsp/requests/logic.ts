import type { Runner } from '../../../atpg/flows/testing';
import {
  type HazardRow,
  hazardSummary,
  otherConditionsText,
} from '../../../atpg/inspection/hazard-report';
import {
  blockedIn,
  faultListsOf,
  hazardsIn,
  loopsOf,
  requireBinary,
  simulated,
  testsOfLine,
} from '../../../atpg/inspection/inspection';
import { matrixView } from '../../../atpg/inspection/matrix-view';
import { glitchText, type Simulation } from '../../../atpg/inspection/simulation-report';
import { InputError } from '../../../base/errors';
import { signalNamesOf } from '../../../circuit/patterns/signals';
import type { Analysis } from '../../../circuit/testability/analysis';
import { gateGraph } from '../../../circuit/testability/gate-graph';
import { bodyOf } from '../../../circuit/testability/reconvergence';
import { lineWording } from '../../../engines/multivalued/wording';
import { runJob } from '../../../service/runtime/runner';
import type { OpenNetlist } from '../documents/open-netlist';
import type { Snapshot } from '../documents/snapshot';
import { placedText } from '../features/overview';
import type { NetMark } from '../protocol';
import type { Refusal } from '../protocol/common';
import type { LogicRequests, Shown, SimulationView } from '../protocol/logic';

const most = {
  signals: 500,
  glitches: 20,
  loops: 20_000,
  hazards: 200,
  rows: 2000,
  lists: 200,
  faults: 40,
  bits: 32,
};

/** What the editor's marks are drawn from. An edit makes a new snapshot, and so clears them. */
interface Memory {
  simulation?: Simulation;
  hazards?: readonly HazardRow[];
  loop?: { readonly key: string; readonly nets?: HazardRow['nets'] };
}

const memories = new WeakMap<Snapshot, Memory>();
const running = new Map<string, AbortController>();

function memoryOf(snapshot: Snapshot): Memory {
  if (!memories.has(snapshot)) memories.set(snapshot, {});
  return memories.get(snapshot) as Memory;
}

/** The panel shows one answer of each kind, so a new question ends the job of the last. */
const runLatest: Runner = (name, task, options) => {
  running.get(name)?.abort();
  const discard = new AbortController();
  running.set(name, discard);
  return runJob(name, task, options, { discard: discard.signal, threads: 1 });
};

function answering<Params, Result>(
  answer: (analysis: Analysis, params: Params, memory: Memory) => Result | Promise<Result>,
): (context: { readonly netlist: OpenNetlist }, params: Params) => Promise<Result | Refusal> {
  return async ({ netlist }, params) => {
    const snapshot = await netlist.snapshot();
    const error = snapshot.errors.find(({ rule }) => rule !== 'multi-valued');
    if (error) return { refusal: placedText(snapshot, error) };
    try {
      return await answer(snapshot.analysis, params, memoryOf(snapshot));
    } catch (failure) {
      if (failure instanceof InputError) return { refusal: failure.message };
      throw failure;
    }
  };
}

function simulationView({ starts, nets, glitches, contention }: Simulation): SimulationView {
  const glitching = new Set(glitches.map(({ net }) => net));
  const rankOf = ({ name, role }: Simulation['nets'][number]): number =>
    role === 'input'
      ? 0
      : role === 'output'
        ? 1
        : glitching.has(name)
          ? 2
          : role === 'flop'
            ? 3
            : 4;
  return {
    starts,
    nets: [0, 1, 2, 3, 4].flatMap((rank) =>
      nets
        .filter((net) => rankOf(net) === rank)
        .slice(0, most.signals)
        .map((net) => ({ ...net, glitches: glitching.has(net.name) })),
    ),
    netCount: nets.length,
    glitches: glitches
      .slice(0, most.glitches)
      .map((glitch) => ({ text: glitchText(glitch), time: glitch.from })),
    glitchCount: glitches.length,
    contention,
  };
}

/** The two ends of a loop or a race, and the nets between. */
function netsShown(snapshot: Snapshot, shown: Shown): HazardRow['nets'] | undefined {
  const memory = memoryOf(snapshot);
  if ('time' in shown) return undefined;
  if ('hazard' in shown) return memory.hazards?.[shown.hazard]?.nets;
  const key = JSON.stringify(shown);
  if (memory.loop?.key !== key) {
    const { circuit } = snapshot.analysis;
    const graph = gateGraph(circuit);
    const { netOf } = graph;
    const [stem, gate] = [shown.stem, shown.gate].map((name) =>
      netOf.findIndex((net) => circuit.wiring.netName(net) === name),
    );
    const racing =
      stem >= 0 && gate >= 0 && bodyOf(graph, { stem, gate }).map((vertex) => netOf[vertex]);
    memory.loop = {
      key,
      nets: racing ? { source: netOf[stem], target: netOf[gate], racing } : undefined,
    };
  }
  return memory.loop.nets;
}

export const logicRequests: {
  [Name in keyof LogicRequests]: (
    context: { readonly netlist: OpenNetlist },
    params: LogicRequests[Name]['params'],
  ) => Promise<LogicRequests[Name]['result']>;
} = {
  'stuckat/logic': answering(({ circuit, design }) => {
    const { inputs, scanCells } = signalNamesOf(circuit);
    return {
      radix: design.radix?.value,
      names: [...inputs, ...scanCells],
      flopCount: scanCells.length,
    };
  }),
  'stuckat/simulate': answering(async (analysis, options, memory) =>
    simulationView((memory.simulation = await simulated(analysis, options, runLatest))),
  ),
  'stuckat/faultLists': answering(async (analysis, { vectors, method, filter }) => {
    const { nets, detected } = await faultListsOf(
      analysis,
      { vectors, method, mostEach: most.faults },
      runLatest,
    );
    const matches = nets.filter(({ net }) => net.toLowerCase().includes(filter.toLowerCase()));
    return { nets: matches.slice(0, most.lists), netCount: matches.length, detected };
  }),
  'stuckat/loops': answering((analysis) => loopsOf(analysis, most.loops, runLatest)),
  'stuckat/blocked': answering((analysis) => blockedIn(analysis, runLatest)),
  'stuckat/matrix': answering((analysis, { withForks }) => {
    requireBinary(analysis, 'The matrix');
    return matrixView(analysis.circuit, withForks, most.rows);
  }),
  'stuckat/hazards': answering(async (analysis, { scope }, memory) => {
    const report = await hazardsIn(analysis, scope, runLatest);
    memory.hazards = report.hazards.slice(0, most.hazards);
    return {
      summary: hazardSummary(report),
      isComplete: report.unanalysed.length === 0,
      hazards: memory.hazards.map((row) => ({
        text: row.text,
        vectors: row.vectors,
        others: otherConditionsText(row),
      })),
      hazardCount: report.hazards.length,
    };
  }),
  'stuckat/lineTests': answering(async (analysis, { line }) => {
    const tests = await testsOfLine(analysis, line, runLatest);
    return tests.isKnown ? lineWording(line, tests) : { refusal: tests.text };
  }),

  'stuckat/logicPlace': async ({ netlist }, { shown }) => {
    const snapshot = await netlist.snapshot();
    const nets = netsShown(snapshot, shown);
    return nets ? snapshot.locationOf(snapshot.analysis.circuit.wiring.netSpan(nets.target)) : null;
  },

  'stuckat/logicMarks': async ({ netlist }, { shown, range }) => {
    const snapshot = await netlist.snapshot();
    const { simulation } = memoryOf(snapshot);
    const { source, target, racing } = netsShown(snapshot, shown) ?? {};
    const between = new Set(racing);
    return snapshot.mentionsIn(range).flatMap((mention): NetMark | [] => {
      if (mention.role === 'names-port') return [];
      const place = snapshot.rangeOf({ start: mention.start, end: mention.selectEnd });
      if ('time' in shown) {
        const traces = snapshot.netsOf(mention).flatMap((net) => simulation?.nets[net] ?? []);
        const digits = traces
          .slice(0, most.bits)
          .map(
            ({ times, values }) => values[times.findLastIndex((time) => time <= shown.time)] ?? 'X',
          );
        return traces.length > 0
          ? { range: place, value: digits.join('') + (traces.length > most.bits ? '…' : '') }
          : [];
      }
      const nets = snapshot
        .scopesOf(mention.signal.module)
        .flatMap((scope) => snapshot.netsOf(mention, scope));
      if (nets.some((net) => net === source || net === target))
        return { range: place, part: 'end' };
      return nets.some((net) => between.has(net)) ? { range: place, part: 'path' } : [];
    });
  },
};
