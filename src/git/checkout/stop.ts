import type { Path } from "../../engine/objects/path.js";
import type { ObjectId } from "../../engine/objects/store.js";
import type { Checkout } from "./checkout.js";
import type { GitMergeOptions } from "./gits-merge.js";
import type { Step } from "./step.js";
import type { Writer } from "./writer.js";

const RECORD = "rename-hints.json";

export interface StepOptions extends GitMergeOptions {
  /** Whether the repository's settings file is read. */
  settings: boolean;
}

/** A step that is in the checkout, and not yet committed. */
export interface Stop {
  step: Step;
  /** The tree that was left in the files, where that is known. */
  left: ObjectId | null;
  /** The hints that are in it already. */
  hints: readonly string[];
  /** What the command that made it was told. */
  options?: StepOptions;
}

interface StopRecord extends Stop {
  version: 1;
  head: ObjectId | null;
  /** A conflict in another file is from a later command. */
  unresolved?: Path[];
}

/**
 * Notes what was left, so that `resolve` can go on from there and tell what the user has touched since.
 * Git's own strategy notes its tree in AUTO_MERGE too, and git deletes that when the step is over.
 */
export async function recordStop(writer: Writer, stop: Stop & { left: ObjectId; unresolved: Path[] }): Promise<void> {
  const { checkout } = writer;
  const [head, earlier] = await Promise.all([checkout.idOf("HEAD"), checkout.idOf("AUTO_MERGE")]);
  writer.writeState(RECORD, JSON.stringify({ version: 1, head, ...stop } satisfies StopRecord));
  await checkout.git(["update-ref", "AUTO_MERGE", stop.left]);
  writer.onUndo(() => checkout.git(["update-ref", ...(earlier ? ["AUTO_MERGE", earlier] : ["-d", "AUTO_MERGE"])]));
}

export function recordedStop(checkout: Checkout, head: ObjectId | null, left: ObjectId | null): StopRecord | undefined {
  try {
    const record: StopRecord | null = JSON.parse(checkout.readState(RECORD) ?? "null");
    if (record?.version === 1 && record.head === head && record.left === left) return record;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  return undefined;
}
