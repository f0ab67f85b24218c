import { moveBetween } from "../../lineage/directories/move-between.js";
import { applyRewrites, findRewrites } from "../../lineage/rewrites/rewrites.js";
import type { Holder, Rewrite } from "../../lineage/rewrites/target.js";
import type { Path } from "../../objects/path.js";
import { linesOf } from "../../text/lines.js";
import { withoutSpacing } from "../../words/text.js";
import { withImport, withoutImports } from "./import-sets.js";

/** Whole lines, and the rewrites in them. */
interface Passage {
  start: number;
  before: string;
  rewrites: Rewrite[];
}

/** The mover's refactoring, made on the ancestor's version of a file and on one that has the editor's lines. */
export interface Mended {
  ancestor: string;
  edited: string;
  /** In lines that the editor wrote. */
  own: Rewrite[];
  /** In the ancestor's lines, as the mover made them itself. */
  inherited: Rewrite[];
  /** The same, where the editor's version has those lines. */
  repeated: Rewrite[];
}

function passagesOf(text: string, rewrites: readonly Rewrite[]): Passage[] {
  const passages: Passage[] = [];
  for (const rewrite of rewrites) {
    const start = rewrite.start > 0 ? text.lastIndexOf("\n", rewrite.start - 1) + 1 : 0;
    const end = text.indexOf("\n", Math.max(rewrite.start, rewrite.end - 1)) + 1 || text.length;
    if (passages.at(-1)?.start === start) passages[passages.length - 1].rewrites.push(rewrite);
    else passages.push({ start, before: text.slice(start, end), rewrites: [rewrite] });
  }
  return passages;
}

const afterOf = ({ start, before, rewrites }: Passage): string =>
  applyRewrites(
    before,
    rewrites.map((each) => ({ ...each, start: each.start - start, end: each.end - start })),
  );

/**
 * Rewrites the references in `holder.text`, in the lines that are not the mover's. The ancestor's lines are rewritten
 * only where the mover did just that, so that no new conflict can come of it.
 */
export async function mend(
  holder: Holder,
  ancestor: string,
  moved: string,
  isEditors: (rewrite: Rewrite) => boolean,
): Promise<Mended> {
  const { text, place } = holder;
  const [old, theirs] = [ancestor, moved].map((each) => new Set(linesOf(each)));
  const isIn = (lines: ReadonlySet<string>, passage: string): boolean =>
    linesOf(passage).every((line) => lines.has(line));
  // References of one kind stand in one context, and name one thing or the parts of one move, which may be their file's.
  const kindOf = ({ context, from, cause }: Rewrite): string =>
    `${context} ${context === "import" && cause.from !== holder.path ? from : moveBetween(cause.from, cause.to).from}`;
  const found = (await findRewrites({ ...holder, theirs: moved }, (line) => !theirs.has(line))).filter(isEditors);
  // Of the lines that the mover kept, only those with a like reference show anything.
  const mayShow = (line: string): boolean =>
    !theirs.has(line) ||
    found.some(({ context, from, cause }) => context !== "import" || cause.from === holder.path || line.includes(from));
  const earlier = (await findRewrites({ ...holder, text: ancestor, theirs: moved }, mayShow)).filter(
    ({ needsImport }) => !needsImport,
  );
  const passages = passagesOf(ancestor, earlier);
  const made = passages.filter((passage) => !isIn(theirs, passage.before) && isIn(theirs, afterOf(passage)));
  const madeKinds = new Set(made.flatMap(({ rewrites }) => rewrites.map(kindOf)));
  const leftAlone = new Set(
    passages.filter(({ before }) => isIn(theirs, before)).flatMap(({ rewrites }) => rewrites.map(kindOf)),
  );

  const later = passagesOf(text, found);
  const own = later
    .filter(({ before }) => !isIn(old, before))
    .flatMap(({ rewrites }) => rewrites)
    .filter((rewrite) => madeKinds.has(kindOf(rewrite)) || !leftAlone.has(kindOf(rewrite)));
  const again = later
    .filter(({ before }) => made.some((passage) => passage.before === before))
    .flatMap(({ rewrites }) => rewrites);
  let edited = applyRewrites(
    text,
    [...own, ...again].sort((a, b) => a.start - b.start || a.end - b.end),
  );
  for (const { needsImport } of own) if (needsImport) edited = withImport(place, edited, needsImport);
  const inherited = made.flatMap(({ rewrites }) => rewrites);
  return { ancestor: applyRewrites(ancestor, inherited), edited, own, inherited, repeated: again };
}

/** An import that a rewrite has made a second of, and one that the editor removed and the mover's sorting brought back. */
export function withoutSpareImports(
  path: Path,
  merged: string,
  { own, inherited }: Mended,
  removed: ReadonlySet<string>,
): string {
  const isRewritten = (key: string): boolean =>
    [...own, ...inherited].some(({ to }) => key.includes(withoutSpacing(to)));
  const seen = new Set<string>();
  return withoutImports(
    path,
    merged,
    (key) => isRewritten(key) && (removed.has(key) || seen.size === seen.add(key).size),
  );
}
