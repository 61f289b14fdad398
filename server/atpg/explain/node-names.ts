import type { NodeValue, Trace } from '../classical/trace';
import type { Circuit } from '../../circuit/circuit';
import { membersOf } from '../../base/groups';
import { faninOf, fanoutOf, inversionOf, type Network } from '../../circuit/network';
import { noNet } from '../../netlist/design';

/** A cell type's name without its library prefix, such as `sky130_fd_sc_hd__`. */
export const shortTypeName = (name: string): string => name.replace(/^.+__(?=.)/, '');

/** The user's names for the nodes of a search. A node inside a cell has none of its own. */
export class NodeNames {
  readonly network: Network;

  constructor(
    private readonly circuit: Circuit,
    private readonly model?: Trace['model'],
  ) {
    this.network = model?.network ?? circuit.network;
  }

  netOf(node: number): number {
    return this.circuit.nodeNet[this.model ? this.model.origin[node] : node] ?? noNet;
  }

  /** The first node from here on that is a net or is observed. */
  ownerOf(node: number): number {
    let at = node;
    while (this.netOf(at) === noNet && fanoutOf(this.network, at).length > 0)
      at = fanoutOf(this.network, at)[0];
    return at;
  }

  /** The net to show for a node: the one that its cell drives, or the one that an output reads. */
  placeOf(node: number): number {
    let at = this.ownerOf(node);
    while (this.netOf(at) === noNet && faninOf(this.network, at).length > 0)
      at = faninOf(this.network, at)[0];
    return this.netOf(at);
  }

  /** `NAND n10`, `U12 (nand2_1)`, `output y` or `scan cell q`. */
  gate(node: number): string {
    const { wiring, outputs, flops } = this.circuit;
    const owner = this.ownerOf(node);
    const net = this.netOf(owner);
    if (net === noNet) {
      const end = this.network.observed.indexOf(owner);
      if (end < 0) return owner === this.network.constraint ? 'the bus check' : 'unused logic';
      return end < outputs.length
        ? `output ${outputs[end].name}`
        : `scan cell ${wiring.cellName(flops[end - outputs.length])}`;
    }
    const drivers = membersOf(wiring.drivers, net);
    if (drivers.length !== 1 || wiring.portAt(drivers[0])) return wiring.netName(net);
    const placed = wiring.hierarchy.cellAt(drivers[0]);
    const { origin, name } = placed.cell.type;
    if (origin === 'expression') return `the assignment to ${wiring.netName(net)}`;
    return origin === 'primitive'
      ? `${name} ${wiring.netName(net)}`
      : `${wiring.cellName(placed)} (${shortTypeName(name)})`;
  }

  name(node: number): string {
    return this.named({ node, value: '' })?.[0] ?? `a node inside ${this.gate(node)}`;
  }

  /** `n10=1/0`. */
  value(held: NodeValue): string {
    const [name, value] = this.named(held) ?? [this.name(held.node), held.value];
    if (value === '≠') return `${name} differs`;
    if (value === '=') return `${name} does not differ`;
    return name.startsWith('a node inside ') ? `${value} at ${name}` : `${name}=${value}`;
  }

  /** Looks through the buffers and inverters inside cells: back to a net, or from a flop's state to its output. */
  named({ node, value }: NodeValue): [name: string, value: string] | undefined {
    const { network } = this;
    const isWire = (at: number): boolean => faninOf(network, at).length === 1;
    let [at, flips] = [node, 0];
    for (; this.netOf(at) === noNet && isWire(at); at = faninOf(network, at)[0])
      flips ^= inversionOf(network.op[at]);
    const control = this.netOf(at) === noNet ? network.controls.indexOf(at) : -1;
    const text = (): string => (flips ? value.replace(/[01]/g, (bit) => '10'[Number(bit)]) : value);
    if (control >= 0) {
      const { wiring, flops, inputs } = this.circuit;
      if (control < inputs.length) return [`the pulse of ${inputs[control].name}`, text()];
      const output = fanoutOf(network, at).find(
        (reader) => isWire(reader) && this.netOf(reader) !== noNet,
      );
      if (output === undefined) return [wiring.cellName(flops[control - inputs.length]), text()];
      flips ^= inversionOf(network.op[(at = output)]);
    }
    return this.netOf(at) === noNet
      ? undefined
      : [this.circuit.wiring.netName(this.netOf(at)), text()];
  }
}
