import type { Path } from "../objects/path.js";
import { decodeEscapes, isPrintable } from "./quoting.js";

/** The text is not a hint. The message is plain text that names the cause. */
export class HintSyntaxError extends Error {
  override readonly name = "HintSyntaxError";
}

export interface TypedPath {
  path: Path;
  /** A slash was typed at the end. */
  directory: boolean;
}

export interface Quoted {
  opener: string;
  inside: string;
  /** What follows the closing quote. */
  rest: string;
}

/** Editors curl one quote of a pair and not the other, so any of a family closes any other. */
const QUOTED = [
  /^(\$')((?:[^\\']|\\.)*)'/su,
  /^(`+)(?!`)(.*?[^`])\1(?!`)/su,
  /^(["“”„«])([^"“”»]*)["“”»]/u,
  /^(['‘’])(.*?)['‘’](?![\p{L}\p{N}])/su,
];

export const OPENING_QUOTE = /^(?:\$'|[`"“”„«'‘’])/;

/** Splits off the quoted text that `text` starts with, if it does. */
export function leadingQuoted(text: string): Quoted | undefined {
  for (const pattern of QUOTED) {
    const match = pattern.exec(text);
    if (match) return { opener: match[1], inside: match[2], rest: text.slice(match[0].length).trim() };
  }
  return undefined;
}

/** Reads one path, bare or quoted, as a person types it. */
export function parseTypedPath(text: string): TypedPath {
  const spelled = unquote(text);
  if (spelled === "") throw new HintSyntaxError("a path is empty; write ./ for the repository's root");
  if (spelled.includes("\0")) throw new HintSyntaxError("a path cannot contain a NUL character");
  const names = spelled.split("/");
  if (names.includes("..")) {
    throw new HintSyntaxError(`a path cannot contain "..": write it from the repository's root`);
  }
  const isName = (name: string): boolean => name !== "" && name !== ".";
  return { path: names.filter(isName).join("/"), directory: !isName(names[names.length - 1]) };
}

function unquote(text: string): string {
  if (!OPENING_QUOTE.test(text)) return withSlashes(text);
  const quoted = leadingQuoted(text);
  if (!quoted) throw new HintSyntaxError("a quote is opened and never closed");
  if (quoted.rest !== "") throw new HintSyntaxError("there is text after a path's closing quote");
  if (quoted.opener === "$'") {
    const path = decodeEscapes(quoted.inside);
    if (path !== undefined) return path;
    throw new HintSyntaxError("$'...' has an unknown escape; it takes \\n, \\r, \\t, \\\\, \\' and \\xHH");
  }
  if (quoted.opener.startsWith("`")) return withSlashes(quoted.inside.trim());
  return asGitPrintsIt(quoted.inside) ?? withSlashes(quoted.inside);
}

/** `git status` prints café as "caf\303\251". A Windows path such as "logs\2024" does not decode to UTF-8. */
function asGitPrintsIt(text: string): Path | undefined {
  const path = /\\3[0-7]{2}\\2[0-7]{2}/.test(text) ? decodeEscapes(text) : undefined;
  return path !== undefined && isPrintable(path) ? path : undefined;
}

function withSlashes(text: string): string {
  return text.replaceAll("\\", "/");
}
