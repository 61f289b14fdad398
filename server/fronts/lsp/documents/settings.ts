import path from 'node:path';
import { defaultAtpgOptions, efforts, fills } from '../../../atpg/combinational/task';
import { hazardScopes } from '../../../atpg/inspection/hazard-report';
import { type SimulatorName, simulatorNames } from '../../../engines/simulate/methods/method';
import type { DesignOptions } from '../../../service/runtime/open-design';
import { muxOrders } from '../../../netlist/bench/gates';
import { defaultRuleSettings, type RuleSettings, severities } from '../../../dft/drc/rule';
import { ruleIds } from '../../../dft/drc/table';
import { isPlanFile, isScanChoice } from '../../../service/options/project-file';
import { allEngineNames, type TestOptions } from '../../../atpg/flows/testing';
import {
  bridgeKinds,
  defaultPaths,
  defaultSample,
  launches,
  type ModelFlags,
  type ModelName,
  modelNames,
} from '../../../circuit/patterns/model-options';
import { defaultShards, mostShards, type SlurmSetup } from '../../../service/runtime/cluster/slurm';

export interface Settings {
  readonly design: DesignOptions;
  readonly rules: RuleSettings;
  readonly atpg: TestOptions;
  readonly model: ModelFlags & { model: ModelName };
  readonly slurm?: SlurmSetup;
  readonly simulator: SimulatorName;
  /** In seconds. */
  readonly timeLimit: number;
  readonly provesInBackground: boolean;
  readonly showsInlayHints: boolean;
  readonly showsCodeLenses: boolean;
}

const fieldsOf = (value: unknown): Record<string, unknown> =>
  typeof value === 'object' && value !== null ? { ...value } : {};

const levelsOf = (value: unknown): Record<string, 0 | 1> =>
  Object.fromEntries(
    Object.entries(fieldsOf(value)).filter(
      (entry): entry is [string, 0 | 1] => entry[1] === 0 || entry[1] === 1,
    ),
  );

const integerOr = <Else>(value: unknown, lowest: number, otherwise: Else): number | Else =>
  typeof value === 'number' && Number.isInteger(value) && value >= lowest ? value : otherwise;

/** Reads the `stuckat` section, with paths from `folder`. A value of the wrong kind, which the editor underlines, gives the default. */
export function settingsFrom(section: unknown, folder = '.'): Settings {
  const given = fieldsOf(section);
  const levels = fieldsOf(given.rules);
  const scan = typeof given.scan === 'string' && isScanChoice(given.scan) ? given.scan : undefined;
  return {
    design: {
      top: typeof given.top === 'string' && given.top ? given.top : undefined,
      hold: levelsOf(given.hold),
      scan: scan && isPlanFile(scan) ? path.resolve(folder, scan) : scan,
      keepSelfLoops: given.keepSelfLoops === true,
      exclude: (Array.isArray(given.exclude) ? given.exclude : []).map(String),
      scanEnable: levelsOf(given.scanEnable),
      idealClock: given.idealClock === true,
      muxOrder: muxOrders.find((order) => order === given.muxOrder),
      liberty: (Array.isArray(given.liberty) ? given.liberty : []).map((file) =>
        path.resolve(folder, String(file)),
      ),
    },
    rules: {
      severities: Object.fromEntries(
        ruleIds.map((rule) => [rule, severities.find((severity) => severity === levels[rule])]),
      ),
      mostPerRule: integerOr(given.maxProblemsPerRule, 1, defaultRuleSettings.mostPerRule),
      rareOneIn: integerOr(given.rareOneIn, 2, defaultRuleSettings.rareOneIn),
      hazardScope:
        hazardScopes.find((scope) => scope === given.hazards) ?? defaultRuleSettings.hazardScope,
    },
    atpg: {
      seed: integerOr(given.seed, 0, defaultAtpgOptions.seed),
      engine: allEngineNames.find((name) => name === given.engine) ?? defaultAtpgOptions.engine,
      effort: efforts.find((name) => name === given.effort) ?? defaultAtpgOptions.effort,
      fill: fills.find((name) => name === given.fill) ?? defaultAtpgOptions.fill,
    },
    model: {
      model: modelNames.find((name) => name === given.model) ?? 'stuck',
      launch: launches.find((name) => name === given.launch) ?? 'capture',
      longPaths: given.longPaths === true,
      paths: integerOr(given.paths, 1, defaultPaths),
      bridges:
        typeof given.bridges === 'string' && given.bridges
          ? path.resolve(folder, given.bridges)
          : undefined,
      sample: integerOr(given.bridgeSample, 1, defaultSample),
      bridgeKind: bridgeKinds.find((name) => name === given.bridgeKind) ?? 'and',
      budget: integerOr(given.iddqBudget, 1, undefined),
      detect: integerOr(given.detect, 2, undefined),
    },
    slurm:
      given.cluster === 'slurm'
        ? {
            shards: Math.min(mostShards, integerOr(given.shards, 1, defaultShards)),
            folder: path.resolve(
              folder,
              typeof given.clusterFolder === 'string' ? given.clusterFolder : '',
            ),
            sbatchOptions: (Array.isArray(given.sbatchOptions) ? given.sbatchOptions : []).map(
              String,
            ),
          }
        : undefined,
    simulator: simulatorNames.find((name) => name === given.simulator) ?? 'auto',
    timeLimit: integerOr(given.timeLimit, 1, Infinity),
    provesInBackground: given.proveInBackground !== false,
    showsInlayHints: given.inlayHints === true,
    showsCodeLenses: given.codeLens !== false,
  };
}
