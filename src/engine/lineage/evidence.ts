import { isStockName } from "../syntax/path-names.js";
import { namesAreAlike } from "../syntax/path-words.js";
/**
 * What can speak for a move.
 * - "id": a blob, an id or a link that only this file has. "commit": the commit that made the move. "hint": a person.
 * - The rest are independent of each other, and none is enough alone. "history" is the order of other commits.
 */
export type Support = "id" | "commit" | "hint" | "content" | "neighbours" | "path" | "history";

/** What can speak against one. */
export type Objection =
  | "rival"
  | "other-origin"
  | "gits-pair"
  | "edit-not-found"
  | "other-language"
  | "lives-on"
  | "both-moved"
  | "replaced"
  | "other-neighbours"
  | "disputed-ancestor"
  | "path-word";

/** Something that was seen. A "remark" is worth telling, and weighs nothing. */
export interface Evidence {
  kind: Support | Objection | "remark";
  /** A clause that a person can check. Without one, it goes without saying. */
  text?: string;
  /** For "content", where it was measured: how much of their rare words the two share, from 0 to 1. */
  share?: number;
  /** And how many rare words that is, in a text that somebody wrote rather than filled in. */
  words?: number;
}

export const seen = (kind: Evidence["kind"], text?: string): Evidence => ({ kind, text });

export const sharedWords = (share: number, comparison = ""): Evidence => ({
  kind: "content",
  share,
  text: `they share ${Math.floor(share * 100)}% of their words, boilerplate discounted${comparison}`,
});

/** Words in common, or all of a blob. */
export const sameContent = (isIdentical: boolean, share: number): Evidence =>
  isIdentical ? { kind: "content", share: 1, text: "the content is identical" } : sharedWords(share);

/** A stock name is shared by chance. */
export const likeName = (old: string, current: string, text?: string): Evidence[] =>
  namesAreAlike(old, current) ? [seen(isStockName(old) ? "remark" : "path", text)] : [];

/** Evidence on another question, which is told and does not count for this one. */
export const asRemarks = (evidence: readonly Evidence[]): Evidence[] =>
  evidence.map(({ text }) => seen("remark", text));
