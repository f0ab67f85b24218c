import type { Certainty } from "../report.js";
import type { Evidence, Support } from "./evidence.js";

/** Files from one template share less than this of their rare words. */
const RARE_CONTENT = 0.5;
/** A text of which this much turns up in one place, and nowhere else, is as good as an id. */
const OWN_CONTENT = 0.75;
/** So are this many rare words. */
export const PLENTY = 16;

/** Identity takes two independent families, or one thing that proves it. */
const IDENTITY = 2;
const WEIGHTS: Readonly<Record<Support, number>> = {
  hint: 8,
  commit: 4,
  id: 4,
  content: 1,
  neighbours: 1,
  path: 1,
  history: 1,
};

const isSupport = (kind: Evidence["kind"]): kind is Support => kind in WEIGHTS;

export const isObjection = ({ kind }: Evidence): boolean => kind !== "remark" && !isSupport(kind);

/** Each family counts once, however often it is heard. */
function supportOf(evidence: readonly Evidence[]): number {
  const kinds = evidence.filter(({ share = RARE_CONTENT }) => share >= RARE_CONTENT).map(({ kind }) => kind);
  return [...new Set(kinds)].filter(isSupport).reduce((sum, kind) => sum + WEIGHTS[kind], 0);
}

const shareOf = (evidence: readonly Evidence[]): number => Math.max(0, ...evidence.map(({ share = 0 }) => share));

const isOwnContent = ({ share = 0, words = 0 }: Evidence): boolean =>
  share >= (words >= PLENTY ? RARE_CONTENT : OWN_CONTENT);

/** The one rule for what may be committed with nobody looking: identity is shown, and nothing speaks against it. */
export function certaintyOf(evidence: readonly Evidence[]): Certainty {
  const isIdentified = supportOf(evidence) >= IDENTITY || evidence.some(isOwnContent);
  return isIdentified && !evidence.some(isObjection) ? "firm" : "thin";
}

export const isFirm = (evidence: readonly Evidence[]): boolean => certaintyOf(evidence) === "firm";

/** Of several accounts of one file, the best supported; then the one with most words in common; then the first. */
export function strongest<Account>(
  accounts: readonly Account[],
  of: (account: Account) => readonly Evidence[],
): Account {
  const strength = (account: Account): number => supportOf(of(account)) + shareOf(of(account));
  return accounts.reduce((best, next) => (strength(next) > strength(best) ? next : best));
}

/** The clauses to show: what speaks for it, and then what speaks against. */
export function clausesOf(evidence: readonly Evidence[]): string[] {
  const told = evidence.filter(({ text }) => text);
  return [
    ...told.filter((item) => !isObjection(item)).map(({ text }) => text as string),
    ...told.filter(isObjection).map(({ text }) => `but ${text}`),
  ];
}
