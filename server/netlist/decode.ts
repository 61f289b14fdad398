import { InputError } from '../base/errors';

/** Text from a file's bytes, whichever way an editor or a shell saved it. */
export function decodeText(bytes: Uint8Array, path: string): string {
  const text = decode(bytes);
  const nul = text.indexOf('\0');
  if (nul >= 0) {
    const before = text.slice(0, nul).split('\n');
    const place = `${before.length}:${before[before.length - 1].length + 1}`;
    throw new InputError(`${path}:${place}: This is a binary file, not text: it holds a NUL byte.`);
  }
  // DOS editors end a file with Ctrl-Z.
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}

function decode(bytes: Uint8Array): string {
  const [first, second, third, fourth] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && third && fourth === 0)) {
    return new TextDecoder('utf-16le').decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second && third === 0 && fourth)) {
    return new TextDecoder('utf-16be').decode(bytes);
  }
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Names are ASCII in practice, so the code page only decides how comments look.
    const hasMark = first === 0xef && second === 0xbb && third === 0xbf;
    return new TextDecoder('latin1').decode(bytes.subarray(hasMark ? 3 : 0));
  }
}
