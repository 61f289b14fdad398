import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { gradeGiven } from '../../server/atpg/flows/given-tests';
import { statusOf, verdictNames } from '../../server/circuit/faults/fault';
import { accessOf } from '../../server/circuit/scan/access';
import { planChains } from '../../server/circuit/scan/planning';
import { testSetOf } from '../../server/service/formats/common/test-set';
import { PatternFile } from '../../server/service/formats/pattern-readers/reading';
import { testWriters } from '../../server/service/formats/test-writers';
import { runtime, testsFor } from '../support/analyse';
import { bench, c17, s27 } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import * as defects from '../support/defects';
import {
  allPatterns,
  benchOf,
  circuits,
  detects,
  faultsOf,
  respond,
  verilogOf,
} from '../support/oracle';

const small = (mostGates) => circuits({ mostGates }).filter(({ inputs }) => inputs.length < 4);
const check = (arbitraries, body, numRuns = 25) =>
  fc.assert(fc.asyncProperty(...arbitraries, body), { seed: 8, numRuns });

/** Also each fault's verdict, and each test as the bits of its cycles. */
async function generated(circuit, options) {
  const made = await testsFor(typeof circuit === 'string' ? circuit : benchOf(circuit), options);
  const { faults } = made.results;
  const verdicts = Array.from(faults.classOf, (faultClass, fault) => ({
    name: faults.nameOf(fault),
    verdict: verdictNames[made.results.verdicts[faultClass]],
    status: statusOf(made.results.verdicts[faultClass]),
  }));
  const tests = made.testSet.tests.map(({ cycles: [first, second] }) => {
    const bits = first.in + (first.load ?? '');
    if (!second || typeof circuit === 'string') return second ? [bits, second.in] : [bits];
    return [
      bits,
      second.in + (second.load ?? respond(circuit, bits).slice(circuit.outputs.length)),
    ];
  });
  return { ...made, verdicts, tests };
}

/** Two pins of a gate on one net differ only by a number, which the oracle leaves out. */
const plain = (name) => name.replace(/(#|:)\d+ /, ' ');

/** A fault is detected if the tests made show the defect, and untestable if no test at all does. */
function expectAsSimulated({ verdicts, tests }, all, everyTest) {
  const statusFor = ({ isShownBy }) =>
    tests.some(isShownBy) ? 'detected' : everyTest.some(isShownBy) ? 'missed' : 'untestable';
  expect(verdicts.map(({ name, status }) => `${plain(name)}: ${status}`).sort()).toEqual(
    all.map((defect) => `${defect.name}: ${statusFor(defect)}`).sort(),
  );
}

const singles = (circuit) => allPatterns(circuit).map((bits) => [bits]);

describe('on random circuits, verdicts equal a simulation of the defect', () => {
  test.each([{}, { launch: 'shift' }, { longPaths: true }])('transitions %o', (options) =>
    check([small(10)], async (circuit) => {
      const made = await generated(circuit, { model: 'transition', ...options });
      const chain = options.launch && planChains(made.analysis.scan).chains[0]?.cells;
      expectAsSimulated(made, defects.transitions(circuit), defects.allPairs(circuit, chain));
    }),
  );

  test('bridges of each kind, with feedback', () =>
    check([small(9), fc.constantFrom('and', 'or', 'dominant')], async (circuit, kind) => {
      const nets = defects.netsOf(circuit);
      const bridges = nets.flatMap((a) => nets.filter((b) => a !== b).map((b) => [a, b, kind]));
      expectAsSimulated(
        await generated(circuit, { model: 'bridge', bridges }),
        bridges.map((pair) => defects.bridge(circuit, pair)),
        singles(circuit),
      );
    }));

  test('function changes', () =>
    check([small(14)], async (circuit) =>
      expectAsSimulated(
        await generated(circuit, { model: 'function-change' }),
        defects.functionChanges(circuit),
        singles(circuit),
      ),
    ));

  test('transistors', () =>
    check([small(7)], async (drawn) => {
      const gates = drawn.gates.map(({ name, type, from }) => ({
        name,
        type: new Set(from).size === 1 ? 'NOT' : type.endsWith('AND') ? 'NAND' : 'NOR',
        from: [...new Set(from)],
      }));
      const circuit = { ...drawn, gates };
      expectAsSimulated(
        await generated(circuit, { model: 'transistor' }),
        defects.transistors(circuit),
        [...singles(circuit), ...defects.allPairs(circuit)],
      );
    }));

  test('path delays, where a robust test holds under any delays', () =>
    check(
      [
        small(6).filter((circuit) => defects.pathsOf(circuit).length < 40),
        fc.func(fc.integer({ min: 1, max: 9 })),
      ],
      async (circuit, delayOf) => {
        const { verdicts, tests } = await generated(circuit, { model: 'path-delay', paths: 1000 });
        const pairs = defects.allPairs(circuit);
        const expected = defects.pathsOf(circuit).flatMap((path) =>
          [0, 1].map((final) => {
            const kindOf = (pair) => defects.pathTestKind(circuit, path, final, pair);
            const best = Math.max(...pairs.map(kindOf));
            expect(Math.max(0, ...tests.map(kindOf))).toBe(best);
            for (const pair of tests.filter((pair) => kindOf(pair) === 2))
              expect(
                defects.isLateUnder(circuit, path, pair, ({ name }, pin) => delayOf(name, pin)),
              ).toBe(true);
            const opens = allPatterns(circuit).some((bits) =>
              kindOf([bits.replace(/./g, (bit) => bit ^ 1), bits]),
            );
            const verdict = [
              opens ? 'untestable' : 'false path',
              'detected non-robustly',
              'detected robustly',
            ][best];
            return `${path.name} ${final ? 'rising' : 'falling'}: ${verdict}`;
          }),
        );
        expect(
          verdicts
            .map(
              ({ name, verdict, status }) =>
                `${plain(name)}: ${status === 'detected' || verdict === 'false path' ? verdict : status}`,
            )
            .sort(),
        ).toEqual(expected.sort());
      },
    ));

  test('currents', () =>
    check([small(14)], async (circuit) => {
      const { testSet, tests } = await generated(circuit, { model: 'iddq' });
      const nets = defects.netsOf(circuit);
      const pairsApart = (all) => {
        const values = all.map(([bits]) => defects.netValues(circuit, bits));
        return nets.flatMap((a, at) =>
          nets.slice(at + 1).filter((b) => values.some((value) => value[a] !== value[b])),
        ).length;
      };
      const [total, detected] = [
        (nets.length * (nets.length - 1)) / 2,
        pairsApart(singles(circuit)),
      ];
      expect(pairsApart(tests)).toBe(detected);
      expect(testSet.faults).toEqual({ total, detected, untestable: total - detected, aborted: 0 });
    }));

  test('several different tests for each fault', () =>
    check([circuits({ mostGates: 12 })], async (circuit) => {
      const tests = (await generated(circuit, { detect: 3 })).tests.flat();
      expect(new Set(tests).size).toBe(tests.length);
      for (const fault of faultsOf(circuit)) {
        const found = (all) =>
          Math.min(3, all.filter((bits) => detects(circuit, bits, fault)).length);
        expect(found(tests), fault.name).toBe(found(allPatterns(circuit)));
      }
    }));
});

test('gates get the same transistor verdicts whether or not the design also writes switches', () =>
  check(
    [small(6).filter(({ flops }) => flops.length === 0)],
    async (circuit) => {
      const gates = verilogOf(circuit);
      const inverter = 'supply1 vdd; supply0 gnd; pmos P (z, vdd, i0); nmos N (z, gnd, i0);';
      const statusesIn = async (text) =>
        (await generated(text, { model: 'transistor' })).verdicts
          .filter(({ name }) => name.includes(':'))
          .map(({ name, status }) => `${name} ${status}`)
          .sort();
      expect(await statusesIn(gates.replace('endmodule', `${inverter} endmodule`))).toEqual(
        await statusesIn(gates),
      );
    },
    12,
  ));

test('only the longest paths have faults', async () => {
  const { verdicts } = await generated(c17, { model: 'path-delay', paths: 6 });
  expect(verdicts.map(({ name }) => name.split('->').length)).toEqual(Array(12).fill(5));
});

describe('currents', () => {
  test('four vectors tell all 55 pairs of c17 apart', async () => {
    const { testSet } = await generated(c17, { model: 'iddq' });
    expect([testSet.faults.detected, testSet.faults.total, testSet.tests.length]).toEqual([
      55, 55, 4,
    ]);
  });

  test('a net and its buffer are inseparable', async () => {
    const { testSet } = await generated(bench('a b', 'y', 'n = BUF(a)', 'y = AND(n, b)'), {
      model: 'iddq',
    });
    expect(testSet.untestable).toEqual(['a and n']);
  });

  test('a budget leaves pairs undecided', async () => {
    const { testSet } = await generated(c17, { model: 'iddq', budget: 1 });
    expect(testSet.tests).toHaveLength(1);
    expect(testSet.faults).toEqual({ total: 55, detected: 30, untestable: 0, aborted: 25 });
  });
});

describe('the circuits of Jain and Agrawal', () => {
  const module = (inputs, ...lines) =>
    `module m (${inputs}, y); input ${inputs}; output y; supply1 vdd; supply0 gnd; ${lines.join('; ')}; endmodule`;

  /** The faults that this one pair of vectors detects. */
  async function detectedBy(netlist, ...vectors) {
    const { analysis, testSet } = await generated(netlist, { model: 'transistor' });
    const text = JSON.stringify({
      ...testSet,
      tests: [{ cycles: vectors.map((bits) => ({ in: bits })) }],
    });
    const given = new PatternFile({ path: 'pair.json', text }).testsFor(analysis.scan);
    const { results } = await gradeGiven(analysis, given, { model: 'transistor' }, runtime);
    const { faults } = results;
    return [...faults.classOf.keys()]
      .filter((fault) => results.firstTest[fault] === 0)
      .map((fault) => faults.nameOf(fault));
  }

  // y = !(a | b & c)
  const gate = module(
    'a, b, c',
    'pmos P1 (up, vdd, a), P2 (y, up, b), P3 (y, up, c)',
    'nmos N1 (y, gnd, a), N2 (y, down, b), N3 (down, gnd, c)',
  );

  test('the CMOS gate: every open is detected, and no pull-up short, since ground wins', async () => {
    const { testSet } = await generated(gate, { model: 'transistor' });
    expect(testSet.untestable.toSorted()).toEqual(['P1 short', 'P2 short', 'P3 short']);
    expect(testSet.faults).toEqual({ total: 12, detected: 9, untestable: 3, aborted: 0 });
  });

  test('a pair that a hazard could spoil does not count', async () => {
    expect(await detectedBy(gate, '011', '001')).toContain('P2 open');
    // If a falls before c rises, P3 charges the output.
    expect(await detectedBy(gate, '100', '001')).not.toContain('P2 open');
  });

  test('the nMOS gate: its load can be open, but not short', async () => {
    const { verdicts } = await generated(
      module('a, b', 'pullup D1 (y)', 'nmos N1 (y, down, a), N2 (down, gnd, b)'),
      { model: 'transistor' },
    );
    expect(verdicts.map(({ name, status }) => `${name} ${status}`).sort()).toEqual(
      ['D1 open', 'N1 open', 'N1 short', 'N2 open', 'N2 short'].map((name) => `${name} detected`),
    );
  });

  test('the transmission gate: its short shows if it is shut before its data changes', async () => {
    const passing = module(
      'a, b, c',
      'not (data, a)',
      'nmos T3 (held, data, c)',
      'nand (y, held, b)',
    );
    // The paper goes from 1X1 to 010 at once. That is a race, which a good chip may lose.
    expect(await detectedBy(passing, '111', '010')).not.toContain('T3 short');
    for (const first of ['101', '111'])
      expect(await detectedBy(passing, first, '110', '010')).toContain('T3 short');
    const { verdicts } = await generated(passing, { model: 'transistor' });
    expect(
      verdicts.filter(({ name }) => name.startsWith('T3')).map(({ verdict }) => verdict),
      // An open gate never gives its net a known value.
    ).toEqual(['behind an unknown value', 'detected']);
  });

  test('the bus: one driver sets the charge that shows the other open', async () => {
    const bus = module(
      'a, b, c, d',
      'nmos T1 (shared, a, b), T2 (shared, c, d)',
      'not (y, shared)',
    );
    expect(await detectedBy(bus, '1100', '1001')).toContain('T2 open');
    expect(await detectedBy(bus, '0100', '0001')).not.toContain('T2 open');
    expect((await generated(bus, { model: 'transistor' })).testSet.aborted).toEqual([]);
  });
});

test.each([
  ['json', s27, { model: 'transition', launch: 'shift' }],
  ['json', s27, { model: 'bridge', sample: 20, bridgeKind: 'or' }],
  ['json', s27, { model: 'path-delay', paths: 9 }],
  ['json', s27, { model: 'iddq' }],
  ['stil', s27, { model: 'transition' }],
  ['stil', s27, { model: 'transition', launch: 'shift' }],
  ['stil', c17, { model: 'transition' }],
  ['stil', s27, { model: 'transistor' }],
  ['csv', s27, { model: 'transition' }],
])('tests in %s read back to the same coverage (%#)', async (format, netlist, options) => {
  const { analysis, testSet } = await testsFor(netlist, options);
  const text = testWriters[format]({
    testSet,
    access: () => accessOf(analysis.scan, analysis.scanned),
  });
  const file = new PatternFile({ path: `tests.${format}`, text });
  const { results, wrong } = await gradeGiven(
    analysis,
    file.testsFor(analysis.scan),
    file.setup.model ?? options,
    runtime,
  );
  expect(wrong).toEqual([]);
  expect(testSetOf(results).faults.detected).toBe(testSet.faults.detected);
});

test('the command line takes a list of bridges, and places what is wrong in it', () => {
  const at = scratch({
    'c17.bench': c17,
    good: '# near each other\n10 11\n3, 16, or\n',
    bad: '10 11\n10 12\n',
  });
  const args = ['atpg', at('c17.bench'), '--model', 'bridge', '--bridges'];
  expect(stuckatJson(...args, at('good'))).toMatchObject({
    faults: { total: 2, detected: 2 },
    flagged: { feedback: ['3 wired-or 16'] },
  });
  expect(stuckat(...args, at('bad'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/bad:2:4: .*no data net '12'/),
  });
  expect(stuckat('atpg', at('c17.bench'), '--paths', '3')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--paths goes with --model path-delay'),
  });
});
