import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import type { ObjectId } from "../../engine/objects/store.js";
import { withHintTrailers } from "../fix-message.js";
import { type Checkout, nulTerminated } from "./checkout.js";
import { indexInfo, type Result, stagedPaths } from "./result.js";

export interface MergeRequest {
  /** As typed, which is how git names it in the message and the reflog. */
  baseName: string;
  base: ObjectId;
  /** To be recorded in the message. */
  hints: readonly string[];
  commit: boolean;
  allowUnrelatedHistories: boolean;
}

const STRATEGY = "merge-preview";
const REF_KINDS = { "refs/heads/": "branch", "refs/remotes/": "remote-tracking branch", "refs/tags/": "tag" };

/** Git passes a strategy the other side last. It takes 0 for a clean merge, 1 for conflicts and 2 for a refusal. */
function strategyScript({ head, tree, clean }: Result, base: ObjectId): string {
  return `#!/bin/sh
here=$(dirname "$0")
for other; do :; done
if [ "$(git rev-parse HEAD) $(git rev-parse "$other^0")" != "${head} ${base}" ] || ! git diff-index --quiet --cached HEAD --
then
  echo "merge-preview: a branch or the index changed after the preview; run it again" >&2
  exit 2
fi
git read-tree -m -u HEAD ${tree} || exit 2
# A sparse checkout gets its conflicted files too.
git checkout-index -q -z --stdin --ignore-skip-worktree-bits <"$here/paths"
git update-index -z --index-info <"$here/stages" || exit 2
exit ${clean ? 0 : 1}
`;
}

/** The message that git itself would write. */
async function usualMessage(checkout: Checkout, { baseName, base }: MergeRequest): Promise<string> {
  const ref = await checkout.gitOrNull([
    "rev-parse",
    "-q",
    "--verify",
    "--symbolic-full-name",
    "--end-of-options",
    baseName,
  ]);
  for (const [prefix, kind] of Object.entries(REF_KINDS)) {
    if (!ref?.startsWith(prefix)) continue;
    const id = await checkout.git(["rev-parse", ref]);
    return checkout.git(["fmt-merge-msg"], `${id}\t\t${kind} '${ref.slice(prefix.length)}' of .\n`);
  }
  return checkout.git(["fmt-merge-msg"], `${base}\t\tcommit '${baseName}'\n`);
}

/**
 * Runs `git merge` with a strategy that only puts `result` in place, and resolves to git's exit status.
 * So fast-forwards, hooks, signing, rerere, the reflog and the state of an unfinished merge are all git's own.
 */
export async function mergeWithResult(
  checkout: Checkout,
  request: MergeRequest,
  result: Result,
): Promise<number | null> {
  // The temporary directory often forbids running programs, so it is the second choice.
  const parent = checkout.gitDirectory.includes(delimiter) ? tmpdir() : checkout.gitDirectory;
  const directory = await mkdtemp(join(parent, `${STRATEGY}-`));
  try {
    await writeFile(join(directory, `git-merge-${STRATEGY}`), strategyScript(result, request.base), { mode: 0o700 });
    await writeFile(join(directory, "paths"), nulTerminated(stagedPaths(result)));
    await writeFile(join(directory, "stages"), indexInfo(result));
    const flags = [`--strategy=${STRATEGY}`, "--no-autostash", "--no-overwrite-ignore"];
    if (!request.commit) flags.push("--no-commit");
    if (request.allowUnrelatedHistories) flags.push("--allow-unrelated-histories");
    if (request.hints.length > 0) {
      const message = join(directory, "message");
      await writeFile(message, withHintTrailers(await usualMessage(checkout, request), request.hints));
      // The message has its log already, and the trailers must stay last.
      flags.push("--no-log", "--file", message);
    }
    const env = { ...process.env, PATH: directory + delimiter + process.env.PATH };
    return await checkout.gitAtTerminal(["merge", ...flags, "--end-of-options", request.baseName], env);
  } finally {
    await rm(directory, { recursive: true, force: true });
  }
}
