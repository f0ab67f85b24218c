import { expect, test } from "vitest";
import { byteString } from "../../src/engine/objects/path.js";
import { Previewer } from "../../src/index.js";
import { asAnswer, askGit } from "../support/oracle.mjs";
import { installedGitRules, previewsOf, previewsOfSketch } from "../support/preview.js";
import { addShape } from "../support/random-merges.mjs";
import { git, scratchDirectory } from "../support/repository.js";
import { times } from "../support/seeded.mjs";
import { HistoryWriter } from "../support/sketch.mjs";

// PARITY_SEEDS=20 runs twenty times as many merges.
const FACTOR = Number(process.env.PARITY_SEEDS ?? 1);
const ALL_MODES = ["false", "conflict", "true"] as const;

test.each([
  { shape: "mixed", seeds: 150, modes: ALL_MODES },
  { shape: "crowded", seeds: 150, modes: ALL_MODES },
  { shape: "ties", seeds: 14, modes: ALL_MODES },
  { shape: "crissCross", seeds: 60, modes: ALL_MODES },
  { shape: "text", seeds: 500, modes: ["false"] as const },
  { shape: "repetitiveText", seeds: 40, modes: ["false"] as const },
])(
  "$shape merges give git's verdict, tree and index stages",
  { timeout: 120_000 * FACTOR },
  async ({ shape, seeds, modes }) => {
    const history = new HistoryWriter();
    const pairs = times(seeds * FACTOR, (index) => addShape(history, shape, index + 1)).flatMap((tips) => [
      tips,
      tips.toReversed(),
    ]);
    const { directory, repository } = await previewsOf(history.write(scratchDirectory()));
    const previewer = new Previewer(repository.store);
    const realFiles = (tree) =>
      git(directory, "ls-tree", "-r", tree)
        .split("\n")
        .filter((row) => !row.includes(" 0000000000")).length;

    const counts = { same: 0, clean: 0, gitFailed: 0 };
    for (const mode of modes) {
      for (const [index, answer] of askGit(directory, pairs, { mode }).entries()) {
        const [base, head] = pairs[index];
        const preview = await previewer.preview({
          base: await repository.resolveCommit(base),
          head: await repository.resolveCommit(head),
          labels: { base, head },
          directoryRenames: mode,
          rules: installedGitRules,
        });
        const ours = asAnswer(preview, byteString);
        if (answer && mode !== "false" && answer.tree !== ours.tree) await repository.write(preview.objects);
        // The known differences: git crashes, or drops a file while it follows a directory.
        if (
          !answer ||
          (mode !== "false" && answer.tree !== ours.tree && realFiles(answer.tree) < realFiles(ours.tree))
        ) {
          counts.gitFailed++;
          continue;
        }
        expect(ours, `${base} and ${head}, directory renames ${mode}`).toEqual(answer);
        counts.same++;
        if (answer.clean) counts.clean++;
      }
    }
    if (FACTOR > 1) console.log(shape, counts);
    expect(counts.same + counts.gitFailed).toBe(2 * seeds * FACTOR * modes.length);
    expect(counts.gitFailed).toBeLessThanOrEqual((counts.same + counts.gitFailed) / 100);
    expect(counts.clean).toBeGreaterThan(0);
    expect(counts.clean).toBeLessThan(counts.same);
  },
);

test("a file that moves aside avoids a name that the merge deletes", async () => {
  const { preview, directory } = await previewsOfSketch({
    ancestor: { "a~base": "old\n" },
    base: [{ a: "file\n", "a~base": null }],
    head: [{ "a/b": "inside\n" }],
  });
  const { merge } = await preview();
  expect(merge).toMatchObject({ conflictedPaths: ["a~base_0"], tree: askGit(directory, [["base", "head"]])[0].tree });
});
