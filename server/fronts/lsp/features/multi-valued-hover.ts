import type { Hover, Position } from 'vscode-languageserver';
import { modelOf } from '../../../engines/multivalued/model';
import { lineTests } from '../../../engines/multivalued/test-sets';
import { lineWording } from '../../../engines/multivalued/wording';
import { grouped } from '../../../base/wording';
import type { Snapshot } from '../documents/snapshot';
import { code } from './markdown';

/** A hover cannot wait for more. */
const mostSteps = 2_000_000;
const mostNodes = 10_000;
const longestText = 120;

/** In place of SCOAP and binary faults: the net's derivatives, and the tests of each stuck value. */
export function multiValuedHover(snapshot: Snapshot, position: Position): Hover | null {
  const mention = snapshot.mentionAt(position);
  if (!mention) return null;
  const { circuit, design } = snapshot.analysis;
  const heading = `${code(mention.signal.name)} has ${design.radix?.value} values`;
  const value = [
    heading,
    ...factsOf(snapshot, snapshot.netsOf(mention)[0], circuit.network.nodeCount),
  ].join('\n\n');
  return { range: snapshot.rangeOf(mention), contents: { kind: 'markdown', value } };
}

function factsOf({ errors, analysis }: Snapshot, net: number, nodeCount: number): string[] {
  if (errors.some(({ rule }) => rule !== 'multi-valued'))
    return ['Its tests are known once the errors are mended.'];
  const model = nodeCount <= mostNodes ? modelOf(analysis.circuit) : undefined;
  const tests =
    model &&
    lineTests(model, { gate: model.gates.findIndex((gate) => gate.net === net) }, mostSteps);
  if (!tests?.isKnown)
    return ['Its tests take too long for a hover. Ask in the Logic tab, under Test sets.'];
  const { derivatives, faults, vectors } = lineWording(analysis.circuit.wiring.netName(net), tests);
  const short = (text: string): string =>
    code(text.length > longestText ? `${text.slice(0, longestText)}…` : text);
  const rows = faults.map(({ count, example }, value) =>
    example === undefined
      ? `- sa${value} is untestable`
      : `- sa${value}: ${grouped(Number(count))} of ${grouped(Number(vectors))} vectors, such as ${short(example)}`,
  );
  return [...derivatives.slice(0, 3).map(short), rows.join('\n')];
}
