import type { ElkNode } from 'elkjs/lib/elk-api';
import type { Part } from '../../base/drawing/gate-symbols';
import { captioned, drawSchematic, schematicStyle } from '../../base/drawing/schematic';
import { svgFile } from '../../base/drawing/svg';
import { type Fault, placeOf } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import { counted, grouped } from '../../base/wording';
import { Cone, gatesPerUnfolding } from './cone';
import { ConeParts } from './cone-parts';
import type { Explained } from './explanation';
import { valuesAfter } from './steps';

export const defaultGateBudget = 60;
/** With more gates than this, layout takes seconds and the drawing cannot be followed. */
export const mostGatesDrawn = 400;

export interface ConeView {
  /** Gates to draw before any is unfolded. */
  readonly budget?: number;
  /** Nets, by number, whose surroundings were asked for. */
  readonly unfolded?: readonly number[];
  /** A line of text to put under a net's driver. */
  readonly noteOf?: (net: number) => string | undefined;
}

export interface ConeSchematic {
  readonly parts: readonly Part[];
  /** Says what is folded away. Undefined if nothing is. */
  readonly folding?: string;
}

/** The parts of a fault's cone as the user wrote them, with dashed tags where it is folded. */
export function coneSchematic(
  faults: FaultList,
  fault: Fault,
  { pathNets, pathEnds, conflictNets }: Explained,
  { budget = defaultGateBudget, unfolded = [], noteOf }: ConeView = {},
): ConeSchematic {
  const { circuit } = faults;
  const { network, netNode } = circuit;
  const cone = new Cone(circuit, faults.siteLine[placeOf(fault)]);
  const ends = pathEnds.map((end) => network.observed[end]);
  const onPath = new Set([...pathNets.map((net) => netNode[net]), ...ends]);
  const wanted = [
    ...cone.origins(),
    ...onePath(cone, ends[0], onPath, Math.ceil(budget / 2)),
    ...conflictNets.slice(0, budget / 2).map((net) => netNode[net]),
  ];
  const asked = unfolded.flatMap((net) => netNode[net] ?? []);
  const room = Math.max(0, Math.floor((mostGatesDrawn - budget) / gatesPerUnfolding));
  const chosen = cone.select(wanted, budget, asked.slice(0, room));

  const parts = new ConeParts(faults, fault, cone, { chosen, onPath, noteOf }).build();
  const drawn = [...chosen].reduce((sum, spot) => sum + cone.costOf(spot), 0);
  const rest = asked.length > room ? 'No more fit the drawing' : 'Dashed tags stand for the rest';
  return {
    parts,
    folding: parts.some(({ shape }) => shape === 'fold')
      ? `${grouped(drawn)} of the cone's ${counted(cone.gateCount, 'gate')} are drawn. ${rest}.`
      : undefined,
  };
}

/** One sensitised path to an output. A long path keeps only its two ends. */
function onePath(
  cone: Cone,
  end: number | undefined,
  onPath: ReadonlySet<number>,
  most: number,
): number[] {
  const path: number[] = [];
  for (
    let spot = end;
    spot !== undefined;
    spot = cone.pinsOf(spot).find(({ source }) => onPath.has(source))?.source
  )
    path.push(spot);
  if (path.length > most) path.splice(2, path.length - most);
  return path.reverse();
}

/** A file of the schematic as it stands after a step, by default the last. */
export function schematicFile(
  { explanation: { fault, summary, steps } }: Explained,
  { parts, folding }: ConeSchematic,
  placed: ElkNode,
  step = steps.length - 1,
): string {
  const lines = [
    `${fault}: ${summary}`,
    ...(step < steps.length - 1
      ? [`Step ${step + 1} of ${steps.length}: ${steps[step].text}`]
      : []),
    '1/0 is the good value, then the faulty one.',
    ...(folding ? [folding] : []),
  ];
  const drawing = drawSchematic(parts, placed, valuesAfter(steps, step));
  return svgFile(captioned(drawing, lines), schematicStyle);
}
