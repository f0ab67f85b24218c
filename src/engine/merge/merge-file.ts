import { byteString, type Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { isRegular, MODE, sameType, type Version } from "../objects/tree.js";
import type { Workspace } from "../objects/workspace.js";
import { isBinary } from "../text/lines.js";
import { mergeText } from "../text/merge-text.js";
import { ANCESTOR, OURS, type Parent, type PerParent, THEIRS, type Triple } from "./sides.js";

const MARKER_SIZE = 7;

export interface MergeStyle {
  labels: PerParent<string>;
  /** Above 0, this merge only builds an ancestor for another, and may not stop for a person. */
  depth: number;
}

export interface FileMergeInput {
  files: readonly [ancestor: Version | undefined, ours: Version, theirs: Version];
  origins: Triple<Path>;
  /** Its result may be merged again, so its markers must be longer than that merge's. */
  nested: boolean;
}

export interface FileMerge {
  version: Version | undefined;
  conflict: "content" | "binary" | "submodule" | undefined;
}

interface BlobMerge {
  id: ObjectId;
  conflict: FileMerge["conflict"];
}

/** Merges files three ways, and remembers the results: a preview tries several plans on the same files. */
export class FileMerger {
  readonly #merged = new Map<string, BlobMerge>();

  constructor(
    readonly workspace: Workspace,
    readonly style: MergeStyle,
  ) {}

  /** The three blobs whose content this merge has to combine; none when ids and modes decide it. */
  blobsOf({ files: [ancestor, ours, theirs] }: FileMergeInput): ObjectId[] {
    if (ours.id === theirs.id || ancestor?.id === ours.id || ancestor?.id === theirs.id) return [];
    if (!isRegular(ours) || !isRegular(theirs)) return [];
    return [ancestor && isRegular(ancestor) ? ancestor.id : this.workspace.emptyBlob, ours.id, theirs.id];
  }

  async mergeAll(inputs: readonly FileMergeInput[]): Promise<FileMerge[]> {
    const jobs = inputs.map((input) => {
      const blobs = this.blobsOf(input);
      const markers = this.#markers(input);
      return { input, blobs, markers, key: `${blobs} ${markers.size} ${markers.ours}\0${markers.theirs}` };
    });
    await this.workspace.blobs.forItems(
      jobs.filter(({ blobs, key }) => blobs.length > 0 && !this.#merged.has(key)),
      ({ blobs }) => blobs,
      ({ blobs, markers, key }, contents) => {
        if (contents.some(isBinary)) {
          this.#merged.set(key, { id: blobs[this.style.depth > 0 ? ANCESTOR : OURS], conflict: "binary" });
        } else {
          const { clean, data } = mergeText(contents, markers, this.workspace.rules);
          this.#merged.set(key, { id: this.workspace.writeBlob(data), conflict: clean ? undefined : "content" });
        }
      },
    );
    return jobs.map(({ input, key }) => this.#finish(input, this.#merged.get(key)));
  }

  #markers({ origins, nested }: FileMergeInput): { ours: string; theirs: string; size: number } {
    const { labels, depth } = this.style;
    const moved = origins[OURS] !== origins[ANCESTOR] || origins[THEIRS] !== origins[ANCESTOR];
    const label = (parent: Parent): string =>
      byteString(moved ? `${labels[parent]}:${origins[parent]}` : labels[parent]);
    return { ours: label(OURS), theirs: label(THEIRS), size: MARKER_SIZE + 2 * depth + Number(nested) };
  }

  #finish({ files: [ancestor, ours, theirs] }: FileMergeInput, merged: BlobMerge | undefined): FileMerge {
    const takeTheirMode = ours.mode === theirs.mode || ours.mode === ancestor?.mode;
    const mode = takeTheirMode ? theirs.mode : ours.mode;
    const modeConflict = takeTheirMode || theirs.mode === ancestor?.mode ? undefined : "content";
    if (merged) return { version: { mode, id: merged.id }, conflict: merged.conflict ?? modeConflict };
    if (sameType(ours, theirs)) {
      if (ours.id === theirs.id || ours.id === ancestor?.id)
        return { version: { mode, id: theirs.id }, conflict: modeConflict };
      if (theirs.id === ancestor?.id) return { version: { mode, id: ours.id }, conflict: modeConflict };
    }
    return {
      version: this.style.depth > 0 ? ancestor : ours,
      conflict: ours.mode === MODE.submodule ? "submodule" : "content",
    };
  }
}
