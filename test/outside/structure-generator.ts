// Random structural Verilog that uses what IEEE 1364 allows a netlist to hold.

/** The first input bit is the leftmost. */
export const topInputs = 'input a, b, input signed [1:0] s, input [0:1] u';
export const inputCount = 6;

const wiredTypes = ['wand', 'wor', 'triand', 'trior'];

/** `below(n)` gives a number under n. */
export class StructureGenerator {
  modules = [];
  count = 0;
  /** Whether some value may be x, where our model may know less than a simulator. */
  mayBeUnknown = false;

  constructor(name, below) {
    this.name = name;
    this.below = below;
    this.hasUnknowns = below(4) === 0;
  }

  pick = (...choices) => choices[this.below(choices.length)];
  some = (least, most, make) =>
    Array.from({ length: least + this.below(most - least + 1) }, (_, index) => make(index));
  fresh = (prefix) => `${prefix}${this.count++}`;

  /** The text, and the width of the top's output `y`. */
  design() {
    const body = new Body(this, [
      { name: 'a' },
      { name: 'b' },
      { name: 's', range: [1, 0] },
      { name: 'u', range: [0, 1] },
    ]);
    const seen = this.some(3, 5, () => body.statement(2)).flat();
    const width = seen.reduce((sum, net) => sum + widthOf(net), 0);
    const text = `module ${this.name} (${topInputs}, output [${width - 1}:0] y);
${body.lines.join('\n')}
assign y = {${seen.map(({ name }) => name).join(', ')}};
endmodule`;
    return { text: [...this.modules, text, ''].join('\n'), width };
  }
}

const widthOf = ({ range }) => (range ? Math.abs(range[0] - range[1]) + 1 : 1);
const rangeText = ({ range }) => (range ? `[${range.join(':')}]` : '');

class Body {
  lines = [];
  parameters = [];

  constructor(generator, nets) {
    this.generator = generator;
    this.nets = [...nets];
    ({ pick: this.pick, some: this.some, below: this.below, fresh: this.fresh } = generator);
  }

  either = (...makers) => this.pick(...makers)();

  /** True at times, and only in a design that is allowed unknown values. */
  risks() {
    const risks = this.generator.hasUnknowns && this.below(3) === 0;
    this.generator.mayBeUnknown ||= risks;
    return risks;
  }

  shape(width = 1 + this.below(5), prefix = 'n') {
    const low = this.below(5) - 2;
    const range = this.pick([low + width - 1, low], [low, low + width - 1], [width - 1, 0]);
    return {
      name: this.fresh(prefix),
      range: width > 1 || this.below(4) === 0 ? range : undefined,
    };
  }

  declare(net, type = this.pick('wire', 'tri'), value = '') {
    this.lines.push(`${type} ${this.pick('', 'signed')} ${rangeText(net)} ${net.name}${value};`);
    return net;
  }

  sized(width = 1 + this.below(6)) {
    const sign = this.pick('', 's');
    if (this.risks())
      return `${width}'${sign}b${this.some(1, width, () => this.pick(...'01xz')).join('')}`;
    const [base, radix] = this.pick(['b', 2], ['o', 8], ['d', 10], ['h', 16]);
    return `${width}'${sign}${base}${this.below(2 ** width).toString(radix)}`;
  }

  /** With `isSized`, it may stand in a concatenation. */
  constant(depth, isSized = false) {
    const inner = () => this.constant(depth - 1, isSized);
    const free = () => this.constant(depth - 1);
    if (depth <= 0)
      return this.either(
        () => this.sized(),
        () =>
          isSized ? this.sized() : this.pick(`${this.below(40)}`, `'h${this.below(99)}`, '"a"'),
        () =>
          this.parameters.length > 0 && !isSized ? this.pick(...this.parameters) : this.sized(),
      );
    return this.either(
      () => this.constant(0, isSized),
      () => `(${inner()} ${this.pick(...'+ - * & | ^ ~^'.split(' '))} ${inner()})`,
      () => `(${inner()} ${this.pick('/', '%')} ${this.pick("3'sd3", "3'd5", "3'sd6")})`,
      () => `(${inner()} ${this.pick('<<', '>>', '>>>', '<<<', '**')} 2'd${this.below(4)})`,
      () => `(${free()} ${this.pick(...'< <= > >= == != === !== && ||'.split(' '))} ${free()})`,
      () => `(${this.pick(...'- ~ +'.split(' '))}${inner()})`,
      () => `(${this.pick(...'! & | ^ ~& ~| ~^'.split(' '))}${this.constant(depth - 1, true)})`,
      () => `(${free()} ? ${inner()} : ${inner()})`,
      () => `{${this.constant(depth - 1, true)}, {${1 + this.below(2)}{${this.sized()}}}}`,
      () => `${this.pick('$signed', '$unsigned')}(${this.constant(depth - 1, true)})`,
      () => (isSized ? this.sized() : `$clog2(${this.below(70)})`),
    );
  }

  bit() {
    const { name, range } = this.pick(...this.nets);
    return range ? `${name}[${Math.min(...range) + this.below(widthOf({ range }))}]` : name;
  }

  bits = (width) => `{${this.some(width, width, () => this.bit()).join(', ')}}`;

  select() {
    const { name, range } = this.pick(...this.nets);
    if (!range || this.below(2)) return name;
    const width = 1 + this.below(widthOf({ range }));
    const past = Number(this.risks());
    const low = Math.min(...range) + this.below(widthOf({ range }) - width + 1) + past;
    const high = low + width - 1;
    const span = range[0] >= range[1] ? `${high}:${low}` : `${low}:${high}`;
    // Icarus Verilog 11 misplaces an indexed select that reaches past the end.
    if (past) return `${name}[${span}]`;
    return `${name}[${this.pick(span, `${low}+:${width}`, `${high}-:${width}`)}]`;
  }

  expression(depth, isSized = false) {
    const inner = () => this.expression(depth - 1, isSized);
    const own = () => this.expression(depth - 1, true);
    if (depth <= 0) return this.below(3) ? this.select() : this.constant(1, isSized);
    return this.either(
      () => this.expression(0, isSized),
      () => `(${inner()} ${this.pick('&', '|', '^', '~^')} ${inner()})`,
      () => `(${inner()} ${this.pick('==', '!=', '&&', '||')} ${inner()})`,
      () => `(${inner()} ${this.pick('<<', '>>', '>>>')} ${this.below(4)})`,
      () => `(${this.sized(8)} ${this.pick('<<', '>>', '>>>')} ${this.bits(1 + this.below(3))})`,
      () => `(~${inner()})`,
      () => `(${this.pick(...'! & | ^ ~& ~| ~^'.split(' '))}${own()})`,
      () => `(${own()} ? ${inner()} : ${inner()})`,
      () => `{${own()}, ${own()}}`,
      () => `{${1 + this.below(3)}{${own()}}}`,
      () => `${this.pick('$signed', '$unsigned')}(${own()})`,
    );
  }

  parameter(keyword) {
    const name = this.fresh('P');
    const range = `[${this.below(7)}:0]`;
    const type = this.pick('', '', 'signed', 'integer', range, `signed ${range}`);
    this.lines.push(`${keyword} ${type} ${name} = ${this.constant(2)};`);
    this.parameters.push(name);
    return name;
  }

  /** Adds a piece of structure, and returns the nets that it drives. */
  statement(depth) {
    const flat = [
      this.assignment,
      this.assignment,
      this.gates,
      this.sharedNet,
      this.sharedNet,
      this.array,
    ];
    const nested =
      depth > 0 ? [this.instance, this.instance, this.instanceArray, this.generated] : [];
    const nets = this.pick(...flat, ...nested).call(this, depth);
    this.nets.push(...nets);
    return nets;
  }

  assignment() {
    if (this.below(2)) this.parameter('localparam');
    const value = this.below(4) ? this.expression(3) : this.constant(3);
    return this.either(
      () => [this.declare(this.shape(), 'wire', ` = ${value}`)],
      () => {
        const [high, low] = [this.declare(this.shape()), this.declare(this.shape())];
        const macro = this.fresh(`${this.generator.name}_macro`);
        this.lines.push(`\`define ${macro}(to, from) assign to = from;`);
        this.lines.push(`\`${macro}({${high.name}, ${low.name}}, ${value})`);
        return [high, low];
      },
    );
  }

  gates() {
    const [first, second, third] = [1, 1, 3].map((width) => this.declare(this.shape(width)));
    this.lines.push(
      `${this.pick('buf', 'not')} (${first.name}, ${second.name}, ${this.bit()});`,
      `${this.pick('and', 'nor', 'xnor')} ${this.fresh('g')} [2:0] (${third.name}, ${this.bits(3)}, ${this.bit()});`,
    );
    return [first, second, third];
  }

  array() {
    const [words, read] = [this.shape(3), this.declare(this.shape())];
    this.declare(words, 'wire', ' [2:1]');
    this.lines.push(
      `assign ${words.name}[1] = ${this.expression(1)}, ${words.name}[2] = ${this.expression(1)};`,
      `assign ${read.name} = ${words.name}[1] ^ ${words.name}[2]${this.pick('', `[${words.range[0]}]`)};`,
    );
    return [read];
  }

  /** One driver of a net, written here, behind a `tran`, behind a copy, or in a module below. */
  driver(net, { strength = '', enable, isWired }, depth) {
    const data = this.bit();
    const gate = (to, from, when) =>
      when
        ? this.pick(
            `bufif1 ${strength} (${to}, ${from}, ${when});`,
            `notif0 ${strength} (${to}, ${from}, !${when});`,
            `assign ${strength} ${to} = ${when} ? ${from} : 1'bz;`,
            `assign ${strength} {${this.declare(this.shape(1)).name}, ${to}} = ${when} ? {2{${from}}} : {2{1'bz}};`,
          )
        : this.pick(
            `not ${strength} (${to}, ${from});`,
            `assign ${strength} ${to} = ${from};`,
            `assign ${strength} ${to} = ~${from};`,
          );
    const route = this.below(depth > 0 ? 6 : 4);
    if (route === 2 && !isWired) {
      const near = this.declare(this.shape(1)).name;
      this.lines.push(
        gate(near, data, enable),
        `tran (${this.pick(`${near}, ${net}`, `${net}, ${near}`)});`,
      );
    } else if (route === 3 && !strength) {
      const near = this.declare(this.shape(1));
      this.lines.push(gate(near.name, data, enable), `assign ${net} = ${near.name};`);
      // A second reader would see a value that flowed backwards.
      if (this.below(2)) this.lines.push(`wire ${this.fresh('n')} = ~${near.name};`);
    } else if (route >= 4) {
      const name = this.fresh(`${this.generator.name}_driver`);
      const outer = this.lines;
      this.lines = [];
      const text = gate('o', 'd', enable && 'e');
      this.generator.modules.push(
        `module ${name} (input d, e, ${isWired ? 'output' : this.pick('output', 'inout')} o, output back);\n${this.lines.join('\n')}\n${text}\n${route === 4 ? 'not (back, o);' : 'assign back = d;'}\nendmodule`,
      );
      this.lines = outer;
      const back = this.declare(this.shape(1));
      this.lines.push(
        `${name} ${this.fresh('i')} (${data}, ${enable ?? "1'b0"}, ${net}, ${back.name});`,
      );
      return [back];
    } else {
      this.lines.push(gate(net, data, enable));
    }
    return [];
  }

  sharedNet(depth) {
    const net = { name: this.fresh('n') };
    const [select, other] = [this.bit(), this.bit()];
    const exclusive = [`(${select} & ${other})`, `(${select} & ~${other})`];
    const level = this.below(2);
    const openDrain = level ? '(strong0, highz1)' : '(highz0, strong1)';
    const weak = this.pick('(weak0, weak1)', '(pull1, pull0)');
    const { type, pull, drivers } = this.either(
      () => ({
        type: this.pick(...wiredTypes),
        drivers: [{}, ...this.some(1, 2, () => ({ enable: this.pick(undefined, this.bit()) }))].map(
          (driver) => ({ ...driver, isWired: true }),
        ),
      }),
      () => ({ pull: true, drivers: this.some(0, 2, (index) => ({ enable: exclusive[index] })) }),
      () => ({
        pull: true,
        drivers: this.some(1, 3, () => ({
          strength: openDrain,
          enable: this.pick(undefined, this.bit()),
        })),
      }),
      () => ({ pull: true, drivers: [{}] }),
      () => ({
        drivers: [
          { strength: weak },
          ...this.some(0, 2, (index) => ({ enable: exclusive[index] })),
        ],
      }),
      () => ({ drivers: [{ strength: weak }, { strength: this.pick('', openDrain) }] }),
      () => ({ drivers: [{ strength: '(strong0, weak1)' }, { strength: '(strong0, pull1)' }] }),
      () => ({ type: `supply${level}`, drivers: this.some(0, 1, () => ({})) }),
      () => ({ drivers: [{ enable: select }, { enable: `(~${select})` }] }),
    );
    const place = pull ? this.below(depth > 0 ? 3 : 2) : -1;
    this.declare(net, type ?? (place === 0 ? `tri${level}` : 'wire'));
    const pulling =
      drivers.length > 0 && this.risks()
        ? ''
        : `${level ? 'pullup' : 'pulldown'} (${place === 1 ? net.name : 'p'});`;
    if (place === 1) this.lines.push(pulling);
    if (place === 2) {
      const name = this.fresh(`${this.generator.name}_pull`);
      this.generator.modules.push(
        `module ${name} (p); inout p; wire tied = 1'b0; ${this.pick(pulling, `tri${level} p;`)} endmodule`,
      );
      this.lines.push(`${name} ${this.fresh('i')} (${net.name});`);
    }
    return [net, ...drivers.flatMap((driver) => this.driver(net.name, driver, depth))];
  }

  /** A module with parameters and port expressions. */
  module(depth) {
    const name = this.fresh(`${this.generator.name}_part`);
    const inputs = this.some(2, 3, () => this.shape(undefined, 'i'));
    const body = new Body(this.generator, inputs);
    const parameters = this.some(1, 2, () => body.parameter('parameter'));
    const inner = body.statement(depth - 1);
    const outputs = this.some(1, 2, () => this.shape(undefined, 'o'));
    const portsOf = (nets, direction) => {
      const [first, second] = nets;
      const plain = (net) => ({ direction, width: widthOf(net), name: net.name, text: net.name });
      const alias = (text, width, label = this.fresh('p')) => ({
        direction,
        width,
        name: label,
        text: `.${label}(${text})`,
      });
      if (!second || this.below(2))
        return nets.map((net) => this.pick(plain(net), alias(net.name, widthOf(net))));
      const joined = alias(`{${first.name}, ${second.name}}`, widthOf(first) + widthOf(second));
      return [joined, ...nets.slice(2).map(plain)];
    };
    const ports = [...portsOf(inputs, 'input'), ...portsOf(outputs, 'output')];
    const declared = (direction) => (net) =>
      `${direction} ${this.pick('', 'signed')} ${rangeText(net)} ${net.name};`;
    const lines = [
      ...inputs.map(declared('input')),
      ...outputs.map(declared('output')),
      ...body.lines,
      ...outputs.map(
        ({ name: to }) => `assign ${to} = ${body.expression(2)} ^ ${this.pick(...parameters)};`,
      ),
    ];
    const gap = this.below(4) === 0 ? [''] : [];
    this.generator.modules.push(
      `module ${name} (${[...gap, ...ports.map(({ text }) => text)].join(', ')});\n${lines.join('\n')}\nendmodule`,
    );
    return { name, parameters, ports, gap, inner };
  }

  instance(depth) {
    const { name, parameters, ports, gap, inner } = this.module(depth);
    const label = this.fresh('i');
    const driven = [];
    // Icarus Verilog 11 takes a select or a concatenation for signed when it pads a port.
    const values = ports.map(({ direction, width, text }) => {
      if (direction === 'input')
        return this.pick(this.bits(width), this.pick(...this.nets).name, this.constant(0));
      driven.push(
        this.declare(this.shape(text.includes('{') || this.below(2) ? width : undefined)),
      );
      return driven.at(-1).name;
    });
    const setting = this.pick(
      '',
      `#(${this.constant(1)})`,
      `#(.${parameters.at(-1)}(${this.constant(1)}))`,
    );
    const list = this.pick(
      [...gap, ...values],
      values.map((value, at) => `.${ports[at].name}(${value})`).reverse(),
    );
    this.lines.push(`${name} ${setting} ${label} (${list.join(', ')});`);
    if (this.below(2))
      this.lines.push(`defparam ${label}.${this.pick(...parameters)} = ${this.constant(1)};`);
    if (this.below(3) === 0)
      driven.push(this.declare(this.shape(), 'wire', ` = ${label}.${inner[0].name}`));
    return driven;
  }

  instanceArray(depth) {
    const { name, parameters, ports } = this.module(depth);
    const label = this.fresh('i');
    const driven = [];
    const list = ports.map(({ direction, width, name: port, text }) => {
      // Icarus Verilog 11 leaves a concatenated port open where the elements share its value.
      const copies = text.includes('{') ? 2 : this.pick(1, 2);
      if (direction === 'input') return `.${port}(${this.bits(width * copies)})`;
      driven.push(this.declare(this.shape(2 * width)));
      return `.${port}(${driven.at(-1).name})`;
    });
    this.lines.push(
      `${name} ${label} ${this.pick('[1:0]', '[0:1]')} (${list.join(', ')});`,
      `defparam ${label}[${this.below(2)}].${parameters[0]} = ${this.constant(1)};`,
    );
    return driven;
  }

  generated() {
    const [variable, block, net] = [this.fresh('k'), this.fresh('block'), this.fresh('n')];
    const assigned = () => `assign ${net}[${variable}] = own ^ ${this.expression(1)};`;
    const choice = this.pick(
      `if (${variable} == 1) ${assigned()} else if (${variable}) begin ${assigned()} end else ${assigned()}`,
      `case (${variable}) 0, 2: begin : even ${assigned()} end default: ${assigned()} endcase`,
    );
    const loop = `for (${variable} = 0; ${variable} < 3; ${variable} = ${variable} + 1) begin : ${block}
  localparam [2:0] MASK = 3'b101 >> ${variable};
  wire own = ${this.bit()} ^ MASK[0];
  ${choice}
end`;
    this.lines.push(
      `wire [3:0] ${net}; genvar ${variable};`,
      this.pick(loop, `generate ${loop} endgenerate`),
      `assign ${net}[3] = ${block}[${this.below(3)}].own;`,
    );
    return [{ name: net, range: [3, 0] }];
  }
}
