import type { Monitor } from '../../base/monitor';
import { evaluateNetwork } from '../../circuit/network';
import { generateTests } from '../combinational/flow';
import {
  type AtpgOptions,
  type AtpgTask,
  defaultAtpgOptions,
  taskOf,
  type Tools,
} from '../combinational/task';
import type { Kind } from './kinds';
import { type ChipTests, Mapper, type Mapping } from './mapping';
import {
  type GivenPackage,
  type PackagePort,
  type Shape,
  singleFlips,
  type TestPackage,
} from './package';
import { Chip, type Site } from './region';
import { patternOf, type Pins, responseSets, valuesAt } from './responses';
import { type Transparency, transparencyOf } from './transparency';

/** A kind as plain data, so that a worker can take it. */
export interface KindOrder {
  readonly shape: Shape;
  readonly sites: readonly Site[];
  readonly alone?: {
    readonly task: AtpgTask;
    readonly pins: Pins;
    readonly faults: readonly string[];
  };
  /** If the module has gates, the package's faults are the module's fault classes. */
  readonly given?: GivenPackage;
}

export interface ReuseOrder extends Pick<AtpgOptions, 'seed' | 'effort'> {
  readonly kinds: readonly KindOrder[];
  readonly measuresPorts?: boolean;
}

/** By port; undefined for one that carries no data of its own. */
export type PortMeasures = readonly (Transparency | undefined)[];

export interface KindResult {
  readonly package: TestPackage;
  /** The run was stopped before the package was complete. */
  readonly isCutShort: boolean;
  /** The transparency from each input through the module to its outputs. */
  readonly inputs?: PortMeasures;
  /**
   * One mapping for each instance, with the transparency from each of its outputs to those of the
   * chip.
   */
  readonly mappings: readonly (Mapping & { readonly outputs?: PortMeasures })[];
}

export interface Reuse extends ChipTests {
  readonly kinds: readonly KindResult[];
  readonly wasStopped: boolean;
}

export function orderOf({ shape, placements, unit }: Kind, given?: GivenPackage): KindOrder {
  return {
    shape,
    sites: placements.map(({ site }) => site),
    alone: unit && { task: taskOf(unit.faults), pins: unit.pins, faults: unit.faultNames },
    given,
  };
}

function packageOf(
  { shape, alone, given }: KindOrder,
  { seed, effort }: ReuseOrder,
  tools: Tools,
  { shouldStop }: Monitor,
): TestPackage {
  if (!alone) {
    const { faults, vectors } = given as GivenPackage;
    const completed = vectors.map((vector) => ({
      ...vector,
      errors: vector.errors ?? singleFlips(vector.response),
    }));
    return { ...shape, faults, vectors: completed };
  }
  const { task, pins, faults } = alone;
  const { network, targets } = task;
  const options = { ...defaultAtpgOptions, seed, effort };
  const vectors: GivenPackage['vectors'] =
    given?.vectors ??
    generateTests(task, options, tools, { shouldStop, report: () => undefined }).patterns.map(
      (pattern) => {
        const stimulus = valuesAt(pins.inputs, evaluateNetwork(network, pattern));
        const values = evaluateNetwork(network, patternOf(network, pins, stimulus));
        return { stimulus, response: valuesAt(pins.outputs, values) };
      },
    );
  const bare = vectors.filter(({ errors }) => !errors);
  const patterns = bare.map(({ stimulus }) => patternOf(network, pins, stimulus));
  const sets = responseSets(network, pins.outputs, targets, patterns, tools.kernel, shouldStop);
  const setOf = new Map(bare.map((vector, at) => [vector, sets[at]]));
  return {
    ...shape,
    faults,
    vectors: vectors.map((vector) => ({
      ...vector,
      errors: vector.errors ?? setOf.get(vector) ?? [],
    })),
  };
}

/** Makes the packages that are not given, and maps each onto its instances. */
export function reuseTests(
  { network }: Pick<AtpgTask, 'network'>,
  order: ReuseOrder,
  tools: Tools,
  monitor: Monitor,
): Reuse {
  const { shouldStop } = monitor;
  const sites = order.kinds.flatMap((kind) => kind.sites);
  const mapper = new Mapper(network, sites, tools.createSolver, monitor);
  let decided = 0;
  const mapped = order.kinds.map((kind): KindResult => {
    const made = packageOf(kind, order, tools, monitor);
    const isCutShort = shouldStop();
    const mappings = kind.sites.map((site) => {
      monitor.report({ decided: decided++, total: sites.length, tests: mapper.patterns.length });
      return mapper.map(site, made.vectors);
    });
    return { package: made, isCutShort, mappings };
  });
  const wasStopped = shouldStop();

  const measure = (
    chip: Chip,
    ports: readonly PackagePort[],
    nodes: Int32Array,
    opaque?: Uint8Array,
  ): PortMeasures => {
    let end = 0;
    return ports.map(({ width }) => {
      const bits = nodes.slice(end, (end += width));
      return shouldStop() || bits.every((node) => node < 0)
        ? undefined
        : transparencyOf(chip, bits, tools.createSolver, shouldStop, opaque);
    });
  };
  const measured = (result: KindResult, { shape, alone, sites: own }: KindOrder): KindResult => ({
    ...result,
    inputs: alone && measure(new Chip(alone.task.network), shape.inputs, alone.pins.inputs),
    mappings: result.mappings.map((mapping, at) => ({
      ...mapping,
      outputs: measure(mapper.chip, shape.outputs, own[at].outputs, mapper.opaque),
    })),
  });
  return {
    ...mapper.finish(order.seed),
    kinds: order.measuresPorts ? mapped.map((kind, at) => measured(kind, order.kinds[at])) : mapped,
    wasStopped,
  };
}
