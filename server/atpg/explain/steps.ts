import {
  type NodeValue,
  type StepKind,
  stepKinds,
  theFault,
  type TraceStep,
} from '../classical/trace';
import { type Fault, placeOf, stuckValueOf } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import { noNet } from '../../netlist/design';
import { listed } from '../../base/wording';
import type { NodeNames } from './node-names';
import { sentences } from './wording';

/** A faulty branch goes by the name of its site, as if it were a net. */
export interface NetValue {
  readonly net: string;
  readonly value: string;
}

export interface Step {
  /** A test that is shown cycle by cycle has steps that load, apply and pulse. */
  readonly kind: StepKind | 'load' | 'apply' | 'pulse';
  readonly text: string;
  /** The number of decisions in force. */
  readonly depth: number;
  /** The net at which the step happens. */
  readonly net?: string;
  /** The nets that the step changes. An empty value means that the net is unassigned again. */
  readonly values: readonly NetValue[];
}

const mostListed = 6;
const mostOnPath = 12;
const implications = new Set(['forward', 'backward', 'relation', 'lesson']);

/** The name of the wire behind a faulty branch, or undefined for a fault on a stem. */
export function branchName(faults: FaultList, fault: Fault): string | undefined {
  const site = placeOf(fault);
  if (faults.siteLine[site] < faults.circuit.network.nodeCount) return undefined;
  const net = faults.circuit.wiring.netName(faults.netOf(fault));
  return faults.siteName(site) === net ? `${net}->OUTPUT` : faults.siteName(site);
}

/** The value of each net that has one, once the steps up to `last` are done. */
export function valuesAfter(steps: readonly Step[], last: number): Map<string, string> {
  const changes = steps.slice(0, last + 1).flatMap(({ values }) => values);
  return new Map(changes.map(({ net, value }) => [net, value]));
}

/**
 * Words a search trace in the user's names. Steps inside a cell merge into the steps at its pins.
 */
export class Narrator {
  readonly steps: Step[] = [];
  /** By step, the number of its net. */
  readonly stepNets: number[] = [];
  private readonly branch: string | undefined;
  /** For a node inside a cell: the net values that implied its value. */
  private readonly grounds = new Map<number, readonly NodeValue[]>();
  private readonly shown = new Map<string, string>();
  /**
   * The assignments of the last step that was not an implication. Names are traced through buffers,
   * so later implications may repeat them and are then left out.
   */
  private asked: readonly string[] = [];

  constructor(
    private readonly faults: FaultList,
    private readonly fault: Fault,
    private readonly names: NodeNames,
  ) {
    this.branch = branchName(faults, fault);
  }

  tell(step: TraceStep): void {
    const { names, grounds, steps } = this;
    const { reason, gate, depth, aim } = step;
    const values = this.changesOf(step);
    const isImplied = implications.has(reason);
    const isClash = reason === 'clash' || reason === 'lessonClash';
    const setNodes = isImplied ? step.sets.filter(this.isNet) : step.sets;
    const sets = this.texts(setNodes);
    const reasons = isImplied ? this.grounded(step.because) : step.because;
    const because = this.texts(reasons).filter((text) => !isImplied || !sets.includes(text));
    for (const { node } of step.sets) {
      if (isImplied) grounds.set(node, reasons);
      else grounds.delete(node);
    }

    const last = steps.at(-1);
    const isInner =
      gate !== undefined && names.netOf(gate) === noNet && !names.network.isObserved[gate];
    const saysNothing = isImplied
      ? sets.every((text) => this.asked.includes(text)) ||
        (reason === 'forward' && because.length === 0)
      : sets.length === 0 && isInner && depth === last?.depth && stepKinds[reason] === 'decide';
    if (last && saysNothing) {
      steps[steps.length - 1] = { ...last, values: [...last.values, ...values] };
      return;
    }
    if (!isImplied) this.asked = reason === 'backtrack' ? [] : sets;

    const nodes = step.because.map(({ node }) => node).filter((node) => node !== theFault);
    const text = sentences[reason]({
      fault: this.faults.nameOf(this.fault),
      gate: gate === undefined ? '' : names.gate(gate),
      sets: list(sets),
      because: list(because),
      first: because[0] ?? '',
      rest: list(isClash ? this.texts(this.grounded(step.because.slice(1))) : because.slice(1)),
      value: step.because[0]?.value ?? '',
      aim: aim ? names.value(aim) : '',
      gates: isImplied ? '' : list(nodes.map((node) => names.gate(node))),
      path: isImplied ? '' : this.pathText(nodes),
      figures: step.figures ?? [],
    });
    const focus = isClash
      ? aim?.node
      : reason === 'drive'
        ? gate
        : (setNodes[0]?.node ?? gate ?? nodes[0]);
    this.add(
      { kind: stepKinds[reason], text, depth, values },
      focus === undefined ? noNet : names.placeOf(focus),
    );
  }

  add({ kind, text, depth, values }: Step, net: number): void {
    const name = net === noNet ? undefined : this.faults.circuit.wiring.netName(net);
    this.steps.push({ kind, text, depth, net: name, values });
    this.stepNets.push(net);
  }

  private readonly isNet = ({ node }: NodeValue): boolean => this.names.netOf(node) !== noNet;

  private changesOf({ changes }: TraceStep): NetValue[] {
    const { faults, fault, branch, names, shown } = this;
    const stuck = String(stuckValueOf(fault));
    const values = changes
      .filter(this.isNet)
      .flatMap(({ node, value }) => {
        const net = names.netOf(node);
        const change = { net: faults.circuit.wiring.netName(net), value };
        if (branch === undefined || net !== faults.netOf(fault)) return change;
        return [
          change,
          { net: branch, value: value === '' || value === stuck ? value : `${value}/${stuck}` },
        ];
      })
      .filter(({ net, value }) => (shown.get(net) ?? '') !== value);
    for (const { net, value } of values) shown.set(net, value);
    return values;
  }

  private grounded(values: readonly NodeValue[]): NodeValue[] {
    const found = values.flatMap((held) =>
      this.isNet(held) ? held : (this.grounds.get(held.node) ?? held),
    );
    return [...new Map(found.map((held) => [held.node, held])).values()];
  }

  private texts(values: readonly NodeValue[]): string[] {
    const { faults, fault, branch, names } = this;
    const stem = faults.circuit.wiring.netName(faults.netOf(fault));
    const texts = values.flatMap((held) => {
      if (held.node === theFault) return 'the fault';
      const [name, value] = names.named(held) ?? [];
      // A branch fault does not affect its stem, so the faulty value is shown under the branch's
      // name.
      if (branch && name === stem && value?.includes('/')) return `${branch}=${value}`;
      return held.value ? names.value(held) : [];
    });
    return [...new Set(texts)];
  }

  private pathText(nodes: readonly number[]): string {
    const path = [
      ...new Set(nodes.flatMap((node) => this.names.named({ node, value: '' })?.[0] ?? [])),
    ];
    if (path.length > mostOnPath) path.splice(mostOnPath / 2, path.length - mostOnPath, '…');
    return path.join(' → ') || 'within the cell';
  }
}

const list = (items: readonly string[]): string => listed([...new Set(items)], mostListed);
