import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../server/base/errors';
import { evaluateNetwork } from '../../server/circuit/network';
import { bitText } from '../../server/circuit/patterns/signals';
import { errorsOf } from '../../server/dft/drc/diagnostics';
import { aigerAsText } from '../../server/netlist/exchange/aiger-binary';
import { openDesign } from '../../server/service/runtime/open-design';
import { simulatorOf } from '../support/analyse';
import { c17, count } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { openInServer } from '../support/language-client';
import { aiger, blif, isc, jsonOf, yosysJson } from '../support/other-formats';

const samples = { 't.blif': blif, 't.aag': aiger, 't.isc': isc, 't.json': yosysJson };
const open = (path, text = samples[path]) => openDesign([{ path, text }]);

/** The response to each value of the inputs and then the flops, the first being the highest bit. */
function responses({ circuit: { network } }) {
  const { length } = network.controls;
  return count(2 ** length, (row) => {
    const bits = Uint8Array.from(row.toString(2).padStart(length, '0'), Number);
    const values = evaluateNetwork(network, bits.subarray(0, length));
    return bitText(Uint8Array.from(network.observed, (node) => values[node]));
  });
}

const names = (ports) => ports.map(({ name }) => name);

test.each([
  ['t.blif', '.model t\n.inputs a b\n.outputs y\n.names a b y\n0- 1\n-0 1\n.end\n'],
  ['t.isc', '* one gate\n1 1gat inpt 1 0 >sa1\n2 2gat inpt 1 0\n3 3gat nand 0 2 >sa0\n 1 2\n'],
  ['t.aag', 'aag 3 2 0 1 1\n2\n4\n7\n6 2 4\n'],
  ['t.aig', 'aig 3 2 0 1 1\n7\n\x02\x02c\n\0\x01'],
])('%s is one NAND gate, by its name or by its look', (name, text) => {
  const at = scratch({ [name]: text, unnamed: text });
  for (const file of [name, 'unnamed']) {
    const { faults, tests } = stuckatJson('atpg', at(file));
    expect(faults).toMatchObject({ total: 6, detected: 6 });
    expect(tests.map(({ cycles: [cycle] }) => cycle.in + cycle.out).sort()).toEqual([
      '011',
      '101',
      '110',
    ]);
  }
});

test('BLIF has models, clocked latches, and an input that is an output too', async () => {
  const analysis = await open('t.blif');
  expect(errorsOf(analysis)).toEqual([]);
  expect(names(analysis.circuit.inputs)).toEqual(['en', 'load', 'd']);
  expect(names(analysis.circuit.outputs)).toEqual(['q', 'carry', 'en']);
  expect(responses(analysis)).toEqual(
    count(16, (row) => {
      const [en, load, d, q] = [3, 2, 1, 0].map((bit) => (row >> bit) & 1);
      return `${q}${q & en}${en}${load ? d : q ^ en}`;
    }),
  );
});

test('any table of BLIF has the function of its rows', async () => {
  const tables = fc
    .integer({ min: 0, max: 3 })
    .chain((width) =>
      fc.tuple(
        fc.constant(width),
        fc.array(fc.array(fc.constantFrom(...'01-'), { minLength: width, maxLength: width })),
        fc.constantFrom(0, 1),
      ),
    );
  const parity = [3, ['100', '010', '001', '111'].map((row) => [...row]), 0];
  await fc.assert(
    fc.asyncProperty(tables, async ([width, rows, level]) => {
      const inputs = count(width, (at) => `i${at}`).join(' ');
      const body = rows.map((row) => `${row.join('')} ${level}\n`).join('');
      const text = `.inputs ${inputs}\n.outputs y\n.names ${inputs} y\n${body}`;
      const matches = (value) => (row) =>
        row.every((mark, at) => mark === '-' || +mark === ((value >> (width - 1 - at)) & 1));
      expect(responses(await open('t.blif', text))).toEqual(
        count(2 ** width, (value) =>
          String(rows.length === 0 ? 0 : rows.some(matches(value)) ? level : 1 - level),
        ),
      );
    }),
    { seed: 1, numRuns: 600, examples: [[parity]] },
  );
});

test('AIGER keeps its symbols, inverted latches and constants', async () => {
  const analysis = await open('t.aag');
  expect(names(analysis.circuit.inputs)).toEqual(['toggle', 'spare_input']);
  expect(names(analysis.circuit.outputs)).toEqual(['state', 'next', 'o2']);
  expect(responses(analysis)).toEqual(
    count(8, (row) => `${row & 1}${(row >> 2) ^ (row & 1)}1${(row >> 2) ^ (row & 1)}`),
  );
});

test('c17 as .isc has the function and the faults of its .bench', async () => {
  const [analysis, simulate] = [await open('t.isc'), await simulatorOf(c17)];
  expect([analysis.faults.count, analysis.faults.classCount]).toEqual([34, 22]);
  expect(responses(analysis)).toEqual(
    count(32, (row) => simulate(row.toString(2).padStart(5, '0'))),
  );
});

test('JSON keeps ranges, constants, copies and the names that the user wrote', async () => {
  const analysis = await open('t.json');
  const { inputs, outputs, wiring, netNode } = analysis.circuit;
  expect(names([...inputs, ...outputs])).toEqual(['a[4]', 'a[5]', 'y[2]', 'y[1]', 'y[0]']);
  expect(Array.from(netNode, (_, net) => wiring.netName(net))).toContain('inner');
  expect(responses(analysis)).toEqual(
    count(8, (row) => `${(row >> 1) & 1}1${row & 1}${+(row >> 1 !== 2)}`),
  );
});

const port = (direction, ...bits) => ({ direction, bits });
const withCell = (type, connections) =>
  jsonOf({ a: port('input', 2), y: port('output', 3) }, { c: { type, connections } });

test.each([
  ['t.blif', '.inputs a\n.outputs y\n.names a y\n11 1\n', '4:1', 'has 1 mark of 0, 1 or -'],
  ['t.blif', '.inputs a\n.outputs y\n.names a y\n1 1\n0 0\n', '5:1', 'must all end in 1'],
  ['t.blif', '.inputs a c\n.outputs y\n.latch a y as c\n', '3:12', "not 'as'"],
  ['t.blif', '.inputs a\n.outputs y\n.mlatch ff D=a Q=y\n', '3:1', "found '.mlatch'"],
  ['t.blif', '.inputs a\n.outputs y z\n.names a y\n1 1\n', '2:12', 'Nothing drives z'],
  ['t.blif', '.inputs a\n.outputs y\n.start_kiss\n0 s t 1\n', '3:1', 'a state table'],
  ['t.aag', 'aag 3 2 0 1 1\n2\n4\n7\n', '4:1', 'Expected an AND gate, but the file ends'],
  ['t.aag', 'aag 3 1 0 1 1\n2\n7\n6 2 4\n', '4:5', 'defines the literal 4'],
  ['t.aag', 'aag 1 1 0 1 0\n2\n9\n', '3:1', 'no literal above 3'],
  ['t.aag', 'aag 1 2 0 1 0\n2\n2\n2\n', '3:1', 'defined twice'],
  ['t.aag', 'aag 1 1 0 0 0 0 0 1\n2\n1\n2\n', '1:1', 'Justice and fairness'],
  ['t.isc', isc.slice(0, isc.indexOf(' 23  23gat')), '15:18', 'may be cut short'],
  ['t.isc', isc.replace('21 19', '21 99'), '24:9', 'no input or gate 99'],
  ['t.json', '{ "format": 1, "tests": [] }', '1:1', 'no netlist'],
  ['t.json', '{ "modules": { "m": [', '1:22', 'This is not JSON'],
  ['t.json', withCell('$add', { A: [2], B: [2], Y: [3] }), '21:14', 'the cell $add'],
  ['t.json', withCell('$_NOT_', { A: [true], Y: [3] }), '24:8', 'Expected a number'],
])('%s is refused at its place: case %#', async (path, text, place, cause) => {
  const analysis = await open(path, text);
  const [first] = errorsOf(analysis);
  const { line, column } = analysis.design.sources.placeOf(first.span.start);
  expect([`${line}:${column}`, first.message]).toEqual([place, expect.stringContaining(cause)]);
});

test.each([
  ['aig 3 2 0 1 1\n7\n\x02', 'cut short'],
  ['aig 3 2 0 1 1\n7\n\x07\x02', 'cannot be'],
  ['aig 3 2 0 1 1\r\n7\r\n\x02\x02', 'line ends'],
  ['aig 4000000000 4000000000 0 0 0\n', 'more than 2,097,152 inputs'],
])('broken binary AIGER is refused: %j', (text, cause) => {
  expect(() => aigerAsText(Buffer.from(text, 'latin1'), 't.aig')).toThrow(cause);
});

test.each([
  ['t.edf', '(edif t (edifVersion 2 0 0))', /This is EDIF.*spydrnet.* t\.edf$/],
  ['my t.txt', '-- made\nlibrary IEEE;\n', /This is VHDL.*ghdl --synth .* 'my t\.txt' -e/],
])('%s gets the line that converts it', async (path, text, advice) => {
  await expect(open(path, text)).rejects.toThrow(advice);
});

test.each(Object.keys(samples))('a mutated %s gives a design or a placed error', async (path) => {
  const pieces = samples[path].split(/(?<=[\s,[{])/);
  const place = fc.nat(pieces.length - 1);
  const odd = fc.constantFrom('', '\n', '0 ', '99999999999 ', '"x",', 'null,', '[', '\\\n', '= ');
  const change = fc.tuple(
    place,
    fc.oneof(
      odd,
      place.map((at) => pieces[at]),
    ),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 3 }), async (changes) => {
      const text = Object.assign([...pieces], Object.fromEntries(changes)).join('');
      const analysis = await open(path, text);
      for (const { span } of errorsOf(analysis)) expect(span.end).toBeLessThanOrEqual(text.length);
      expect(analysis.faults.count).toBeLessThan(200);
    }),
    { seed: 2, numRuns: 500 },
  );
});

test('mutated binary AIGER gives text or an error of the input', () => {
  const bytes = Buffer.from('aig 5 2 1 1 2\n10 1\n7\n\x02\x02\x01\x05i0 a\nc\n\0', 'latin1');
  fc.assert(
    fc.property(fc.nat(bytes.length - 1), fc.nat(255), (at, value) => {
      try {
        expect(aigerAsText(bytes.with(at, value), 't.aig') ?? 'aag').toMatch(/^aag/);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { seed: 3, numRuns: 1000 },
  );
});

describe('a rewrite is written as Verilog', () => {
  test.each(['t.blif', 't.aag', 't.json'])('%s gets a chain that is traced again', (name) => {
    const at = scratch(samples);
    stuckatJson('scan', at(name), '-o', at('scan.v'));
    expect(stuckatJson('scan', at('scan.v'))).toMatchObject({ existing: true, chains: [{}] });
    if (name === 't.json') expect(fs.readFileSync(at('scan.v'), 'utf8')).toContain('hd__sdfxtp_1');
  });

  test('by improve and bist too', () => {
    const redundant = '.inputs a b\n.outputs y\n.names a b n\n11 1\n.names a n y\n00 0\n.end\n';
    const at = scratch({ 'r.blif': redundant, 't.isc': isc });
    expect(stuckat('improve', at('r.blif'), '--fix', 'redundancy', '-o', at('r.v')).status).toBe(0);
    expect(stuckatJson('atpg', at('r.v')).codes.UR).toBe(0);
    stuckatJson('bist', at('t.isc'), '-o', at('b.v'));
    expect(stuckatJson('scoap', at('b.v')).nets.length).toBeGreaterThan(20);
  });
});

test.each([
  ['t.blif', blif.replace('.latch next', '.latch ne‸xt'), 'next'],
  ['t.aag', aiger.replace('8 6 3', '8 6 ‸3'), 'toggle'],
  ['t.isc', isc.replace('2 14', '2 ‸14'), '11gat'],
  ['t.json', yosysJson.replace(/"D": \[\s*/, '$&‸'), 'inner'],
])('the editor has hover and diagnostics in %s, and changes nothing', async (name, text, net) => {
  const languageId = { 't.aag': 'aiger', 't.json': 'yosys-json' }[name] ?? name.slice(2);
  const editor = await openInServer(text, { uri: `file:///designs/${name}`, languageId });
  expect((await editor.ask('hover')).contents.value).toMatch(new RegExp(`${net}[^]*CC0`));
  await expect(editor.ask('rename', { newName: 'other' })).rejects.toThrow('stuckat convert');
  await editor.edit(text.slice(0, text.length / 2));
  await editor.diagnostics().toContainEqual(expect.objectContaining({ severity: 1 }));
});
