import { clockGate, gate, gateByName, mux, mux4, type Shorthand } from './shorthand';

const one = { Q: 'IQ' };
const both = { Q: 'IQ', Q_N: '!IQ' };
const clear = '!RESET_B';
const flop = { kind: 'flop', clock: 'CLK', next: 'D', clear } as const;
const scanFlop = { ...flop, next: mux('SCE', 'D', 'SCD') };
const latch = { kind: 'latch', clock: 'GATE', next: 'D' } as const;

const cells: Record<string, Shorthand> = {
  tiehi: { outputs: { L_HI: '1' } },
  tielo: { outputs: { L_LO: '0' } },
  sighold: { outputs: {}, holds: ['SH'] },
  inv: gate('A', true),
  xor2: gate('A ^ B'),
  xnor2: gate('A ^ B', true),
  mux2: gate(mux('S', 'A0', 'A1')),
  mux4: gate(mux4),
  ebufn: { outputs: { Z: 'A' }, floats: 'TE_B' },
  einvn: { outputs: { Z: '!A' }, floats: 'TE_B' },
  lgcp: clockGate('GATE'),
  slgcp: clockGate('GATE | SCE'),
  dfrbp: { outputs: both, storage: flop },
  dfrbpq: { outputs: one, storage: flop },
  sdfrbp: { outputs: both, storage: scanFlop, isScanCell: true },
  sdfrbpq: { outputs: one, storage: scanFlop, isScanCell: true },
  sdfbbp: { outputs: both, storage: { ...scanFlop, preset: '!SET_B' }, isScanCell: true },
  dlhq: { outputs: one, storage: latch },
  dlhr: { outputs: both, storage: { ...latch, clear } },
  dlhrq: { outputs: one, storage: { ...latch, clear } },
  dllr: { outputs: both, storage: { ...latch, clock: '!GATE_N', clear } },
  dllrq: { outputs: one, storage: { ...latch, clock: '!GATE_N', clear } },
};

/** IHP's standard cells, in any drive strength. */
export function sg13g2Cell(fullName: string): Shorthand | undefined {
  const name = /^sg13g2_(\w+?)(_\d+)?$/.exec(fullName)?.[1];
  if (!name) return undefined;
  if (/^(buf|dlygate\w+)$/.test(name)) return gate('A');
  if (/^(antennanp|decap|fill)$/.test(name)) return { outputs: {} };
  return Object.hasOwn(cells, name) ? cells[name] : gateByName(name);
}
