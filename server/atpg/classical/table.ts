import { bdd } from './bdd';
import { dAlgorithm } from './d-algorithm';
import type { Engine, EngineSetting, MethodName } from './engine';
import { fan } from './fan';
import { fourState } from './four-state';
import { matrix } from './matrix';
import { paths } from './paths';
import { podem } from './podem';
import { recursiveLearning } from './recursive-learning';
import { sat } from './sat';
import { socrates } from './socrates';
import { split } from './split';

export const engines: Record<MethodName, (setting: EngineSetting) => Engine> = {
  d: dAlgorithm,
  podem,
  fan,
  socrates,
  recursive: recursiveLearning,
  split,
  sat,
  bdd,
  'four-state': fourState,
  matrix,
  paths,
};
