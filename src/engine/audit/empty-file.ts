import { seen } from "../lineage/evidence.js";
import type { Lineage } from "../lineage/lineage.js";
import type { FileEntry } from "../merge/path-node.js";
import { OURS, THEIRS } from "../merge/sides.js";
import { isPlaceholder } from "../syntax/path-names.js";
import type { Audit } from "./audit.js";
import { aboutSource, type Draft, deletedChoice, moveChoice } from "./draft.js";

/** The one new empty file beside an old one, or else of its name, or else anywhere, if no other could claim it. */
function successorOf({ changes: { added, deleted } }: Lineage, source: FileEntry): FileEntry | undefined {
  const tests = [
    ({ node }: FileEntry) => node.parent === source.node.parent,
    ({ name }: FileEntry) => name === source.name,
    ({ name }: FileEntry) => !isPlaceholder(name),
  ];
  for (const isNear of tests) {
    const [arrived, left] = [added, deleted].map((files) => files.withId(source.id).filter(isNear));
    if (arrived.length > 0) return arrived.length === 1 && left.length === 1 ? arrived[0] : undefined;
  }
  return undefined;
}

/** Empty files that each side seems to have given another name. Git pairs no empty files, so it keeps both. */
export async function findEmptyRenames(audit: Audit): Promise<Draft[]> {
  const { pairings, workspace, head } = audit.merge;
  const sources = [...pairings[OURS].candidates.relevant.keys()].filter(
    ({ id, name, node }) => id === workspace.emptyBlob && !node.file(THEIRS) && !isPlaceholder(name),
  );
  if (sources.length === 0) return [];
  const movers = [await audit.lineages.of(OURS), await audit.lineages.of(THEIRS)];
  return sources.flatMap((source): Draft[] => {
    const [ours, theirs] = movers.map((mover) => successorOf(mover, source));
    if (!ours || !theirs || ours.path === theirs.path) return [];
    const choices = [ours, theirs].map(({ path }, index) =>
      moveChoice(source.path, path, [seen("remark", `it is new and empty in ${movers[index].name}`)]),
    );
    return [
      {
        kind: "missed-rename",
        ...aboutSource(head, source.path, null),
        suggestion: undefined,
        alternatives: [...choices, deletedChoice(source.path, [])],
        standing: "noted",
        message:
          `The empty file ${source.path} may have become ${ours.path} in ${movers[0].name}, and ${theirs.path} in ${movers[1].name}. ` +
          "Git follows no empty file, so it keeps both.",
      },
    ];
  });
}
