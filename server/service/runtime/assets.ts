import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createModule } from 'cadical-wasm';
import type { ELK } from 'elkjs/lib/elk-api';
import type { Tools } from '../../atpg/combinational/task';
import type { Layout } from '../../base/drawing/layout';
import { cadicalFactory } from '../../engines/solve/cadical';
import type { Grammar } from '../../netlist/verilog/grammar';
import { assetPath } from './asset-path';

function once<Value>(load: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= load());
}

export const loadKernel = once(
  () => new WebAssembly.Module(readFileSync(assetPath('kernel.wasm'))),
);

export const loadTools = once(async (): Promise<Tools> => ({
  kernel: loadKernel(),
  solver: new WebAssembly.Module(readFileSync(assetPath('solver.wasm'))),
  createSolver: cadicalFactory(await createModule({ locateFile: assetPath })),
}));

/** Takes a tenth of a second and 60 MB, so only Verilog asks for it. */
export const loadGrammar = once(async (): Promise<Grammar> => {
  const { Language, Parser } = await import('web-tree-sitter');
  const { Grammar } = await import('../../netlist/verilog/grammar');
  await Parser.init({ locateFile: assetPath });
  const parser = new Parser();
  parser.setLanguage(await Language.load(assetPath('tree-sitter-systemverilog.wasm')));
  return new Grammar(parser);
});

/** A file of its own, which only a drawing needs to load. */
export const loadLayout = once((): Layout => {
  const file = assetPath('elk.bundled.js');
  const elk = new (createRequire(file)(file) as new () => ELK)();
  return (graph) => elk.layout(graph);
});
