import {
  controllingValue,
  faninOf,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
  Op,
} from '../../circuit/network';

/** A script engine compiles many short functions far sooner than one long one. */
const statementsPerFunction = 1000;
/** Each is indexed by `3 * a + b`, with X as 2. */
const [and, or, xor, not] = ['000012022', '012111212', '012102222', '102'].map((table) =>
  Uint8Array.from(table, Number),
);

/**
 * Compiled-code simulation: the gates become straight-line code in level order, with no delays. The
 * function that is returned takes a value for each node, and works out all but the sources'.
 */
export function compile(network: Network): (values: Uint8Array) => void {
  const statements: string[] = [];
  for (let node = 0; node < network.nodeCount; node++) {
    const op: Op = network.op[node];
    if (op === Op.Zero || op === Op.One) statements.push(`v[${node}]=${Number(op === Op.One)}`);
    if (!isGateOp(op)) continue;
    const table = isParity(op) ? 'xor' : controllingValue(op) ? 'or' : 'and';
    const [first, ...others] = faninOf(network, node);
    statements.push(`v[${node}]=${first === undefined ? Number(table === 'and') : `v[${first}]`}`);
    for (const input of others) statements.push(`v[${node}]=${table}[3*v[${node}]+v[${input}]]`);
    if (inversionOf(op)) statements.push(`v[${node}]=not[v[${node}]]`);
  }
  // The code holds node numbers alone, and no text from the netlist.
  const parts = Array.from(
    { length: Math.ceil(statements.length / statementsPerFunction) },
    (_, at) => {
      const code = statements.slice(at * statementsPerFunction, (at + 1) * statementsPerFunction);
      return new Function('v', 'and', 'or', 'xor', 'not', code.join(';'));
    },
  );
  return (values) => parts.forEach((part) => part(values, and, or, xor, not));
}
