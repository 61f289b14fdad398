import { InputError } from '../../base/errors';
import { groupBy, membersOf } from '../../base/groups';
import { listed } from '../../base/wording';
import type { Circuit } from '../../circuit/circuit';
import { evaluate, type Model } from '../../engines/multivalued/model';
import type { History } from '../../engines/simulate/logic-simulation';
import { readVector, valueText } from './vectors';

export interface Trace {
  readonly name: string;
  readonly role: 'input' | 'output' | 'flop' | 'net';
  /** A digit for each vector, once it has settled. */
  readonly settled: string;
  /** Each change: when, and to which digit. Before the first it is X. */
  readonly times: readonly number[];
  readonly values: string;
}

export interface Glitch {
  readonly net: string;
  /** Counted from 0. */
  readonly vector: number;
  readonly from: number;
  readonly to: number;
  /** The values that it goes through, such as 101. */
  readonly values: string;
}

export interface Simulation {
  /** When each vector is applied, and last when the run ends. */
  readonly starts: readonly number[];
  /** By net. */
  readonly nets: readonly Trace[];
  /** In order of time. */
  readonly glitches: readonly Glitch[];
  /** The vectors under which three-state drivers fight. */
  readonly contention: readonly number[];
}

function roleFinder({ wiring, storage }: Circuit): (net: number) => Trace['role'] {
  const roles = new Map<number, Trace['role']>(
    storage.map((cell) => [wiring.outputOf(cell), 'flop']),
  );
  for (const { terminal } of wiring.ports)
    roles.set(wiring.net[terminal], wiring.drives[terminal] ? 'input' : 'output');
  return (net) => roles.get(net) ?? 'net';
}

export function simulationOf(circuit: Circuit, history: History): Simulation {
  const { wiring, netNode, network } = circuit;
  const { starts } = history;
  const changesOf = groupBy(history.nodes, network.nodeCount);
  const roleOf = roleFinder(circuit);
  const glitches: Glitch[] = [];
  const traceOf = (node: number, name?: string): Omit<Trace, 'name' | 'role'> => {
    const changes = Array.from(membersOf(changesOf, node));
    const times = changes.map((at) => history.times[at]);
    const values = changes.map((at) => valueText(history.values[at])).join('');
    let settled = '';
    for (let vector = 0, end = 0; vector + 1 < starts.length; vector++) {
      const first = end;
      while (times[end] < starts[vector + 1]) end++;
      settled += values[end - 1] ?? 'X';
      const passed = (values[first - 1] ?? 'X') + values.slice(first, end);
      // Coming out of X or going into it is no glitch, but a return to an earlier value is.
      if (name !== undefined && /([01]).+\1/.test(passed.slice(0, 8)))
        glitches.push({
          net: name,
          vector,
          from: times[first],
          to: times[end - 1],
          values: passed,
        });
    }
    return { settled, times, values };
  };
  const nets = Array.from(netNode, (node, net): Trace => {
    const name = wiring.netName(net);
    return { name, role: roleOf(net), ...traceOf(node, name) };
  });
  const allowed = network.constraint < 0 ? '' : traceOf(network.constraint).settled;
  const contention = [...allowed].flatMap((value, vector) => (value === '0' ? vector : []));
  return { starts, nets, glitches: glitches.sort((a, b) => a.from - b.from), contention };
}

/**
 * Simulates a multi-valued netlist without delays. An input keeps its value until it is set again.
 */
export function levelSimulationOf(
  circuit: Circuit,
  model: Model,
  texts: readonly string[],
): Simulation {
  const { gates, inputs, radix } = model;
  const names = inputs.map((input) => gates[input].name);
  const alphabet = { names, required: names.length, digits: '0123456789'.slice(0, radix) };
  const values = new Uint8Array(gates.length);
  const given = new Map<string, number>();
  const settled = gates.map(() => '');
  for (const text of texts) {
    readVector(text, alphabet).forEach((value, name) => given.set(name, value));
    const missing = names.filter((name) => !given.has(name));
    if (missing.length > 0)
      throw new InputError(`The first vector must also set ${listed(missing)}.`);
    inputs.forEach((input, at) => (values[input] = given.get(names[at]) as number));
    evaluate(model, gates.keys(), values);
    values.forEach((value, gate) => (settled[gate] += value));
  }
  const roleOf = roleFinder(circuit);
  const nets: Trace[] = [];
  gates.forEach(({ name, net }, gate) => {
    nets[net] = {
      name,
      role: roleOf(net),
      settled: settled[gate],
      times: [...texts.keys()],
      values: settled[gate],
    };
  });
  return { starts: [...texts.keys(), texts.length], nets, glitches: [], contention: [] };
}

export function glitchText({ net, vector, from, to, values }: Glitch): string {
  const path =
    values.length > 8 ? `changes ${values.length - 1} times` : `goes ${[...values].join('→')}`;
  return `${net} ${path} from time ${from} to ${to}, under vector ${vector}.`;
}
