import { mergeCommits, workspaceFor } from "./merge/merge-commits.js";
import { Repository } from "./objects/repository.js";
import type { ObjectStore } from "./objects/store.js";
import type { Preview, PreviewOptions, StageEntry } from "./options.js";

export async function previewMerge(store: ObjectStore, options: PreviewOptions): Promise<Preview> {
  const workspace = workspaceFor(new Repository(store), options);
  const merge = await mergeCommits(workspace, options);
  const { clean, tree, conflictedPaths, conflicts, combined } = merge.result;
  const stages = [...merge.result.stages].flatMap(([path, versions]) =>
    versions.flatMap((version, index) =>
      version ? [{ path, stage: index + 1, mode: version.mode, id: version.id } as StageEntry] : [],
    ),
  );
  return {
    report: {
      schema: 1,
      base: options.base,
      head: options.head,
      ancestors: merge.fork.bases,
      directoryRenames: merge.options.directoryRenames,
      merge: { clean, tree, conflictedPaths, conflicts },
      findings: [],
      groups: [],
      corrected: null,
      hints: [],
      fix: null,
      boundsReached: [],
    },
    objects: workspace.madeFor([tree, ...stages.map(({ id }) => id)]),
    stages,
    contentMerges: combined,
  };
}
