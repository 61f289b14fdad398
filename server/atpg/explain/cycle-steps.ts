// A test in words, cycle by cycle: what is loaded, applied and pulsed, and where the error shows.
import { counted, listed } from '../../base/wording';
import type { CycleModel } from '../../circuit/cycle/cycle-model';
import { type Fault, stuckValueOf } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import { pulsesOf } from '../../circuit/patterns/pulses';
import type { Sequence, TestCycle } from '../../circuit/patterns/sequence';
import { type SignalNames, signalNamesOf } from '../../circuit/patterns/signals';
import type { Analysis } from '../../circuit/testability/analysis';
import { noNet } from '../../netlist/design';
import { X } from '../../netlist/logic';
import { inputsOf, stepsOf } from '../cycles/simulation';
import { type Settled, Stepper } from '../cycles/stepper';
import { cycleModelOf } from '../flows/cycle-grading';
import type { Explained } from './explanation';
import { branchName, type NetValue, type Step } from './steps';

const mostListed = 8;
/** Of a longer test, only so many of the last cycles are told. */
const mostCyclesTold = 12;
const [good, faulty] = [0, 1];

const isError = (values: readonly number[]): boolean => values[good] + values[faulty] === 1;

/** As the engines write a pair of values. A net that is X in both circuits has none. */
const pairText = ([own, other]: readonly number[]): string =>
  own !== other ? `${'01X'[own]}/${'01X'[other]}` : own === X ? '' : String(own);

function settings(names: readonly string[], bits: ArrayLike<number> = []): string[] {
  return names.flatMap((name, at) => ((bits[at] ?? X) === X ? [] : `${name}=${bits[at]}`));
}

type Told = Pick<Explained, 'stepNets' | 'pathNets'> & { readonly steps: readonly Step[] };

/** The test must detect the fault in its last cycle. */
export function narrateCycles({ faults, scan }: Analysis, fault: Fault, test: Sequence): Told {
  return new CycleNarrator(cycleModelOf(scan, scan.scanned), faults, fault).tell(test);
}

class CycleNarrator {
  private readonly steps: Step[] = [];
  private readonly stepNets: number[] = [];
  private readonly errorNets = new Set<number>();
  private readonly shown = new Map<string, string>();
  private readonly stepper: Stepper;
  private readonly names: SignalNames;

  constructor(
    private readonly model: CycleModel,
    private readonly faults: FaultList,
    private readonly fault: Fault,
  ) {
    this.stepper = new Stepper(model, [undefined, faults.onLine(fault)]);
    this.names = signalNamesOf(model.circuit);
  }

  tell(test: Sequence): Told {
    const { model, stepper, steps, stepNets, names } = this;
    const { netNode, outputs, wiring } = model.circuit;
    const untold = test.length - mostCyclesTold;
    if (untold > 0)
      this.add('skip', `The test begins with ${counted(untold, 'cycle')} that set the state up.`);
    for (const step of stepsOf(model, test, false)) {
      const kind = step.kind === 'cycle' ? 'probed' : step.kind;
      const cycle = test[step.cycle];
      const settled = stepper.step(kind, () => inputsOf(model, kind, cycle));
      if (step.cycle < untold) continue;
      if (kind === 'load') this.load(cycle);
      else if (kind === 'unload') {
        const seen = this.errorsAt(settled, names.scanCells, (flop) => model.scanned[flop] > 0);
        if (cycle.unloads && seen.length > 0)
          this.add('result', `Unload. The error shows at ${this.errorsText(seen)}.`);
      } else {
        this.apply(step.cycle, cycle, settled);
        const seen = this.errorsAt(settled, names.outputs, () => true);
        if (seen.length === 0) this.pulse(cycle);
        else {
          const net = wiring.net[outputs[seen[0].at].terminal];
          this.add('result', `The error shows at ${this.errorsText(seen)}.`, [], net);
        }
      }
      if (steps.at(-1)?.kind === 'result') break;
    }
    const pathNets = [...this.errorNets].sort((a, b) => netNode[a] - netNode[b]);
    return { steps, stepNets, pathNets };
  }

  private add(kind: Step['kind'], text: string, values: NetValue[] = [], net = noNet): void {
    const place = net === noNet ? {} : { net: this.model.circuit.wiring.netName(net) };
    this.steps.push({ kind, text, depth: 0, ...place, values });
    this.stepNets.push(net);
  }

  private load({ pattern, loads }: TestCycle): void {
    const { inputs, scanCells } = this.names;
    const bits = loads ? settings(scanCells, pattern.subarray(inputs.length)) : [];
    if (bits.length > 0) this.add('load', `Load ${listed(bits, mostListed)}.`);
  }

  private apply(number: number, { pattern, drives }: TestCycle, settled: Settled): void {
    const { faults, fault, shown } = this;
    const { wiring, netNode, pads, inputs, inputRoles } = this.model.circuit;
    const pairs = new Map<string, readonly number[]>();
    for (let net = 0; net < netNode.length; net++) {
      if (!wiring.signalOf(net)) continue;
      const pair = [settled.net(net, good), settled.net(net, faulty)];
      pairs.set(wiring.netName(net), pair);
      if (isError(pair)) this.errorNets.add(net);
    }
    const own = faults.netOf(fault);
    const site = [settled.net(own, good), stuckValueOf(fault)];
    pairs.set(branchName(faults, fault) ?? wiring.netName(own), site);
    const values = [...pairs]
      .map(([net, pair]) => ({ net, value: pairText(pair) }))
      .filter(({ net, value }) => value !== (shown.get(net) ?? ''));
    for (const { net, value } of values) shown.set(net, value);

    const levels = inputs.map((port, slot) =>
      inputRoles.get(port) === 'clock' ? X : pattern[slot],
    );
    const padNames = pads.map(({ port }) => port.name);
    const acts = [
      ['set', settings(this.names.inputs, levels)] as const,
      ['drive', settings(padNames, drives)] as const,
    ].flatMap(([verb, bits]) => (bits.length > 0 ? `${verb} ${listed(bits, mostListed)}` : []));
    const excites = isError(site) ? ` This excites ${faults.nameOf(fault)}.` : '';
    const text = `Cycle ${number}: ${acts.join(', and ') || 'any inputs will do'}.${excites}`;
    this.add('apply', text, values, own);
  }

  private pulse(cycle: TestCycle): void {
    const { circuit, wired } = this.model;
    const bits = pulsesOf(circuit, cycle);
    const ports = wired.pulsed.filter((_, at) => bits[at]).map(({ name }) => name);
    const held = wired.stores.flatMap(({ cell }, at) => {
      const pair = [good, faulty].map((chip) => this.stepper.stateAt(wired.firstStore + at, chip));
      return isError(pair) ? `${circuit.wiring.cellName(cell)} holds ${pairText(pair)}` : [];
    });
    const act = ports.length > 0 ? `Pulse ${listed(ports, mostListed)}.` : 'Pulse nothing.';
    this.add('pulse', held.length > 0 ? `${act} Now ${listed(held, mostListed)}.` : act);
  }

  private errorsAt(
    settled: Settled,
    names: readonly string[],
    isSeen: (at: number) => boolean,
  ): { at: number; text: string }[] {
    return names.flatMap((name, at) => {
      const pair = [settled.output(at, good), settled.output(at, faulty)];
      return isSeen(at) && isError(pair) ? { at, text: `${name} as ${pairText(pair)}` } : [];
    });
  }

  private errorsText(seen: readonly { text: string }[]): string {
    return listed(
      seen.map(({ text }) => text),
      mostListed,
    );
  }
}
