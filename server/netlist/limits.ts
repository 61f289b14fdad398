/** Sizes past which a file is refused. Each is well above real designs; see docs/netlists.md. */
export const limits = {
  /** Of one file, after unpacking. */
  fileBytes: 256 * 2 ** 20,
  /** Of modules, includes, macros, expressions and statements. */
  nesting: 200,
  busWidth: 2 ** 16,
  /** Bits that buses, replications, arrays, loops and parameters may add to what the text spells out. */
  expandedBits: 2 ** 21,
  /** Tokens that macros and repeated includes may add. */
  expandedTokens: 2 ** 22,
  /** Cells, pins and nets together, after flattening. */
  flattenedSize: 2 ** 26,
  /** Past this many errors the text is not a netlist, and reading stops. */
  readingErrors: 10_000,
} as const;
