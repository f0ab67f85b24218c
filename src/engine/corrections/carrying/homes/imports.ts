import { type Path, parentOf } from "../../../objects/path.js";
import { endedWith, isImport, type Text, withoutSpacing } from "../../../words/text.js";
import type { Splice } from "../merging/run-merger.js";

const RELATIVE = /["'<]\.\.?\/|^\s*from \.|\bsuper::|\bself::|require_relative|#\s*include\s*"/;
const WORD = /[A-Za-z_]\w*/g;

const wordsIn = (lines: readonly string[]): Set<string> => new Set(lines.join("").match(WORD));

/** The names that a new import line brings into a file that had these lines. */
export function namesImportedBy(line: string, ancestor: Text): string[] {
  const known = wordsIn(ancestor.lines.filter(isImport));
  const clause = line.replace(/\s(?:\/\/|#\s|\/\*).*|\bfrom\s+\S+|["'][^"']*["']/gs, "");
  const names = (clause.match(/[A-Za-z_]\w*(?![\w]*(?:\.|::|\\)\S)/g) ?? [])
    .slice(1)
    .filter((name) => !/^(?:import|as|type|static|require)$/.test(name));
  const quoted = /(\w+)(?:\.\w+)?[">]\s*$/.exec(line)?.[1];
  return (names.length > 0 ? names : quoted ? [quoted] : []).filter((name) => !known.has(name) || names.length === 1);
}

export function usesAny(lines: readonly string[], names: readonly string[]): boolean {
  const words = wordsIn(lines.filter((line) => !isImport(line)));
  return names.some((name) => words.has(name));
}

/** Whether a file can use these names already. */
export function hasNames(text: Text, names: readonly string[]): boolean {
  const words = wordsIn(text.lines);
  return names.every((name) => words.has(name));
}

/** Puts an import beside the most like one of another file. Undefined if it has none, or the line would mean something else there. */
export function addImport(line: string, from: Path, to: Path, target: Text): Splice | undefined {
  if (RELATIVE.test(line) && parentOf(from) !== parentOf(to)) return undefined;
  const shared = (other: string): number => [...line].findIndex((character, at) => character !== other[at]);
  const isWhole = (other: string): boolean => isImport(other) && !/[{(,\\]$/.test(withoutSpacing(other));
  const [nearest] = [...target.lines.keys()]
    .filter((at) => isWhole(target.lines[at]) && shared(target.lines[at]) > 2)
    .sort((a, b) => shared(target.lines[b]) - shared(target.lines[a]) || (target.lines[a] < line ? b - a : a - b));
  if (nearest === undefined || !isWhole(line)) return undefined;
  const start = target.lines[nearest] < line ? nearest + 1 : nearest;
  return { path: to, start, end: start, lines: [endedWith(line, target.ending)] };
}
