import { diffStrings } from "../../../text/diff.js";
import type { Region } from "../../../text/lines.js";

/** A word, a number, a mark, or a whole comment at the end of a line, in any language. These serve only to pair lines. */
export interface Token {
  /** Equal for tokens that a formatter may swap. */
  key: string;
  text: string;
  /** Counted from the first line that was given. */
  line: number;
}

/** More than this in one changed stretch is generated or minified text. */
export const MAX_TOKENS = 3000;

const TOKEN =
  /([ \t\r\n\f]*)((?<=[^ \t\r\n\f][ \t]{1,80})(?:\/\/|\/\*|<!--|#(?=[ \t])|--(?=[ \t]))[^\r\n]*|\d+(?:\.\d+)+|[\w\x80-\xff]+|[^ \t\r\n\f]|$)/gy;

export const isWord = ({ text }: Token): boolean => /^[\w\x80-\xff]/.test(text);

/** The last token is empty. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let line = 0;
  for (const [, gap, token] of text.matchAll(TOKEN)) {
    for (let at = gap.indexOf("\n"); at >= 0; at = gap.indexOf("\n", at + 1)) line++;
    tokens.push({ key: token === "'" ? '"' : token, text: token, line });
    if (token === "" || tokens.length > MAX_TOKENS) break;
  }
  return tokens;
}

const keysOf = (tokens: readonly Token[]): string[] => tokens.map(({ key }) => key);

export function diffTokens(before: readonly Token[], after: readonly Token[]): Region[] {
  return diffStrings(keysOf(before), keysOf(after));
}
