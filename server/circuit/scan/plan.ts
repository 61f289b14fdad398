export const scanPlanFormat = 1;

/** A multiplexer before each flop; a flop with a second, two-phase clock for shifting; or pairs of latches. */
export const scanStyles = ['mux', 'two-port', 'lssd'] as const;
export type ScanStyle = (typeof scanStyles)[number];

/** Neighbouring cells that one edge of one clock shifts. */
export interface ClockRun {
  readonly clock?: string;
  readonly edge: 'rising' | 'falling';
  readonly length: number;
  /** A lock-up latch stands before these cells. */
  readonly lockUp?: boolean;
}

export interface ScanChain {
  readonly scanIn: string;
  readonly scanOut: string;
  /** From scan-in to scan-out. */
  readonly cells: readonly string[];
  readonly clocks?: readonly ClockRun[];
  /** The cells that hold the inverse of the bit shifted in for them. */
  readonly inverted?: readonly string[];
  readonly invertsOut?: boolean;
}

/** The stored form of a plan. docs/formats.md describes each field. */
export interface ScanPlan {
  readonly format: typeof scanPlanFormat;
  /** The chains were traced in the netlist. */
  readonly existing?: boolean;
  /** The ports that make the chains shift, and their levels. */
  readonly scanEnable?: Readonly<Record<string, 0 | 1>>;
  readonly style?: ScanStyle;
  /** Links use functional paths where that takes fewer gates than a multiplexer. */
  readonly reusesLogic?: boolean;
  readonly chains: readonly ScanChain[];
}

export function longestChain({
  chains,
}: {
  chains: readonly { cells: readonly unknown[] }[];
}): number {
  return chains.reduce((longest, { cells }) => Math.max(longest, cells.length), 0);
}

/**
 * Each pattern takes a shift and a capture. An unload overlaps the next load, so only the last
 * needs an extra shift.
 */
export function testCycles(plan: ScanPlan, testCount: number): number {
  const shift = longestChain(plan);
  return testCount === 0 ? 0 : testCount * (shift + 1) + shift;
}
