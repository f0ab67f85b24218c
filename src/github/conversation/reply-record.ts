import { z } from "zod";
import { parseHint } from "../../engine/hints/grammar.js";
import { commitId, rebaseList } from "../../queue/job.js";
import { parseJson } from "../../queue/typed-note.js";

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

const memoSchema = z.discriminatedUnion("of", [
  z.object({
    v: z.literal(2),
    of: z.literal("rebases"),
    /** The force-pushes that left a doubtful guess in the branch, oldest first. */
    rebases: rebaseList,
  }),
  z.object({
    v: z.literal(2),
    of: z.literal("queue"),
    /** The commit in the merge queue that the pull request was merged into. */
    base: commitId,
  }),
]);

/** The record of a comment that answers no request: a fact about the pull request that its branches do not show. */
export type MemoRecord = z.infer<typeof memoSchema>;

const RECORD_LINE = /(?:^|\n)<!-- merge-preview (\{[^\n]*\}) -->\s*$/;
/** Anything that could end the HTML comment, mention someone, or be changed on its way through GitHub. */
const UNSAFE = /[<>&@\u007f-\uffff]|-(?=-)/g;

export const commentRequest = (comment: number): string => `comment ${comment}`;
export const buttonRequest = (run: number, login: string): string => `run ${run} by ${login}`;

export function formatRecord(record: Omit<ReplyRecord, "v"> | MemoRecord): string {
  const json = JSON.stringify({ v: 1, ...record });
  const safe = json.replace(UNSAFE, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return `<!-- merge-preview ${safe} -->`;
}

const recordText = (body: string): string => RECORD_LINE.exec(body)?.[1] ?? "";

export const hasRecord = (body: string): boolean => RECORD_LINE.test(body);
export const parseRecord = (body: string): ReplyRecord | null => parseJson(recordSchema, recordText(body));
export const parseMemo = (body: string): MemoRecord | null => parseJson(memoSchema, recordText(body));
/** GitHub's editor changes the line ends of a comment that someone saves. */
export const textBeforeRecord = (body: string): string =>
  body.replaceAll("\r\n", "\n").replace(RECORD_LINE, "").trimEnd();

/** Ids grow with time, so a comment that is older than a request cannot be its answer. */
export function precedesRequest(comment: number, { to }: ReplyRecord): boolean {
  return comment <= Number(/^comment (\d+)$/.exec(to)?.[1]);
}
