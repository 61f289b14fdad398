import path from 'node:path';
import { faultModels } from '../../../atpg/flows/fault-models';
import { modelNames } from '../../../circuit/patterns/model-options';
import { projectFileName } from '../../../service/options/project-file';
import { checkWritable, isSameFile, overwriteRefusal } from '../../../service/runtime/files';
import { readingOptionsOf } from '../../../service/runtime/open-design';
import { findProject } from '../../../service/runtime/project';
import { perform } from '../../../service/service';
import { locate } from '../features/locate';
import { runSummaryOf } from '../features/run-summary';
import type { Requests } from '../protocol';
import { selfTestRequests } from './bist';
import { diagnosisRequests } from './diagnosis';
import { explainRequests } from './explain';
import type { Handlers } from './handlers';
import { improveRequests } from './improve';
import { logicRequests } from './logic';
import { moduleRequests } from './modules';
import { scanRequests } from './scan';
import { statesRequests } from './states';
import { testRequests } from './tests';

/** Every request that Stuckat adds to the protocol, but for the one that opens a document. */
export const panelRequests: Handlers<Omit<Requests, 'stuckat/openFromDisk'>> = {
  ...testRequests,
  ...scanRequests,
  ...statesRequests,
  ...explainRequests,
  ...diagnosisRequests,
  ...logicRequests,
  ...moduleRequests,
  ...improveRequests,
  ...selfTestRequests,
  'stuckat/overview': async ({ netlist }) => {
    const version = await netlist.version();
    const { isNetlist, canSynthesise, lacksLibrary, failure, assumptions, flopCount, hardest } =
      await version.survey();
    const obstacle = await version.obstacle();
    const current = netlist.run && (await netlist.snapshot());
    return {
      obstacle,
      isRtl: !isNetlist,
      canSynthesise,
      lacksLibrary: lacksLibrary && failure === undefined,
      assumptions,
      flopCount,
      hardest,
      model: netlist.modelIn(version),
      models: modelNames.map((name) => [name, faultModels[name].title]),
      run: current && netlist.run && runSummaryOf(netlist.run, current),
    };
  },
  'stuckat/locate': async ({ netlist }, wanted) => {
    const snapshot = await netlist.snapshot();
    return locate(snapshot, wanted, netlist.freshRun(snapshot)?.results.faults);
  },
  'stuckat/projectFile': async ({ netlist }) => {
    const folder = path.dirname((await netlist.version()).path);
    const found = findProject(folder);
    return { path: found ?? path.join(folder, projectFileName), exists: found !== undefined };
  },
  'stuckat/checkOutput': async ({ netlist }, { file, holds }) => {
    const version = await netlist.version();
    await version.survey();
    const plan = holds === 'plan' ? readingOptionsOf(version.design).scan : undefined;
    const tests = holds === 'tests' ? [] : (netlist.run?.origin?.file ?? []);
    const read = [version.path, ...netlist.inputs.filter((input) => input !== plan), tests].flat();
    const lost = read.find((input) => isSameFile(input, file));
    if (lost !== undefined) throw overwriteRefusal(file, lost);
    checkWritable(file);
    return null;
  },
  'stuckat/synthesise': async ({ netlist }) =>
    perform('synthesiseRtl', (await netlist.version()).design, {}),
};
