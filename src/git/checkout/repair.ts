import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Checkout } from "./checkout.js";
import { indexInfo, type Result } from "./result.js";

/** Puts the result in the index and the working tree, with `message` waiting for `git commit`. */
export async function stageRepair(checkout: Checkout, result: Result, message: string): Promise<void> {
  await checkout.git(["read-tree", "-m", "-u", result.head, result.tree]);
  await checkout.git(["update-index", "-z", "--index-info"], indexInfo(result));
  await checkout.git(["update-ref", "ORIG_HEAD", result.head]);
  await writeFile(join(checkout.gitDirectory, "MERGE_MSG"), message);
}

/** Resolves to false if git or a hook refused; the repair then stays staged. */
export async function commitRepair(checkout: Checkout): Promise<boolean> {
  return (await checkout.gitAtTerminal(["commit", "--no-edit"])) === 0;
}
