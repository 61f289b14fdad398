import { conflictsForLint, type Proofs, type Redundancy } from '../../atpg/combinational/proofs';
import type { Circuit } from '../../circuit/circuit';
import { faninOf, fanoutOf, inversionOf } from '../../circuit/network';
import { isDeliberate } from '../edit/deliberate';
import { noNet } from '../../netlist/design';
import type { Related } from '../../netlist/problem';
import type { Span } from '../../netlist/source';
import { counted, grouped, listed } from '../../base/wording';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Assignment } from '../../engines/implication/implications';
import type { Argument } from '../../engines/implication/redundancy-arguments';
import type { Requirement } from '../../engines/implication/requirements';
import type { Finding } from './rule';

const mostRelated = 16;

export function redundantFaults(analysis: Analysis, { redundancies }: Proofs): Finding[] {
  const { faults, circuit, design } = analysis;
  const { wiring } = circuit;
  const redundant = new Set(redundancies.flatMap(({ classes }) => classes));
  const deliberate = new Set(
    faults.classOf.filter((faultClass, fault) => {
      const terminal = faults.terminalOf(fault);
      if (!redundant.has(faultClass) || wiring.portAt(terminal)) return false;
      return isDeliberate(design, wiring.hierarchy.cellAt(terminal).cell);
    }),
  );
  return redundancies.map((redundancy) =>
    findingOf(analysis, redundancy, deliberate.has(redundancy.classes[0])),
  );
}

export function undecidedFaults({ design }: Analysis, { tooHard }: Proofs): Finding[] {
  const message = `${counted(tooHard, 'class of faults is', 'classes of faults are')} too hard to decide within the bound of ${grouped(conflictsForLint)} conflicts in all, or of --abort-limit, so more logic may be redundant. Generating tests decides every fault.`;
  return tooHard > 0 ? [{ span: design.top.nameSpan, message }] : [];
}

function findingOf(
  { faults, circuit }: Analysis,
  { classes, argument }: Redundancy,
  isMarked: boolean,
): Finding {
  const [cause, ...followers] = classes.map((faultClass) => faults.leader[faultClass]);
  const wording = new ArgumentWording(circuit);
  const { reason, related } = wording.argue(argument);
  const others = classes.reduce((sum, faultClass) => sum + faults.classSize[faultClass], -1);
  const subject =
    others > 0
      ? `${faults.nameOf(cause)} and ${counted(others, 'more fault')} have`
      : `${faults.nameOf(cause)} has`;
  const isConstant = argument.kind === 'constant';
  return {
    span:
      isConstant && circuit.nodeNet[argument.node] !== noNet
        ? wording.span(argument.node)
        : faults.spanOf(cause),
    message:
      isConstant && !isMarked
        ? `${reason} So ${subject} no test.`
        : `${isMarked ? 'Deliberate redundancy' : 'Redundant logic'}: ${subject} no test. ${reason}`,
    isDeliberate: isMarked,
    related: [
      ...related.slice(0, mostRelated),
      ...followers.slice(0, 1).map((fault) => ({
        span: faults.spanOf(fault),
        message: `Redundant with it: ${listed(
          followers.slice(0, 3).map((other) => faults.nameOf(other)),
          3,
          followers.length,
        )}.`,
      })),
    ],
  };
}

/** Words a redundancy proof in the user's names. A node inside a cell has no name of its own. */
class ArgumentWording {
  constructor(private readonly circuit: Circuit) {}

  argue(argument: Argument): { reason: string; related: Related[] } {
    if (argument.kind === 'proof') {
      const nets = [...new Set(argument.gates.map((gate) => this.ownerOf(gate)))];
      const where =
        nets.length > 0
          ? ` from ${counted(nets.length, 'gate')}: those of ${listed(nets.map((net) => this.netName(net)))}`
          : '';
      return {
        reason: `A SAT solver proved it${where}.`,
        related: nets.map((net) => ({
          span: this.circuit.wiring.netSpan(net),
          message: `The proof needs the gate of ${this.netName(net)}.`,
        })),
      };
    }
    if (argument.kind === 'constant') {
      const cases = argument.cases.map((inputs, value) => {
        const split = this.value({ node: argument.split, value });
        const forced = inputs.filter(
          (input) => this.isNamed(input.node) && this.value(input) !== split,
        );
        const text =
          forced.length > 0
            ? `${split} forces ${listed(forced.map(this.value))}`
            : `${split} forces it directly`;
        return { span: this.span(forced[0]?.node ?? argument.split), message: text };
      });
      const [name, value] = this.literal(argument);
      return {
        reason: `${name} is always ${value}: ${cases[0].message}, and ${cases[1].message}.`,
        related: cases.map(({ span, message }) => ({ span, message: `${message}.` })),
      };
    }

    const related: Related[] = argument.needs.map((need) => ({
      span: this.span(need.gate ?? need.node),
      message: `A test needs ${this.need(need)}.`,
    }));
    for (const step of argument.steps) {
      const because = [...new Set(step.because.map(this.value))].filter(
        (text) => text !== this.value(step),
      );
      if (because.length > 0)
        related.push({
          span: this.span(step.node),
          message: `${this.value(step)} follows from ${listed(because)}.`,
        });
    }
    const needs = listed([...new Set(argument.needs.map(this.need))], 3);
    const opening = needs ? `A test needs ${needs}, but that` : 'A tie';
    if (argument.kind === 'blocked') {
      const gates = listed([
        ...new Set(argument.gates.map((gate) => this.netName(this.ownerOf(gate)))),
      ]);
      return { reason: `${opening} blocks every path, at ${gates}.`, related };
    }
    const [name] = this.literal({ node: argument.node, value: 0 });
    return { reason: `${opening} forces ${name} to be both 0 and 1.`, related };
  }

  span(node: number): Span {
    return this.circuit.wiring.netSpan(this.ownerOf(node));
  }

  private readonly need = (need: Requirement): string =>
    `${this.value(need)} to ${need.gate === undefined ? 'excite the fault' : `pass ${this.netName(this.ownerOf(need.gate))}`}`;

  private readonly value = (assignment: Assignment): string => {
    const [name, value] = this.literal(assignment);
    return this.isNamed(assignment.node) ? `${name}=${value}` : `${name} at ${value}`;
  };

  private isNamed(node: number): boolean {
    return this.circuit.nodeNet[this.traced({ node, value: 0 }).node] !== noNet;
  }

  private literal(assignment: Assignment): [name: string, value: number] {
    const { node, value } = this.traced(assignment);
    const name = this.netName(this.ownerOf(node));
    return [this.isNamed(node) ? name : `a term of ${name}`, value];
  }

  /** Looks back through the buffers and inverters inside a cell. */
  private traced({ node, value }: Assignment): Assignment {
    const { network, nodeNet } = this.circuit;
    const inputs = faninOf(network, node);
    if (nodeNet[node] !== noNet || inputs.length !== 1) return { node, value };
    return this.traced({ node: inputs[0], value: value ^ inversionOf(network.op[node]) });
  }

  /** The net of the cell that a node lies in; for a flop's or a port's own nodes, the net they read. */
  private ownerOf(node: number): number {
    const { network, nodeNet } = this.circuit;
    for (const neighbours of [fanoutOf, faninOf]) {
      const reached = new Set([node]);
      for (const at of reached) {
        if (nodeNet[at] !== noNet) return nodeNet[at];
        for (const next of neighbours(network, at)) reached.add(next);
      }
    }
    return 0;
  }

  private netName(net: number): string {
    return this.circuit.wiring.netName(net);
  }
}
