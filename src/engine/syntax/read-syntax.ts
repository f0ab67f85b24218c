import type { Parsers } from "../objects/parsers.js";
import { isProse } from "./kinds.js";
import { languageOf } from "./languages.js";
import { readProse } from "./prose.js";
import type { Syntax } from "./syntax.js";
import { MAX_DEPTH, Tokenizer } from "./tokenizer.js";

const MAX_BYTES = 512 * 1024;
/** Only minified or generated text has lines as long. */
const MAX_LINE = 20_000;

export const BEYOND_PARSING =
  `over ${MAX_BYTES / 1024} KB, with a line of over ${MAX_LINE / 1000},000 bytes, ` +
  `nested over ${MAX_DEPTH} deep or too tangled to parse`;

export const BYTE_ORDER_MARK = "\xef\xbb\xbf";

/** Reads a byte string. Undefined if it is `BEYOND_PARSING`. */
export type SyntaxReader = (bytes: string) => Syntax | undefined;

export function withoutMark(bytes: string): string {
  return bytes.startsWith(BYTE_ORDER_MARK) ? bytes.slice(BYTE_ORDER_MARK.length) : bytes;
}

/** Some grammars take minutes over such a text, so it is turned away unparsed. Brackets in strings count too. */
function opensTooManyBrackets(text: string): boolean {
  let depth = 0;
  for (const [bracket] of text.matchAll(/[()[\]{}]/g)) {
    depth = Math.max(0, depth + ("([{".includes(bracket) ? 1 : -1));
    if (depth > MAX_DEPTH) return true;
  }
  return false;
}

function plainText(bytes: string): string | undefined {
  if (bytes.length > MAX_BYTES) return undefined;
  const lines = withoutMark(bytes).replaceAll("\r\n", "\n");
  const text = bytes === "" || bytes.endsWith("\n") ? lines : `${lines}\n`;
  for (let at = 0, next = 0; at < text.length; at = next + 1) {
    next = text.indexOf("\n", at);
    if (next - at > MAX_LINE) return undefined;
  }
  return text;
}

/** The reader for files of this name, which loads its parser. Undefined if they are neither prose nor in a known language. */
export async function syntaxReaderFor(parsers: Parsers, name: string): Promise<SyntaxReader | undefined> {
  const language = languageOf(name);
  if (!language && !isProse(name)) return undefined;
  const parse = language && (await parsers(language.grammar));
  return (bytes) => {
    const text = plainText(bytes);
    if (text === undefined) return undefined;
    if (!language || !parse) return readProse(text);
    if (opensTooManyBrackets(text)) return undefined;
    const tokenizer = new Tokenizer(language, text);
    // Whatever the encoding, a byte beyond ASCII is part of a letter.
    const isParsed = parse(text.replace(/[\x80-\xff]/g, "z"), tokenizer);
    return isParsed && !tokenizer.isTooDeep ? tokenizer.finish() : undefined;
  };
}
