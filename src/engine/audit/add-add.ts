import type { Subject } from "../corrections/decisions.js";
import { seen } from "../lineage/evidence.js";
import { ANCESTOR, OURS, opposite, THEIRS } from "../merge/sides.js";
import { nameOf, type Path } from "../objects/path.js";
import { isRegular, type Version } from "../objects/tree.js";
import { isTest, specificity } from "../syntax/path-names.js";
import { plainLikeness, UNRELATED, type Words, wordsOf } from "../words/words.js";
import type { Audit } from "./audit.js";
import { type Draft, moveChoice } from "./draft.js";

const RELATED = 0.5;
/** Two authors who chose one specific name need share only this much. */
const RELATED_IF_NAMED = 0.15;

function judgeClash(path: Path, [ours, theirs]: readonly Words[]): { related: boolean; verdict: string } {
  if (ours.words.length + theirs.words.length === 0)
    return { related: false, verdict: "There are no words to compare them by." };
  const likeness = plainLikeness(ours, theirs);
  const share = `They share ${Math.floor(100 * likeness)}% of their words`;
  // A test is named after what it tests.
  const named = specificity(nameOf(path)) * (isTest(nameOf(path)) ? 2 : 1);
  const oneFile = "so they seem to be versions of one file, to be combined by hand.";
  if (likeness >= RELATED) return { related: true, verdict: `${share}, ${oneFile}` };
  if (named >= 2 && likeness >= RELATED_IF_NAMED)
    return { related: true, verdict: `${share} and a specific name, ${oneFile}` };
  if (named === 0 && likeness < UNRELATED)
    return { related: false, verdict: `${share}, so they seem to be different files that both need a name.` };
  return {
    related: false,
    verdict: `${share}, which leaves it unclear whether they are versions of one file or different files.`,
  };
}

/** A name for head's version that keeps the extension. */
const besides = (path: Path): Path => path.replace(/(?<=[^/])(\.[^./]*)?$/, "-head$1");

/** Paths that both sides added with different content, apart from those that another finding explains. */
export async function findAddAdds({ merge }: Audit, explained: ReadonlySet<Path>): Promise<Draft[]> {
  const { walk, result, workspace, head, names } = merge;
  const clashes = result.conflicts.flatMap(({ kind, paths: [path] }) => {
    const node = (kind === "add-add" || kind === "binary") && !explained.has(path) ? walk.find(path) : undefined;
    const files = [node?.file(OURS), node?.file(THEIRS)];
    const isClash =
      !result.stages.get(path)?.[ANCESTOR] &&
      files.every((file) => file && isRegular(file)) &&
      files[0]?.id !== files[1]?.id;
    return isClash ? [{ path, files: files as Version[] }] : [];
  });
  const drafts: Draft[] = [];
  await workspace.evidence.forItems(
    clashes,
    ({ files }) => files.map(({ id }) => id),
    ({ path }, contents) => {
      const { related, verdict } = judgeClash(
        path,
        contents.map((data) => wordsOf(data)),
      );
      drafts.push({
        kind: "add-add",
        mover: head,
        source: path,
        picked: path,
        subjects: [{ role: "addition", parent: head, path, picked: path } satisfies Subject],
        suggestion: undefined,
        alternatives: [
          moveChoice(path, besides(path), [
            seen("remark", `this keeps both, with ${names[head]}'s under a name of your choice`),
          ]),
          {
            path: `${path}~head`,
            evidence: [seen("remark", `this keeps both, with ${names[opposite(head)]}'s as ${path}~base`)],
            hint: { kind: "split", path },
          },
        ],
        standing: related ? "noted" : undefined,
        message: `Both sides added ${path}, with different content. ${verdict}`,
        related,
      });
    },
  );
  return drafts;
}
