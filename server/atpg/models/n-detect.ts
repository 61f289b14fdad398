import type { Monitor } from '../../base/monitor';
import type { LineFault } from '../../circuit/faults/fault';
import type { Pattern } from '../../circuit/network';
import { blockSize, FaultSimulator } from '../../engines/simulate/fault-simulator';
import { FaultMiter } from '../../engines/solve/fault-miter';
import { X } from '../../netlist/logic';
import { generateTests } from '../combinational/flow';
import type { AtpgOptions, AtpgTask, Tools } from '../combinational/task';

export interface Repetition extends AtpgOptions {
  readonly detect: number;
  /** By target: its class. The targets of a class are side by side. */
  readonly owners: Int32Array;
  readonly patterns: readonly Pattern[];
}

/**
 * Counts the distinct patterns that detect each class, for N-detect. It keeps only patterns that
 * some class still needs.
 */
export class Tally {
  readonly counts: Int32Array;
  readonly patterns: Pattern[] = [];
  private readonly simulator: FaultSimulator;
  private readonly seen = new Set<string>();

  constructor(
    private readonly task: Pick<AtpgTask, 'network' | 'targets'>,
    private readonly owners: Int32Array,
    private readonly wanted: number,
    kernel: WebAssembly.Module,
  ) {
    this.simulator = new FaultSimulator(kernel, task.network, task.targets.length);
    this.counts = new Int32Array((owners.at(-1) ?? -1) + 1);
  }

  /** The positions of the targets whose classes need more detections. */
  get short(): Int32Array {
    return Int32Array.from(this.owners.keys()).filter(
      (target) => this.counts[this.owners[target]] < this.wanted,
    );
  }

  offer(patterns: readonly Pattern[], keepsAll = false): void {
    const { simulator, counts, owners, seen } = this;
    const fresh = patterns.filter((pattern) => seen.size < seen.add(pattern.join('')).size);
    for (let first = 0; first < fresh.length; first += blockSize) {
      const [block, { short }] = [fresh.slice(first, first + blockSize), this];
      const classes = block.map(() => new Set<number>());
      simulator.load(block);
      for (const hit of simulator.detect(short.map((target) => this.task.targets[target])))
        simulator.forEachLane(hit, (lane) => classes[lane].add(owners[short[hit]]));
      block.forEach((pattern, lane) => {
        if (
          !keepsAll &&
          [...classes[lane]].every((faultClass) => counts[faultClass] >= this.wanted)
        )
          return;
        this.patterns.push(pattern);
        for (const faultClass of classes[lane]) counts[faultClass]++;
      });
    }
  }
}

/**
 * Adds patterns until each class has N distinct ones, or all that exist. The first target of each
 * class must be testable.
 */
export function repeatTests(
  task: AtpgTask,
  options: Repetition,
  tools: Tools,
  monitor: Monitor,
): { patterns: Pattern[]; wasStopped: boolean } {
  const { detect, owners, seed } = options;
  const tally = new Tally(task, owners, detect, tools.kernel);
  tally.offer(options.patterns, true);
  for (let pass = 1; pass <= 2 * detect && !monitor.shouldStop(); pass++) {
    const targets = tally.short
      .filter((target, at, all) => owners[all[at - 1]] !== owners[target])
      .map((target) => task.targets[target]);
    const before = tally.patterns.length;
    if (targets.length > 0)
      tally.offer(
        generateTests(
          { ...task, targets, verdicts: new Uint8Array(targets.length) },
          { ...options, seed: seed + pass },
          tools,
          monitor,
        ).patterns,
      );
    if (tally.patterns.length === before) break;
  }
  for (const target of tally.short)
    if (tally.counts[owners[target]] < detect && !monitor.shouldStop())
      tally.offer(someTestsOf(task, task.targets[target], detect, tools, monitor));
  return { patterns: tally.patterns, wasStopped: tally.short.length > 0 && monitor.shouldStop() };
}

/**
 * Enumerates up to `wanted` distinct patterns with SAT, because the structural search keeps finding
 * the same few.
 */
function someTestsOf(
  { network }: AtpgTask,
  target: LineFault,
  wanted: number,
  tools: Tools,
  { shouldStop }: Monitor,
): Pattern[] {
  const solver = tools.createSolver();
  try {
    const miter = new FaultMiter(network, target, solver);
    const tests: Pattern[] = [];
    while (tests.length < wanted && solver.solve({ shouldStop }) === 'satisfiable') {
      const cube = miter.pattern();
      const free = [...cube.keys()].filter((control) => cube[control] === X);
      for (let fill = 0; tests.length < wanted && fill < 2 ** free.length; fill++) {
        const pattern = cube.slice();
        free.forEach((control, bit) => (pattern[control] = bit < 31 ? (fill >> bit) & 1 : 0));
        tests.push(pattern);
      }
      miter.exclude(cube);
    }
    return tests;
  } finally {
    solver.dispose();
  }
}
