import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { evaluateNetwork } from '../../server/circuit/network';
import { checkingExperiment } from '../../server/atpg/states/checking';
import { enumerate } from '../../server/atpg/states/enumeration';
import { findingsOf } from '../../server/atpg/states/findings';
import { equivalenceClasses, minimised, movesOf, transfer } from '../../server/atpg/states/fsm';
import { endsOf, findSequence } from '../../server/atpg/states/sequences';
import { simulatedStates } from '../../server/atpg/states/simulated-reset';
import { stateNamesOf, studyStates } from '../../server/atpg/states/study';
import { analyse } from '../support/analyse';
import { bench, count, s27 } from '../support/circuits';
import { m1, m2, m2Bench, machineOf, runTable } from '../support/machines';
import { circuits, verilogOf } from '../support/oracle';

const never = () => false;
const sequenceOf = (table, purpose) => findSequence(machineOf(table), purpose).symbols.join('');
const experimentOf = (machine) =>
  checkingExperiment(machine, findSequence(machine, 'homing'), never);

async function reportOf(text, options) {
  const { circuit } = await analyse(text, options);
  return studyStates(circuit.network, { names: stateNamesOf(circuit) }, never).report;
}

function passes(table, start, { prefix, transfers, sequence, outputs }) {
  const homed = runTable(table, start, prefix);
  const way = transfers
    ? transfers.find((row) => row.outputs.join('') === homed.outputs)?.sequence
    : [];
  return (
    way !== undefined &&
    runTable(table, runTable(table, homed.end, way).end, sequence).outputs === outputs.join('')
  );
}

/** Every table that differs in one entry. */
function mutantsOf(table) {
  const entries = count(2 * table.length, (entry) => [entry >> 1, entry & 1]);
  return table.flatMap((row, state) =>
    row.flatMap((right, symbol) =>
      entries
        .filter((entry) => String(entry) !== String(right))
        .map((entry) => table.with(state, row.with(symbol, entry))),
    ),
  );
}

describe('worked machines', () => {
  test.each([
    ['M1', m1, ['11', '00', '00'], 2, ['100', '1', '10']],
    ['M2', m2, ['0101', '01', '11'], 1, ['1', '11', '111']],
  ])('%s has its shortest sequences', (_, table, sequences, end, transfers) => {
    const purposes = ['synchronising', 'homing', 'distinguishing'];
    expect(purposes.map((purpose) => sequenceOf(table, purpose))).toEqual(sequences);
    expect(endsOf(machineOf(table), [...sequences[0]].map(Number))).toEqual([end]);
    const moves = movesOf(machineOf(table));
    expect([1, 2, 3].map((goal) => transfer(moves, 0, (state) => state === goal).join(''))).toEqual(
      transfers,
    );
  });

  test('0101 does not synchronise M1', () => {
    expect(endsOf(machineOf(m1), [0, 1, 0, 1])).toEqual([0, 2]);
  });

  test.each([
    ['M1', m1, 51],
    ['M2', m2, 46],
  ])(
    'the checking experiment of %s exposes all 56 mutants from every state',
    (_, table, cycles) => {
      const experiment = experimentOf(machineOf(table));
      const passing = (machine) =>
        count(4, (start) => passes(machine, start, experiment)).filter(Boolean).length;
      expect(experiment.sequence).toHaveLength(cycles);
      expect(passing(table)).toBe(4);
      expect(mutantsOf(table).map(passing)).toEqual(count(56, () => 0));
    },
  );

  test('the M2 netlist gives the same, and warns that a simulator stays at X', async () => {
    const report = await reportOf(m2Bench);
    const rows = ({ responses }) =>
      responses.map(({ outputs, end }) => `${outputs.join('')} ${end}`);
    expect(report.synchronising).toMatchObject({
      sequence: [...'0101'],
      end: '01',
      isShortest: true,
    });
    expect(rows(report.homing)).toEqual(['00 01', '00 01', '01 11', '11 01']);
    expect(rows(report.distinguishing)).toEqual(['00 10', '01 11', '11 01', '10 10']);
    expect(report.checking.outputs.join('')).toBe('0110110110110001100001101100001101110110110001');
    expect(findingsOf(report).warning).toMatch(/shows p and q as X\. No sequence clears/);
  });

  test('a toggle cannot be synchronised, but homes in one step', async () => {
    const report = await reportOf(bench('x', 'q', 'q = DFF(d)', 'd = XOR(q, x)'));
    expect(report.synchronising).toMatchObject({ status: 'none', neverMerged: ['0', '1'] });
    expect(report.homing.sequence).toEqual(['0']);
    expect(report.checking.transfers).toHaveLength(2);
  });

  test('s27 has five classes, and five vectors that synchronise in one cycle', async () => {
    const report = await reportOf(s27);
    expect([report.stateCount, report.classCount]).toEqual([8, 5]);
    expect(report.synchronising.inOneCycle).toEqual(['1-10', '11--']);
    expect(report.simulatedReset).toBeUndefined();
  });
});

describe('random machines', () => {
  const tables = fc.integer({ min: 2, max: 4 }).chain((size) => {
    const entry = fc.tuple(fc.nat(size - 1), fc.nat(1));
    return fc.array(fc.tuple(entry, entry), { minLength: size, maxLength: size });
  });
  // Four states never need more than nine cycles.
  const words = count(1023, (index) => (index + 1).toString(2).slice(1));
  const serves = (table, purpose, word) => {
    const runs = table.map((_, start) => runTable(table, start, word));
    return runs.every((one, index) =>
      runs
        .slice(0, index)
        .every(
          (other) =>
            (purpose !== 'distinguishing' && one.end === other.end) ||
            (purpose !== 'synchronising' && one.outputs !== other.outputs),
        ),
    );
  };
  const tableOf = ({ stateCount, next, output }) =>
    count(stateCount, (state) => [state, stateCount + state].map((at) => [next[at], output[at]]));

  test('classes and sequences agree with trying every word', () => {
    const property = fc.property(tables, (whole) => {
      const classes = equivalenceClasses(machineOf(whole));
      const behaviour = (state) =>
        String(words.slice(0, 15).map((word) => runTable(whole, state, word).outputs));
      const first = (state) => whole.findIndex((_, other) => behaviour(other) === behaviour(state));
      expect(whole.map((_, state) => classes.find((all) => all.includes(state))[0])).toEqual(
        whole.map((_, state) => first(state)),
      );
      const minimal = tableOf(minimised(machineOf(whole), classes));
      for (const [purpose, table] of [
        ['synchronising', whole],
        ['homing', minimal],
        ['distinguishing', minimal],
      ]) {
        const best = words.find((word) => serves(table, purpose, word));
        const search = findSequence(machineOf(table), purpose);
        expect([search.status, search.symbols?.join('')]).toEqual([
          best === undefined ? 'none' : 'found',
          best,
        ]);
        const hurried = findSequence(machineOf(table), purpose, never, 0);
        if (hurried.status === 'found') expect(serves(table, purpose, hurried.symbols)).toBe(true);
        else
          expect(hurried.status).toBe(purpose === 'distinguishing' ? 'undecided' : search.status);
      }
    });
    fc.assert(property, { seed: 2, numRuns: 300 });
  });

  test('a good machine passes its checking experiment, and with the guarantee no other does', () => {
    const kinds = new Set();
    const property = fc.property(tables, (whole) => {
      const machine = minimised(machineOf(whole), equivalenceClasses(machineOf(whole)));
      const table = tableOf(machine);
      const experiment = experimentOf(machine);
      if (experiment.status !== 'found') return;
      kinds.add(`${experiment.isGuaranteed} ${Boolean(experiment.transfers)}`);
      expect(table.every((_, start) => passes(table, start, experiment))).toBe(true);
      if (!experiment.isGuaranteed || experiment.stateCount < table.length) return;
      for (const mutant of mutantsOf(table))
        expect(mutant.some((_, start) => passes(mutant, start, experiment))).toBe(false);
    });
    fc.assert(property, { seed: 3, numRuns: 400 });
    expect([...kinds]).toEqual(expect.arrayContaining(['true true', 'true false', 'false false']));
  });

  test('the state table of a circuit with unknowns holds just what plain simulation is sure of', async () => {
    const hasTable = new Set();
    const sequential = circuits({ unknowns: true }).filter(({ flops }) => flops.length > 0);
    const property = fc.asyncProperty(sequential, async (random) => {
      const { circuit } = await analyse(verilogOf(random));
      const { network } = circuit;
      const names = stateNamesOf(circuit);
      const texts = (width) =>
        count(2 ** width, (value) => (value + 2 ** width).toString(2).slice(1));
      const observe = (bits) => {
        const values = evaluateNetwork(network, Uint8Array.from(bits, Number));
        return Array.from(network.observed, (node) => '01X'[values[node]]).join('');
      };
      const width = names.outputs.length;
      const expected = texts(names.inputs.length).flatMap((vector) => {
        const rows = texts(names.flops.length).map((state) => observe(vector + state));
        if (rows.some((row) => row.includes('X', width))) return [];
        return rows.map(
          (row) =>
            vector +
            row.replace(/./g, (bit, at) => (rows.some((other) => other[at] === 'X') ? 'X' : bit)),
        );
      });
      hasTable.add(expected.length > 0);
      if (expected.length === 0)
        return void expect(() => enumerate(network, names, never)).toThrow('no state table');
      const { machine } = enumerate(network, names, never);
      const listed = Array.from(machine.next, (next, at) => {
        const [symbol, state] = [Math.floor(at / machine.stateCount), at % machine.stateCount];
        return (
          machine.inputText(symbol) + machine.outputText(state, symbol) + machine.stateText(next)
        );
      });
      expect(listed).toEqual(expected);
    });
    await fc.assert(property, { seed: 4, numRuns: 80 });
    expect(hasTable).toEqual(new Set([true, false]));
  });
});

test('a reset that a simulator can follow is offered where the shortest is not one', async () => {
  // With a = 0 the flop takes q AND NOT q, which a simulator cannot see to be 0.
  const text = bench('a', 'q', 'q = DFF(d)', 'n = NOT(q)', 'both = AND(q, n)', 'd = OR(a, both)');
  const { synchronising, simulatedReset } = await reportOf(text);
  expect([synchronising.sequence, simulatedReset.sequence]).toEqual([['0'], ['1']]);
  expect(simulatedStates((await analyse(text)).circuit.network, ['0', '1'])).toEqual(['X', '1']);
});

test('states that differ only in the 31st output or later are told apart', async () => {
  const outputs = count(70, (bit) => `z${bit}`);
  const gates = outputs.map((name, bit) => `${name} = BUF(${{ 0: 'p', 69: 'q' }[bit] ?? 'a'})`);
  const report = await reportOf(bench('a', outputs.join(' '), 'p = DFF(a)', 'q = DFF(a)', gates));
  expect(report.classCount).toBe(4);
});

test('with vectors left out, finding no reset is not called a proof', async () => {
  const text = `module m (input a, output q); wire d, u; assign u = 1'bx;
    assign d = a ? u : q; dff f (q, d); endmodule`;
  const { synchronising, notes } = await reportOf(text);
  expect(synchronising.status).toBe('undecided');
  expect(notes[0]).toContain('Left out: 1 input vector');
});

test('an asynchronous reset of library cells is found, unless it is held', async () => {
  const text = `module m (input clk, rst_n, output q); wire d;
    sky130_fd_sc_hd__inv_1 i (.A(q), .Y(d));
    sky130_fd_sc_hd__dfrtp_1 f (.CLK(clk), .D(d), .RESET_B(rst_n), .Q(q)); endmodule`;
  expect((await reportOf(text)).synchronising).toMatchObject({ sequence: ['0'], end: '0' });
  expect((await reportOf(text, { hold: { rst_n: 1 } })).synchronising.status).toBe('none');
});
