import type { Version } from "../objects/tree.js";

/** Positions in a `Triple`. "Ours" is the merge's first parent. */
export const ANCESTOR = 0;
export const OURS = 1;
export const THEIRS = 2;

export type Parent = typeof OURS | typeof THEIRS;
export type Tree = typeof ANCESTOR | Parent;
export const TREES: readonly Tree[] = [ANCESTOR, OURS, THEIRS];
export const PARENTS: readonly Parent[] = [OURS, THEIRS];

export const opposite = (parent: Parent): Parent => (parent === OURS ? THEIRS : OURS);

export type Triple<T> = [ancestor: T, ours: T, theirs: T];
export type Versions = Triple<Version | undefined>;
export type PerParent<T> = Record<Parent, T>;

export function perParent<T>(make: (parent: Parent) => T): PerParent<T> {
  return { [OURS]: make(OURS), [THEIRS]: make(THEIRS) };
}
