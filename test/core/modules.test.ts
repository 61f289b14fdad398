// The examples are those of Murray, "Hierarchical Testing Using Precomputed Tests for Modules".
import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadTools } from '../../server/service/runtime/assets';
import { fates } from '../../server/atpg/modules/mapping';
import { Chip } from '../../server/atpg/modules/region';
import { Channel, indexOf, transparencyOf } from '../../server/atpg/modules/transparency';
import { netNamed, simulatorOf, soundAnalysis, testsFor } from '../support/analyse';
import { count } from '../support/circuits';
import { scratch, stuckat } from '../support/command-line';
import { improved } from '../support/improving';
import { openInServer } from '../support/language-client';
import { adder, behind, bits, mux, reused } from '../support/modules';
import { allPatterns, circuits, faultsOf, gateValue, respond, verilogOf } from '../support/oracle';

async function portOf(text, name, width) {
  const analysis = await soundAnalysis(text);
  const { network, netNode } = analysis.circuit;
  const nodes = Int32Array.from(
    count(width, (at) => netNode[netNamed(analysis, `${name}[${width - 1 - at}]`)]),
  );
  const chip = new Chip(network);
  const { createSolver } = await loadTools();
  return {
    channel: new Channel(chip, nodes),
    measure: transparencyOf(chip, nodes, createSolver, () => false),
  };
}

test('an adder that drops its low bit is transparent in two steps, and two in series in four', async () => {
  const halver = `module halver (input [2:0] x, input c, output [2:0] z);
    wire [3:0] s;  adder add (x, {2'b0, c}, s);  assign z = s[3:1];  endmodule${adder(3)}`;
  const { channel, measure } = await portOf(halver, 'x', 3);
  const partitions = [0, 1].map((c) => channel.partitionUnder(Uint8Array.of(c)));
  expect(partitions.map((blocks) => blocks.join(''))).toEqual(['00112233', '01122334']);
  expect(indexOf(partitions[0])).toBeCloseTo(6 / 7);
  expect(measure).toEqual({ index: expect.closeTo(25 / 28), steps: 2, isEstimate: false });

  const series = `module series (input [2:0] x, input c, d, output [2:0] z);
    wire [2:0] y;  halver first (x, c, y), second (y, d, z);  endmodule ${halver}`;
  const simulate = await simulatorOf(series);
  const row = (x) => count(4, (c) => parseInt(simulate(bits(x, 3) + bits(c, 2)), 2)).join('');
  expect(count(8, row).join(' ')).toBe('0000 0001 0101 0111 1111 1112 1212 1222');
  expect((await portOf(series, 'x', 3)).measure.steps).toBe(4);
});

test('a decoder of two values has the index 13/28, and a wide port gets an estimate', async () => {
  const decoder = `module decoder (input [2:0] x, output zero, four);
    assign zero = ~|x, four = x[2] & ~x[1] & ~x[0];  endmodule`;
  expect((await portOf(decoder, 'x', 3)).measure).toEqual({
    index: expect.closeTo(13 / 28),
    alike: ['001', '010'],
    isEstimate: false,
  });
  const { measure } = await portOf(behind('assign y = ~m[19:1];', 19, 20), 'm', 20);
  expect(measure.isEstimate).toBe(true);
  expect(measure.alike[0].slice(0, 19)).toBe(measure.alike[1].slice(0, 19));
});

const muxPackage = (width = 4) => {
  const [zeros, ones] = ['0', '1'].map((bit) => bit.repeat(width));
  return {
    module: 'mux',
    inputs: ['sel', { name: 'in0', width }, { name: 'in1', width }],
    outputs: [{ name: 'out', width }],
    vectors: [
      [0, ones, zeros],
      [1, zeros, ones],
      [1, ones, zeros],
      [0, zeros, ones],
    ].map((parts) => ({ in: parts.join(' ') })),
  };
};
const valuesOf = (errors) => errors.map(({ out }) => parseInt(out, 2)).sort((a, b) => a - b);

test("a multiplexer's four vectors have their response sets, and detect all its faults", async () => {
  const { files, testSet, mappedCount } = await reused(behind('assign y = m;', 4), {
    packages: [muxPackage()],
  });
  const [high, low] = [
    [0, 7, 11, 13, 14],
    [1, 2, 4, 8, 15],
  ];
  expect(files[0].vectors.map(({ errors }) => valuesOf(errors))).toEqual([high, high, low, low]);
  expect([mappedCount, testSet.tests.length]).toEqual([4, 4]);
  expect(testSet.faults.detected).toBe(testSet.faults.total);
  const wide = await reused(behind('assign y = m;', 8, 8), { packages: [muxPackage(8)] });
  expect(new Set(wide.files[0].vectors.flatMap(({ errors }) => valuesOf(errors))).size).toBe(18);
});

const blockedIn = ({ files, mappings }) =>
  files[0].vectors.map(({ errors }, vector) =>
    valuesOf(errors.filter((_, at) => fates[mappings[0].errors[vector][at]] === 'blocked')),
  );

test.each([
  ['assign y = m[1:0];', 2, [7, 11], [4, 8]],
  ['assign y = m[3:2];', 2, [13, 14], [1, 2]],
  ['assign y = {m[1:0], m[3:2]};', 4, [], []],
  ['assign y = {&m, ~|m};', 2, [], []],
  ['assign y = ^m;', 1, [0], [15]],
])('behind %s just these errors are blocked', async (tail, outputs, high, low) => {
  const made = await reused(behind(tail, outputs), { packages: [muxPackage()] });
  expect(blockedIn(made)).toEqual([high, high, low, low]);
  expect(made.instances[0].errors.visible).toBe(20 - 4 * high.length);
});

const filter = (header, source = '') => `
module filter (${header}, output [7:0] out);
  wire [8:0] t1, s, t3;
  ${source}
  adder add1 (in1, in2, t1), add2 (in3, t1[8:1], s), add3 (s[8:1], in4, t3);
  assign out = s[0] ? t3[7:0] : s[8:1];
endmodule${adder(8)}`;

test("the filter's last adder cannot be seen with 255 on its input, and loses its carry", async () => {
  const vectors = [0, 170, 85, 255].map((a) => ({ in: `${bits(a, 8)} ${bits(85, 8)}` }));
  const ports = (...names) => names.map((name) => ({ name, width: name === 's' ? 9 : 8 }));
  const given = { module: 'adder', inputs: ports('a', 'b'), outputs: ports('s'), vectors };
  const made = await reused(filter('input [7:0] in1, in2, in3, in4'), { packages: [given] });
  expect(made.instances[2].verdicts).toEqual(['delivered', 'delivered', 'delivered', 'blocked']);
  made.files[0].vectors.slice(0, 3).forEach(({ out, errors }, vector) => {
    const blocked = errors.filter((_, at) => made.mappings[2].errors[vector][at] !== 0);
    expect(valuesOf(blocked)).toEqual([parseInt(out, 2) ^ 256]);
  });
  const seen = made.testSet.tests.flatMap(({ cycles: [{ in: applied }] }) => {
    const [in1, in2, in3, in4] = applied.match(/.{8}/g).map((byte) => parseInt(byte, 2));
    const s = in3 + ((in1 + in2) >> 1);
    return s % 2 === 1 && in4 === 85 ? s >> 1 : [];
  });
  expect(seen).toEqual(expect.arrayContaining([0, 170, 85]));
});

test("a black box's 5 and 6 collide while in4 is 1, and a setting is found that parts them", async () => {
  const given = {
    module: 'box',
    inputs: ['go'],
    outputs: [{ name: 'q', width: 8 }],
    vectors: [0, 5].map((good, go) => ({
      in: String(go),
      out: bits(good, 8),
      errors: [bits(good + 1, 8)],
    })),
  };
  const around = (header, tie) =>
    filter(header, `wire [7:0] in1 = 0, in2 = 0, in3${tie};  box source (.go(go), .q(in3));`);
  const options = { packages: [given], modules: ['box'], topsUp: false };
  const tied = await reused(around('input go', ', in4 = 1'), options);
  expect(tied.instances[0].verdicts).toEqual(['delivered', 'blocked']);
  expect(tied.instances[0].losses[0].message).toContain(
    'the good q = 00000101 and the wrong q = 00000110 look alike',
  );
  const free = await reused(around('input go, input [7:0] in4', ''), options);
  expect(free.instances[0].errors).toMatchObject({ total: 2, visible: 2 });
  const outOf = (q, in4) => (q % 2 ? ((q >> 1) + in4) & 255 : q >> 1);
  expect(free.testSet.tests).not.toEqual([]);
  for (const { cycles } of free.testSet.tests) {
    const [good, in4] = [5 * cycles[0].in[0], parseInt(cycles[0].in.slice(1), 2)];
    const differs = (q) =>
      [...bits(outOf(q, in4), 8)].some((bit, at) => cycles[0].out[at] === String(1 - bit));
    expect([differs(good), differs(good + 1)]).toEqual([false, true]);
  }
});

/** Two instances of a random module among random gates. Each part reads any of the nets before it. */
const hierarchies = fc
  .record({
    inner: circuits({ unknowns: true, mostGates: 8 }),
    picks: fc.array(fc.nat(1000), { minLength: 60, maxLength: 60 }),
    hasUnknowns: fc.boolean(),
  })
  .map(({ inner: drawn, picks, hasUnknowns }) => {
    const known = (net) => (net[0] === 'q' || (net === 'x' && !hasUnknowns) ? 'i0' : net);
    const gates = drawn.gates.map((gate) => ({ ...gate, from: gate.from.map(known) }));
    const inner = { ...drawn, flops: [], gates };
    const pick = (list) => list[picks.push(picks.shift()) && picks[0] % list.length];
    const inputs = count(5, (at) => `p${at}`);
    const nets = [...inputs];
    const parts = count(10, (at) => {
      const isInstance = at === 2 || at === 5;
      const from = count(isInstance ? inner.inputs.length : 2, () => pick(nets));
      const to = isInstance ? inner.outputs.map((name) => `u${at}_${name}`) : [`n${at}`];
      nets.push(...to);
      return { type: isInstance ? 'random' : pick(['AND', 'NOR', 'XOR']), from, to };
    });
    const outputs = [...new Set(['n9', ...count(4, () => pick(nets.slice(7)))])];
    return { inner, inputs, parts, outputs };
  });

const chipText = ({ inputs, outputs, parts }, module) =>
  `module chip (input ${inputs}, output ${outputs});\n${parts
    .map(({ type, from, to }, at) =>
      type === 'random'
        ? `random u${at} (${[...from, ...to]});`
        : `${type.toLowerCase()} (${[...to, ...from]});`,
    )
    .join('\n')}\nendmodule\n${module}`;

/** What the instance `under` gets, and the chip's outputs while it gives `answer`. */
function chipRun({ inner, inputs, parts, outputs }, pattern, under, answer, isBox) {
  const value = (bit) => (bit === 'X' ? bit : Number(bit));
  const values = Object.fromEntries(inputs.map((net, at) => [net, value(pattern[at])]));
  for (const part of parts) {
    const given = part.from.map((net) => values[net]);
    let result = 'XXXX';
    if (part.type !== 'random') result = String(gateValue(part.type, given));
    else if (part === under) result = answer;
    else if (!isBox) result = respond(inner, given.join(''));
    part.to.forEach((net, at) => (values[net] = value(result[at] ?? 'X')));
  }
  return [under.from, outputs].map((nets) => nets.map((net) => values[net]).join(''));
}

const differ = (first, second) =>
  [...first].some((bit, at) => bit !== 'X' && second[at] !== 'X' && bit !== second[at]);
const bare = (text) => text.replaceAll(' ', '');

test('on random hierarchies every verdict is that of enumeration, with gates and as a black box', async () => {
  const seen = new Set();
  const check = async (chip) => {
    const { inner } = chip;
    const open = await reused(chipText(chip, verilogOf(inner)), { topsUp: false });
    const [file] = open.files;
    for (const { in: stimulus, out, errors } of file.vectors) {
      const wrong = faultsOf(inner).map((fault) => respond(inner, bare(stimulus), fault));
      expect(bare(out)).toBe(respond(inner, bare(stimulus)));
      expect(new Set(errors.map((error) => bare(error.out)))).toEqual(
        new Set(wrong.filter((response) => differ(response, bare(out)))),
      );
    }
    for (const { faults } of open.instances) expect(faults?.confirmed).toBe(faults?.claimed);
    const stub = `module random (input ${inner.inputs}, output ${inner.outputs}); endmodule`;
    const closed = await reused(chipText(chip, stub), { packages: [file], topsUp: false });
    for (const made of [open, closed])
      [chip.parts[2], chip.parts[5]].forEach((under, instance) =>
        file.vectors.forEach(({ in: stimulus, out, errors }, vector) => {
          const run = (pattern, answer) =>
            chipRun(chip, pattern, under, bare(answer), made === closed);
          const wanted = new RegExp(bare(stimulus).replaceAll('X', '.'));
          const delivers = (pattern) => wanted.test(run(pattern, out)[0]);
          const delivering = allPatterns({ inputs: chip.inputs, flops: [] }).filter(delivers);
          const expected = errors.map((error) => {
            if (delivering.length === 0) return 'undeliverable';
            const shows = (pattern) => differ(run(pattern, out)[1], run(pattern, error.out)[1]);
            if (!delivering.some(shows)) return 'blocked';
            const isCaught = made.testSet.tests.some(
              ({ cycles: [cycle] }) =>
                delivers(cycle.in) &&
                !differ(cycle.out, run(cycle.in, out)[1]) &&
                differ(cycle.out, run(cycle.in, error.out)[1]),
            );
            return isCaught ? 'delivered' : 'missing from the tests';
          });
          const { errors: found, vectors, setting } = made.mappings[instance];
          expect(Array.from(found[vector], (fate) => fates[fate])).toEqual(expected);
          expect(fates[vectors[vector]]).toBe(
            expected.includes('delivered') ? 'delivered' : expected[0],
          );
          for (const fate of expected) seen.add(`${fate} ${!!setting}`);
        }),
      );
  };
  await fc.assert(fc.asyncProperty(hierarchies, check), {
    seed: 10,
    numRuns: 20,
  });
  expect(seen.size).toBeGreaterThan(4);
});

test('instances share their vectors, and a module may hold flops and pass a port through', async () => {
  const text = `module chip (input clk, s, t, input [3:0] a, b, c, d, e, output [3:0] y, z, output w);
      wire [3:0] first, second;
      stage u (clk, s, t ? a : e, ~b, first, w), v (clk, s, c, d, second, );
      assign y = first & {4{t}}, z = second;
    endmodule
    module stage (input clk, s, input [3:0] a, b, output reg [3:0] q, output same);
      wire [3:0] m;  mux inner (s, a, b, m);  assign same = s;
      always @(posedge clk) q <= m;
    endmodule${mux(4)}`;
  const made = await reused(text);
  expect(made.files).toMatchObject([{ module: 'stage', scanCells: { length: 4 } }]);
  expect(made.mappedCount).toBe(made.files[0].vectors.length);
  expect(made.instances.map(({ setting }) => setting)).toEqual([{ t: 1 }, {}]);
  for (const { faults } of made.instances) expect(faults.confirmed).toBe(faults.total);
  expect(made.testSet.faults).toEqual((await testsFor(text)).testSet.faults);
});

test('instances behind an exclusive or share their vectors too', async () => {
  const text = `module chip (input s, t, input [3:0] a, b, c, d, output [3:0] y);
      wire [3:0] m, n;  mux u (s, a, b, m), v (t, c, d, n);  assign y = m ^ n;
    endmodule${mux(4)}`;
  const { mappedCount, instances } = await reused(text, { packages: [muxPackage()] });
  expect(mappedCount).toBe(4);
  expect(instances).toHaveLength(2);
  for (const { faults } of instances) expect(faults.confirmed).toBe(faults.total);
});

test('a tied input is named as the reason why a vector cannot be applied', async () => {
  const text = behind('assign y = m;', 4).replace('.sel(s)', ".sel(1'b1)");
  const [instance] = (await reused(text, { packages: [muxPackage()] })).instances;
  expect(instance.verdicts).toEqual(['undeliverable', 'delivered', 'delivered', 'undeliverable']);
  expect(instance.losses[0].message).toMatch(/^2 of 4 vectors .* Here sel is always 1.$/);
});

test('flops behind a clock gate or on a second clock get their pulse', async () => {
  const gated = `module chip (input clk, on, d, unread, output q);
      cell_pair u (clk & on, d, , q);  endmodule
    module cell_pair (input clk, d, unread, output reg q);
      reg p;  wire n = p ^ d;  always @(posedge clk) begin p <= d; q <= n; end  endmodule`;
  for (const text of [gated, fs.readFileSync('test/fixtures/hierarchy.v', 'utf8')]) {
    const { instances } = await reused(text, { topsUp: false });
    expect(instances).not.toEqual([]);
    for (const { faults } of instances) {
      expect(faults.claimed).toBeGreaterThan(0);
      expect(faults.confirmed).toBe(faults.claimed);
    }
  }
});

test('an error that changes the inputs of its own instance is not claimed', async () => {
  const text = `module chip (input a, output y);  wire t, u;
      pair p (a, t, u, y);  not (u, t);  endmodule
    module pair (input a, output t, input u, output y);  not (t, a);  not (y, u);  endmodule`;
  const vectors = [{ in: '11', out: '00', errors: ['10', '01'] }];
  const given = { module: 'pair', inputs: ['a', 'u'], outputs: ['t', 'y'], vectors };
  const { instances } = await reused(text, { packages: [given] });
  expect(instances[0].errors).toMatchObject({ total: 2, visible: 1 });
});

test.each([
  ['assign y = m[1:0];', 2, 4, 2],
  ['assign y = m[0];', 1, 12, 12],
  ['assign y = ^m;', 1, 4, 4],
  ['assign y = s;', 1, 4, 4],
])('a pass-through multiplexer lets every error out of %s', async (tail, outputs, width, steps) => {
  const text = behind(tail, outputs, width);
  const fixed = await improved(text, 'transparency');
  expect(fixed.summary).toContain(`in ${steps} steps`);
  const packages = [muxPackage(width)];
  const [after] = (await reused(fixed.text, { packages, measuresPorts: true })).instances;
  expect(after.errors.visible).toBe(after.errors.total);
  expect(after.transparency.out.steps).toBe(steps);
  if (width > 4) return;
  const [old, now] = await Promise.all([
    simulatorOf(text),
    simulatorOf(fixed.text, { hold: fixed.testPins }),
  ]);
  for (const pattern of count(512, (value) => bits(value, 9)))
    expect(now(pattern).slice(0, outputs)).toBe(old(pattern));
  expect((await improved(fixed.text, 'transparency')).summary).toMatch(/^No error/);
});

test.each([
  [{ format: 2 }, /given.json:2:12: "format" must be 1/],
  [{ module: 'max' }, /:3:12: chip has no instance of max. It uses mux/],
  [{ outputs: [{ name: 'out', width: 5 }] }, /:18:13: out of mux is 4 bits wide, but this says 5/],
  [{ outputs: ['y'] }, /:16:3: mux has no output 'y'. It has out/],
  [{ inputs: ['sel'] }, /:4:12: "inputs" lacks in0 and in1/],
  [{ vectors: [{ in: '0 1111' }] }, /:23:10: This has 5 bits, but the ports have 9/],
  [{ vectors: [{ in: '0 1111 0000', out: '0000' }] }, /:24:11: mux answers 1111/],
  [{ vectors: [{ in: '0 1111 0000', errors: ['111X'] }] }, /:25:5: .* in no known bit/],
  [{ vectors: [{ in: '0 1111 0000', eror: [] }] }, /There is no field 'eror'/],
  [{ faults: ['p sa2'] }, /mux has no fault 'p sa2'/],
])('a package with %j is refused at its place', async (change, message) => {
  const packages = [{ ...muxPackage(), ...change }];
  await expect(reused(behind('assign y = m;', 4), { packages })).rejects.toThrow(message);
});

const example = fs.readFileSync('examples/filter.v', 'utf8');

test('two instances share one kept package, which an edit to the module makes stale', async () => {
  const edited = example.replace('or merge', 'xor merge');
  const at = scratch({ 'chip.v': example, 'edited.v': edited });
  const { stdout } = stuckat('modules', at('chip.v'), '--packages', at('kept'));
  expect(stdout).toMatch(/^mux4: \d vectors, generated, for 2 instances/);
  expect(stdout).toMatch(/chip.v:15:3: narrow: .* look alike: out\[[23]\] reaches no output/);
  const packages = [fs.readFileSync(at('kept/mux4.package.json'), 'utf8')];
  const around = example.replace('not (', '/* A comment. */ not (').replace('1:0];', '3:2];');
  expect((await reused(around, { packages })).instances).toHaveLength(2);
  await expect(reused(edited, { packages })).rejects.toThrow(':4:18: This package is stale');
  expect(stuckat('modules', at('edited.v'), '--packages', at('kept')).stderr).toContain('anew');
  expect(fs.readdirSync(at('kept'))).toEqual(['mux4.package.json']);
});

test('lenses and port hovers appear on request, and go with the next edit', async () => {
  const marked = example.replace('.out(other)', '.o‸ut(other)');
  const editor = await openInServer(marked);
  const titles = async () => (await editor.ask('codeLens')).map(({ command }) => command.title);
  const plain = ['Generate Tests', 'Reuse Module Tests'];
  expect(await titles()).toEqual(plain);
  const { losses } = await editor.panel('testModules');
  expect(losses).toMatchObject([{ kind: 'blocked', range: { start: { line: 14 } } }]);
  expect((await titles())[2]).toMatch(
    /^(\d)\/\1 vectors delivered, (\d+)\/\2 errors visible, with enable=1$/,
  );
  expect((await editor.ask('hover')).contents.value).toContain(
    '- `narrow` index 0.800; 0000 and 0100 always look alike\n- `wide` transparent',
  );
  expect((await editor.panel('overview')).run.testCoverage).toBe('100%');
  expect(JSON.parse(await editor.panel('exportPackage', { index: 0 })).module).toBe('mux4');
  await editor.edit(marked.replace('or merge', 'xor merge'));
  expect(await titles()).toEqual(plain);
  expect((await editor.panel('testModules')).summary).toMatch(/^2 instances/);
});
