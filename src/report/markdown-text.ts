import { escapeUnprintable } from "../engine/hints/quoting.js";
import { type ShowPath, splitAtPaths } from "./short-paths.js";

/** GitHub finds mentions, references, links, emoji and formulas after it removes backslashes. Only code is spared. */
const ACTIVE_WORD = /[@$]|#\d|gh-\d|:\/\/|www\.|mailto:|xmpp:|:[\w+-]+:/i;
const PUNCTUATION = /[\\`*[\]<>&|~#]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu;

/** Untrusted text as one line of Markdown that shows just that text. */
export function escapeMarkdown(text: string): string {
  return escapeUnprintable(text)
    .trim()
    .replace(/[^ ]+/g, (word) => (ACTIVE_WORD.test(word) ? codeSpan(word) : word.replace(PUNCTUATION, "\\$&")))
    .replace(/^(?:[-+=]|(\d+)([.)]))/, (marker, digits, stop) => (digits ? `${digits}\\${stop}` : `\\${marker}`));
}

/** Untrusted text as inline code. Not for table cells, where "|" ends even code. */
export function codeSpan(text: string): string {
  const shown = escapeUnprintable(text) || " ";
  const fence = "`".repeat(longestBacktickRun(shown) + 1);
  // Markdown strips one space from each end, unless there is nothing else.
  const padding = /^[` ]|[` ]$/.test(shown) && shown.trim() !== "" ? " " : "";
  return fence + padding + shown + padding + fence;
}

/** Untrusted lines as a fenced block, which GitHub gives a copy button. */
export function codeBlock(text: string, language = ""): string {
  // A diff keeps its tabs, which line up its code.
  const shown = text.replaceAll("\r\n", "\n").replace(language === "diff" ? /[^\n\t]+/g : /[^\n]+/g, escapeUnprintable);
  const fence = "`".repeat(Math.max(3, longestBacktickRun(shown) + 1));
  return `${fence}${language}\n${shown}\n${fence}`;
}

/** Like `escapeMarkdown`, with each of `paths` shown as code where it stands as a word of its own. */
export function markdownWithPaths(text: string, paths: readonly string[], show: ShowPath): string {
  const parts = splitAtPaths(text, paths);
  const stopAfter = (at: number): string => /^[.,;:]?/.exec(parts[at + 1])?.[0] ?? "";
  return parts
    .map((part, at) =>
      at % 2 === 1
        ? codeSpan(show(part)) + stopAfter(at)
        : escapeMarkdown(part.slice(at > 0 ? stopAfter(at - 1).length : 0)),
    )
    .filter((part) => part !== "")
    .join(" ");
}

export function paragraphs(blocks: readonly (string | false | undefined)[]): string {
  return blocks.filter(Boolean).join("\n\n");
}

/** Blocks that the reader opens with a click. `label` is our own text. */
export function fold(label: string, blocks: readonly (string | false | undefined)[]): string {
  const inside = paragraphs(blocks);
  return inside && paragraphs([`<details><summary>${label}</summary>`, inside, "</details>"]);
}

/** How many lines of Markdown show before any fold is opened, the blank ones too. */
export function unfoldedLines(markdown: string): number {
  let [depth, lines] = [0, 0];
  for (const line of markdown.split("\n")) {
    if (depth === 0) lines++;
    depth += line.startsWith("<details>") ? 1 : line === "</details>" ? -1 : 0;
  }
  return lines;
}

function longestBacktickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}
