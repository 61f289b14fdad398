import type { Circuit } from '../../circuit/circuit';
import type { StorageCell } from '../../circuit/expansion';
import { isGateOp } from '../../circuit/network';
import type { LevelHazards } from '../../engines/multivalued/hazards';
import type { Model } from '../../engines/multivalued/model';
import { noNet } from '../../netlist/design';
import { counted, listed } from '../../base/wording';
import { type Condition, type ConeHazards, Role } from '../../engines/hazards/hazards';
import { NodeNames } from '../explain/node-names';

/** The nets that drive clocks, resets and latch enables; those and the outputs; or every net. */
export const hazardScopes = ['controls', 'outputs', 'all'] as const;
export type HazardScope = (typeof hazardScopes)[number];

export interface HazardRow {
  readonly net: string;
  /** The value that it should keep, and the input, flop or latch whose step can move it. */
  readonly level: number;
  readonly source: string;
  /** The hazard in a sentence, with its first condition. */
  readonly text: string;
  /** The values of other sources under which the net can glitch. */
  readonly conditions: readonly string[];
  readonly hasAllConditions: boolean;
  /** Vectors that take the step there and back, if a vector can set all that it needs. */
  readonly vectors?: readonly string[];
  /** In a multi-valued netlist: how many steps these are, in decimal. */
  readonly steps?: string;
  /** By number: the net, its source, and the racing nets between them. */
  readonly nets: {
    readonly target: number;
    readonly source: number;
    readonly racing: readonly number[];
  };
}

export interface HazardReport {
  readonly hazards: readonly HazardRow[];
  readonly checked: number;
  /** Nets past a budget, which may have hazards that are not listed. */
  readonly unanalysed: readonly { readonly name: string; readonly net: number }[];
}

export interface HazardQuestion {
  readonly roles: Uint8Array;
  readonly targets: readonly number[];
  /** For each target: what it drives, such as "the clock of r1", or nothing. */
  readonly uses: readonly string[];
}

const mostLiterals = 12;

/** Picks the nets to check. Buffers and inverters are skipped, so a clock tree is one target. */
export function hazardQuestion(circuit: Circuit, scope: HazardScope): HazardQuestion {
  const { network, wiring, nodeNet, storage, outputs } = circuit;
  const { nodeCount, fanin, faninStart } = network;
  const roles = new Uint8Array(nodeCount);
  const users = storage.filter(
    ({ clock, clear, preset }) => (clock ?? clear ?? preset) !== undefined,
  );
  if (scope === 'controls' && users.length === 0) return { roles, targets: [], uses: [] };
  for (let net = 0; circuit.hasLibraryCells && net < circuit.netNode.length; net++) {
    const driver = wiring.drivers.members[wiring.drivers.start[net]];
    if (wiring.drivers.start[net] === wiring.drivers.start[net + 1] || wiring.portAt(driver))
      continue;
    if (wiring.hierarchy.cellAt(driver).cell.type.origin !== 'library') continue;
    for (const stack = [circuit.netNode[net]]; stack.length > 0;) {
      const node = stack.pop() as number;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        if (nodeNet[fanin[edge]] !== noNet || roles[fanin[edge]] === Role.InsideCell) continue;
        roles[fanin[edge]] = Role.InsideCell;
        stack.push(fanin[edge]);
      }
    }
  }
  for (const { shown } of storage) roles[shown] = Role.Stored;
  const origins = new Int32Array(nodeCount);
  for (let node = 0; node < nodeCount; node++) {
    const isWire = faninStart[node + 1] - faninStart[node] === 1 && roles[node] !== Role.Stored;
    const earlier = isWire ? origins[fanin[faninStart[node]]] : node;
    origins[node] = nodeNet[earlier] === noNet ? node : earlier;
  }
  const driven = new Map<number, { pin: string; cells: StorageCell[] } | undefined>();
  for (const cell of users) {
    const pins = [
      [cell.kind === 'flop' ? 'clock' : 'enable', cell.clock],
      ['reset', cell.clear],
      ['set', cell.preset],
    ] as const;
    for (const [pin, node] of pins) {
      if (node === undefined) continue;
      const use = driven.get(origins[node]) ?? { pin, cells: [] };
      driven.set(origins[node], use);
      if (use.pin === pin) use.cells.push(cell);
    }
  }
  const others = {
    controls: [],
    outputs: network.observed.subarray(0, outputs.length),
    all: circuit.netNode,
  };
  for (const node of others[scope])
    if (!driven.has(origins[node])) driven.set(origins[node], undefined);
  const targets = [...driven.keys()];
  return {
    roles,
    targets,
    uses: targets.map((node) => {
      const { pin, cells = [] } = driven.get(node) ?? {};
      const names = cells.slice(0, 2).map((cell) => wiring.cellName(cell));
      return pin ? `the ${pin} of ${listed(names, 2, cells.length)}` : '';
    }),
  };
}

export function hazardReport(
  circuit: Circuit,
  { targets, uses }: HazardQuestion,
  results: readonly ConeHazards[],
): HazardReport {
  const { wiring, nodeNet, network } = circuit;
  const names = new NodeNames(circuit);
  const stored = new Map(circuit.storage.map((cell) => [cell.shown, cell]));
  const sourceName = (node: number): string => {
    const cell = stored.get(node);
    return cell ? wiring.cellName(cell) : names.name(node);
  };
  const sourceNet = (node: number): number => {
    const cell = stored.get(node);
    return cell ? wiring.outputOf(cell) : names.placeOf(node);
  };
  const settable = new Set([
    ...circuit.flops.map(({ shown }) => shown),
    ...[...circuit.inputRoles.keys()].map(({ terminal }) => circuit.terminalLine[terminal]),
  ]);
  const literalsOf = (condition: Condition): string[] =>
    condition
      .toSorted((a, b) => a[0] - b[0])
      .map(([node, value]) => `${sourceName(node)}=${value}`);
  const hazards = results.flatMap((result, at) =>
    result.hazards.map(({ source, level, conditions, hasAllConditions, racing }): HazardRow => {
      const [net, input, literals] = [
        names.name(targets[at]),
        sourceName(source),
        literalsOf(conditions[0]),
      ];
      const subject = uses[at] ? `${net}, which drives ${uses[at]},` : net;
      const when = literals.length > 0 ? ` while ${listed(literals, mostLiterals)}` : '';
      const canSet = settable.has(source) && conditions[0].every(([node]) => settable.has(node));
      // A flop is clocked unless each vector sets it again.
      const held = literalsOf(conditions[0].filter(([node]) => stored.has(node)));
      return {
        net,
        level,
        source: input,
        text: `${subject} can glitch from ${level} to ${1 - level} when ${input} changes${when}.`,
        conditions: conditions.map((condition) => literalsOf(condition).join(' ')),
        hasAllConditions,
        vectors: canSet
          ? [0, 1, 0].map((value, step) =>
              [`${input}=${value}`, ...(step ? held : literals)].join(' '),
            )
          : undefined,
        nets: {
          target: names.placeOf(targets[at]),
          source: sourceNet(source),
          racing: racing.map((node) => nodeNet[node]).filter((racer) => racer !== noNet),
        },
      };
    }),
  );
  const unanalysed = targets
    .filter((node, at) => !results[at].isComplete && isGateOp(network.op[node]))
    .map((node) => ({ name: names.name(node), net: names.placeOf(node) }));
  return { hazards, checked: targets.length, unanalysed };
}

export function levelTargets({ gates, outputs }: Model, scope: HazardScope): readonly number[] {
  return { controls: [], outputs, all: [...gates.keys()] }[scope];
}

export function levelHazardReport(
  { gates }: Model,
  checked: number,
  found: LevelHazards,
): HazardReport {
  return {
    checked,
    unanalysed: found.unanalysed.map((gate) => ({ name: gates[gate].name, net: gates[gate].net })),
    hazards: found.hazards.map(({ output, input, from, level, low, high, terms, ...rest }) => {
      const moves = [low < level && `dip to ${low}`, high > level && `spike to ${high}`].filter(
        Boolean,
      );
      return {
        net: gates[output].name,
        level,
        source: gates[input].name,
        text: `${gates[output].name} can ${moves.join(' or ')} from ${level} when ${gates[input].name} steps between ${from} and ${from + 1}${terms[0] && ` within ${terms[0]}`}.`,
        conditions: terms,
        hasAllConditions: rest.hasAllTerms,
        vectors: rest.example,
        steps: rest.steps,
        nets: {
          target: gates[output].net,
          source: gates[input].net,
          racing: rest.racing.map((gate) => gates[gate].net),
        },
      };
    }),
  };
}

export function unanalysedText({ unanalysed }: HazardReport): string {
  const names = listed(
    unanalysed.slice(0, 3).map(({ name }) => name),
    3,
    unanalysed.length,
  );
  return `${names} ${unanalysed.length > 1 ? 'were' : 'was'} not analysed for hazards: the logic is past the budget.`;
}

/** The conditions after the first, in a sentence; or nothing. */
export function otherConditionsText({ conditions, hasAllConditions }: HazardRow): string {
  const hasMore = !hasAllConditions || conditions.length > 3;
  const others = [...conditions.slice(1, 3), ...(hasMore ? ['and more'] : [])];
  return others.length > 0 ? `Also under ${others.join('; ')}.` : '';
}

export function hazardSummary(report: HazardReport): string {
  const { hazards, checked, unanalysed } = report;
  if (checked === 0) return 'No net drives a clock, a reset or a latch enable.';
  const glitching = new Set(hazards.map(({ net }) => net)).size;
  if (unanalysed.length > 0)
    return `${glitching > 0 ? `${counted(glitching, 'net')} can glitch. ` : ''}${unanalysedText(report)}`;
  return `${glitching > 0 ? counted(glitching, 'net') : 'No net'} of the ${checked} checked can glitch when one input steps.`;
}
