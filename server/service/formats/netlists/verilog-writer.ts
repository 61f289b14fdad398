import { freshName } from '../../../base/fresh-name';
import type { Circuit } from '../../../circuit/circuit';
import { inputsFirst, netsOf, noNet } from '../../../netlist/design';
import { isEditable } from '../../../netlist/format';
import { verilogName } from '../../../netlist/verilog/lexer';
import { gateListOf, nameGiver, type Store } from './gate-list';

/** Yosys keeps Verilog's backslash on a name that starts with a digit. */
export const printable = (name: string): string =>
  name.replace(/^\\(?=\d)/, '').replace(/[^!-~]/g, '_');

/**
 * One flat module of gate primitives. Flops and latches are instances of small modules written
 * after it. A format that can be edited only as Verilog keeps its library cells.
 */
export function verilogText(circuit: Circuit): string {
  const { wiring, design } = circuit;
  const { top } = design;
  // Flops keep their order, by which a scan plan finds them again, only if they are all of a kind.
  const kinds = new Set(circuit.storage.map(({ cell }) => cell.type.origin === 'library'));
  const hasParts = circuit.storage.some(({ cell }) => cell.type.part);
  const list = gateListOf(circuit, !isEditable(design.format) && kinds.size < 2 && !hasParts);
  const distinct = nameGiver();
  const fresh = (wanted: string): string => verilogName(distinct(printable(wanted)));
  const moduleName = nameGiver();
  const topName = verilogName(moduleName(printable(top.name)));

  // Inputs claim their nets first. Any other port on a claimed net is a copy.
  const names = new Map<number, string>();
  const body: string[] = [];
  const ports = top.ports.map((port) => ({ ...port, name: fresh(port.signal.name) }));
  for (const { signal, name } of inputsFirst(ports)) {
    for (const local of netsOf(signal)) {
      const net = wiring.hierarchy.netIn(wiring.hierarchy.scopes[0], local);
      const bit = signal.range ? name + top.netName(local).slice(signal.name.length) : name;
      if (names.has(net)) body.push(`assign ${bit} = ${names.get(net)};`);
      else names.set(net, bit);
    }
  }
  const declarations = ports.map(
    ({ signal: { range }, direction, name }) =>
      `${direction} ${range ? `[${range.left}:${range.right}] ` : ''}${name};`,
  );
  const portNames = ports.map(({ name }) => name);
  const addedClock = list.stores.some(({ clock }) => !clock)
    ? fresh(freshName('clock', top.signals))
    : '';
  if (addedClock) {
    portNames.unshift(addedClock);
    declarations.unshift(`input ${addedClock};`);
  }
  const floating = new Set(list.floating);
  const nameOf = (net: number): string => {
    if (!names.has(net))
      declarations.push(
        `${floating.has(net) ? 'tri' : 'wire'} ${names.set(net, fresh(list.names[net])).get(net)};`,
      );
    return names.get(net) as string;
  };

  for (const { output, value } of list.constants)
    body.push(`assign ${nameOf(output)} = 1'b${'01x'[value]};`);
  for (const { type, output, inputs } of list.gates)
    body.push(`${type.toLowerCase()} (${[output, ...inputs].map(nameOf).join(', ')});`);
  for (const { output, data, enable, isSwitch } of list.threeStates)
    body.push(
      `${isSwitch ? 'nmos' : 'bufif1'} (${[output, data, enable].map(nameOf).join(', ')});`,
    );
  for (const { output, primitive } of list.pulls) body.push(`${primitive} (${nameOf(output)});`);

  const helpers = new Map<string, { name: string; text: string }>();
  const helper = (wanted: string, write: (name: string) => string): string => {
    if (!helpers.has(wanted)) {
      const name = verilogName(moduleName(printable(wanted)));
      helpers.set(wanted, { name, text: write(name) });
    }
    return helpers.get(wanted)?.name as string;
  };
  for (const store of list.stores) {
    const { kind, clock, clear, preset } = store;
    const variant = [
      `stuckat_${kind}`,
      clock?.inverted && 'low',
      clear !== undefined && 'clear',
      preset !== undefined && 'preset',
    ]
      .filter(Boolean)
      .join('_');
    const pins = Object.entries({
      CK: clock?.net,
      D: store.next,
      R: clear,
      S: preset,
      Q: store.output,
    }).flatMap(([pin, net]) =>
      net !== undefined ? `.${pin}(${nameOf(net)})` : pin === 'CK' ? `.CK(${addedClock})` : [],
    );
    const isNamedAfterNet = store.name === list.names[store.output];
    body.push(
      `${helper(variant, (name) => storeModule(name, store))} ${fresh(isNamedAfterNet ? `${store.name}_reg` : store.name)} (${pins.join(', ')});`,
    );
  }
  for (const { placed, name, nets, drives } of list.boxes) {
    const { type } = placed.cell;
    const buses = new Map<string, number[]>();
    type.pins.forEach((pin, index) => {
      const port = pin.name.replace(/\[\d+\]$/, '');
      if (nets[index] !== noNet && !pin.isTwin)
        buses.set(port, [index, ...(buses.get(port) ?? [])]);
    });
    const isCell = type.origin === 'library';
    const pins = [...buses].map(([port, bits]) => {
      const joined = bits.map((bit) => nameOf(nets[bit])).join(', ');
      return `.${verilogName(printable(port))}(${isCell && bits.length === 1 ? joined : `{${joined}}`})`;
    });
    if (isCell) {
      const label = fresh(placed.cell.name ? name : `${name}_cell`);
      body.push(`${verilogName(printable(type.name))} ${label} (${pins.join(', ')});`);
      continue;
    }
    const stubPorts = [...buses].map(
      ([port, bits]) =>
        `${drives[bits[0]] ? 'output' : 'input'} [${bits.length - 1}:0] ${verilogName(printable(port))}`,
    );
    // Instances may connect different pins, so each set of pins gets an empty module of its own.
    const stub =
      helpers.get(type.name)?.text.includes(`(${stubPorts.join(', ')})`) === false
        ? `${type.name}_${name}`
        : type.name;
    body.push(
      `${helper(stub, (module) => `module ${module} (${stubPorts.join(', ')});\nendmodule\n`)} ${fresh(name)} (${pins.join(', ')});`,
    );
  }

  const lines = [...declarations, ...body].map((line) => `  ${line}\n`).join('');
  return [
    `// Written by Stuckat.\nmodule ${topName} (${portNames.join(', ')});\n${lines}endmodule\n`,
    ...[...helpers.values()].map(({ text }) => text),
  ].join('\n');
}

function storeModule(name: string, { kind, clock, clear, preset }: Store): string {
  const resets = [clear !== undefined && ['R', 0], preset !== undefined && ['S', 1]].filter(
    (reset) => reset !== false,
  );
  const inputs = ['CK', 'D', ...resets.map(([pin]) => pin)].join(', ');
  const events = [
    `${clock?.inverted ? 'negedge' : 'posedge'} CK`,
    ...resets.map(([pin]) => `posedge ${pin}`),
  ].join(' or ');
  const steps = [
    ...resets.map(([pin, value]) => `if (${pin}) Q <= 1'b${value};`),
    `${kind === 'latch' ? `if (${clock?.inverted ? '!' : ''}CK) ` : ''}Q <= D;`,
  ];
  return `module ${name} (input ${inputs}, output reg Q);\n  always @${kind === 'latch' ? '*' : `(${events})`}\n    ${steps.join('\n    else ')}\nendmodule\n`;
}
