import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { taskOf } from '../../server/atpg/combinational/task';
import { Costs, Want } from '../../server/atpg/sequential/engines/costs';
import { generateSequences } from '../../server/atpg/sequential/flow';
import { gradeSequences } from '../../server/atpg/sequential/grading';
import { SequenceGenerator } from '../../server/atpg/sequential/search/sequence-generator';
import { sequentialEngineNames } from '../../server/atpg/sequential/search/options';
import { solveUnrolled } from '../../server/atpg/sequential/search/unrolling';
import { statusOf, verdictNames } from '../../server/circuit/faults/fault';
import { cycleValues } from '../../server/circuit/patterns/sequence';
import { bitText } from '../../server/circuit/patterns/signals';
import { Aig } from '../../server/engines/simulate/aig';
import { loadTools } from '../../server/service/runtime/assets';
import { soundAnalysis, unwatched } from '../support/analyse';
import { bench, count, s27 } from '../support/circuits';
import { m2Bench } from '../support/machines';
import { faultsOf, verilogOf } from '../support/oracle';
import { hasTest, machines, play, sighting } from '../support/sequence-oracle';

const runs = (numRuns) => ({ seed: 1, numRuns });

/** The verdicts of each fault name. Two pins of a gate that read one net share a name. */
function byName(faults, verdicts) {
  const found = {};
  faults.classOf.forEach((faultClass, fault) =>
    (found[faults.nameOf(fault)] ??= []).push(verdictNames[verdicts[faultClass]]),
  );
  return found;
}

async function generate(text, { scan = [], monitor = unwatched, ...options } = {}) {
  const { faults, circuit } = await soundAnalysis(text);
  const scanned = Uint8Array.from(circuit.flops, (_, flop) => Number(scan[flop] ?? false));
  const results = generateSequences(
    taskOf(faults),
    { scanned, engine: 'auto', seed: 1, effort: 'fast', ...options },
    await loadTools(),
    monitor,
  );
  const statuses = Array.from(results.verdicts, statusOf);
  return { ...results, circuit, scanned, statuses, verdictsOf: byName(faults, results.verdicts) };
}

const asText = (sequences) =>
  sequences.map((cycles) => cycles.map((cycle) => ({ ...cycle, bits: bitText(cycle.pattern) })));

/** The faults whose names tell them apart. */
const namedFaults = (machine, verdictsOf) =>
  faultsOf(machine).filter(({ name }) => verdictsOf[name]?.length === 1);

test('the simulator agrees with a plain one, under any scan and any shifting', async () => {
  const cycle = fc.record({
    bits: fc.string({ unit: fc.constantFrom(...'0001111X'), minLength: 7, maxLength: 7 }),
    loads: fc.boolean(),
    unloads: fc.boolean(),
  });
  const tests = fc.array(fc.array(cycle, { maxLength: 40, size: 'max' }), { maxLength: 2 });
  const property = fc.asyncProperty(machines({ unknowns: true }), tests, async (machine, given) => {
    const { faults, circuit } = await soundAnalysis(verilogOf(machine));
    const { network } = circuit;
    const scanned = Uint8Array.from(machine.flops, ({ isScanned }) => Number(isScanned));
    const sequences = given.map((cycles) =>
      cycles.map(({ bits, ...shifts }) => ({
        ...shifts,
        pattern: Uint8Array.from(network.controls, (_, at) => '01X'.indexOf(bits[at])),
        response: new Uint8Array(network.observed.length),
      })),
    );
    const task = { ...taskOf(faults), verdicts: new Uint8Array(faults.classCount) };
    const results = gradeSequences(task, scanned, sequences, (await loadTools()).kernel);
    const verdictsOf = byName(faults, results.verdicts);
    for (const fault of namedFaults(machine, verdictsOf)) {
      const seen = sighting(machine, asText(sequences), fault) ?? 'aborted';
      expect([fault.name, ...verdictsOf[fault.name]]).toEqual([fault.name, seen]);
    }
    asText(results.sequences).forEach((cycles) => {
      const responses = cycles.map(({ response }) => bitText(response));
      const outputs = (bits) => bits.slice(0, machine.outputs.length);
      expect(responses.map(outputs)).toEqual(play(machine, cycles).map(outputs));
      const observed = (values) => bitText(Uint8Array.from(network.observed, (at) => values[at]));
      expect(Array.from(cycleValues(network, scanned, cycles), observed)).toEqual(responses);
    });
  });
  await fc.assert(property, runs(30));
});

describe.each(sequentialEngineNames)('%s', (engine) => {
  const proves = ['auto', 'frames', 'back', 'sat'].includes(engine);

  test('detects every fault of s27 without scan, the same way for the same seed', async () => {
    const [first, again] = [await generate(s27, { engine }), await generate(s27, { engine })];
    expect(first.statuses).toEqual(count(32, () => 'detected'));
    expect(again.sequences).toEqual(first.sequences);
  });

  test('agrees with an exhaustive search of small machines', async () => {
    const property = fc.asyncProperty(machines({ unknowns: true }), async (machine) => {
      const scan = machine.flops.map(({ isScanned }) => isScanned);
      const { verdictsOf, sequences } = await generate(verilogOf(machine), { engine, scan });
      for (const fault of namedFaults(machine, verdictsOf)) {
        const [verdict] = verdictsOf[fault.name];
        const isDetected = sighting(machine, asText(sequences), fault) === 'detected';
        expect(verdict === 'detected', fault.name).toBe(isDetected);
        if (!proves) expect(['redundant', 'behind unscanned flops']).not.toContain(verdict);
        const isProved = statusOf(verdictNames.indexOf(verdict)) === 'untestable';
        if (isProved || (engine === 'auto' && !isDetected))
          expect(hasTest(machine, fault), `${fault.name} is ${verdict}`).toBe(false);
      }
    });
    await fc.assert(property, runs(proves ? 15 : 4));
  });
});

test.each(['frames', 'back', 'sat'])(
  '%s keeps a value that only one machine knows',
  async (engine) => {
    // With a stuck at 1, q is 0 only in the fault-free machine. Five values would round that to X.
    const text = bench('a', 'z', 'q = DFF(d)', 'd = AND(a, q)', 'z = OR(a, q)');
    const { verdictsOf } = await generate(text, { engine });
    expect(verdictsOf['a sa1']).toEqual(['detected']);
  },
);

test.each([
  ['AND', 0],
  ['OR', 1],
])('%s of any two of the nine values works on each half alone', async (type, deciding) => {
  const text = bench('a', 'z', 'p = DFF(a)', 'q = DFF(a)', `z = ${type}(p, q)`);
  const machine = new Aig((await soundAnalysis(text)).circuit.network, new Uint8Array(2));
  const half = ([p, q]) => (p === deciding || q === deciding ? deciding : p === q ? p : 2);
  const pairs = count(9, (index) => [index % 3, Math.floor(index / 3)]);
  for (const [good, faulty] of pairs.flatMap((good) => pairs.map((faulty) => [good, faulty]))) {
    const costs = new Costs(machine, { injection: { from: 0, to: 0 }, good, faulty }, 1);
    for (let node = machine.firstGate; node < machine.nodeCount; node++) costs.updateGate(0, node);
    const valueOf = (want) =>
      [1, 0].find((value) => costs.of(0, 2 * machine.firstSink + 1 - value, want) === 0) ?? 2;
    expect([Want.Good, Want.Faulty].map(valueOf)).toEqual([half(good), half(faulty)]);
  }
});

test('unrolling finds that the faults of s27 need one, two and three cycles for 3, 37 and 12', async () => {
  const { faults } = await soundAnalysis(s27);
  const campaign = new SequenceGenerator(
    taskOf(faults),
    new Uint8Array(3),
    1,
    await loadTools(),
    unwatched,
  );
  const testable = (frames) =>
    faults.classOf.filter((fault) =>
      Array.isArray(solveUnrolled(campaign, campaign.startOf(fault), { frames, firstWatched: 0 })),
    ).length;
  expect([1, 2, 3].map(testable)).toEqual([3, 3 + 37, 3 + 37 + 12]);
});

test('many groups of faults in a wide circuit get the verdicts that one group gets in a part of it', async () => {
  const [inputs, gates] = ['G0 G1 G2 G3', s27.match(/^G.*/gm)];
  const grade = async (copies) => {
    const rename = (text, copy) => text.replace(/G\d+/g, (net) => `${net}_${copy}`);
    const each = (text) => count(copies, (copy) => rename(text, copy)).join(' ');
    const all = count(copies, (copy) => gates.map((gate) => rename(gate, copy)));
    const { faults } = await soundAnalysis(bench(each(inputs), each('G17'), ...all));
    // G0 stays 0 for a word of cycles, so that faults are carried from one word into the next.
    const cycles = count(40, (cycle) => ({
      pattern: Uint8Array.from(faults.circuit.network.controls, (_, at) =>
        at % 4 === 0 && cycle > 0 && cycle < 34 ? 0 : ((cycle * 11 + 15) >> (at % 4)) & 1,
      ),
      response: new Uint8Array(4 * copies),
    }));
    const scanned = new Uint8Array(3 * copies);
    const { firstCycle } = gradeSequences(
      taskOf(faults),
      scanned,
      [cycles],
      (await loadTools()).kernel,
    );
    return Array.from(faults.classOf, (at, fault) => `${faults.nameOf(fault)} ${firstCycle[at]}`);
  };
  const [part, whole] = [await grade(1), await grade(100)];
  expect(part.some((fault) => Number(fault.split(' ').at(-1)) > 31)).toBe(true);
  expect(whole.map((fault) => fault.replace(/_\d+/g, '_0')).sort()).toEqual(
    count(100, () => part)
      .flat()
      .sort(),
  );
});

/** A counter with a clear, whose only output says that it is full. */
function counter(bits) {
  const stage = (bit) => [
    `q${bit} = DFF(d${bit})`,
    `s${bit} = XOR(q${bit}, c${bit})`,
    `d${bit} = AND(s${bit}, run)`,
    `c${bit + 1} = AND(q${bit}, c${bit})`,
  ];
  return bench('c0 run', `c${bits}`, ...count(bits, stage));
}

test('a fault that keeps a machine from initialising is possibly detected, and not counted', async () => {
  const { verdictsOf } = await generate(counter(3));
  expect(verdictsOf['run sa1']).toEqual(['possibly detected']);
  expect(statusOf(verdictNames.indexOf('possibly detected'))).toBe('aborted');
  expect(verdictsOf['run sa0']).toEqual(['detected']);
});

test('a test that needs many cycles is found, and restoration leaves little else', async () => {
  const { verdictsOf, sequences } = await generate(counter(6));
  expect(verdictsOf['c6 sa0']).toEqual(['detected']);
  expect(sequences.flat().length).toBeGreaterThanOrEqual(65);
  expect(sequences.flat().length).toBeLessThan(4 * 65);
});

test('the balanced model decides a fault whose sites in two cycles mask each other', async () => {
  // z is a in this cycle against a in the last, so with n stuck it is 0 whatever they were.
  const gates = ['n = NOT(a)', 'q = DFF(n)', 'x = XOR(n, q)', 'r = DFF(a)', 'y = XNOR(a, r)'];
  const masked = await generate(bench('a', 'z', gates, 'z = AND(x, y)'));
  expect(masked.verdictsOf['n sa0']).toEqual(['behind unscanned flops']);
  expect(masked.verdictsOf['n->x sa0']).toEqual(['detected']);
  expect(masked.statuses).not.toContain('aborted');
});

test('CONTEST says so when it cannot initialise, and calls nothing untestable', async () => {
  // 0101 resets this machine, but no three-valued simulation shows that.
  const { notes, statuses } = await generate(m2Bench, { engine: 'contest' });
  expect(notes).toEqual([expect.stringContaining('2 of 2 unscanned flops still at X')]);
  expect(new Set(statuses)).toEqual(new Set(['aborted']));
});

test.each([0, 3, 40])('a run that is stopped at check %i returns valid tests', async (checks) => {
  let left = checks;
  const monitor = { ...unwatched, shouldStop: () => left-- <= 0 };
  const { wasStopped, statuses, sequences } = await generate(counter(6), { monitor });
  expect(wasStopped).toBe(true);
  expect(statuses).toContain('detected');
  expect(sequences).toHaveLength(1);
});

test.each([
  ['without feedback', 'a', 'auto'],
  ...sequentialEngineNames.map((engine) => [`with feedback, by ${engine}`, 'next', engine]),
])('no cycle makes drivers fight %s', async (_, captured, engine) => {
  const text = `module top (clk, a, b, c, e, f, y);
    input clk, a, b, c, e, f; output y; reg q; wire bus, next;
    bufif1 (bus, a, e); bufif1 (bus, b, f); bufif1 (bus, c, q);
    and (next, bus, e); buf (y, bus);
    always @(posedge clk) q <= ${captured};
  endmodule`;
  const { circuit, scanned, sequences, verdictsOf } = await generate(text, { engine });
  const { network } = circuit;
  const constraints = sequences.flatMap((cycles) =>
    Array.from(cycleValues(network, scanned, cycles), (values) => values[network.constraint]),
  );
  expect(constraints).not.toContain(0);
  if (captured === 'a') expect(verdictsOf['b sa0']).toEqual(['detected']);
});
