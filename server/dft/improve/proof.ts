import { randomWords } from '../../base/random';
import type { Circuit } from '../../circuit/circuit';
import { SharedLogic } from '../../engines/solve/equivalence';
import {
  falseLiteral,
  type Literal,
  type SolverFactory,
  trueLiteral,
} from '../../engines/solve/formula';
import type { MissionValues } from './fix';
import { type CellNames, cutNames, kindOf, type OpenLogic, openLogic } from './open-logic';

/** Matching an inner net is optional and only saves work later, so its conflict limit is low. */
const conflictsPerInnerNet = 300;

export type Proof =
  | { readonly outcome: 'proved'; readonly comparedPoints: number }
  | { readonly outcome: 'differs' | 'undecided'; readonly at: string };

/**
 * Names the cut cells of the new design after their counterparts in the old one. An unnamed cell
 * goes by its output, which an edit may rename, so the leftover cells are paired in order. A wrong
 * pairing can only make the proof fail.
 */
function pairedNames(before: Circuit, old: CellNames, after: Circuit): CellNames {
  const names = cutNames(after);
  const [oldNames, newNames] = [old, names].map((all) => new Set(all.values()));
  const groupOf = ({ wiring }: Circuit, terminal: number): string => {
    const { scope, cell } = wiring.hierarchy.cellAt(terminal);
    return `${kindOf(cell.type)} ${scope.path}`;
  };
  const lost = new Map<string, string[]>();
  for (const [terminal, name] of [...old].reverse()) {
    if (newNames.has(name)) continue;
    const group = groupOf(before, terminal);
    if (!lost.get(group)?.push(name)) lost.set(group, [name]);
  }
  for (const [terminal, name] of names)
    if (!oldNames.has(name)) names.set(terminal, lost.get(groupOf(after, terminal))?.pop() ?? name);
  return names;
}

/**
 * Proves that, with the test pins at their mission values, every output and all that enters a flop,
 * a latch, a black box or a three-state driver is what it was. New flops and other new inputs may
 * hold anything.
 */
export function proveUnchanged(
  before: Circuit,
  after: Circuit,
  testPins: MissionValues,
  createSolver: SolverFactory,
  shouldStop: () => boolean,
): Proof {
  const oldNames = cutNames(before);
  const old = openLogic(before, oldNames);
  const edited = openLogic(after, pairedNames(before, oldNames, after));
  for (const [at, joint] of old.joints)
    if (edited.joints.get(at) !== joint) return { outcome: 'differs', at };

  const logic = new SharedLogic(createSolver, randomWords(1), shouldStop);
  const sources = new Map<string, Literal>();
  for (const { name } of after.inputRoles.keys()) {
    const pin = [name, name.replace(/\[\d+\]$/, '')].find((key) => Object.hasOwn(testPins, key));
    if (pin) sources.set(`the input ${name}`, testPins[pin] ? trueLiteral : falseLiteral);
  }
  const sourcesOf = ({ network, sourceNames }: OpenLogic): ((node: number) => Literal) => {
    const literals = new Map<number, Literal>();
    sourceNames.forEach((name, index) => {
      if (!sources.has(name)) sources.set(name, logic.variable());
      literals.set(network.controls[index], sources.get(name) as Literal);
    });
    return (node) => literals.get(node) as Literal;
  };
  try {
    const oldLiterals = logic.add(old.network, sourcesOf(old));
    const oldNets = new Map<string, Literal>();
    old.netNode.forEach((node, net) => oldNets.set(before.wiring.netName(net), oldLiterals[node]));
    const namesakes = new Int32Array(edited.network.nodeCount);
    edited.netNode.forEach(
      (node, net) => (namesakes[node] = oldNets.get(after.wiring.netName(net)) ?? 0),
    );
    const newLiterals = logic.add(edited.network, sourcesOf(edited), (node, literal) =>
      namesakes[node] &&
      logic.compare(namesakes[node], literal, conflictsPerInnerNet) === 'unsatisfiable'
        ? namesakes[node]
        : literal,
    );
    const newSinks = new Map(
      edited.sinkNames.map((name, index) => [name, newLiterals[edited.network.observed[index]]]),
    );
    const pairs = old.sinkNames.map((at, index): [string, Literal] => [
      at,
      oldLiterals[old.network.observed[index]],
    ]);
    // A cell that gains a shift port is as it was only while that port's clock rests.
    const oldSinks = new Set(old.sinkNames);
    for (const at of edited.sinkNames)
      if (!oldSinks.has(at) && old.joints.has(/^the shift master of (.*)/.exec(at)?.[1] ?? ''))
        pairs.push([at, falseLiteral]);
    for (const [at, literal] of pairs) {
      const other = newSinks.get(at);
      const answer = other === undefined ? 'satisfiable' : logic.compare(literal, other);
      if (answer !== 'unsatisfiable')
        return { outcome: answer === 'unknown' ? 'undecided' : 'differs', at };
    }
    return { outcome: 'proved', comparedPoints: pairs.length };
  } finally {
    logic.dispose();
  }
}
