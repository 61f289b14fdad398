import { clockGate, gate, gateByName, majority, mux, mux4, type Shorthand } from './shorthand';

const adder = (carryIn: string): string => majority('A', 'B', carryIn);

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
  lpflow_inputiso0n: gate('A & SLEEP_B'),
  lpflow_inputiso0p: gate('A & !SLEEP'),
  lpflow_inputiso1n: gate('A | !SLEEP_B'),
  lpflow_inputiso1p: gate('A | SLEEP'),
  lpflow_isobufsrc: gate('A & !SLEEP'),
  lpflow_isobufsrckapwr: gate('A & !SLEEP'),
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

/** SkyWater's high-density library, in any drive strength. */
export function sky130Cell(fullName: string): Shorthand | undefined {
  const name = /^sky130_fd_sc_hd__(\w+?)(_\d+)?$/.exec(fullName)?.[1];
  if (!name) return undefined;
  if (/^(buf|bufbuf|clkbuf|(clk)?dly\w+|probec?_p|lpflow_(clkbuf|lsbuf)\w+)$/.test(name))
    return gate('A');
  if (/^(inv|bufinv|clkinv(lp)?|lpflow_clkinvkapwr)$/.test(name)) return gate('A', true);
  if (/^(decap|diode|lpflow_(bleeder|decapkapwr))$/.test(name)) return { outputs: {} };
  return Object.hasOwn(cells, name) ? cells[name] : (storingCell(name) ?? gateByName(name));
}
