// Files for a tester name the ports as the netlist writer does, so that they fit what it writes.
import type { TestAccess } from '../../../circuit/scan/access';
import { nameGiver } from '../netlists/gate-list';
import { printable } from '../netlists/verilog-writer';

/** By port: a name in printable ASCII that no other has. */
export function writtenNamesOf(ports: TestAccess['ports']): string[] {
  const distinct = nameGiver();
  return ports.map(({ name }) => distinct(printable(name)));
}

/** The bits that are written under another name. One that is both an input and an output goes by the first. */
export function portNamesOf(ports: TestAccess['ports']): Map<string, string> {
  const written = writtenNamesOf(ports);
  const names = new Map<string, string>();
  ports.forEach(({ name, bits }, port) => {
    for (const bit of bits)
      if (!names.has(bit)) names.set(bit, written[port] + bit.slice(name.length));
  });
  // Where no name is out of the ordinary, a number after one only tells two ports of one net apart.
  return ports.every(({ name }) => name === printable(name)) ? new Map<string, string>() : names;
}
