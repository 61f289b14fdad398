import { InputError } from '../../base/errors';
import { grouped } from '../../base/wording';
import { decodeText } from '../decode';
import { limits } from '../limits';

const header = /^aig((?: \d{1,10}){5,9})\r?\n/;
const latin1 = (bytes: Uint8Array): string => new TextDecoder('latin1').decode(bytes);

/** The ASCII form of a binary AIGER file, or undefined for any other file. Places in messages are in that form. */
export function aigerAsText(bytes: Uint8Array, path: string): string | undefined {
  const [first, numbers] = header.exec(latin1(bytes.subarray(0, 128))) ?? [];
  if (first === undefined) return undefined;
  const [most, inputs, latches, outputs, gates, ...properties] = numbers
    .trim()
    .split(' ')
    .map(Number);
  let offset = first.length;
  const broken = (cause: string, at = offset): InputError =>
    new InputError(`${path}: This binary AIGER file is broken at byte ${at}: ${cause}.`);
  if (first.includes('\r'))
    throw broken('its line ends were changed, as when it is copied as text', first.length - 2);
  if (most !== inputs + latches + gates)
    throw broken('its first count is not the sum of its inputs, latches and gates', 0);
  // Inputs take no room in this form, so a short file could ask for any number.
  if (inputs > limits.expandedBits)
    throw new InputError(`${path}: It has more than ${grouped(limits.expandedBits)} inputs.`);
  const lines = [`aag${numbers}`];
  const [bad = 0, constraints = 0, ...liveness] = properties;
  // The reader refuses these by the header alone.
  if (liveness.some((count) => count > 0)) return lines[0];

  const textLine = (): string => {
    const end = bytes.indexOf(10, offset);
    if (end < 0) throw broken('it is cut short');
    return latin1(bytes.subarray(offset, (offset = end + 1) - 1));
  };
  const difference = (): number => {
    let value = 0;
    for (let scale = 1; scale < 2 ** 35; scale *= 128) {
      if (offset >= bytes.length) throw broken('it is cut short');
      value += (bytes[offset] & 127) * scale;
      if (bytes[offset++] < 128) return value;
    }
    throw broken('a number is too long');
  };
  let literal = 0;
  for (let at = 0; at < inputs; at++) lines.push(String((literal += 2)));
  for (let at = 0; at < latches; at++) lines.push(`${(literal += 2)} ${textLine()}`);
  for (let at = 0; at < outputs + bad + constraints; at++) lines.push(textLine());
  for (let at = 0; at < gates; at++) {
    const larger = (literal += 2) - difference();
    const smaller = larger - difference();
    if (larger === literal || smaller < 0) throw broken('a gate reads a literal that cannot be');
    lines.push(`${literal} ${larger} ${smaller}`);
  }
  // ABC puts binary data into the comments, and starts them with a bare c.
  const rest = latin1(bytes.subarray(offset));
  const comments = /^c(?!\d+ )/m.exec(rest)?.index ?? rest.length;
  return `${lines.join('\n')}\n${decodeText(bytes.subarray(offset, offset + comments), path)}`;
}
