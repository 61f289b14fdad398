import { reachable } from '../../base/reachable';
import type { Circuit } from '../../circuit/circuit';
import { membersOf } from '../../base/groups';
import type { LevelFunction, LevelGate } from '../../netlist/bench/levels';
import { gateGraph } from '../../circuit/testability/gate-graph';

export interface Gate {
  readonly name: string;
  readonly net: number;
  /** An input has no function. */
  readonly levels?: LevelFunction;
  /** Earlier gates. */
  readonly inputs: readonly number[];
}

/** A multi-valued circuit in Ajabnoor's algebra, as plain data. Its gates are in level order. */
export interface Model {
  readonly radix: number;
  readonly gates: readonly Gate[];
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
}

/** A gate's output, or with `reader` its branch into that gate. `pin` is -1 for the branch into the output port. */
export interface Line {
  readonly gate: number;
  readonly reader?: number;
  readonly pin?: number;
}

/** The design must have a `radix` and no errors. */
export function modelOf(circuit: Circuit): Model {
  const { wiring, design } = circuit;
  const { netOf, from, fanin } = gateGraph(circuit);
  const gates = Array.from(netOf, (net, gate): Gate => {
    const [driver] = membersOf(wiring.drivers, net);
    const isGate = driver !== undefined && !wiring.portAt(driver);
    return {
      name: wiring.netName(net),
      net,
      levels: isGate ? (wiring.hierarchy.cellAt(driver).cell.type as LevelGate).levels : undefined,
      inputs: Array.from(membersOf(fanin, gate), (edge) => from[edge]),
    };
  });
  const gateOf = new Map(gates.map(({ net }, gate) => [net, gate]));
  const [inputs, outputs] = ['input', 'output'].map((wanted) =>
    wiring.ports.flatMap(({ direction, terminal }) =>
      direction === wanted ? (gateOf.get(wiring.net[terminal]) as number) : [],
    ),
  );
  return { radix: design.radix?.value ?? 2, gates, inputs, outputs };
}

/** `g`, `g->y` or `g->OUTPUT`, as binary faults are named. */
export function lineNamed({ gates, outputs }: Model, text: string): Line | undefined {
  const named = (name: string): number => gates.findIndex((gate) => gate.name === name.trim());
  if (named(text) >= 0) return { gate: named(text) };
  const [stem, end = ''] = text.split('->');
  const [gate, reader] = [named(stem), named(end)];
  const pin = gates[reader]?.inputs.indexOf(gate) ?? -1;
  if (pin >= 0) return { gate, reader, pin };
  return end.trim() === 'OUTPUT' && outputs.includes(gate) ? { gate, pin: -1 } : undefined;
}

/** Works out `values` at the given gates, which are in level order. The stuck line, if there is one, holds `stuck`. */
export function evaluate(
  { radix, gates }: Model,
  order: Iterable<number>,
  values: Uint8Array,
  line?: Line,
  stuck = 0,
): void {
  const top = radix - 1;
  for (const gate of order) {
    const { levels, inputs } = gates[gate];
    if (gate === line?.gate && line.pin === undefined) values[gate] = stuck;
    else if (levels?.kind === 'constant') values[gate] = levels.value;
    else if (levels) {
      const stuckPin = gate === line?.reader ? line.pin : -1;
      let result = levels.kind === 'max' ? 0 : top;
      for (let pin = 0; pin < inputs.length; pin++) {
        const value = pin === stuckPin ? stuck : values[inputs[pin]];
        result = levels.kind === 'max' ? Math.max(result, value) : Math.min(result, value);
      }
      if (levels.kind === 'window')
        values[gate] = result >= levels.low && result <= levels.high ? top : 0;
      else values[gate] = levels.inverted ? top - result : result;
    }
  }
}

/** The gates that the given ones depend on, themselves included, in level order. */
export function coneOf({ gates }: Model, ends: Iterable<number>): number[] {
  return [...reachable(ends, (gate) => gates[gate].inputs)].sort((a, b) => a - b);
}

/** The gates that one can change, itself included, in level order. */
export function reachOf(
  { gates }: Model,
  start: number,
  among: Iterable<number> = gates.keys(),
): number[] {
  const reached = new Set([start]);
  for (const gate of among)
    if (gates[gate].inputs.some((input) => reached.has(input))) reached.add(gate);
  return [...reached];
}
