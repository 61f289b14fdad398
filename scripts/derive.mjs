// Writes what follows from the table of options: the settings in package.json, the schema of
// stuckat.json, and the manual's tables. With --check it only names the files that are out of date.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import prettier from 'prettier';

async function loadTable() {
  const modules = ['table', 'option', 'project-file'];
  const { outputFiles } = await build({
    stdin: {
      contents: modules.map((name) => `export * from './${name}';`).join('\n'),
      resolveDir: 'server/service/options',
    },
    bundle: true,
    platform: 'node',
    mainFields: ['module', 'main'],
    write: false,
  });
  const module = {};
  new Function('module', 'require', outputFiles[0].text)(module, createRequire(import.meta.url));
  return module.exports;
}

const table = await loadTable();
const {
  commonOptions,
  commandOptions,
  editorOptions,
  projectFields,
  settingNameOf,
  settingDefaultOf,
} = table;

const sentencesOf = ({ help, more }) =>
  [`${help[0].toUpperCase()}${help.slice(1)}.`, more].filter(Boolean).join(' ');

/** By name. A setting that several commands take is described by its first row. */
const settings = new Map();
for (const rows of [
  commonOptions,
  commandOptions.atpg,
  ...Object.values(commandOptions),
  editorOptions,
])
  for (const [key, row] of Object.entries(rows)) {
    const name = settingNameOf(key, row);
    if (name && !settings.has(`stuckat.${name}`)) settings.set(`stuckat.${name}`, row);
  }

/** A setting always has a value, so its schema must also admit the one that stands for "not set". */
function settingOf(row) {
  const schema = { ...row.type.schema };
  const standard = settingDefaultOf(row);
  const remarks = [sentencesOf(row)];
  if (standard === '' && schema.enum) schema.enum = ['', ...schema.enum];
  if (standard === '' && schema.enumDescriptions)
    schema.enumDescriptions = ['Not set.', ...schema.enumDescriptions];
  if (standard === '' && schema.pattern) schema.pattern = `^$|${schema.pattern}`;
  if (standard === 0) {
    schema.minimum = 0;
    remarks.push(row.more?.includes('left out') ? '0 leaves it out.' : '0 is no limit.');
  }
  if (row.project) remarks.push('`stuckat.json` can hold it for the command line too.');
  return {
    ...schema,
    default: standard,
    scope: 'resource',
    markdownDescription: remarks.join(' '),
  };
}

function manifestText(text) {
  const manifest = JSON.parse(text);
  manifest.contributes.configuration.properties = Object.fromEntries(
    [...settings].map(([name, row]) => [name, settingOf(row)]),
  );
  return JSON.stringify(manifest, null, 2);
}

function schemaText(text) {
  const fields = Object.entries(projectFields).map(([name, row]) => [
    name,
    { description: sentencesOf(row).replaceAll('`', ''), ...row.type.schema },
  ]);
  const properties = {
    $schema: { type: 'string' },
    format: { const: 1 },
    ...Object.fromEntries(fields),
  };
  return JSON.stringify({ ...JSON.parse(text), properties }, null, 2);
}

const code = (text) => `\`${text}\``;
const markdownTable = (headings, rows) =>
  [headings, headings.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');

function flagRow(row) {
  const { flag, type, isRequired, usual = row.default } = row;
  const remarks = [
    sentencesOf(row),
    type.choices && `One of ${type.choices.map(code).join(', ')}.`,
    usual !== undefined && type.parse && `Default: ${code(usual)}.`,
    type.isRepeatable && 'Repeatable.',
    isRequired && 'Required.',
  ];
  const shown = flag.replace(/<(.*)>/, (_, word) => word.toUpperCase());
  return [code(shown), remarks.filter(Boolean).join(' ')];
}

/** The options that a command shares with `atpg` are only named. */
function flagTable(command) {
  const rows = Object.values(command === 'common' ? commonOptions : commandOptions[command]);
  const shared =
    command === 'atpg'
      ? []
      : rows.filter((row) => Object.values(commandOptions.atpg).includes(row));
  const own = rows.filter((row) => !shared.includes(row));
  const names = shared.map((row) => code(table.flagNameOf(row))).join(', ');
  return [
    own.length > 0 && markdownTable(['Option', 'Meaning'], own.map(flagRow)),
    names && `As for [\`atpg\`](#atpg): ${names}.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

function settingTable() {
  const rows = [...settings].map(([name, row]) => {
    const standard = row.default ?? row.usual;
    const flag = table.flagNameOf(row);
    return [
      code(name),
      standard === undefined ? '' : code(standard),
      flag ? code(flag) : '',
      sentencesOf(row),
    ];
  });
  return markdownTable(['Setting', 'Default', 'Flag', 'Meaning'], rows);
}

const pageText = (text) =>
  text.replace(
    /(<!-- options: (\S+) -->)[^]*?(<!-- end -->)/g,
    (_, start, name, end) =>
      `${start}\n\n${name === 'settings' ? settingTable() : flagTable(name)}\n\n${end}`,
  );

const derived = {
  'package.json': manifestText,
  'syntaxes/stuckat.schema.json': schemaText,
  'docs/command-line.md': pageText,
  'docs/editor.md': pageText,
};

for (const [filepath, derive] of Object.entries(derived)) {
  const text = fs.readFileSync(filepath, 'utf8');
  const style = { ...(await prettier.resolveConfig(filepath)), filepath };
  const wanted = await prettier.format(derive(text), style);
  if (wanted === text) continue;
  if (process.argv.includes('--check')) {
    console.error(`${filepath} is out of date. Run npm run derive.`);
    process.exitCode = 1;
  } else fs.writeFileSync(filepath, wanted);
}
