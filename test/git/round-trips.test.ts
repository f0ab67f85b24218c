import { expect, test } from "vitest";
import { previewMerge } from "../../src/index.js";
import { edited, previewsOf, text } from "../support/preview.js";
import { sketchRepository } from "../support/repository.js";
import { times } from "../support/seeded.mjs";
import { idOf, KEY, serveRepository, testCaches } from "./support/remote.js";

/** So little is left of the layout that git sees no rename. */
const restyled = (content: string, indent: string) => content.replaceAll(/^(?=.)/gm, indent);
const busy = (label: string) => times(150, (at) => ({ [`notes/${label}${at % 7}.js`]: `${label} ${at}\n` }));

test("files that moved at different points of a long history, one of them twice, take seven fetches", async () => {
  const [one, two] = [text("one"), text("two")];
  const origin = sketchRepository({
    ancestor: { "a/one.js": one, "a/two.js": two, "a/rest.js": text("rest") },
    base: [
      ...busy("early"),
      { "a/one.js": null, "b/one.js": restyled(one, " ") },
      ...busy("middle"),
      { "a/two.js": null, "b/two.js": restyled(two, " "), "a/rest.js": edited(text("rest")) },
      ...busy("late"),
      { "b/one.js": null, "c/one.js": restyled(one, "  ") },
      ...busy("last"),
    ],
    head: [{ "a/one.js": edited(one), "a/two.js": edited(two) }],
  });
  const remote = await serveRepository(origin);
  const store = await testCaches().open(KEY, remote);
  const { report } = await previewMerge(store, { base: idOf(origin, "base"), head: idOf(origin, "head") });

  expect(report.findings).toMatchObject([
    { suggested: "c/one.js", evidence: expect.arrayContaining([expect.stringMatching(/^moved in \w+, then \w+$/)]) },
    { suggested: "b/two.js", evidence: expect.arrayContaining([expect.stringMatching(/^moved in \w+$/)]) },
  ]);
  expect(remote.requests).toBe(7);
  expect(report).toEqual(await (await previewsOf(origin)).preview());
});
