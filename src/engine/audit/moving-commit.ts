import { isDefined } from "../collections.js";
import { childOf } from "../history/search.js";
import type { Lineage } from "../lineage/lineage.js";
import { PARENTS } from "../merge/sides.js";
import { type Path, reroot } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { Audit } from "./audit.js";
import type { Draft } from "./draft.js";

/** A new file of the mover's that came with a draft's move. */
function witnessOf({ merge, changes, neighbours }: Lineage, { suggestion, move }: Draft): Path | undefined {
  const directory = move && merge.walk.find(move.from);
  if (!directory) return changes.added.at(suggestion?.path ?? "")?.path;
  const movedTo = ({ path }: { path: Path }): Path | undefined =>
    changes.added.at(reroot(path, move.from, move.to))?.path;
  const witness = neighbours.exodus(directory).left.find(movedTo);
  return witness && movedTo(witness);
}

async function findCommits(mover: Lineage, drafts: readonly Draft[]): Promise<(ObjectId | undefined)[]> {
  const { line, history, workspace } = mover;
  if (line?.length === 2 && !history.line) return drafts.map(() => childOf(workspace.repository, line[0], line[1]));
  const witnesses = drafts.map((draft) => (draft.standing === "agreed" ? undefined : witnessOf(mover, draft)));
  const commits = await history.creationsOf(witnesses.filter(isDefined));
  return witnesses.map((path) => commits.get(path ?? ""));
}

/** Names the commit behind each suggested move whose evidence did not come from history. */
export async function withMovingCommits(audit: Audit, drafts: readonly Draft[]): Promise<Draft[]> {
  const commits = new Map<Draft, ObjectId | undefined>();
  for (const parent of PARENTS) {
    const open = drafts.filter(
      ({ mover, suggestion, source, movedIn }) =>
        mover === parent && !movedIn && suggestion?.path && suggestion.path !== source,
    );
    const found = open.length > 0 ? await findCommits(await audit.lineages.of(parent), open) : [];
    for (const [index, commit] of found.entries()) commits.set(open[index], commit);
  }
  const named: Draft[] = [];
  for (const draft of drafts) {
    const movedIn = commits.get(draft) ?? draft.movedIn;
    named.push(
      movedIn ? { ...draft, movedIn, movedBack: await (await audit.lineages.of(draft.mover)).lacks(movedIn) } : draft,
    );
  }
  return named;
}
