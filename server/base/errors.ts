/** A mistake in what the user gave us. The fronts show its message and never its stack. */
export class InputError extends Error {}

/** Wrong usage that commander cannot see for itself. Exits with 2. */
export class UsageError extends Error {}
