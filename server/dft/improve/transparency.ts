import type { Circuit } from '../../circuit/circuit';
import { membersOf } from '../../base/groups';
import { fanoutCone } from '../../circuit/cones';
import type { Scope } from '../../circuit/hierarchy';
import type { Wire } from '../edit/editor';
import { canRewire, rewire } from '../edit/instance-outputs';
import type { VerilogEditor } from '../edit/verilog-editor';
import { orderOf, reuseTests } from '../../atpg/modules/flow';
import type { Placement } from '../../atpg/modules/kinds';
import { Fate } from '../../atpg/modules/mapping';
import { bitCount } from '../../atpg/modules/package';
import { Planner } from '../../atpg/modules/plan';
import { Chip } from '../../atpg/modules/region';
import { PathFinder } from '../../atpg/modules/symbolic';
import { type Instance, netsOf, type Port } from '../../netlist/design';
import { X } from '../../netlist/logic';
import { counted, grouped, listed } from '../../base/wording';
import type { Fix, FixContext } from './fix';

/** An instance with errors that cannot be propagated to the chip's outputs. */
interface Loser extends Placement {
  readonly blocked: number;
  readonly ports: readonly Port[];
  /** Its output bits, without those of scan cells. */
  readonly width: number;
  readonly outer: Scope;
  readonly instance: Instance;
}

/** The output bits that can be observed, and the levels that the other bits need for that. */
interface Passage {
  readonly carriers: readonly number[];
  readonly levels: ReadonlyMap<number, number>;
}

const total = (losers: readonly Loser[]): number =>
  losers.reduce((sum, { blocked }) => sum + blocked, 0);

function losersOf(circuit: Circuit, { options, tools, monitor }: FixContext): Loser[] {
  const planner = new Planner(circuit);
  const kinds = planner.usualKinds();
  const order = { ...options, kinds: kinds.map((kind) => orderOf(kind)) };
  const results = reuseTests(circuit, order, tools, monitor).kinds;
  return kinds.flatMap(({ placements, shape, unit }, kind) =>
    placements.flatMap((placement, at) => {
      const blocked = results[kind].mappings[at].errors.reduce(
        (sum, fates) => sum + fates.filter((fate) => fate === Fate.Blocked).length,
        0,
      );
      const parent = placement.scope && planner.tree.parents.get(placement.scope);
      if (blocked === 0 || !parent || !unit) return [];
      const { scope: outer, instance } = parent;
      const ports = unit.outputs.map(
        (port) => instance.module.ports[unit.module.ports.indexOf(port)],
      );
      return { ...placement, blocked, ports, width: bitCount(shape.outputs), outer, instance };
    }),
  );
}

/** No gate can be inserted after a pin that may float, or that is also an input. */
function hasPlainOutputs({ wiring, netNode, terminalLine }: Circuit, loser: Loser): boolean {
  const isPlain = (local: number): boolean => {
    const net = wiring.hierarchy.netIn(loser.scope as Scope, local);
    return membersOf(wiring.drivers, net).every((pin) => terminalLine[pin] === netNode[net]);
  };
  return loser.ports.every(
    ({ direction, signal }) => direction === 'output' && netsOf(signal).every(isPlain),
  );
}

function passageOf(chip: Chip, { site, width }: Loser, { tools, monitor }: FixContext): Passage {
  const region = chip.regionOf(site);
  const live = [...Array(width).keys()].filter((bit) => region.isLive[bit]);
  const solver = tools.createSolver();
  try {
    const finder = new PathFinder(region, [], solver, monitor.shouldStop, true);
    const carriers: number[] = [];
    let levels: [number, number][] = [];
    for (const bit of live.toReversed()) {
      if (!finder.find([...carriers, bit])) continue;
      carriers.push(bit);
      levels = live.map((other) => [other, finder.constantAt(other)]);
    }
    return { carriers, levels: new Map(levels.filter(([, level]) => level !== X)) };
  } finally {
    solver.dispose();
  }
}

/**
 * Instances that read one another get different enables, because one in test mode would block the
 * other.
 */
function groupsOf({ network }: Circuit, losers: readonly Loser[]): number[] {
  const meets = losers.map(({ site }) => {
    const reached = fanoutCone(
      network,
      site.outputs.filter((node) => node >= 0),
    );
    return losers.map((other) => other.site.outputs.some((node) => reached.has(node)));
  });
  const groups: number[] = [];
  losers.forEach((_, at) => {
    const taken = new Set(groups.filter((__, other) => meets[at][other] || meets[other][at]));
    let group = 0;
    while (taken.has(group)) group++;
    groups.push(group);
  });
  return groups;
}

/** Returns the number of steps in which the instance's outputs now show. */
function insertPassThrough(
  editor: VerilogEditor,
  { outer, instance, ports, site, width }: Loser,
  { carriers, levels }: Passage,
  pin: (name: string) => Wire,
  enableName: string,
): number {
  const changes = editor.in(outer);
  const outside = new Map<number, number>();
  for (let at = 0; at < instance.bindings.length; at += 2)
    outside.set(instance.bindings[at], instance.bindings[at + 1]);
  const own: Wire[] = [];
  const loose = new Map<number, string>();
  for (const port of ports) {
    const texts = netsOf(port.signal).map((net) => {
      const bound = outside.get(net);
      return bound === undefined ? undefined : changes.bitText(bound);
    });
    const first = own.length;
    const isKept = texts.every(
      (text, bit) => text && !carriers.includes(first + bit) && !levels.has(first + bit),
    );
    if (!isKept) texts.forEach((text, bit) => text && loose.set(first + bit, text));
    own.push(
      ...(isKept
        ? texts.map((text) => ({ scope: outer, text: text as string }))
        : rewire(editor, outer, instance, port)),
    );
  }

  const name = `${instance.name}_slice`;
  const chosen = (wires: readonly Wire[]): Wire => {
    let level = wires;
    for (let select = 0; level.length > 1; select++)
      level = level.flatMap((wire, at, all) => {
        if (at % 2 === 1) return [];
        return at + 1 < all.length
          ? editor.gate(outer, 'mux', [pin(`test_slice${select}`), wire, all[at + 1]], name)
          : wire;
      });
    return level[0];
  };
  const hidden = [...Array(width).keys()]
    .filter((bit) => site.outputs[bit] >= 0 && !carriers.includes(bit))
    .reverse();
  if (carriers.length === 0)
    editor.output(
      editor.freshName(`test_${outer.path}${instance.name}`.replace(/\W/g, '_')),
      chosen(hidden.map((bit) => own[bit])),
    );
  for (const [bit, text] of loose) {
    const place = carriers.indexOf(bit);
    // Unless other bits must be forced, the first slice is observed in functional mode.
    const shown = [
      ...(levels.size > 0 ? [bit] : []),
      ...hidden.filter((_, at) => at % carriers.length === place),
    ].map((other) => own[other]);
    const level = levels.get(bit);
    let wire = own[bit];
    if (level !== undefined) wire = editor.forced(wire, pin(enableName), level, name);
    else if (place >= 0 && shown.some((other) => other !== wire))
      wire = editor.gate(outer, 'mux', [pin(enableName), wire, chosen(shown)], name);
    changes.statements.push(`assign ${text} = ${wire.text};`);
  }
  return Math.ceil((hidden.length + carriers.length) / Math.max(1, carriers.length));
}

/** Murray's pass-through multiplexer, from "Hierarchical Testing Using Precomputed Tests for Modules". */
export const transparency: Fix = {
  title: 'Let module errors out',
  description: "Shows an instance's hidden outputs in slices, on those that can be observed.",
  takes: { budget: 'the most instances to change (default: all that lose errors)' },
  async propose(context) {
    const { analysis, options, editorOf, reopen } = context;
    const { circuit } = analysis;
    if (circuit.wiring.hierarchy.scopes.length === 1) return 'The design has no module instances.';
    if (!analysis.scan.isFull) return 'Module tests need full scan.';
    const before = losersOf(circuit, context);
    if (before.length === 0) return "No error of a module's tests is blocked.";

    const editor = editorOf(analysis) as VerilogEditor;
    const chip = new Chip(circuit.network);
    const repairs = before
      .filter(
        (loser) =>
          hasPlainOutputs(circuit, loser) && canRewire(editor, loser.outer, loser.instance),
      )
      .sort((a, b) => b.blocked - a.blocked)
      .map((loser) => ({ loser, passage: passageOf(chip, loser, context) }))
      .filter(({ loser: { site, width }, passage: { carriers } }) =>
        site.outputs.some((node, bit) => bit < width && node >= 0 && !carriers.includes(bit)),
      )
      .slice(0, options.budget);
    const paths = (losers: readonly Loser[]): string => listed(losers.map(({ path }) => path));
    const inVain = `Errors of ${paths(before)} are blocked, but no multiplexer that can be added lets more out.`;
    if (repairs.length === 0) return inVain;

    const testPins: Record<string, 0> = {};
    const pin = (wanted: string): Wire => {
      const name = editor.freshName(wanted);
      if (wanted.startsWith('test_pass')) testPins[name] = 0;
      return editor.input(name);
    };
    const changed = repairs.map(({ loser }) => loser);
    const groups = groupsOf(circuit, changed);
    const steps = repairs.map(({ loser, passage }, at) =>
      insertPassThrough(editor, loser, passage, pin, `test_pass${groups[at] || ''}`),
    );
    const result = await reopen(editor);
    const after = losersOf(result.circuit, context);
    if (total(after) >= total(before)) return inVain;
    return {
      result,
      summary: `Adds a pass-through multiplexer behind ${paths(changed)}, which shows ${changed.length > 1 ? 'their outputs in at most' : 'its outputs in'} ${counted(Math.max(...steps), 'step')}.`,
      testPins,
      comparisons: [['Blocked errors', grouped(total(before)), grouped(total(after))]],
      notes: after.length > 0 ? [`Errors of ${paths(after)} are still blocked.`] : [],
    };
  },
};
