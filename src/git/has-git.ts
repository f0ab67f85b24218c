import { isAtLeast } from "../engine/git-rules.js";
import { isolatedEnvironment } from "./environment.js";
import { gitVersion } from "./run-git.js";

/** The first release with `cat-file --batch-command`. */
const OLDEST = [2, 36];

export const isUsableGit = (version: string | undefined): version is string =>
  version !== undefined && isAtLeast(version, OLDEST);

/** Whether PATH has a git program that is new enough to read objects for us. */
export async function hasUsableGit(): Promise<boolean> {
  return isUsableGit(await gitVersion(isolatedEnvironment()));
}
