import type { Path } from "../../objects/path.js";
import { importStatements, moduleSystemOf, readNamedImport, type Statement } from "../../syntax/modules.js";
import { linesOf } from "../../text/lines.js";
import { indentOf, withoutSpacing } from "../../words/text.js";

/** The imports at a file's top. One inside a function or a condition belongs to that. */
function topImports(path: Path, lines: readonly string[]): Statement[] {
  const all = importStatements(path, lines);
  const depth = Math.min(...all.map(({ text }) => indentOf(text).length));
  return all.filter(({ text }) => indentOf(text).length === depth);
}

/** Each import of a text, whatever its spacing. */
export const importsIn = (path: Path, text: string): Map<string, string> =>
  new Map(topImports(path, linesOf(text)).map((statement) => [withoutSpacing(statement.text), statement.text]));

/** `isUnwanted` is asked from the last import up. */
export function withoutImports(path: Path, text: string, isUnwanted: (key: string) => boolean): string {
  const lines = linesOf(text);
  for (const { start, end, text: statement } of topImports(path, lines).reverse())
    if (isUnwanted(withoutSpacing(statement))) lines.splice(start, end - start);
  return lines.join("");
}

function moduleOf(path: Path, statement: string): string {
  const system = moduleSystemOf(path);
  const named = system && readNamedImport(system, statement)?.module;
  return named ?? /["'<]([^"'>]*)/.exec(statement)?.[1] ?? statement.replace(/^\s*\w+\s+|;?\s*$/g, "");
}

/** Puts an import among the most like ones, in their order; in a file with none, below its namespace. */
export function withImport(path: Path, text: string, statement: string): string {
  const lines = linesOf(text);
  const imports = topImports(path, lines).map((each) => ({ ...each, module: moduleOf(path, each.text) }));
  if (imports.some((each) => withoutSpacing(each.text) === withoutSpacing(statement))) return text;
  const ending = lines[0]?.endsWith("\r\n") ? "\r\n" : "\n";
  const line = statement.replace(/\r?\n?$/, ending);
  if (imports.length === 0) {
    const at = lines.findIndex((each) => /^(?:package|namespace)\s[^{]*$/.test(each));
    const isBlock = at < 0 || lines[at + 1]?.trim() === "{";
    return lines
      .toSpliced(
        isBlock ? Math.max(at, Number(lines[0]?.startsWith("<?php"))) : at + 1,
        0,
        isBlock ? line + ending : ending + line,
      )
      .join("");
  }
  const module = moduleOf(path, statement);
  const shared = (other: string): number => [...`${module}\0`].findIndex((character, at) => character !== other[at]);
  const best = Math.max(...imports.map((each) => shared(each.module)));
  const nearest = imports.filter((each) => shared(each.module) === best);
  const below = nearest.find((each) => each.module > module);
  const beside = below ?? nearest[nearest.length - 1];
  const indented = /^\s/.test(line) ? line : indentOf(beside.text) + line;
  return lines.toSpliced(below?.start ?? beside.end, 0, indented).join("");
}

/**
 * Three versions in which the editor's changes to the imports have been made in the mover's, as changes to a set.
 * Undefined if both changed one import.
 */
export function mergeImportSets(path: Path, [ancestor, moved, edited]: readonly string[]): string[] | undefined {
  const [old, theirs, own] = [ancestor, moved, edited].map((text) => importsIn(path, text));
  const removed = [...old.keys()].filter((key) => !own.has(key));
  const added = [...own].filter(([key]) => !old.has(key));
  const modulesOf = (statements: readonly [string, string][]): string[] =>
    statements.map(([, text]) => moduleOf(path, text));
  const [mine, others] = [
    added.filter(([key]) => !theirs.has(key)),
    [...theirs].filter(([key]) => !old.has(key) && !own.has(key)),
  ].map(modulesOf);
  const isDisputed = (key: string): boolean =>
    !theirs.has(key) && [...mine, ...others].includes(moduleOf(path, old.get(key) as string));
  if (removed.some(isDisputed) || mine.some((module) => others.includes(module))) return undefined;
  const isRemoved = (key: string): boolean => removed.includes(key);
  return [
    withoutImports(path, ancestor, isRemoved),
    withoutImports(
      path,
      added.reduce((text, [, statement]) => withImport(path, text, statement), moved),
      isRemoved,
    ),
    withoutImports(path, edited, (key) => !old.has(key)),
  ];
}
