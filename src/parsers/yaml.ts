import { isAlias, isCollection, isMap, isNode, isPair, parseAllDocuments } from "yaml";
import type { Parser, TreeVisitor } from "../engine/objects/parsers.js";

const field = (): undefined => undefined;

function spanOf(item: unknown): [start: number, end: number] | undefined {
  if (!isPair(item)) return isNode(item) && item.range ? [item.range[0], item.range[1]] : undefined;
  const [key, value] = [spanOf(item.key), spanOf(item.value)];
  return key && value ? [key[0], value[1]] : (key ?? value);
}

function walk(item: unknown, visitor: TreeVisitor): void {
  const [start, end] = spanOf(item) ?? [0, 0];
  if (start === end) return;
  const children = isPair(item) ? [item.key, item.value] : isCollection(item) ? item.items : undefined;
  const type = isPair(item) ? "pair" : isMap(item) ? "map" : children ? "list" : isAlias(item) ? "alias" : "scalar";
  if (visitor.enter({ type, isNamed: true, start, end, field }))
    for (const child of children ?? []) walk(child, visitor);
  visitor.leave();
}

/** Marks and comments have no nodes. They are the text between the others. */
export const parseYaml: Parser = (text, visitor) => {
  const documents = parseAllDocuments(text, { uniqueKeys: false, prettyErrors: false });
  const errors = documents.flatMap((document) => document.errors);
  if (errors.some(({ code }) => code === "RESOURCE_EXHAUSTION")) return false;
  visitor.enter({ type: "stream", isNamed: true, start: 0, end: text.length, field });
  for (const { contents } of documents) walk(contents, visitor);
  visitor.leave();
  for (const { pos } of errors) visitor.error(pos[0]);
  return true;
};
