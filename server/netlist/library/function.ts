import { limits } from '../limits';
import { combine, type Logic, not, one, type Operator, zero } from '../logic';
import { Unmodelled } from '../state-table';
import { quoted } from '../../base/wording';

/** Reads a Liberty function. From the tightest: `'` and `!`, then `^`, then `&`, `*` or a blank, then `|` or `+`. */
export function parseFunction(text: string, logicOf: (name: string) => Logic): Logic {
  const tokens = text.match(/[\w.$[\]]+|[^\s\\"]/g) ?? [];
  let at = 0;
  const broken = (): Error => new Unmodelled(`its function ${quoted(text)} cannot be read`);
  const accept = (symbols: string): boolean =>
    at < tokens.length && symbols.includes(tokens[at]) && ++at > 0;
  const startsOperand = (): boolean => at < tokens.length && /^[\w(!]/.test(tokens[at]);
  const chain = (operator: Operator, operand: () => Logic, goesOn: () => boolean): Logic => {
    const operands = [operand()];
    while (goesOn()) operands.push(operand());
    return combine(operator, operands);
  };
  const sum = (depth: number): Logic => {
    const parity = (): Logic =>
      chain(
        'xor',
        () => factor(depth),
        () => accept('^'),
      );
    return chain(
      'or',
      () => chain('and', parity, () => accept('&*') || startsOperand()),
      () => accept('|+'),
    );
  };
  const factor = (depth: number): Logic => {
    if (depth > limits.nesting || !startsOperand()) throw broken();
    if (accept('!')) return not(factor(depth + 1));
    const token = tokens[at++];
    let logic =
      token === '(' ? sum(depth + 1) : token === '0' ? zero : token === '1' ? one : logicOf(token);
    if (token === '(' && !accept(')')) throw broken();
    while (accept("'")) logic = not(logic);
    return logic;
  };
  const logic = sum(0);
  if (at < tokens.length) throw broken();
  return logic;
}
