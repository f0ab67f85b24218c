import { isAlias, isMap, isNode, isScalar, LineCounter, type Pair, parseDocument, visit } from "yaml";

export interface Problem {
  /** Counted from 1. */
  line: number;
  /** Plain text. */
  message: string;
}

export interface ValueLine {
  line: number;
  text: string;
}

/** The top-level entries of a YAML file that could be read. */
export interface YamlFile {
  pairs: Pair[];
  problems: Problem[];
  lineOf(node: unknown): number;
  /** The lines of an unquoted value. YAML joins them, but whoever left out a list's dashes meant one entry by each. */
  linesOf(node: unknown): ValueLine[];
  /** Follows an alias one step. Nothing is expanded, so a small file cannot grow into a huge one. */
  resolve(node: unknown): unknown;
}

interface Parsed {
  text: string;
  contents: unknown;
  /** What each alias stands for. */
  targets: Map<unknown, unknown>;
  lineOf(node: unknown): number;
  /** The first thing that keeps the text from being a mapping. */
  fault: Problem | undefined;
}

/** Each costs a parse of the whole file. */
const MAX_FAULTS = 10;
/** Starts a top-level entry: not a comment, an indented line, a list item or a closing bracket. */
const ENTRY_START = /^(?:---|[^\s#\-\]}])/;
const LEAD = /^\s*(?:-|[\w-]+:)?\s*/;
/** A list's dash with no space after it, or as a word processor writes it. */
const LOOSE_DASH = /^( *)(?:-(?=[^\s>-])|[–—•](?!>) *)/;
const MESSAGES: Readonly<Record<string, string>> = {
  MULTIPLE_DOCS: "A second document starts here",
  MULTILINE_IMPLICIT_KEY: 'Expected "name: value"',
};

/** Parses YAML. An entry that does not parse is reported and blanked, so that it cannot swallow the entries after it. */
export function readYaml(text: string): YamlFile {
  // Text copied from a web page has no-break spaces where YAML needs plain ones.
  const lines = text
    .split("\n")
    .map((line) => line.replace(LEAD, (lead) => lead.replaceAll("\u00a0", " ")).replace(LOOSE_DASH, "$1- "));
  const problems: Problem[] = [];
  let parsed = parse(lines);
  while (parsed.fault && problems.length < MAX_FAULTS) {
    const { line, message } = blankBrokenLines(lines, parsed.fault);
    problems.push({ line, message: `skipped what is not valid YAML here. ${message}` });
    parsed = parse(lines);
  }
  const { contents, targets, fault, lineOf } = parsed;
  if (fault) problems.push({ line: fault.line, message: "there are too many mistakes, so the file was not used" });
  const pairs = isMap(contents) && !fault ? contents.items : [];
  const linesOf = (node: unknown): ValueLine[] => {
    if (!isScalar(node) || !node.range || node.type?.startsWith("QUOTE")) return [];
    const all = parsed.text.slice(node.range[0], node.range[1]).split("\n");
    const written = all.map((each, at) => ({ line: lineOf(node) + at, text: each.trim() }));
    // A block begins with a line of its own marks.
    return written.slice(node.type === "PLAIN" ? 0 : 1).filter((each) => each.text !== "");
  };
  return { pairs, problems, lineOf, linesOf, resolve: (node) => targets.get(node) ?? node };
}

function parse(lines: readonly string[]): Parsed {
  const text = lines.join("\n").trimEnd();
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, uniqueKeys: false, prettyErrors: false });
  const lineAt = (offset: number): number => lineCounter.linePos(text[offset] === "\n" ? offset + 1 : offset).line;
  const lineOf = (node: unknown): number => lineCounter.linePos(isNode(node) ? (node.range?.[0] ?? 0) : 0).line;

  const faults = document.errors.map(({ pos, code, message }) => ({
    line: lineAt(pos[0]),
    message: MESSAGES[code] ?? message,
  }));
  const anchors = new Map<string | undefined, unknown>();
  const targets = new Map<unknown, unknown>();
  visit(document, {
    Node(_key, node) {
      if (!isAlias(node)) anchors.set(node.anchor, node);
      else if (anchors.has(node.source)) targets.set(node, anchors.get(node.source));
      else faults.unshift({ line: lineOf(node), message: "A value that starts with * needs quotes around it" });
    },
  });
  const { contents } = document;
  const empty = contents === null || (isScalar(contents) && contents.value === null);
  if (!empty && !isMap(contents)) faults.push({ line: lineOf(contents), message: 'Expected "name: value"' });
  return { text, contents, targets, lineOf, fault: faults.sort((a, b) => a.line - b.line)[0] };
}

/** Blanks the first top-level entry that is broken, or just its broken list item, and says what was wrong. */
function blankBrokenLines(lines: string[], fault: Problem): Problem {
  const starts = lines.flatMap((line, index) => (index === 0 || ENTRY_START.test(line) ? [index] : []));
  // An unclosed quote or bracket is noticed only further down, so each entry up to the fault is tried alone.
  for (const [index, start] of starts.entries()) {
    const end = starts[index + 1] ?? lines.length;
    const own = parse(lines.slice(start, end)).fault;
    if (!own && fault.line > end) continue;
    for (let at = start + 1; at < end; at++) {
      const inItem = /^\s*- /.test(lines[at]) && parse(["list:", lines[at]]).fault;
      if (!inItem) continue;
      lines[at] = "";
      return { ...inItem, line: at + 1 };
    }
    lines.fill("", start, end);
    return own ? { ...own, line: start + own.line } : fault;
  }
  return fault;
}
