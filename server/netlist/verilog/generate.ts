// Works out which generate blocks exist (IEEE 1364, 12.4).

import { ReadingError } from '../problem';
import { constantOf, digitsOf, truthDigit, typeOf, widest } from './constant-expressions';
import { integerOfDigits, integerType, isKnown } from './constants';
import { verilogName } from './lexer';
import { Scope } from './scope';
import type { Assignment, Block, Choice, Item, Loop } from './syntax';

/** Each block of a construct, with its scope. `number` counts the constructs of the scope from 1. */
export function* blocksOf(
  scope: Scope,
  construct: Loop | Choice,
  number: number,
): Iterable<[Scope, readonly Item[]]> {
  const open = ({ name }: Block, index = ''): Scope => {
    const label = name?.text ?? `genblk${number}`;
    const step = verilogName(label) + index;
    if (scope.blockNames.has(label + index))
      throw new ReadingError(
        'hierarchy',
        name ?? construct,
        `There are two blocks named ${label}${index}.`,
      );
    scope.blockNames.add(label + index);
    const spelling = `${scope.spelling}${step}.`;
    const inner = new Scope(
      scope.draft,
      scope.resolver,
      scope,
      `${scope.prefix}${label}${index}.`,
      spelling,
    );
    inner.arriving = scope.takePending(step);
    return inner;
  };
  if (construct.kind === 'choice') {
    const block = chosenBlock(scope, construct);
    if (block) yield [open(block), block.items];
    return;
  }
  const { initial, condition, step, block } = construct;
  const variable = variableOf(initial);
  if (variableOf(step) !== variable)
    throw new ReadingError('syntax', step, `This must assign to ${variable}.`);
  for (let [from, next] = [scope, initial]; ; next = step) {
    const { digits } = constantOf(from, next.value, integerType.width);
    if (!isKnown(digits)) throw new ReadingError('syntax', next, `${variable} cannot be x or z.`);
    const value = { digits, isSigned: true, range: { left: integerType.width - 1, right: 0 } };
    from = new Scope(scope.draft, scope.resolver, scope);
    from.parameters.set(variable, () => value);
    if (truthDigit(from, condition) !== '1') return;
    if (next === step) scope.draft.countExpansion(16 + construct.tokenCount / 2, construct);
    const inner = open(block, `[${integerOfDigits(digits, true)}]`);
    inner.parameters.set(variable, () => value);
    yield [inner, block.items];
  }
}

function variableOf({ target }: Assignment): string {
  if (target.kind === 'reference' && !target.select && !target.path) return target.name.text;
  throw new ReadingError('syntax', target, 'Expected the name of a genvar.');
}

function chosenBlock(scope: Scope, { subject, branches }: Choice): Block | undefined {
  const all = branches.flatMap(({ labels = [] }) => labels);
  const common = subject && widest([subject, ...all].map((value) => typeOf(scope, value)));
  const wanted = subject && common && digitsOf(scope, subject, common);
  const branch =
    branches.find(({ labels }) =>
      labels?.some((label) =>
        common ? digitsOf(scope, label, common) === wanted : truthDigit(scope, label) === '1',
      ),
    ) ?? branches.find(({ labels }) => !labels);
  const [only] = branch?.block.isBare ? branch.block.items : [];
  // An `else if` opens no scope of its own.
  return only?.kind === 'choice' ? chosenBlock(scope, only) : branch?.block;
}
