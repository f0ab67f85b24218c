import { type GitRules, rulesOfGit } from "../engine/git-rules.js";
import { gitVersion } from "./run-git.js";

/**
 * Commands on this machine merge as its git does, so that a result can be compared with that git's.
 * Similarity keeps the current rule: the older one was a bug.
 */
export const rulesOfInstalled = (version: string): GitRules => ({ ...rulesOfGit(version), countsLastSpan: true });

export async function installedRules(): Promise<Partial<GitRules>> {
  const version = await gitVersion();
  return version ? rulesOfInstalled(version) : {};
}
