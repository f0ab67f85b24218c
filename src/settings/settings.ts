import { closest, distance } from "fastest-levenshtein";
import { isMap, isScalar, isSeq, type Pair } from "yaml";
import { HintSyntaxError, parseHint } from "../engine/hints/grammar.js";
import type { Hint } from "../engine/hints/hint.js";
import { type DirectoryRenames, FINDING_KINDS } from "../engine/report.js";
import { decodeText } from "./decode-text.js";
import { type Problem, readYaml, type ValueLine, type YamlFile } from "./yaml-file.js";

export type { Problem };

const MERGE_METHODS = ["merge", "squash", "rebase"] as const;
export type MergeMethod = (typeof MERGE_METHODS)[number];

export interface Settings {
  /** Globs. A finding whose source matches one is dropped. */
  ignore: string[];
  hints: Hint[];
  failOn: "failure" | "warning" | "never";
  failOnError: boolean;
  hintPermission: "write" | "maintain" | "admin";
  directoryRenames: DirectoryRenames;
  /** How pull requests land. It is absent unless set, so that the fingerprints in older checks still match. */
  mergeMethods?: MergeMethod[];
  /** Kinds of finding that are not wanted, and "impact". It is absent unless set, too. */
  disable?: string[];
}

export const DEFAULT_SETTINGS: Readonly<Settings> = {
  ignore: [],
  hints: [],
  failOn: "failure",
  failOnError: false,
  hintPermission: "write",
  directoryRenames: "false",
};

// The file is parsed on the thread that serves every other repository too.
const MAX_BYTES = 64 * 1024;
const MAX_LINES = 2_000;
const MAX_GLOB_LENGTH = 1_000;
/** A name within so many slips of a setting's was meant to be it. */
const NEAR = 3;

/** A value that cannot be used. The message continues a sentence that starts with the setting's name. */
class Mistake extends Error {}

/** `each` reads a list, keeping its valid items. */
type Reader<Value> = (node: unknown, each: <Item>(read: (text: string) => Item) => Item[]) => Value;

const READERS: { [Name in keyof Required<Settings>]: Reader<Settings[Name]> } = {
  // "vendor, dist" is a list to anyone but YAML.
  ignore: (_node, each) => each((text) => (text.includes("{") ? [text] : text.split(/,\s+/)).map(readGlob)).flat(),
  hints: (_node, each) => each(readHint),
  failOn: (node) => oneOf(node, ["failure", "warning", "never"]),
  failOnError: (node) => oneOf(node, ["true", "false"]) === "true",
  hintPermission: (node) => oneOf(node, ["write", "maintain", "admin"]),
  directoryRenames: (node) => oneOf(node, ["false", "conflict", "true"]),
  mergeMethods: someOf(MERGE_METHODS),
  disable: someOf([...FINDING_KINDS, "impact"]),
};

/** Reads a list of words, in the order of `allowed`. An empty one leaves the setting absent. */
function someOf<Word extends string>(allowed: readonly Word[]): Reader<Word[] | undefined> {
  return (_node, each) => {
    // "merge, squash" is a list to anyone but YAML.
    const lists = each((text) => text.split(/\s*,\s*|\s+/).map((word) => wordAmong(word, allowed)));
    const words = allowed.filter((word) => lists.flat().includes(word));
    return words.length > 0 ? words : undefined;
  };
}

const NAMES = Object.keys(READERS) as (keyof Settings)[];
const SYNONYMS = new Map([
  ["yes", "true"],
  ["on", "true"],
  ["no", "false"],
  ["off", "false"],
]);

/** Reads `.github/merge-preview.yml`. A mistake is reported with its line, and the other settings still hold. */
export function parseSettings(bytes: Buffer): { settings: Settings; problems: Problem[] } {
  const settings: Settings = structuredClone(DEFAULT_SETTINGS);
  const text = decodeText(bytes).trimEnd();
  const lines = text.split("\n");
  const tooLarge = bytes.length > MAX_BYTES || lines.length > MAX_LINES;
  const file = readYaml(tooLarge ? "" : text);
  const { problems } = file;
  if (tooLarge) {
    problems.push({
      line: 1,
      message: `the file is over ${MAX_BYTES / 1024} KiB or ${MAX_LINES} lines, and was not read`,
    });
  }
  const seen = new Map<string, "read" | "mistaken">();
  for (const pair of file.pairs) readSetting(pair, file, settings, seen);
  problems.sort((a, b) => a.line - b.line);

  // Whoever wrote the line meant to narrow who may hint, so a slip in it must not leave that wide open.
  const line = problems.length > 0 && seen.get("hintPermission") !== "read" ? lines.findIndex(namesPermission) + 1 : 0;
  if (line > 0) {
    settings.hintPermission = "admin";
    const problem = problems.findLast((each) => each.line <= line) ?? problems[0];
    problem.message += `${/[.?]$/.test(problem.message) ? "" : "."} Until that is put right, hints need the admin role`;
  }
  return { settings, problems };
}

function namesPermission(line: string): boolean {
  const [, first = "", second = ""] = /^[\s"'{-]*([\w-]{1,30})(?: (\w{1,30}))?/.exec(line) ?? [];
  return [first, first + second].some((name) => distance(fold(name), "hintpermission") <= NEAR);
}

function readSetting(
  { key, value }: Pair,
  file: YamlFile,
  settings: Settings,
  seen: Map<string, "read" | "mistaken">,
): void {
  const typed = String(key);
  const attempt = (line: number, read: () => void): void => {
    try {
      read();
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      file.problems.push({ line, message: `${typed} ${error.message}` });
    }
  };
  const node = file.resolve(value);
  const each = <Item>(read: (text: string) => Item): Item[] => {
    const items: Item[] = [];
    for (const item of isSeq(node) ? node.items : [node]) {
      const entry = file.resolve(item);
      const lines = file.linesOf(entry);
      if (lines.length < 2) attempt(file.lineOf(item), () => items.push(read(itemText(entry))));
      else
        for (const { line, text } of withWrappedHintsJoined(lines))
          attempt(line, () => items.push(read(checked(text))));
    }
    return items;
  };

  attempt(file.lineOf(key), () => {
    // fail-on and fail_on are how other tools' settings spell failOn.
    const name = [...NAMES, "version" as const].find((known) => fold(known) === fold(typed));
    if (name === undefined) throw new Mistake(`is not a setting; ${nearestName(typed)}`);
    if (seen.has(name)) throw new Mistake("is set twice; the first value holds");
    seen.set(name, "mistaken");
    if (node !== null && !(isScalar(node) && node.value === null)) {
      if (name === "version") oneOf(node, ["1"]);
      else Object.assign(settings, { [name]: READERS[name](node, each) });
    }
    seen.set(name, "read");
  });
}

function fold(name: string): string {
  return name.toLowerCase().replace(/[-_\s]/g, "");
}

function nearestName(typed: string): string {
  const nearest = closest(typed, NAMES);
  return distance(typed, nearest) <= NEAR ? `did you mean ${nearest}?` : `the settings are ${NAMES.join(", ")}`;
}

function oneOf<const Value extends string>(node: unknown, values: readonly Value[]): Value {
  if (!isScalar(node)) throw new Mistake(`must be ${anyOf(values)}, not a list or a mapping`);
  return wordAmong(String(node.value), values, node.source);
}

function wordAmong<const Value extends string>(word: string, values: readonly Value[], typed = word): Value {
  const folded = word.trim().toLowerCase();
  const value = values.find((each) => each === (SYNONYMS.get(folded) ?? folded));
  if (value === undefined) throw new Mistake(`must be ${anyOf(values)}, not "${typed}"`);
  return value;
}

const anyOf = (values: readonly string[]): string =>
  new Intl.ListFormat("en-GB", { type: "disjunction" }).format(values);

function itemText(node: unknown): string {
  if (isMap(node)) throw new Mistake('has an entry that is not text; put quotes around one that contains ": "');
  if (!isScalar(node)) throw new Mistake("has a list inside its list");
  // The source, because YAML reads a directory named 1.10 as the number 1.1.
  return checked(String(node.source ?? node.value).trim());
}

/** A line that ends with an arrow, or begins with one, is half of a hint. */
function withWrappedHintsJoined(lines: readonly ValueLine[]): ValueLine[] {
  const entries: ValueLine[] = [];
  for (const { line, text } of lines) {
    const last = entries.at(-1);
    if (last && (/[-+=]>$/.test(last.text) || /^[-+=]+>/.test(text))) last.text += ` ${text}`;
    else entries.push({ line, text: text.replace(/^-\s+/, "") });
  }
  return entries;
}

function checked(text: string): string {
  if (text === "") throw new Mistake("has an empty entry; put quotes around one that starts with # or !");
  if (text.includes("\ufffd")) throw new Mistake("has an entry that is not UTF-8; save the file as UTF-8");
  return text;
}

function readGlob(text: string): string {
  if (text.length > MAX_GLOB_LENGTH) throw new Mistake(`has a pattern of over ${MAX_GLOB_LENGTH} characters`);
  // Patterns are alternatives, so a negated one would ignore nearly everything.
  if (/^!(?!\()/.test(text)) throw new Mistake(`cannot make an exception, as "${text}" does; list what to ignore`);
  const glob = text.replace(/\\(?=\w)|\\(?=\*\*)/g, "/").replace(/^\.?\/+/, "");
  return glob === "" || glob.endsWith("/") ? `${glob}**` : glob;
}

function readHint(text: string): Hint {
  try {
    const hint = parseHint(text);
    if (hint.kind === "accept") throw new HintSyntaxError("accept covers one check's suggestions, so it cannot stand");
    return hint;
  } catch (error) {
    throw error instanceof HintSyntaxError ? new Mistake(`has a mistake in "${text}": ${error.message}`) : error;
  }
}
