// The way in for both fronts.
import type { OperationName, OperationOptions, OperationResult } from './operations/table';
import { limitsOf, type Supervision } from './runtime/control';
import type { DesignSource } from './runtime/open-design';
import { callOnThread } from './runtime/operation-threads';

export type Perform = <Name extends OperationName>(
  name: Name,
  design: DesignSource,
  options: OperationOptions<Name>,
  supervision?: Supervision,
) => Promise<OperationResult<Name>>;

/** Runs an operation on another thread, so that this one stays free for hover or for signals. */
export const perform: Perform = (name, design, options, supervision = {}) =>
  callOnThread(
    { name, design, options, limits: limitsOf(options, supervision) },
    supervision,
  ) as Promise<never>;
