import { STATEMENT, Syntax, type SyntaxNode, type Token } from "./syntax.js";

const FENCE = /^[ \t]*(?:```|~~~)/;
/** A heading, an item of a list or a row of a table, which must stay at the start of its line. */
const OPENER = /^[ \t]*(?:[-*+] |\d+[.)] |#+ |\||\.\. |([-=~^])\1\1)/;

/** Prose as its words. A line of fenced code is one token, with its indentation. */
export function readProse(text: string): Syntax {
  const tokens: Token[] = [];
  const parent: SyntaxNode = { type: "", parent: undefined, first: 0, end: 0 };
  const add = (kind: Token["kind"], word: string, start: number, line: number, role: string): void => {
    const end = start + word.length;
    tokens.push({ kind, text: word, key: word, start, end, line, role, anchor: -1, parent, binds: false });
  };
  const lines = text.split("\n").slice(0, -1);
  let [start, isFenced, begins] = [0, false, true];
  for (const [at, line] of lines.entries()) {
    const isFence = FENCE.test(line);
    if (isFence) isFenced = !isFenced;
    if (isFenced || isFence) {
      if (line !== "") add("pinned", line, start, at, STATEMENT);
      begins = true;
    } else {
      begins ||= OPENER.test(line) || !/[^ \t]/.test(line);
      for (const { 0: word, index } of line.matchAll(/[^ \t]+/g)) {
        add("text", word, start + index, at, begins ? STATEMENT : "paragraph");
        begins = false;
      }
    }
    start += line.length + 1;
  }
  parent.end = tokens.length;
  add("mark", "", text.length, lines.length, STATEMENT);
  return new Syntax(undefined, text, tokens, [], []);
}
