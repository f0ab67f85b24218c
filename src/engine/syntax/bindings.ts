import { ensure } from "../collections.js";
import { type Import, importsOf } from "./imports.js";
import { ACCESSORS, type Language, RECEIVERS } from "./languages.js";
import type { Syntax, SyntaxNode } from "./syntax.js";

/** Where a name gets its meaning. */
export type Binding =
  | { kind: "import"; import: Import }
  | { kind: "top"; token: number }
  | { kind: "member" | "local"; token: number; scope: SyntaxNode };

const INTERPOLATED = /(?<=\{)[A-Za-z_]\w*|\$[A-Za-z_]\w*/g;

/** The names that one file declares, imports and uses. */
export class Bindings {
  readonly imports: readonly Import[];
  readonly #byName = new Map<string, Binding[]>();
  readonly #mentioned = new Set<string>();

  constructor(
    readonly syntax: Syntax,
    readonly language: Language,
  ) {
    this.imports = importsOf(syntax);
    const add = (name: string, binding: Binding): void => void ensure(this.#byName, name, () => []).push(binding);
    for (const each of this.imports) for (const name of each.names) add(name, { kind: "import", import: each });
    for (const [at, { kind, key, binds }] of syntax.tokens.entries()) {
      if (kind === "name") this.#mentioned.add(key);
      if (binds) add(key, this.#bindingAt(at));
    }
  }

  /** Whether the code has this name anywhere, outside comments and strings. */
  mentions(name: string): boolean {
    return this.#mentioned.has(name);
  }

  declares(name: string): boolean {
    return this.#byName.has(name);
  }

  isMember(token: number): boolean {
    return ACCESSORS.has(this.syntax.tokens[token - 1]?.text);
  }

  /** The names that a token refers to: its own, or those within a string. */
  usedBy(token: number): string[] {
    const { tokens } = this.syntax;
    const { kind, key, text, binds, parent } = tokens[token];
    const interpolates = this.language.grammar === "python" ? /^r?f/i.test(text) : this.language.grammar === "php";
    if (kind === "value") return (interpolates && text[0] !== "'" && text.match(INTERPOLATED)) || [];
    const isKey = parent.first === token && this.language.entries.has(parent.type);
    const isForeign = this.isMember(token) && !RECEIVERS.has(tokens[token - 2]?.text);
    return kind !== "name" || binds || isKey || isForeign ? [] : [key];
  }

  /** What a name means where a token is, if the file says. */
  resolve(name: string, token: number): Binding | undefined {
    const isMember = this.isMember(token);
    const fitting = (this.#byName.get(name) ?? []).filter((binding) =>
      "scope" in binding
        ? binding.scope.first <= token && token < binding.scope.end && (!isMember || binding.kind === "member")
        : !isMember,
    );
    return fitting.find(({ kind }) => kind === "local") ?? fitting.find(({ kind }) => kind === "member") ?? fitting[0];
  }

  /** What a name means at the top of the file. */
  atTop(name: string): Binding | undefined {
    return this.#byName.get(name)?.find((binding) => !("scope" in binding));
  }

  #bindingAt(token: number): Binding {
    const { functions, types, scopes, hoisted } = this.language;
    const { tokens } = this.syntax;
    const { parent } = tokens[token];
    const isScope = ({ type }: SyntaxNode): boolean => functions.has(type) || types.has(type);
    const nearest = (from: SyntaxNode | undefined): SyntaxNode | undefined => {
      let [node, isHoisted] = [from, false];
      for (; node && !isScope(node) && (isHoisted || !scopes.has(node.type)); node = node.parent)
        isHoisted ||= hoisted.has(node.type);
      return node;
    };
    let scope = nearest(parent);
    // A function's or a class's own name belongs to what is around it.
    const isOwnName =
      (scope === parent && isScope(scope) && !/^[=-]>$/.test(tokens[token + 1].text)) ||
      (parent.type === "function_declarator" && scope && functions.has(scope.type));
    if (isOwnName) scope = nearest(scope?.parent);
    return scope ? { kind: types.has(scope.type) ? "member" : "local", token, scope } : { kind: "top", token };
  }
}
