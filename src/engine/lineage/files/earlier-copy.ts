import { isDefined } from "../../collections.js";
import type { FileEntry } from "../../merge/path-node.js";
import { ANCESTOR } from "../../merge/sides.js";
import { shortId } from "../../objects/commit.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import type { WordIndex } from "../../words/word-index.js";
import { overlap, plainLikeness, wordsOf } from "../../words/words.js";
import { frozenCopy, rulesOutMove } from "../copies.js";
import { seen } from "../evidence.js";
import type { Lineage } from "../lineage.js";
import type { FileMove } from "./move.js";

const MAX_CANDIDATES = 3;
/** How much of the original a copy must still hold. With less, it was only used as a template. */
const KEPT_LINES = 0.4;
const KEPT_WORDS = 0.6;
/** How alike the two must have been at first. */
const COPIED = 0.85;

/** For a file that the commit `deletion` simply removed: the one new file that began, by then, as a copy of it. */
export async function findEarlierCopy(
  { history, workspace }: Lineage,
  source: FileEntry,
  deletion: ObjectId,
  index: WordIndex,
  pool: readonly FileEntry[],
): Promise<FileMove | undefined> {
  const old = index.texts.get(source.id);
  if (!old || old.lines.length < 2) return undefined;
  const near = new Set(index.shortlist(source.id, () => true));
  const holdsMuchOfIt = ({ id, node }: FileEntry): boolean => {
    const text =
      near.has(id) && !node.file(ANCESTOR) && index.likeness(source.id, id) > 0 ? index.texts.get(id) : undefined;
    return (
      text !== undefined &&
      overlap(old.lines, text.lines) >= KEPT_LINES * old.lines.length &&
      overlap(old.words, text.words) >= KEPT_WORDS * old.words.length
    );
  };
  const candidates = [...new Set(pool)].filter(holdsMuchOfIt);
  const copies: FileMove[] = [];
  for (const file of candidates.length <= MAX_CANDIDATES ? candidates : []) {
    const first = await history.firstVersion(file, deletion);
    if (!first || !isRegular(first.version)) continue;
    const [before, copy] = await workspace.evidence.read([source.id, first.version.id]);
    if (plainLikeness(old, wordsOf(copy)) < COPIED) continue;
    const frozen = frozenCopy({ from: source.path, to: file.path, before, copy });
    if (rulesOutMove(frozen)) continue;
    const told = `copied in ${shortId(first.commit)}, and the original deleted in ${shortId(deletion)}`;
    const evidence = [seen("commit", told), frozen].filter(isDefined);
    copies.push({ source, destination: file, evidence, movedIn: first.commit });
  }
  return copies.length === 1 ? copies[0] : undefined;
}
