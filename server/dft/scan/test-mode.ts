import type { Bus, StorageCell } from '../../circuit/expansion';
import type { PlacedCell } from '../../circuit/hierarchy';
import type { Editor, Wire } from '../edit/editor';
import type { VerilogEditor } from '../edit/verilog-editor';
import { literalOf, type Logic, or, zero } from '../../netlist/logic';
import { writtenTerminal } from '../../circuit/scan/cell-pins';
import type { Clocking } from '../../circuit/scan/clocking';
import { levelsFor } from './pin-control';
import { newScanEnable } from '../../circuit/scan/shift-mode';
import { isTestModeName } from '../../circuit/scan/view';

/**
 * The standard fixes for scan DRC violations. Each keeps the design's function while its control
 * port, `test_mode` or the scan enable, is 0.
 */
export class DrcFixer {
  private readonly forcedPins = new Set<number>();
  /** The bits of one cell share its clock pin, which must get each fix only once. */
  private readonly bypassedClocks = new Set<number>();
  private readonly turnedClocks = new Set<number>();

  constructor(
    private readonly editor: Editor,
    private readonly clocking: Clocking,
  ) {}

  get testMode(): Wire {
    const known = [...this.editor.circuit.inputRoles.keys()].find(({ name }) =>
      isTestModeName(name),
    );
    return this.editor.input(known?.name ?? this.editor.freshName('test_mode'));
  }

  get scanEnable(): Wire {
    return this.editor.input(newScanEnable(this.editor.circuit));
  }

  /** Opens the flop's clock gates while `control` is 1, or else gives it a clock port in test mode. */
  fixClock(flop: StorageCell, control: () => Wire): void {
    const { editor } = this;
    const { trouble, gates, port } = this.clocking.of(flop);
    if (!trouble) return;
    for (const gate of gates) this.force(gate, gate.cell.type.storage?.next as Logic, 1, control());
    if (gates.length > 0) return;
    const clock = editor.input(port?.name ?? editor.freshName('test_clock'));
    const terminal = this.clockPin(flop);
    if (this.bypassedClocks.has(terminal)) return;
    this.bypassedClocks.add(terminal);
    const own = editor.pin(terminal);
    editor.setPin(
      terminal,
      editor.gate(flop.scope, 'mux', [this.testMode, own, clock], `${own.text}_test`),
    );
  }

  fixReset(flop: StorageCell): void {
    const { storage } = flop.cell.type;
    const isLoose = (node: number | undefined): boolean =>
      node !== undefined && this.clocking.mode.literals[node] !== 0;
    const loose = or(
      isLoose(flop.clear) ? (storage?.clear as Logic) : zero,
      isLoose(flop.preset) ? (storage?.preset as Logic) : zero,
    );
    if (loose !== zero) this.force(flop, loose, 0, this.testMode);
  }

  /** Makes a falling-edge flop take the rising edge in test mode. */
  fixEdge(flop: StorageCell): void {
    const terminal = this.clockPin(flop);
    if (this.turnedClocks.has(terminal)) return;
    this.turnedClocks.add(terminal);
    const own = this.editor.pin(terminal);
    this.editor.setPin(
      terminal,
      this.editor.gate(flop.scope, 'xor', [own, this.testMode], `${own.text}_test`),
    );
  }

  openLatch(latch: StorageCell): void {
    this.force(latch, latch.cell.type.storage?.clock ?? zero, 1, this.testMode);
  }

  /** Enables only the first driver of the bus during a shift. */
  fixContention({ drivers }: Bus): void {
    drivers.forEach((terminal, index) => {
      const placed = this.editor.circuit.wiring.hierarchy.cellAt(terminal);
      const enable = placed.cell.type.outputs.find(({ pin }) => pin === placed.pin)
        ?.enable as Logic;
      this.force(placed, enable, Number(index === 0), this.scanEnable);
    });
  }

  /** Makes every output of a black box 0 in test mode. */
  blockUnknowns({ scope, cell }: PlacedCell): void {
    const editor = this.editor as VerilogEditor;
    const { wiring, design } = editor.circuit;
    const changes = editor.in(scope);
    const pieces = new Map<number, number[]>();
    for (const { pin } of cell.type.outputs) {
      const terminal = scope.pinBase + cell.firstPin + pin;
      const { start } = wiring.terminalSpan(terminal);
      if (wiring.drives[terminal] && wiring.signalOf(wiring.net[terminal]))
        pieces.set(start, [terminal, ...(pieces.get(start) ?? [])]);
    }
    for (const terminals of pieces.values()) {
      const span = wiring.terminalSpan(terminals[0]);
      const bits = terminals.map((terminal) => {
        const { text } = editor.pin(terminal);
        const own = { scope, text: changes.newWire(`${text}_raw`) };
        changes.statements.push(
          `assign ${text} = ${editor.forced(own, this.testMode, 0, `${text}_known`).text};`,
        );
        return own.text;
      });
      const isInBraces = /[{,]\s*$/.test(
        design.sources.textOf({ start: cell.start, end: span.start }).slice(-40),
      );
      changes.replacements.push({
        ...span,
        text: bits.length > 1 && !isInBraces ? `{${bits.join(', ')}}` : bits.join(', '),
      });
    }
  }

  clockPin(flop: StorageCell): number {
    const { base } = literalOf(flop.cell.type.storage?.clock ?? zero);
    if (base.kind !== 'pin')
      throw this.editor.refusal(flop, 'This flop has no one pin for its clock.');
    return writtenTerminal(
      this.editor.circuit.wiring,
      flop.scope.pinBase + flop.cell.firstPin + base.pin,
    );
  }

  private force(placed: PlacedCell, logic: Logic, value: number, control: Wire): void {
    const { editor } = this;
    const { wiring, terminalLine, network } = editor.circuit;
    const first = placed.scope.pinBase + placed.cell.firstPin;
    const literalAt = (pin: number): number =>
      this.clocking.mode.literals[network.fanin[terminalLine[first + pin] - network.nodeCount]];
    const ways = levelsFor(logic, value);
    // Prefer a pin that is tied off, such as a clock gate's test enable, which exists for this use.
    const levels =
      ways.find(
        (way) => way.size === ways[0].size && [...way.keys()].every((pin) => literalAt(pin) < 2),
      ) ?? ways[0];
    if (!levels)
      throw editor.refusal(
        placed,
        `The pins of ${wiring.cellName(placed)} cannot put it in test mode.`,
      );
    for (const [pin, level] of levels) {
      const written = writtenTerminal(wiring, first + pin);
      if (this.forcedPins.has(written) || literalAt(pin) === level) continue;
      this.forcedPins.add(written);
      const own = editor.pin(first + pin);
      const isTiedLow = own.text === "1'b0" && level === 1;
      editor.setPin(
        first + pin,
        isTiedLow ? control : editor.forced(own, control, level, `${own.text}_test`),
      );
    }
  }
}
