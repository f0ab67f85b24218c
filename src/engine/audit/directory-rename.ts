import { isDefined } from "../collections.js";
import type { Subject } from "../corrections/decisions.js";
import { isFirm } from "../lineage/certainty.js";
import {
  type DirectoryMove,
  describeMove,
  evidenceForMove,
  mayHaveMoved,
} from "../lineage/directories/directory-move.js";
import { inboxEvidence } from "../lineage/directories/inbox.js";
import { sortingOf } from "../lineage/directories/sorting.js";
import type { Traced } from "../lineage/directories/trace-upwards.js";
import { traceUpwards } from "../lineage/directories/trace-upwards.js";
import { mayBeVacated } from "../lineage/directories/vacated-directory.js";
import type { Evidence } from "../lineage/evidence.js";
import { seen } from "../lineage/evidence.js";
import type { Lineage } from "../lineage/lineage.js";
import { readChanges } from "../merge/changes.js";
import type { PathNode } from "../merge/path-node.js";
import { relocatedBy } from "../merge/plan.js";
import { ANCESTOR, opposite, type Parent } from "../merge/sides.js";
import { visitContested } from "../merge/tree-walk.js";
import { isInside, nameOf, type Path, reroot, showDirectory } from "../objects/path.js";
import { frozenPlace, isForgeSetting, isFurniture, namesPendingWork } from "../syntax/path-names.js";
import type { Audit } from "./audit.js";
import { findCopies, type Split } from "./directory-split.js";
import type { Choice } from "./draft.js";
import { type Draft, keepChoice, MAX_CHOICES, moveChoice } from "./draft.js";

/** A second destination with this share of the first one's files makes it a split. */
const EVEN_SPLIT = 0.8;

/** The files that one parent put into one old directory, directly or in new subdirectories. */
export interface Arrival {
  directory: PathNode;
  direct: boolean;
  additions: Subject[];
}

/**
 * Arrivals in directories that `mover` may have moved. In an ordinary merge there are none, and nothing is read.
 * `reused` are the files that it is known to have moved, and whose paths it has used again.
 */
export async function findArrivals({ merge }: Audit, mover: Parent, reused: readonly Path[]): Promise<Arrival[]> {
  const parent = opposite(mover);
  const relocated = relocatedBy(parent, merge.plan.relocations);
  const subject = ({ path }: { path: Path }): Subject => ({
    role: "addition",
    parent,
    path,
    picked: relocated.get(path) ?? path,
  });
  // On a long-lived branch every entry has changed, so that alone is no sign.
  const lostMost = (directory: PathNode): boolean => {
    const [kept, lost] = [true, false].map(
      (stays) =>
        directory
          .childNames((shape) => shape.isIn(ANCESTOR) && shape.isIn(mover) === stays)
          .filter((name) => !isFurniture(name)).length,
    );
    return lost >= Math.max(kept, 1);
  };
  const isVacated = (directory: PathNode): boolean =>
    mayBeVacated(directory, mover) && (lostMost(directory) || reused.some((path) => isInside(path, directory.path)));
  const directories = [merge.walk.root].filter((root) => !root.soleChanger && isVacated(root));
  visitContested(merge.walk.root, (node) => {
    const shared = node.directory(ANCESTOR) !== undefined && node.directory(parent) !== undefined;
    if (shared && (mayHaveMoved(node, mover) || isVacated(node))) directories.push(node);
    return shared;
  });

  const arrivals: Arrival[] = [];
  for (const directory of directories) {
    const children = directory.childrenWhere((shape) => shape.changedBy(parent));
    const files = children.filter((node) => node.file(parent) && !node.file(ANCESTOR) && !node.file(mover));
    if (files.length > 0) arrivals.push({ directory, direct: true, additions: files.map(subject) });
    const nested: Subject[] = [];
    for (const node of children) {
      if (!node.directory(parent) || node.directory(ANCESTOR) || node.directory(mover)) continue;
      for (const file of (await readChanges(merge.walk, parent, node)).added.all) nested.push(subject(file));
    }
    if (nested.length > 0) arrivals.push({ directory, direct: false, additions: nested });
  }
  return arrivals;
}

function aboutAddition(
  { parent }: Lineage,
  addition: Subject,
): Pick<Draft, "kind" | "mover" | "source" | "picked" | "subjects"> {
  return {
    kind: "directory-rename",
    mover: parent,
    source: addition.path,
    picked: addition.picked,
    subjects: [addition],
  };
}

function followDraft(mover: Lineage, addition: Subject, { move, doubts }: Traced): Draft {
  const { path, picked } = addition;
  const choices = move.destinations
    .slice(0, MAX_CHOICES - 1)
    .map((destination) =>
      moveChoice(path, reroot(path, move.from, destination[0]), [
        ...evidenceForMove(mover.name, move, destination),
        ...doubts,
      ]),
    );
  if (picked !== null && picked !== path && !choices.some((choice) => choice.path === picked))
    choices.push(moveChoice(path, picked, []));
  return {
    ...placedDraft(mover, addition, choices, { from: move.from, to: move.destinations[0][0] }),
    movedIn: move.movedIn,
  };
}

function placedDraft(mover: Lineage, addition: Subject, [suggestion, ...others]: Choice[], move: Draft["move"]): Draft {
  const { path, picked } = addition;
  const firm = isFirm(suggestion.evidence);
  const git = picked === path ? "Git leaves it where it is." : `Git moves it to ${picked}.`;
  return {
    ...aboutAddition(mover, addition),
    suggestion,
    alternatives: [...others, keepChoice(path, [])],
    standing: firm && picked === suggestion.path ? "agreed" : undefined,
    message: `${path} is new in ${mover.otherName}, and ${suggestion.evidence[0].text}, so it ${firm ? "belongs" : "may belong"} at ${suggestion.path}. ${git}`,
    move,
  };
}

/** Where the names of a directory's files decided where each went: the new ones, if their names decide as well. */
function sortedDrafts(mover: Lineage, { directory, additions }: Arrival, move: DirectoryMove): Draft[] | undefined {
  const homeOf = move.from === directory.path ? sortingOf(mover, directory) : undefined;
  const homes = additions.map(({ path }) => homeOf?.(nameOf(path))).filter(isDefined);
  if (homes.length < additions.length) return undefined;
  return homes.map(({ to, evidence }, at) => {
    const { path, picked } = additions[at];
    const suggestion = moveChoice(path, reroot(path, move.from, to), evidence);
    const gits = picked === null || picked === path || picked === suggestion.path ? [] : [moveChoice(path, picked, [])];
    return placedDraft(mover, additions[at], [suggestion, ...gits], { from: move.from, to });
  });
}

/** Git follows a directory that the evidence says has not moved. */
function stayDraft(mover: Lineage, addition: Subject, inbox: Evidence[] | undefined): Draft {
  const { path, picked } = addition;
  const asks = mover.merge.options.directoryRenames === "conflict";
  const reason = inbox ? "its directory is an inbox that has not moved" : "little shows that its directory has moved";
  return {
    ...aboutAddition(mover, addition),
    suggestion: keepChoice(path, inbox ?? []),
    alternatives: [moveChoice(path, picked ?? path, [])],
    standing: inbox && asks ? "noted" : undefined,
    message: `${path} is new in ${mover.otherName}. Git moves it to ${picked}, but ${reason}.`,
  };
}

function splitOf(mover: Lineage, directory: PathNode, move: DirectoryMove): Split | undefined {
  const even = move.destinations.filter(([, count]) => count >= EVEN_SPLIT * move.destinations[0][1]);
  // Where files were sorted into subdirectories, the largest is no likelier than the others.
  const inside = move.destinations.filter(([path]) => isInside(path, move.from));
  const homes = move.from !== "" && inside.length > 1 && inside[0] === move.destinations[0] ? inside : even;
  if (homes.length < 2 || move.from !== directory.path) return undefined;
  return {
    directory,
    successors: homes.map((entry) => ({ path: entry[0], evidence: describeMove(mover.name, move, entry) })),
  };
}

/** Evidence that a directory was only emptied, and that new files still belong in it. */
async function reasonToStay(
  { merge, lineages, line, parent }: Lineage,
  { from, destinations: [[to]], staying }: DirectoryMove,
): Promise<Evidence[] | undefined> {
  if (from === "") return undefined;
  const isRefilled = merge.walk
    .find(from)
    ?.children?.some((node) => node.file(parent) && node.changedBy(parent) && !isFurniture(node.name));
  const frozen = isRefilled || namesPendingWork(from) ? frozenPlace(from, to) : undefined;
  if (frozen) return [seen("path", `its files were put away in ${showDirectory(to)}: ${frozen}`), seen("neighbours")];
  const emptied = line && (await inboxEvidence(lineages.budget, from, line, new Set(staying)));
  return emptied ? [seen("commit", emptied)] : undefined;
}

/** Findings for the files of one arrival, or the split that leaves them without a clear home. */
export async function judgeArrival(mover: Lineage, arrival: Arrival): Promise<Draft[] | Split> {
  const { directory, additions } = arrival;
  const [witness] = directory.directory(mover.parent) ? [] : mover.neighbours.exodus(directory).left;
  const copies = witness && (await findCopies(mover, directory, witness));
  if (copies) return copies;

  const traced = await traceUpwards(mover, directory, arrival.direct);
  const sorted = traced && arrival.direct ? sortedDrafts(mover, arrival, traced.move) : undefined;
  if (sorted) return sorted;
  const inbox = traced && (await reasonToStay(mover, traced.move));
  if (!traced || inbox) {
    return additions.filter(({ path, picked }) => picked !== path).map((addition) => stayDraft(mover, addition, inbox));
  }
  const { move } = traced;
  const [[target]] = move.destinations;
  const staysAtRoot = (path: Path): boolean =>
    move.from === "" && (isForgeSetting(path) || (move.staying.length > 0 && isFurniture(path)));
  const outside = additions.filter(
    ({ path }) => !(isInside(target, move.from) && isInside(path, target)) && !staysAtRoot(path),
  );
  return splitOf(mover, directory, move) ?? outside.map((addition) => followDraft(mover, addition, traced));
}
