import { describe, expect, test } from "vitest";
import { renderCheck, renderFailure } from "../../src/report/check-run.js";
import {
  cleanMerge,
  codeBlocksOf,
  conflictedMerge,
  context,
  finding,
  fixFor,
  groupOf,
  manyFindings,
  report,
  textOf,
  toHtml,
} from "./reports.js";

const failure = report([finding()]);
const warning = report([finding({ level: "warning" })]);
const overruled = report([finding({ status: "overruled" })], {
  corrected: { ...cleanMerge, tree: "d".repeat(40) },
  hints: [{ hint: finding().hint, status: "applied" }],
});
const shown = (each, overrides = {}) => textOf(toHtml(renderCheck(each, { ...context, ...overrides }).summary));

test.each([
  ["Merges cleanly", report(), ["success", "success", "success"]],
  ["Merges cleanly: 1 notice", report([finding({ level: "notice" })]), ["success", "success", "success"]],
  [
    "Does not merge cleanly: 2 conflicted files",
    report([], { merge: conflictedMerge("a", "b") }),
    ["neutral", "neutral", "neutral"],
  ],
  [
    "The corrected merge is not on the branch yet: 1 warning, 1 conflicted file",
    report([finding({ level: "warning", status: "overruled" })], { merge: conflictedMerge("a") }),
    ["neutral", "failure", "neutral"],
  ],
  ["Needs a decision: 1 warning", warning, ["neutral", "failure", "neutral"]],
  ["Git would merge this wrongly: 1 failure", failure, ["failure", "failure", "neutral"]],
  [
    "An earlier merge went wrong: 1 failure",
    report([finding({ mergeCommit: "f".repeat(40) })]),
    ["failure", "failure", "neutral"],
  ],
  ["The corrected merge is not on the branch yet: 1 failure", overruled, ["failure", "failure", "neutral"]],
  [
    "The corrected merge is not on the branch yet",
    { ...overruled, findings: [], groups: [] },
    ["failure", "failure", "neutral"],
  ],
])("%s", (title, each, conclusions) => {
  const checks = ["failure", "warning", "never"].map((failOn) => renderCheck(each, { ...context, failOn }));
  expect(checks[0].title).toBe(title);
  expect(checks.map(({ conclusion }) => conclusion)).toEqual(conclusions);
});

describe("the summary", () => {
  test("gives git's pick, the suggestion, its evidence and a hint for each choice", () => {
    expect(shown(failure)).toContain("Git will put the edit to iris/tool.cfg in src/dune/tool.cfg.");
    expect(shown(failure)).toContain(
      "Suggested: src/iris/tool.cfg. Evidence: 11 of its 12 neighbours went there. With this hint it merges cleanly.",
    );
    expect(shown(failure)).toContain("src/iris/tool.cfg: modified");
    expect(codeBlocksOf(renderCheck(failure, context).summary)).toEqual([
      "/rename-hint iris/tool.cfg -> src/iris/tool.cfg",
      "/rename-hint iris/tool.cfg -> src/dune/tool.cfg",
      "merge-preview merge origin/main --hint 'iris/tool.cfg -> src/iris/tool.cfg'",
    ]);
  });

  test("says how to get an overruled merge onto the branch", () => {
    expect(shown(overruled)).toMatch(/merge button ignores hints.*Press Apply fix.*Hints in force.*: applied/s);
  });

  test("stops arguing once a hint confirms git's pick", () => {
    const text = shown(report([finding({ level: "notice", status: "settled" })], { fix: null }));
    expect(text).toContain("Settled: a hint confirms git's pick, src/dune/tool.cfg.");
    expect(text).not.toContain("src/iris");
  });

  test("calls no successor of a split directory git's pick", () => {
    expect(shown(report([finding({ kind: "directory-split" })]))).toContain("Option: src/dune/tool.cfg");
  });

  test("shows ignored hints, bounds and notes", () => {
    const hints = [{ hint: "a -> b", status: "invalid", problem: "there is no a" }];
    const text = shown(report([], { hints, boundsReached: ["Read 500 commits."] }), { notes: ["line 3: a typo"] });
    for (const part of ["a -> b: ignored: there is no a", "Read 500 commits.", "line 3: a typo"]) {
      expect(text).toContain(part);
    }
  });

  test("lets one directory hint stand for a large move", () => {
    const findings = manyFindings(500);
    const { summary } = renderCheck(report(findings, { groups: [groupOf(findings, "./ -> src/")] }), context);
    expect(codeBlocksOf(summary)[0]).toBe("/rename-hint ./ -> src/");
    expect(codeBlocksOf(summary).at(-1)).toBe("merge-preview merge origin/main --accept");
    expect(summary).toContain("One hint covers all 500 findings");
    expect(summary).toContain("490 findings left out");
  });

  test("gives room to every cause before a second finding of any", () => {
    const findings = manyFindings(401);
    const groups = [groupOf(findings.slice(0, 400)), groupOf(findings.slice(400))];
    expect(shown(report(findings, { groups }))).toContain("module400/tool.cfg (ambiguous rename");
  });
});

describe("the button", () => {
  test("is offered for a clean fix, within GitHub's limits", () => {
    const [action, ...others] = renderCheck(failure, context).actions;
    expect([action.label, action.identifier, others]).toEqual(["Apply fix", "apply-fix", []]);
    expect(action.description.length).toBeLessThanOrEqual(40);
  });

  test.each([
    ["the branch is in a fork", failure, { available: false, reason: "the branch is in a fork" }],
    ["still has a conflict", { ...failure, fix: fixFor([finding()], { clean: false }) }, { available: true }],
  ])("gives way to the local command when %s", (reason, each, fix) => {
    const { actions, summary } = renderCheck(each, { ...context, fix });
    expect(actions).toEqual([]);
    expect(summary).toContain(reason);
    expect(codeBlocksOf(summary).at(-1)).toMatch(/^merge-preview merge /);
  });
});

test("annotations sit only on files of the head that a request can name", () => {
  const findings = manyFindings(3, (index) => [{}, { inHead: false }, { source: "\udcff" }][index]);
  expect(renderCheck(report(findings), context).annotations).toEqual([
    {
      path: "module0/tool.cfg",
      start_line: 2,
      end_line: 3,
      annotation_level: "failure",
      title: "Ambiguous rename (000000)",
      message: expect.stringContaining("\n/rename-hint module0/tool.cfg -> src/iris/tool.cfg\n"),
    },
  ]);
});

test.each([
  ["short", "a", 700],
  ["multi-byte", "日本😀".repeat(20), 300],
  ["escaped", "'\x01`".repeat(100), 60],
  ["enormous", "é".repeat(40_000), 3],
])("%s names stay within GitHub's limits in bytes, and the rest is counted", (_kind, name, total) => {
  const findings = manyFindings(total, (index) => ({ source: `${name}/${index}`, suggested: `${name}/to${index}` }));
  const texts = findings.map(({ source }) => source);
  const large = report(findings, {
    merge: conflictedMerge(...texts),
    hints: findings.map(({ hint }) => ({ hint, status: "invalid", problem: name })),
    fix: fixFor(findings, { conflictedPaths: texts }),
    boundsReached: texts,
  });
  const crowded = { ...context, baseName: name, headName: name, notes: texts, fix: { available: false, reason: name } };
  const { summary, annotations } = renderCheck(large, crowded);

  expect(Buffer.byteLength(summary)).toBeLessThanOrEqual(65_535);
  expect(summary.isWellFormed()).toBe(true);
  const listed = summary.split("(ambiguous rename, id").length - 1;
  expect(summary).toContain(`${total - listed} findings left out`);
  expect(annotations).toHaveLength(Math.min(total, 200));
  for (const { message } of annotations) expect(Buffer.byteLength(message)).toBeLessThan(64_000);
  expect(Buffer.byteLength(renderFailure(texts.join("\n"), crowded).summary)).toBeLessThanOrEqual(65_535);
});

test("the digest ignores a base that moved to no effect, and follows all that the reader sees", () => {
  const digest = (each, overrides = {}) => renderCheck(each, { ...context, ...overrides }).digest;
  const tree = "1".repeat(40);
  const moved = { base: tree, ancestors: [tree], merge: { ...cleanMerge, tree }, fix: { ...failure.fix, tree } };
  expect(digest({ ...failure, ...moved })).toBe(digest(failure));

  const different = [
    digest(failure),
    digest(warning),
    digest(report([finding({ line: 3 })])),
    digest({ ...failure, fix: { ...failure.fix, changes: [] } }),
    digest(failure, { failOn: "never" }),
    digest(failure, { notes: ["a typo"] }),
  ];
  expect(new Set(different).size).toBe(different.length);
});

test("a preview that could not be made says why, and fails only where the settings ask", () => {
  const check = renderFailure("the fetch was cut off", context);
  expect(check).toMatchObject({ conclusion: "neutral", title: "Could not preview this merge", actions: [] });
  expect(codeBlocksOf(check.summary)).toEqual(["the fetch was cut off"]);
  expect(renderFailure("the fetch was cut off", { ...context, failOnError: true }).conclusion).toBe("failure");
});
