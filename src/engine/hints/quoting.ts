import { type Path, pathFromBytes, pathToBytes } from "../objects/path.js";

/** Controls, invisible and bidirectional marks, bytes that are not UTF-8, and every blank but the space. */
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Cs}]|[^\P{Z} ]/u;
const EVERY_UNPRINTABLE = new RegExp(UNPRINTABLE, "gu");

const NAMED_ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
const NAMED_BYTES: Readonly<Record<string, number>> = { n: 10, r: 13, t: 9, "\\": 92, "'": 39, '"': 34 };
const ESCAPE = /\\(x[0-9a-fA-F]{2}|[0-3][0-7]{2}|.?)/su;

export function isPrintable(text: string): boolean {
  return !UNPRINTABLE.test(text);
}

/** Spells out each unprintable character as `\n` or as its bytes, `\x1b`. The result is one line. */
export function escapeUnprintable(text: string): string {
  return text.replace(
    EVERY_UNPRINTABLE,
    (character) => NAMED_ESCAPES[character] ?? pathToBytes(character).toString("hex").replace(/../g, "\\x$&"),
  );
}

/** The shell's `$'...'` form, which can hold any path. Double quotes cannot: there a backslash is a Windows separator. */
export function exactQuote(text: string): string {
  return `$'${escapeUnprintable(text.replace(/[\\']/g, "\\$&"))}'`;
}

/** Reads the inside of `$'...'`, or of a path as git quotes it. Undefined if an escape is unknown. */
export function decodeEscapes(text: string): Path | undefined {
  const parts: Buffer[] = [];
  for (const [index, part] of text.split(ESCAPE).entries()) {
    if (index % 2 === 0) parts.push(pathToBytes(part));
    else if (part.length === 3)
      parts.push(Buffer.of(part[0] === "x" ? parseInt(part.slice(1), 16) : parseInt(part, 8)));
    else if (part in NAMED_BYTES) parts.push(Buffer.of(NAMED_BYTES[part]));
    else return undefined;
  }
  return pathFromBytes(Buffer.concat(parts));
}
