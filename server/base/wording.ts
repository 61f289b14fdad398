/** Small pieces of English that messages in every layer share. */

export function grouped(value: number): string {
  // toLocaleString would load locale data, which costs a short run a tenth of its time.
  const digits = String(value);
  return /^\d+$/.test(digits) ? digits.replace(/\B(?=(\d{3})+$)/g, ',') : digits;
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

/** "a, b and c", or "a, b and 7 more" past `most` items. */
export function listed(items: readonly string[], most = 4, total = items.length): string {
  const shown = items.slice(0, most);
  if (total > shown.length) shown.push(`${grouped(total - shown.length)} more`);
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}

/** Text from a broken file, made safe and short enough for a message. */
export function quoted(text: string): string {
  const shown = text.length > 40 ? `${text.slice(0, 40)}…` : text;
  return `'${shown.replace(/\p{C}/gu, '�')}'`;
}

export const costText = (cost: number): string => (cost === Infinity ? '∞' : String(cost));

/** Formats a probability as "1 in 4,100". It is an estimate, so two digits are enough. */
export function oneIn(chance: number): string {
  const odds = 1 / chance;
  if (odds < 1e9) return `1 in ${grouped(Number(odds.toPrecision(2)))}`;
  return `1 in 10^${Math.round(-Math.log10(chance))}`;
}
