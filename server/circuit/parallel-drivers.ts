// Tells ganged buffers, clock meshes and doubled ties from a short between two signals.
import { membersOf } from '../base/groups';
import { noNet } from '../netlist/design';
import { folder, type Logic, type LogicGate, X } from '../netlist/logic';
import type { Wiring } from './wiring';

/**
 * Numbers the functions of nets by their structure, so that equal numbers mean equal values. The
 * lowest bit of a number inverts, and 0 and 1 are the constants.
 */
export class ParallelDrivers {
  private readonly functionOfNet = new Map<number, number>();
  private readonly gates = new Map<string, number>();
  private functionCount = 1;

  constructor(private readonly wiring: Wiring) {}

  /** Whether these outputs give the same value at all times. */
  agree(drivers: readonly number[]): boolean {
    this.numberCones(drivers.flatMap((driver) => this.inputsOf(driver)));
    return new Set(drivers.map((driver) => this.functionOf(driver))).size === 1;
  }

  private fresh(): number {
    return 2 * this.functionCount++;
  }

  /** Undefined for a port, a three-state output or a cell that stores. */
  private logicOf(driver: number): Logic | undefined {
    if (this.wiring.portAt(driver)) return undefined;
    const { cell, pin } = this.wiring.hierarchy.cellAt(driver);
    const output = cell.type.outputs.find((candidate) => candidate.pin === pin);
    return cell.type.storage || output?.enable ? undefined : output?.logic;
  }

  private inputsOf(driver: number): number[] {
    if (!this.logicOf(driver)) return [];
    const { hierarchy, net, drives } = this.wiring;
    const { cell, pin } = hierarchy.cellAt(driver);
    const first = driver - pin;
    return cell.type.pins.flatMap((_, at) =>
      drives[first + at] || net[first + at] === noNet ? [] : net[first + at],
    );
  }

  /** A net stands for itself until its inputs are numbered, which ends a walk round a loop. */
  private numberCones(nets: number[]): void {
    const { functionOfNet } = this;
    for (let entry = nets.pop(); entry !== undefined; entry = nets.pop()) {
      const isLeaving = entry < 0;
      const net = isLeaving ? ~entry : entry;
      const drivers = [...membersOf(this.wiring.drivers, net)];
      if (isLeaving) {
        const [only, other] = new Set(drivers.map((driver) => this.functionOf(driver)));
        if (only !== undefined && other === undefined) functionOfNet.set(net, only);
      } else if (!functionOfNet.has(net)) {
        functionOfNet.set(net, this.fresh());
        nets.push(~net);
        for (const driver of drivers) for (const input of this.inputsOf(driver)) nets.push(input);
      }
    }
  }

  private functionOf(driver: number): number {
    const logic = this.logicOf(driver);
    if (!logic) return this.fresh();
    const first = driver - this.wiring.hierarchy.cellAt(driver).pin;
    return folder<number>(
      (leaf) => {
        if (leaf.kind === 'constant' && leaf.value !== X) return leaf.value;
        const net = leaf.kind === 'pin' ? this.wiring.net[first + leaf.pin] : noNet;
        return this.functionOfNet.get(net) ?? this.fresh();
      },
      (gate, operands) => this.gate(gate, operands) ^ Number(gate.inverted),
    )(logic);
  }

  private gate({ kind }: LogicGate, operands: readonly number[]): number {
    if (kind === 'xor') {
      const inversion = operands.reduce((sum, operand) => sum ^ (operand & 1), 0);
      const plain = operands.map((operand) => operand & ~1).filter((operand) => operand !== 0);
      return (plain.length < 2 ? (plain[0] ?? 0) : this.numbered('xor', plain)) ^ inversion;
    }
    // An OR is an AND with everything inverted.
    const flip = Number(kind === 'or');
    const terms = [...new Set(operands.map((operand) => operand ^ flip))].filter((at) => at !== 1);
    if (terms.includes(0)) return flip;
    return (terms.length < 2 ? (terms[0] ?? 1) : this.numbered('and', terms)) ^ flip;
  }

  private numbered(kind: string, operands: number[]): number {
    const key = `${kind} ${operands.sort((a, b) => a - b).join()}`;
    if (!this.gates.has(key)) this.gates.set(key, this.fresh());
    return this.gates.get(key) as number;
  }
}
