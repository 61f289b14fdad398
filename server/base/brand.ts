declare const brand: unique symbol;

/**
 * A number with a meaning of its own, which the compiler does not take for one of another kind. A
 * plain number passes for any kind, since the algorithms keep these in typed arrays.
 */
export type Branded<Kind extends string> = number & { readonly [brand]?: Kind };
