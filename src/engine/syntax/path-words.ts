import type { Path } from "../objects/path.js";

/** The lower-case words of a path: "src/LayerCheck_2.java" has src, layer, check, 2 and java. */
export function pathWords(path: Path): Set<string> {
  const spaced = path.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").toLowerCase();
  return new Set(spaced.match(/\p{L}+|\p{N}+/gu));
}

/** From 0 to 1. */
export function wordsInCommon(a: ReadonlySet<string>, b: ReadonlySet<string>): number {
  let shared = 0;
  for (const word of a) if (b.has(word)) shared++;
  return (2 * shared) / (a.size + b.size || 1);
}

export const stemOf = (name: string): string => name.replace(/(?<=.)\.[^.]*$/, "");

export function namesAreAlike(a: string, b: string): boolean {
  return a === b || wordsInCommon(pathWords(stemOf(a)), pathWords(stemOf(b))) > 0.5;
}

/** The one name by which a file system that ignores case knows a path. */
export const foldCase = (path: Path): Path => path.normalize().toLowerCase();

export const differOnlyInCase = (a: Path, b: Path): boolean => a !== b && foldCase(a) === foldCase(b);
