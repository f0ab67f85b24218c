import { treesOf } from "../../engine/objects/commit.js";
import type { ObjectId, ObjectStore } from "../../engine/objects/store.js";
import { isDirectory } from "../../engine/objects/tree.js";
import type { CachedRepository, NewCommit, PushResult } from "../../git/remote/cached-repository.js";
import { refusal } from "../../git/remote/push.js";
import { hasStatus, nullOn } from "../client/errors.js";
import { safeMessage } from "../client/redact.js";
import { madeOf, readTree, uploadTree, type WritingClient } from "./tree-upload.js";

/** GitHub signs only a commit that it makes itself, and of which it chooses the author. */
export type CommitToSign = Omit<NewCommit, "author" | "token">;

export type SigningResult = PushResult | { pushed: false; reason: "unsigned" | "inexpressible"; detail: string };

export interface Signer extends WritingClient {
  repository: CachedRepository;
  /** False where that is not known. */
  mayChangeWorkflows: boolean;
}

async function changesWorkflows(store: ObjectStore, { tree, parents, objects }: CommitToSign): Promise<boolean> {
  const made = madeOf(objects);
  const workflowsIn = async (root: ObjectId): Promise<ObjectId | undefined> => {
    const github = (await readTree(store, made, root)).get(".github");
    return github && isDirectory(github) ? (await readTree(store, made, github.id)).get("workflows")?.id : undefined;
  };
  const [before] = await treesOf(store, [parents[0]]);
  return (await workflowsIn(before)) !== (await workflowsIn(tree));
}

/** The API has the same bare words for a token that may not write at all, and for one that may not change workflows. */
async function explain(signer: Signer, commit: CommitToSign, error: unknown): Promise<PushResult> {
  if (!hasStatus(error, 403, 404, 409, 413, 422)) throw error;
  const known = refusal(safeMessage(error));
  if (known.reason !== "refused" || !hasStatus(error, 403, 404)) return known;
  const probe = signer.octokit.rest.git.createBlob({ ...signer.where, content: "\n", encoding: "utf-8" });
  if (!(await nullOn([403, 404], probe))) return { ...known, reason: "permission" };
  const isWorkflow = !signer.mayChangeWorkflows && (await changesWorkflows(signer.repository, commit));
  return isWorkflow ? { ...known, reason: "workflow" } : known;
}

async function moveBranch(signer: Signer, commit: CommitToSign, sha: ObjectId): Promise<PushResult> {
  const { octokit, where, repository } = signer;
  const ifMoved = async (): Promise<PushResult | null> => {
    const tip = await repository.branchTip(commit.branch);
    return tip === commit.parents[0] ? null : { pushed: false, reason: "moved", tip };
  };
  // GitHub asks only for a fast-forward, which would undo a push that has just taken commits off the branch.
  const moved = await ifMoved();
  if (moved) return moved;
  return octokit.rest.git.updateRef({ ...where, ref: `heads/${commit.branch}`, sha, force: false }).then(
    () => ({ pushed: true, commit: sha }),
    async (error) => (await ifMoved()) ?? explain(signer, commit, error),
  );
}

/** Adds one commit that GitHub has signed to a branch. The API does not reach a fork, so `pushToFork` takes it there. */
export async function pushSigned(
  signer: Signer,
  commit: CommitToSign,
  pushToFork: (id: ObjectId) => Promise<PushResult>,
): Promise<SigningResult> {
  const { octokit, where, repository } = signer;
  const { tree, parents, message } = commit;
  let sha: ObjectId;
  try {
    const uploaded = await uploadTree(signer, repository, commit, await treesOf(repository, parents));
    // The API cannot express every tree, such as one with a name that is not UTF-8.
    if (uploaded !== tree) return { pushed: false, reason: "inexpressible", detail: "" };
    const { data } = await octokit.rest.git.createCommit({ ...where, tree, parents: [...parents], message });
    if (!data.verification?.verified)
      return { pushed: false, reason: "unsigned", detail: data.verification?.reason ?? "" };
    sha = data.sha;
  } catch (error) {
    return explain(signer, commit, error);
  }
  return commit.forkUrl ? pushToFork(sha) : moveBranch(signer, commit, sha);
}
