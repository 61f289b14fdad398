import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { output, program, scratch, stuckat } from '../support/command-line';
import { writeSlurmStandIns } from '../support/slurm';

const pages = [
  'README.md',
  ...fs.readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const read = (file) => fs.readFileSync(file, 'utf8');
const commandsIn = (page) =>
  [...read(page).matchAll(/^```sh\n([^]*?)\n```/gm)].flatMap(([, block]) => block.split('\n'));
const isNpm = (command) => command.startsWith('npm ');

test.each(pages.filter((page) => !commandsIn(page).every(isNpm)))(
  'the commands of %s run, one after another',
  (page) => {
    const at = scratch();
    fs.cpSync('examples', at('examples'), { recursive: true });
    fs.symlinkSync(program, at('stuckat'));
    writeSlurmStandIns(at);
    const script = commandsIn(page).filter((command) => !isNpm(command));
    const env = { ...process.env, PATH: `${at()}:${process.env.PATH}` };
    expect(output('sh', ['-e', '-c', script.join('\n')], { cwd: at(), env })).not.toBe('');
  },
);

// The install tests and CI itself run these.
test('each npm command names a script, and each benchmark a part', () => {
  const { scripts } = JSON.parse(read('package.json'));
  const text = pages.map(read).join('\n');
  for (const [, script] of text.matchAll(/npm run ([\w:]+)/g))
    expect(scripts).toHaveProperty([script]);
  const parts = output(process.execPath, ['benchmark/run.mjs', '--list']).split('\n');
  for (const [, names] of text.matchAll(/npm run benchmark -- ([a-z][a-z -]*)/g))
    expect(parts).toEqual(expect.arrayContaining(names.trim().split(' ')));
});

test('the manual has every command and every option', () => {
  const text = pages.map(read).join('\n');
  const commands = [...stuckat('--help').stdout.matchAll(/^ {2}([a-z]+) \[options\]/gm)].map(
    ([, name]) => name,
  );
  expect(
    commands.filter((name) => !read('docs/command-line.md').includes(`\n## ${name}\n`)),
  ).toEqual([]);
  const options = commands
    .filter((name) => name !== 'lsp')
    .flatMap((name) => stuckat(name, '--help').stdout.match(/(?<=^ {2})--[\w-]+/gm));
  expect(
    [...new Set(options)].filter((option) => !new RegExp(`${option}(?![\\w-])`).test(text)),
  ).toEqual([]);
});

test('every link, and every file that the manual names, is there', () => {
  const anchorsOf = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) => [
    ...[...read(page).matchAll(/\]\(([^)#:]*)(?:#([^)]*))?\)/g)].flatMap(
      ([link, target, anchor]) => {
        const file = target ? path.join(path.dirname(page), target) : page;
        return fs.existsSync(file) && (!anchor || anchorsOf(file).includes(anchor))
          ? []
          : `${page} ${link}`;
      },
    ),
    ...[...read(page).matchAll(/`([\w-]+\/[\w/-]+\.ts)`/g)].flatMap(([, file]) =>
      fs.existsSync(file) || fs.existsSync(`server/${file}`) ? [] : `${page} ${file}`,
    ),
  ]);
  expect(broken).toEqual([]);
});
