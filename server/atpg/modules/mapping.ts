import type { Monitor } from '../../base/monitor';
import { randomWords } from '../../base/random';
import { evaluateNetwork, type Network, type Pattern } from '../../circuit/network';
import type { SolverFactory } from '../../engines/solve/formula';
import { X } from '../../netlist/logic';
import { type Question, ResponseMiter } from './miter';
import { changedBit, changedValue, type PackageVector, type WrongResponse } from './package';
import { Chip, type Cube, type Region, type Site } from './region';
import { valuesAt } from './responses';
import { carriesData, PathFinder, type Setting } from './symbolic';
import { Trial } from './trial';

const conflictsToDecide = 50_000;
const conflictsToShare = 100;
const errorsPerQuestion = 128;

/**
 * A vector is undeliverable if no pattern puts it on the pins, and blocked if some pattern does but
 * none shows any of its errors. Both are proofs. An error is delivered once a pattern shows it.
 */
export const fates = ['delivered', 'undeliverable', 'blocked', 'aborted'] as const;
export const enum Fate {
  Delivered,
  Undeliverable,
  Blocked,
  Aborted,
}

export interface Mapping {
  /** By vector, and by vector and error. */
  readonly vectors: Uint8Array;
  readonly errors: readonly Uint8Array[];
  /** The constants of a single setting, if that setting delivered all that can be delivered. */
  readonly setting?: Cube;
  /** By output bit: a path leads from it to an observed node. */
  readonly isLive: Uint8Array;
  /** By input bit: its value if that is constant, and else X. */
  readonly ties: Uint8Array;
}

export interface ChipTests {
  readonly patterns: Pattern[];
  /** By pattern: the values that only a black box's package can tell, each as `2 * observed index + value`. */
  readonly expected: readonly (readonly number[])[];
}

const cubeOf = (values: Uint8Array, indices: Int32Array): Cube =>
  [...values].flatMap((value, at) => (value === X ? [] : 2 * indices[at] + value));

/** Maps packages onto the instances of one chip, and packs the results into shared patterns. */
export class Mapper {
  readonly chip: Chip;
  readonly patterns: Pattern[] = [];
  /** By PI and PPI: the value that the settings so far give it. */
  readonly preferred: Uint8Array;
  /** Flags the outputs of all instances. Treating them as X keeps most regions small. */
  readonly opaque: Uint8Array;
  private readonly expected: number[][] = [];
  private knownConstants: Uint8Array | undefined;

  constructor(
    network: Network,
    sites: readonly Site[],
    readonly createSolver: SolverFactory,
    readonly monitor: Monitor,
  ) {
    this.chip = new Chip(network);
    this.preferred = new Uint8Array(network.controls.length).fill(X);
    this.opaque = new Uint8Array(network.nodeCount);
    for (const { outputs } of sites) for (const node of outputs) this.opaque[node] = 1;
  }

  get constants(): Uint8Array {
    return (this.knownConstants ??= evaluateNetwork(this.chip.network));
  }

  map(site: Site, vectors: readonly PackageVector[]): Mapping {
    // The search treats an enable as one more input, which every vector sets to 1.
    const { enables = [] } = site;
    const inputs = Int32Array.from([...site.inputs, ...enables]);
    const widened = vectors.map((vector) => {
      const stimulus = new Uint8Array(inputs.length).fill(1);
      stimulus.set(vector.stimulus);
      return { ...vector, stimulus };
    });
    return new InstanceMapper(this, { ...site, inputs }, widened).map();
  }

  /** Puts a cube into the first pattern that has room for it. */
  place(cube: Cube, expected: readonly number[]): void {
    const fits = (pattern: Pattern): boolean =>
      cube.every((literal) => pattern[literal >> 1] !== ((literal & 1) ^ 1));
    let index = this.patterns.findIndex(fits);
    if (index < 0) {
      index = this.patterns.push(new Uint8Array(this.preferred.length).fill(X)) - 1;
      this.expected.push([]);
    }
    for (const literal of cube) this.patterns[index][literal >> 1] = literal & 1;
    for (const literal of expected) this.expected[index].push(literal);
  }

  /** Fills the free PIs and PPIs with random values, which test the logic between the instances. */
  finish(seed: number): ChipTests {
    const randomWord = randomWords(seed);
    return {
      patterns: this.patterns.map((cube) =>
        cube.map((bit) => (bit === X ? randomWord() & 1 : bit)),
      ),
      expected: this.expected,
    };
  }
}

class InstanceMapper {
  /**
   * The first region leaves out the other instances. A second, with them, is added if the first is
   * partial.
   */
  private readonly regions: Region[];
  private readonly miters = new Map<Region, ResponseMiter>();
  private readonly fateOf = new Map<WrongResponse | PackageVector, Fate>();
  /** The index of the next pattern of earlier instances that a vector may try to share. */
  private nextToShare = 0;
  private readonly sharable: number;

  constructor(
    private readonly mapper: Mapper,
    private readonly site: Site,
    private readonly vectors: readonly PackageVector[],
  ) {
    this.regions = [mapper.chip.regionOf(site, mapper.opaque)];
    this.sharable = mapper.patterns.length;
  }

  map(): Mapping {
    const { vectors, fateOf, mapper } = this;
    const [{ isLive }] = this.regions;
    for (const vector of vectors) {
      if (this.contradictsTies(vector)) this.settle(vector, Fate.Undeliverable);
      for (const error of this.open(vector))
        if (!error.changes.some((change) => isLive[changedBit(change)]))
          fateOf.set(error, Fate.Blocked);
    }
    const isOpen = (vector: PackageVector): boolean =>
      !fateOf.has(vector) || this.open(vector).length > 0;
    let setting: Cube | undefined;
    try {
      if (!mapper.monitor.shouldStop()) setting = this.applySetting();
      for (const vector of vectors.filter(isOpen)) {
        setting = undefined;
        if (!mapper.monitor.shouldStop()) this.search(vector);
      }
    } finally {
      for (const miter of this.miters.values()) miter.dispose();
    }
    const fate = (part: WrongResponse | PackageVector): Fate => fateOf.get(part) ?? Fate.Aborted;
    return {
      vectors: Uint8Array.from(vectors, fate),
      errors: vectors.map(({ errors }) => Uint8Array.from(errors, fate)),
      setting,
      isLive,
      ties: valuesAt(this.site.inputs, mapper.constants),
    };
  }

  private *views(): Generator<Region> {
    yield this.regions[0];
    if (this.regions[0].isPartial) yield (this.regions[1] ??= this.mapper.chip.regionOf(this.site));
  }

  private open({ errors }: PackageVector): WrongResponse[] {
    return errors.filter((error) => !this.fateOf.has(error));
  }

  private settle(vector: PackageVector, fate: Fate): void {
    for (const part of [vector, ...vector.errors]) this.fateOf.set(part, fate);
  }

  private contradictsTies({ stimulus }: PackageVector): boolean {
    return this.site.inputs.some(
      (node, bit) =>
        stimulus[bit] !== X && (node < 0 || this.mapper.constants[node] === (stimulus[bit] ^ 1)),
    );
  }

  /** Tries a pattern and keeps its care bits. Returns false if it achieves nothing new. */
  private apply(region: Region, pattern: Pattern, vector: PackageVector): boolean {
    const trial = new Trial(region, pattern, vector, this.open(vector));
    if (!trial.delivers) return false;
    if (trial.visible.size === 0 && vector.errors.length > 0) return false;
    const cube = trial.cube();
    const expected = region.hasGates
      ? []
      : cubeOf(new Trial(region, cube, vector, []).expected, region.chipObserved);
    this.mapper.place(cubeOf(cube, region.chipControls), expected);
    for (const part of [vector, ...trial.visible]) this.fateOf.set(part, Fate.Delivered);
    return true;
  }

  /**
   * Runs the symbolic layer. The setting is not trusted, so each vector is still simulated under
   * it.
   */
  private applySetting(): Cube | undefined {
    const { mapper, site } = this;
    const vectors = this.vectors.filter((vector) => !this.fateOf.has(vector));
    const inputBits = [...site.inputs.keys()].filter(
      (bit) =>
        mapper.constants[site.inputs[bit]] === X &&
        vectors.some(({ stimulus }) => stimulus[bit] !== X),
    );
    for (const region of vectors.length > 0 ? this.views() : []) {
      const setting = this.settingIn(region, inputBits);
      if (!setting) continue;
      const { chipControls } = region;
      const constants = cubeOf(setting.constants, chipControls);
      for (const literal of constants) mapper.preferred[literal >> 1] = literal & 1;
      for (const source of setting.sources.values())
        mapper.preferred[chipControls[source >> 1]] = carriesData;
      for (const vector of vectors) {
        const pattern = setting.constants.slice();
        for (const [bit, source] of setting.sources)
          if (vector.stimulus[bit] !== X)
            pattern[source >> 1] = vector.stimulus[bit] ^ (source & 1);
        const isHopeless = vector.errors.length > 0 && this.open(vector).length === 0;
        if (!isHopeless) this.apply(region, pattern, vector);
        else if (new Trial(region, pattern, vector, []).delivers)
          this.fateOf.set(vector, Fate.Blocked);
      }
      return constants;
    }
    return undefined;
  }

  private settingIn(region: Region, inputBits: readonly number[]): Setting | undefined {
    const { mapper } = this;
    const solver = mapper.createSolver();
    try {
      return new PathFinder(region, inputBits, solver, mapper.monitor.shouldStop).find(
        [...region.isLive.keys()].filter((bit) => region.isLive[bit]),
        Uint8Array.from(region.chipControls, (control) => mapper.preferred[control]),
      );
    } finally {
      solver.dispose();
    }
  }

  /** Runs the vector layer, a SAT search that is complete. */
  private search(vector: PackageVector): void {
    const { fateOf } = this;
    for (const region of this.views()) {
      const miter = this.miterOf(region);
      const question = { vector, errors: [], conflicts: conflictsToDecide };
      const arrival = miter.ask(question);
      if (arrival === 'unsatisfiable' && !region.isPartial)
        return this.settle(vector, Fate.Undeliverable);
      if (typeof arrival === 'string') continue;
      if (vector.errors.length === 0) return void this.apply(region, arrival, vector);
      for (let open = this.open(vector); open.length > 0; open = this.open(vector)) {
        const errors = open.slice(0, errorsPerQuestion);
        const answer = this.askToShare(region, { ...question, errors });
        if (typeof answer !== 'string') {
          if (this.apply(region, answer, vector)) continue;
          throw new Error('A pattern does not show the error that it was made for.');
        }
        if (region.isPartial) break;
        // The package cannot predict the effect of an error that feeds back into the instance's
        // inputs.
        const isBlocked = (some: WrongResponse[]): boolean =>
          miter.ask({ ...question, errors: some, mayFeedBack: true }) === 'unsatisfiable';
        for (const error of errors)
          fateOf.set(
            error,
            answer === 'unsatisfiable' && (!miter.feedsBack || isBlocked([error]))
              ? Fate.Blocked
              : Fate.Aborted,
          );
      }
      if (this.open(vector).length > 0) continue;
      if (vector.errors.every((error) => fateOf.get(error) === Fate.Blocked))
        fateOf.set(vector, Fate.Blocked);
      return;
    }
  }

  /** Looks first for room in a pattern of the earlier instances. */
  private askToShare(region: Region, question: Question): ReturnType<ResponseMiter['ask']> {
    const miter = this.miterOf(region);
    if (this.nextToShare < this.sharable) {
      const pattern = this.mapper.patterns[this.nextToShare];
      const within = Uint8Array.from(region.chipControls, (control) => pattern[control]);
      const shared = miter.ask({ ...question, within, conflicts: conflictsToShare });
      const answer = typeof shared === 'string' ? miter.ask(question) : shared;
      if (typeof answer !== 'string') this.nextToShare++;
      return answer;
    }
    return miter.ask(question);
  }

  private miterOf(region: Region): ResponseMiter {
    let miter = this.miters.get(region);
    if (!miter) {
      const hasUnknowns = this.vectors.some(
        ({ response, errors }) =>
          response.includes(X) ||
          errors.some(({ changes }) => changes.some((change) => changedValue(change) === X)),
      );
      const { createSolver, monitor } = this.mapper;
      miter = new ResponseMiter(region, hasUnknowns, createSolver(), monitor.shouldStop);
      this.miters.set(region, miter);
    }
    return miter;
  }
}
