// Builds dist/. In a fresh clone it first installs the development dependencies.
import { execFileSync, execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(path.dirname(path.dirname(fileURLToPath(import.meta.url))));

function isInstalled([name, version]) {
  const manifest = `node_modules/${name}/package.json`;
  return (
    fs.existsSync(manifest) && JSON.parse(fs.readFileSync(manifest, 'utf8')).version === version
  );
}

const { devDependencies, version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
if (!Object.entries(devDependencies).every(isInstalled)) {
  // A global install from git runs this script with its own settings, which must not reach this one.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_config_(global|location|(\w+_)?prefix|omit|dry_run)$/i.test(name),
    ),
  );
  // Only WebAssembly and JavaScript are used, so no dependency needs its native build step.
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', {
    env,
    stdio: ['ignore', 2, 2],
  });
}

const { build } = await import('esbuild');
const { default: asc } = await import('assemblyscript/asc');

fs.mkdirSync('dist', { recursive: true });
for (const [name, entry, options] of [
  ['kernel', 'engines/simulate/kernel/kernel.ts', '--enable simd --importMemory --noExportMemory'],
  ['solver', 'engines/solve/kernel/solver.ts', '--uncheckedBehavior always'],
]) {
  const { error, stderr } = await asc.main(
    `server/${entry} --outFile dist/${name}.wasm -O3 --runtime stub --noAssert --use abort= ${options}`.split(
      ' ',
    ),
  );
  if (error) throw new Error(stderr.toString());
}

for (const file of [
  'cadical-wasm/dist/cadical.wasm',
  'elkjs/lib/elk.bundled.js',
  'web-tree-sitter/web-tree-sitter.wasm',
  'tree-sitter-systemverilog/tree-sitter-systemverilog.wasm',
]) {
  fs.copyFileSync(`node_modules/${file}`, `dist/${path.basename(file)}`);
}
// A SARIF report explains each rule in the manual's words.
fs.copyFileSync('docs/rules.md', 'dist/rules.md');

const common = {
  bundle: true,
  outdir: 'dist',
  minifySyntax: true,
  minifyWhitespace: true,
  metafile: true,
  logLevel: 'warning',
};
const forNode = {
  ...common,
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
  mainFields: ['module', 'main'],
  // Both WebAssembly loaders look for themselves through import.meta.url, which CommonJS lacks.
  alias: { 'web-tree-sitter': './node_modules/web-tree-sitter/web-tree-sitter.cjs' },
  define: {
    'import.meta.url': '__filename',
    BUILD_FOLDER: '__dirname',
    VERSION: JSON.stringify(version),
  },
};
// V8 would take the code of an earlier build for any source of the same length.
for (const file of fs.readdirSync('dist')) if (file.endsWith('.cache')) fs.rmSync(`dist/${file}`);
const bundles = await Promise.all([
  build({
    ...forNode,
    entryPoints: {
      stuckat: 'server/fronts/cli/main.ts',
      'warm-up': 'server/fronts/cli/warm-up.ts',
      server: 'server/fronts/lsp/main.ts',
      worker: 'server/service/worker.ts',
      extension: 'client/extension.ts',
    },
  }),
  build({
    ...forNode,
    entryPoints: { core: 'server/fronts/cli/core.ts' },
    // server/service/runtime/core-bundle.ts runs this as a plain script, which has no import().
    banner: { js: '(function (module, require, __filename, __dirname) {' },
    footer: { js: '})' },
    supported: { 'dynamic-import': false },
  }),
  build({
    ...common,
    entryPoints: [
      { in: 'client/page/main.ts', out: 'panel' },
      { in: 'client/page/style.css', out: 'panel' },
    ],
    target: 'es2022',
  }),
]);
fs.chmodSync('dist/stuckat.js', 0o755);
execFileSync(process.execPath, ['dist/warm-up.js', 'atpg', 'examples/redundant.bench'], {
  stdio: ['ignore', 'ignore', 2],
});
fs.rmSync('dist/warm-up.js');

// The bundles hold other people's code, so their licences ship beside them.
const bundled = bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const folders = bundled.flatMap(
  (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
);
// These are copied whole, or compiled into the WebAssembly kernels.
const others = ['elkjs', 'tree-sitter-systemverilog', 'assemblyscript'];
const sourceStatements = {
  elkjs: (release) =>
    `elk.bundled.js is elkjs ${release}, unchanged. Its source code is available under the Eclipse Public License 2.0 from https://github.com/kieler/elkjs, and that of the Eclipse Layout Kernel, from which it is generated, from https://github.com/eclipse-elk/elk.`,
};
const notices = [...new Set([...folders, ...others.map((name) => `node_modules/${name}`)])]
  .sort()
  .map((folder) => {
    const manifest = JSON.parse(fs.readFileSync(`${folder}/package.json`, 'utf8'));
    const texts = fs
      .readdirSync(folder)
      .filter((entry) => /^(licen[cs]e|notice)/i.test(entry))
      .map((entry) => fs.readFileSync(`${folder}/${entry}`, 'utf8'));
    const statement = sourceStatements[manifest.name]?.(manifest.version) ?? [];
    return [`${manifest.name} (${manifest.license})`, statement, ...texts].flat().join('\n\n');
  });
fs.writeFileSync('dist/third-party-notices.txt', notices.join(`\n${'-'.repeat(80)}\n\n`));
