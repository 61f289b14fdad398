// The order of the source's folders, and the ESLint rule that holds every import to it.
import path from 'node:path';

/**
 * A folder may import only those before it, types included, so no folder is in a cycle. Each
 * folder's own subfolders stand next to it, so the same holds for whole groups.
 */
export const folders = Object.entries({
  'server/base': ['.', 'drawing'],
  'server/netlist': ['.', 'bench', 'library', 'verilog', 'exchange'],
  'server/circuit': ['.', 'faults', 'patterns', 'scan', 'cycle', 'testability'],
  'server/engines': [
    'simulate/kernel',
    'simulate/methods',
    'simulate',
    'solve/kernel',
    'solve',
    'solve/three-valued',
    'implication',
    'hazards',
    'multivalued',
    'replay',
  ],
  'server/atpg': [
    'classical',
    'combinational',
    'sequential/search',
    'sequential/engines',
    'sequential',
    'cycles',
    'states',
    'models',
    'flows',
    'modules',
    'diagnosis',
    'explain',
    'inspection',
  ],
  'server/dft': ['edit', 'scan', 'drc', 'checked', 'improve', 'bist'],
  'server/service': [
    'report',
    'formats/common',
    'formats/netlists',
    'formats/tester',
    'formats/pattern-readers',
    'formats',
    'options',
    'runtime',
    'runtime/cluster',
    'operations',
    '.',
  ],
  'server/fronts/cli': ['terminal', 'commands', '.'],
  'server/fronts/lsp': ['protocol', 'documents', 'features', 'requests', '.'],
  client: [
    'panel',
    'panel/widgets',
    'host',
    'set-up',
    'faults',
    'improve',
    'summary',
    'tests',
    'logic',
    'explain',
    'scan',
    'states',
    'modules',
    'diagnosis',
    'bist',
    'page',
    '.',
  ],
}).flatMap(([group, inside]) => inside.map((folder) => path.posix.join(group, folder)));

const protocol = 'server/fronts/lsp/protocol';
const isIn = (file, folder) => `${file}/`.startsWith(`${folder}/`);

/** Why a file in the folder `from` may not import `target`, if it may not. */
export function objectionTo(from, target, isType = false) {
  const to = folders.includes(target) ? target : path.posix.dirname(target);
  if (!folders.includes(to)) return `${to} has no place in scripts/layers.mjs.`;
  if (isIn(from, 'client') && isIn(to, 'server') && target !== protocol)
    return 'The client imports nothing of the server but the protocol.';
  if (isIn(from, 'server/fronts/lsp') && isIn(to, 'server/fronts/cli'))
    return 'One front does not import the other.';
  const runsOperations = ['server/service/in-thread', 'server/service/operations/table'].includes(
    target,
  );
  if (isIn(from, 'server/fronts/lsp') && runsOperations && !isType)
    return 'No operation runs on the thread that answers hover: call perform.';
  if (folders.indexOf(to) > folders.indexOf(from))
    return `${from} comes before ${to} in scripts/layers.mjs, so it may not import from it.`;
  return undefined;
}

export const layersRule = {
  meta: { type: 'problem' },
  create(context) {
    const file = path.relative(path.dirname(import.meta.dirname), context.filename);
    const from = path.posix.dirname(file.split(path.sep).join('/'));
    const check = (node) => {
      const name = node.source?.value;
      if (typeof name !== 'string' || !name.startsWith('.')) return;
      const isType = (node.importKind ?? node.exportKind) === 'type';
      const message = objectionTo(from, path.posix.join(from, name), isType);
      if (message) context.report({ node, message });
    };
    if (!folders.includes(from))
      return {
        Program: (node) => context.report({ node, message: objectionTo(from, `${from}/file`) }),
      };
    return {
      'ImportDeclaration, ExportNamedDeclaration, ExportAllDeclaration, ImportExpression, TSImportType':
        check,
    };
  },
};
