import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { InputError } from '../../base/errors';
import { quoted } from '../../base/wording';
import { partsOfDefinition } from '../../netlist/verilog/preprocessor';
import { formatOf } from '../../netlist/format';
import type { DesignOptions } from '../options/settling';
import { findProgram, readSource } from './files';

export const findYosys = (): string | undefined => findProgram('yosys');

/** The text of a netlist of Yosys's own cells. Only a user's explicit request leads here. */
export async function synthesise(
  files: readonly string[],
  { top, defines = [] }: DesignOptions,
): Promise<string> {
  const yosys = findYosys();
  if (!yosys) throw new InputError('Synthesis needs Yosys, and there is no yosys on the path.');
  // This goes into Yosys's own command language, where a semicolon would start another command.
  if (top !== undefined && !/^[A-Za-z_][\w$]*$/.test(top))
    throw new InputError(`${quoted(top)} is not a plain name, so it cannot be passed to Yosys.`);
  const isJson = files.every((file) => formatOf({ path: file, text: '' }) === 'yosys-json');
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'stuckat-'));
  try {
    const result = path.join(folder, 'netlist.v');
    // The macros go in as Verilog, so that no value is taken for a command.
    const macros = path.join(folder, 'macros.v');
    const definitions = defines.map(partsOfDefinition);
    fs.writeFileSync(
      macros,
      definitions.map(({ name, value }) => `\`define ${name} ${value}\n\n`).join(''),
    );
    await promisify(execFile)(
      yosys,
      [
        ...['-q', '-f', isJson ? 'json' : 'verilog -sv'],
        // Without `tribuf`, Yosys takes a z for "any value" and shorts the drivers of a bus together.
        ...['-p', `proc; tribuf; synth ${top ? `-top ${top}` : '-auto-top'}; opt_clean -purge`],
        ...['-b', 'verilog -noattr -noexpr', '-o', result],
        ...(isJson ? [] : [macros]),
        ...files.map((file) => path.resolve(file)),
      ],
      { maxBuffer: 2 ** 26 },
    ).catch(({ stderr, message }: Error & { stderr?: string }) => {
      throw new InputError(
        `Yosys could not synthesise the design: ${stderr?.trim().split('\n').at(-1) || message}`,
      );
    });
    return readSource(result).text;
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
