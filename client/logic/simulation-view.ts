import { counted, listed, type SimulationView } from '../../server/fronts/lsp/protocol';
import { element, fill, link, select, switcher } from '../panel/widgets/dom';
import { send } from '../panel/widgets/host';
import { Waveform } from '../panel/widgets/waveform';
import { faultLists } from './fault-lists';
import { asker, dim, field, showInEditor, type View } from './logic-parts';

const groups = { input: 'Inputs', output: 'Outputs', flop: 'Flops', net: 'Other nets' };

export interface Simulator extends View {
  describe(design: { radix?: number; names: readonly string[]; flopCount: number }): void;
  setVectors(vectors: readonly string[]): void;
}

/** Vectors that the user types, as waves and as values in the editor. */
export function simulationView(): Simulator {
  let isBinary = true;
  let time: number | undefined;
  let lastEnd: number | undefined;
  const run = (): void => {
    time = undefined;
    refresh();
  };
  const vectors = field('Vectors', '', run);
  const delays = field('Delays', 'Delays: NAND=2', run);
  const method = select(
    'Method',
    [
      ['event', 'Events'],
      ['inertial', 'Inertial'],
      ['compiled', 'Compiled'],
    ],
    run,
  );
  const timing = element('div', 'controls', delays, method);
  const hint = dim();
  const status = element('div', { role: 'status' });
  const waveform = new Waveform({
    label: 'Simulation',
    onCursor: (at) => showInEditor({ time: (time = at) }),
    onOpen: ({ name }) => send({ kind: 'reveal', target: { kind: 'net', name } }),
  });
  const glitchList = element('div', 'glitches');
  const waves = element('section', '', glitchList, waveform.element);
  const lists = element('div', 'scrolls');
  const table = element('div', 'scrolls');
  const typed = (): string[] =>
    vectors.value
      .split(/[,;]/)
      .map((text) => text.trim())
      .filter(Boolean);
  const showLists = (): void => void (lists.hidden || fill(lists, faultLists(typed())));
  const parts = switcher(
    'Results',
    [
      ['Waves', waves],
      ['Fault lists', lists],
    ],
    showLists,
  );
  const results = element('section', { hidden: true }, parts.element, waves, lists);

  function moveTo(at: number): void {
    waveform.setCursor(at);
    showInEditor({ time: (time = at) });
  }

  function showWaves({
    starts,
    nets,
    netCount,
    glitches,
    glitchCount,
    contention,
  }: SimulationView): void {
    const isTimed = method.value !== 'compiled';
    waveform.show({
      end: starts[starts.length - 1],
      unit: isTimed ? 'units' : undefined,
      signals: nets.map(({ name, role, times, values, glitches: isMarked }) => ({
        name,
        group: isMarked && role !== 'output' ? 'Nets that glitch' : groups[role],
        times: times[0] === 0 ? times : [0, ...times],
        values: times[0] === 0 ? values : `X${values}`,
        isMarked,
      })),
    });
    fill(
      glitchList,
      contention.length > 0 &&
        element(
          'p',
          'notice',
          `Three-state drivers fight under vector ${listed(contention.map(String))}.`,
        ),
      isTimed &&
        element(
          'p',
          '',
          glitchCount > 0
            ? `${counted(glitchCount, 'glitch', 'glitches')}:`
            : 'No net glitches with these delays.',
        ),
      ...glitches.map(({ text, time: at }) =>
        element(
          'div',
          '',
          link(text, () => moveTo(at)),
        ),
      ),
      netCount > nets.length &&
        dim(`The waves show ${nets.length} of ${counted(netCount, 'net')}.`),
    );
    showLists();
  }

  function showTable({ starts, nets }: SimulationView): void {
    const heads = starts.slice(1).map((_, at) =>
      element(
        'th',
        '',
        link(String(at), () => moveTo(at), 'Show in the editor'),
      ),
    );
    const rows = nets.map(({ name, settled }) =>
      element('tr', 'bits', ...[name, ...settled].map((text) => element('td', '', text))),
    );
    fill(
      table,
      element(
        'table',
        'figures',
        element('tr', '', element('th', '', 'Vector'), ...heads),
        ...rows,
      ),
    );
  }

  function show(answer: SimulationView | undefined): void {
    results.hidden = !answer || !isBinary;
    table.hidden = !answer || isBinary;
    if (!answer) return showInEditor();
    (isBinary ? showWaves : showTable)(answer);
    const end = answer.starts[answer.starts.length - 1];
    moveTo(time !== undefined && end === lastEnd ? time : end - 1);
    lastEnd = end;
  }
  const ask = asker('stuckat/simulate', status, show);

  function refresh(): void {
    const isCompiled = !isBinary || method.value === 'compiled';
    delays.disabled = isCompiled;
    if (typed().length === 0) return void (fill(status), show(undefined));
    void ask({
      vectors: typed(),
      method: isCompiled ? 'compiled' : 'event',
      delays: isCompiled
        ? []
        : delays.value
            .replace(/\s*=\s*/g, '=')
            .split(/[\s,;]+/)
            .filter(Boolean),
      isInertial: !isCompiled && method.value === 'inertial',
    });
  }

  return {
    element: element(
      'section',
      '',
      element('div', 'controls', vectors),
      timing,
      hint,
      status,
      results,
      table,
    ),
    refresh,
    describe({ radix, names, flopCount }) {
      timing.hidden = !(isBinary = radix === undefined);
      const inputs = names.slice(0, names.length - flopCount);
      const example =
        inputs.length > 8
          ? `${inputs[0]}=0, ${inputs[0]}=1`
          : ['0', '1'].map((digit) => digit.padEnd(inputs.length, '0')).join(', ');
      vectors.placeholder = `Vectors, such as ${example}`;
      fill(
        hint,
        `A digit for ${inputs.length > 1 ? 'each of ' : ''}${listed(inputs, 6)}${flopCount > 0 ? `, then for the ${counted(flopCount, 'flop')} if you like` : ''}. Or NAME=VALUE.`,
      );
    },
    setVectors(given) {
      vectors.value = given.join(', ');
      time = undefined;
    },
  };
}
