import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { cases, fits, unbalancedLines } from "../support/cases.js";
import { askGit } from "../support/oracle.mjs";
import { installedGitRules, previewsOfSketch } from "../support/preview.js";

function expectTree({ directory, files, editsIn }, { clean, tree }, wanted) {
  const { editIn, absent = [], exact, files: texts = {}, contains = {}, lacks = {} } = wanted;
  const text = (path) => execFileSync("git", ["-C", directory, "cat-file", "blob", `${tree}:${path}`]).toString();
  if (editIn) expect(editsIn(tree)).toEqual(editIn.toSorted());
  for (const path of absent) expect(files(tree)).not.toContain(path);
  for (const [path, allowed] of Object.entries(texts)) expect(text(path), path).toBeOneOf([allowed].flat());
  for (const [path, parts] of Object.entries(contains)) for (const part of parts) expect(text(path)).toContain(part);
  for (const [path, parts] of Object.entries(lacks)) for (const part of parts) expect(text(path)).not.toContain(part);
  if (exact && clean) expect(unbalancedLines(directory, tree)).toEqual([]);
}

test.each(cases)("$name: $about", async (sketch) => {
  const { findings = [], quiet, loud, noCleanFix, accepted } = sketch.expect;
  const previews = await previewsOfSketch(sketch);
  const { directory, files } = previews;
  const { merge } = await previews.preview({ rules: installedGitRules });
  expect(merge.tree).toBe(askGit(directory, [["base", "head"]])[0].tree);

  const preview = (hints = []) => previews.preview({ method: sketch.method, hints });
  const report = await preview();
  for (const wanted of findings)
    expect(report.findings).toSatisfy((all) => all.some((finding) => fits(finding, wanted)));
  const alarms = report.findings.filter(({ level }) => level !== "notice");
  if (quiet) expect(alarms).toEqual([]);
  else if (findings.length > 0)
    expect(report.findings.filter((finding) => !findings.some((wanted) => fits(finding, wanted)))).toEqual([]);
  if (loud) expect(alarms).not.toEqual([]);
  if (noCleanFix) expect(report.fix?.clean).not.toBe(true);
  for (const { path, inHead } of report.findings) expect(files(report.head).includes(path)).toBe(inHead);
  expect(report.groups.flatMap(({ findingIds }) => findingIds)).toEqual(report.findings.map(({ id }) => id));

  for (const hint of report.findings.flatMap(({ candidates }) => candidates.map((candidate) => candidate.hint))) {
    expect((await preview([hint])).hints[0].status, hint).not.toBe("invalid");
  }
  if (!accepted) return;
  const hinted = await preview(accepted.hints ?? ["accept"]);
  const result = hinted.corrected ?? hinted.merge;
  expect(hinted.merge).toEqual(report.merge);
  // A case that does not say whether the result is clean allows a conflict, but no clean result that is wrong.
  if (accepted.clean === undefined) {
    for (const each of [result, report.fix]) if (each?.clean) expectTree(previews, each, accepted);
    return;
  }
  expect(result.clean).toBe(accepted.clean);
  expectTree(previews, result, accepted);
});
