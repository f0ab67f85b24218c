import { describe, expect, test } from "vitest";
import { renderCheck } from "../../src/report/check-run.js";
import { sharedHeadCheck } from "../../src/report/shared-head.js";
import { codeBlocksOf, conflictedMerge, context, finding, fixFor, report, unfoldedText } from "./reports.js";

const [fine, wrong] = [report(), report([finding()])];
const rebased = (each) => ({ ...each, method: "rebase" });
const check = (merge, rebase, mergeMethods, more = {}) =>
  renderCheck(merge, { ...context, rebase: rebased(rebase), mergeMethods, ...more });

describe("where a rebase is one of several ways to land", () => {
  const methods = ["squash", "rebase"];

  test("one that goes wrong is a warning that names the safe buttons", () => {
    expect(check(fine, wrong, methods)).toMatchObject({
      conclusion: "neutral",
      title: 'Use "Squash and merge", not "Rebase and merge"',
      annotations: [{ annotation_level: "warning" }],
      actions: [],
    });
    expect(check(fine, wrong, methods, { failOn: "warning" }).conclusion).toBe("failure");
  });

  test("one that is right, or only conflicts, is not mentioned", () => {
    for (const rebase of [fine, report([], { merge: conflictedMerge("a") })]) {
      expect(check(fine, rebase, methods)).toEqual(renderCheck(fine, context));
    }
  });

  test("a wrong merge keeps its button, and says how to land after the fix", () => {
    const { conclusion, actions, summary } = check(wrong, wrong, methods);
    expect([conclusion, actions.length]).toEqual(["failure", 1]);
    expect(unfoldedText(summary)).toContain('Then land it with "Squash and merge"');
  });
});

describe("where a rebase is the only way", () => {
  test("one that goes wrong fails, with a command in place of the button", () => {
    const { conclusion, actions, summary } = check(fine, wrong, ["rebase"]);
    expect([conclusion, actions]).toEqual(["failure", []]);
    expect(codeBlocksOf(summary)[0]).toBe(
      "git fetch origin main\ngit rebase -s follow origin/main\ngit push --force-with-lease",
    );
    expect(summary).not.toContain("/rename-hint apply");
  });

  test("a wrong merge does not matter", () => {
    expect(check(wrong, fine, ["rebase"])).toMatchObject({ conclusion: "success", title: "Rebases cleanly" });
  });

  test("the repair of an earlier rebase is an ordinary commit, and has its button", () => {
    const findings = [finding({ rebase: { before: "1", after: "2" } })];
    const damaged = report(findings, { fix: fixFor(findings, { kind: "commit" }) });
    expect(check(damaged, fine, ["rebase"])).toMatchObject({
      conclusion: "failure",
      actions: [{ label: "Apply fix" }],
    });
  });
});

test("a shared head shows the worst verdict, and says which pull request each is for", () => {
  const { pull, check: shared } = sharedHeadCheck([
    { pull: 2, baseName: "release", check: renderCheck(fine, context) },
    { pull: 1, baseName: "main", check: renderCheck(wrong, context) },
  ]);
  expect([pull, shared.conclusion]).toEqual([1, "failure"]);
  expect(shared.title).toMatch(/^#1: Your edit/);
  expect(unfoldedText(shared.summary)).toMatch(/#1 into main: Your edit.*#2 into release: Merges cleanly/s);
});

test("a workflow's check has no button, and after its fix says that other workflows will not start", () => {
  const { actions, summary, annotations } = renderCheck(wrong, { ...context, workflow: { ownToken: true } });
  expect(actions).toEqual([]);
  for (const text of [summary, annotations[0].message]) {
    expect(text).toContain("/rename-hint apply");
    expect(text).not.toContain("Apply fix");
  }
  const after = (ownToken) => renderCheck(fine, { ...context, workflow: { ownToken }, pushedFix: fine.head }).summary;
  expect(after(true)).toMatch(/Other workflows will not start.*`token` input/);
  expect(after(false)).not.toContain("workflows");
});
