import type { Language } from "./languages.js";

/** A node of the syntax tree. Its tokens run from `first` up to `end`, and those at its edges are no comments. */
export interface SyntaxNode {
  type: string;
  parent: SyntaxNode | undefined;
  first: number;
  end: number;
}

/** The `role` of a token that begins a statement, a member of a class or a paragraph. */
export const STATEMENT = "statement";

/**
 * A token lies within one line. What a formatter may add or drop, such as a comma or needless brackets, is no token:
 * it belongs to the gap between two, and `role` and `anchor` tell what it did.
 */
export interface Token {
  /**
   * "mark" is punctuation or a keyword, "value" a string or a number, and "text" a word of a comment or of prose.
   * "pinned" is a later line of a string, with its indentation.
   */
  kind: "name" | "mark" | "value" | "pinned" | "text";
  text: string;
  /** Equal for tokens that mean the same, such as a string in either kind of quotes. */
  key: string;
  start: number;
  end: number;
  line: number;
  /** What kind of node joins it to the token before. Empty in a comment. */
  role: string;
  /** The first token of what comes before it in that node, or -1. The roles and anchors give the shape of the tree. */
  anchor: number;
  /** The smallest node that holds more than the token itself. */
  parent: SyntaxNode;
  /** It is a name, and is given its meaning here. */
  binds: boolean;
}

/** A syntax error, or with `name`, a key or a declaration that is there twice. */
export interface Fault {
  line: number;
  name?: string;
}

/** One version of a file, as tokens. The last token is empty, and stands for the end. */
export class Syntax {
  #firstTokens: Int32Array | undefined;

  constructor(
    /** Undefined for prose. */
    readonly language: Language | undefined,
    /** A byte string with no byte-order mark, in which every line ends in LF. */
    readonly text: string,
    readonly tokens: readonly Token[],
    readonly faults: readonly Fault[],
    /** The statements that import something, and the items of those that have several. */
    readonly imports: readonly { node: SyntaxNode; items: SyntaxNode[] }[],
  ) {}

  /** The spacing and the optional marks before a token. */
  gap(token: number): string {
    return this.text.slice(this.tokens[token - 1]?.end ?? 0, this.tokens[token].start);
  }

  /** The first token on this line or below it. */
  firstOn(line: number): number {
    if (!this.#firstTokens) {
      const { tokens } = this;
      const firsts = new Int32Array(tokens[tokens.length - 1].line + 1);
      for (let at = 0, each = 0; each < firsts.length; each++) {
        while (tokens[at].line < each) at++;
        firsts[each] = at;
      }
      this.#firstTokens = firsts;
    }
    return this.#firstTokens[Math.min(line, this.#firstTokens.length - 1)];
  }

  startsLine(token: number): boolean {
    return token === 0 || this.tokens[token - 1].line < this.tokens[token].line;
  }

  /** What closes right after a token: optional marks, which may take further lines. */
  closingAfter(token: number): string {
    return (/^(?:\s*[,)])*;?/.exec(this.gap(token + 1)) as RegExpExecArray)[0];
  }

  /** The line below a token and what closes after it. */
  endLineOf(token: number): number {
    return this.tokens[token].line + this.closingAfter(token).split("\n").length;
  }

  /** The lines with their comments blanked out. */
  codeLines(): string[] {
    const lines = this.text.split("\n").map(() => "");
    for (const { kind, text, line } of this.tokens) if (kind !== "text" || !this.language) lines[line] += ` ${text}`;
    return lines;
  }

  /** The part of a token's line that comes before it. */
  lineBefore(token: number): string {
    const { start } = this.tokens[token];
    return this.text.slice(start > 0 ? this.text.lastIndexOf("\n", start - 1) + 1 : 0, start);
  }

  /** The nearest node of one of these types around a token. */
  around(token: number, types: ReadonlySet<string>): SyntaxNode | undefined {
    let node: SyntaxNode | undefined = this.tokens[token].parent;
    while (node && !types.has(node.type)) node = node.parent;
    return node;
  }

  /** How many blocks within a function end with a token that is no bracket, as they do where indentation makes them. */
  blocksEndedBy(token: number): number {
    const { language } = this;
    let blocks = 0;
    for (
      let node = this.tokens[token].parent;
      language && node.end === token + 1 && node.parent?.parent;
      node = node.parent
    ) {
      if (language.functions.has(node.parent.type) || language.types.has(node.parent.type)) break;
      if (language.blocks.has(node.type) && this.tokens[token].text !== "}") blocks++;
    }
    return blocks;
  }

  /** The tokens of the fewest whole statements that hold these. */
  statementsAround(first: number, end: number): [first: number, end: number] {
    const { tokens, language } = this;
    const last = Math.max(first, end - 1);
    let block: SyntaxNode = tokens[first].parent;
    while (block.parent && !(language?.blocks.has(block.type) && block.first <= first && block.end > last))
      block = block.parent;
    const begins = (at: number): boolean => {
      if (tokens[at].role !== STATEMENT) return false;
      let node: SyntaxNode | undefined = tokens[at].parent;
      while (node && node !== block && node.first === at) node = node.parent;
      return node === block || node === undefined;
    };
    let [from, to] = [first, end];
    while (from > Math.max(block.first, 0) && !begins(from)) from--;
    while (to < block.end && !begins(to)) to++;
    return [from, to];
  }
}

/** Whether two versions differ in nothing but layout: spacing, line breaks, quotes and optional marks. */
export function differInLayoutOnly(a: Syntax, b: Syntax): boolean {
  return (
    a.tokens.length === b.tokens.length &&
    a.tokens.every(({ key, role, anchor }, at) => {
      const other = b.tokens[at];
      return key === other.key && role === other.role && anchor === other.anchor;
    })
  );
}
