export const modelNames = [
  'stuck',
  'transition',
  'path-delay',
  'bridge',
  'function-change',
  'iddq',
  'transistor',
] as const;
export type ModelName = (typeof modelNames)[number];

/** Where the second state of a two-cycle test comes from: launch on capture (LOC), or on shift (LOS). */
export const launches = ['capture', 'shift'] as const;
export type Launch = (typeof launches)[number];

/** Under `dominant`, the first net forces the second. */
export const bridgeKinds = ['and', 'or', 'dominant'] as const;
export type BridgeKind = (typeof bridgeKinds)[number];
export type Bridge = readonly [first: string, second: string, kind: BridgeKind];

/** All that says which faults there are and what detects them. A test set stores it, so that it can be graded again. */
export interface ModelOptions {
  readonly model?: ModelName;
  readonly launch?: Launch;
  /** At speed: the inputs keep their levels from launch to capture, and the outputs are not compared. */
  readonly holdInputs?: boolean;
  readonly maskOutputs?: boolean;
  /** For transitions: try the longest path through each site first. */
  readonly longPaths?: boolean;
  /** How many of the longest paths have delay faults. */
  readonly paths?: number;
  readonly bridges?: readonly Bridge[];
  /** Without `bridges`: how many pairs of nets to draw, and their kind. */
  readonly sample?: number;
  readonly bridgeKind?: BridgeKind;
  /** The most IDDQ measurements. */
  readonly budget?: number;
  /** How many different tests each fault should have. */
  readonly detect?: number;
}

/** The same, once the model is settled. */
export type FaultModelSetup = ModelOptions & { readonly model: ModelName };

/** The most cycles between the load and the unload of a test. */
export const defaultDepth = 4;
export const defaultPaths = 100;
export const defaultSample = 1000;

/** A larger number is refused, unless the design has no more than this in all. */
export const modelLimits = { paths: 100_000, sample: 1_000_000, detect: 10_000 } as const;

export const isStuck = ({ model = 'stuck' }: ModelOptions): boolean => model === 'stuck';
/** One detection of each stuck-at fault. */
export const isPlain = (options: ModelOptions): boolean =>
  isStuck(options) && (options.detect ?? 1) < 2;
