import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type * as TreeSitter from "@vscode/tree-sitter-wasm";
import type { ParsedNode, Parser, TreeVisitor } from "../engine/objects/parsers.js";

const PACKAGE = "@vscode/tree-sitter-wasm";
const CHUNK = 4096;
/**
 * The parser reports once in a hundred steps. Written code takes about one step for each byte, and dense data four.
 * Recovering from errors takes many, and slow ones.
 */
const reportsAllowedFor = (text: string): number => Math.min(200 + text.length / 25, 6000);

/** A string or a comment that never ends may be scanned again from every token, which takes no steps. */
const readsAllowedFor = (text: string): number => 500 + (20 * text.length) / CHUNK;

const require = createRequire(import.meta.url);
let runtime: Promise<typeof TreeSitter> | undefined;

async function start(): Promise<typeof TreeSitter> {
  const treeSitter: typeof TreeSitter = require(PACKAGE);
  await treeSitter.Parser.init();
  return treeSitter;
}

function walk(tree: TreeSitter.Tree, kindOf: (cursor: TreeSitter.TreeCursor) => Kind, visitor: TreeVisitor): void {
  const cursor = tree.walk();
  const { hasError } = tree.rootNode;
  const field = (): string | undefined => cursor.currentFieldName ?? undefined;
  try {
    for (;;) {
      const { type, isNamed } = kindOf(cursor);
      const node = { type, isNamed, start: cursor.startIndex, end: cursor.endIndex, field };
      const descends = visitor.enter(node) && cursor.gotoFirstChild();
      // An error may be in a part that is not visited, or be a missing token that the grammar hides.
      // One that begins with the text took in all before the place where the parser failed.
      if (hasError && (type === "ERROR" || (!descends && cursor.currentNode.hasError)))
        visitor.error(node.start || node.end);
      if (descends) continue;
      for (visitor.leave(); !cursor.gotoNextSibling(); visitor.leave()) if (!cursor.gotoParent()) return;
    }
  } finally {
    cursor.delete();
  }
}

type Kind = Pick<ParsedNode, "type" | "isNamed">;

export async function treeSitterParser(grammar: string): Promise<Parser> {
  runtime ??= start();
  const { Parser, Language } = await runtime;
  const parser = new Parser();
  parser.setLanguage(
    await Language.load(await readFile(require.resolve(`${PACKAGE}/wasm/tree-sitter-${grammar}.wasm`))),
  );
  const kinds = new Map<number, Kind>();
  const kindOf = (cursor: TreeSitter.TreeCursor): Kind => {
    const id = cursor.nodeTypeId;
    if (!kinds.has(id)) kinds.set(id, { type: cursor.nodeType, isNamed: cursor.nodeIsNamed });
    return kinds.get(id) as Kind;
  };
  return (text, visitor) => {
    let reports = reportsAllowedFor(text);
    let reads = readsAllowedFor(text);
    const read = (from: number): string => (--reads < 0 ? "" : text.slice(from, from + CHUNK));
    const tree = parser.parse(read, null, { progressCallback: () => --reports < 0 || reads < 0 });
    if (!tree) {
      parser.reset();
      return false;
    }
    try {
      if (reads < 0) return false;
      let errors = 0;
      walk(tree, kindOf, {
        enter: (node) => visitor.enter(node),
        leave: () => visitor.leave(),
        error: (offset) => {
          errors++;
          visitor.error(offset);
        },
      });
      if (errors === 0 && tree.rootNode.hasError) visitor.error(hiddenErrorIn(tree.rootNode));
      return true;
    } finally {
      tree.delete();
    }
  };
}

function hiddenErrorIn(root: TreeSitter.Node): number {
  let node = root;
  for (
    let child: TreeSitter.Node | null | undefined = root;
    child;
    child = node.children.find((each) => each?.hasError)
  )
    node = child;
  return node.startIndex;
}
