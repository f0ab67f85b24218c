import { expect, test } from "vitest";
import { workspaceFor } from "../../src/engine/merge/merge-commits.js";
import { withFiles } from "../../src/engine/objects/edit-tree.js";
import { lookUpFiles } from "../../src/engine/objects/look-up.js";
import { Repository } from "../../src/engine/objects/repository.js";
import { previewsOfSketch } from "../support/preview.js";
import { git } from "../support/repository.js";

test("removing a file takes neither a directory at its path nor a file above it", async () => {
  const files = { "place/inside": "1\n", "place/gone": "2\n", file: "3\n" };
  const { directory, repository } = await previewsOfSketch({ ancestor: {}, base: [files], head: [{ other: "0\n" }] });
  const [base, tree] = git(directory, "rev-parse", "base", "base^{tree}").split("\n");
  const workspace = workspaceFor(new Repository(repository.store), { base, head: base });
  const removals = ["place", "place/gone", "file/beneath"].map((path): [string, undefined] => [path, undefined]);
  const left = await lookUpFiles(workspace, await withFiles(workspace, tree, removals), Object.keys(files));
  expect(left.map(Boolean)).toEqual([true, false, true]);
});
