import type { ObjectId } from "../../../engine/objects/store.js";
import type { CatFileAnswer } from "../../cat-file.js";
import { isolatedEnvironment } from "../../environment.js";
import { GitStore } from "../../git-store.js";
import { hasUsableGit } from "../../has-git.js";
import { runGit } from "../../run-git.js";

/** What reads and indexes the packs of one cache. */
export interface Backend {
  lookUp(ids: readonly ObjectId[]): Promise<CatFileAnswer[]>;
  /** Those of `ids` that are not here, found without holding the others in memory. */
  absent(ids: readonly ObjectId[]): Promise<ObjectId[]>;
  /** Writes NAME.idx beside NAME.pack. */
  indexPack(packPath: string): Promise<void>;
  close(): Promise<void>;
}

export type BackendName = "git" | "isomorphic-git";
export type OpenBackend = (gitDirectory: string) => Backend;

function openGitBackend(directory: string): Backend {
  // Without GIT_DIR, git would pass over a damaged cache and use a repository around it.
  const options = { directory, env: { ...isolatedEnvironment(), GIT_DIR: "." } };
  const store = new GitStore(options);
  return {
    lookUp: (ids) => store.lookUp(ids),
    async absent(ids) {
      const input = `${ids.join("\n")}\n`;
      const lines = await runGit(["cat-file", "--batch-check=%(objectname)", "--buffer"], { ...options, input });
      return lines.toString().match(/^\w+(?= missing$)/gm) ?? [];
    },
    async indexPack(packPath) {
      await runGit(["index-pack", "--no-rev-index", packPath], options);
    },
    close: () => store.close(),
  };
}

export async function loadBackend(name?: BackendName): Promise<OpenBackend> {
  if (name ? name === "git" : await hasUsableGit()) return openGitBackend;
  const { IsomorphicStore } = await import("../../isomorphic-store.js");
  return (gitDirectory) => new IsomorphicStore(gitDirectory);
}
