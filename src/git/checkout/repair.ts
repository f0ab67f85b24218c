import type { ObjectId } from "../../engine/objects/store.js";
import type { Checkout } from "./checkout.js";
import { markConflicts, type Result } from "./entries.js";
import { Writer } from "./writer.js";

/** Puts the result in the index and the working tree, with `message` waiting for `git commit`. */
export function stageRepair(checkout: Checkout, head: ObjectId, result: Result, message: string): Promise<void> {
  return Writer.run(checkout, async (writer) => {
    await writer.write(head, result);
    await markConflicts(checkout, result.stages);
    writer.writeState("MERGE_MSG", message);
    await checkout.git(["update-ref", "ORIG_HEAD", head]);
  });
}

/** Resolves to false if git or a hook refused; the repair then stays staged. */
export async function commitRepair(checkout: Checkout): Promise<boolean> {
  return (await checkout.gitAtTerminal(["commit", "--no-edit"])) === 0;
}
