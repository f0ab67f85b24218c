import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { shortId } from "../../engine/objects/commit.js";
import type { ObjectId } from "../../engine/objects/store.js";
import { withHintTrailers } from "../fix-message.js";
import { type Checkout, CheckoutRefusal } from "./checkout.js";
import { indexInfo, type Result, stagedAgainst } from "./entries.js";
import { refuseStagedChanges } from "./guards.js";
import { mergeOptionsOf } from "./merge-settings.js";
import { Writer } from "./writer.js";

export interface MergeRequest {
  /** As typed, which is how git names it in the message and the reflog. */
  baseName: string;
  base: ObjectId;
  /** Null on a branch that has no commits yet. */
  head: ObjectId | null;
  /** Base has all of head's commits. */
  isBehind: boolean;
  /** To be recorded in the message. */
  hints: readonly string[];
  commit: boolean;
  allowUnrelatedHistories: boolean;
  /** Called once the files are written, before git takes over. */
  onWritten?(writer: Writer): Promise<void>;
}

const STRATEGY = "merge-preview";
const REF_KINDS = { "refs/heads/": "branch", "refs/remotes/": "remote-tracking branch", "refs/tags/": "tag" };

/**
 * The files are in place by the time it runs. It only marks the conflicts, with which `git merge` would not start.
 * It never refuses, because git answers a refusal with a hard reset.
 */
const strategyScript = ({ clean }: Result): string => `#!/bin/sh
stages=$(dirname "$0")/stages
test -e "$stages" && git update-index -z --index-info <"$stages" && rm "$stages"
exit ${clean ? 0 : 1}
`;

/** The message that git itself would write. */
async function usualMessage(checkout: Checkout, { baseName, base }: MergeRequest): Promise<string> {
  if (baseName === "FETCH_HEAD") return checkout.git(["fmt-merge-msg"], checkout.readState(baseName) ?? "");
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

/** Stashes the uncommitted work where git applies it once the merge is over. Resolves to what is checked out. */
async function autoStash(writer: Writer, head: ObjectId): Promise<ObjectId> {
  const { checkout } = writer;
  await checkout.gitOrNull(["update-index", "--refresh"]);
  const stash = await checkout.git(["stash", "create", "autostash"]);
  if (stash === "") return head;
  await checkout.git(["update-ref", "MERGE_AUTOSTASH", stash]);
  writer.onUndo(() => checkout.git(["update-ref", "-d", "MERGE_AUTOSTASH"]));
  // With the work staged, the writer takes it out like any old version, and can put it back byte for byte.
  await checkout.git(["read-tree", "-m", "-i", stash]);
  console.log(`Created autostash: ${shortId(stash)}`);
  return stash;
}

/** Resolves to the tree that the index stands for, and whether staged changes ride along. */
async function startingPoint(
  writer: Writer,
  { head, isBehind }: MergeRequest,
): Promise<{ from: ObjectId; staged: boolean }> {
  const { checkout } = writer;
  const options = await mergeOptionsOf(checkout);
  if (head === null) return { from: await checkout.git(["mktree"], ""), staged: false };
  if (options.autoStash) return { from: await autoStash(writer, head), staged: false };
  if (isBehind && options.fastForward) return { from: head, staged: (await stagedAgainst(checkout, head)).length > 0 };
  await refuseStagedChanges(checkout, head);
  return { from: head, staged: false };
}

async function refuseMovedBranches(checkout: Checkout, { baseName, base, head }: MergeRequest): Promise<void> {
  const named = await checkout.idOf(baseName);
  if ((await checkout.idOf("HEAD")) !== head || (await checkout.idOf(`${named}^0`)) !== base) {
    throw new CheckoutRefusal("a branch moved after the preview; run the command again");
  }
}

async function runGitMerge(
  checkout: Checkout,
  directory: string,
  flags: string[],
  request: MergeRequest,
  result: Result,
): Promise<boolean> {
  const stages = join(directory, "stages");
  writeFileSync(join(directory, `git-merge-${STRATEGY}`), strategyScript(result), { mode: 0o700 });
  if (result.stages.length > 0) writeFileSync(stages, indexInfo(result.stages, result.stages));
  if (!request.commit) flags.push("--no-commit");
  if (request.allowUnrelatedHistories) flags.push("--allow-unrelated-histories");
  if (request.hints.length > 0) {
    const message = join(directory, "message");
    writeFileSync(message, withHintTrailers(await usualMessage(checkout, request), request.hints));
    // The message has its log already, and the trailers must stay last.
    flags.push("--no-log", "--file", message);
  }
  await refuseMovedBranches(checkout, request);
  const env = { ...process.env, PATH: directory + delimiter + process.env.PATH };
  const status = await checkout.gitAtTerminal(["merge", ...flags, "--end-of-options", request.baseName], env);

  const stopped = checkout.isMerging || (status === 1 && checkout.hasState("SQUASH_MSG"));
  if (status === 0 || (stopped && !existsSync(stages))) return status === 0;
  // Git can fail after it has committed, as when a signal comes during the post-merge hook.
  if ((await checkout.idOf("HEAD")) !== request.head) return false;
  for (const name of ["MERGE_HEAD", "MERGE_MODE", "MERGE_MSG"]) rmSync(checkout.stateFile(name), { force: true });
  throw new Error("git could not make the merge");
}

/**
 * Writes `result`, and has `git merge` conclude it with a strategy that does nothing more. So fast-forwards, hooks,
 * signing, rerere, the reflog and the state of an unfinished merge are all git's own.
 * Resolves to false if git stopped for the user. If it rejects, nothing was changed.
 */
export function mergeWithResult(checkout: Checkout, request: MergeRequest, result: Result): Promise<boolean> {
  return Writer.run(checkout, async (writer) => {
    const { from, staged } = await startingPoint(writer, request);
    await writer.write(from, result, staged);
    await request.onWritten?.(writer);
    const flags = [`--strategy=${STRATEGY}`, "--no-autostash", ...(staged ? ["--ff-only"] : [])];
    // The temporary directory often forbids running programs, so it is the second choice.
    const directory = mkdtempSync(join(writer.scratch.includes(delimiter) ? tmpdir() : writer.scratch, `${STRATEGY}-`));
    try {
      return await runGitMerge(checkout, directory, flags, request, result);
    } finally {
      rmSync(directory, { recursive: true, force: true });
    }
  });
}
