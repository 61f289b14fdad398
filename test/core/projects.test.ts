import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { benchText } from '../../server/service/formats/netlists/bench-writer';
import { verilogText } from '../../server/service/formats/netlists/verilog-writer';
import { analyse, simulatorOf } from '../support/analyse';
import { bench } from '../support/circuits';
import { output, program, run, scratch, stuckat, stuckatJson } from '../support/command-line';
import { eventually, openInServer } from '../support/language-client';
import { allPatterns, benchOf, circuits, respond } from '../support/oracle';

const library = fs.readFileSync('test/fixtures/cells.lib', 'utf8');
const top = 'module top (input a, b, output y);\n`include "body.vh"\nendmodule';
const inner =
  "module inner (input i, j, output o); MIX u (.A(‸i), .B(j), .C(1'b1), .BLANK(o)); endmodule";
const files = {
  'top.v': top,
  'body.vh': 'inner part (a, b, y);',
  'inner.v': inner.replace('‸', ''),
  'cells.lib.gz': gzipSync(Buffer.from(`\ufeff${library.replaceAll('\n', '\r\n')}`, 'utf16le')),
  'stuckat.json': JSON.stringify({
    format: 1,
    netlists: ['top.v', 'inner.v'],
    liberty: ['cells.lib.gz'],
    hold: { b: 1 },
  }),
};

test('the command line takes files, libraries and held ports from stuckat.json', () => {
  const at = scratch(files);
  const result = JSON.parse(output(process.execPath, [program, 'atpg', '--json'], { cwd: at() }));
  expect(result).toMatchObject({
    top: 'top',
    inputs: ['a'],
    modules: [{ module: 'inner', faults: { total: 8 } }, { module: 'top' }],
  });
  expect(stuckatJson('atpg', at('inner.v'))).toEqual(result);
});

test('the editor reads the whole design, and follows a change to its project', async () => {
  const at = scratch(files);
  const editor = await openInServer(inner, { uri: pathToFileURL(at('inner.v')).href });
  expect((await editor.ask('hover')).contents.value).toMatch(/`part\/i`[^]*Driven by input `a`/);
  expect(await editor.ask('definition')).toMatchObject([{ uri: pathToFileURL(at('top.v')).href }]);
  await editor.panel('generate');
  expect(
    (await editor.panel('lineCoverage')).map(({ uri, lines }) => [
      path.basename(uri),
      lines[0].total,
    ]),
  ).toEqual([
    ['top.v', 6],
    ['inner.v', 8],
  ]);

  fs.writeFileSync(at('stuckat.json'), '{}');
  await editor.connection.sendNotification('workspace/didChangeWatchedFiles', { changes: [] });
  await editor.diagnostics().toMatchObject([{ code: 'unknown-gate' }]);
  const { diagnostics, uri } = editor.last('textDocument/publishDiagnostics');
  expect(
    await editor.ask('codeAction', { range: diagnostics[0].range, context: { diagnostics } }),
  ).toMatchObject([{ command: { command: 'stuckat.chooseLibrary', arguments: [uri] } }]);
  await eventually(async () => (await editor.panel('overview')).run.isStale).toBe(true);
});

test.each([
  [{ 'stuckat.json': '{ "libery": [] }' }, /stuckat\.json:1:13: There is no field 'libery'/],
  [{ 'stuckat.json': '{ "top": 3 }' }, /stuckat\.json:1:10: "top" must be/],
  [{ 'cells.lib.gz': library.slice(0, 400) }, /cells\.lib\.gz:\d+:\d+: error: /],
  [{ 'body.vh': '`include "body.vh"' }, /body\.vh:1:10: error: "body.vh" includes itself/],
  [{ 'body.vh': '`include "gone.vh"' }, /body\.vh:1:10: error: .*no such file/],
  [
    { 'inner.v': gzipSync(Buffer.alloc(2 ** 28 + 1, ' '), { level: 1 }) },
    /larger than the limit of 256 MB/,
  ],
])('a broken part of a project is named with its place (%#)', (broken, message) => {
  expect(stuckat('atpg', scratch({ ...files, ...broken })('top.v'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
});

test('RTL is named as such, and no program runs unless asked', () => {
  const at = scratch({
    'add.v': 'module add (input [1:0] a, output [1:0] y); assign y = a + 1; endmodule',
  });
  fs.writeFileSync(at('yosys'), `#!/bin/sh\n: > "${at('ran')}"`, { mode: 0o755 });
  const { status, stderr } = run(process.execPath, [program, 'atpg', at('add.v')], {
    env: { PATH: at() },
  });
  expect([status, fs.existsSync(at('ran'))]).toEqual([1, false]);
  expect(stderr).toMatch(/add\.v:1:56: error: This is RTL[^]*Add --synthesize/);
});

test.each([
  ['.bench', benchText],
  ['Verilog', verilogText],
])('random circuits converted to %s keep their function', (_, write) =>
  fc.assert(
    fc.asyncProperty(circuits(), async (circuit) => {
      const simulate = await simulatorOf(write((await analyse(benchOf(circuit))).circuit));
      for (const bits of allPatterns(circuit)) expect(simulate(bits)).toBe(respond(circuit, bits));
    }),
    { seed: 9, numRuns: 60 },
  ),
);

test('converted Verilog keeps clocks, resets and latches, and names stay names', async () => {
  const original = fs.readFileSync('test/fixtures/clocking.v', 'utf8');
  const [before, after] = [
    await simulatorOf(original),
    await simulatorOf(verilogText((await analyse(original)).circuit)),
  ];
  for (const bits of allPatterns({ inputs: Array(4), flops: Array(8) }))
    expect(after(bits)).toBe(before(bits));

  const awkward = await analyse(
    verilogText((await analyse(bench('wire a;b', 'wire 1', '1 = AND(wire, a;b)'))).circuit),
  );
  expect([awkward.design.problems, awkward.circuit.inputs.map(({ name }) => name)]).toEqual([
    [],
    ['wire', 'a;b'],
  ]);
});

test('the server sees an included file that appears later, though the text is the same', async () => {
  const text = 'module top (input a, output y);\nnot (y, a);\n`include "late.vh"\nendmodule';
  const at = scratch({ 'top.v': text });
  const editor = await openInServer(text, { uri: pathToFileURL(at('top.v')).href });
  expect((await editor.panel('overview')).obstacle).toContain('late.vh');
  fs.writeFileSync(at('late.vh'), '// Nothing more.');
  await editor.connection.sendNotification('workspace/didChangeWatchedFiles', { changes: [] });
  expect((await editor.panel('generate')).faultCoverage).toBe('100%');
});
