import { isolatedEnvironment } from "./environment.js";
import { GitError, runGit } from "./run-git.js";

/** The first release with `cat-file --batch-command`. */
const OLDEST = { major: 2, minor: 36 };

/** Whether PATH has a git program that is new enough to read objects for us. */
export async function hasUsableGit(): Promise<boolean> {
  try {
    const version = await runGit(["version"], { directory: ".", env: isolatedEnvironment() });
    const [major, minor] = (/(\d+)\.(\d+)/.exec(version.toString()) ?? []).slice(1).map(Number);
    return major > OLDEST.major || (major === OLDEST.major && minor >= OLDEST.minor);
  } catch (error) {
    if (error instanceof GitError) return false;
    throw error;
  }
}
