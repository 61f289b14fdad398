import { type InstanceReport, transparencyText } from '../../../atpg/modules/report';
import { tableText } from '../../../base/table-text';
import { counted, grouped } from '../../../base/wording';
import type { PackageReport } from '../../../service/operations/modules';
import { withDefaults } from '../../../service/options/settling';
import { placeText } from '../../../service/report/places';
import type { CommandSpec } from '../terminal/flags';
import { Output, paragraphs, tell } from '../terminal/output';
import { designOf, runSearch } from '../terminal/running';
import { checkCoverage, tellRefusals, testFormats, testReportText } from '../terminal/test-report';

const mostInstancesShown = 12;

export const modulesCommand: CommandSpec<'modules'> = {
  name: 'modules',
  summary: "reuse each module's tests",
  formats: testFormats,
  async action(files, options) {
    const output = new Output(options, testFormats);
    const { formats } = output;
    const made = await runSearch('modules', designOf(files, options), { ...options, formats });
    const { report, mappedCount } = made;
    const { topUp } = withDefaults('modules', options);
    const added = topUp
      ? `, and flat generation added ${grouped(report.testCount - mappedCount)}`
      : '';
    made.warnings.forEach(tell);
    output.deliver(made.files, () =>
      paragraphs(
        ...made.packages.map(packageReportText),
        `The packages gave ${counted(mappedCount, 'test')}${added}.\n`,
        testReportText(report, topUp ? 'Aborted' : 'Not detected'),
      ),
    );
    tellRefusals(made.refusals);
    if (report.wasStopped) tell('Stopped early, so more may be deliverable or detectable.');
    checkCoverage(report, options.minCoverage);
  },
};

function packageReportText(made: PackageReport): string {
  const { module, instances, places, file } = made;
  const origin = file ? `from ${file}` : 'generated';
  const heading = `${module}: ${counted(made.vectorCount, 'vector')}, ${origin}, for ${counted(instances.length, 'instance')}\n`;
  const hidden = ({ errors }: InstanceReport): number => errors.total - errors.visible;
  // Those that lose most come first, since not all are shown.
  const shown = [...instances.keys()]
    .sort((a, b) => hidden(instances[b]) - hidden(instances[a]))
    .slice(0, mostInstancesShown);
  const share = (part: number, whole: number): string => `${grouped(part)}/${grouped(whole)}`;
  const rows = shown.map((at) => {
    const { path: name, setting, vectors, errors, faults } = instances[at];
    return [
      name,
      setting ? 'one setting' : 'by vector',
      share(vectors.delivered, vectors.total),
      share(errors.visible, errors.total),
      faults ? share(faults.confirmed ?? faults.claimed, faults.total) : '',
    ];
  });
  const rest = instances.length - shown.length;
  const table = tableText(
    [
      ['Instance', 'Mapped', 'Vectors delivered', 'Errors visible', 'Faults shown'],
      ...rows,
      ...(rest > 0 ? [[`and ${grouped(rest)} more`]] : []),
    ],
    2,
  );
  const measures = (owner: string, ports: PackageReport['inputTransparency'] = {}): string[] =>
    Object.entries(ports).map(
      ([port, measure]) => `${owner}.${port}: ${transparencyText(measure)}\n`,
    );
  const lines = shown.flatMap((at) => {
    const { path: name, losses, transparency } = instances[at];
    const place = placeText(places[at]);
    return [
      ...losses.map(({ message }) => `${place}: ${name}: ${message}\n`),
      ...measures(name, transparency),
    ];
  });
  return [heading, table, ...measures(module, made.inputTransparency), ...lines].join('');
}
