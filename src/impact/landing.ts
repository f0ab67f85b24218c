import { PreviewError } from "../engine/errors.js";
import { parseCommit } from "../engine/objects/commit.js";
import { algorithmOf, hashObject } from "../engine/objects/hash.js";
import type { GitObject, ObjectId, ObjectStore } from "../engine/objects/store.js";
import { FINDING_KINDS, type Report } from "../engine/report.js";
import { withObjects } from "../git/extend-store.js";
import type { Engine } from "../runner/engine.js";
import type { MergeOptions } from "./impact.js";

/** A base as it will be once a head has been merged into it. */
export interface Landed {
  base: ObjectId;
  head: ObjectId;
  /** The base's new tip. */
  commit: ObjectId;
  /** The repository, with what that commit needs. Nothing is written to it. */
  store: ObjectStore;
}

const PATHS_NAMED = 3;

async function mergeCommit(store: ObjectStore, { base, head, merge }: Report): Promise<GitObject> {
  const parents = await store.read("commit", [base, head]);
  // Walks through history take the newest commit first.
  const time = Math.max(parseCommit(base, parents[0]).time, parseCommit(head, parents[1]).time) + 1;
  const person = `merge-preview <> ${time} +0000`;
  const data = Buffer.from(
    `tree ${merge.tree}\nparent ${base}\nparent ${head}\nauthor ${person}\ncommitter ${person}\n\nLanding\n`,
  );
  return { id: hashObject(algorithmOf(base), "commit", data), type: "commit", data };
}

function conflictError({ merge }: Report): PreviewError {
  const paths = [...new Set(merge.conflicts.flatMap((conflict) => conflict.paths))];
  const more = paths.length > PATHS_NAMED ? ` and ${paths.length - PATHS_NAMED} more` : "";
  const where = `${paths.slice(0, PATHS_NAMED).join(", ")}${more}`;
  return new PreviewError("conflict", `head cannot land: it conflicts with base in ${where}. Merge base into it first`);
}

/** Lands head on base as git would, in memory. Rejects with a `PreviewError` "conflict" if git would stop. */
export async function land(
  engine: Engine,
  repository: ObjectStore,
  options: MergeOptions & Pick<Landed, "base" | "head">,
): Promise<Landed> {
  const { base, head, directoryRenames, rules, limits } = options;
  // One store throughout, so that what is read for this merge serves the later ones.
  const made = new Map<ObjectId, GitObject>();
  const store = withObjects(repository, made);
  // Only git's result is wanted.
  const request = { base, head, directoryRenames, rules, limits, disable: FINDING_KINDS };
  const { report, objects } = await engine.preview(store, request);
  if (!report.merge.clean) throw conflictError(report);
  if (report.ancestors.includes(base)) return { base, head, commit: head, store };
  const commit = await mergeCommit(store, report);
  for (const object of [commit, ...objects]) made.set(object.id, object);
  return { base, head, commit: commit.id, store };
}
