// Small random chips of sky130 cells, with the clocks, resets and storage that real chips have.
import { randomWords } from '../../server/base/random';
import { cellModule } from '../support/cells';

/** The chip's netlist leaves this macro undefined. The simulator gets it. */
export const macroModel = `module memory (input CLK, input WE, input DIN, output DOUT);
  reg stored = 0;
  always @(posedge CLK) stored <= WE ? DIN : stored;
  assign #1 DOUT = stored;
endmodule
`;

/** The output pin, and then the input pins. */
const gateTypes = {
  inv_1: 'Y A',
  buf_1: 'X A',
  nand2_1: 'Y A B',
  nor2_1: 'Y A B',
  and2_1: 'X A B',
  or2_1: 'X A B',
  xor2_1: 'X A B',
  xnor2_1: 'Y A B',
  mux2_1: 'X A0 A1 S',
  a21oi_1: 'Y A1 A2 B1',
  o21ai_1: 'Y A1 A2 B1',
  nand3_1: 'Y A B C',
};

class Chip {
  ports = { input: [], output: [], inout: [] };
  cells = [];
  /** The nets that logic may read. A gate reads only earlier ones, so gates form no loop. */
  signals = [];
  /** The flops and latches that have all pins but their data, which is wired last. */
  awaitingData = [];
  flops = [];
  madeClocks = [];
  /** The share of flops that have a clock or a reset from logic. */
  oddness;

  constructor(seed) {
    this.word = randomWords(seed);
    this.oddness = this.pick([0.15, 0.4, 0.7]);
    this.clocks = this.times(1, 3, (at) => this.port('input', `clk${at}`));
    this.data = this.times(2, 4, (at) => this.port('input', `in${at}`));
    this.signals.push(...this.data);
    if (this.chance(0.15)) this.signals.push(this.cell('conb_1', this.pick(['HI', 'LO']), {}));
    this.times(3, 7, () => this.addFlop());
    if (this.chance(0.15)) this.signals.push(this.gate('buf_1', this.pick(this.ports.input)));
    const extras = [this.addLatch, this.addLatch, this.addBus, this.addPad, this.addMacro];
    for (const add of extras) {
      this.times(1, 2, () => this.addGate());
      if (this.chance(0.35)) add.call(this);
    }
    for (const { pins } of this.awaitingData) pins.D = this.unread();
    this.times(1, 3, (at) =>
      this.cell('buf_1', 'X', { A: this.unread() }, this.port('output', `out${at}`)),
    );
  }

  below = (count) => (this.word() >>> 0) % count;
  chance = (share) => this.below(100) < 100 * share;
  pick = (choices) => choices[this.below(choices.length)];
  times = (least, most, make) =>
    Array.from({ length: least + this.below(most - least + 1) }, (_, at) => make(at));
  any = () => this.pick(this.signals);
  control = () => this.pick(this.flops.length > 0 && this.chance(0.6) ? this.flops : this.data);

  /** Most logic should lead somewhere, or its faults would all be unused. */
  unread() {
    const reads = (net) => this.cells.some(({ pins }) => Object.values(pins).includes(net));
    const unread = this.signals.filter((net) => !reads(net));
    return unread.length > 0 && this.chance(0.85) ? unread.at(-1) : this.any();
  }

  port(direction, name) {
    if (!this.ports[direction].includes(name)) this.ports[direction].push(name);
    return name;
  }

  cell(type, output, pins, net = `n${this.cells.length}`) {
    this.cells.push({ type, name: `u${this.cells.length}`, pins, output, net });
    return net;
  }

  gate(type, ...nets) {
    const [output, ...inputs] = gateTypes[type].split(' ');
    return this.cell(type, output, Object.fromEntries(inputs.map((pin, at) => [pin, nets[at]])));
  }

  addGate() {
    const type = this.pick(Object.keys(gateTypes));
    this.signals.push(this.gate(type, this.unread(), this.any(), this.any()));
  }

  addStore(type, pins) {
    const net = this.cell(type, 'Q', pins);
    this.awaitingData.push(this.cells.at(-1));
    this.signals.push(net);
    return net;
  }

  clock() {
    if (!this.chance(this.oddness)) return this.pick(this.clocks);
    if (this.madeClocks.length > 0 && this.chance(0.3)) return this.pick(this.madeClocks);
    const from = this.pick(this.chance(0.25) ? [...this.clocks, ...this.madeClocks] : this.clocks);
    const made = this.pick([
      () => this.gate('buf_1', from),
      () => this.gate('inv_1', from),
      () => this.cell('dlclkp_1', 'GCLK', { CLK: from, GATE: this.control() }),
      () =>
        this.cell('sdlclkp_1', 'GCLK', {
          CLK: from,
          GATE: this.control(),
          SCE: this.cell('conb_1', 'LO', {}),
        }),
      () => this.gate('and2_1', from, this.control()),
      () => this.gate('or2_1', from, this.control()),
      () =>
        this.gate('and2_1', from, this.cell('dlxtn_1', 'Q', { GATE_N: from, D: this.control() })),
      () => this.divided(from),
      () => this.gate(this.pick(['nand2_1', 'nor2_1', 'xor2_1']), from, this.control()),
      () => this.gate('mux2_1', from, this.pick(this.clocks), this.control()),
      () => this.pick(this.flops.length > 0 ? this.flops : this.data),
    ])();
    this.madeClocks.push(made);
    return made;
  }

  divided(clock) {
    const pins = { CLK: clock, RESET_B: this.port('input', 'rst_n') };
    const net = this.cell('dfrtp_1', 'Q', pins);
    pins.D = this.gate('inv_1', net);
    return net;
  }

  /** Active low. */
  reset() {
    if (this.flops.length === 0 || !this.chance(this.oddness))
      return this.chance(0.75)
        ? this.port('input', 'rst_n')
        : this.gate('inv_1', this.port('input', 'rst'));
    const flop = this.pick(this.flops);
    return this.chance(0.5) ? flop : this.gate('and2_1', this.port('input', 'rst_n'), flop);
  }

  addFlop() {
    const clock = this.clock();
    const [type, pins] = this.pick([
      () => ['dfxtp_1', { CLK: clock }],
      () => ['dfxtp_1', { CLK: clock }],
      () => ['dfxtp_1', { CLK: clock }],
      () => ['edfxtp_1', { CLK: clock, DE: this.any() }],
      () => ['dfrtp_1', { CLK: clock, RESET_B: this.reset() }],
      () => ['dfstp_1', { CLK: clock, SET_B: this.reset() }],
      () => ['dfrtn_1', { CLK_N: clock, RESET_B: this.reset() }],
      () => ['dfbbp_1', { CLK: clock, RESET_B: this.reset(), SET_B: this.port('input', 'set_n') }],
    ])();
    this.flops.push(this.addStore(type, pins));
  }

  addLatch() {
    const gate = this.chance(0.6) ? this.clock() : this.control();
    this.addStore(
      ...this.pick([
        () => ['dlxtp_1', { GATE: gate }],
        () => ['dlxtn_1', { GATE_N: gate }],
        () => ['dlrtp_1', { GATE: gate, RESET_B: this.reset() }],
      ])(),
    );
    // An open latch in a loop of gates would oscillate, so a latch reads only earlier nets.
    const own = this.signals.pop();
    this.awaitingData.pop().pins.D = this.unread();
    this.signals.push(own);
  }

  drive(net, enable) {
    const data = this.unread();
    return this.chance(0.5)
      ? this.cell('ebufn_1', 'Z', { A: data, TE_B: enable }, net)
      : this.cell('einvn_1', 'Z', { A: data, TE_B: enable }, net);
  }

  addBus() {
    const enable = this.any();
    const bus = this.drive(undefined, enable);
    this.drive(bus, this.chance(0.5) ? this.gate('inv_1', enable) : this.any());
    this.signals.push(bus);
  }

  addPad() {
    const pad = this.port('inout', 'pad');
    if (this.chance(0.85)) this.drive(pad, this.any());
    this.signals.push(this.gate('buf_1', pad));
  }

  addMacro() {
    const pins = { CLK: this.pick(this.clocks), WE: this.any(), DIN: this.unread() };
    this.signals.push(this.cell('memory', 'DOUT', pins));
  }
}

export function randomChip(seed) {
  const { ports, cells } = new Chip(seed);
  const lines = cells.map(({ type, name, pins, output, net }) =>
    [type, name, ...Object.entries({ ...pins, [output]: net }).map((pin) => pin.join('='))].join(
      ' ',
    ),
  );
  const lists = Object.entries(ports).map(([direction, names]) => [direction, names.join(' ')]);
  return cellModule(Object.fromEntries(lists), lines.join('\n'));
}
