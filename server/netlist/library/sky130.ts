import { clockGate, gate, gateByName, majority, mux, mux4, type Shorthand } from './shorthand';

const adder = (carryIn: string): string => majority('A', 'B', carryIn);

const scanRegister = (reset: { clear: string } | { preset: string }): Shorthand => ({
  outputs: { Q: 'IQ', Q_N: '!IQ' },
  isScanCell: true,
  storage: { kind: 'flop', clock: 'CLK', next: mux('SCE', 'D', 'SCD'), ...reset },
});

const cells: Record<string, Shorthand> = {
  conb: { outputs: { HI: '1', LO: '0' } },
  macro_sparecell: { outputs: { LO: '0' } },
  xor2: gate('A ^ B'),
  xor3: gate('A ^ B ^ C'),
  xnor2: gate('A ^ B', true),
  xnor3: gate('!(A ^ B ^ C)'),
  maj3: gate(majority('A', 'B', 'C')),
  mux2: gate(mux('S', 'A0', 'A1')),
  mux2i: gate(mux('S', 'A0', 'A1'), true),
  mux4: gate(mux4),
  ha: { outputs: { COUT: 'A & B', SUM: 'A ^ B' } },
  fa: { outputs: { COUT: adder('CIN'), SUM: 'A ^ B ^ CIN' } },
  fah: { outputs: { COUT: adder('CI'), SUM: 'A ^ B ^ CI' } },
  fahcin: { outputs: { COUT: adder('!CIN'), SUM: '!(A ^ B ^ CIN)' } },
  fahcon: { outputs: { COUT_N: `!(${adder('CI')})`, SUM: 'A ^ B ^ CI' } },
  ebufn: { outputs: { Z: 'A' }, floats: 'TE_B' },
  einvn: { outputs: { Z: '!A' }, floats: 'TE_B' },
  einvp: { outputs: { Z: '!A' }, floats: '!TE' },
  dlclkp: clockGate('GATE'),
  sdlclkp: clockGate('GATE | SCE'),
  clkmux2: gate(mux('S', 'A0', 'A1')),
  iso0n: gate('A & SLEEP_B'),
  iso0p: gate('A & !SLEEP'),
  iso1n: gate('A | !SLEEP_B'),
  iso1p: gate('A | SLEEP'),
  isobufsrc: gate('A & !SLEEP'),
  lsbuflv2hv_clkiso_hlkg: gate('A & SLEEP_B'),
  lsbuflv2hv_isosrchvaon: gate('A & SLEEP_B'),
  // Two keepers. RESET makes the first hold a weak 1, and makes the second drive a 0.
  bushold: { outputs: {}, holds: ['RESET', 'X'] },
  bushold0: { outputs: { X: '0' }, floats: '!RESET' },
  sregrbp: scanRegister({ clear: '!ASYNC' }),
  sregsbp: scanRegister({ preset: '!ASYNC' }),
  lpflow_inputisolatch: {
    outputs: { Q: 'IQ' },
    storage: { kind: 'latch', clock: 'SLEEP_B', next: 'D' },
  },
};

/**
 * Decodes the name of a flop or latch. Its letters give, in order: scan, enable, flop or latch,
 * reset and set, one output or both, and the clock's polarity.
 */
function storingCell(name: string): Shorthand | undefined {
  const [, scan, enable, family, resets, outputs, polarity] =
    /^(s?)(e?)(df|dl)([rsbx])([tb])([pn])$/.exec(name) ?? [];
  if (!family) return undefined;
  const clock = family === 'df' ? 'CLK' : 'GATE';
  const data = enable ? mux('DE', 'IQ', 'D') : 'D';
  return {
    outputs: outputs === 'b' ? { Q: 'IQ', Q_N: '!IQ' } : { Q: 'IQ' },
    isScanCell: scan === 's',
    storage: {
      kind: family === 'df' ? 'flop' : 'latch',
      clock: polarity === 'p' ? clock : `!${clock}_N`,
      next: scan ? mux('SCE', data, 'SCD') : data,
      clear: 'rb'.includes(resets) ? '!RESET_B' : undefined,
      preset: 'sb'.includes(resets) ? '!SET_B' : undefined,
    },
  };
}

const buffers = new RegExp(
  `^(${[
    'buf(buf|lp|kapwr)?|clkbuf(lp)?|schmittbuf|busreceiver|probec?_p|lpflow_(clkbuf|lsbuf)\\w+',
    '(clk)?dly(buf|gate|metal)\\w+|lsbuf(hv2hv_(hl|lh)|hv2lv(_simple)?|lv2hv(_symmetric)?)',
  ].join('|')})$`,
);
const inverters = /^(inv(lp|kapwr)?|bufinv|clkinv(lp)?|clkdlyinv[35]sd[123]|lpflow_clkinvkapwr)$/;

/** The other names that some cells have in one family or another. */
const aliases: readonly (readonly [RegExp, string])[] = [
  [/^(lpflow_)?input(?=iso[01])/, ''],
  [/^lpflow_isobufsrc(kapwr)?$/, 'isobufsrc'],
  [/^busdriver(novlp)?2?$/, 'ebufn'],
  [/^sdfrtp_ov2$/, 'sdfrtp'],
];

/** SkyWater's seven families, in any drive strength. A name means the same cell in each that has it. */
export function sky130Cell(fullName: string): Shorthand | undefined {
  const [, written] =
    /^sky130_fd_sc_(?:hd|hdll|hs|ms|ls|lp|hvl)__(\w+?)(?:_\d+|_m|_lp2?)?$/.exec(fullName) ?? [];
  if (!written) return undefined;
  const name = aliases.reduce((own, [other, usual]) => own.replace(other, usual), written);
  if (buffers.test(name)) return gate('A');
  if (inverters.test(name)) return gate('A', true);
  if (/^(decap|diode|lpflow_(bleeder|decapkapwr))$/.test(name)) return { outputs: {} };
  return Object.hasOwn(cells, name) ? cells[name] : (storingCell(name) ?? gateByName(name));
}
