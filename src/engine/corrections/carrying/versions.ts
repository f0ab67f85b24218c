import { ensure } from "../../collections.js";
import { type Import, importsOf, importsOfLines } from "../../syntax/imports.js";
import type { Language } from "../../syntax/languages.js";
import { withoutComment } from "../../syntax/line-patterns.js";
import type { SyntaxReader } from "../../syntax/read-syntax.js";
import type { Syntax } from "../../syntax/syntax.js";
import type { Text } from "../../words/text.js";

export const namesIn = (lines: readonly string[]): string[] =>
  lines.join("\n").match(/[A-Za-z_\x80-\xff][\w\x80-\xff]+/g) ?? [];

/** What one version imports, and its lines with no comments. */
export interface Outline {
  imports: readonly Import[];
  code: readonly string[];
}

export const outlineOf = ({ lines }: Text, syntax?: Syntax): Outline =>
  syntax
    ? { imports: importsOf(syntax), code: syntax.codeLines() }
    : { imports: importsOfLines(lines), code: lines.map(withoutComment) };

/** The ancestor's and the editor's versions of one file, parsed once for all the files that its edits go to. */
export class Versions {
  readonly #parsed = new Map<Language | undefined, [ancestor: Syntax, edited: Syntax] | undefined>();
  #outline: { of: Syntax | undefined; outline: Outline } | undefined;

  constructor(
    readonly ancestor: Text,
    readonly edited: Text,
  ) {}

  /** They are read in the destination's language, so that their trees can be compared with its own. */
  parsed(language: Language | undefined, read: SyntaxReader): [ancestor: Syntax, edited: Syntax] | undefined {
    return ensure(this.#parsed, language, () => {
      const ancestor = read(this.ancestor.data.toString("latin1"));
      const edited = ancestor && read(this.edited.data.toString("latin1"));
      return ancestor && edited && [ancestor, edited];
    });
  }

  /** The editor's, by a parser if one has read it. */
  get outline(): Outline {
    const of = [...this.#parsed.values()].find((both) => both?.[1].language)?.[1];
    if (!this.#outline || this.#outline.of !== of) this.#outline = { of, outline: outlineOf(this.edited, of) };
    return this.#outline.outline;
  }
}
