import { expect, test } from "vitest";
import { diffTrees } from "../../src/engine/merge/changes.js";
import { workspaceFor } from "../../src/engine/merge/merge-commits.js";
import { idKey, nameKey } from "../../src/engine/merge/path-table.js";
import { hashObject } from "../../src/engine/objects/hash.js";
import { Repository } from "../../src/engine/objects/repository.js";
import { askGit } from "../support/oracle.mjs";
import { edited, previewsOfSketch, text } from "../support/preview.js";
import { git } from "../support/repository.js";
import { seeded, times } from "../support/seeded.mjs";

/** Two different values that the table's indexes cannot tell apart. */
function colliding(make: () => string, keyOf: (value: string) => number): [string, string] {
  const seen = new Map<number, string>();
  for (;;) {
    const value = make();
    const earlier = seen.get(keyOf(value));
    if (earlier !== undefined && earlier !== value) return [earlier, value];
    seen.set(keyOf(value), value);
  }
}

const { word } = seeded(1);
const idOf = (content: string): string => hashObject("sha1", "blob", Buffer.from(content));
const [one, other] = colliding(
  () => `${word()}\n${word()}\n${word()}\n`,
  (content) => idKey(idOf(content)),
);
const [name, otherName] = colliding(() => `${word()}-${word()}`, nameKey);

test.each([
  {
    trait: "ids",
    ancestor: { "a/file": one },
    base: { "a/file": null, "b/file": other },
    head: { "a/file": `top\n${one}` },
  },
  {
    trait: "names",
    ancestor: { [`a/${otherName}`]: text("a"), [`a/${name}`]: text("a"), "a/third": text("a") },
    base: {
      [`a/${otherName}`]: null,
      [`a/${name}`]: null,
      "a/third": null,
      [`b/${[name, otherName].sort()[1]}`]: text("a"),
    },
    head: { [`a/${[name, otherName].sort()[0]}`]: edited(text("a")) },
  },
])("$trait that share a key are not paired for it", async ({ ancestor, base, head }) => {
  const { preview, directory } = await previewsOfSketch({ ancestor, base: [base], head: [head] });
  const [{ tree }] = askGit(directory, [["base", "head"]]);
  expect((await preview()).merge).toMatchObject({ clean: false, tree });
});

test.each([0, 40])("files that share a key are each found alone, among %i others", async (others) => {
  const files = { [`d/${name}`]: one, [`d/${otherName}`]: other, [`e/${name}`]: one };
  const crowd = Object.fromEntries(times(others, (index) => [`d/${index}`, `${index}\n`]));
  const { repository, directory } = await previewsOfSketch({
    ancestor: { kept: "kept\n" },
    base: [{ ...files, ...crowd }],
    head: [{ kept: "edited\n" }],
  });
  const [base, before, after] = ["base", "ancestor^{tree}", "base^{tree}"].map((each) =>
    git(directory, "rev-parse", each),
  );
  const { added } = await diffTrees(
    workspaceFor(new Repository(repository.store), { base, head: base }),
    before,
    after,
  );
  const paths = (found) => found.map(({ path }) => path);

  expect([added.named(name), added.withId(idOf(one))].map(paths)).toEqual(times(2, () => [`d/${name}`, `e/${name}`]));
  expect([added.named(otherName), added.withId(idOf(other))].map(paths)).toEqual(times(2, () => [`d/${otherName}`]));
  for (const [path, content] of Object.entries(files)) expect(added.at(path)?.id).toBe(idOf(content));
  expect(added.at(`e/${otherName}`)).toBeUndefined();
});
