import { ensure } from "../../collections.js";
import type { Target } from "../../lineage/runs/matches.js";
import { type Path, parentOf } from "../../objects/path.js";
import { type Binding, Bindings } from "../../syntax/bindings.js";
import type { Import } from "../../syntax/imports.js";
import type { Language } from "../../syntax/languages.js";
import { isRelativeImport } from "../../syntax/line-patterns.js";
import { STATEMENT, type Syntax } from "../../syntax/syntax.js";
import { endedWith, isBlank } from "../../words/text.js";
import type { Splice } from "./merging/run-merger.js";
import { NONE } from "./tokens/alignment.js";
import type { Outcome, Substitution } from "./tokens/outcome.js";
import type { EditorsTokens } from "./tokens/token-edits.js";

/** An import or a helper that goes along with the edits that use it. */
export interface Brought {
  /** Its lines in the editor's file. */
  start: number;
  end: number;
  splice: Splice;
}

/** Puts an import beside the most like one of another file. Undefined if it would mean something else there. */
export function importSplice(
  statement: string | undefined,
  from: Path,
  { path, text }: Target,
  imports: readonly Import[],
  top?: number,
): Splice | undefined {
  if (statement === undefined || (isRelativeImport(statement) && parentOf(from) !== parentOf(path))) return undefined;
  const lineOf = ({ start }: Import): string => text.lines[start];
  const shared = (other: Import): number => [...statement].findIndex((each, at) => each !== lineOf(other)[at]);
  const precedes = (other: Import): boolean => lineOf(other) < statement || lineOf(other).includes("__future__");
  const [nearest] = imports.toSorted(
    (a, b) => shared(b) - shared(a) || (precedes(a) ? b.start - a.start : a.start - b.start),
  );
  const start = !nearest
    ? top
    : shared(nearest) <= 2
      ? imports[imports.length - 1].end
      : precedes(nearest)
        ? nearest.end
        : nearest.start;
  const lines = [...(statement.match(/[^\n]*\n/g) ?? []), ...(nearest ? [] : ["\n"])];
  return start === undefined
    ? undefined
    : { path, start, end: start, lines: lines.map((line) => endedWith(line, text.ending)) };
}

/** The first line of the statement at the top level that holds a token, with the comments right above it. */
function headOf(syntax: Syntax, token: number): number {
  const { tokens } = syntax;
  let node = tokens[token].parent;
  while (node.parent?.parent?.parent) node = node.parent;
  let first = node.parent?.parent ? node.first : token;
  while (tokens[first - 1]?.kind === "text" && tokens[first - 1].line >= tokens[first].line - 1) {
    const above = syntax.firstOn(tokens[first - 1].line);
    if (tokens[above].kind !== "text" || tokens[above].text.startsWith("#!") || above === 0) break;
    first = above;
  }
  return tokens[first].line;
}

/** The names that the edits to one file use, held against what that file has once they are in it. */
export class Needs<Edit extends Substitution> {
  readonly brought: Brought[] = [];
  /** The edits that cannot have a name that they use, or that take away one that the mover uses. */
  readonly unmet = new Map<Edit, string>();
  readonly #edited: Bindings;
  readonly #moved: Bindings;
  readonly #result: Bindings;
  readonly #imports = new Map<Import, Set<string>>();
  readonly #helpers = new Set<number>();
  #ancestor: Bindings | undefined;

  constructor(
    readonly outcome: Outcome<Edit>,
    readonly editors: EditorsTokens,
    readonly language: Language,
    readonly from: Path,
    readonly target: Target,
  ) {
    const { result, fromEdited, fromMoved, moves } = outcome;
    [this.#edited, this.#moved, this.#result] = [editors.b, moves.b, result].map(
      (each) => new Bindings(each, language),
    );
    for (const at of result.tokens.keys()) {
      const [ours, theirs] = [fromEdited.backward[at], fromMoved.backward[at]];
      if (ours !== NONE && theirs !== NONE) continue;
      for (const name of this.#result.usedBy(at)) {
        if (this.#result.resolve(name, at)) continue;
        if (theirs !== NONE && this.#moved.resolve(name, theirs))
          this.unmet.set(outcome.editAt(this.#placeOfLost(name, theirs)), `takes away ${name}`);
        else if (theirs === NONE && !this.#provide(name, ours, outcome.editAt(at)))
          this.unmet.set(outcome.editAt(at), `needs ${name}`);
      }
    }
    for (const [statement, names] of this.#imports) {
      const splice = this.#spliceOf(statement, [...names]) as Splice;
      this.brought.push({ start: statement.start, end: statement.end, splice });
    }
  }

  /** Where in the result the mover's declaration of a name was. */
  #placeOfLost(name: string, user: number): number {
    const binding = this.#moved.resolve(name, user) as Binding;
    let token = binding.kind === "import" ? this.outcome.moves.b.firstOn(binding.import.start) : binding.token;
    while (token > 0 && this.outcome.fromMoved.forward[token] === NONE) token--;
    return this.outcome.fromMoved.forward[token];
  }

  #isNew(line: number): boolean {
    return this.editors.edits.some(({ bStart, bEnd }) => line >= bStart && line < bEnd);
  }

  get #old(): Bindings {
    this.#ancestor ??= new Bindings(this.editors.a, this.language);
    return this.#ancestor;
  }

  /** Whether a name that one of the editor's tokens uses, and that the result does not declare, can be had there. */
  #provide(name: string, user: number, edit: Edit): boolean {
    const { language, target } = this;
    const binding = this.#edited.resolve(name, user);
    if (binding?.kind === "local") return false;
    // The mover put its declaration inside something.
    if (binding?.kind === "top" && target.own && this.#moved.declares(name)) return false;
    // It comes from somewhere that the file does not show, such as a base class.
    if (this.#moved.mentions(name) && !(binding?.kind === "import" && !this.#old.atTop(name))) return true;
    if (!binding) return !language.importsBlindly || this.#old.mentions(name) || this.#bringBlindly();
    if (binding.kind === "import") {
      // The mover took it out of this very file, and may have had a reason.
      if (target.own && this.#old.atTop(name)) return false;
      return this.#bring(binding.import, name);
    }
    const isShared = language.sharesNames && !target.own && parentOf(this.from) === parentOf(target.path);
    // `this.name` may be inherited, if the name is an old one.
    if (binding.kind === "member") return !target.own && this.#old.mentions(name) && this.#edited.isMember(user);
    return isShared || this.#bringHelper(name, binding.token, edit);
  }

  #spliceOf(statement: Import, names: readonly string[]): Splice | undefined {
    const moved = this.outcome.moves.b;
    const first = moved.tokens.findIndex(({ kind }) => kind !== "text");
    const hasNoHeading =
      !this.language.sharesNames && moved.tokens[first].kind !== "value" && moved.tokens[first].text !== "#";
    const top = hasNoHeading ? headOf(moved, first) : undefined;
    return importSplice(statement.for(names), this.from, this.target, this.#moved.imports, top);
  }

  #bring(statement: Import, name: string): boolean {
    if (!this.#spliceOf(statement, [name])) return false;
    ensure(this.#imports, statement, () => new Set<string>()).add(name);
    return true;
  }

  /** Any of the editor's new imports may be what brings a name that is new to both files. */
  #bringBlindly(): boolean {
    const textOf = (statement: Import): string => statement.for(statement.names)?.replace(/\s/g, "") ?? "";
    const had = new Set([...this.#old.imports, ...this.#result.imports].map(textOf));
    return this.#edited.imports.every((each) => had.has(textOf(each)) || this.#bring(each, each.names[0] ?? ""));
  }

  /** A new declaration goes along if it is an edit of its own, is not exported, and only this file's edits use it. */
  #bringHelper(name: string, declared: number, edit: Edit): boolean {
    const { editors, language, outcome, target } = this;
    const { tokens } = editors.b;
    if (this.#helpers.has(declared)) return true;
    const [first, end] = editors.b.statementsAround(declared, declared + 1);
    const own = editors.edits.find(({ bStart, bEnd }) => bStart <= tokens[first].line && tokens[first].line < bEnd);
    if (!own || target.own || language.sharesNames || language.importsBlindly || !this.#isNew(tokens[declared].line))
      return false;
    const span = editors.spanOf(own);
    const isImported = (line: number): boolean =>
      this.#edited.imports.some(({ start, end }) => line >= start && line < end);
    const isAlone =
      span.aStart === span.aEnd &&
      tokens
        .slice(span.bStart, span.bEnd)
        .every(
          ({ kind, line }, at) =>
            kind === "text" || isImported(line) || (span.bStart + at >= first && span.bStart + at < end),
        ) &&
      tokens.slice(span.bEnd, end).every(({ kind }) => kind === "text");
    const isPrivate =
      tokens[first].role === STATEMENT &&
      editors.b.lineBefore(first) === "" &&
      !/^(?:export|pub)$/.test(tokens[first].text);
    const isUsedElsewhere = tokens.some(
      ({ key }, at) => key === name && (at < first || at >= end) && outcome.fromEdited.forward[at] === NONE,
    );
    if (!isAlone || !isPrivate || isUsedElsewhere) return false;

    this.#helpers.add(declared);
    const isFunction = language.functions.has(tokens[declared].parent.type);
    for (let at = first; at < end; at++)
      for (const used of this.#edited.usedBy(at)) {
        const binding = this.#edited.resolve(used, at);
        if (!binding || ("token" in binding && binding.token >= first && binding.token < end)) continue;
        const there = this.#result.atTop(used);
        // A value is worked out where it stands, which may now be above what it needs.
        if (there ? !isFunction && there.kind !== "import" : !this.#provide(used, at, edit)) return false;
      }
    let last = end - 1;
    while (tokens[last].kind === "text" && tokens[editors.b.firstOn(tokens[last].line)].kind === "text") last--;
    const [from, to] = [Math.max(own.bStart, headOf(editors.b, first)), Math.min(own.bEnd, editors.b.endLineOf(last))];
    const lines = editors.b.text.split("\n");
    let spaced = to;
    while (spaced < lines.length - 1 && isBlank(lines[spaced])) spaced++;
    const start = headOf(outcome.moves.b, Math.max(0, edit.start - 1));
    const written = [...lines.slice(from, spaced), ...(spaced === to ? [""] : [])].map(
      (line) => line + target.text.ending,
    );
    this.brought.push({ start: from, end: to, splice: { path: target.path, start, end: start, lines: written } });
    return true;
  }
}
