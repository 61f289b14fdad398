import type { AllTests } from '../../../atpg/explain/all-tests';
import { comparisonTable } from '../../../atpg/explain/comparison';
import { schematicFile } from '../../../atpg/explain/cone-schematic';
import type { Explanation } from '../../../atpg/explain/explanation';
import { tableText } from '../../../base/table-text';
import { counted, listed } from '../../../base/wording';
import type { GivenOptions } from '../../../service/options/settling';
import { placeText } from '../../../service/report/places';
import type { CommandSpec } from '../terminal/flags';
import { Output, tell } from '../terminal/output';
import { designOf, runSearch } from '../terminal/running';

const formats = ['json', 'svg'] as const;

export const explainCommand: CommandSpec<'explain'> = {
  name: 'explain',
  summary: 'show why a fault has this test, or none',
  formats,
  action: (files, options) => (options.compare ? compare : explain)(files, options),
};

async function explain(files: string[], options: GivenOptions<'explain'>): Promise<void> {
  const output = new Output(options, formats);
  const { explained, names, unscanned, cycles, cause, allTests, drawn } = await runSearch(
    'explain',
    designOf(files, options),
    { ...options, formats: output.others },
  );
  if (drawn?.schematic.folding) tell(`${drawn.schematic.folding} --gates draws more.`);
  const { explanation } = explained;
  output.report(
    { ...explanation, ...names, unscanned, cycles, cause, allTests },
    () =>
      explanationText(explanation) +
      (cause ? `\n${placeText(cause.place)}: The cause: ${cause.title}\n  ${cause.advice}\n` : '') +
      (allTests ? testsText(allTests) : ''),
    { svg: drawn && schematicFile(explained, drawn.schematic, drawn.placed) },
  );
}

function explanationText({ fault, summary, steps, test, path, alsoDetects }: Explanation): string {
  const rows = steps.map(({ kind, depth, text }, index) => [
    String(index + 1).padStart(String(steps.length).length),
    kind,
    '  '.repeat(Math.min(depth, 8)) + text,
  ]);
  const facts = [
    [
      'Test',
      Object.entries(test ?? {})
        .flatMap(([part, bits]) => (bits ? `${part} ${bits}` : []))
        .join('  '),
    ],
    ['Sensitised', listed(path, 20)],
    ['Also detects', listed(alsoDetects, 10)],
  ].filter(([, text]) => text);
  return `${fault}: ${summary}\n\n${tableText(rows)}${facts.length > 0 ? `\n${tableText(facts)}` : ''}`;
}

function testsText(tests: AllTests): string {
  if (!tests.isKnown) return `\n${tests.text}\n`;
  const rest = tests.hasAllCubes
    ? ''
    : `These ${counted(tests.cubes.length, 'cube')} do not cover them all; see --cubes.\n`;
  return `\n${tests.text}\n${tests.cubes.map((cube) => `  ${cube}\n`).join('')}${rest}`;
}

async function compare(files: string[], options: GivenOptions<'explain'>): Promise<void> {
  const output = new Output(options, ['json']);
  const { fault, engines, secondsEach, caveat } = await runSearch(
    'compare',
    designOf(files, options),
    options,
  );
  if (caveat) tell(caveat);
  output.report({ fault, engines }, () =>
    tableText(comparisonTable(engines, fault !== undefined), 1),
  );
  if (engines.some(({ untried }) => untried > 0))
    tell(
      `Each engine had ${Number(secondsEach.toPrecision(3))} s. --time-limit sets the time for all together.`,
    );
}
