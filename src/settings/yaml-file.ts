import { type Document, isAlias, isMap, isNode, isScalar, LineCounter, type Pair, parseDocument, visit } from "yaml";

export interface Problem {
  /** Counted from 1. */
  line: number;
  /** Plain text. */
  message: string;
}

/** The top-level entries of a YAML file that could be read. */
export interface YamlFile {
  pairs: Pair[];
  problems: Problem[];
  lineOf(node: unknown): number;
  /** Follows an alias one step. Nothing is expanded, so a small file cannot grow into a huge one. */
  resolve(node: unknown): unknown;
}

const MAX_SYNTAX_ERRORS = 20;
/** Starts a top-level entry: not a comment, an indented line, a list item or a closing bracket. */
const ENTRY_START = /^[^\s#\-\]}]/;

/** Parses YAML. An entry that does not parse is reported and blanked, so that it cannot swallow the entries after it. */
export function readYaml(text: string): YamlFile {
  const lines = text.split("\n");
  const problems: Problem[] = [];
  for (;;) {
    const lineCounter = new LineCounter();
    const document = parseDocument(lines.join("\n"), { lineCounter, uniqueKeys: false, prettyErrors: false });
    const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
    const lineOf = (node: unknown): number => lineAt(isNode(node) ? (node.range?.[0] ?? 0) : 0);
    const fault = firstFault(document);
    const giveUp = problems.length >= MAX_SYNTAX_ERRORS;
    if (fault && !giveUp) {
      problems.push(blankBrokenLines(lines, { line: lineAt(fault.offset), message: fault.message }));
      continue;
    }
    const { contents } = document;
    if (fault) {
      problems.push({ line: lineAt(fault.offset), message: "there are too many mistakes, so the file was not used" });
    } else if (contents !== null && !isMap(contents) && !(isScalar(contents) && contents.value === null)) {
      problems.push({ line: lineOf(contents), message: 'expected settings of the form "name: value"' });
    }
    const resolve = (node: unknown): unknown => (isAlias(node) ? node.resolve(document) : node);
    return { pairs: isMap(contents) && !fault ? contents.items : [], problems, lineOf, resolve };
  }
}

function firstFault(document: Document): { offset: number; message: string } | undefined {
  const faults = document.errors.map(({ pos, message, code }) => ({
    offset: pos[0],
    message: code === "MULTIPLE_DOCS" ? "A second document starts here" : message,
  }));
  const anchors = new Set<string | undefined>();
  visit(document, {
    Node(_key, node) {
      if (!isAlias(node)) anchors.add(node.anchor);
      else if (!anchors.has(node.source)) {
        faults.push({ offset: node.range?.[0] ?? 0, message: "A value that starts with * needs quotes around it" });
      }
    },
  });
  return faults.sort((a, b) => a.offset - b.offset)[0];
}

/** Finds the first top-level entry that does not parse, and blanks it, or just its one broken list item. */
function blankBrokenLines(lines: string[], fault: Problem): Problem {
  const parses = (some: string[]): boolean => !firstFault(parseDocument(some.join("\n"), { uniqueKeys: false }));
  const starts = lines.flatMap((line, index) => (index === 0 || ENTRY_START.test(line) ? [index] : []));
  // An unclosed quote or bracket is noticed only further down, so look for the entry that is broken in itself.
  const broken = starts.findIndex((start, index) => {
    const entry = lines.slice(start, starts[index + 1]);
    const faulty = start < fault.line && fault.line <= start + entry.length;
    return faulty || (start < fault.line && parseDocument(entry.join("\n")).errors.length > 0);
  });
  const [start, end = lines.length] = starts.slice(Math.max(0, broken));
  const item = lines.findIndex((line, at) => at > start && at < end && /^\s*- /.test(line) && !parses([line.trim()]));
  if (item >= 0) {
    lines[item] = "";
    return { line: item + 1, message: `not valid YAML, so this entry is skipped. ${fault.message}` };
  }
  const atSeparator = lines[fault.line - 1]?.startsWith("---");
  lines.fill("", atSeparator ? fault.line - 1 : start, atSeparator ? fault.line : end);
  const line = fault.line >= end && !atSeparator ? start + 1 : fault.line;
  return { line, message: `not valid YAML${atSeparator ? "" : ", so this setting is skipped"}. ${fault.message}` };
}
