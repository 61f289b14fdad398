import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { engineNames, methodNames } from '../../server/atpg/classical/engine';
import { faultNamed } from '../../server/atpg/explain/fault-names';
import { valuesAfter } from '../../server/atpg/explain/steps';
import { commandLink } from '../../server/fronts/lsp/features/markdown';
import { atpg, soundAnalysis } from '../support/analyse';
import { bench, c17, count, multiplierBench, s27 } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { attemptsOf, explain, incomplete } from '../support/engines';
import { eventually, openInServer } from '../support/language-client';
import { benchOf, circuits, faultsOf, respond } from '../support/oracle';

const redundant = fs.readFileSync('examples/redundant.bench', 'utf8');
const cells = `module top (input clk, a, b, c, output y, z);
  wire n, m, q;
  sky130_fd_sc_hd__nand2_1 U1 (.A(a), .B(q), .Y(n));
  sky130_fd_sc_hd__a21oi_1 U2 (.A1(n), .A2(b), .B1(c), .Y(m));
  sky130_fd_sc_hd__ha_1 U3 (.A(m), .B(a), .SUM(y), .COUT(z));
  sky130_fd_sc_hd__dfxtp_1 R (.CLK(clk), .D(m), .Q(q));
endmodule`;

test("the values at the last step are those of the test's simulation, under every engine", async () => {
  let compared = 0;
  await fc.assert(
    fc.asyncProperty(circuits(), fc.nat(), async (circuit, pick) => {
      const stems = faultsOf(circuit).filter(({ reader }) => !reader);
      const fault = stems[pick % stems.length];
      for (const engine of ['auto', methodNames[pick % methodNames.length]]) {
        const { steps, test: found, path } = await explain(benchOf(circuit), fault.name, engine);
        expect([steps[0].kind, steps.at(-1).kind]).not.toContain('imply');
        if (!found) continue;
        const shown = [...valuesAfter(steps, steps.length)].filter(([, value]) =>
          /^[01](\/[01])?$/.test(value),
        );
        compared += shown.length;
        const probed = { ...circuit, outputs: shown.map(([net]) => net) };
        const [good, faulty] = [undefined, fault].map((injected) =>
          respond(probed, found.in + (found.load ?? ''), injected),
        );
        expect(shown.map(([, value]) => value)).toEqual(
          shown.map((_, index) =>
            good[index] === faulty[index] ? good[index] : `${good[index]}/${faulty[index]}`,
          ),
        );
        expect(path[0]).toBe(fault.net);
      }
    }),
    { seed: 5, numRuns: 40 },
  );
  expect(compared).toBeGreaterThan(100);
});

test('a search is told with its decisions, its conflict and its backtrack', async () => {
  const { steps } = await explain(redundant, 'both sa0', 'podem');
  expect(steps.map(({ kind }) => kind).join(' ')).toMatch(
    /^activate decide .*conflict backtrack decide .*result$/,
  );
  const back = steps.findIndex(({ kind }) => kind === 'backtrack');
  expect(steps[back].text).toBe('Take back manual=0, with all that followed.');
  expect([back - 1, back].map((step) => valuesAfter(steps, step).get('manual'))).toEqual(['0', '']);
});

test('a search too long to list keeps its start and its end', async () => {
  const inputs = count(12, (index) => `i${index}`).join(', ');
  const text = bench(
    inputs.replaceAll(',', ''),
    'y',
    `p = XOR(${inputs})`,
    `q = XNOR(${inputs})`,
    'y = AND(p, q)',
  );
  const { steps, status } = await explain(text, 'y sa0', 'podem');
  expect(status).toBe('untestable');
  expect(steps.length).toBeLessThan(3100);
  expect(steps.slice(-2).map(({ kind }) => kind)).toEqual(['skip', 'result']);
});

describe('library cells', () => {
  test('are told and drawn as the user wrote them', async () => {
    const { story, schematic } = await explain(cells, 'U2/A1 sa0');
    expect(story).toContain('U3 (ha_1)');
    expect(story).not.toContain('inside');
    const parts = schematic({ noteOf: () => 'a note' }).parts;
    const part = (name) => parts.find(({ caption }) => caption === name);
    expect(part('U1')).toMatchObject({
      shape: 'and',
      isInverted: true,
      outputs: [{ wire: 'n', note: 'a note' }],
    });
    expect(
      part('U2')
        .inputs.map(({ name, wire }) => `${name}:${wire}`)
        .sort(),
    ).toEqual(['A1:U2/A1', 'A2:b', 'B1:c']);
    expect(
      part('U3')
        .outputs.map(({ name }) => name)
        .sort(),
    ).toEqual(['COUT', 'SUM']);
  });

  test('have a clock pin explained by the chain test', async () => {
    const { status, story, schematic } = await explain(cells, 'R/CLK sa1');
    expect([status, story]).toEqual(['detected', expect.stringContaining('chain test')]);
    expect(schematic().parts.map(({ label }) => label)).toEqual(['clk', 'sa1', 'R']);
  });
});

test('every engine honours the ban on buses that fight', async () => {
  const text = `module m (input a, b, ea, eb, output bus, both);
    bufif1 (bus, a, ea); bufif1 (bus, b, eb); xor (n, a, b); and (both, ea, eb, n);
  endmodule`;
  const [{ verdictOf }, attempt] = await Promise.all([atpg(text), attemptsOf(text)]);
  expect(verdictOf['both sa0']).toBe('held by test mode');
  for (const engine of methodNames) {
    for (const name of attempt.names) {
      const { bits } = attempt(engine, name);
      if (bits) expect(bits, `${engine} ${name}`).toMatch(/^(00..|11..|..0.|...0)$/);
      if (bits || !incomplete.includes(engine))
        expect(!!bits, `${engine} ${name}`).toBe(verdictOf[name] === 'detected');
    }
  }
  expect(await explain(text, 'both sa0')).toMatchObject({
    status: 'untestable',
    verdict: 'held by test mode',
  });
});

test('a deep chain and a wide gate are explained and folded', async () => {
  const chain = count(10_000, (index) => `n${index + 1} = NOT(n${index})`);
  const inputs = count(300, (index) => `i${index}`);
  const text = bench(`n0 ${inputs.join(' ')}`, 'y', chain, `y = AND(n10000, ${inputs.join(', ')})`);
  const { status, schematic } = await explain(text, 'n5000 sa0');
  const { parts, folding } = schematic();
  expect(status).toBe('detected');
  expect(folding).toMatch(/^\d\d of the cone's 10,001 gates are drawn/);
  expect(parts.map(({ label }) => label)).toEqual(
    expect.arrayContaining(['n5000', 'y', '+285 inputs']),
  );
});

test('a folded cone unfolds where it is asked to', async () => {
  const { schematic } = await explain(multiplierBench(6), 'n60 sa0');
  const { parts } = schematic();
  const fold = parts.find(({ shape, inputs }) => shape === 'fold' && inputs.length === 0);
  const after = schematic({ unfolded: [fold.unfolds] }).parts;
  expect(after.find(({ label }) => label === fold.label).shape).not.toBe('fold');
  expect(schematic({ budget: 400 }).folding).toBeUndefined();
});

test.each([
  [c17, '3->11 /1', '3->11 sa1'],
  [c17, ' 3 -> 11/0 ', '3->11 sa0'],
  [c17, '10 Stuck-at-1', '10 sa1'],
  [c17, '1->10 /1', '1 sa1'],
  [cells, 'n sa0', 'U1/Y sa0'],
  [cells, 'U2/A1 /1', 'U2/A1 sa1'],
])('a fault can be named in other ways: %#', async (text, given, name) => {
  const { faults } = await soundAnalysis(text);
  expect(faults.nameOf(faultNamed(faults, given))).toBe(name);
});

test('no name can break out of the link in a hover', () => {
  const target = { fault: 'a) [x](command:other) %29 sa0' };
  const [, query] = /^\[Explain\]\(command:run\?([^()[\]\s]+)\)$/.exec(
    commandLink('Explain', 'run', target),
  );
  expect(JSON.parse(decodeURIComponent(decodeURIComponent(query)))).toEqual([target]);
});

describe('stuckat explain', () => {
  test('prints JSON, and writes a schematic in which names stay text', () => {
    const file = scratch({ 's.bench': s27.replaceAll('G8', '<b>&G8') });
    const report = stuckatJson(
      'explain',
      file('s.bench'),
      '--fault',
      '<b>&G8 /0',
      '--all-tests',
      '-o',
      file('s.svg'),
    );
    expect(report).toMatchObject({
      fault: '<b>&G8 sa0',
      status: 'detected',
      allTests: { bits: 7 },
    });
    expect(report.steps[0].kind).toBe('activate');
    const drawing = fs.readFileSync(file('s.svg'), 'utf8');
    expect(drawing).toMatch(/^<svg xmlns.*class="wire sensitised"/s);
    expect(drawing).toContain('&#60;b&#62;&#38;G8');
    expect(drawing).not.toContain('<b>');
  });

  test('answers an unknown name with the nearest, and no name with its usage', () => {
    const unknown = stuckat('explain', 'examples/redundant.bench', '--fault', 'by_hnad sa0');
    expect([unknown.status, unknown.stdout]).toEqual([1, '']);
    expect(unknown.stderr).toMatch(/^There is no fault 'by_hnad sa0'\. The nearest: by_hand sa0, /);
    expect(stuckat('explain', 'examples/redundant.bench').status).toBe(2);
  });

  test('compares the engines on the circuit', () => {
    const { engines } = stuckatJson('explain', 'examples/redundant.bench', '--compare');
    const { detected, untestable } = stuckatJson('atpg', 'examples/redundant.bench').classes;
    expect(engines.map(({ engine }) => engine)).toEqual(engineNames.slice(1));
    for (const row of engines)
      expect(row).toMatchObject(
        incomplete.includes(row.engine) ? { untestable: 0 } : { detected, untestable, aborted: 0 },
      );
  });
});

test('the language server offers a redundant fault, and follows its steps until the text changes', async () => {
  const server = await openInServer(redundant);
  await server.diagnostics().toHaveLength(2);
  const { diagnostics } = server.last('textDocument/publishDiagnostics');
  const actions = await server.ask('codeAction', {
    range: diagnostics[0].range,
    context: { diagnostics },
  });
  expect(actions.flatMap(({ command }) => command.arguments[0].fault ?? []).sort()).toEqual([
    'both sa0',
    'dry sa0',
  ]);

  const question = { fault: 'both sa0', engine: 'auto' };
  const { serial, explanation } = await server.panel('explain', question);
  expect(explanation.status).toBe('untestable');
  expect((await server.panel('explain', question)).serial).toBe(serial);
  const { range } = await server.panel('stepPlace', { step: 0 });
  expect(redundant.split('\n')[range.start.line]).toMatch(/^both =/);
  expect(await server.panel('stepMarks', { step: 0, range })).toEqual([{ range, value: '1/0' }]);
  expect(await server.panel('explain', { ...question, fault: 'both' })).toMatchObject({
    nearest: ['both sa0', 'both sa1'],
  });

  await server.edit(redundant.replace('both = AND(button, high)', 'both = AND(hot, pump)'));
  await eventually(() => server.panel('stepPlace', { step: 0 })).toBeNull();
  expect((await server.panel('explain', question)).explanation.status).toBe('detected');
});
