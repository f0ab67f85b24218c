import { groupBy } from "../../engine/collections.js";
import { CURRENT_RULES } from "../../engine/git-rules.js";
import { byteString, type Path } from "../../engine/objects/path.js";
import type { ContentMerge, GitObject, MergedContent, ObjectId } from "../../engine/objects/store.js";
import { isRegular } from "../../engine/objects/tree.js";
import type { Conflict } from "../../engine/report.js";
import { isBinary } from "../../engine/text/lines.js";
import { mergeText } from "../../engine/text/merge-text.js";
import { type FileRules, rulesFor } from "./drivers.js";
import { byPath, type Entry, editTree, filesIn, pathsOf, type Result } from "./entries.js";
import { relabel } from "./labels.js";
import { makeObject } from "./made-objects.js";
import { type FileVersions, type MergePlace, mergeFiles } from "./merge-files.js";
import { ancestorLabel } from "./step.js";

const keyOf = ({ blobs: [, ours, theirs] }: FileVersions): string => `${ours} ${theirs}`;

/** The stages of the regular files whose only conflict is in their content. */
function contentConflicts({ stages }: Result, conflicts: readonly Conflict[]): FileVersions[] {
  const elsewhere = new Set(conflicts.flatMap(({ kind, paths }) => (kind === "content" ? [] : paths)));
  const listed = new Set(conflicts.map(({ paths }) => paths[0]));
  return [...groupBy(stages, ({ path }) => path)]
    .filter(([path, own]) => listed.has(path) && !elsewhere.has(path) && own.length === 3 && own.every(isRegular))
    .map(([path, own]) => ({ path, blobs: [1, 2, 3].map((side) => own.find(({ stage }) => stage === side)?.id) }));
}

/** While the engine works out a correction, git combines each file to which a driver, a setting or an option applies. */
export class ContentMerger {
  #ancestorLabel: Promise<string> | undefined;
  readonly #markedByGit = new Set<string>();
  /** The engine tries several plans, and a driver may be slow. */
  readonly #known = new Map<string, MergedContent | undefined>();

  constructor(readonly place: MergePlace) {}

  async mergeContents(
    merges: readonly ContentMerge[],
    made: readonly GitObject[],
  ): Promise<(MergedContent | undefined)[]> {
    const unknown = merges.filter((merge) => !this.#known.has(JSON.stringify(merge)));
    const rules = await rulesFor(
      this.place.checkout,
      unknown.map(({ path }) => path),
    );
    const jobs = unknown.map((merge, at) => ({ merge, ...rules[at] })).filter((job) => this.#isForGit(job));
    if (jobs.length > 0) await this.place.repository.write(made);
    const merged = await mergeFiles(
      this.place,
      jobs.map(({ merge }) => merge),
    );
    const results = new Map<ContentMerge, MergedContent>();
    for (const [index, data] of (await this.#read(merged.map(({ id }) => id))).entries()) {
      const { merge, driver } = jobs[index];
      if (merged[index].conflicted) this.#markedByGit.add(keyOf(merge));
      if (!merged[index].conflicted) {
        results.set(merge, { data, conflict: undefined });
      } else if (driver === "binary" || isBinary(data)) {
        results.set(merge, { data, conflict: "binary" });
      } else {
        const names = [await this.#nameOfAncestor(), merge.labels.ours, merge.labels.theirs];
        const full = names.map((name, side) => byteString(merge.origins ? `${name}:${merge.origins[side]}` : name));
        results.set(merge, { data: relabel(data, merged[index], full), conflict: "content" });
      }
    }
    for (const merge of unknown) this.#known.set(JSON.stringify(merge), results.get(merge));
    return merges.map((merge) => this.#known.get(JSON.stringify(merge)));
  }

  /**
   * The stages of a carried edit's conflict differ in the disputed lines alone. So git can write its markers afresh,
   * and a driver or an option such as `-X theirs` can settle it.
   */
  async withCarriedConflictsRedone(result: Result, conflicts: readonly Conflict[]): Promise<Result> {
    const { checkout, repository } = this.place;
    const unseen = contentConflicts(result, conflicts).filter((file) => !this.#markedByGit.has(keyOf(file)));
    const rules = await rulesFor(checkout, pathsOf(unseen));
    const files = unseen.filter((_, index) => this.#isForGit(rules[index]));
    if (files.length === 0) return result;
    const entries = byPath(await filesIn(checkout, result.tree, pathsOf(files)));
    const redone: (Entry & GitObject)[] = [];
    const settled = new Set<Path>();
    for (const [index, merged] of (await mergeFiles(this.place, files)).entries()) {
      const { path, blobs } = files[index];
      const entry = entries.get(path) as Entry;
      const [before, after, ...versions] = await this.#read([entry.id, merged.id, ...(blobs as ObjectId[])]);
      const [ours, theirs] = [/^<{7} (.*)/m, /^>{7} (.*)/m].map(
        (marker) => marker.exec(before.toString("latin1"))?.[1],
      );
      if (ours === undefined || theirs === undefined) continue;
      // Where the lines themselves do not clash, the engine had another reason to stop, which a driver cannot know.
      if (mergeText(versions, { ours, theirs, size: 7 }, CURRENT_RULES).clean) continue;
      if (merged.conflicted && !/^<+ /m.test(after.toString("latin1"))) continue;
      if (!merged.conflicted) settled.add(path);
      const data = relabel(after, merged, [byteString(await this.#nameOfAncestor()), ours, theirs]);
      redone.push({ ...entry, ...makeObject(entry.id, "blob", data) });
    }
    await repository.write(redone);
    return {
      tree: await editTree(checkout, result.tree, [], redone),
      clean: conflicts.every(({ paths }) => settled.has(paths[0])),
      stages: result.stages.filter(({ path }) => !settled.has(path)),
    };
  }

  #isForGit({ driver, restyled }: FileRules): boolean {
    const { renormalize, gitOptions = [] } = this.place.options;
    return driver !== undefined || restyled || renormalize || gitOptions.length > 0;
  }

  #nameOfAncestor(): Promise<string> {
    this.#ancestorLabel ??= ancestorLabel(this.place.checkout, this.place.step);
    return this.#ancestorLabel;
  }

  #read(blobs: readonly ObjectId[]): Promise<Buffer[]> {
    return this.place.repository.store.read("blob", blobs);
  }
}
