import { type MemoRecord, type ReplyRecord, textBeforeRecord } from "./reply-record.js";
import { acceptedText, queueRecordText, rebaseRecordText, TOO_LONG_TEXT } from "./reply-text.js";

// Every workflow comments under one login, and some repeat text that a pull request controls, such as a test's output.
// So there a record counts only in a comment that is ours from its first line to its last.
// Replies outlive a release: a wording that has been released stays in these lists.

/** How each section of a reply begins. */
const OPENINGS = [
  "This line was not used:",
  "These lines were not used:",
  "Accepted these hints. ",
  "There was no suggestion to accept.",
  "Noted. ",
  "Pushed the fix to ",
  "Nothing was pushed",
  "Nothing was done: ",
  "The branch has changed since ",
  "The hints or the settings have changed since ",
  "The fix is no longer the one ",
  "No check had shown this fix yet",
  "This request has not been finished, ",
  "Standing hints, from the settings:",
  "Hints from comments; ",
  "No hints are in force.",
  "Start a line with `/rename-hint`",
  TOO_LONG_TEXT,
];

/** How each of a section's further lines begins, outside its code blocks. */
const CONTINUATIONS = [
  "- ",
  "  ",
  "|",
  "And ",
  "Edit your comment ",
  "Wait until that pull request ",
  "Git does the same, ",
  "Other workflows will not start ",
  "GitHub said:",
  "To fix it yourself, ",
  "To merge it yourself, ",
  "Give one of these pull requests ",
  "Add your hints ",
  "Then ",
  "<details><summary>How to install ",
  "It needs Node ",
  "</details>",
  "It will not be tried again ",
  "It is being tried again.",
  "Hints last across pushes",
];

const CODE_BLOCK = /^(`{3,})\w*\n.*?\n\1$/gms;

const beginsWith = (line: string, starts: readonly string[]): boolean => starts.some((start) => line.startsWith(start));

export function isOwnReply(body: string, { outcome, accepted = [] }: ReplyRecord): boolean {
  const text = textBeforeRecord(body);
  if (outcome === "refused") return /^Nothing was done: .*$/.test(text) && accepted.length === 0;
  // No hint takes effect that the reply does not show.
  const hints = accepted.flat();
  if (hints.length > 0 && !text.includes(acceptedText(hints)) && !text.endsWith(TOO_LONG_TEXT)) return false;
  const lines = text.replace(CODE_BLOCK, "").split("\n").filter(Boolean);
  return beginsWith(text, OPENINGS) && lines.every((line) => beginsWith(line, [...OPENINGS, ...CONTINUATIONS]));
}

export function isOwnMemo(body: string, record: MemoRecord): boolean {
  const text = textBeforeRecord(body);
  if (record.of === "rebases") return record.rebases.length > 0 && text === rebaseRecordText(record.rebases);
  const ahead = [...text.matchAll(/#(\d+)/g)].map(([, pull]) => Number(pull));
  return text === queueRecordText({ group: /\b[0-9a-f]{40}\b/.exec(text)?.[0] ?? "", ahead });
}
