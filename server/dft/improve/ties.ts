import { decideAll } from '../../atpg/combinational/flow';
import type { Tools } from '../../atpg/combinational/task';
import { membersOf } from '../../base/groups';
import type { Monitor } from '../../base/monitor';
import { representatives } from '../../circuit/faults/collapse';
import {
  type LineFault,
  placeOf,
  statusOf,
  stuckAt,
  stuckValueOf,
} from '../../circuit/faults/fault';
import { linesThatShow } from '../../circuit/faults/structural';
import { evaluateNetwork, type Network, Op, sourceOf } from '../../circuit/network';
import { FaultMiter } from '../../engines/solve/fault-miter';
import { type Cell, type Module, noNet } from '../../netlist/design';
import { pinsOf, X } from '../../netlist/logic';
import { isDeliberate } from '../edit/deliberate';
import type { Editor } from '../edit/editor';
import type { ModuleGates } from './module-gates';
import { cutNames, isPlainGate, type OpenLogic, openLogic } from './open-logic';

const conflictsPerProof = 200_000;

/** A terminal and a value: a stuck-at fault, or its removal. */
export interface Tie {
  readonly terminal: number;
  readonly value: number;
}

/**
 * Removes redundant faults by tying their lines to constants. One tie can make another fault
 * testable, so each is proved on the logic as the earlier ties left it. A deliberate or `spared`
 * gate counts as a black box, so no proof uses its function and its inputs stay as they are.
 */
export class Ties {
  private readonly logic: OpenLogic;
  /** Its fanout lists keep the edges that have been tied, which only makes cones larger. */
  private readonly network: Network;
  private view: { constants: Uint8Array; shows: Uint8Array } | undefined;

  constructor(
    private readonly editor: Editor,
    private readonly modules: ReadonlyMap<Module, ModuleGates>,
    private readonly tools: Tools,
    private readonly monitor: Monitor,
    spared: ReadonlySet<Cell> = new Set(),
  ) {
    const { circuit } = editor;
    this.logic = openLogic(
      circuit,
      cutNames(
        circuit,
        (cell) => !isPlainGate(cell) || spared.has(cell) || isDeliberate(circuit.design, cell),
      ),
    );
    this.network = this.logic.network;
  }

  /**
   * Lists every tie that is possible now. Those nearest the outputs come first, since they remove
   * the most logic.
   */
  candidates(): Tie[] {
    const { network, tools, monitor } = this;
    const { terminalLine } = this.logic;
    const isUsed = linesThatShow(network, network.observed);
    const representative = representatives(network);
    const all = [...terminalLine.keys()]
      .filter((terminal) => isUsed[terminalLine[terminal]])
      .flatMap((terminal) => [0, 1].map((value) => ({ terminal, value })));
    const targets = Int32Array.from(new Set(all.map((tie) => representative[this.faultOf(tie)])));
    const { verdicts } = decideAll(
      { network, targets, verdicts: new Uint8Array(targets.length), heldNodes: [] },
      [],
      tools,
      monitor,
    );
    const untestable = new Set(targets.filter((_, at) => statusOf(verdicts[at]) === 'untestable'));
    const depthOf = ({ terminal }: Tie): number => {
      const line = terminalLine[terminal];
      return line < network.nodeCount ? 2 * line + 1 : 2 * network.reader[line - network.nodeCount];
    };
    return all
      .filter((tie) => untestable.has(representative[this.faultOf(tie)]))
      .sort((a, b) => depthOf(b) - depthOf(a));
  }

  /**
   * Makes the tie in every instance of its module, if the text can change and each instance is
   * proved. Returns false otherwise, or if earlier ties imply it.
   */
  attempt(tie: Tie): boolean {
    const { hierarchy } = this.editor.circuit.wiring;
    const terminals = this.terminalsFor(tie.terminal);
    if (terminals.length === 0 || !this.shown().shows[placeOf(this.faultOf(tie))]) return false;
    const pins = terminals.map((terminal) => hierarchy.cellAt(terminal));
    const twins = pins.flatMap(({ scope, cell, pin }) =>
      this.gatesAt(scope.module).scopes.map(({ pinBase }) => pinBase + cell.firstPin + pin),
    );
    const undo: (() => void)[] = [];
    for (const terminal of new Set([tie.terminal, ...twins])) {
      const fault = this.faultOf({ terminal, value: tie.value });
      if (!this.isRedundant(fault)) {
        for (const step of undo.reverse()) step();
        if (undo.length > 0) this.view = undefined;
        return false;
      }
      undo.push(this.inject(fault));
    }
    return pins
      .map(({ scope, cell, pin }) => this.gatesAt(scope.module).tie(cell, pin, tie.value))
      .includes(true);
  }

  /**
   * The pins that a tie must change: the terminal itself, or all the readers of a port or a flop.
   * The list is empty if any of them cannot change.
   */
  private terminalsFor(terminal: number): number[] {
    const { wiring } = this.editor.circuit;
    const canChange = (at: number): boolean => {
      if (wiring.portAt(at)) return false;
      const { scope, cell } = wiring.hierarchy.cellAt(at);
      return (
        this.gatesAt(scope.module).canChange(cell) && pinsOf(cell.type.outputs[0].logic).length > 0
      );
    };
    if (canChange(terminal)) return [terminal];
    const net = wiring.net[terminal];
    // The line must be the net itself, and not a value inside a cell or before a bus.
    if (net === noNet || this.logic.netNode[net] !== this.logic.terminalLine[terminal]) return [];
    const readers = [...membersOf(wiring.readers, net)];
    return readers.every(canChange) ? readers : [];
  }

  private gatesAt(module: Module): ModuleGates {
    return this.modules.get(module) as ModuleGates;
  }

  private faultOf({ terminal, value }: Tie): LineFault {
    return stuckAt(this.logic.terminalLine[terminal], value);
  }

  private shown(): { constants: Uint8Array; shows: Uint8Array } {
    if (this.view) return this.view;
    const constants = evaluateNetwork(this.network);
    return (this.view = {
      constants,
      shows: linesThatShow(this.network, this.network.observed, constants),
    });
  }

  private isRedundant(fault: LineFault): boolean {
    const { network, monitor } = this;
    // A constant is never tied to its opposite, since its readers may already be simplified for it.
    const constant = this.shown().constants[sourceOf(network, placeOf(fault))];
    if (constant !== X) return constant === stuckValueOf(fault);
    const solver = this.tools.createSolver();
    try {
      new FaultMiter(network, fault, solver);
      const limits = { conflicts: conflictsPerProof, shouldStop: monitor.shouldStop };
      return solver.solve(limits) === 'unsatisfiable';
    } finally {
      solver.dispose();
    }
  }

  /** Ties the line, and returns a function that undoes the tie. */
  private inject(fault: LineFault): () => void {
    const { op, fanin, nodeCount } = this.network;
    const line = placeOf(fault);
    const level = stuckValueOf(fault) ? Op.One : Op.Zero;
    const [array, at] = line < nodeCount ? [op, line] : [fanin, line - nodeCount];
    const old = array[at];
    // Nodes 0 and 1 are those constants.
    array[at] = line < nodeCount ? level : stuckValueOf(fault);
    this.view = undefined;
    return () => void (array[at] = old);
  }
}
