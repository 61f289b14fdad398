import type { Range } from 'vscode-languageserver';
import { type Analysis, difficultyOf } from '../../../circuit/testability/analysis';
import type { NetMark } from '../protocol';
import type { Snapshot } from '../documents/snapshot';

const mostBits = 32;
const untestableTint = 4;
const knownBounds = new WeakMap<Analysis, number[]>();

/** Where the harder half, the hardest fifth and the hardest twentieth of a design's nets begin. */
function tintBounds(analysis: Analysis): number[] {
  let bounds = knownBounds.get(analysis);
  if (!bounds) {
    const costs = Float64Array.from(analysis.dataNets(), (net) =>
      difficultyOf(analysis.scoapOf(net)),
    );
    const sorted = costs.filter((cost) => cost < Infinity).sort();
    bounds = [0.5, 0.8, 0.95].map((share) =>
      Math.max(sorted[Math.floor(share * sorted.length)], sorted[0] + 1),
    );
    knownBounds.set(analysis, bounds);
  }
  return bounds;
}

/** For the names in a range: their values, from those of the nets, and how hard they are to test. */
export function netMarks(
  snapshot: Snapshot,
  range: Range,
  values: Uint8Array | undefined,
  tints: boolean,
): NetMark[] {
  if (!snapshot.isNetlist || snapshot.analysis.design.radix) return [];
  const { analysis } = snapshot;
  const { netNode, clockLines } = analysis.circuit;
  const clocks = new Set(clockLines);
  return snapshot.mentionsIn(range).flatMap((mention): NetMark[] => {
    const nets = mention.role === 'names-port' ? [] : snapshot.netsOf(mention);
    if (nets.every((net) => clocks.has(netNode[net]))) return [];
    const bits =
      values &&
      nets
        .slice(0, mostBits)
        .map((net) => '01X'[values[net]])
        .join('');
    const hardest = nets.reduce(
      (most, net) => Math.max(most, difficultyOf(analysis.scoapOf(net))),
      0,
    );
    const tint = !tints
      ? undefined
      : hardest === Infinity
        ? untestableTint
        : tintBounds(analysis).filter((bound) => hardest >= bound).length;
    return [
      {
        range: snapshot.rangeOf({ start: mention.start, end: mention.selectEnd }),
        value: bits && nets.length > mostBits ? `${bits}…` : bits,
        tint,
      },
    ];
  });
}
