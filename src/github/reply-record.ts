import { z } from "zod";
import { parseHint } from "../engine/hints/grammar.js";
import { parseJson } from "../queue/typed-note.js";

/** People with write access can edit a reply. A record that they have damaged counts as none. */
const hintText = z.string().refine((text) => parseHint(text).kind !== "accept");

const recordSchema = z.object({
  v: z.literal(1),
  /** The request that this answers: "comment 12", or "run 34 by LOGIN" for a button. */
  to: z.string(),
  /** A fingerprint of the comment's commands. After an edit changes them, the record no longer holds. */
  commands: z.string().optional(),
  outcome: z.enum(["done", "problem", "refused"]),
  /** For each `accept` in the comment, the hints that it stood for. */
  accepted: z.array(z.array(hintText)).optional(),
});

/** What later jobs need to know of a reply. It is the reply's last line, an HTML comment. */
export type ReplyRecord = z.infer<typeof recordSchema>;

const RECORD_LINE = /(?:^|\n)<!-- merge-preview (\{[^\n]*\}) -->\s*$/;
/** Anything that could end the HTML comment, mention someone, or be changed on its way through GitHub. */
const UNSAFE = /[<>&@\u007f-\uffff]|-(?=-)/g;

export const commentRequest = (comment: number): string => `comment ${comment}`;

export function formatRecord(record: Omit<ReplyRecord, "v">): string {
  const json = JSON.stringify({ v: 1, ...record });
  const safe = json.replace(UNSAFE, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return `<!-- merge-preview ${safe} -->`;
}

export function parseRecord(body: string): ReplyRecord | null {
  return parseJson(recordSchema, RECORD_LINE.exec(body)?.[1] ?? "");
}
