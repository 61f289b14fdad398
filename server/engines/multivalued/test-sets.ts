import { counted } from '../../base/wording';
import { evaluate, type Line, type Model, reachOf } from './model';
import { type Cover, Space } from './space';

export interface VectorSet extends Cover {
  /** The count is a decimal string, since it can exceed what a JSON number holds. */
  readonly count: string;
}

export type LineTests =
  | { readonly isKnown: false; readonly text: string }
  | {
      readonly isKnown: true;
      /** The number of vectors over all the inputs. */
      readonly vectors: string;
      /** By output that the line can reach. The count is of the vectors where it is not 0. */
      readonly derivatives: readonly (VectorSet & { readonly output: string })[];
      /** By stuck value: all its tests, and the lower value that gives the very same faulty circuit, if one does. */
      readonly stuck: readonly (VectorSet & {
        readonly example?: string;
        readonly sameAs?: number;
      })[];
    };

/**
 * Ajabnoor's derivative of each output by a line, and the complete test set of each stuck value. He
 * takes one set for all values above 0, which is not exact, so each is worked out here.
 */
export function lineTests(model: Model, line: Line, mostSteps: number): LineTests {
  const { radix, gates } = model;
  const top = radix - 1;
  const isAtPort = line.pin === -1;
  const reach = new Set(isAtPort ? [line.gate] : reachOf(model, line.reader ?? line.gate));
  const outputs = model.outputs.filter((output) => reach.has(output));
  const space = new Space(model, outputs);
  if (space.size * space.cost * (radix + 1) > mostSteps)
    return {
      isKnown: false,
      text: `Not analysed: the outputs that it reaches depend on ${counted(space.inputs.length, 'input')}, and their vectors are too many to go through.`,
    };
  const affected = space.cone.filter((gate) => reach.has(gate));
  const values = new Uint8Array(gates.length);
  const tests = Array.from({ length: radix }, () => new Uint8Array(space.size));
  const derivatives = outputs.map(() => new Uint8Array(space.size));
  const differs = tests.map(() => new Uint8Array(radix));
  for (let vector = 0; vector < space.size; vector++) {
    space.apply(vector, values);
    evaluate(model, space.cone, values);
    const good = outputs.map((output) => values[output]);
    const faulty = tests.map((_, stuck) => {
      evaluate(model, affected, values, isAtPort ? { gate: line.gate } : line, stuck);
      return outputs.map((output) => values[output]);
    });
    faulty.forEach((response, stuck) => {
      const isOther = (other: number[]): boolean =>
        other.some((value, at) => value !== response[at]);
      if (isOther(good)) tests[stuck][vector] = top;
      for (let lower = 0; lower < stuck; lower++)
        differs[stuck][lower] ||= Number(isOther(faulty[lower]));
    });
    derivatives.forEach((table, at) => {
      if (faulty[0][at] !== faulty[top][at])
        table[vector] = Math.max(faulty[0][at], faulty[top][at]);
    });
  }
  const setOf = (table: Uint8Array): VectorSet => ({
    count: String(space.widened(table.reduce((sum, value) => sum + Number(value > 0), 0))),
    ...space.cover(table),
  });
  return {
    isKnown: true,
    vectors: String(space.widened(space.size)),
    derivatives: derivatives.map((table, at) => ({
      output: gates[outputs[at]].name,
      ...setOf(table),
    })),
    stuck: tests.map((table, stuck) => ({
      ...setOf(table),
      example: table.includes(top) ? space.vectorText(table.indexOf(top)) : undefined,
      sameAs: differs[stuck].indexOf(0) < stuck ? differs[stuck].indexOf(0) : undefined,
    })),
  };
}
