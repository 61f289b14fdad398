import type { Monitor } from '../../base/monitor';
import { counted, grouped, oneIn } from '../../base/wording';
import type { LineFault } from '../../circuit/faults/fault';
import { bitText } from '../../circuit/patterns/signals';
import { BddLimitError, type Cube, mostVariables } from '../../engines/solve/bdd';
import { withDifference } from '../../engines/solve/boolean-difference';
import type { AtpgTask, Tools } from '../combinational/task';

export interface AllTestsOptions {
  readonly fault: LineFault;
  readonly mostCubes: number;
  readonly mostNodes: number;
}

export const defaultMostCubes = 32;
export const defaultMostNodes = 1_000_000;

/** The tests of a fault, or why they are not known. `text` says either in a sentence. */
export type AllTests = { readonly text: string } & (
  | { readonly isKnown: false }
  | {
      readonly isKnown: true;
      /** The number of tests, as a decimal string because it can exceed a JSON number. */
      readonly count: string;
      /** The width of a pattern: the PIs, then the PPIs. */
      readonly bits: number;
      /** The probability that a random pattern detects the fault. */
      readonly probability: number;
      /** Prime cubes of the tests, which may overlap. An X is a don't-care bit. */
      readonly cubes: readonly string[];
      readonly hasAllCubes: boolean;
    }
);

export function allTestsOf(
  { network }: AtpgTask,
  { fault, mostCubes, mostNodes }: AllTestsOptions,
  _: Tools,
  { shouldStop }: Monitor,
): AllTests {
  const found = withDifference(
    network,
    fault,
    { mostNodes, shouldStop },
    (difference): AllTests => {
      const { bdd } = difference;
      const tests = difference.allTests();
      const bits = network.controls.length;
      const count = bdd.count(tests) << BigInt(bits - bdd.variableCount);
      const cubes: Cube[] = [];
      let hasAllCubes = true;
      try {
        for (const cube of bdd.primeCubes(tests)) {
          if (!(hasAllCubes = cubes.length < mostCubes)) break;
          cubes.push(cube);
        }
      } catch (error) {
        // The count stands, even if there is no room left to list cubes.
        if (!(error instanceof BddLimitError)) throw error;
        hasAllCubes = false;
      }
      const probability = share(count, bits);
      return {
        isKnown: true,
        text: countText(count, bits, probability),
        count: String(count),
        bits,
        probability,
        cubes: cubes.map((cube) => bitText(difference.patternOf(cube))).sort(),
        hasAllCubes,
      };
    },
  );
  const limit = shouldStop()
    ? 'time ran out'
    : `its cone is past the budget of ${counted(mostNodes, 'BDD node')} and ${counted(mostVariables, 'input')}`;
  return found ?? { isKnown: false, text: `The tests of this fault were not counted: ${limit}.` };
}

/** count / 2^bits, where either may be too large for a number. */
function share(count: bigint, bits: number): number {
  const dropped = Math.max(0, count.toString(2).length - 64);
  return Number(count >> BigInt(dropped)) * 2 ** (dropped - bits);
}

function countText(count: bigint, bits: number, probability: number): string {
  const all = bits <= 20 ? grouped(2 ** bits) : `2^${bits}`;
  if (count === 0n) return `None of the ${all} vectors is a test.`;
  const digits = String(count);
  const number =
    digits.length <= 15
      ? grouped(Number(count))
      : `About ${digits[0]}.${digits.slice(1, 3)} × 10^${digits.length - 1}`;
  const percent = `${Number((100 * probability).toPrecision(3))}%`;
  const chance =
    probability >= 0.001 ? percent : probability > 0 ? oneIn(probability) : 'below 1 in 10^300';
  return `${number} of the ${all} vectors ${count === 1n ? 'is a test' : 'are tests'}. Detection probability: ${chance}.`;
}
