import { nameOf, type Path, parentOf } from "../objects/path.js";
import { isProse, isSettings } from "./kinds.js";
import { pathWords, stemOf } from "./path-words.js";

const wordSet = (words: string): ReadonlySet<string> => new Set(words.split(" "));

const STOCK = wordSet(
  "app base common config conf constants core data default example helper helpers index info init lib main misc mod " +
    "new note notes readme sample script settings setup spec temp test tests tmp todo types util utils",
);
const TEST = wordSet("test tests spec specs conftest");
const KEPT_AS_IT_WAS = wordSet(
  "archive archives archived attic backup backups bak baseline baselines fixture fixtures frozen golden goldens " +
    "orig published released releases shipped snap snapshot snapshots testdata versioned",
);
const SUPERSEDED = wordSet("deprecated expected history legacy obsolete old original prev previous reference retired");
/** Names for whatever is not yet out. */
const PENDING = wordSet(
  "changeset current draft drafts inbox incoming latest next pending todo unreleased upcoming wip",
);
const VERSION_OR_DATE = /\d+(?:[._-]\d+)+|\d\.x|(?<!\d)(?:19|20)\d\d(?:\d{4})?(?!\d)/;
const MAJOR_VERSION = /(?<![a-z])(?:v|version|release)[-_]?\d/i;

const wordOf = (path: Path, words: ReadonlySet<string>): string | undefined =>
  [...pathWords(path)].find((word) => words.has(word));

/** How many words of a file's name say what it is about. An issue's number counts double; a serial number not at all. */
export function specificity(name: string): number {
  const words = [...pathWords(stemOf(name))].filter((word) => !STOCK.has(word));
  return words.reduce((sum, word) => sum + (/^[1-9]\d/.test(word) ? 2 : /^\d/.test(word) ? 0 : 1), 0);
}

/** Any project might have a file of this name. One word names a settings file's job, and not its subject. */
export const isStockName = (name: string): boolean =>
  isFurniture(name) || specificity(name) < (isSettings(name) ? 2 : 1);

export const isTest = (path: Path): boolean => wordOf(path, TEST) !== undefined || /[a-z]IT\.\w+$/.test(path);

export const isChangelog = (name: string): boolean =>
  isProse(name) && /^(?:change(?:log|s)|history|news|release[-_]?notes)\b/i.test(name);

/** It only holds a directory open, and has no identity. */
export const isPlaceholder = (name: string): boolean =>
  /^(?:\.(?:git|hg)?keep(?:me)?|\.?(?:empty|placeholder)(?:\.txt)?|\.(?:git|hg)ignore|__init__\.py|package-info\.java)$/i.test(
    name,
  );

/** What any repository or package has at its top, whatever it holds. */
export const isFurniture = (name: string): boolean =>
  /^(?:\.|(?:readme|licen[cs]e|copying|notice|contributing|code_of_conduct|codeowners|security)\b)/i.test(name);

/** These work only at the root, wherever the code goes. */
export const isForgeSetting = (path: Path): boolean => /^\.(?:github\/|gitlab|circleci\/|gitmodules$)/.test(path);

/** What other code calls a file. */
export const moduleNameOf = (path: Path): string =>
  /(?:^|\/)(?:index|__init__|mod)\.[^/]*$|\.go$/.test(path) ? nameOf(parentOf(path)) : stemOf(nameOf(path));

export const namesPendingWork = (path: Path): boolean => wordOf(path, PENDING) !== undefined;

/** The part of `to` that can say what became of `from`. A name of its own, such as history.js, says what it is about. */
function labelOf(from: Path, to: Path): Path {
  const kept = pathWords(nameOf(to));
  const isVariant = isProse(nameOf(to)) || [...pathWords(stemOf(nameOf(from)))].every((word) => kept.has(word));
  return isVariant || !nameOf(to).includes(".") ? to : parentOf(to);
}

function gainedWord(from: Path, to: Path, words: ReadonlySet<string>): string | undefined {
  const word = wordOf(from, words) === undefined ? wordOf(labelOf(from, to), words) : undefined;
  return word && `its path says "${word}"`;
}

const gainedMatch = (from: Path, to: Path, pattern: RegExp, what: string): string | undefined =>
  pattern.test(to) && !pattern.test(from) ? `its path has ${what}` : undefined;

/** A clause that says why `to`, a file or a directory, may be an archive, a fixture or a published version of `from`. */
export const frozenPlace = (from: Path, to: Path): string | undefined =>
  gainedWord(from, to, KEPT_AS_IT_WAS) ?? gainedMatch(from, to, VERSION_OR_DATE, "a version or a date");

/** The same by weaker signs too, which tell only where `from` lives on: a file that leaves for `legacy/` has just moved. */
export const supersededPlace = (from: Path, to: Path): string | undefined =>
  gainedWord(from, to, SUPERSEDED) ?? frozenPlace(from, to) ?? gainedMatch(from, to, MAJOR_VERSION, "a version");

/** A clause that says why `to` may be the published form of `from`. Code may well be about drafts or an inbox. */
export function publishedPlace(from: Path, to: Path): string | undefined {
  const isText = isProse(nameOf(from)) || isSettings(nameOf(from));
  const word = isText && !namesPendingWork(to) ? wordOf(from, PENDING) : undefined;
  return word && `its path no longer says "${word}"`;
}
