import type { CheckContext } from "../../report/check-context.js";
import type { Pull } from "../repository/pulls.js";

/** What a text about the fix needs to know besides the pull request. */
export type FixCircumstances = Pick<CheckContext, "forkOwner" | "workflow" | "webUrl" | "sourceUrl">;

/** Why the fix cannot be pushed, in plain text. The check and the reply use the same words. */
const CAUSES = {
  fork: "the branch is in a fork that does not allow edits by maintainers",
  "fork-refused": "GitHub did not let the app push to the fork",
  behind: "the fork lacks more of the base branch than one push can bring it",
  permission: 'the app lacks the "Contents: write" permission here, which whoever installed it can opt in to',
  protected: "the branch is protected",
  workflow: 'the fix changes a file in .github/workflows, which needs the "Workflows: write" permission',
  conflict: "the corrected merge still has a conflict, which a person must resolve",
  refused: "GitHub refused the push",
  outage: "GitHub kept failing to take the fix",
  queue: "the pull request is in the merge queue, and has to leave it first",
  "rebase-only": "pull requests land here only by rebase, which would drop the fix's merge commit",
  stack: "the pull request is in a stack, whose history must stay linear, and the fix is a merge commit",
  unsigned: "this repository requires signed commits, and GitHub would not sign this one",
  "perhaps-unsigned": "the base branch's protection may require signed commits, and GitHub would not sign this one",
  inexpressible: "GitHub signs only a commit made through its API, which cannot express one of this fix's paths",
} as const;

type Cause = keyof typeof CAUSES;
type Wordings = Readonly<Partial<Record<Cause, string>>>;

export type Obstacle =
  | { cause: Cause }
  | { cause: "shared-branch"; baseBranch: string; others: readonly Pick<Pull, "number" | "baseBranch">[] };

/** Whether the way round it is a rebase, and not a merge. */
export const byRebase = ({ cause }: Obstacle): boolean => cause === "rebase-only" || cause === "stack";

/** A workflow has a token where the app has an installation. */
const IN_A_WORKFLOW: Wordings = {
  "fork-refused":
    'GitHub did not let the workflow push to the fork: either its file lacks "contents: write", or edits by maintainers do not extend to its token',
  permission: 'the workflow needs "contents: write" under "permissions" in its file, or a "token" input that may push',
  workflow: 'the fix changes a file in .github/workflows, which needs a "token" input that may change workflows',
};

const NOT_AN_APP = ', as it never does for a personal token: the "token" input must be an app\'s, or be left out';

const WITH_A_TOKEN_INPUT: Wordings = {
  "fork-refused":
    'GitHub did not let the "token" input push to the fork: it needs write access to this repository, and may not extend to forks',
  permission: 'the "token" input may not write this repository\'s contents',
  unsigned: CAUSES.unsigned + NOT_AN_APP,
  "perhaps-unsigned": CAUSES["perhaps-unsigned"] + NOT_AN_APP,
};

const IN_A_FORK: Wordings = {
  workflow: "the fix changes a file in .github/workflows, which edits by maintainers do not cover",
};

const OTHERS_NAMED = 3;

export function obstacleText(obstacle: Obstacle, { workflow, forkOwner }: FixCircumstances): string {
  if (obstacle.cause === "shared-branch") {
    const { others, baseBranch } = obstacle;
    const named = others.slice(0, OTHERS_NAMED).map((other) => `#${other.number} into ${other.baseBranch}`);
    const rest = others.length > named.length ? ` and ${others.length - named.length} more` : "";
    return `the branch is also the head of ${named.join(", ")}${rest}, which would gain all of ${baseBranch} with the fix`;
  }
  const wordings = {
    ...CAUSES,
    ...(workflow && IN_A_WORKFLOW),
    ...(workflow && !workflow.ownToken && WITH_A_TOKEN_INPUT),
    ...(forkOwner !== undefined && IN_A_FORK),
  };
  return wordings[obstacle.cause];
}
