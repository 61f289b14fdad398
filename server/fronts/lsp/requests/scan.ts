import { longestChain } from '../../../circuit/scan/plan';
import type { ScanPreview } from '../../../service/operations/scan';
import type { GivenOptions } from '../../../service/options/settling';
import { readingOptionsOf } from '../../../service/runtime/open-design';
import { perform } from '../../../service/service';
import { Version } from '../documents/version';
import type { PlanOptions, Preview, ScanRequests } from '../protocol/scan';
import { type Handlers, previewFiles, refusing } from './handlers';

/** The panel remembers a placement while another order is chosen, and it then counts for nothing. */
const optionsOf = (
  { settings }: Version,
  { placement, ...limits }: PlanOptions,
): GivenOptions<'scan'> => ({
  ...settings.for('scan'),
  ...limits,
  placement: (limits.order ?? 'wire') === 'wire' ? placement || undefined : undefined,
});

const previewOf = (version: Version, { summary, changes, bsdl }: ScanPreview): Preview => ({
  summary,
  files: previewFiles(version, changes),
  bsdl,
});

export const scanRequests: Handlers<ScanRequests> = {
  'stuckat/scan': async ({ netlist }, asked) => {
    const choice = readingOptionsOf((await netlist.version()).design).scan ?? '';
    const answer = await refusing(async () => {
      const version = await netlist.soundVersion();
      const loads = (await netlist.freshRunOf(version))?.report.cycleCount;
      const { plan, facts, testCycles } = await perform('scan', version.design, {
        ...optionsOf(version, asked),
        loads,
      });
      return {
        plan,
        facts,
        shift: longestChain(plan),
        testCount: loads,
        cycles: loads && testCycles,
      };
    });
    return { choice, shift: 0, ...answer };
  },
  'stuckat/chooseScan': ({ netlist }, { scan }) => {
    netlist.chooseScan(scan || undefined);
    return null;
  },
  'stuckat/flopGraph': async ({ netlist }) => {
    const answer = await refusing(async () =>
      perform('drawFlopGraph', (await netlist.soundVersion()).design, {}),
    );
    return 'refusal' in answer ? { caption: answer.refusal } : answer;
  },
  'stuckat/compareScan': async ({ netlist }, { chains, maxLength, measures }) => {
    const supervision = netlist.supervise('compareScan');
    const version = await netlist.soundVersion();
    const options = { ...optionsOf(version, { chains, maxLength }), measure: measures };
    return perform('compareScan', version.design, options, supervision);
  },
  'stuckat/previewScan': async ({ netlist }, asked) => {
    const version = await netlist.soundVersion();
    const { preview } = await perform('scan', version.design, {
      ...optionsOf(version, asked),
      previews: true,
    });
    return previewOf(version, preview as ScanPreview);
  },
  'stuckat/previewFix': async ({ netlist }, { rule, position }) => {
    const version = await netlist.soundVersion();
    const place = { rule, file: version.path, at: position };
    return previewOf(version, await perform('fixRule', version.design, place));
  },
};
