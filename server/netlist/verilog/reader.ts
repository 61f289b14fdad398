import { type Design, Module } from '../design';
import type { Library } from '../cell-library';
import { type Problem, ReadingError } from '../problem';
import { type SourceFile, Sources, type SourceText } from '../source';
import { listed } from '../../base/wording';
import { type Elaborated, Elaborator, isAnnotation } from './elaborator';
import type { Grammar } from './grammar';
import { VerilogParser } from './parser';
import { type IncludeReader, Preprocessor } from './preprocessor';
import type { ModuleSyntax } from './syntax';

/** A file of another format, as the statements of Verilog. */
export interface Translation {
  readonly modules: readonly ModuleSyntax[];
  /** The cells that the file itself spells out. */
  readonly library: Library;
  readonly top?: string;
  readonly assumptions?: readonly string[];
}

export interface VerilogOptions {
  /** Gives undefined for a file that is Verilog. */
  readonly translate?: (file: SourceFile, problems: Problem[]) => Translation | undefined;
  readonly top?: string;
  readonly readInclude?: IncludeReader;
  /** Macros, each as `NAME` or `NAME=VALUE`. */
  readonly defines?: readonly string[];
  /** Searched in order, before the built-in cells. */
  readonly libraries?: readonly Library[];
  /** Verilog files in which every module is the model of a cell. */
  readonly models?: readonly SourceText[];
}

const fileStart = { start: 0, end: 0 };

export function readVerilog(
  texts: readonly SourceText[],
  grammar: Grammar,
  options: VerilogOptions = {},
): Design {
  const sources = new Sources();
  try {
    return readSources(sources, texts, grammar, options);
  } catch (error) {
    if (!(error instanceof ReadingError)) throw error;
    // Reading stopped at a limit. Whatever else is wrong may only follow from that.
    return {
      format: 'verilog',
      sources,
      fileCount: texts.length,
      modules: [],
      top: new Module('', fileStart, fileStart),
      mentions: [],
      problems: [error.problem],
      assumptions: [],
      undefinedCells: [],
    };
  }
}

function readSources(
  sources: Sources,
  texts: readonly SourceText[],
  grammar: Grammar,
  options: VerilogOptions,
): Design {
  const problems: Problem[] = [];
  const { libraries = [], models = [], defines = [] } = options;
  const preprocessor = new Preprocessor(sources, problems, options.readInclude);
  for (const definition of defines) preprocessor.predefine(definition);
  const parser = new VerilogParser(grammar, preprocessor, problems);
  const translations: Translation[] = [];
  for (const file of texts.map((text) => sources.add(text))) {
    const translation = options.translate?.(file, problems);
    if (translation) translations.push(translation);
    else parser.parseFile(file, false);
  }
  for (const text of models) parser.parseFile(sources.add(text), true);
  for (const { error } of libraries) {
    if (!error) continue;
    const start = sources.add(error.source).base + error.offset;
    problems.push({ rule: 'library', span: { start, end: start }, message: error.message });
  }

  const translated = translations.flatMap(({ modules }) => modules);
  const syntaxes = byName([...translated, ...parser.modules], problems);
  const ownCells = translations.map(({ library }) => library);
  const elaborator = new Elaborator(syntaxes, parser.udps, [...libraries, ...ownCells]);
  const topName = options.top ?? (texts.length === 1 ? translations[0]?.top : undefined);
  const named = topName === undefined ? undefined : syntaxes.get(topName);
  const rootSyntaxes = rootsOf(syntaxes);
  const annotated = rootSyntaxes
    .filter(isAnnotation)
    .map((syntax) => elaborator.annotate(syntax, named ? [named, ...rootSyntaxes] : rootSyntaxes));
  const designs = rootSyntaxes.filter((syntax) => !isAnnotation(syntax));
  const roots = withoutSpareCells(designs, syntaxes, sources, texts.length).map((syntax) =>
    elaborator.elaborate(syntax),
  );
  if (options.top !== undefined && !named) {
    const message = `There is no module ${options.top}. The modules are ${listed([...syntaxes.keys()], 8)}.`;
    problems.push({ rule: 'hierarchy', span: fileStart, message });
  }
  const top = named ? elaborator.elaborate(named) : chooseTop(roots, problems);

  const used = new Set(top ? [top] : []);
  for (const { uses } of used) for (const inner of uses) used.add(inner);
  const rtl = [...used].find((module) => module.rtl)?.rtl ?? (top ? undefined : parser.rtl);
  const judged = named ? used : new Set([...roots, ...used]);
  const { leaves } = elaborator;
  leaves.undefinedCells.report(
    [...used].map(({ module }) => module),
    libraries.some(({ error }) => error),
  );
  return {
    format: 'verilog',
    sources,
    fileCount: texts.length,
    modules: [...elaborator.built.values()].map(({ module }) => module),
    top: top?.module ?? new Module('', fileStart, fileStart),
    mentions: elaborator.mentions,
    problems: problems.concat(
      ...annotated,
      [...judged].flatMap(({ module }) => module.problems),
    ),
    assumptions: [...leaves.assumptions, ...translations.flatMap((own) => own.assumptions ?? [])],
    undefinedCells: [...leaves.undefinedCells.types.values()].filter(
      ({ isBehavioural }) => !isBehavioural,
    ),
    libraries: leaves.libraries,
    rtl,
  };
}

function byName(modules: readonly ModuleSyntax[], problems: Problem[]): Map<string, ModuleSyntax> {
  const syntaxes = new Map<string, ModuleSyntax>();
  for (const module of modules) {
    const earlier = syntaxes.get(module.name.text);
    // Libraries repeat their helper modules, and a design may bring its own copy of a cell.
    if (earlier && module.isCell) continue;
    if (earlier) {
      const related = [{ span: earlier.name, message: 'The first definition.' }];
      problems.push({
        rule: 'hierarchy',
        span: module.name,
        message: `${module.name.text} is defined twice.`,
        related,
      });
    } else {
      syntaxes.set(module.name.text, module);
    }
  }
  return syntaxes;
}

/** The modules that nothing instantiates; all of them if they only instantiate each other. */
function rootsOf(syntaxes: ReadonlyMap<string, ModuleSyntax>): ModuleSyntax[] {
  const roots = new Map(syntaxes);
  for (const { name, instantiated } of syntaxes.values()) {
    for (const type of instantiated) if (type !== name.text) roots.delete(type);
  }
  const designs = [...roots.values()].filter(({ isCell }) => !isCell);
  if (designs.length > 0) return designs;
  return roots.size > 0 ? [...roots.values()] : [...syntaxes.values()].slice(0, 1);
}

/**
 * A file of cells has many that the design does not use, and these are no tops. It is a file that
 * was only included, or one whose modules the roots of another file are made of.
 */
function withoutSpareCells(
  roots: readonly ModuleSyntax[],
  syntaxes: ReadonlyMap<string, ModuleSyntax>,
  sources: Sources,
  namedCount: number,
): readonly ModuleSyntax[] {
  if (roots.length < 2) return roots;
  const fileOf = ({ name }: ModuleSyntax): number =>
    sources.files.indexOf(sources.fileAt(name.start));
  const partsOf = ({ instantiated }: ModuleSyntax): ModuleSyntax[] =>
    [...instantiated].flatMap((type) => syntaxes.get(type) ?? []);
  const drawnOn = new Set(
    roots.flatMap((root) =>
      partsOf(root)
        .map(fileOf)
        .filter((file) => file !== fileOf(root)),
    ),
  );
  const hasLogic = ({ items, rtl }: ModuleSyntax): boolean =>
    Boolean(rtl) || items.some(({ kind }) => kind !== 'declaration' && kind !== 'parameter');
  const named = roots.filter((root) => fileOf(root) < namedCount);
  return (named.some(hasLogic) ? named : roots).filter(
    (root) => !drawnOn.has(fileOf(root)) || partsOf(root).length > 0,
  );
}

/**
 * Picks the top module, passing over unused cell models and stubs. If several remain, that is an
 * error, and the largest is used so that the editor keeps working.
 */
function chooseTop(roots: readonly Elaborated[], problems: Problem[]): Elaborated | undefined {
  const size = ({ module }: Elaborated): number => module.cells.length + module.instances.length;
  const designs = roots.filter((root) => root.definition.kind === 'module' || root.rtl);
  const candidates = (designs.length > 0 ? designs : roots).toSorted((a, b) => size(b) - size(a));
  if (candidates.length > 1) {
    const names = listed(
      candidates.map(({ module }) => module.name),
      6,
    );
    problems.push({
      rule: 'hierarchy',
      span: candidates[0].module.nameSpan,
      message: `${names} could each be the top module. Name one with --top, or the setting stuckat.top.`,
      related: candidates.slice(1, 9).map(({ module }) => ({
        span: module.nameSpan,
        message: 'Nothing instantiates this module either.',
      })),
    });
  }
  return candidates[0];
}
