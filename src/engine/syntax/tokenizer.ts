import type { ParsedNode, TreeVisitor } from "../objects/parsers.js";
import type { Language } from "./languages.js";
import { offsideLines } from "./offside.js";
import { unquoted } from "./quotes.js";
import { type Fault, STATEMENT, Syntax, type SyntaxNode, type Token } from "./syntax.js";

/** Nodes inside nodes. Long chains of calls or of `else if` nest too, so written code does reach a hundred. */
export const MAX_DEPTH = 500;

const WORD = /[^ \t\r\n\f]+/g;
const LINE = /[^\n]+/g;
const LOOSE = /#.*|[^ \t\r\n\f,[\]{}]+|[,[\]{}]/g;
const NUMBER = /^\.?\d[\w.+-]*$/;
const REQUIRE = /^(?:const|let|var)\s[^=;]+=\s*require\([^()]*\)[\w.]*;?$/;
const OPENER = /^[([{]$/;
const CLOSER = /^[)\]}]$/;

interface OpenNode extends SyntaxNode {
  parent: OpenNode | undefined;
  isNamed: boolean;
  start: number;
  stop: number;
  hasChildren: boolean;
  /** What it is to its parent, if a table asks. */
  field: string | undefined;
  /** The first token of its latest child. */
  latest: number;
  /** The keys and declarations among its children. */
  names?: Set<string>;
}

/** `1.50`, `1.5` and `0XFF`, `0xff` are the same to a formatter. */
const plainNumber = (text: string): string =>
  text
    .toLowerCase()
    .replace(/^\./, "0.")
    .replace(/^(\d+\.\d*?)0*(?=e[\d+-]|$)/, "$1")
    .replace(/^([\d.]+e)\+/, "$1");

/** Makes a `Syntax` from a walk of a parser's tree. */
export class Tokenizer implements TreeVisitor {
  isTooDeep = false;
  readonly #tokens: Token[] = [];
  readonly #faults: Fault[] = [];
  readonly #errors: number[] = [];
  readonly #imports: { node: SyntaxNode; items: SyntaxNode[] }[] = [];
  readonly #root: OpenNode;
  #node: OpenNode;
  #depth = 0;
  /** Everything before this offset is a token or a gap. */
  #read = 0;
  #line = 0;
  #lineEnd: number;
  #lastCode = -1;
  #lastComma = -1;

  constructor(
    readonly language: Language,
    readonly text: string,
  ) {
    this.#root = this.#node = this.#open({ type: "", isNamed: false, start: 0, end: text.length }, undefined);
    this.#lineEnd = text.indexOf("\n");
  }

  enter(parsed: ParsedNode): boolean {
    const { language } = this;
    this.#takeLoose(parsed.start);
    this.#node.hasChildren = true;
    this.#node = this.#open(parsed, this.#node);
    const { type } = parsed;
    if (parsed.isNamed && (/identifier|name$|constant|word/.test(type) || language.strings.has(type)))
      this.#node.field = parsed.field();
    this.isTooDeep ||= ++this.#depth > MAX_DEPTH;
    if (parsed.isNamed && (language.imports.has(type) || this.#isRequire(parsed)))
      this.#imports.push({ node: this.#node, items: [] });
    const isWhole = language.strings.has(type) || language.atoms.has(type) || type.endsWith("comment");
    return !isWhole && !this.isTooDeep;
  }

  leave(): void {
    const node = this.#node;
    if (node.hasChildren) this.#takeLoose(node.stop);
    else if (node.stop > this.#read && !this.isTooDeep) this.#takeLeaf(node);
    node.end = this.#lastCode + 1;
    this.#node = node.parent as OpenNode;
    this.#depth--;
    if (node.first >= 0 && node.isNamed) this.#note(node, this.#node);
  }

  error(offset: number): void {
    this.#errors.push(offset);
  }

  finish(): Syntax {
    const { text } = this;
    this.#takeLoose(text.length);
    this.#root.end = this.#tokens.length;
    this.#push("mark", text.length, text.length, "", this.#root).role = STATEMENT;
    let [line, offset] = [0, text.indexOf("\n")];
    for (const error of this.#errors.sort((a, b) => a - b)) {
      for (; offset >= 0 && offset < error; line++) offset = text.indexOf("\n", offset + 1);
      this.#faults.push({ line });
    }
    const syntax = new Syntax(this.language, text, this.#tokens, this.#faults, this.#imports);
    if (this.language.isOffside) for (const offside of offsideLines(syntax)) this.#faults.push({ line: offside });
    return syntax;
  }

  #open({ type, isNamed, start, end }: Omit<ParsedNode, "field">, parent: OpenNode | undefined): OpenNode {
    return {
      type,
      parent,
      first: -1,
      end: 0,
      isNamed,
      start,
      stop: end,
      hasChildren: false,
      field: undefined,
      latest: -1,
    };
  }

  #isRequire({ type, start, end }: ParsedNode): boolean {
    return this.#depth === 2 && type.endsWith("_declaration") && REQUIRE.test(this.text.slice(start, end));
  }

  /** Notes a finished node's part in an import, and its key. */
  #note(node: OpenNode, parent: OpenNode): void {
    const { imported, entries } = this.language;
    const current = this.#imports.at(-1);
    const isItem = imported.has(node.type) || imported.has(`${parent.type}/${node.type}`);
    if (isItem && current?.node.end === 0) current.items.push(node);
    if (entries.has(node.type)) {
      const { key, kind, line } = this.#tokens[node.first];
      const isWhole = node.latest === node.first || this.#tokens[node.first + 1].kind === "mark";
      if (kind !== "mark" && isWhole && !/^[.([]/.test(this.#tokens[node.first + 1]?.text ?? ""))
        this.#claim(parent, key, line);
    }
  }

  #claim(scope: OpenNode, name: string, line: number): void {
    scope.names ??= new Set();
    if (scope.names.has(name)) this.#faults.push({ line, name });
    scope.names.add(name);
  }

  /** Some grammars leave text between a node's children. */
  #takeLoose(end: number): void {
    const start = this.#read;
    if (end <= start) return;
    this.#read = end;
    let at = start;
    while (at < end && this.text.charCodeAt(at) <= 0x20) at++;
    if (at === end) return;
    for (const { 0: piece, index } of this.text.slice(at, end).matchAll(LOOSE)) {
      const from = at + index;
      if (piece[0] === "#") this.#takeWords(from, from + piece.length, this.#node);
      else if (piece !== "\\" && !this.language.optional.has(piece))
        this.#link(this.#push("mark", from, from + piece.length, piece, this.#node), this.#node, false);
    }
  }

  #takeLeaf(leaf: OpenNode): void {
    const { language } = this;
    const { type, stop } = leaf;
    const parent = leaf.parent as OpenNode;
    const start = Math.max(leaf.start, this.#read);
    const text = this.text.slice(start, stop);
    this.#read = stop;
    const isDocstring = language.hasDocstrings && parent.type === "expression_statement" && parent.stop === stop;
    if (leaf.isNamed && (type.endsWith("comment") || (isDocstring && parent.first < 0 && /^r?("""|''')/.test(text))))
      this.#takeWords(start, stop, parent);
    else if (leaf.isNamed && (language.strings.has(type) || language.indented.has(type))) this.#takeString(leaf, start);
    else if (this.#isOptional(leaf, parent)) return;
    else if (language.wrapped.has(type) || /[ \t\n]/.test(text)) {
      const pieces = text.matchAll(language.wrapped.has(type) || !leaf.isNamed ? WORD : LINE);
      for (const { 0: piece, index } of pieces)
        if (piece !== "\\")
          this.#link(this.#push("value", start + index, start + index + piece.length, piece, parent), parent, false);
    } else {
      const isName = leaf.isNamed && /^[$@#]?[A-Za-z_$\x80-\xff]/.test(text);
      const key = NUMBER.test(text) ? plainNumber(text) : text;
      const token = this.#push(isName ? "name" : leaf.isNamed ? "value" : "mark", start, stop, key, parent);
      this.#link(token, leaf, CLOSER.test(text));
      if (isName) this.#bind(token, leaf, parent);
    }
  }

  #isOptional({ type, start }: OpenNode, parent: OpenNode): boolean {
    const { optional, required } = this.language;
    if (type === "|") return parent.type === "union_type" && parent.first < 0;
    if (type.length > 1) return optional.has(type);
    if (!",;()".includes(type)) return false;
    const [near, far] = [`${parent.type}/${type}`, `${parent.parent?.type}/${parent.type}/${type}`];
    if (required.has(near) || required.has(far)) return false;
    if (type === "," && this.#isTellingComma(start, parent)) return false;
    return optional.has(type) || optional.has(near) || optional.has(far);
  }

  /** Whether a comma changes the meaning, or is one that grammars let through and compilers do not. */
  #isTellingComma(start: number, parent: OpenNode): boolean {
    const tokens = this.#tokens;
    const before = tokens[this.#lastCode];
    if (!before || (before.kind === "mark" && OPENER.test(before.text)) || this.#lastComma > before.start) return true;
    this.#lastComma = start;
    if (parent.stop === start + 1 || parent.first < 0) return true;
    if (!/^\s*[)\]}]$/.test(this.text.slice(start + 1, Math.min(parent.stop, start + 200)))) return false;
    if (tokens[parent.latest].text === "...") return /parameters|pattern/.test(parent.type);
    const isLone = parent.latest === parent.first || OPENER.test(tokens[parent.latest - 1].text);
    return isLone && this.language.tuples.has(parent.type);
  }

  #bind(token: Token, leaf: OpenNode, parent: OpenNode): void {
    const { binders, blocks, functions, types } = this.language;
    token.binds =
      binders.has(parent.type) ||
      binders.has(`${parent.type}.${leaf.field}`) ||
      binders.has(`${parent.parent?.type}/${parent.type}`);
    const isDeclaration = functions.has(parent.type) || types.has(parent.type) || parent.type.endsWith("_declarator");
    if (!token.binds || !isDeclaration) return;
    let scope = parent.parent as OpenNode;
    while (scope.parent && !blocks.has(scope.type) && !this.language.loops.has(scope.type)) scope = scope.parent;
    this.#claim(scope, token.key, token.line);
  }

  #takeWords(start: number, end: number, parent: OpenNode): void {
    const text = this.text.slice(start, end);
    // A formatter may put a space after the opening mark, and a closing one on a line of its own.
    const words = text.matchAll(/^(?:\/\/+|\/\*+|#+)|"""|'''|\*+\/$|(?:(?!"""|'''|\*+\/$)[^ \t\r\n\f])+/g);
    for (const { 0: word, index } of words)
      this.#push("text", start + index, start + index + word.length, ` ${word === "'''" ? '"""' : word}`, parent);
  }

  #takeString(leaf: OpenNode, from: number): void {
    const { language } = this;
    const parent = leaf.parent as OpenNode;
    const lineStart = leaf.type.startsWith("heredoc_") ? this.text.lastIndexOf("\n", from) + 1 : -1;
    const isBody = lineStart >= (this.#tokens.at(-1)?.end ?? 0);
    const start = isBody ? lineStart : from;
    const text = this.text.slice(start, leaf.stop);
    if (!isBody && !text.includes("\n")) {
      const key = unquoted(text, language);
      const isKey = language.family === "script" && (leaf.field === "key" || leaf.field === "name");
      const bare = isKey && /^"(?:[A-Za-z_$][\w$]*|\d+)"$/.test(key) ? key.slice(1, -1) : key;
      this.#link(this.#push("value", start, start + text.length, bare, parent), leaf, false);
      return;
    }
    const indents = language.indented.has(leaf.type) ? (text.match(/\n *(?=[^ \n])/g) ?? []) : [];
    const shared = indents.reduce((least, { length }) => Math.min(least, length - 1), indents[0]?.length ?? 0);
    let last = 0;
    for (const { 0: line, index } of text.matchAll(LINE)) {
      const skipped = index > 0 ? shared : 0;
      if (line.length <= skipped) continue;
      // Empty lines have no token, so the next one's key counts them.
      const breaks = text.slice(last, index).replace(/[^\n]/g, "");
      const key = breaks + line.slice(skipped).replace(/^(\w{0,2})'''|'''$/, (_, prefix = "") => `${prefix}"""`);
      const kind = (isBody || index > 0) && indents.length === 0 ? "pinned" : "value";
      this.#link(this.#push(kind, start + index + skipped, start + index + line.length, key, parent), leaf, false);
      last = index + line.length;
    }
  }

  #push(kind: Token["kind"], start: number, end: number, key: string, parent: SyntaxNode): Token {
    for (; this.#lineEnd >= 0 && this.#lineEnd < start; this.#line++)
      this.#lineEnd = this.text.indexOf("\n", this.#lineEnd + 1);
    const text = this.text.slice(start, end);
    const token = { kind, text, key, start, end, line: this.#line, role: "", anchor: -1, parent, binds: false };
    this.#tokens.push(token);
    return token;
  }

  /** Gives the latest token its place in the tree. */
  #link(token: Token, within: OpenNode, isCloser: boolean): void {
    const { blocks, spaced } = this.language;
    const at = this.#tokens.length - 1;
    let joint: OpenNode | undefined = within;
    let begins = false;
    for (; joint && joint.first < 0; joint = joint.parent) {
      joint.first = joint.latest = at;
      begins ||= joint.isNamed && blocks.has(joint.parent?.type ?? "");
    }
    token.role = begins || !joint ? STATEMENT : isCloser ? joint.type + token.text : joint.type;
    if (joint) {
      token.anchor = joint.latest;
      joint.latest = at;
      if (spaced.has(joint.type)) {
        const before = this.#tokens[this.#lastCode];
        const gap = this.text.slice(before.end, token.start);
        if (gap !== "" && (!gap.includes("\n") || (before.kind === "value" && token.kind === "value")))
          token.role += " ";
      }
    }
    this.#lastCode = at;
  }
}
