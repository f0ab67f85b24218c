/** Ceilings that turn a hostile or absurd input into a quick `PreviewError` with the code "limit". */
export interface Limits {
  /** Tree entries visited in one walk. A tiny repository can expand to billions. */
  treeEntries: number;
  /** Directories inside directories. */
  depth: number;
  /** One file that has to be read. */
  blobBytes: number;
  /** Hints in one preview. */
  hints: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  treeEntries: 2_000_000,
  depth: 512,
  // GitHub refuses larger files.
  blobBytes: 100 * 1024 * 1024,
  hints: 10_000,
};
