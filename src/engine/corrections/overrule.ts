import { ensure } from "../collections.js";
import type { Revision } from "../merge/layout.js";
import type { TreeMerge } from "../merge/merge-trees.js";
import { pairExact } from "../merge/pair-exact.js";
import { rankSimilar } from "../merge/pair-similar.js";
import type { FileEntry } from "../merge/path-node.js";
import { type MergePlan, type Relocation, type Rename, relocatedBy, renamesThatMatter } from "../merge/plan.js";
import { type MergeResult, resolveMerge } from "../merge/resolve.js";
import { ANCESTOR, OURS, opposite, PARENTS, type Parent, type PerParent, perParent, THEIRS } from "../merge/sides.js";
import { type Spans, scorerOf } from "../merge/spans.js";
import type { TreeWalk } from "../merge/tree-walk.js";
import { lookUpFiles } from "../objects/look-up.js";
import type { Path } from "../objects/path.js";
import { isRegular, sameVersion } from "../objects/tree.js";
import { rewritesFor } from "./carrying/deliveries.js";
import { withDisputes } from "./carrying/rewrite.js";
import type { Copy, Decisions } from "./decisions.js";
import { impliedRevisions } from "./implied.js";

/** A source whose destination a hint gave away gets one that the hints set free, if one is like it. */
async function pairLeftovers(
  { workspace, table }: TreeWalk,
  parent: Parent,
  sources: readonly FileEntry[],
  freed: readonly FileEntry[],
): Promise<Rename[]> {
  const renames: Rename[] = [];
  const used = new Set<FileEntry>();
  const take = (source: FileEntry, destination: FileEntry): void => {
    if (used.has(source) || used.has(destination)) return;
    used.add(source).add(destination);
    renames.push({ source, destination });
  };
  const [sourceRows, freedRows] = [sources, freed].map((files) => files.map(({ node }) => node.row));
  pairExact({ table, parent }, sourceRows, freedRows, (from, to) =>
    take(table.file(from, ANCESTOR), table.file(to, parent)),
  );
  const [from, to] = [sources, freed].map((files) => files.filter((file) => !used.has(file) && isRegular(file)));
  if (from.length === 0 || to.length === 0) return renames;
  const scorer = scorerOf(workspace);
  const spans = await scorer.read(
    workspace.blobs,
    [...from, ...to].map(({ id }) => id),
  );
  for (const { source, destination } of rankSimilar(from, to, ({ id }) => spans.get(id) as Spans, scorer))
    take(source, destination);
  return renames;
}

/** Git's pairs, changed only where the hints speak, so that a hint cannot reshuffle the ties that it does not name. */
async function overruleRenames(
  { walk, pairings }: TreeMerge,
  decisions: Decisions,
  parent: Parent,
  relocations: readonly Relocation[],
): Promise<Rename[]> {
  const pairing = pairings[parent];
  const forced: Rename[] = [];
  const decided = new Set<FileEntry>();
  for (const { path, to } of decisions.of("source", parent)) {
    const source = walk.find(path)?.file(ANCESTOR) as FileEntry;
    const destination = to === null || to === path ? undefined : walk.find(to)?.file(parent);
    decided.add(source);
    if (destination) forced.push({ source, destination });
  }
  const claimed = new Set(forced.map(({ destination }) => destination));
  const undecided = renamesThatMatter(walk, pairing, relocations).filter(({ source }) => !decided.has(source));
  const kept = undecided.filter(({ destination }) => !claimed.has(destination));
  const displaced = undecided.filter(
    ({ source, destination }) => claimed.has(destination) && source.node.changedBy(opposite(parent)),
  );
  const freed = [...decided]
    .flatMap(({ node }) => pairing.bySource.get(node)?.destination ?? [])
    .filter((file) => !claimed.has(file));
  const other = opposite(parent);
  const relocated = new Set(relocations.flatMap(({ from, to }) => [from, to]));
  // A hint on a file that the other side left alone only keeps others out of that place.
  const matters = ({ source, destination }: Rename): boolean =>
    [source, destination].some(({ node, path }) => node.changedBy(other) || relocated.has(path)) ||
    source.node.file(parent) !== undefined ||
    destination.node.file(ANCESTOR) !== undefined;
  return [
    ...kept,
    ...forced.filter(matters),
    ...(await pairLeftovers(
      walk,
      parent,
      displaced.map(({ source }) => source),
      freed,
    )),
  ];
}

/** A rename onto a revised path is no longer needed, and neither is the other side's rename of that file. */
function withoutRevised(
  renames: PerParent<Rename[]>,
  revisions: readonly Revision[],
  relocations: readonly Relocation[],
): PerParent<Rename[]> {
  if (revisions.length === 0) return renames;
  const revised = new Set(revisions.map(({ path }) => path));
  for (const { from, to } of relocations) if (revised.has(to)) revised.add(from);
  const spent = new Set(
    PARENTS.flatMap((parent) => renames[parent]).flatMap(({ source, destination }) =>
      revised.has(destination.path) ? source : [],
    ),
  );
  return perParent((parent) => renames[parent].filter(({ source }) => !spent.has(source)));
}

/** Equal for two plans that differ only in order. */
function signatureOf(
  { renames, relocations, impasses }: MergePlan,
  revisions: readonly Revision[],
  decisions: Decisions,
): string {
  const steps = [
    ...decisions.all.flatMap(({ following }) => (following ? `f${following.mover}${following.source}` : [])),
    ...decisions.copies.map(({ parent, path, to }) => `c${parent}${path}\0${to}`),
    ...revisions.map(({ path, tree, version }) => `v${tree}${path}\0${version?.id}`),
    ...PARENTS.flatMap((parent) =>
      renames[parent].map(({ source, destination }) => `r${parent}${source.path}\0${destination.path}`),
    ),
    ...relocations.map(({ parent, from, to, unconfirmed }) => `${unconfirmed}${parent}${from}\0${to}`),
    ...impasses.map(({ parent, conflict }) => `i${parent}${conflict.paths.join("\0")}`),
  ];
  return steps.sort().join("\0\0");
}

/** The merge as it would be if git had been told. */
export async function mergeAsDecided(merge: TreeMerge, decisions: Decisions): Promise<MergeResult> {
  const { plan } = merge;
  const placements = PARENTS.flatMap((parent) => decisions.of("addition", parent));
  const isPlaced = (parent: Parent, path: Path): boolean =>
    decisions.on({ role: "addition", parent, path }) !== undefined;
  const targets = new Set(placements.map(({ parent, to }) => `${parent}${to}`));
  const relocations: Relocation[] = [
    ...plan.relocations.filter(({ parent, from, to }) => !isPlaced(parent, from) && !targets.has(`${parent}${to}`)),
    ...placements.flatMap(({ parent, path, to }) =>
      to === null || to === path ? [] : [{ parent, from: path, to, unconfirmed: false }],
    ),
  ];
  await merge.walk.open(relocations.map(({ to }) => to));
  const renames = {
    [OURS]: await overruleRenames(merge, decisions, OURS, relocations),
    [THEIRS]: await overruleRenames(merge, decisions, THEIRS, relocations),
  };
  const impasses = plan.impasses.filter(({ parent, added }) => !added.every((path) => isPlaced(parent, path)));
  const revisions = await impliedRevisions(merge, decisions);
  const corrected = { renames: withoutRevised(renames, revisions, relocations), relocations, impasses };
  return ensure(merge.alternatives, signatureOf(corrected, revisions, decisions), async () => {
    const relocated = perParent((parent) => relocatedBy(parent, relocations));
    const rewrites = (await rewritesFor(merge, decisions, corrected.renames)).map((file) => ({
      ...file,
      path: relocated[file.tree].get(file.path) ?? file.path,
    }));
    const result = await resolveMerge(merge.walk, corrected, merge.merger, [...rewrites, ...revisions]);
    return withDisputes(merge, corrected, rewrites, result);
  });
}

/** The copies that leave their file otherwise than git does. */
export async function copiesThatMatter(merge: TreeMerge, decisions: Decisions): Promise<Copy[]> {
  const { copies } = decisions;
  if (copies.length === 0) return [];
  const { tree, stages } = await mergeAsDecided(merge, decisions);
  const paths = copies.map(({ to }) => to);
  const before = await lookUpFiles(merge.walk.workspace, merge.result.tree, paths);
  const after = await lookUpFiles(merge.walk.workspace, tree, paths);
  return copies.filter(
    ({ to }, at) => !sameVersion(before[at], after[at]) || stages.has(to) !== merge.result.stages.has(to),
  );
}
