import { nameOf, type Path } from "../../objects/path.js";
import { mentionReader } from "../../syntax/mentions.js";
import { seen } from "../evidence.js";
import { isRewrittenInPlace } from "./in-place.js";
import type { Refactoring } from "./refactoring.js";
import type { Replacement, Rewrite } from "./target.js";

const QUALIFIED = /\w+(?:(?:[./]|::|\\+)\w+)+/g;
/** Of one file's changed lines. */
const MAX_NAMES = 500;

function namesOnlyIn(text: string, other: string): string[] {
  const common = new Set(other.split("\n"));
  const lines = text.split("\n").filter((line) => !common.has(line));
  return [...new Set(lines.flatMap((line) => line.match(QUALIFIED) ?? []))].slice(0, MAX_NAMES);
}

/**
 * The replacements in the mover's change to one file that the move of a directory explains. They need no knowledge of
 * the language, and hold for names that resolve to nothing, as in a changelog or a linter's exceptions.
 */
export async function learnReplacements(
  { moves, mover }: Refactoring,
  before: string,
  after: string,
): Promise<Replacement[]> {
  const current = namesOnlyIn(after, before);
  const learned = new Map<string, Replacement>();
  for (const name of namesOnlyIn(before, after))
    for (const { 0: word, index } of name.matchAll(/\w+/g)) {
      const [from, rest] = [name.slice(0, index + word.length), name.slice(index + word.length)];
      for (const directory of learned.has(from) ? [] : moves.directoriesNamed(word)) {
        const isInPlace = isRewrittenInPlace(directory, mover.parent);
        const moved = isInPlace || directory.directory(mover.parent) ? undefined : await moves.ofDirectory(directory);
        const isExplained = (start: string): boolean =>
          moved
            ? start.match(/\w+$/)?.[0] === nameOf(moved.to).match(/\w+$/)?.[0]
            : isInPlace && index > 0 && start.replace(/\w+$/, "") === name.slice(0, index);
        const to = current
          .flatMap((each) => (each.endsWith(rest) ? each.slice(0, each.length - rest.length) : []))
          .find((start) => start !== from && !before.includes(start + rest) && isExplained(start));
        const cause = { from: directory.path, to: moved?.to ?? directory.path };
        if (to) learned.set(from, { from, to, cause, evidence: moved?.evidence ?? [seen("id")] });
      }
    }
  return [...learned.values()];
}

/** Where these replacements apply, in those lines of a text that are `wanted`. */
export function findReplaced(
  path: Path,
  text: string,
  wanted: (line: string) => boolean,
  replacements: readonly Replacement[],
): Rewrite[] {
  const read = mentionReader(nameOf(path));
  const rewrites: Rewrite[] = [];
  for (const { 0: line, index: offset } of replacements.length > 0 ? text.matchAll(/[^\n]+\n?/g) : [])
    for (const { 0: name, index } of wanted(line) ? line.matchAll(QUALIFIED) : []) {
      const found = replacements.find(({ from }) => name.startsWith(from) && !/\w/.test(name.charAt(from.length)));
      if (!found) continue;
      const context = read(line).findLast(({ start }) => start <= index)?.context ?? "prose";
      const start = offset + index;
      rewrites.push({ ...found, start, end: start + found.from.length, text: found.to, context });
    }
  return rewrites;
}
