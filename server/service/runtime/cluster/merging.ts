import type { AtpgRuntime, PatternSearch, TestOptions } from '../../../atpg/flows/method';
import { joinShares } from '../../../atpg/flows/shares';
import { InputError } from '../../../base/errors';
import { listed } from '../../../base/wording';
import type { TestResults } from '../../../circuit/patterns/results';
import type { Analysis } from '../../../circuit/testability/analysis';
import { PartFile } from '../../formats/part-file';
import { checkNetlist, fingerprintOf, flowFingerprintOf, readPart } from './parts';

/** How one run's options differ from another's, in words; or nothing. */
export function optionDifferences(own: object, other: object): string {
  const [mine, theirs] = [own, other].map(
    (options) => new Map<string, unknown>(Object.entries(options)),
  );
  const text = (value: unknown): string => (JSON.stringify(value) ?? 'unset').slice(0, 40);
  return listed(
    [...new Set([...mine.keys(), ...theirs.keys()])]
      .filter((name) => JSON.stringify(mine.get(name)) !== JSON.stringify(theirs.get(name)))
      .map((name) => `${name} is ${text(mine.get(name))}, not ${text(theirs.get(name))}`),
  );
}

function refuse(problems: readonly string[]): void {
  if (problems.length > 0) throw new InputError([...problems, 'Nothing was merged.'].join('\n'));
}

/** One part for each shard of one run, in their order. Every file that stands in the way is named. */
export function readParts(files: readonly string[]): PartFile[] {
  const problems: string[] = [];
  const parts = files.flatMap((file) => {
    try {
      const part = readPart(file);
      if (part.origin.shard) return part;
      problems.push(`${file}: This is a checkpoint, not the part of a shard.`);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(error.message);
    }
    return [];
  });
  const settingsOf = ({ origin, fields }: PartFile): object => ({
    ...origin.options,
    format: fields.format,
    shards: origin.shard?.count,
  });
  const keys = parts.map((part) => JSON.stringify(settingsOf(part)));
  const votes = new Map<string, number>();
  for (const key of keys) votes.set(key, (votes.get(key) ?? 0) + 1);
  // The odd one out is the one to name.
  const [[usual] = []] = [...votes].sort((a, b) => b[1] - a[1]);
  const model = parts[keys.indexOf(usual as string)];
  const byIndex = new Map<number, PartFile>();
  for (const part of parts) {
    const { index = 0, count } = part.origin.shard ?? {};
    const differences = optionDifferences(settingsOf(part), settingsOf(model));
    if (differences)
      problems.push(
        `${part.path}: This was made with other options than ${model.path}: ${differences}.`,
      );
    else if (byIndex.has(index))
      problems.push(
        `${part.path}: Shard ${index}/${count} is given twice, here and in ${byIndex.get(index)?.path}.`,
      );
    else byIndex.set(index, part);
  }
  const count = model?.origin.shard?.count ?? 0;
  const indices = Array.from({ length: count }, (_, at) => at + 1);
  const missing = indices
    .filter((index) => !byIndex.has(index))
    .map((index) => `${index}/${count}`);
  if (missing.length > 0)
    problems.push(
      missing.length > 1
        ? `Shards ${listed(missing, 8)} are missing.`
        : `Shard ${missing[0]} is missing.`,
    );
  refuse(problems);
  return indices.map((index) => byIndex.get(index) as PartFile);
}

/** Simulates the parts' tests on all faults, makes tests for any that they leave, and compacts. */
export const merging =
  (parts: readonly PartFile[], generate: PatternSearch): PatternSearch =>
  (task, options) => {
    const fingerprint = fingerprintOf(task);
    refuse(parts.flatMap((part) => checkNetlist(part, fingerprint)));
    return generate(task, {
      ...options,
      earlier: PartFile.joined(parts, task),
    });
  };

/** The same for parts that hold the whole flow. */
export function mergedFlows(
  analysis: Analysis,
  parts: readonly PartFile[],
  options: TestOptions,
  runtime: AtpgRuntime,
): Promise<TestResults> {
  const fingerprint = flowFingerprintOf(analysis, options);
  refuse(parts.flatMap((part) => checkNetlist(part, fingerprint)));
  return joinShares(analysis, PartFile.joinedFlows(parts), options, runtime);
}
