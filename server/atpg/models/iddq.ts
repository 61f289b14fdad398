/**
 * IDDQ test generation, after Luo. A bridge draws current while its two nets differ, so nothing has
 * to propagate to an output. Nets with equal values in all patterns so far form a group, and each
 * new pattern is chosen to split the most pairs.
 */

import type { Monitor } from '../../base/monitor';
import { randomWords } from '../../base/random';
import { faninOf, type Network, Op, type Pattern } from '../../circuit/network';
import type { Analysis } from '../../circuit/testability/analysis';
import { blockSize, FaultSimulator } from '../../engines/simulate/fault-simulator';
import { GoodCircuit } from '../../engines/solve/fault-miter';
import { X } from '../../netlist/logic';
import type { AtpgTask, Tools } from '../combinational/task';

/** The nets that always have a known value. */
export function measurableNets(analysis: Analysis): number[] {
  const { network, netNode } = analysis.circuit;
  const mayBeUnknown = new Uint8Array(network.nodeCount);
  for (let node = 0; node < network.nodeCount; node++)
    mayBeUnknown[node] = Number(
      network.op[node] === Op.Unknown ||
        faninOf(network, node).some((input) => mayBeUnknown[input]),
    );
  return analysis.dataNets().filter((net) => !mayBeUnknown[netNode[net]]);
}

export const pairsAmong = (count: number): number => (count * (count - 1)) / 2;

/** Groups of two or more positions in a list of nodes. */
export type Groups = number[][];

export function split(groups: Groups, values: Uint8Array): Groups {
  return groups.flatMap((group) =>
    [0, 1]
      .map((value) => group.filter((member) => values[member] === value))
      .filter(({ length }) => length > 1),
  );
}

export const pairsIn = (groups: Groups): number =>
  groups.reduce((sum, { length }) => sum + pairsAmong(length), 0);

export interface Separation {
  readonly patterns: Pattern[];
  /** Nodes that are proved always equal. */
  readonly inseparable: Groups;
  readonly wasStopped: boolean;
}

const candidateBlocks = 4;
/** Small designs are tried several times over, since the greedy choice is not always the best. */
const workForRetries = 300_000;
const mostTries = 60;

export function separateNets(
  { network, targets: nodes }: AtpgTask,
  { seed, budget = Infinity }: { seed: number; budget?: number },
  tools: Tools,
  monitor: Monitor,
): Separation {
  const separator = new Separator(network, nodes, tools, monitor, randomWords(seed));
  let best = separator.run(budget);
  for (
    let tries = Math.min(mostTries, workForRetries / (nodes.length + 1) ** 1.5);
    tries >= 1 && !monitor.shouldStop();
    tries--
  ) {
    const next = separator.run(budget);
    if (
      next.left < best.left ||
      (next.left === best.left && next.patterns.length < best.patterns.length)
    )
      best = next;
  }
  return {
    patterns: best.patterns,
    inseparable: separator.inseparable(),
    wasStopped: best.left > 0 && monitor.shouldStop(),
  };
}

class Separator {
  private readonly simulator: FaultSimulator;
  /** By position: the first position whose node is proved equal to it. */
  private readonly twin: Int32Array;
  private readonly blank: Pattern;

  constructor(
    private readonly network: Network,
    private readonly nodes: Int32Array,
    private readonly tools: Tools,
    private readonly monitor: Monitor,
    private readonly randomWord: () => number,
  ) {
    this.simulator = new FaultSimulator(tools.kernel, network, 0);
    this.twin = Int32Array.from(nodes.keys());
    this.blank = new Uint8Array(network.controls.length).fill(X);
    // Buffers and double inverters need no proof.
    const firstWith = new Map<number, number>();
    const literals = new Int32Array(network.nodeCount);
    for (let node = 0; node < network.nodeCount; node++) {
      const inputs = faninOf(network, node);
      literals[node] =
        inputs.length === 1 ? literals[inputs[0]] ^ (network.op[node] & 1) : 2 * node;
    }
    nodes.forEach(
      (node, position) =>
        (this.twin[position] =
          firstWith.get(literals[node]) ??
          firstWith.set(literals[node], position).get(literals[node]) ??
          position),
    );
  }

  run(budget: number): { patterns: Pattern[]; left: number } {
    const { monitor, nodes } = this;
    const patterns: Pattern[] = [];
    let groups = [[...nodes.keys()]];
    const all = pairsAmong(nodes.length);
    while (
      (groups = this.withoutTwins(groups)).length > 0 &&
      patterns.length < budget &&
      !(patterns.length > 0 && monitor.shouldStop())
    ) {
      let best = this.bestFill([this.blank], groups);
      // Once random patterns split few groups, SAT finds the rare values.
      if (best.gain < groups.length / 2) {
        const aimed = this.bestFill(this.aimedCubes(groups), groups);
        if (aimed.gain > best.gain) best = aimed;
      }
      if (best.gain === 0) continue;
      patterns.push(best.pattern);
      groups = split(groups, best.values);
      monitor.report({ decided: all - pairsIn(groups), total: all, tests: patterns.length });
    }
    return { patterns, left: pairsIn(groups) };
  }

  inseparable(): Groups {
    const groups = new Map<number, number[]>();
    for (const position of this.twin.keys()) {
      let first = position;
      while (this.twin[first] !== first) first = this.twin[first];
      (groups.get(first) ?? (groups.set(first, []).get(first) as number[])).push(position);
    }
    return [...groups.values()].filter(({ length }) => length > 1);
  }

  private withoutTwins(groups: Groups): Groups {
    return groups
      .map((group) => group.filter((member) => this.twin[member] === member))
      .filter(({ length }) => length > 1);
  }

  private bestFill(
    cubes: readonly Pattern[],
    groups: Groups,
  ): { gain: number; pattern: Pattern; values: Uint8Array } {
    const { simulator, network, nodes } = this;
    const members = Int32Array.from(groups.flat(), (member) => nodes[member]);
    let best = { gain: 0, pattern: this.blank, values: this.blank };
    for (let block = 0; block < candidateBlocks && cubes.length > 0; block++) {
      const ways = Math.floor(blockSize / cubes.length);
      simulator.loadFills(cubes, ways, this.randomWord);
      simulator.lanesOf(members, ways * cubes.length).forEach((values, lane) => {
        let [gain, at] = [0, 0];
        for (const { length } of groups) {
          let ones = 0;
          for (const end = at + length; at < end; at++) ones += values[at];
          gain += ones * (length - ones);
        }
        if (
          gain > best.gain &&
          (network.constraint < 0 ||
            simulator.valuesOf(Int32Array.of(network.constraint), lane)[0] === 1)
        )
          best = {
            gain,
            pattern: simulator.valuesOf(network.controls, lane),
            values: simulator.valuesOf(nodes, lane),
          };
      });
    }
    return best;
  }

  /**
   * Finds one cube that splits as many groups as it can. A pair that is proved inseparable is
   * recorded in `twin`.
   */
  private aimedCubes(groups: Groups): Pattern[] {
    const { nodes, tools, monitor, network } = this;
    const tried = groups.toSorted((a, b) => b.length - a.length).slice(0, 100);
    const pairs = tried.map((group) => [
      group[0],
      group[1 + ((this.randomWord() >>> 0) % (group.length - 1))],
    ]);
    const solver = tools.createSolver();
    try {
      const formula = new GoodCircuit(
        network,
        pairs.flat().map((member) => nodes[member]),
        solver,
      );
      const kept: number[] = [];
      let cube: Pattern | undefined;
      for (const [first, second] of pairs) {
        const differs = formula.differs(nodes[first], nodes[second]);
        const answer = solver.solve({
          assumptions: [differs, ...kept],
          conflicts: kept.length > 0 ? 200 : undefined,
          shouldStop: monitor.shouldStop,
        });
        if (answer === 'satisfiable') [cube] = [formula.pattern(), kept.push(differs)];
        else if (answer === 'unsatisfiable' && !kept.some((literal) => solver.needed(literal)))
          this.twin[second] = first;
      }
      return cube ? [cube] : [];
    } finally {
      solver.dispose();
    }
  }
}
