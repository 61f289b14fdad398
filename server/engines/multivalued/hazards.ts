import { evaluate, type Model, reachOf } from './model';
import { type Cover, Space } from './space';

/** While `input` steps between `from` and the next value, `output` should stay at `level` but can go from `low` to `high`. */
export interface LevelHazard extends Cover {
  readonly output: number;
  readonly input: number;
  readonly from: number;
  readonly level: number;
  readonly low: number;
  readonly high: number;
  /** The number of such steps in decimal, and the two vectors of the first one. */
  readonly steps: string;
  readonly example: readonly [string, string];
  /** The gates between the input and the output that may switch in the example step. */
  readonly racing: readonly number[];
}

export interface LevelHazards {
  readonly hazards: readonly LevelHazard[];
  /** The outputs that the budget did not reach. */
  readonly unanalysed: readonly number[];
}

/** Static hazards under any gate delays. Each step is simulated with an interval of values on every net. */
export function levelHazards(
  model: Model,
  outputs: readonly number[],
  mostSteps: number,
): LevelHazards {
  const hazards: LevelHazard[] = [];
  const unanalysed: number[] = [];
  let left = mostSteps;
  for (const output of outputs) {
    const space = left > 0 ? new Space(model, [output]) : undefined;
    const cost = space ? space.size * space.cost * (space.inputs.length + 1) : Infinity;
    if (space && cost <= left) {
      for (const hazard of hazardsAt(model, output, space)) hazards.push(hazard);
      left -= cost;
    } else unanalysed.push(output);
    left -= 20 * (space?.cost ?? 0);
  }
  return { hazards, unanalysed };
}

function* hazardsAt(model: Model, output: number, space: Space): Generator<LevelHazard> {
  const top = model.radix - 1;
  const [lows, highs] = [0, 1].map(() => new Uint8Array(model.gates.length));
  const levels = new Uint8Array(space.size).map((_, vector) => {
    space.apply(vector, lows);
    evaluate(model, space.cone, lows);
    return lows[output];
  });
  for (const [at, input] of space.inputs.entries()) {
    const reach = reachOf(model, input, space.cone);
    const found = new Map<
      string,
      { first: Omit<LevelHazard, keyof Cover | 'steps'>; vectors: number[] }
    >();
    for (let vector = 0; vector < space.size; vector++) {
      const [from, level, next] = [
        space.digitOf(vector, at),
        levels[vector],
        vector + space.strides[at],
      ];
      if (from === top || levels[next] !== level) continue;
      space.apply(vector, lows);
      space.apply(next, highs);
      evaluateIntervals(model, space.cone, lows, highs);
      const [low, high] = [lows[output], highs[output]];
      if (low === high) continue;
      const key = `${from} ${level} ${low} ${high}`;
      if (found.get(key)?.vectors.push(vector)) continue;
      const racing = reach.filter(
        (gate) => gate !== input && gate !== output && lows[gate] < highs[gate],
      );
      const example = [space.vectorText(vector), space.vectorText(next)] as const;
      found.set(key, {
        first: { output, input, from, level, low, high, example, racing },
        vectors: [vector],
      });
    }
    for (const { first, vectors } of found.values()) {
      const table = new Uint8Array(space.size);
      for (const vector of vectors) table[vector] = top;
      yield {
        ...first,
        steps: String(space.widened(vectors.length)),
        ...space.cover(table, input),
      };
    }
  }
}

function evaluateIntervals(
  { radix, gates }: Model,
  order: readonly number[],
  lows: Uint8Array,
  highs: Uint8Array,
): void {
  const top = radix - 1;
  for (const gate of order) {
    const { levels, inputs } = gates[gate];
    if (!levels) continue;
    if (levels.kind === 'constant') {
      lows[gate] = highs[gate] = levels.value;
      continue;
    }
    const extreme = levels.kind === 'max' ? Math.max : Math.min;
    let [low, high] = [lows[inputs[0]], highs[inputs[0]]];
    for (const input of inputs) {
      low = extreme(low, lows[input]);
      high = extreme(high, highs[input]);
    }
    if (levels.kind === 'window') {
      lows[gate] = low >= levels.low && high <= levels.high ? top : 0;
      highs[gate] = high >= levels.low && low <= levels.high ? top : 0;
    } else {
      lows[gate] = levels.inverted ? top - high : low;
      highs[gate] = levels.inverted ? top - low : high;
    }
  }
}
