import { UsageError } from '../../base/errors';
import { membersOf } from '../../base/groups';
import { counted, grouped } from '../../base/wording';
import type { Circuit } from '../../circuit/circuit';
import { stuckAt, Verdict } from '../../circuit/faults/fault';
import { listedFaults } from '../../circuit/faults/faults';
import { controllingValue, isParity, type Network, ppoOf } from '../../circuit/network';
import { defaultPaths, modelLimits, type ModelOptions } from '../../circuit/patterns/model-options';
import type { ScanView } from '../../circuit/scan/view';
import { noNet } from '../../netlist/design';
import { openingOf, pathLengthsOf, sideInputs } from './path-lengths';
import { Derivation, having, madeInTime, type Reduction, type Target } from './reduction';
import { steadyValues } from './steady-values';
import { TwoCycles } from './two-cycles';

/** The edges of a path from a PI or PPI to a PO or PPO. */
type Path = readonly number[];

/** Along all paths together. Each takes about 400 bytes in the search. */
const mostSteps = 4_000_000;

/** The edges of the longest paths, the longest first. Each is found by leaving a longer one at one edge. */
export function longestPaths(network: Network, count: number): Path[] {
  const { onward, onwardEdge } = pathLengthsOf(network);
  const { reader, weight, fanoutStart, fanoutEdge } = network;
  interface Branch {
    readonly stem: Path;
    readonly kept: number;
    readonly edge: number;
  }
  // The waiting branches are bucketed by path length, which is a small integer.
  const waiting: Branch[][] = [];
  const offer = (stem: Path, kept: number, length: number, node: number, taken: number): void => {
    for (const edge of fanoutEdge.subarray(fanoutStart[node], fanoutStart[node + 1])) {
      const next = reader[edge];
      if (
        edge !== taken &&
        onward[next] >= 0 &&
        (onwardEdge[next] >= 0 || network.isObserved[next])
      )
        (waiting[length + weight[next] + onward[next]] ??= []).push({ stem, kept, edge });
    }
  };
  for (const control of network.controls) offer([], 0, 0, control, -1);
  const paths: Path[] = [];
  let steps = 0;
  for (let length = waiting.length - 1; length >= 0; length--) {
    for (const { stem, kept, edge } of waiting[length] ?? []) {
      if (paths.length === count) return paths;
      const path = [...stem.slice(0, kept), edge];
      let passed = path.reduce((sum, step) => sum + weight[reader[step]], 0);
      for (let node = reader[edge]; !network.isObserved[node]; node = reader[onwardEdge[node]]) {
        offer(path, path.length, passed, node, onwardEdge[node]);
        passed += weight[reader[path[path.push(onwardEdge[node]) - 1]]];
      }
      if (paths.length === modelLimits.paths || (steps += path.length) > mostSteps)
        throw new UsageError(
          `At most ${grouped(paths.length)} paths of this design can be tested: the limits are ${grouped(modelLimits.paths)} paths, and ${grouped(mostSteps)} gates along them.`,
        );
      paths.push(path);
    }
  }
  return paths;
}

function edgesOn(paths: readonly Path[]): Set<number> {
  const edges = new Set<number>();
  for (const path of paths) for (const edge of path) edges.add(edge);
  return edges;
}

function nameOf(
  { network, nodeNet, wiring, flops, outputs }: Circuit,
  path: Path,
): { name: string; terminal: number } {
  const nets = [network.fanin[path[0]], ...path.map((edge) => network.reader[edge])]
    .map((node) => nodeNet[node])
    .filter((net) => net !== noNet && wiring.signalOf(net));
  const end = network.observed.indexOf(network.reader[path[path.length - 1]]);
  const sink = end < outputs.length ? 'OUTPUT' : wiring.cellName(flops[end - outputs.length]);
  return {
    name: [...nets.map((net) => wiring.netName(net)), sink].join('->'),
    terminal: membersOf(wiring.drivers, nets[0])[0] ?? 0,
  };
}

/** Gives each of the longest paths two path-delay faults, for a rising and a falling input. */
export function pathDelayModel(
  view: ScanView,
  { launch = 'capture', paths: count = defaultPaths, holdInputs, maskOutputs }: ModelOptions,
  kernel: WebAssembly.Module,
  isLate?: () => boolean,
): Reduction {
  const { circuit } = view;
  const { network } = circuit;
  const derivation = new Derivation(network, maskOutputs);
  const application = new TwoCycles(derivation, view, { launch, holdInputs }, kernel);
  const [first, second] = application.frames();
  const paths = longestPaths(network, count);
  const steady = steadyValues(
    derivation,
    [first, second],
    [...edgesOn(paths)].flatMap((edge) => sideInputs(network, edge)),
  );
  // If the on-path input ends at the controlling value, a robust test needs steady side inputs,
  // since a late one could hide the delay.
  const robustness = new Map<number, number[]>();
  const robustAt = (edge: number): number[] => {
    const op = network.op[network.reader[edge]];
    const passing = controllingValue(op) ^ 1;
    const sides = (): number[][] =>
      sideInputs(network, edge).map((side) => steady.get(side) as number[]);
    if (!robustness.has(edge))
      robustness.set(
        edge,
        sides().map((rails) =>
          isParity(op)
            ? derivation.or(...rails)
            : derivation.or(rails[passing], having(second.node[network.fanin[edge]], passing)),
        ),
      );
    return robustness.get(edge) as number[];
  };
  // A reset that comes late still clears its own flop before the unload, so only its release counts.
  const resetFlops = new Map(
    circuit.flops.flatMap((flop, at) => [flop.clear, flop.preset].map((pin) => [pin, at] as const)),
  );
  const ownResetsOn = (path: readonly number[]): number[] => {
    const end = network.reader[path[path.length - 1]];
    return path
      .map((edge) => network.fanin[edge])
      .filter(
        (pin) => resetFlops.has(pin) && ppoOf(network, resetFlops.get(pin) as number) === end,
      );
  };
  const repeats = new Map<string, number>();
  const pairs = madeInTime(paths, isLate, (path) => {
    const { name, terminal } = nameOf(circuit, path);
    const copy = repeats.set(name, (repeats.get(name) ?? 0) + 1).get(name) as number;
    const start = network.fanin[path[0]];
    const open = derivation.and(
      ...path.flatMap((edge) => openingOf(network, second, edge)),
      ...ownResetsOn(path).map((pin) => having(second.node[pin], 0)),
    );
    const steadily = derivation.and(...path.flatMap(robustAt));
    return [1, 0].map((value) => {
      const weak = derivation.and(
        open,
        having(first.node[start], value ^ 1),
        having(second.node[start], value),
      );
      return {
        name: `${name}${copy > 1 ? `#${copy}` : ''} ${value ? 'rising' : 'falling'}`,
        terminal,
        path,
        weak,
        strong: derivation.and(weak, steadily),
      };
    });
  });
  const faults = pairs.flat();
  const isWhole = pairs.length === paths.length;
  const round = (kind: 'weak' | 'strong', value: number): Target[] =>
    faults.map((fault) => ({
      frame: second,
      fault: stuckAt(network.reader[fault.path[fault.path.length - 1]], value),
      condition: fault[kind],
    }));
  const { targets, ...derived } = derivation.finish(
    application.controls,
    [first, second],
    application.held,
    [round('strong', 0), round('strong', 1), round('weak', 0), round('weak', 1)],
  );
  return {
    ...derived,
    options: {
      model: 'path-delay',
      launch,
      paths: isWhole ? count : pairs.length,
      holdInputs,
      maskOutputs,
    },
    cutShortAt: isWhole ? undefined : counted(pairs.length, 'path'),
    faults: listedFaults(circuit, faults),
    rounds: targets.map((all, index) => ({
      targets: all,
      verdict: index < 2 ? Verdict.DetectedRobustly : Verdict.DetectedNonRobustly,
    })),
    verdicts: new Uint8Array(faults.length),
    application,
  };
}

/**
 * Builds one-cycle targets that find false paths. A path is false if no pattern sensitises all its
 * gates with its input at the final value.
 */
export function sensitisationOf(
  { network }: Circuit,
  count: number,
): Pick<Reduction, 'network' | 'heldNodes'> & { targets: Int32Array[] } {
  const derivation = new Derivation(network);
  const controls = derivation.newControls(network.controls.length);
  const frame = derivation.copy(controls);
  const conditions = longestPaths(network, count).flatMap((path) => {
    const open = derivation.and(...path.flatMap((edge) => openingOf(network, frame, edge)));
    return [1, 0].map((value) => ({
      end: network.reader[path[path.length - 1]],
      condition: derivation.and(open, having(frame.node[network.fanin[path[0]]], value)),
    }));
  });
  return derivation.finish(
    controls,
    [frame],
    [],
    [0, 1].map((value) =>
      conditions.map(({ end, condition }) => ({ frame, fault: stuckAt(end, value), condition })),
    ),
  );
}
