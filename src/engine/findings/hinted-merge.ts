import { Audit } from "../audit/audit.js";
import { type Interpretation, interpretHints } from "../corrections/reading/interpret.js";
import { formatHint } from "../hints/grammar.js";
import type { Hint } from "../hints/hint.js";
import { mergeTrees } from "../merge/merge-trees.js";
import type { MergeResult } from "../merge/resolve.js";
import type { Triple } from "../merge/sides.js";
import type { ObjectId } from "../objects/store.js";
import type { OwnMerge } from "../replay/own-merges.js";
import { withConflictsOf } from "../replay/repair.js";
import { Damage } from "./damage.js";
import { type JudgedDraft, judge } from "./judge.js";

export interface Correction {
  /** The merge of base and head, as the hints would have it. */
  result: MergeResult;
  /** Set when an ordinary commit of this tree on head is all that it takes. */
  repair: MergeResult | undefined;
}

/** All the merges of a preview, under one list of hints. */
export interface HintedMerge {
  /** The merge whose result is git's. In a rebase, it is the last step that git reaches. */
  main: Audit;
  hints: readonly Hint[];
  /** The hints, with `SILENT` for each that has done its work. */
  unspent: readonly Hint[];
  /** What the hints say in each merge. */
  readings: ReadonlyMap<Audit, Interpretation>;
  judged: readonly JudgedDraft[];
  correct(): Promise<Correction>;
}

/** Says nothing about any file, and so holds a hint's position in the list. */
export const SILENT: Hint = { kind: "accept", id: null };

/**
 * A hint that one of head's own merges was made with has done its work. Applied again, "a -> b" for a swap
 * would send base's next edit of "a" astray.
 */
function withoutSpent(hints: readonly Hint[], replays: readonly OwnMerge[]): Hint[] {
  const spent = new Set(replays.flatMap(({ recorded }) => recorded.map(formatHint)));
  return hints.map((hint) => (spent.size > 0 && spent.has(formatHint(hint)) ? SILENT : hint));
}

/** Applies hints to a merge, and to the branch's earlier merges and rebases. */
export async function hintMerge(
  main: Audit,
  replays: readonly OwnMerge[],
  hints: readonly Hint[],
): Promise<HintedMerge> {
  const { merge } = main;
  const unspent = withoutSpent(hints, replays);
  const reading = await interpretHints(main, unspent);
  const damage = await Damage.of(replays, hints, merge.trees[merge.head], main.drafts);
  return {
    main,
    hints,
    unspent,
    readings: new Map([[main, reading], ...damage.readings]),
    judged: damage.besides(await judge(main, reading.decisions)),
    async correct() {
      const repair = await damage.repair(merge.trees[merge.head]);
      if (!repair) return { result: await main.correct(reading.decisions), repair };

      const trees = merge.trees.with(merge.head, repair.tree) as Triple<ObjectId>;
      const repaired = { ...merge, ...(await mergeTrees(merge.workspace, trees, merge.options)) };
      const again = Object.assign(new Audit(repaired), { isIgnored: main.isIgnored });
      const result = await again.correct((await interpretHints(again, unspent)).decisions);
      const isEnough = result.tree === repaired.result.tree && result.clean && repaired.result.clean;
      return { result: withConflictsOf(result, repair), repair: isEnough ? repair : undefined };
    },
  };
}
