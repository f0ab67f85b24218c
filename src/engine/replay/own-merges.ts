import type { Audit } from "../audit/audit.js";
import { type AuditRequest, auditMerge } from "../audit/audit-merge.js";
import { PreviewError } from "../errors.js";
import { HintSyntaxError, parseHint } from "../hints/grammar.js";
import { HINT_TRAILER, type Hint } from "../hints/hint.js";
import { commitMessage, shortId } from "../objects/commit.js";
import type { ObjectId } from "../objects/store.js";

const MAX_OWN_MERGES = 50;

/** One of head's own merge commits, or an earlier rebase of the branch, made again. */
export interface OwnMerge {
  audit: Audit;
  commit: ObjectId;
  /** The hints that its message says it was made with. */
  recorded: Hint[];
}

const TRAILERS = new RegExp(`^${HINT_TRAILER}: (.+)$`, "gim");

function recordedHints(message: string): Hint[] {
  return [...message.matchAll(TRAILERS)].flatMap(([, text]) => {
    try {
      return [parseHint(text)];
    } catch (error) {
      if (error instanceof HintSyntaxError) return [];
      throw error;
    }
  });
}

/** The audits that `replay` makes. If it lacks objects or meets a limit there are none, and a note says so. */
export async function replayOrNote(what: string, notes: Set<string>, replay: () => Promise<Audit[]>): Promise<Audit[]> {
  try {
    return await replay();
  } catch (error) {
    if (!(error instanceof PreviewError) || error.code === "corrupt-object") throw error;
    notes.add(`${what} could not be replayed: ${error.message}.`);
    return [];
  }
}

/** A wrong guess in an earlier merge of base into head is part of head by now, where a three-way preview cannot see it. */
export async function replayOwnMerges({ merge, boundsReached }: Audit, options: AuditRequest): Promise<OwnMerge[]> {
  const { workspace, fork } = merge;
  const { repository } = workspace;
  const own = fork.own[merge.head - 1];
  const commits = own.all.filter(({ parents }) => parents.length === 2);
  if (commits.length > MAX_OWN_MERGES)
    boundsReached.add(`Only the newest ${MAX_OWN_MERGES} of head's own merge commits were replayed.`);

  const replays: OwnMerge[] = [];
  for (const { id, parents } of commits
    .sort((a, b) => b.time - a.time)
    .slice(0, MAX_OWN_MERGES)
    .reverse()) {
    const [first, second] = parents.map((parent) => own.has(repository.commit(parent)));
    const firstParent = !first && second ? "base" : "head";
    const [base, head] = firstParent === "base" ? parents : parents.toReversed();
    // Whatever a person's git did about directories shows in head; what matters here is what it may have left behind.
    const request = {
      ...options,
      base,
      head,
      firstParent,
      directoryRenames: "false",
      allowUnrelatedHistories: true,
    } as const;
    const [audit] = await replayOrNote(`The merge commit ${shortId(id)}`, boundsReached, async () => [
      await auditMerge(workspace, request),
    ]);
    if (!audit) continue;
    const [data] = await repository.store.read("commit", [id]);
    replays.push({ audit, commit: id, recorded: recordedHints(commitMessage(data)) });
  }
  return replays;
}
