import type { Circuit } from '../../circuit/circuit';
import { faninOf, inversionOf, Op } from '../../circuit/network';
import { stuckAt } from '../../circuit/faults/fault';
import { isGate } from '../../netlist/logic';
import { oneCycleReduction, type TwoWayFault } from './one-cycle';
import { Derivation, having, type Reduction } from './reduction';

/** By `Op`. */
const typeNames = ['AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR'];

/**
 * Models a plain gate that acts as another gate type. Its output looks stuck at a value whenever
 * the other type would give that value.
 */
export function functionChangeModel(circuit: Circuit): Reduction {
  const { network, wiring, terminalLine } = circuit;
  const derivation = new Derivation(network);
  const controls = derivation.newControls(network.controls.length);
  const frame = derivation.copy(controls);
  const faults: TwoWayFault[] = [];
  for (const scope of wiring.hierarchy.scopes) {
    for (const cell of scope.module.cells) {
      const [output, second] = cell.type.outputs;
      if (
        !output ||
        second ||
        output.enable ||
        !isGate(output.logic) ||
        output.logic.operands.some(({ kind }) => kind !== 'pin')
      )
        continue;
      const terminal = scope.pinBase + cell.firstPin + output.pin;
      const node = terminalLine[terminal];
      const inputs = Array.from(faninOf(network, node), (input) => frame.node[input]);
      for (const op of inputs.length > 1 ? (typeNames.keys() as Iterable<Op>) : [Op.And, Op.Nand]) {
        if (op === (inputs.length > 1 ? network.op[node] : inversionOf(network.op[node]))) continue;
        const other = derivation.draft.add(op, inputs);
        const ways = [0, 1].map((value) => ({
          frame,
          fault: stuckAt(node, value),
          condition: having(other, value),
        }));
        faults.push({
          name: `${wiring.cellName({ scope, cell })} as ${(inputs.length > 1 ? typeNames : ['BUF', 'NOT'])[op]}`,
          terminal,
          ways,
        });
      }
    }
  }
  return {
    ...oneCycleReduction(circuit, derivation, controls, frame, faults),
    options: { model: 'function-change' },
  };
}
