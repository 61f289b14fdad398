// The tester's cycle: what a load, a cycle and an unload do to a design, in three values.
import { X } from '../../netlist/logic';
import type { Circuit } from '../circuit';
import type { StorageCell } from '../expansion';
import { lineCountOf } from '../network';
import { Clocking } from '../scan/clocking';
import type { ScanView } from '../scan/view';
import type { PortBit } from '../wiring';
import { Events } from './events';
import { type Change, Changes, isSteady, steady, Values } from './moments';
import { type Races, racesOf } from './races';
import { always, never, not, type Signal, type Stage, StageBuilder, unknown } from './stage';
import { Wired } from './wired';

/**
 * A `launch` is a cycle whose probes are the circuit's nets just before its leading edge, and then
 * just before its trailing edge if that captures. In `at-speed`, a fault acts only on what the strobe
 * and the leading edge take, since a slow line is right in the end. The lines have a second set of
 * numbers there, after the first, for what the trailing edge takes.
 * A `shift` is a cycle in which held ports have the levels of a shift.
 * A `probed` cycle has the probes of a launch, and faults act in it.
 */
export type StageKind = 'load' | 'cycle' | 'launch' | 'at-speed' | 'shift' | 'probed' | 'unload';

const constant = (level: number | undefined): Signal =>
  level === 1 ? always : level === 0 ? never : unknown;

/**
 * The state of every stage is the level of each pin, and then of each flop and latch. A load has an
 * input for each flop, and an unload an output. A cycle has the circuit's inputs, a bit for each
 * pulsed port, and the enable and the level of the tester's driver on each pad.
 */
export class CycleModel {
  readonly circuit: Circuit;
  readonly wired: Wired;
  readonly firstPulse: number;
  readonly firstDrive: number;
  readonly inputCount: number;
  /** By flop: its place in the state. */
  readonly stateOfFlop: readonly number[];
  /** The ports that a shift needs at one level. */
  readonly shiftLevels: ReadonlyMap<PortBit, number>;
  private readonly races: Races;
  private readonly storeOf: Map<StorageCell, number>;
  private readonly stages = new Map<StageKind, Stage>();

  constructor(
    readonly view: ScanView,
    readonly scanned: Uint8Array,
  ) {
    const circuit = (this.circuit = view.circuit);
    const wired = (this.wired = new Wired(circuit));
    this.races = racesOf(wired);
    this.storeOf = new Map(circuit.storage.map((cell, at) => [cell, at]));
    this.firstPulse = circuit.inputs.length;
    this.firstDrive = this.firstPulse + wired.pulsed.length;
    this.inputCount = this.firstDrive + 2 * circuit.pads.length;
    this.stateOfFlop = circuit.flops.map(
      (flop) => wired.firstStore + (this.storeOf.get(flop) as number),
    );
    this.shiftLevels = scanned.includes(1)
      ? (view.tracing?.mode ?? new Clocking(circuit, undefined).mode).levels
      : new Map();
  }

  /** Some flop captures at the trailing edge of a pulse. */
  get capturesOnTrailingEdge(): boolean {
    const clocking = new Clocking(this.circuit, this.view.tracing);
    return this.circuit.storage.some((cell) => cell.kind === 'flop' && clocking.of(cell).isFalling);
  }

  stage(kind: StageKind): Stage {
    if (!this.stages.has(kind))
      this.stages.set(
        kind,
        kind === 'load' ? this.load() : kind === 'unload' ? this.unload() : this.cycle(kind),
      );
    return this.stages.get(kind) as Stage;
  }

  private start(inputCount: number, isFaulty = true): { gates: StageBuilder; events: Events } {
    const { wired, races } = this;
    const gates = new StageBuilder(inputCount, wired.sourceCount);
    return {
      gates,
      events: new Events({ wired, gates, firstLine: isFaulty ? 0 : undefined }, races),
    };
  }

  /** A clock is at rest between stages, and a port that never moves needs no state. */
  private fixedLevel(port: PortBit): Signal | undefined {
    const role = this.circuit.inputRoles.get(port);
    const held = this.heldLevel(port);
    if (role === 'clock') return never;
    return role === 'held' && (this.shiftLevels.get(port) ?? held) === held
      ? constant(held)
      : undefined;
  }

  private heldLevel({ terminal }: PortBit): number {
    return this.wired.constants[this.circuit.terminalLine[terminal]];
  }

  private startOf(gates: StageBuilder, events: Events): Values {
    const { ports, firstStore, unwrittenClock } = this.wired;
    const pins = gates.state.slice(0, firstStore);
    ports.forEach((port, at) => (pins[at] = this.fixedLevel(port) ?? pins[at]));
    pins[unwrittenClock] = never;
    return events.valuesOf(pins, gates.state.slice(firstStore));
  }

  /** A scan-in may have either level. Without a shift, nothing is known of the inputs before a test. */
  private shiftPins(): Signal[] {
    const { wired, view, scanned } = this;
    const scanIns = new Set(view.tracing?.chains.map(({ scanIn }) => scanIn));
    const idle = scanned.includes(1) ? 0 : X;
    const levelOf = (port: PortBit): Signal =>
      this.fixedLevel(port) ??
      constant(this.shiftLevels.get(port) ?? (scanIns.has(port) ? X : idle));
    const pads = this.circuit.pads.flatMap(() => [constant(idle), constant(idle)]);
    return [...wired.ports.map(levelOf), ...pads, never];
  }

  private retimerOf(flop: StorageCell): { store: number; inverts: number } | undefined {
    const after = this.view.tracing?.retiming?.get(flop);
    return (
      after && { store: this.storeOf.get(after.flop) as number, inverts: Number(after.inverts) }
    );
  }

  /** An unscanned flop keeps its state through a shift. A latch or a stray flop may not. */
  private load(): Stage {
    const { circuit, wired, scanned, stateOfFlop } = this;
    const { gates, events } = this.start(circuit.flops.length);
    const loaded = wired.stores.map(() => unknown);
    circuit.flops.forEach((flop, at) => {
      const place = stateOfFlop[at];
      loaded[place - wired.firstStore] = scanned[at] ? gates.inputs[at] : gates.state[place];
    });
    circuit.flops.forEach((flop, at) => {
      const retimer = scanned[at] ? this.retimerOf(flop) : undefined;
      if (retimer) loaded[retimer.store] = gates.inputs[at] ^ retimer.inverts;
    });
    return gates.finish([], events.atRest(this.shiftPins(), loaded).sources, always);
  }

  /** The change to the levels of a shift can move a clock or a reset like any other. */
  private unload(): Stage {
    const { circuit, wired, stateOfFlop } = this;
    const { gates, events } = this.start(0);
    const { sources } = events.forced(this.startOf(gates, events), this.shiftPins());
    const bits = circuit.flops.map((flop, at) => {
      const retimer = this.retimerOf(flop);
      return retimer
        ? sources[wired.firstStore + retimer.store] ^ retimer.inverts
        : sources[stateOfFlop[at]];
    });
    return gates.finish(bits, sources, always);
  }

  private cycle(kind: StageKind): Stage {
    const { circuit, wired } = this;
    const { gates, events } = this.start(this.inputCount, kind !== 'at-speed' && kind !== 'launch');
    const slots = new Map(circuit.inputs.map((port, slot) => [port, slot]));
    const levelOf = (port: PortBit): Signal =>
      this.fixedLevel(port) ??
      gates.inputs[slots.get(port) ?? -1] ??
      constant(kind === 'shift' ? this.shiftLevels.get(port) : this.heldLevel(port));
    const rest = [...wired.ports.map(levelOf), ...gates.inputs.slice(this.firstDrive), never];
    const pulses = rest.map(() => never);
    wired.pulsed.forEach((port, at) => {
      pulses[wired.sourceOfPulse(port)] = gates.inputs[this.firstPulse + at];
    });
    if (circuit.setup.idealClock) {
      const clocks = wired.pulsed.filter(({ isClock }) => isClock);
      const any = gates.any(clocks.map((port) => pulses[wired.sourceOfPulse(port)]));
      pulses[wired.unwrittenClock] = clocks.length > 0 ? any : always;
    }
    const leading = rest.map((level, at): Change => ({
      rises: gates.and(pulses[at], not(level)),
      falls: gates.and(pulses[at], level),
    }));
    const trailing = leading.map(({ rises, falls }) => ({ rises: falls, falls: rises }));

    const start = this.startOf(gates, events);
    const forced = events.forced(start, rest);
    const { strobed, before } =
      kind === 'at-speed'
        ? this.withLateLines(gates, events, start, forced, leading)
        : { strobed: forced, before: forced };
    const active = rest.map((level, at) => gates.xor(level, pulses[at]));
    const pulsed = events.edge(before, active, leading, strobed);
    const late = { wired, gates, firstLine: lineCountOf(circuit.network) };
    const sampled = kind === 'at-speed' ? new Values(late, pulsed.sources) : pulsed;
    const ended = events.edge(pulsed, rest, trailing, sampled);

    const driven = new Map(
      circuit.pads.map(({ port }, at) => [port, rest[wired.firstPad + 2 * at]]),
    );
    const outputs = circuit.outputs.map((port, at) =>
      gates.blurred(strobed.at(circuit.network.observed[at]), driven.get(port) ?? never),
    );
    const checks = [forced, pulsed, ended].flatMap((now) =>
      wired.checks.map((node) => now.at(node)),
    );
    const hasProbes = kind === 'launch' || kind === 'probed';
    const probes = (
      !hasProbes ? [] : this.capturesOnTrailingEdge ? [forced, pulsed] : [forced]
    ).flatMap((now) => Array.from(circuit.netNode, (_, net) => now.at(wired.nodeOfNet(net))));
    return gates.finish(outputs, ended.sources, gates.all([...new Set(checks)]), probes);
  }

  /**
   * The values that a cycle at speed strobes and captures. A late line shows through an open latch,
   * and a late reset leaves its flop's output as it was. Only a latch that the edge closes keeps that.
   */
  private withLateLines(
    gates: StageBuilder,
    events: Events,
    start: Values,
    forced: Values,
    leading: readonly Change[],
  ): { strobed: Values; before: Values } {
    const { wired } = this;
    const [pins, states, old] = [
      events.pinsOf(forced),
      events.statesOf(forced),
      events.statesOf(start),
    ];
    const faulty = { wired, gates, firstLine: 0 };
    const late = new Values(faulty, forced.sources);
    const shown = wired.stores.map(({ isLatch, data, clock, clear, preset }, at) => {
      const isOpen = gates.all([forced.at(clock), not(forced.at(clear)), not(forced.at(preset))]);
      if (isLatch) return gates.choose(isOpen, late.at(data), states[at]);
      const isLate = gates.any(
        [clear, preset].map((pin) => gates.and(forced.at(pin), not(late.at(pin)))),
      );
      return gates.choose(isLate, old[at], states[at]);
    });
    const edge = new Changes({ wired, gates }, forced, (source) => leading[source] ?? steady);
    const kept = wired.stores.map(({ isLatch, clock }, at) =>
      isLatch && !isSteady(edge.at(clock)) ? shown[at] : states[at],
    );
    return { strobed: new Values(faulty, pins.concat(shown)), before: events.valuesOf(pins, kept) };
  }
}
