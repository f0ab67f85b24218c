import { describe, expect, test } from "vitest";
import { DIFF_BYTES } from "../../src/report/check-context.js";
import { renderCheck } from "../../src/report/check-run.js";
import { choicesOf, describeChoice } from "../../src/report/choices.js";
import { renderMarkdown } from "../../src/report/markdown.js";
import { ShortPaths } from "../../src/report/short-paths.js";
import { renderText } from "../../src/report/text.js";
import { describeWork } from "../../src/report/work-done.js";
import { cases } from "../support/cases.js";
import { edited, previewsOfSketch, text } from "../support/preview.js";
import { seeded, times } from "../support/seeded.mjs";
import {
  codeBlocksOf,
  conflictedMerge,
  context,
  finding,
  fixFor,
  manyFindings,
  movedCode,
  names,
  report,
  unfoldedText,
} from "./reports.js";

const DEEP = "server/manager/src/main/java/org/acme/warehouse/";
const terminal = (each, verbose = false) => renderText(each, { ...names, colour: false, verbose });
const unfolded = (each, overrides = {}) => unfoldedText(renderCheck(each, { ...context, ...overrides }).summary);

/** The source's lines outside every fold, and one for each outermost fold. */
function linesShown(markdown: string) {
  const innermost = /<details>(?:(?!<details>).)*?<\/details>/gs;
  let rest = markdown;
  while (rest.includes("<details>")) rest = rest.replace(innermost, "fold");
  return rest.trimEnd().split("\n").length;
}

test.each(times(12, (seed) => seed))("a crowded report fits on a screen, under a short title (seed %i)", (seed) => {
  const { pick, chance, word } = seeded(seed);
  const findings = manyFindings(pick([1, 2, 3, 9, 40]), () => ({
    level: pick(["failure", "warning"]),
    source: `${DEEP}${word()}/${word()}${word()}Controller.java`,
    suggested: `${DEEP}${word()}/${word()}${word()}Controller.java`,
  }));
  const paths = times(pick([0, 2, 30]), () => DEEP + word());
  const notes = times(pick([0, 25]), word);
  const diff = findings.map(({ suggested }) => ({
    path: suggested,
    change: "modified",
    patch: "+x\n".repeat(pick([2, 300])),
  }));
  const fix = fixFor(findings.slice(0, pick([1, 40])), { clean: paths.length === 0, conflictedPaths: paths, diff });
  const crowded = report(findings, {
    fix: chance(0.8) ? fix : null,
    merge: conflictedMerge(...paths),
    boundsReached: notes,
  });
  const check = renderCheck(crowded, {
    ...context,
    notes,
    settingsMistakes: notes,
    forkOwner: pick([undefined, "ann"]),
  });
  for (const shown of [check.summary, renderMarkdown(crowded, names), terminal(crowded)])
    expect(linesShown(shown)).toBeLessThanOrEqual(60);
  for (const { title } of [check, ...check.annotations]) expect(title.length).toBeLessThanOrEqual(100);
  for (const { id } of findings) expect(terminal(crowded, true)).toContain(id);
});

test("a long prefix is said once, and each cause is a row", () => {
  const findings = manyFindings(4, (at) => ({
    source: `${DEEP}a/F${at}.java`,
    picked: `${DEEP}c/F${at}.java`,
    suggested: `${DEEP}b/F${at}.java`,
  }));
  const shown = unfolded(report(findings));
  expect(shown.split(DEEP)).toHaveLength(2);
  expect(shown.match(/Your edit to …\/a\/F\d.java would land in …\/c\/F\d.java. The fix settles it./g)).toHaveLength(4);
});

test("shortened paths never read alike", () => {
  const paths = [`${DEEP}A.java`, `old/${DEEP}A.java`, `${DEEP.replace("manager", "base")}A.java`, `${DEEP}sub/A.java`];
  const short = ShortPaths.of(report(manyFindings(paths.length, (at) => ({ source: paths[at] }))));
  for (const show of [short.brief, short.bare]) {
    expect(new Set(paths.map(show)).size).toBe(paths.length);
    for (const path of paths) expect(show(path).length).toBeLessThan(40);
  }
});

describe("a fix that leaves conflicts", () => {
  const fixLeaving = (conflictedPaths, ...others) => {
    const changes = ["lib/a.js", "lib/b.js", "lib/c.js"].map((path) => ({ path, change: "modified" }));
    const fix = fixFor([movedCode()], { clean: false, conflictedPaths, changes });
    return report([movedCode()], { merge: conflictedMerge("lib/a.js", ...others), fix });
  };

  test("says how many it settles and which remain, and does not claim to fix it", () => {
    const partial = fixLeaving(["x", "y"], "x", "y");
    for (const shown of [unfolded(partial), terminal(partial), unfoldedText(renderMarkdown(partial, names))]) {
      expect(shown).toMatch(/settles 1 of 3 conflicts; these 2 remain:\s+x: both sides changed the same lines\s+y: /);
      expect(shown).not.toContain("To fix it");
    }
  });

  test("says why one conflicted file becomes several", () => {
    expect(unfolded(fixLeaving(["lib/b.js", "lib/c.js"]))).toContain(
      "lib/b.js and lib/c.js: the changes carried from lib/a.js meet other changes in each",
    );
  });
});

test("with no fix, the command answers the question", () => {
  const open = report([finding({ level: "warning", hint: null, suggested: "b" })], { fix: null });
  const flag = "--hint 'iris/tool.cfg -> b'";
  expect(terminal(open)).toMatch(
    new RegExp(`To take the first choice, run this on topic:\n  merge-preview merge main ${flag}\n$`),
  );
  expect(codeBlocksOf(renderCheck(open, { ...context, forkOwner: "ann" }).summary)[0]).toContain(flag);
});

test("advice that offers nothing to do is a folded notice", () => {
  const candidates = [{ path: null, evidence: [], hint: "deleted lib/a.js" }];
  const advice = { ...movedCode(), hint: null, suggested: null, candidates };
  const conflicted = report([advice], { merge: conflictedMerge("lib/a.js"), fix: null });
  const { title, summary, annotations } = renderCheck(conflicted, context);
  expect(title).toBe("Does not merge cleanly: 1 conflicted file");
  expect([summary.includes("Code moved out"), unfoldedText(summary).includes("Code moved out")]).toEqual([true, false]);
  expect(annotations[0].annotation_level).toBe("notice");
});

test.each([
  "block-moved-within-file",
  "shim-at-old-path",
  "swapped-files",
  "references/python-import-of-renamed-module",
])("no two choices read alike in %s", async (name) => {
  const { findings } = await (await previewsOfSketch(cases.find((each) => each.name === `${name}.json`))).preview();
  expect(findings).not.toEqual([]);
  for (const choices of findings.map(choicesOf)) {
    expect(new Set(choices.map((choice) => describeChoice(choice, String))).size).toBe(choices.length);
    expect(choices.filter(({ label }) => /git's guess/i.test(label)).length).toBeLessThanOrEqual(1);
  }
});

test("on a refactoring's pull request, the diff has the carried line and no other conflict", async () => {
  const [moved, kept] = [text("moved", 200), text("kept", 300)];
  const { preview } = await previewsOfSketch({
    ancestor: { "all.js": `${kept}\n${moved}` },
    base: [{ "all.js": `${kept.replace("keptValue3(", "ours(")}\n${moved.replace("movedValue180(", "EDIT(")}` }],
    head: [{ "all.js": kept.replace("keptValue3(", "theirs("), "part.js": moved }],
  });
  const found = await preview({ diffBytes: DIFF_BYTES });
  const diffs = codeBlocksOf(renderCheck(found, context).summary).filter((block) => block.startsWith("@@"));
  expect(diffs).toHaveLength(1);
  expect(diffs[0].match(/^[-+].*/gm)).toEqual([
    "-moved_180 = movedValue180(movedInput);",
    "+moved_180 = EDIT(movedInput);",
  ]);
  expect(describeWork(found.fix.hints, found)).toEqual(["Carried 1 edit from all.js to part.js"]);
  expect(found.findings[0].message).toContain("One other edit, at base's line 4, has no clear home");
});

test("a backport says that its target lacks the opposite move", async () => {
  const [before, after] = [text("tool"), text("tool").replaceAll(/^(?=.)/gm, "    ")];
  const { preview } = await previewsOfSketch({
    ancestor: { "old/tool.js": before },
    base: [{ "notes.txt": "release\n" }],
    head: [{ "old/tool.js": null, "new/tool.js": after }, { "new/tool.js": edited(after) }],
  });
  const found = await preview({ method: "cherry-pick" });
  expect(found.findings).toMatchObject([{ movedBack: true, suggested: "old/tool.js" }]);
  expect(terminal(found)).toMatch(/new\/tool.js is at old\/tool.js.*lacks the opposite move, which was made in/s);
});

test.each([
  ["pasted from a check", "/rename-hint café/a.js -> thé/a.js"],
  ["with decomposed accents", "café/a.js -> thé/a.js".normalize("NFD")],
])("a hint %s is read as meant", async (_, hint) => {
  const { preview, editsIn } = await previewsOfSketch({
    ancestor: { "café/a.js": "one\n" },
    base: [{ "café/a.js": null, "thé/a.js": "one\n", "vin/a.js": "one\n" }],
    head: [{ "café/a.js": "one\nEDIT\n" }],
  });
  const { corrected, hints } = await preview({ hints: [hint] });
  expect(hints[0].status).not.toBe("invalid");
  expect(editsIn(corrected.tree)).toEqual(["thé/a.js"]);
});
