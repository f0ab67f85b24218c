import type { Path } from "../objects/path.js";
import type { Hint } from "./hint.js";
import { exactQuote, isPrintable } from "./quoting.js";
import { HintSyntaxError, leadingQuoted, OPENING_QUOTE, parseTypedPath } from "./typed-path.js";

export { HintSyntaxError };

/** Phones turn "->" into a dash or an arrow of their own. */
export const ARROW = /--?>|==?>|[–—]>|[→⟶⇒➔➜]/;
/** It counts only where no other arrow does, so a hint whose path has "+>" in it reads as it always has. */
export const COPY_ARROW = /\+>/;
const spaced = (arrow: RegExp): RegExp => new RegExp(`(?<=\\s)(?:${arrow.source})(?=\\s)`);
const leading = (arrow: RegExp): RegExp => new RegExp(`^(?:${arrow.source})`);
/** How `git diff --stat` prints a rename: src/{old => new}/file. */
const DIFFSTAT_RENAME = /^((?:[^{}"'`]*\/)?)\{([^{}]*) => ([^{}]*)\}((?:\/[^{}]*)?)$/;
const KEYWORD = /^(deleted?|keep|split|accept|follow|relink|leave)(?:\s+|$)/i;
/** A hint is often pasted from a check, with the command that gives it in a comment. */
const COMMENT_COMMAND = /^\/rename-hint\s+/i;
const FINDING_ID = /^[0-9a-f]{6}$/;
const FORMS =
  "OLD -> NEW, OLD/ -> NEW/, OLD +> NEW, follow OLD, relink PATH, leave PATH, deleted OLD, keep PATH, split PATH, accept or accept ID";

/** A bare path like these would be read as Markdown, as a sentence or as part of the grammar. */
const MISREAD_WHEN_BARE =
  /^(?:[ >]|[-*+](?: |$)|\d+[.)](?: |$)|~~~|<!--)|[ .,:!?]$|^(?:deleted?|keep|split|accept|follow|relink|leave)(?: |$)/i;

/** Reads one hint, with its paths as people type them. */
export function parseHint(text: string): Hint {
  // Zero-width spaces come along when text is copied from a page.
  const line = text.replaceAll("\u200b", "").trim();
  if (/[\r\n]/.test(line)) throw new HintSyntaxError("a hint is one line; give each hint on its own");
  const wrapped = leadingQuoted(line);
  return parseLine((wrapped?.rest === "" ? wrapped.inside.trim() : line).replace(COMMENT_COMMAND, ""));
}

/** One line without control characters, which `parseHint` reads back to the same paths. */
export function formatHint(hint: Hint): string {
  switch (hint.kind) {
    case "move":
    case "copy":
      return [hint.from, hint.to]
        .map((path) => formatPath(path, hint.directory))
        .join(hint.kind === "move" ? " -> " : " +> ");
    case "accept":
      return hint.id === null ? "accept" : `accept ${hint.id}`;
    default: {
      const path = formatPath(hint.path, hint.kind !== "split" && hint.directory);
      return `${hint.kind} ${readsAsWords(path) ? `"${path}"` : path}`;
    }
  }
}

/** Whether the text after a keyword is more like the rest of a sentence ("keep up the good work") than a path. */
export function readsAsWords(text: string): boolean {
  return text.includes(" ") && !/[/\\."]/.test(text) && !OPENING_QUOTE.test(text);
}

function formatPath(path: Path, directory: boolean): string {
  if (path === "") return "./";
  const text = directory ? `${path}/` : path;
  if (!isPrintable(text) || /[\\"“”»]/.test(text)) return exactQuote(text);
  return [OPENING_QUOTE, ARROW, COPY_ARROW, MISREAD_WHEN_BARE].some((pattern) => pattern.test(text))
    ? `"${text}"`
    : text;
}

function parseLine(line: string): Hint {
  if (line === "") throw new HintSyntaxError(`the hint is empty; write one of ${FORMS}`);
  const keyword = KEYWORD.exec(line);
  const operand = line.slice(keyword?.[0].length);
  const verb = keyword?.[1].toLowerCase();
  // A hint such as "leave me -> there" was a move before these words were keywords, and stays one.
  const isLate = verb === "follow" || verb === "relink" || verb === "leave";
  const hasArrow = ARROW.test(operand) || (isLate && COPY_ARROW.test(operand));
  const isStatement = !hasArrow || (isLate ? leadingQuoted(operand)?.rest === "" : OPENING_QUOTE.test(operand));
  if (verb && isStatement) return parseStatement(verb, operand);
  const kind = isCopy(line) ? "copy" : "move";
  const [from, to] = splitAtArrow(line, kind === "copy" ? COPY_ARROW : ARROW);
  if (from === "") throw new HintSyntaxError("the old path is missing before the arrow");
  if (to === "")
    throw new HintSyntaxError(
      `the new path is missing after the arrow${kind === "move" ? "; for a deletion, write deleted OLD" : ""}`,
    );
  const source = parseTypedPath(from);
  const target = parseTypedPath(to);
  if (/(?:^|\/)\.git(?:\/|$)/i.test(target.path)) throw new HintSyntaxError("git allows no path named .git");
  return { kind, from: source.path, to: target.path, directory: source.directory || target.directory };
}

function parseStatement(keyword: string, operand: string): Hint {
  if (keyword === "accept") {
    if (operand === "") return { kind: "accept", id: null };
    const id = operand.replace(/[`"'#]/g, "").toLowerCase();
    if (FINDING_ID.test(id)) return { kind: "accept", id };
    throw new HintSyntaxError("accept takes nothing, or one finding's id of six hexadecimal digits, such as 3fa9c1");
  }
  if (operand === "") throw new HintSyntaxError(`${keyword} needs a path`);
  const { path, directory } = parseTypedPath(operand);
  if (keyword === "relink" || keyword === "leave") return { kind: keyword, path, directory };
  if (keyword !== "split")
    return { kind: keyword === "keep" || keyword === "follow" ? keyword : "deleted", path, directory };
  if (directory) throw new HintSyntaxError("split takes a file that both sides added, not a directory");
  return { kind: "split", path };
}

function isCopy(line: string): boolean {
  const quoted = leadingQuoted(line);
  if (quoted) return leading(COPY_ARROW).test(quoted.rest);
  const arrow = COPY_ARROW.exec(line);
  const unquoted =
    arrow && leadingQuoted(line.slice(arrow.index + 2).trim())?.rest === "" ? line.slice(0, arrow.index) : line;
  return arrow !== null && !ARROW.test(unquoted);
}

function splitAtArrow(line: string, shape: RegExp): [string, string] {
  const diffstat = DIFFSTAT_RENAME.exec(line);
  if (diffstat) {
    const [, before, from, to, after] = diffstat;
    return [before + from + after, before + to + after];
  }
  const quoted = leadingQuoted(line);
  const searched = quoted ? quoted.rest : line;
  // An arrow between spaces wins over one that may be part of a name.
  const arrow = (quoted ? leading(shape) : spaced(shape)).exec(searched) ?? shape.exec(searched);
  if (!arrow) throw new HintSyntaxError(`this is not a hint; write one of ${FORMS}`);
  const to = searched.slice(arrow.index + arrow[0].length).trim();
  const another = spaced(shape).test(searched) ? spaced(shape) : shape;
  if (!OPENING_QUOTE.test(to) && another.test(to)) {
    throw new HintSyntaxError("there is more than one arrow; give one hint a line, and quote a path that has an arrow");
  }
  return [line.slice(0, line.length - searched.length + arrow.index).trim(), to];
}
