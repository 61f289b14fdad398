import type { FaultListReport } from '../../../atpg/inspection/fault-lists';
import {
  type HazardRow,
  hazardSummary,
  otherConditionsText,
} from '../../../atpg/inspection/hazard-report';
import { glitchText, type Simulation } from '../../../atpg/inspection/simulation-report';
import { signalNamesOf } from '../../../circuit/patterns/signals';
import { lineWording } from '../../../engines/multivalued/wording';
import type { Inspection } from '../../../service/operations/logic';
import type { OperationOptions } from '../../../service/operations/table';
import { perform } from '../../../service/service';
import type { OpenNetlist } from '../documents/open-netlist';
import { Version } from '../documents/version';
import type { NetMark } from '../protocol';
import type { Refusal } from '../protocol/common';
import type { LogicRequests, Shown, SimulationView } from '../protocol/logic';
import { type Handlers, refusing, type RequestContext } from './handlers';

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

/** What the editor's marks are drawn from. An edit makes a new version, and so clears them. */
interface Memory {
  simulation?: Simulation;
  hazards?: readonly HazardRow[];
  loop?: { readonly key: string; readonly nets: Promise<HazardRow['nets'] | undefined> };
}

const memories = new WeakMap<Version, Memory>();

function memoryOf(version: Version): Memory {
  if (!memories.has(version)) memories.set(version, {});
  return memories.get(version) as Memory;
}

function answering<Params, Result>(
  answer: (version: Version, params: Params, netlist: OpenNetlist) => Promise<Result>,
): (context: RequestContext, params: Params) => Promise<Result | Refusal> {
  return ({ netlist }, params) =>
    refusing(async () => answer(await netlist.soundVersion(true), params, netlist));
}

/** Asks `inspect` for one of its parts. */
function inspecting<Params, Part extends keyof Inspection, Result>(
  part: Part,
  optionsOf: (params: Params) => OperationOptions<'inspect'>,
  present: (found: NonNullable<Inspection[Part]>, params: Params, memory: Memory) => Result,
): (context: RequestContext, params: Params) => Promise<Result | Refusal> {
  return answering(async (version, params: Params, netlist) => {
    const options = { ...version.settings.for('inspect'), blocked: false, ...optionsOf(params) };
    const found = await perform('inspect', version.design, options, netlist.supervise(part));
    return present(found[part] as NonNullable<Inspection[Part]>, params, memoryOf(version));
  });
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
async function netsShown(version: Version, shown: Shown): Promise<HazardRow['nets'] | undefined> {
  const memory = memoryOf(version);
  if ('time' in shown) return undefined;
  if ('hazard' in shown) return memory.hazards?.[shown.hazard]?.nets;
  if (await version.obstacle(true)) return undefined;
  const key = JSON.stringify(shown);
  if (memory.loop?.key !== key)
    memory.loop = { key, nets: perform('netsOfLoop', version.design, shown) };
  return memory.loop.nets;
}

export const logicRequests: Handlers<LogicRequests> = {
  'stuckat/logic': answering(async (version) => {
    const { circuit, design } = (await version.snapshot()).analysis;
    const { inputs, scanCells } = signalNamesOf(circuit);
    return {
      radix: design.radix?.value,
      names: [...inputs, ...scanCells],
      flopCount: scanCells.length,
    };
  }),
  'stuckat/simulate': answering(
    async (version, { vectors, method, delays, isInertial }, netlist) => {
      const options = {
        vector: vectors,
        method,
        delay: delays,
        inertial: isInertial,
        mostFaultsAtANet: 0,
      };
      const { simulation } = await perform(
        'simulate',
        version.design,
        options,
        netlist.supervise('simulate'),
      );
      memoryOf(version).simulation = simulation;
      return simulationView(simulation);
    },
  ),
  'stuckat/faultLists': answering(async ({ design }, { vectors, method, filter }, netlist) => {
    const options = {
      vector: vectors,
      method: 'compiled',
      faultLists: method,
      mostFaultsAtANet: most.faults,
    } as const;
    const { faultLists } = await perform(
      'simulate',
      design,
      options,
      netlist.supervise('faultLists'),
    );
    const { nets, detected } = faultLists as FaultListReport;
    const matches = nets.filter(({ net }) => net.toLowerCase().includes(filter.toLowerCase()));
    return { nets: matches.slice(0, most.lists), netCount: matches.length, detected };
  }),
  'stuckat/loops': inspecting(
    'reconvergence',
    () => ({ loops: true, most: most.loops }),
    (loops) => loops,
  ),
  'stuckat/blocked': inspecting(
    'untestable',
    () => ({ blocked: true }),
    (blocked) => blocked,
  ),
  'stuckat/matrix': inspecting(
    'matrix',
    ({ withForks }) => ({ matrix: true, forks: withForks, mostRows: most.rows }),
    (matrix) => matrix,
  ),
  'stuckat/hazards': inspecting(
    'hazards',
    ({ scope }) => ({ hazards: scope }),
    (report, _, memory) => {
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
    },
  ),
  'stuckat/lineTests': inspecting(
    'line',
    ({ line }) => ({ line }),
    (tests, { line }) => (tests.isKnown ? lineWording(line, tests) : { refusal: tests.text }),
  ),

  'stuckat/logicPlace': async ({ netlist }, { shown }) => {
    const version = await netlist.version();
    const nets = await netsShown(version, shown);
    const snapshot = await version.snapshot();
    return nets ? snapshot.locationOf(snapshot.analysis.circuit.wiring.netSpan(nets.target)) : null;
  },

  'stuckat/logicMarks': async ({ netlist }, { shown, range }) => {
    const version = await netlist.version();
    const snapshot = await version.snapshot();
    const { simulation } = memoryOf(version);
    const { source, target, racing } = (await netsShown(version, shown)) ?? {};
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
