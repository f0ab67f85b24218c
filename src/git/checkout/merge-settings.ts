import { isAtLeast } from "../../engine/git-rules.js";
import type { DirectoryRenames } from "../../engine/report.js";
import { type Checkout, CheckoutRefusal } from "./checkout.js";
import type { StepOptions } from "./stop.js";

/** Git's default, and its reading of a value that it does not know, is "conflict". */
export async function directoryRenamesOf(checkout: Checkout): Promise<DirectoryRenames> {
  const isOn = await checkout.isOn("merge.directoryRenames");
  return isOn === undefined ? "conflict" : `${isOn}`;
}

/** What a command was told, and what follows from the settings: from 2.47 on, git merges by `diff.algorithm`. */
export async function stepOptionsOf(checkout: Checkout, told: StepOptions): Promise<StepOptions> {
  const { settings, renormalize, gitOptions = [] } = told;
  const algorithm = await checkout.setting("diff.algorithm");
  // `git merge-tree` does not read that setting.
  const implied = algorithm && isAtLeast(await checkout.gitVersion(), [2, 47]) ? [`diff-algorithm=${algorithm}`] : [];
  return { settings, renormalize, gitOptions: [...implied, ...gitOptions] };
}

/** What the user's settings add to `git merge` on this branch. */
export async function mergeOptionsOf(checkout: Checkout): Promise<{ autoStash: boolean; fastForward: boolean }> {
  const branch = await checkout.branch();
  const key = `branch.${branch}.mergeOptions`;
  const words = (branch === null ? "" : ((await checkout.setting(key)) ?? "")).split(/[\s"']+/);
  // Git would prefer the result of another strategy to ours, and ours cannot honour a strategy's options.
  if (words.some((word) => /^(-[a-zA-Z]*[sX]|--str)/.test(word))) {
    throw new CheckoutRefusal(`${key} chooses a merge strategy or its options, which this command cannot honour`);
  }
  const flag = (name: string): boolean | undefined =>
    words.findLast((word) => word === `--${name}` || word === `--no-${name}`)?.startsWith(`--${name}`);
  return {
    autoStash: flag("autostash") ?? (await checkout.isOn("merge.autoStash")) ?? false,
    fastForward: flag("ff") ?? (await checkout.isOn("merge.ff")) !== false,
  };
}
