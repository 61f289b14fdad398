/** A module of sky130 cells, each given as `type name PIN=net …`. Nets that are no ports are declared. */
export function cellModule(ports, cells) {
  const instances = cells
    .split(/[;\n]/)
    .map((line) => line.trim().split(/\s+/))
    .filter(([type]) => type);
  const names = Object.values(ports)
    .flatMap((list) => list.split(' '))
    .filter(Boolean);
  const nets = instances.flatMap(([, , ...pins]) => pins.map((pin) => pin.split('=')[1]));
  const wires = [...new Set(nets)].filter((net) => /^[a-z]/.test(net) && !names.includes(net));
  return [
    `module chip (${names.join(', ')});`,
    ...Object.entries({ ...ports, wire: wires.join(' ') })
      .filter(([, list]) => list)
      .map(([kind, list]) => `  ${kind} ${list.replaceAll(' ', ', ')};`),
    ...instances.map(([type, name, ...pins]) => {
      const connections = pins.map((pin) => `.${pin.replace('=', '(')})`).join(', ');
      return `  ${/_\d+$/.test(type) ? 'sky130_fd_sc_hd__' : ''}${type} ${name} (${connections});`;
    }),
    'endmodule\n',
  ].join('\n');
}
