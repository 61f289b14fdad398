const high = /^([ad]?v(dd|cc)[a-z]{0,2}|(ka|low[lh])?v?pwr(in)?|lvpwr|v[ad]pwr|vpb|vnw)_?\d*$/i;
const low = /^([ad]?vss[a-z]{0,2}|([adv]|ka)?gnd[a-z]?|vnb|vpw)_?\d*$/i;

/** The level of a pin or a port that is named like a supply. */
export function supplyLevel(name: string): 0 | 1 | undefined {
  return high.test(name) ? 1 : low.test(name) ? 0 : undefined;
}
