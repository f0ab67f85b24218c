import type { Parsers } from "../../objects/parsers.js";
import { syntaxReaderFor } from "../../syntax/read-syntax.js";
import { differInLayoutOnly } from "../../syntax/syntax.js";
import { type Text, withoutSpacing } from "../../words/text.js";

/** Whether two versions of a file say the same. It parses only if they have the same words. */
export async function isOnlyRelaid(parsers: Parsers, name: string, before: Text, after: Text): Promise<boolean> {
  const [old, current] = [before.words, after.words];
  if (old.length !== current.length || old.some((word, at) => word !== current[at])) return false;
  const texts = [before, after].map(({ data }) => data.toString("latin1"));
  const read = await syntaxReaderFor(parsers, name);
  if (!read) return withoutSpacing(texts[0]) === withoutSpacing(texts[1]);
  const [a, b] = texts.map(read);
  return a !== undefined && b !== undefined && differInLayoutOnly(a, b);
}
