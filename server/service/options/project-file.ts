import { listed, quoted } from '../../base/wording';
import type { SourceText } from '../../netlist/source';
import { JsonFile } from '../formats/common/json-file';
import type { Option, Options } from './option';
import type { DesignOptions } from './settling';
import { designOptions } from './table';
import { files, text, type ValueType } from './value-types';
export const projectFileName = 'stuckat.json';

/** The fields of stuckat.json, besides `$schema` and `format`. */
export const projectFields: Options = {
  netlists: {
    help: 'the files of one design',
    more: 'Opening any of them reads them all, and the fields that name its modules, ports and flops then apply to these alone.',
    type: files,
    project: 'folder',
  },
  ...Object.fromEntries(Object.entries<Option>(designOptions).filter(([, row]) => row.project)),
};

export type Project = DesignOptions & { readonly netlists?: readonly string[] };

const markers: Readonly<Record<string, Pick<ValueType<unknown>, 'accepts' | 'wanted'>>> = {
  $schema: text('a string'),
  format: { accepts: (value) => value === 1, wanted: '1, the only format that this version reads' },
};

/** `pathOf` finds a file that the project names. */
export function readProject(source: SourceText, pathOf: (name: string) => string): Project {
  const file = new JsonFile(source, 'project file');
  const project: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(file.fields)) {
    const type = Object.hasOwn(projectFields, name) ? projectFields[name].type : undefined;
    const check = Object.hasOwn(markers, name) ? markers[name] : type;
    if (!check)
      throw file.error(
        [name],
        `There is no field ${quoted(name)}. The fields are ${listed(Object.keys(projectFields), 20)}.`,
      );
    if (!check.accepts(value)) throw file.error([name], `"${name}" must be ${check.wanted}.`);
    if (type) project[name] = type.resolve ? type.resolve(value, pathOf) : value;
  }
  return project;
}

/** What a project says of a netlist in its folder that is not of the design that it lists. */
export const forOtherDesigns = (project: Project): DesignOptions =>
  Object.fromEntries(
    Object.entries(project).filter(([name]) => projectFields[name].project === 'folder'),
  );
