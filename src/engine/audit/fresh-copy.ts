import { groupBy } from "../collections.js";
import { seen } from "../lineage/evidence.js";
import type { PathNode } from "../merge/path-node.js";
import { ANCESTOR, opposite, PARENTS, type Parent } from "../merge/sides.js";
import { visitNodes } from "../merge/tree-walk.js";
import { isRegular } from "../objects/tree.js";
import { frozenPlace } from "../syntax/path-names.js";
import type { Audit } from "./audit.js";
import { copyChoice, type Draft, keepChoice } from "./draft.js";
import { aboutEdits } from "./moved-code.js";

/** Directories that only one side changed, which an ordinary merge would not read at all. */
const MAX_DIRECTORIES = 12;
/** A file with more copies than this is a template. */
const MAX_COPIES = 2;

interface Survey {
  added: PathNode[];
  edited: PathNode[];
  unread: PathNode[];
}

/** What one parent alone changed, as far as the walk has read. */
function survey(root: PathNode, parent: Parent): Survey {
  const found: Survey = { added: [], edited: [], unread: [] };
  visitNodes(root, (node) => {
    if (!node.changedBy(parent)) return false;
    if (node.soleChanger === parent && node.file(parent)) (node.file(ANCESTOR) ? found.edited : found.added).push(node);
    if (node.directory(parent) && !node.children) found.unread.push(node);
    return true;
  });
  return found;
}

/** Exact copies that one side made of a file that the other side edits. It reads a few directories at most, and no file. */
export async function findFreshCopies({ merge }: Audit): Promise<Draft[]> {
  const { walk, names, pairings, workspace } = merge;
  if (PARENTS.some((parent) => pairings[parent].candidates.destinations.length > 1000)) return [];
  const drafts: Draft[] = [];
  let room = MAX_DIRECTORIES;
  for (const copier of PARENTS) {
    const editor = opposite(copier);
    let [copies, edits] = [survey(walk.root, copier), survey(walk.root, editor)];
    for (;;) {
      const old = edits.unread.filter((node) => node.directory(ANCESTOR));
      if (copies.added.length + copies.unread.length === 0 || edits.edited.length + old.length === 0) break;
      const next = copies.unread.length > 0 && (copies.added.length === 0 || old.length === 0) ? copies.unread : old;
      if (next.length === 0 || next.length > room) break;
      room -= next.length;
      await walk.read(next, () => false);
      [copies, edits] = [survey(walk.root, copier), survey(walk.root, editor)];
    }
    const fresh = copies.added.filter((node) => !pairings[copier].byDestination.has(node));
    const byId = groupBy(fresh, (node) => node.file(copier)?.id);
    for (const node of edits.edited) {
      const [before, after] = [node.file(ANCESTOR), node.file(editor)];
      if (!before || !isRegular(before) || before.id === after?.id || before.id === workspace.emptyBlob) continue;
      const all = byId.get(before.id) ?? [];
      const places = all.map(({ path }) => path).filter((path) => !frozenPlace(node.path, path));
      if (places.length === 0 || all.length > MAX_COPIES) continue;
      drafts.push({
        kind: "moved-code",
        ...aboutEdits(merge, copier, node.path),
        suggestion: undefined,
        alternatives: [
          ...places.map((path) =>
            copyChoice(node.path, path, [seen("remark", "it is identical to the file before the edit")]),
          ),
          keepChoice(node.path, []),
        ],
        standing: "noted",
        message: `In ${names[copier]}, ${places.join(" and ")} ${places.length > 1 ? "are new copies" : "is a new copy"} of ${node.path}. Git puts ${names[editor]}'s edit in ${node.path} alone.`,
      });
    }
  }
  return drafts;
}
