import fc from "fast-check";
import { pathFromBytes, pathToBytes } from "../../src/engine/objects/path.js";

// biome-ignore format: grouped by what each piece means to some reader
const PIECES = [
  "a", "b.txt", "é", "日本", "😀", "303", "x41", "n", " ", "  ", "/", "/", ".", ",", ":", "!", "?",
  "->", " -> ", "=>", " => ", "→", "-", "- ", "1. ", ">", "=", "{", "}",
  "accept", "deleted ", "keep ", "split", "list", "clear", "apply", "rename-hint",
  '"', "'", "`", "``", "```", "~~~", "“", "”", "‘", "’", "«", "»", "$'", "\\",
  "\n", "\r", "\t", "\x1b[31m", "\x7f", "\x85", "\u00a0", "\u200b", "\u2028", "\u202e", "\ufeff", "\udc80", "\udcff",
  "*", "_", "~~", "|", "#", "#12", "GH-12", "@someone", "<b>", "</details>", "<!--", "-->", "&amp;", "[x](y)", "![x](y)",
  "https://example.invalid", "www.example.invalid", "me@example.invalid", ":smile:", "$x$",
  "$(echo)", "$HOME", ";", "&", "%0A", "::error::", "##[error]",
];

/** Text made of everything that means something to the hint grammar, Markdown, a shell or a terminal. */
export const awkwardText = fc
  .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 7 })
  .map((pieces) => pathFromBytes(pathToBytes(pieces.join(""))));

const anyBytes = fc.uint8Array({ min: 1, minLength: 1 }).map((bytes) => pathFromBytes(Buffer.from(bytes)));

/** Any path that git allows. */
export const awkwardPath = fc
  .oneof({ weight: 5, arbitrary: awkwardText }, anyBytes)
  .filter((path) => path.split("/").every((name) => !["", ".", "..", ".git"].includes(name)));
