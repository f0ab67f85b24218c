import { z } from "zod";

const JOB_VERSION = 2;
/** Only `impact` has it, so that during an upgrade an older worker can still take every other job. */
const IMPACT_VERSION = 3;

const id = z.number().int().positive();
export const commitId = z.string().regex(/^[0-9a-f]{40}([0-9a-f]{24})?$/);
export const rebaseList = z.array(z.object({ before: commitId, after: commitId }));
export const methodList = z.array(z.enum(["merge", "squash", "rebase"]));
const repository = z.object({ installation: id, id, owner: z.string(), name: z.string() });
/** Names the request that wants a new check run even if the verdict is unchanged. */
const trigger = z.string().optional();

const task = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("preview"),
    repository,
    pull: id,
    trigger,
    background: z.boolean().optional(),
    /** The head that the pull request has left, by a push or by being closed. */
    oldHead: z.string().optional(),
    newHead: z.string().optional(),
    closed: z.boolean().optional(),
    /** From a record that someone has removed. */
    rebases: rebaseList.optional(),
    /** A delivery names them even where the API does not. */
    mergeMethods: methodList.optional(),
  }),
  z.object({ kind: z.literal("answer"), repository, pull: id, comment: id }),
  z.object({
    kind: z.literal("apply-fix"),
    repository,
    pull: id,
    head: commitId,
    run: id,
    externalId: z.string(),
    sender: z.string(),
  }),
  z.object({ kind: z.literal("rerun"), repository, head: commitId, pulls: z.array(id), trigger: z.string() }),
  z.object({
    kind: z.literal("merge-group"),
    repository,
    pull: id.nullable(),
    base: commitId,
    head: commitId,
    trigger,
  }),
  z.object({ kind: z.literal("impact"), repository, pull: id, baseBranch: z.string() }),
  // A null branch stands for every branch.
  z.object({ kind: z.literal("follow-base"), repository, branch: z.string().nullable(), isDefault: z.boolean() }),
  z.object({ kind: z.literal("follow-installation"), installation: id }),
  z.object({ kind: z.literal("forget"), installation: id, repositoryId: id.optional() }),
  z.object({ kind: z.literal("catch-up") }),
]);

/** Version 2 only adds to `preview`. A worker of version 1 must not take it, since it would miss a rebase. */
const job = z.object({
  v: z.literal([1, JOB_VERSION, IMPACT_VERSION]),
  delivery: z.string().nullable(),
  receivedAt: z.number(),
  task,
});

export type RepositoryRef = z.infer<typeof repository>;
/** Identifiers only: a job reads the tips, hints and settings when it runs. */
export type Task = z.infer<typeof task>;
export type TaskOf<Kind extends Task["kind"]> = Extract<Task, { kind: Kind }>;
export type Job = z.infer<typeof job>;

/** Each lane has its own workers, so that bulk work never holds up a person who is waiting. No verdict waits for "idle". */
export const LANES = ["foreground", "background", "idle"] as const;
export type Lane = (typeof LANES)[number];

export function newJob(task: Task, delivery: string | null, receivedAt = Date.now()): Job {
  return { v: task.kind === "impact" ? IMPACT_VERSION : JOB_VERSION, delivery, receivedAt, task };
}

export function parseJob(data: unknown): Job {
  const parsed = job.safeParse(data);
  if (parsed.success) return parsed.data;
  throw new Error(`this is not a job of version 1 to ${IMPACT_VERSION}: ${z.prettifyError(parsed.error)}`);
}

export function laneOf(task: Task): Lane {
  if (task.kind === "impact") return "idle";
  if (task.kind === "preview") return task.background ? "background" : "foreground";
  return ["follow-base", "follow-installation", "catch-up"].includes(task.kind) ? "background" : "foreground";
}

/**
 * Tasks with one key do the same work, so one run after the last of them serves them all.
 * Each push has a key of its own, because any of them may be a rebase.
 */
export function keyOf(task: Task): string {
  return JSON.stringify(task, (name, value) => (["owner", "name"].includes(name) ? undefined : value));
}

export const commitLock = ({ id }: RepositoryRef, commit: string): string => `${id}@${commit}`;

/** Tasks that write to the same check or pull request take turns under this name. */
export function lockOf(task: Task): string | null {
  switch (task.kind) {
    case "preview":
    case "answer":
    case "apply-fix":
      return `${task.repository.id}#${task.pull}`;
    case "merge-group":
    case "rerun":
      return commitLock(task.repository, task.head);
    case "catch-up":
    case "forget":
      return task.kind;
    default:
      return null;
  }
}

export function installationOf(task: Task): number | null {
  return "repository" in task ? task.repository.installation : "installation" in task ? task.installation : null;
}
