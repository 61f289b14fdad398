import { InputError } from '../../base/errors';
import { membersOf } from '../../base/groups';
import type { Circuit } from '../../circuit/circuit';
import { pinsAreEditable } from '../../circuit/editable';
import type { StorageCell } from '../../circuit/expansion';
import { writtenTerminal } from '../../circuit/scan/cell-pins';
import type { Clocking } from '../../circuit/scan/clocking';
import { contendedBuses } from '../../circuit/scan/contention';
import { type FunctionalLink, FunctionalLinks } from '../../circuit/scan/functional-links';
import type { ScanStyle } from '../../circuit/scan/plan';
import { loadsInverse, stateOutputsOf } from '../../circuit/scan/polarity';
import { isIdle, tieOf } from '../../circuit/scan/unstitched';
import type { CellType } from '../../netlist/cell-type';
import { noNet } from '../../netlist/design';
import { literalOf, state } from '../../netlist/logic';
import { scanPinsOf } from '../../netlist/scan-pins';
import type { Editor, Wire } from '../edit/editor';
import { VerilogEditor } from '../edit/verilog-editor';
import { scanTwinOf, steeringOf } from './pin-control';
import type { DrcFixer } from './test-mode';
import { replaceFlop } from './two-phase-cells';

export interface ChainToBuild {
  readonly scanIn: string;
  readonly scanOut: string;
  readonly cells: readonly StorageCell[];
}

/**
 * Scan insertion: replaces flops with scan cells and stitches the chains, in the design's own text.
 */
export class Insertion {
  /** How many flops became each scan cell. */
  readonly swapped = new Map<string, number>();
  reusedLinks = 0;
  /** How many flops of `always` blocks got an `if` branch in place of a scan multiplexer. */
  branches = 0;
  private readonly circuit: Circuit;
  private readonly twins = new Map<CellType, CellType | undefined>();
  private readonly stored = new Map<StorageCell, Wire>();
  /**
   * The cells that reused functional links pass through, and those in which a link forces a pin.
   * Each cell is known by its first pin.
   */
  private readonly passed = new Set<number>();
  private readonly disturbed = new Set<number>();
  /** The pins that a shift holds at a level. The bits of one cell may share them. */
  private readonly fixed = new Set<number>();

  constructor(
    private readonly editor: Editor,
    private readonly clocking: Clocking,
    private readonly fixer: DrcFixer,
    private readonly style: ScanStyle,
  ) {
    this.circuit = editor.circuit;
  }

  build(chains: readonly ChainToBuild[], reusesLogic: boolean): void {
    const { circuit, fixer, style } = this;
    if (style !== 'two-port') void fixer.scanEnable;
    const inputs = chains.map(({ scanIn }) => this.scanInput(scanIn));
    const scanned = new Set(chains.flatMap(({ cells }) => cells));
    for (const flop of circuit.flops) {
      if (scanned.has(flop) || style !== 'mux')
        fixer.fixClock(flop, () => (style === 'mux' ? fixer.scanEnable : fixer.testMode));
      fixer.fixReset(flop);
    }
    for (const bus of contendedBuses(this.clocking.mode)) fixer.fixContention(bus);
    const links = reusesLogic
      ? new FunctionalLinks(circuit, this.clocking.mode, pinsAreEditable(circuit))
      : undefined;
    const reused = new Set(
      chains.flatMap(({ cells }) =>
        cells.filter((cell, position) => {
          const link = links?.into(cell).find(({ from }) => from === cells[position - 1]);
          return link && !this.clocking.needsLockUp(link.from, cell) && this.reuse(link);
        }),
      ),
    );
    chains.forEach(({ cells, scanOut }, chain) => {
      cells.forEach((cell, position) => {
        if (!reused.has(cell) && !this.isLinkedInside(cell, cells[position - 1]))
          this.load(cell, position === 0 ? inputs[chain] : this.linkTo(cell, cells[position - 1]));
      });
      this.scanOutput(scanOut, cells[cells.length - 1]);
    });
    const placeOf = ({ scope, cell }: StorageCell): string => `${scope.path} ${cell.start}`;
    const touched = new Set([...scanned].map(placeOf));
    for (const flop of circuit.flops)
      if (!scanned.has(flop)) this.hold(flop, touched.has(placeOf(flop)));
    this.reusedLinks = reused.size;
  }

  /** In a scan cell of several bits, a bit may have no scan input but the bit before it. */
  private isLinkedInside(flop: StorageCell, before: StorageCell | undefined): boolean {
    const { wiring } = this.circuit;
    const { scope, cell } = flop;
    const scan = scanPinsOf(cell.type);
    if (!scan || !cell.type.pins[scan.data].isInner) return false;
    const [driver] = membersOf(
      wiring.drivers,
      wiring.net[scope.pinBase + cell.firstPin + scan.data],
    );
    const source = wiring.hierarchy.cellAt(driver);
    if (source.cell === before?.cell && scope === before.scope) return true;
    throw this.editor.refusal(
      flop,
      `Inside ${cell.name}, ${wiring.cellName(flop)} takes its scan bit from ${wiring.cellName(source)}, so it must follow that on a chain. Use another number of chains or another order, or a plan that keeps them together.`,
    );
  }

  private scanInput(name: string): Wire {
    const [port, role] = [...this.circuit.inputRoles].find(([known]) => known.name === name) ?? [];
    if (port && (role !== 'data' || this.clocking.mode.levels.has(port)))
      throw new InputError(
        `${name} cannot be a scan-in: a shift needs it ${role === 'clock' ? 'as a clock' : 'at one level'}.`,
      );
    return this.editor.input(name);
  }

  private scanOutput(name: string, last: StorageCell): void {
    const { wiring, outputs } = this.circuit;
    const port = outputs.find((known) => known.name === name);
    if (!port) return this.editor.output(name, this.outputOf(last).wire);
    const [driver, other] = membersOf(wiring.drivers, wiring.net[port.terminal]);
    const placed =
      driver === undefined || wiring.portAt(driver) ? undefined : wiring.hierarchy.cellAt(driver);
    if (placed?.cell === last.cell && placed.scope === last.scope) return;
    if (!placed || other !== undefined || placed.cell.type.storage || this.style === 'two-port')
      throw new InputError(
        `${name} cannot be a scan-out: it must be the output of the last cell${this.style === 'two-port' ? '' : ', or of one gate'}.`,
      );
    this.editor.interpose(driver, 'mux', (own) => [
      this.fixer.scanEnable,
      own,
      this.outputOf(last).wire,
    ]);
  }

  /**
   * The output that shows the flop's state. A non-inverted one is preferred, then one that is in
   * use.
   */
  private outputOf(flop: StorageCell): { wire: Wire; isInverted: boolean } {
    const { scope, cell } = flop;
    const isUsed = (pin: number): boolean => scope.module.pinNet[cell.firstPin + pin] !== noNet;
    const showing = stateOutputsOf(cell.type);
    const best =
      showing.find(({ isInverted }) => !isInverted) ??
      showing.find(({ pin }) => isUsed(pin)) ??
      showing[0];
    if (!best)
      throw this.editor.refusal(
        flop,
        'No output of this flop shows its state, so it cannot be on a chain.',
      );
    const terminal = scope.pinBase + cell.firstPin + best.pin;
    if (this.style === 'mux')
      return { wire: this.editor.pin(terminal), isInverted: best.isInverted };
    const isOwn = cell.type.origin !== 'expression' && isUsed(best.pin) && !best.isInverted;
    const label = cell.name || this.editor.pin(terminal).text;
    if (!this.stored.has(flop))
      this.stored.set(
        flop,
        isOwn
          ? this.editor.pin(terminal)
          : { scope, text: (this.editor as VerilogEditor).in(scope).newWire(`${label}_state`) },
      );
    return { wire: this.stored.get(flop) as Wire, isInverted: false };
  }

  private linkTo(cell: StorageCell, from: StorageCell): Wire {
    const { editor, clocking } = this;
    const { wire } = this.outputOf(from);
    if (this.style === 'mux' && !clocking.of(from).isFalling && clocking.of(cell).isFalling) {
      const [first, second] = [from, cell].map((flop) => this.circuit.wiring.cellName(flop));
      throw new InputError(
        `${second} is on the falling edge and follows ${first} on the rising one, so a bit would pass both in one cycle. Put falling edges first.`,
      );
    }
    if (this.style !== 'mux' || !clocking.needsLockUp(from, cell)) return wire;
    // The lock-up latch is open between the launching edges, which delays the bit by half a cycle.
    const level = Number(literalOf(from.cell.type.storage?.clock ?? state).inverted);
    return (editor as VerilogEditor).latch(
      from.scope,
      wire,
      editor.pin(this.fixer.clockPin(from)),
      level,
      `${this.labelOf(from)}_lock_up`,
    );
  }

  /**
   * Makes a functional path a link of the chain. False if it conflicts with a link made earlier.
   */
  private reuse({ forced, level, through }: FunctionalLink): boolean {
    const { editor, passed, disturbed } = this;
    const changed = forced.map(
      (terminal) => terminal - this.circuit.wiring.hierarchy.cellAt(terminal).pin,
    );
    if (changed.some((cell) => passed.has(cell)) || through.some((cell) => disturbed.has(cell)))
      return false;
    for (const cell of through) passed.add(cell);
    for (const cell of changed) disturbed.add(cell);
    for (const terminal of forced) {
      const own = editor.pin(terminal);
      editor.setPin(
        terminal,
        editor.forced(own, this.fixer.scanEnable, level, `${own.text}_shift`),
      );
    }
    return true;
  }

  private labelOf(flop: StorageCell): string {
    return this.circuit.wiring.cellName(flop).slice(flop.scope.path.length);
  }

  /** Keeps an unscanned flop as it is during a shift. `sharesText` if its statement also makes a scanned one. */
  private hold(flop: StorageCell, sharesText: boolean): void {
    const { editor, style, fixer } = this;
    const isInBlock = flop.cell.type.origin === 'expression';
    const { port, trouble, isFalling } = this.clocking.of(flop);
    if (style !== 'mux') {
      // System clocks are off during a shift, so the flop holds. It is replaced only because its
      // `always` block is being removed.
      if (sharesText && isInBlock)
        replaceFlop(editor as VerilogEditor, flop, style, this.outputOf(flop).wire);
    } else if (port && !trouble && !(sharesText && (isInBlock || flop.cell.type.part))) {
      // One clock gate serves many flops. It holds the clock's off level, so that raising the scan
      // enable makes no edge.
      const terminal = fixer.clockPin(flop);
      if (this.fixed.has(terminal)) return;
      this.fixed.add(terminal);
      const own = editor.pin(terminal);
      const resting = isFalling !== literalOf(flop.cell.type.storage?.clock ?? state).inverted;
      editor.setPin(
        terminal,
        editor.forced(own, fixer.scanEnable, Number(resting), `${own.text}_held`),
      );
    } else if (isInBlock) {
      (editor as VerilogEditor).changeOf(flop).override = [
        editor.reach(fixer.scanEnable, flop.scope).text,
        undefined,
      ];
    } else {
      const { wire, isInverted } = this.outputOf(flop);
      this.steer(
        flop,
        isInverted ? editor.gate(flop.scope, 'not', [wire], `${wire.text}_n`) : wire,
        true,
      );
    }
  }

  private load(flop: StorageCell, data: Wire): void {
    const { editor, style, fixer } = this;
    if (editor instanceof VerilogEditor && style !== 'mux') {
      const [master, slave] = ['a', 'b'].map((phase) =>
        editor.input(editor.freshName(`scan_clock_${phase}`)),
      );
      const enable = style === 'lssd' ? fixer.scanEnable : undefined;
      replaceFlop(editor, flop, style, this.outputOf(flop).wire, { data, master, slave, enable });
      return this.countSwap(editor.changeOf(flop).type as string);
    }
    if (!(editor instanceof VerilogEditor)) return this.steer(flop, data);
    const [enable, bit] = [fixer.scanEnable, data].map((wire) => editor.reach(wire, flop.scope));
    const { type } = flop.cell;
    if (type.origin === 'expression') {
      editor.changeOf(flop).override = [enable.text, bit.text];
      return void this.branches++;
    }
    if (!this.twins.has(type))
      this.twins.set(
        type,
        type.origin === 'library' ? scanTwinOf(type, editor.choice.cells) : undefined,
      );
    const twin = this.twins.get(type);
    const pins = twin && scanPinsOf(twin);
    if (!twin || !pins || !editor.in(flop.scope).standsAlone(flop.cell))
      return this.steer(flop, data);
    const change = Object.assign(editor.changeOf(flop), { type: twin.name });
    const select = pins.level
      ? enable
      : editor.gate(flop.scope, 'not', [enable], `${enable.text}_n`);
    const input =
      pins.inverts === loadsInverse(type)
        ? bit
        : editor.gate(flop.scope, 'not', [bit], `${bit.text}_n`);
    change.added.push(
      [twin.pins[pins.data].name, input.text],
      [twin.pins[pins.enable].name, select.text],
    );
    this.countSwap(twin.name);
  }

  private countSwap(name: string): void {
    this.swapped.set(name, (this.swapped.get(name) ?? 0) + 1);
  }

  /** Puts logic before the flop's own pins, so that it takes `data` while scan is enabled. A cell that inverts takes the inverse, unless `isExact`. */
  private steer(flop: StorageCell, data: Wire, isExact = false): void {
    const { editor } = this;
    const { scope, cell } = flop;
    const enable = this.fixer.scanEnable;
    const ties = [...cell.type.pins.keys()].flatMap((pin) => {
      const tie =
        cell.type.pins[pin].direction === 'input' ? tieOf(this.circuit, flop, pin) : undefined;
      return typeof tie === 'number' ? [[pin, tie] as const] : [];
    });
    const steering = steeringOf(cell.type, new Map(ties));
    if (!steering)
      throw editor.refusal(
        flop,
        'No values on its pins load this flop, so it cannot be scanned. Exclude it, or use another style.',
      );
    const first = scope.pinBase + cell.firstPin;
    const label = this.labelOf(flop);
    const scan = scanPinsOf(cell.type);
    const ownEnable = scan && editor.pin(first + scan.enable).text;
    // A scan cell that awaits stitching needs only wires.
    const isFree = isIdle(this.circuit, flop) || ownEnable === editor.reach(enable, scope).text;
    for (const [pin, level] of steering.fixed) {
      const terminal = writtenTerminal(this.circuit.wiring, first + pin);
      const own = editor.pin(terminal);
      if (this.fixed.has(terminal)) continue;
      this.fixed.add(terminal);
      const direct = (): Wire =>
        level ? enable : editor.gate(scope, 'not', [enable], `${enable.text}_n`);
      editor.setPin(
        terminal,
        isFree ? direct() : editor.forced(own, enable, level, `${own.text}_shift`),
      );
    }
    for (const [pin, inverts] of steering.carrying) {
      if (cell.type.pins[pin].isInner)
        throw editor.refusal(
          flop,
          `${label} has no pin of its own to load it through, as the bits of ${cell.name} share it. Scan all of them or none.`,
        );
      const bit =
        inverts !== (!isExact && loadsInverse(cell.type))
          ? editor.gate(scope, 'not', [data], `${label}_in_n`)
          : data;
      editor.setPin(
        first + pin,
        isFree || (scan && tieOf(this.circuit, flop, pin) === 'open')
          ? bit
          : editor.gate(scope, 'mux', [enable, editor.pin(first + pin), bit], `${label}_next`),
      );
    }
  }
}
