import { STATEMENT, type Syntax } from "./syntax.js";

/** What may begin a line within a statement: another branch of it, or what a decorator decorates. */
const BRANCH = /^(?:elif|else|except|finally|case|def|class|async|@)$/;

const count = (text: string, marks: RegExp): number => text.match(marks)?.length ?? 0;

/**
 * The lines that break Python's rules of layout, which its grammar lets through: a statement that goes on with no
 * bracket around it, an indentation that fits no block, and a block with nothing in it.
 */
export function offsideLines(syntax: Syntax): number[] {
  const { tokens } = syntax;
  const lines: number[] = [];
  const indents = [""];
  let [depth, opensBlock] = [0, false];
  /** The quotes of the docstring that is open. */
  let quotes: string | undefined;
  let commented = -1;
  for (const [at, { kind, text, role, line }] of tokens.entries()) {
    const gap = syntax.gap(at);
    const isDocstring = kind === "text" && !quotes && line !== commented && text[0] !== "#";
    const goesOn = quotes !== undefined || kind === "pinned";
    if (kind === "text" && !quotes && !isDocstring) commented = line;
    else if (quotes) quotes = text === quotes ? undefined : quotes;
    else if (isDocstring && text.length === 3) quotes = text;

    let breaks = at === 0;
    for (const [mark] of gap.matchAll(/\\\n|[()\n]/g)) {
      depth += mark === "(" ? 1 : mark === ")" ? -1 : 0;
      breaks ||= mark === "\n" && depth === 0;
    }
    if (line === commented || goesOn) continue;
    if (breaks) {
      const indent = (/^[ \t]*/.exec(syntax.lineBefore(at)) as RegExpExecArray)[0];
      const isDeeper = indent.length > indents[indents.length - 1].length;
      if (isDeeper) indents.push(indent);
      while (indents[indents.length - 1].length > indent.length) indents.pop();
      const begins = role === STATEMENT || isDocstring || BRANCH.test(text);
      if (!begins || isDeeper !== opensBlock || indents[indents.length - 1] !== indent) lines.push(line);
    }
    if (kind === "mark") depth += count(text, /[([{]/g) - count(text, /[)\]}]/g);
    opensBlock = kind === "mark" && text === ":" && depth === 0;
  }
  return lines;
}
