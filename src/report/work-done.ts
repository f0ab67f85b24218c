import { parseHint } from "../engine/hints/grammar.js";
import type { Hint } from "../engine/hints/hint.js";
import { isInside, type Path } from "../engine/objects/path.js";
import type { Finding, Report } from "../engine/report.js";
import { count, listOf } from "./wording.js";

/** Beyond this many files, one hint's work is counted. */
const LISTED = 5;

function describeEdits({ kind, source, picked, suggested, moves = [], references }: Finding): string {
  if (references) return `Updated ${count(references.length, "reference")} in ${suggested ?? source}`;
  if (kind === "reformatted")
    return suggested
      ? `Fitted the edits to ${source} into its new layout`
      : `Deleted ${source}, whose layout alone had changed`;
  const edits = moves.length > 0 ? count(moves.length, "edit") : "the edits";
  const homes = [...new Set([...moves.map(({ path }) => path), ...(suggested ? [suggested] : [])])];
  return homes.every((path) => path === (picked ?? source))
    ? `Carried ${edits} to where the code now is in ${picked ?? source}`
    : `Carried ${edits} from ${source} to ${listOf(homes, "other file")}`;
}

function describeWorkOf(hint: Hint, findings: readonly Finding[]): string[] {
  if (hint.kind === "accept") return [];
  const shown = (path: Path): string => ("directory" in hint && hint.directory ? `${path || "."}/` : path);
  const path = "from" in hint ? hint.from : hint.path;
  const covered = findings.filter(({ source }) => source === path || isInside(source, path));
  switch (hint.kind) {
    case "follow":
    case "relink": {
      const isRelink = hint.kind === "relink";
      const own = covered.filter(({ references, passages }) => !passages && Boolean(references) === isRelink);
      if (own.length > 0 && own.length <= LISTED) return own.map(describeEdits);
      const files = own.length > 0 ? `${count(own.length, "file")} in ${shown(path)}` : shown(path);
      return [
        isRelink ? `Updated the references in ${files}` : `Carried the edits to ${files} to where the code now is`,
      ];
    }
    case "move": {
      const isNew =
        covered.length > 0 && covered.every(({ kind }) => kind === "directory-rename" || kind === "add-add");
      if (isNew && !hint.directory) return [`Moved the new file ${path} to ${hint.to}`];
      return [
        `${isNew ? `Moved ${count(covered.length, "new file")}` : "Carried the changes"} from ${shown(path)} to ${shown(hint.to)}`,
      ];
    }
    case "copy":
      return [`Copied the changes from ${shown(path)} to ${shown(hint.to)}`];
    case "deleted":
      return [`Took ${shown(path)} for deleted`];
    case "split":
      return [`Kept both versions of ${path}`];
    case "keep":
      return [`Kept ${shown(path)} where it is`];
    case "leave":
      return [`Left ${shown(path)} as git merges it`];
  }
}

/** What these hints did to a merge, in plain-text sentences: "Carried 4 edits from cli.py to agent.py and gateway.py". */
export const describeWork = (hints: Iterable<string>, { findings }: Report): string[] =>
  [...hints].flatMap((hint) => describeWorkOf(parseHint(hint), findings));
