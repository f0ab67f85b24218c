import type { ObjectId } from "../../engine/objects/store.js";
import type { Checkout } from "./checkout.js";
import type { Result } from "./entries.js";

export interface GitMergeOptions {
  /** Default: as merge.renormalize says. */
  renormalize?: boolean;
  /** The values of `-X` that are git's own. */
  gitOptions?: readonly string[];
}

/** A merge by git's own strategy, under the user's settings. It is in the repository, and not yet in the checkout. */
export interface GitsMerge extends Result {
  /** Git's line on each conflict. */
  messages: string[];
  /** What drivers printed, and git's warnings. */
  printed: string;
  /** What its conflict markers and paths call the sides, until they are given their real labels. */
  standIns: { ancestor?: ObjectId; ours: string; theirs: string };
}

export interface GitMergeJob {
  checkout: Checkout;
  ours: ObjectId;
  theirs: ObjectId;
  /** Flags for `git` itself, and for its command. */
  settings: string[];
  flags: string[];
  env: NodeJS.ProcessEnv;
}

/** A spelling of the commit that no file holds by chance. */
export const standInFor = (commit: ObjectId): string => `${commit}^0^0`;

export const conflictMessagesIn = (output: string): string[] =>
  output.split(/[\0\n]/).filter((line) => /^CONFLICT \(.*?\): /.test(line));
