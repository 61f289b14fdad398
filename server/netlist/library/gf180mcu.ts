import { majority, mux, type Shorthand } from './shorthand';

/** The output is Z, or ZN where the gate inverts. */
const gate = (logic: string, inverts = false): Shorthand => ({
  outputs: inverts ? { ZN: `!(${logic})` } : { Z: logic },
});

const cells: Record<string, Shorthand> = {
  tieh: { outputs: { Z: '1' } },
  tiel: { outputs: { ZN: '0' } },
  hold: { outputs: {}, holds: ['Z'] },
  xor2: gate('A1 ^ A2'),
  xor3: gate('A1 ^ A2 ^ A3'),
  xnor2: gate('A1 ^ A2', true),
  xnor3: gate('A1 ^ A2 ^ A3', true),
  mux2: gate(mux('S', 'I0', 'I1')),
  mux4: gate(mux('S1', mux('S0', 'I0', 'I1'), mux('S0', 'I2', 'I3'))),
  addh: { outputs: { CO: 'A & B', S: 'A ^ B' } },
  addf: { outputs: { CO: majority('A', 'B', 'CI'), S: 'A ^ B ^ CI' } },
  bufz: { ...gate('I'), floats: '!EN' },
  invz: { ...gate('I', true), floats: '!EN' },
  icgtp: { outputs: { Q: 'CLK & IQ' }, storage: { kind: 'latch', clock: '!CLK', next: 'E | TE' } },
  icgtn: {
    outputs: { Q: 'CLKN | !IQ' },
    storage: { kind: 'latch', clock: 'CLKN', next: 'E | TE' },
  },
};

/** A group of inputs is A1, A2 and so on, or only its letter if it has one member. */
const group = (letter: string, width: string): string[] =>
  width === '1' ? [letter] : [...'1234'.slice(0, Number(width))].map((digit) => letter + digit);

function namedGate(name: string): Shorthand | undefined {
  const [, negated, kind, width] = /^(n?)(and|or)([234])$/.exec(name) ?? [];
  if (kind) return gate(group('A', width).join(kind === 'and' ? ' & ' : ' | '), negated === 'n');
  if (!/^(aoi|oai)(21|22|211|221|222)$|^oai3[123]$/.test(name)) return undefined;
  const [inner, outer] = name.startsWith('aoi') ? [' & ', ' | '] : [' | ', ' & '];
  const terms = [...name.slice(3)].map((size, term) => `(${group('ABC'[term], size).join(inner)})`);
  return gate(terms.join(outer), true);
}

/** After the family come `rn` for a clear, `sn` for a preset or `rsn` for both. */
function storingCell(name: string): Shorthand | undefined {
  const [, family, resets = ''] = /^(dff|dffn|sdff|lat)(rn|sn|rsn)?q$/.exec(name) ?? [];
  if (!family) return undefined;
  return {
    outputs: { Q: 'IQ' },
    isScanCell: family === 'sdff',
    storage: {
      kind: family === 'lat' ? 'latch' : 'flop',
      clock: { lat: 'E', dffn: '!CLKN' }[family] ?? 'CLK',
      next: family === 'sdff' ? mux('SE', 'D', 'SI') : 'D',
      clear: resets.includes('r') ? '!RN' : undefined,
      preset: resets.includes('s') ? '!SETN' : undefined,
    },
  };
}

/** GlobalFoundries' 7-track and 9-track cells, which have the same pins, in any drive strength. */
export function gf180mcuCell(fullName: string): Shorthand | undefined {
  const name = /^gf180mcu_fd_sc_mcu[79]t5v0__([a-z\d]+)(_\d+)?$/.exec(fullName)?.[1];
  if (!name) return undefined;
  if (/^(buf|clkbuf|dly[a-d])$/.test(name)) return gate('I');
  if (/^(inv|clkinv)$/.test(name)) return gate('I', true);
  if (/^(antenna|endcap|fill(cap|tie)?)$/.test(name)) return { outputs: {} };
  return Object.hasOwn(cells, name) ? cells[name] : (storingCell(name) ?? namedGate(name));
}
