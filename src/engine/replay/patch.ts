import { createHash } from "node:crypto";
import type { ObjectId } from "../objects/store.js";
import { MODE, type Version } from "../objects/tree.js";
import type { Workspace } from "../objects/workspace.js";
import { LineTable } from "../text/line-table.js";
import { isBinary, type MarkedLines } from "../text/lines.js";
import { markByMyers } from "../text/myers.js";
import { slideChanges } from "../text/slide.js";
import type { Change } from "./commit-diff.js";

const CONTEXT = 3;

/** The changed lines and those around them, without line numbers or white space. */
function patchText(contents: readonly Buffer[]): string {
  const table = new LineTable();
  const [a, b] = contents.map((data): MarkedLines => {
    const lines = table.number(data);
    return { lines, changed: new Uint8Array(lines.length) };
  });
  markByMyers(a, b);
  slideChanges(a, b, false);
  slideChanges(b, a, false);
  const rows: { sign: string; line: number }[] = [];
  for (let old = 0, current = 0; old < a.lines.length || current < b.lines.length; ) {
    if (a.changed[old]) rows.push({ sign: "-", line: a.lines[old++] });
    else if (b.changed[current]) rows.push({ sign: "+", line: b.lines[current++] });
    else {
      rows.push({ sign: "", line: a.lines[old++] });
      current++;
    }
  }
  return rows
    .filter((_, at) => rows.slice(Math.max(0, at - CONTEXT), at + CONTEXT + 1).some(({ sign }) => sign))
    .map(({ sign, line }) => sign + table.line(line).toString("latin1"))
    .join("")
    .replace(/[ \t\r\n]/g, "");
}

/** The blobs that a file's patch is made from. */
export function blobsOf({ emptyBlob }: Workspace, { before, after }: Change): ObjectId[] {
  const isSubmodule = (version: Version | undefined): boolean => version?.mode === MODE.submodule;
  return isSubmodule(before) || isSubmodule(after) ? [] : [before?.id ?? emptyBlob, after?.id ?? emptyBlob];
}

/** A digest of each change. Git takes two commits for the same patch if their paths and these agree. */
export async function digestPatches(workspace: Workspace, changes: readonly Change[]): Promise<Map<Change, string>> {
  const digests = new Map<Change, string>();
  await workspace.blobs.forItems(
    changes,
    (change) => blobsOf(workspace, change),
    (change, contents) => {
      const { before, after } = change;
      const modes = before?.mode === after?.mode ? "" : `${before?.mode} ${after?.mode}`;
      const opaque = contents.length === 0 || contents.some(isBinary);
      const patch = opaque ? `${before?.id} ${after?.id}` : patchText(contents);
      digests.set(change, createHash("sha256").update(`${modes}\n${patch}`).digest("hex"));
    },
  );
  return digests;
}
