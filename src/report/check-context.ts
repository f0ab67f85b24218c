import type { ObjectId } from "../engine/objects/store.js";
import type { Report } from "../engine/report.js";
import type { MergeMethod } from "../settings/settings.js";
import type { SideNames } from "./wording.js";

/** What a check says beyond the engine's report. All of its text is plain, and untrusted. */
export interface CheckContext extends SideNames {
  failOn: "failure" | "warning" | "never";
  failOnError: boolean;
  /** Such as which hints do not count, and why. */
  notes: string[];
  /** One for each mistake in the settings file. */
  settingsMistakes?: readonly string[];
  /** Whether the app could push to this branch. A `sharedBranch` must not get the fix by hand either. */
  fix: { available: true } | { available: false; reason: string; sharedBranch?: boolean };
  /** Set when the branch is in a fork. */
  forkOwner?: string;
  /** Whether that fork allows edits by maintainers. */
  forkIsEditable?: boolean;
  /** Set in one of GitHub's stacks. */
  stacked?: boolean;
  /** Such as https://github.com/acme/shop. Without it, commits are named but not linked. */
  webUrl?: string;
  /** Set in a workflow, whose checks cannot have a button. A push with its own token starts no other workflow. */
  workflow?: { ownToken: boolean };
  /** The git URL that merge-preview itself is installed from, for a reader who needs the command. */
  sourceUrl?: string;
  /** Set when the head is a fix that the app pushed. */
  pushedFix?: ObjectId;
  /** How pull requests land here. By merge commits, if it is not known. */
  mergeMethods?: readonly MergeMethod[];
  /** The preview of landing by rebase, where `mergeMethods` allows that. */
  rebase?: Report;
  /** Set when the check is for a merge queue's commit: the pull request that this report is about, if known. */
  queued?: { pull: number | null };
}

/** The option `diffBytes` for a report that is to be shown. */
export const DIFF_BYTES = 20_000;

/** There a rebase would drop the fix's merge commit, so none may be offered or pushed. */
export function landsOnlyByRebase(methods: readonly MergeMethod[] = []): boolean {
  return methods.length > 0 && methods.every((method) => method === "rebase");
}
