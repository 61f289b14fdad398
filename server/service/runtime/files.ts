import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { InputError, UsageError } from '../../base/errors';
import { decodeText } from '../../netlist/decode';
import { aigerAsText } from '../../netlist/exchange/aiger-binary';
import { limits } from '../../netlist/limits';
import type { SourceText } from '../../netlist/source';

const causes: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  ERR_BUFFER_TOO_LARGE: `it is larger than the limit of ${limits.fileBytes / 2 ** 20} MB`,
  Z_BUF_ERROR: 'its gzip data is cut short',
  Z_DATA_ERROR: 'its gzip data is damaged',
};

const failure = (code: string): Error => Object.assign(new Error(code), { code });

export function attempt<Result>(file: string, verb: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    throw new InputError(
      `${file}: Cannot ${verb} this ${verb === 'write in' ? 'folder' : 'file'}: ${causes[code] ?? message}.`,
    );
  }
}

/** Reads in pieces, because a pipe or a device does not say how large it is. */
function readBytes(file: string): Buffer {
  const descriptor = fs.openSync(file, 'r');
  try {
    const { size } = fs.fstatSync(descriptor);
    const pieces: Buffer[] = [];
    for (let total = 0; Math.max(size, total) <= limits.fileBytes;) {
      const piece = Buffer.allocUnsafe(Math.max(size - total, 2 ** 16));
      const length = fs.readSync(descriptor, piece);
      if (length === 0) return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
      pieces.push(piece.subarray(0, length));
      total += length;
    }
    throw failure('ERR_BUFFER_TOO_LARGE');
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The same by whatever path or link a file is reached. Undefined for what is no plain file. */
function identityOf(file: string): string | undefined {
  const stats = attempt(file, 'read', () =>
    fs.statSync(file, { bigint: true, throwIfNoEntry: false }),
  );
  if (!stats?.isFile()) return undefined;
  // Some network drives number no files.
  return stats.ino === 0n ? fs.realpathSync.native(file) : `${stats.dev}:${stats.ino}`;
}

export function isSameFile(first: string, second: string): boolean {
  const identity = identityOf(first);
  return identity !== undefined && identity === identityOf(second);
}

export const overwriteRefusal = (output: string, input: string): UsageError =>
  new UsageError(
    `${output}: This would write over ${output === input ? 'a file that' : `${input}, which`} the run reads.`,
  );

let outputs = new Map<string | undefined, string>();

/** Names the files that the run will replace. From now on, this thread refuses to read them. */
export function guardOutputs(files: readonly string[]): void {
  outputs = new Map(files.map((file) => [identityOf(file), file]));
  outputs.delete(undefined);
}

/** The one place where input is read, so that every kind of file may be gzipped or in any encoding. */
export function readSource(file: string): SourceText {
  const output = outputs.size > 0 ? outputs.get(identityOf(file)) : undefined;
  if (output !== undefined) throw overwriteRefusal(output, file);
  return attempt(file, 'read', () => {
    const stored = readBytes(file);
    const isGzip = stored[0] === 0x1f && stored[1] === 0x8b;
    const bytes = isGzip ? gunzipSync(stored, { maxOutputLength: limits.fileBytes }) : stored;
    return { path: file, text: aigerAsText(bytes, file) ?? decodeText(bytes, file) };
  });
}

/** For a file that another file names. Opening a pipe there would wait for ever. */
export function readReferenced(file: string): SourceText {
  if (fs.existsSync(file) && !fs.statSync(file).isFile())
    throw new InputError(`${file}: This is not a plain file.`);
  return readSource(file);
}

/** Where an included file is, or should be. */
export function includePath(name: string, includingPath: string): string {
  const beside = path.isAbsolute(name) ? name : path.join(path.dirname(includingPath), name);
  return [beside, name].find((candidate) => fs.existsSync(candidate)) ?? beside;
}

/** Fails now, and not after a long run, if a result could not be saved. */
export function checkWritable(file: string): void {
  attempt(file, 'write', () => {
    const old = fs.statSync(file, { throwIfNoEntry: false });
    if (old?.isDirectory()) throw failure('EISDIR');
    // A rename would replace a write-protected file, and root may write to any.
    if (old && (old.mode & 0o222) === 0) throw failure('EACCES');
    if (old) fs.accessSync(file, fs.constants.W_OK);
    const target = old?.isFile() ? fs.realpathSync(file) : file;
    fs.accessSync(path.dirname(target), fs.constants.W_OK);
  });
}

/** Writes beside the file and then renames, so that a failure leaves the old one whole. */
function writeFile(file: string, text: string | Uint8Array): void {
  const old = fs.statSync(file, { throwIfNoEntry: false });
  const target = old ? fs.realpathSync(file) : file;
  if (old && !old.isFile()) return fs.writeFileSync(target, text);
  const temporary = `${target}.${process.pid}.tmp`;
  try {
    fs.writeFileSync(temporary, text, { mode: old?.mode });
    fs.renameSync(temporary, target);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

/** Writes all the files that can be written, and then fails for the others. */
export function writeFiles(texts: ReadonlyMap<string, string | Uint8Array>): void {
  const failures: string[] = [];
  for (const [file, text] of texts) {
    try {
      attempt(file, 'write', () => writeFile(file, text));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failures.push(error.message);
    }
  }
  if (failures.length > 0) throw new InputError(failures.join('\n'));
}

/** Only absolute folders of the path count, so that a workspace cannot supply a program of its own. */
export function findProgram(name: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(path.delimiter)
    .filter((folder) => path.isAbsolute(folder))
    .map((folder) => path.join(folder, process.platform === 'win32' ? `${name}.exe` : name))
    .find((file) => fs.existsSync(file));
}

/** Changes whenever the file does. */
export function stampOf(file: string): string {
  try {
    const { size, mtimeMs } = fs.statSync(file);
    return `${size} ${mtimeMs}`;
  } catch {
    return 'missing';
  }
}
