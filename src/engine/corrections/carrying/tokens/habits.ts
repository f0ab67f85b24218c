import { quoteOf, requoted } from "../../../syntax/quotes.js";
import { STATEMENT, type Syntax, type SyntaxNode, type Token } from "../../../syntax/syntax.js";
import { indentationOf, type Sample } from "../merging/indentation.js";
import { type Alignment, NONE } from "./alignment.js";
import { gapOf } from "./gaps.js";

/** The kind of place that a separator is in, if that is the end of a statement or of a list, at the end of a line. */
function endingAt(syntax: Syntax, at: number): string | undefined {
  const [before, after] = [syntax.tokens[at - 1], syntax.tokens[at]];
  if (!before || before.kind === "text" || !(syntax.startsLine(at) || after.kind === "text")) return undefined;
  let node: SyntaxNode | undefined = before.parent;
  while (node?.parent && node.end === at && !syntax.language?.blocks.has(node.parent.type)) node = node.parent;
  if (node?.end === at) return `${STATEMENT} ${before.text === "}" ? node.type : ""}`;
  return /^[)\]}]$/.test(after.text) && !/^[([{]$/.test(before.text) ? after.role : undefined;
}

/** Keeps a rule for as long as every sample agrees with it. */
function learn(rules: Map<string, string | undefined>, from: string, to: string): void {
  rules.set(from, rules.has(from) && rules.get(from) !== to ? undefined : to);
}

/** How the mover changed the style of the lines that it kept, so that the editor's new ones can have it too. */
export class Habits {
  readonly reindenter: ReturnType<typeof indentationOf>;
  readonly #quotes = new Map<string, string | undefined>();
  readonly #separators = new Map<string, string | undefined>();

  constructor(readonly moves: Alignment) {
    const { a: ancestor, b: moved, forward } = moves;
    const { language } = ancestor;
    const samples: (Sample | undefined)[] = [];
    for (const [at, token] of ancestor.tokens.entries()) {
      const to = forward[at];
      if (to === NONE) continue;
      const isBelowNewLine =
        to > 0 && moved.startsLine(to) && moves.backward[moved.firstOn(moved.tokens[to - 1].line)] === NONE;
      if (isBelowNewLine) samples.push(undefined);
      if (token.kind !== "pinned" && token.text !== "" && ancestor.startsLine(at) && moved.startsLine(to))
        samples.push([ancestor.lineBefore(at), moved.lineBefore(to)]);
      if (!language) continue;
      const quote = token.kind === "value" && !/.["']./.test(token.key) && quoteOf(token.text, language);
      const theirs = quote && quoteOf(moved.tokens[to].text, language);
      if (quote && theirs) learn(this.#quotes, quote + token.parent.type.startsWith("jsx"), theirs);
      const ending = forward[at - 1] === to - 1 && endingAt(ancestor, at);
      if (ending && ending === endingAt(moved, to))
        learn(this.#separators, `${ending}\0${gapOf(ancestor.gap(at)).separator}`, gapOf(moved.gap(to)).separator);
    }
    this.reindenter = indentationOf(samples);
  }

  /** Whether there is more to it than indentation. */
  get restyles(): boolean {
    return (
      [...this.#quotes].some(([from, to]) => to !== undefined && to !== from[0]) ||
      [...this.#separators].some(([from, to]) => to !== undefined && to !== from.split("\0")[1])
    );
  }

  spelling({ kind, text, parent }: Token): string {
    const { language } = this.moves.a;
    if (!language || kind !== "value") return text;
    const quote = this.#quotes.get(`${quoteOf(text, language)}${parent.type.startsWith("jsx")}`);
    return quote ? requoted(text, quote, language) : text;
  }

  separator(edited: Syntax, at: number, separator: string): string {
    return this.#separators.get(`${endingAt(edited, at)}\0${separator}`) ?? separator;
  }
}
