import type { Interim, Shard } from '../../atpg/combinational/task';
import { jsonText } from '../../base/json';
import { statusOf, Verdict, verdictNames } from '../../circuit/faults/fault';
import { bitText } from '../../circuit/patterns/signals';
import type { SourceText } from '../../netlist/source';
import { type Fields, JsonFile } from './common/json-file';

const partFormat = 1;

/** What a run was, so that its work is joined only to more of the same. */
export interface Origin {
  /** Left out in the checkpoint of a whole run. */
  readonly shard?: Shard;
  /** Of the network and its faults. */
  readonly fingerprint: string;
  readonly options: Fields;
}

type Digest = (text: string) => string;

/** The tests and proofs of a shard or a checkpoint. docs/formats.md describes the fields. */
export function partText(origin: Origin, work: Interim, digest: Digest): string {
  const proofs: Record<string, number[]> = {};
  work.verdicts.forEach((verdict, faultClass) => {
    if (statusOf(verdict) === 'untestable') (proofs[verdictNames[verdict]] ??= []).push(faultClass);
  });
  const fields = {
    format: partFormat,
    ...origin,
    lowerBound: work.lowerBound,
    proofs,
    vectors: work.patterns.map(bitText),
  };
  return jsonText({ ...fields, checksum: digest(JSON.stringify(fields)) });
}

export class PartFile extends JsonFile {
  readonly path: string;
  readonly origin: Origin;

  constructor(source: SourceText, digest: Digest) {
    super(source, 'part');
    this.path = source.path;
    const { checksum, ...fields } = this.fields;
    if (fields.fingerprint === undefined)
      throw this.error([], "This is not a part. 'atpg --shard I/N -o PART.json' writes those.");
    if (fields.format !== partFormat)
      throw this.error(
        ['format'],
        `This version of Stuckat reads format ${partFormat}, not ${JSON.stringify(fields.format)}.`,
      );
    // A proof cannot be checked by simulation, so the file must be as it was written.
    if (checksum !== digest(JSON.stringify(fields)))
      throw this.error(['checksum'], 'This part is damaged: it has changed since it was written.');
    this.origin = fields as unknown as Origin;
  }

  /** The work of all the parts, on a task with so many classes. */
  static joined(parts: readonly PartFile[], classCount: number): Interim {
    const verdicts = new Uint8Array(classCount).fill(Verdict.Aborted);
    for (const { fields } of parts)
      verdictNames.forEach((name, verdict) => {
        for (const faultClass of (fields.proofs as Record<string, number[]>)[name] ?? [])
          verdicts[faultClass] = verdict;
      });
    return {
      verdicts,
      patterns: parts.flatMap(({ fields }) =>
        (fields.vectors as string[]).map((bits) =>
          Uint8Array.from(bits, (bit) => '01X'.indexOf(bit)),
        ),
      ),
      lowerBound: Math.max(0, ...parts.map(({ fields }) => Number(fields.lowerBound ?? 0))),
    };
  }
}
