import { PreviewError } from "../errors.js";
import type { ObjectId, ObjectStore } from "./store.js";

export interface Commit {
  readonly id: ObjectId;
  readonly tree: ObjectId;
  readonly parents: readonly ObjectId[];
  /** The committer's clock, in seconds; 0 where it is unreadable, as in git. */
  readonly time: number;
  /** The subject without a pull request's number, and the subjects that a squashed commit lists after "* ". */
  readonly titles: readonly string[];
}

const LINKS = /^tree ([0-9a-f]+)\n((?:parent [0-9a-f]+\n)*)/;
const COMMITTER_TIME = /\ncommitter [^\n]*> *(\d+)/;
const TITLED_BYTES = 1024;

function headerEnd(data: Buffer): number {
  const blankLine = data.indexOf("\n\n");
  return blankLine < 0 ? data.length : blankLine + 1;
}

function titlesOf(data: Buffer): string[] {
  const start = headerEnd(data) + 1;
  const [subject, ...body] = data.toString("latin1", start, start + TITLED_BYTES).split("\n");
  const listed = body.filter((line) => line.startsWith("* ")).map((line) => line.slice(2));
  return [subject.replace(/ \([#!]\d+\)$/, ""), ...listed];
}

export function parseCommit(id: ObjectId, data: Buffer): Commit {
  const header = data.toString("latin1", 0, headerEnd(data));
  const [, tree = "", parentLines = ""] = LINKS.exec(header) ?? [];
  const parents = parentLines
    .split("\n")
    .slice(0, -1)
    .map((line) => line.slice("parent ".length));
  if ([tree, ...parents].some((link) => link.length !== id.length)) {
    throw new PreviewError("corrupt-object", `the commit ${id} is corrupt: its tree or a parent is not an object id`);
  }
  return { id, tree, parents, time: Number(COMMITTER_TIME.exec(header)?.[1] ?? 0), titles: titlesOf(data) };
}

export function commitMessage(data: Buffer): string {
  return data.toString("utf8", headerEnd(data) + 1);
}

export const shortId = (id: ObjectId): string => id.slice(0, 7);

export async function treesOf(store: ObjectStore, commits: readonly ObjectId[]): Promise<ObjectId[]> {
  return (await store.read("commit", commits)).map((data, index) => parseCommit(commits[index], data).tree);
}
