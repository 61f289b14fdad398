import { InputError } from '../../../base/errors';
import { counted } from '../../../base/wording';
import type { Circuit } from '../../../circuit/circuit';
import { noNet } from '../../../netlist/design';
import { X } from '../../../netlist/logic';
import { gateListOf, nameGiver } from './gate-list';

/** What a `.bench` file cannot say about this circuit, and what is written instead. */
export function benchLosses(circuit: Circuit, list = gateListOf(circuit)): string[] {
  const { stores, threeStates, boxes } = list;
  const flops = stores.filter(({ kind }) => kind === 'flop');
  const clocks = [...circuit.inputRoles.values()].filter((role) => role === 'clock');
  const hasOneClock =
    clocks.length < 2 &&
    circuit.captureLimits.size === 0 &&
    new Set(flops.map(({ clock }) => clock?.inverted)).size < 2;
  const withReset = flops.filter(({ clear, preset }) => (clear ?? preset) !== undefined).length;
  const latches = stores.length - flops.length;
  return [
    !hasOneClock && 'All flops share one clock here: gating, edges and clock domains are lost.',
    withReset > 0 &&
      `The asynchronous resets of ${counted(withReset, 'flop')} are logic around plain flops.`,
    latches > 0 && `The stored values of ${counted(latches, 'latch', 'latches')} are inputs.`,
    threeStates.length > 0 &&
      `The ${counted(threeStates.length, 'three-state driver')} are AND-OR logic, so a floating bus reads 0.`,
    boxes.length > 0 &&
      `The pins of ${counted(boxes.length, 'black box', 'black boxes')} are ports.`,
  ].filter((loss) => loss !== false);
}

/** Classical `.bench`, which every tool reads: no constants, and no XOR with more than two inputs. */
export function benchText(circuit: Circuit): string {
  const { wiring } = circuit;
  const list = gateListOf(circuit);
  if (list.pulls.length > 0)
    throw new InputError(
      `.bench has no way to write the ${list.pulls[0].primitive} on ${list.names[list.pulls[0].output]}. Write Verilog instead.`,
    );
  const distinct = nameGiver();
  const fresh = (wanted: string): string => distinct(wanted.replace(/[\s(),=#]/g, '_'));
  const names = new Map<number, string>();
  const nameOf = (net: number): string =>
    names.get(net) ?? (names.set(net, fresh(list.names[net])).get(net) as string);
  const [inputs, outputs, lines]: string[][] = [[], [], []];
  const gate = (
    type: string,
    from: readonly string[],
    output = fresh(`${from[0]}$${lines.length}`),
  ): string => {
    lines.push(
      `${output} = ${type === 'BUF' || (from.length === 1 && type === 'OR') ? 'BUFF' : type}(${from.join(', ')})`,
    );
    return output;
  };
  const inputFor = (name: string): string => inputs[inputs.push(name) - 1];

  for (const { terminal } of wiring.ports)
    if (wiring.drives[terminal]) inputFor(nameOf(wiring.net[terminal]));
  for (const { terminal, name } of circuit.outputs) {
    const net = wiring.net[terminal];
    outputs.push(list.names[net] === name ? nameOf(net) : gate('BUF', [nameOf(net)], fresh(name)));
  }
  for (const { output, value } of list.constants) {
    const any = inputs[0] ?? inputFor(fresh('unused'));
    if (value === X) inputFor(nameOf(output));
    else gate(value ? 'XNOR' : 'XOR', [any, any], nameOf(output));
  }
  for (const net of list.floating) inputFor(nameOf(net));
  for (const { nets, drives } of list.boxes) {
    nets.forEach((net, pin) => net !== noNet && (drives[pin] ? inputs : outputs).push(nameOf(net)));
  }

  for (const { kind, output, next, clock, clear, preset } of list.stores) {
    const withResets = (value: string, result?: string): string => {
      const set =
        preset === undefined
          ? value
          : gate('OR', [value, nameOf(preset)], clear === undefined ? result : undefined);
      return clear === undefined ? set : gate('AND', [set, gate('NOT', [nameOf(clear)])], result);
    };
    const hasResets = (clear ?? preset) !== undefined;
    const held = (): string => (hasResets ? fresh(`${nameOf(output)}$held`) : nameOf(output));
    let value: string;
    if (kind === 'flop' || !clock) {
      value = gate('DFF', [withResets(nameOf(next))], held());
    } else {
      const levels = [nameOf(clock.net), gate('NOT', [nameOf(clock.net)])];
      const [open, closed] = clock.inverted ? levels.reverse() : levels;
      value = gate(
        'OR',
        [
          gate('AND', [open, nameOf(next)]),
          gate('AND', [closed, inputFor(fresh(`${nameOf(output)}$stored`))]),
        ],
        held(),
      );
    }
    withResets(value, nameOf(output));
  }
  const buses = new Map<number, string[]>();
  for (const { output, data, enable } of list.threeStates) {
    buses.set(output, [...(buses.get(output) ?? []), gate('AND', [nameOf(enable), nameOf(data)])]);
  }
  for (const [net, terms] of buses) gate('OR', terms, nameOf(net));
  for (const { type, output, inputs: from } of list.gates) {
    const [first, ...rest] = from.map(nameOf);
    const isWideParity = type.startsWith('X') && rest.length > 1;
    const operands = isWideParity
      ? [
          rest.slice(0, -1).reduce((sum, next) => gate('XOR', [sum, next]), first),
          rest[rest.length - 1],
        ]
      : [first, ...rest];
    gate(type, operands, nameOf(output));
  }

  const comments = ['Written by Stuckat.', ...benchLosses(circuit, list)].map(
    (text) => `# ${text}`,
  );
  return `${[...comments, ...inputs.map((name) => `INPUT(${name})`), ...[...new Set(outputs)].map((name) => `OUTPUT(${name})`), ...lines].join('\n')}\n`;
}
