import { Audit } from "../audit/audit.js";
import { type Draft, pathsOf } from "../audit/draft.js";
import { tryOut } from "../audit/try-out.js";
import { type Changes, diffTrees, readChanges } from "../merge/changes.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import { SAME_NAME_SCORE } from "../merge/pairing.js";
import type { FileEntry } from "../merge/path-node.js";
import { ANCESTOR, OURS, THEIRS, type Triple } from "../merge/sides.js";
import { visitContested } from "../merge/tree-walk.js";
import type { Commit } from "../objects/commit.js";
import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { parentTree } from "./commit-diff.js";
import type { Series, Stretch } from "./series.js";

const everyVersion = ({ added, deleted, before, after }: Changes): FileEntry[] =>
  [added, deleted, before, after].flatMap(({ all }) => all);

/** Whether all that the two sides have in common is that base moved some files and the pick edited them. */
function meetsOnlyInRenames({ walk, pairings, options }: CommitMerge): boolean {
  let only = options.directoryRenames === "false" || pairings[OURS].candidates.needed.size === 0;
  visitContested(walk.root, (node) => {
    only &&= !node.hasFile || (pairings[OURS].bySource.has(node) && node.file(THEIRS) !== undefined);
    return only;
  });
  return only;
}

/**
 * Base's renames, worked out and audited once for a whole stretch of commits.
 * Git guesses anew at each step, so a step uses one only where it can be shown that git would find it again.
 */
export class Survey {
  static async of(series: Series, stretch: Stretch, onto: ObjectId): Promise<Survey> {
    const audit = await series.audit(stretch, onto);
    const { merge, drafts } = audit;
    const doubted = new Set([...drafts.flatMap((draft) => pathsOf(draft, merge)), ...merge.result.stages.keys()]);
    const { added, after } = await readChanges(merge.walk, THEIRS);
    const sound = [...added.all, ...after.all].flatMap(({ node, path }): [Path, Path][] => {
      const place = merge.pairings[OURS].bySource.get(node)?.destination.path ?? path;
      return doubted.has(path) || doubted.has(place) ? [] : [[path, place]];
    });
    const stale = new Set(drafts.flatMap(({ references, source }) => (references ? source : [])));
    const strays = drafts.filter(
      ({ kind, source, picked }) =>
        kind === "directory-rename" && picked === source && added.at(source) && !stale.has(source),
    );
    const { changes } = await audit.lineages.of(OURS);
    return new Survey(
      series,
      merge.trees,
      changes,
      new Map(sound),
      new Map(strays.map((draft) => [draft.source, draft])),
    );
  }

  constructor(
    readonly series: Series,
    readonly trees: Triple<ObjectId>,
    readonly changes: Changes,
    /** Where git puts each file that the stretch adds or edits, if the audit found nothing to report about it. */
    readonly sound: ReadonlyMap<Path, Path>,
    /** The findings on new files that git leaves in a directory that base moved. */
    readonly strays: ReadonlyMap<Path, Draft>,
  ) {}

  /** The step, if it only adds and edits such files. */
  async step(pick: Commit, onto: ObjectId): Promise<Audit | undefined> {
    const { series, sound, strays } = this;
    const { added, deleted, after } = await diffTrees(series.workspace, parentTree(series.workspace, pick), pick.tree);
    const others = [...added.all.filter(({ path }) => !strays.has(path)), ...after.all];
    if (!deleted.isEmpty || !others.every(({ path }) => sound.has(path))) return undefined;
    const edited = after.all.map(({ path }): [Path, Path] => [path, sound.get(path) as Path]);
    const merge = await series.merge({ first: pick, last: pick }, onto, {
      pairs: { [OURS]: new Map(edited), [THEIRS]: new Map() },
      directories: { relocations: [], impasses: [] },
    });
    if (!merge.result.clean || !meetsOnlyInRenames(merge) || !(await this.#isUnrivalled(merge))) return undefined;
    const audit = new Audit(merge);
    audit.drafts = await tryOut(
      audit,
      added.all.flatMap(({ path }) => strays.get(path) ?? []),
    );
    return audit;
  }

  /** Whether git's first pass, or its second, has no other file to choose at either end of each pair. */
  async #isUnrivalled({ workspace, trees, pairings }: CommitMerge): Promise<boolean> {
    const { added, deleted } = this.changes;
    const sinceSurvey = [
      ...everyVersion(await diffTrees(workspace, this.trees[ANCESTOR], trees[ANCESTOR])),
      ...everyVersion(await diffTrees(workspace, this.trees[OURS], trees[OURS])),
    ];
    return pairings[OURS].contested.every(({ source, destination, score }) => {
      const ids = [source.id, destination.id];
      const identical = source.id === destination.id;
      const found = identical || (source.name === destination.name && score >= SAME_NAME_SCORE);
      const claimants = [
        ...[added, deleted].flatMap((files) => [
          ...ids.flatMap((id) => files.withId(id)),
          ...(identical ? [] : files.named(source.name)),
        ]),
        ...sinceSurvey.filter(({ id, name }) => ids.includes(id) || (!identical && name === source.name)),
      ];
      return (
        found &&
        !ids.includes(workspace.emptyBlob) &&
        claimants.every(({ path }) => path === source.path || path === destination.path)
      );
    });
  }
}
