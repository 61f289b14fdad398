import type { AtpgTask, Interim, Shard } from '../../atpg/combinational/task';
import type { ShareWork } from '../../atpg/flows/shares';
import { jsonText } from '../../base/json';
import { statusOf, Verdict, verdictNames } from '../../circuit/faults/fault';
import type { TestCycle } from '../../circuit/patterns/sequence';
import { bitText } from '../../circuit/patterns/signals';
import { hasUnknowns } from '../../engines/solve/circuit-solver';
import type { SourceText } from '../../netlist/source';
import { type Fields, JsonFile } from './common/json-file';

/** The first holds the patterns of one search, and the second the tests of a whole flow. */
const partFormats = [1, 2];

/** What a run was, so that its work is joined only to more of the same. */
export interface Origin {
  /** Left out in the checkpoint of a whole run. */
  readonly shard?: Shard;
  /** Of the network and its faults. */
  readonly fingerprint: string;
  readonly options: Fields;
}

type Digest = (text: string) => string;

/** Classes by the name of their verdict. */
type Verdicts = Record<string, number[]>;

interface PartCycle {
  readonly pattern: string;
  readonly response: string;
  readonly loads: boolean;
  readonly unloads: boolean;
  readonly pulses?: string;
  readonly drives?: string;
}

const bitsOf = (text: string): Uint8Array => Uint8Array.from(text, (bit) => '01X'.indexOf(bit));

function byName(
  entries: Iterable<[number, Verdict]>,
  isWanted?: (verdict: Verdict) => boolean,
): Verdicts {
  const named: Verdicts = {};
  for (const [faultClass, verdict] of entries)
    if (isWanted?.(verdict) ?? true) (named[verdictNames[verdict]] ??= []).push(faultClass);
  return named;
}

const entriesOf = (named: unknown): [number, Verdict][] =>
  verdictNames.flatMap((name, verdict) =>
    ((named as Verdicts)[name] ?? []).map((faultClass): [number, Verdict] => [faultClass, verdict]),
  );

function searchFields({ lowerBound, verdicts, patterns }: Interim): Fields {
  const proofs = byName(verdicts.entries(), (verdict) => statusOf(verdict) === 'untestable');
  return { cutsEveryCell: true, lowerBound, proofs, vectors: patterns.map(bitText) };
}

function flowFields({ verdicts, tests }: ShareWork): Fields {
  const stored = ({ pattern, response, loads, unloads, pulses, drives }: TestCycle): PartCycle => ({
    pattern: bitText(pattern),
    response: bitText(response),
    loads,
    unloads,
    pulses: pulses && bitText(pulses),
    drives: drives && bitText(drives),
  });
  return { verdicts: byName(verdicts), tests: tests.map((cycles) => cycles.map(stored)) };
}

/** The tests and proofs of a shard or a checkpoint. docs/formats.md describes the fields. */
export function partText(origin: Origin, work: Interim | ShareWork, digest: Digest): string {
  const fields =
    'patterns' in work
      ? { format: 1, ...origin, ...searchFields(work) }
      : { format: 2, ...origin, ...flowFields(work) };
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
    if (!partFormats.some((format) => format === fields.format))
      throw this.error(
        ['format'],
        `This version of Stuckat reads formats ${partFormats.join(' and ')}, not ${JSON.stringify(fields.format)}.`,
      );
    // A proof cannot be checked by simulation, so the file must be as it was written.
    if (checksum !== digest(JSON.stringify(fields)))
      throw this.error(['checksum'], 'This part is damaged: it has changed since it was written.');
    this.origin = fields as unknown as Origin;
  }

  /** The shard ran the whole flow on its share, and not only the first search. */
  get isWholeFlow(): boolean {
    return this.fields.format === 2;
  }

  /** The work of all the parts on the first search. */
  static joined(parts: readonly PartFile[], task: AtpgTask): Interim {
    const { network, seams, targets } = task;
    const verdicts = new Uint8Array(targets.length).fill(Verdict.Aborted);
    // An early release took a fault for redundant if only a latch, a reset or an X kept it from view.
    const isInDoubt = seams !== undefined || hasUnknowns(network) || network.blindSpots.length > 0;
    for (const { fields } of parts)
      for (const [faultClass, verdict] of entriesOf(fields.proofs)) {
        const isSuspect = verdict === Verdict.Redundant || verdict === Verdict.BehindUnknown;
        if (fields.cutsEveryCell || !isInDoubt || !isSuspect) verdicts[faultClass] = verdict;
      }
    return {
      verdicts,
      patterns: parts.flatMap(({ fields }) => (fields.vectors as string[]).map(bitsOf)),
      lowerBound: Math.max(0, ...parts.map(({ fields }) => Number(fields.lowerBound ?? 0))),
    };
  }

  /** The work of all the parts on the whole flow. */
  static joinedFlows(parts: readonly PartFile[]): ShareWork {
    const read = ({ pattern, response, pulses, drives, ...shifts }: PartCycle): TestCycle => ({
      ...shifts,
      pattern: bitsOf(pattern),
      response: bitsOf(response),
      ...(pulses !== undefined && { pulses: bitsOf(pulses) }),
      ...(drives !== undefined && { drives: bitsOf(drives) }),
    });
    return {
      verdicts: new Map(parts.flatMap(({ fields }) => entriesOf(fields.verdicts))),
      tests: parts.flatMap(({ fields }) =>
        (fields.tests as PartCycle[][]).map((cycles) => cycles.map(read)),
      ),
    };
  }
}
