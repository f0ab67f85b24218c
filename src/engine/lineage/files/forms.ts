import { groupBy } from "../../collections.js";
import type { FileEntry } from "../../merge/path-node.js";
import { extensionOf } from "../../objects/path.js";
import { isRegular } from "../../objects/tree.js";
import { stemOf } from "../../syntax/path-words.js";
import { readStamps } from "../../words/stamp.js";
import { seen } from "../evidence.js";
import type { Lineage } from "../lineage.js";
import type { FileMove } from "./move.js";

/** Beyond this many new files of its type, a form's id is not looked for among them. */
const MAX_SEARCHED = 2000;

/** Git's pairs that are two copies of one template, each with an id of its own. */
export async function doubtForms(mover: Lineage, sources: readonly FileEntry[]): Promise<Map<FileEntry, FileMove>> {
  const { workspace, changes, neighbours } = mover;
  const pairs = sources.flatMap((source) => {
    const pick = mover.pickOf(source);
    const isSuspect =
      pick && pick.id !== source.id && pick.name !== source.name && pick.path !== mover.otherPickOf(source);
    return isSuspect && extensionOf(pick.name) === extensionOf(source.name) ? { source, pick } : [];
  });
  const stamps = await readStamps(
    workspace,
    pairs.flatMap(({ source, pick }) => [source.id, pick.id]),
  );
  const strangers = pairs.filter(({ source, pick }) => {
    const [old, current] = [stamps.get(source.id), stamps.get(pick.id)];
    return old && current && old !== current;
  });
  const doubts = new Map<FileEntry, FileMove>();
  if (strangers.length === 0) return doubts;

  const types = new Set(strangers.map(({ source }) => extensionOf(source.name)));
  const pool = changes.added.all.filter((file) => isRegular(file) && types.has(extensionOf(file.name)));
  if (pool.length > MAX_SEARCHED) return doubts;
  const poolStamps = await readStamps(
    workspace,
    pool.map(({ id }) => id),
  );
  const byStamp = groupBy(pool, ({ id }) => poolStamps.get(id));
  for (const { source, pick } of strangers) {
    const [successor, second] = byStamp.get(stamps.get(source.id)) ?? [];
    // A sidecar goes with the file that it describes, even if its id was made anew.
    const asset = changes.deleted.at(stemOf(source.path));
    if (second || (asset && neighbours.exactSuccessor(asset)?.path === stemOf(pick.path))) continue;
    const evidence = [
      ...(successor ? [seen("id", "it has the same id")] : []),
      seen("content", `${pick.path} is the same template with another id`),
      ...(asset && !successor ? [seen("neighbours", `${asset.path}, which it describes, is gone`)] : []),
    ];
    doubts.set(source, { source, destination: successor, evidence });
  }
  return doubts;
}
