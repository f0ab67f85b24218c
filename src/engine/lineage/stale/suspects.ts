import { groupBy } from "../../collections.js";
import type { Changes } from "../../merge/changes.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import type { Workspace } from "../../objects/workspace.js";
import { isCode, isText, kindOf } from "../../syntax/kinds.js";
import { isTest } from "../../syntax/path-names.js";
import { readWords, type Words } from "../../words/words.js";

/** A file that lost fewer lines than this to the new files had nothing taken out of it. */
const MOVED_LINES = 3;

const kindOfFile = ({ name }: FileEntry): string => kindOf(name);

/** The files out of which one side may have moved code and changed it, as far as its trees alone can tell. */
export class Suspects {
  /** They are gone, and no new file is identical. */
  readonly removed: FileEntry[];
  /** Changed code, where there is a new file of its kind. A new test is no part of what it tests. */
  readonly changed: FileEntry[];
  /** The new files that may hold parts of `changed`. */
  readonly #fresh: FileEntry[];

  constructor(readonly changes: Changes) {
    const { added, deleted, before, after } = changes;
    const fresh = added.all.filter((file) => isRegular(file) && deleted.withId(file.id).length === 0);
    const written = new Set([...fresh, ...after.all].map(kindOfFile));
    this.removed = deleted.all.filter(
      (file) =>
        isRegular(file) && added.withId(file.id).length === 0 && written.has(kindOfFile(file)) && isText(file.name),
    );
    const sortOf = (file: FileEntry): string => `${kindOfFile(file)} ${isTest(file.path)}`;
    const bySort = groupBy(
      fresh.filter(({ name }) => isCode(name)),
      sortOf,
    );
    this.changed = (bySort.size > 0 ? before.all : []).filter((file) => isRegular(file) && bySort.has(sortOf(file)));
    this.#fresh = [...new Set(this.changed.map(sortOf))].flatMap((sort) => bySort.get(sort) ?? []);
  }

  get all(): FileEntry[] {
    return [...this.removed, ...this.changed];
  }

  /** What `thatLostLines` reads. */
  blobsOf(files: readonly FileEntry[]): ObjectId[] {
    const versions = files.flatMap((file) => {
      const next = this.changes.after.at(file.path);
      return next ? [file, next] : [];
    });
    return versions.length > 0 ? [...versions, ...this.#fresh].filter(isRegular).map(({ id }) => id) : [];
  }

  /** Leaves out the changed files that gave the new ones nothing, at the cost of one batch of files. */
  async thatLostLines(workspace: Workspace, files: readonly FileEntry[]): Promise<FileEntry[]> {
    const texts = await readWords(workspace, this.blobsOf(files));
    const linesOf = ({ id }: FileEntry): Words["lines"] => texts.get(id)?.lines ?? new Int32Array(0);
    const arrived = new Set(this.#fresh.flatMap((file) => [...linesOf(file)]));
    return files.filter((file) => {
      const next = this.changes.after.at(file.path);
      if (!next) return true;
      const kept = new Set(linesOf(next));
      return linesOf(file).filter((line) => !kept.has(line) && arrived.has(line)).length >= MOVED_LINES;
    });
  }
}
