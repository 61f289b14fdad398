import {
  counted,
  grouped,
  listed,
  type RunSummary,
  type TestRow,
} from '../../server/fronts/lsp/protocol';
import { faultList } from '../faults/fault-list';
import { type Child, element, fill, link, type Tab } from '../panel/widgets/dom';
import { request, send } from '../panel/widgets/host';
import { VirtualList } from '../panel/widgets/virtual-list';
import { Waveform, withBuses } from '../panel/widgets/waveform';

const mostSignals = 200;

/** The ports' bits, then the scan cells' in a quieter colour. */
function bits(ports: string, cells: string | undefined): HTMLElement {
  const title = cells ? `Ports ${ports}\nScan cells ${cells}` : ports;
  return element(
    'span',
    { className: 'bits', title: title.slice(0, 2000) },
    ports,
    cells && element('span', 'cells', ` ${cells}`),
  );
}

type Extras = NonNullable<RunSummary['extras']>;

/** The pulses of each cycle, then the levels on the pads in a quieter colour. */
function extraBits({ pulses = [], drives = [] }: TestRow, { pulsed, inouts }: Extras): HTMLElement {
  const lines = pulses.map((pulse, cycle) => {
    const ports = pulsed.filter((_, at) => pulse[at] === '1');
    const pads = inouts.flatMap((name, at) =>
      /[01]/.test(drives[cycle]?.[at] ?? '') ? `${name}=${drives[cycle][at]}` : [],
    );
    return `Cycle ${cycle} pulses ${listed(ports, 8) || 'nothing'}${pads.length > 0 ? `, and drives ${listed(pads, 8)}` : ''}`;
  });
  return element(
    'span',
    { className: 'bits extras', title: lines.join('\n') },
    pulses.join(' '),
    drives.length > 0 && element('span', 'cells', ` ${drives.join(' ')}`),
  );
}

function extrasHeading({ pulsed, inouts }: Extras): HTMLElement {
  return element(
    'span',
    {
      className: 'extras',
      title: `For each cycle, a bit for ${listed([...pulsed, ...inouts], 8)}`,
    },
    pulsed.length > 0 && 'Pulse',
    inouts.length > 0 && element('span', 'cells', ' Drive'),
  );
}

/** Gives the stimulus and the response room by their lengths, within reason. */
function shareWidth(table: HTMLElement, { load = '', in: applied, out, cycles }: TestRow): void {
  const share =
    cycles > 1 ? 1 : (applied.length + load.length + 1) / (out.length + load.length + 1);
  table.style.setProperty('--stimulus-share', String(Math.max(0.6, Math.min(1.5, share))));
}

export function testsTab(): Tab {
  let shown: number | undefined;
  let shownFile: string | undefined;
  let extras: RunSummary['extras'];
  const tests = new VirtualList<TestRow>({
    label: 'Tests',
    className: 'tests',
    fetch: async (window) => {
      const page = await request('stuckat/tests', window);
      if (page?.rows[0]) shareWidth(root, page.rows[0]);
      return page;
    },
    cells: (row, test) => [
      element('span', 'dim number', String(test)),
      ...(row.cycles > 1
        ? [element('span', 'name', counted(row.cycles, 'cycle'))]
        : [bits(row.in, row.load), bits(row.out, row.unload)]),
      extras && extraBits(row, extras),
      element('span', 'dim number', grouped(row.newFaults)),
    ],
    onPick: (_, test) => send({ kind: 'select', test }),
  });
  const headings = element('div', 'headings tests');
  const title = element('h2');
  const signals = element('dl', 'facts signals');
  const detects = element('p', 'dim');
  const faults = faultList(
    'Detected faults',
    () => ({ test: shown }),
    (total) => fill(detects, `Detects ${counted(total, 'fault')}`),
  );
  const waves = new Waveform({
    label: 'Cycles of the test',
    onCursor: (cycle) => send({ kind: 'select', test: shown, cycle }),
  });
  const detail = element('div', 'detail', title, signals, waves.element, detects, faults.element);
  const hint = element('p', 'dim');
  const source = element('p', 'dim');
  const root = element('section', '', source, headings, tests.element, hint, detail);

  async function showDetail(test: number): Promise<void> {
    fill(
      title,
      `Test ${test}`,
      link('Clear', () => send({ kind: 'select' }), 'Take the values out of the editor'),
    );
    faults.reload(true);
    const cycles =
      (await request('stuckat/tests', { first: test, count: 1 }))?.rows[0]?.cycles ?? 1;
    const rows = cycles > 1 ? await request('stuckat/waves', { test }) : undefined;
    if (test !== shown) return;
    signals.hidden = detail.classList.toggle('sequence', Boolean(rows));
    waves.element.hidden = !rows;
    if (rows) return waves.show({ end: cycles, signals: withBuses(rows) });
    const groups = (await request('stuckat/testSignals', { test })) ?? [];
    if (test !== shown) return;
    const entries = groups.flatMap(({ title: verb, signals: all }): Child[] => [
      element('dt', 'dim', verb),
      element(
        'dd',
        '',
        ...all
          .slice(0, mostSignals)
          .map(([name, value]) => element('span', 'signal', `${name}=`, element('b', '', value))),
        all.length > mostSignals &&
          element('span', 'dim', `and ${grouped(all.length - mostSignals)} more`),
      ),
    ]);
    fill(signals, ...entries);
  }

  return {
    element: root,
    update({ fileName, overview, selectedTest }, isNew) {
      if (fileName !== shownFile) tests.clear();
      shownFile = fileName;
      const run = overview?.run;
      headings.hidden = tests.element.hidden = !run;
      detail.hidden = !run || selectedTest === undefined;
      hint.hidden = !detail.hidden;
      fill(
        hint,
        run
          ? 'Select a test to see its values in the editor.'
          : 'No tests yet. Generate Tests makes a complete set.',
      );
      const command = (text: string, name: 'gradeTests' | 'topUpTests' | 'diagnose'): HTMLElement =>
        link(text, () => send({ kind: 'command', command: name }));
      const canTopUp = run && !run.isStale && run.origin && run.classes.aborted > 0;
      // A link that is replaced while the button is down loses the click.
      if (isNew)
        fill(
          source,
          run?.origin && `From ${run.origin.name}. `,
          !run && command('Grade a file of tests…', 'gradeTests'),
          canTopUp && command('Top up', 'topUpTests'),
          canTopUp && ' · ',
          run && !run.isStale && command('Diagnose a failure log…', 'diagnose'),
        );
      if (!run) return;
      if (isNew) {
        ({ extras } = run);
        const hasFlops = overview.flopCount > 0;
        const heading = (ports: string, cells: string): HTMLElement =>
          element('span', '', ports, hasFlops && element('span', 'cells', ` ${cells}`));
        const fresh = element(
          'span',
          { className: 'number', title: 'Faults that no earlier test detects' },
          'New',
        );
        fill(
          headings,
          element('span', 'number', '#'),
          ...(run.hasSequences && !run.hasVectors
            ? [element('span', '', 'Length')]
            : [heading('In', 'Load'), heading('Out', 'Unload')]),
          extras && extrasHeading(extras),
          fresh,
        );
        tests.reload();
      }
      void tests.select(selectedTest);
      const hasMoved = selectedTest !== shown;
      shown = selectedTest;
      if (shown !== undefined && (isNew || hasMoved)) void showDetail(shown);
    },
  };
}
