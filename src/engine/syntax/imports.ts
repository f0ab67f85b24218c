import { ACCESSORS } from "./languages.js";
import { isImport, namesImportedBy } from "./line-patterns.js";
import type { Syntax, SyntaxNode } from "./syntax.js";

/** A statement that imports something. */
export interface Import {
  /** Its lines. */
  start: number;
  end: number;
  /** The names that it brings, as far as it shows them. */
  names: string[];
  /** The statement, in whole lines, cut down to these names. Undefined if it cannot be. */
  for(names: readonly string[]): string | undefined;
}

function namesIn(syntax: Syntax, { first, end }: Pick<SyntaxNode, "first" | "end">, type: string): string[] {
  const tokens = syntax.tokens.slice(first, end).filter(({ kind }) => kind !== "text");
  const { grammar } = syntax.language ?? {};
  const names = tokens.filter(({ kind }, at) => {
    const next = tokens[at + 1]?.text;
    return kind === "name" && next !== "as" && next !== ":" && !ACCESSORS.has(next);
  });
  // `import os.path` brings `os`, and `import "net/http"` brings `http`.
  if (grammar === "python" && type === "import_statement" && !tokens.some(({ text }) => text === "as"))
    return [tokens[0].text];
  if (grammar === "go" && names.length === 0) return /(\w+)(?:[./]v\d+)?"$/.exec(tokens[0].text)?.slice(1) ?? [];
  return names.map(({ text }) => text);
}

function importOf(syntax: Syntax, node: SyntaxNode, listed: readonly SyntaxNode[]): Import {
  const { tokens, text } = syntax;
  const keyword = tokens
    .slice(node.first, node.end)
    .findIndex((token) => token.text === "import" || token.text === "=");
  const isAssigned = tokens[node.first + keyword]?.text === "=" && keyword >= 0;
  const clause = isAssigned
    ? { first: node.first, end: node.first + keyword }
    : { first: node.first + Math.max(keyword, 0), end: node.end };
  const items = listed.filter((item) => item.first >= clause.first && !listed.some((other) => other === item.parent));
  const namesOfItems = items.map((item) => namesIn(syntax, item, node.type));
  const isListed = items.length > 0 && syntax.language?.family !== "script";
  const names = isListed ? namesOfItems.flat() : namesIn(syntax, clause, node.type);
  const [from, to] = [tokens[node.first].start, tokens[node.end - 1].end + syntax.closingAfter(node.end - 1).length];
  const [first, last] = [items[0], items.at(-1)];
  return {
    start: tokens[node.first].line,
    end: syntax.endLineOf(node.end - 1),
    names,
    for(wanted) {
      if (names.every((name) => wanted.includes(name)) || names.length === 1) return `${text.slice(from, to)}\n`;
      const isPlain =
        namesOfItems.flat().length === names.length && items.every(({ parent }) => parent === first.parent);
      if (!last || !isPlain) return undefined;
      const kept = items.filter((_, at) => namesOfItems[at].some((name) => wanted.includes(name)));
      const list = kept.map((item) => text.slice(tokens[item.first].start, tokens[item.end - 1].end));
      const between = syntax.gap(items[1].first);
      return `${text.slice(from, tokens[first.first].start)}${list.join(between)}${text.slice(tokens[last.end - 1].end, to)}\n`;
    },
  };
}

/** The imports of a file with no parser: those that take one line. */
export function importsOfLines(lines: readonly string[]): Import[] {
  return lines.flatMap((line, start) => {
    if (!isImport(line) || /[{(,\\]\s*$/.test(line)) return [];
    return { start, end: start + 1, names: namesImportedBy(line), for: () => line.replace(/\r?\n?$/, "\n") };
  });
}

/** The imports at the top level of a file. */
export function importsOf(syntax: Syntax): Import[] {
  const { language } = syntax;
  if (!language) return [];
  if (language.imports.size === 0) return importsOfLines(syntax.text.split("\n"));
  return syntax.imports
    .filter(({ node }) => node.first >= 0 && syntax.lineBefore(node.first) === "")
    .map(({ node, items }) => importOf(syntax, node, items));
}
