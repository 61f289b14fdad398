import { instructions, type TestPort } from '../../dft/scan/test-port';
import { bsdlNamesOf } from './bsdl-names';
import { printable } from './netlists/verilog-writer';

/** The Boundary-Scan Description Language file of a test port. Its pin numbers stand in for those of a package. */
export function bsdlText({ name, idCode, ports, pins, cells }: TestPort): string {
  const tap = Object.values(pins).map((pin) => ({
    name: pin,
    direction: pin === pins.tdo ? 'output' : 'input',
    range: undefined,
    hasCells: true,
  }));
  const all = [...tap, ...ports];
  const [entity, ...identifiers] = bsdlNamesOf([name, ...all.map((port) => port.name)]);
  const names = new Map(all.map((port, at) => [port.name, identifiers[at]]));
  const renamings = [...names]
    .filter(([port, identifier]) => port !== identifier)
    .map(([port, identifier]) => `-- ${identifier} is the port ${printable(port)}\n`);
  const quoted = (lines: readonly string[]): string =>
    lines
      .map((line, index) => `    "${line}${index < lines.length - 1 ? ', " &' : '";'}`)
      .join('\n');
  const attribute = (label: string, value: string, signal?: string): string =>
    `  attribute ${label} of ${signal ? `${names.get(signal)} : signal` : `${entity} : entity`} is${value.includes('\n') || value.startsWith(' ') ? `\n${value}` : ` ${value};`}`;
  const declarations = all.map(({ name: port, direction, range, hasCells }) => {
    const mode = !hasCells
      ? 'linkage'
      : direction === 'input'
        ? 'in'
        : port === pins.tdo
          ? 'out'
          : 'buffer';
    return `    ${names.get(port)} : ${mode} ${range ? `bit_vector(${range.left} ${range.left > range.right ? 'downto' : 'to'} ${range.right})` : 'bit'}`;
  });
  let pin = 0;
  const pinMap = all.map(({ name: port, range }) => {
    const numbers = Array.from(
      { length: range ? Math.abs(range.left - range.right) + 1 : 1 },
      () => ++pin,
    );
    return `${names.get(port)}: ${range ? `(${numbers.join(', ')})` : numbers[0]}`;
  });
  const opcodes = { ...instructions, PRELOAD: instructions.SAMPLE };
  const register = cells.map(
    ({ port, index, isOutput }, cell) =>
      `${cell} (${isOutput ? 'BC_1' : 'BC_4'}, ${names.get(port.name)}${index === undefined ? '' : `(${index})`}, ${isOutput ? 'output2' : 'input'}, X)`,
  );
  return `-- Written by Stuckat. The pin numbers and the highest clock rate are placeholders.
${renamings.join('')}entity ${entity} is
  generic (PHYSICAL_PIN_MAP : string := "UNPACKAGED");
  port (
${declarations.join(';\n')}
  );
  use STD_1149_1_2001.all;
${[
  attribute('COMPONENT_CONFORMANCE', '"STD_1149_1_2001"'),
  attribute('PIN_MAP', 'PHYSICAL_PIN_MAP'),
  `  constant UNPACKAGED : PIN_MAP_STRING :=\n${quoted(pinMap)}`,
  attribute('TAP_SCAN_IN', 'true', pins.tdi),
  attribute('TAP_SCAN_OUT', 'true', pins.tdo),
  attribute('TAP_SCAN_MODE', 'true', pins.tms),
  attribute('TAP_SCAN_CLOCK', '(10.0e6, BOTH)', pins.tck),
  attribute('TAP_SCAN_RESET', 'true', pins.trst_n),
  attribute('INSTRUCTION_LENGTH', String(instructions.BYPASS.length)),
  attribute(
    'INSTRUCTION_OPCODE',
    quoted(Object.entries(opcodes).map(([label, code]) => `${label} (${code})`)),
  ),
  attribute('INSTRUCTION_CAPTURE', '"0001"'),
  attribute('IDCODE_REGISTER', `"${idCode.toString(2).padStart(32, '0')}"`),
  attribute('BOUNDARY_LENGTH', String(cells.length)),
  attribute('BOUNDARY_REGISTER', quoted(register.reverse())),
].join('\n')}
end ${entity};
`;
}
