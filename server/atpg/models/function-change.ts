import type { Circuit } from '../../circuit/circuit';
import { faninOf, inversionOf, Op } from '../../circuit/network';
import { stuckAt, Verdict } from '../../circuit/faults/fault';
import { listedFaults } from '../../circuit/faults/faults';
import { heldNodes } from '../../circuit/faults/structural';
import { isGate } from '../../netlist/logic';
import { Derivation, having, type Reduction, type Target } from './reduction';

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
  const faults: { name: string; terminal: number; ways: Target[] }[] = [];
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
  const held = heldNodes(circuit).map((node) => frame.node[node]);
  const { targets, ...derived } = derivation.finish(
    controls,
    [frame],
    held,
    [0, 1].map((way) => faults.map(({ ways }) => ways[way])),
  );
  return {
    ...derived,
    options: { model: 'function-change' },
    faults: listedFaults(circuit, faults),
    rounds: targets.map((round) => ({ targets: round, verdict: Verdict.Detected })),
    verdicts: new Uint8Array(faults.length),
  };
}
