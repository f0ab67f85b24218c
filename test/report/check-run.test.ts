import { describe, expect, test } from "vitest";
import { renderCheck, renderFailure } from "../../src/report/check-run.js";
import { sharedHeadCheck } from "../../src/report/shared-head.js";
import {
  cleanMerge,
  codeBlocksOf,
  conflictedMerge,
  context,
  finding,
  fixFor,
  groupOf,
  manyFindings,
  movedCode,
  PATCH,
  report,
  textOf,
  toHtml,
  unfoldedText,
} from "./reports.js";

const failure = report([finding()]);
const warning = report([finding({ level: "warning" })], { fix: null });
const overruled = report([finding({ status: "overruled" })], {
  corrected: { ...cleanMerge, tree: "d".repeat(40) },
  hints: [{ hint: finding().hint, status: "applied" }],
});
const NOTED = "The hints are noted, but the fix is not on the branch yet";
const LANDS = "edit to iris/tool.cfg would land in src/dune/tool.cfg";
const shown = (each, overrides = {}) => textOf(toHtml(renderCheck(each, { ...context, ...overrides }).summary));

test.each([
  ["Merges cleanly", report(), ["success", "success", "success"]],
  ["Merges cleanly, with 1 notice", report([finding({ level: "notice" })]), ["success", "success", "success"]],
  [
    "Does not merge cleanly: 2 conflicted files",
    report([], { merge: conflictedMerge("a", "b") }),
    ["neutral", "neutral", "neutral"],
  ],
  [
    NOTED,
    report([finding({ level: "warning", status: "overruled" })], { merge: conflictedMerge("a") }),
    ["neutral", "failure", "neutral"],
  ],
  [`Needs a decision: your ${LANDS}`, warning, ["neutral", "failure", "neutral"]],
  [`Your ${LANDS}`, failure, ["failure", "failure", "neutral"]],
  [
    "In an earlier merge, your edit to iris/tool.cfg landed in src/dune/tool.cfg",
    report([finding({ mergeCommit: "f".repeat(40) })]),
    ["failure", "failure", "neutral"],
  ],
  [NOTED, overruled, ["failure", "failure", "neutral"]],
  [NOTED, { ...overruled, findings: [], groups: [] }, ["failure", "failure", "neutral"]],
])("%s", (title, each, conclusions) => {
  const checks = ["failure", "warning", "never"].map((failOn) => renderCheck(each, { ...context, failOn }));
  expect(checks[0].title).toBe(title);
  expect(checks.map(({ conclusion }) => conclusion)).toEqual(conclusions);
});

test.each([
  ["main's change to iris/tool.cfg would land in src/dune/tool.cfg", [finding({ side: "head", path: "other" })]],
  [
    "Your edit to iris/tool.cfg would not follow the file to src/iris/tool.cfg",
    [finding({ kind: "missed-rename", picked: null })],
  ],
  [
    "Your new file x/d would be left behind in a directory that main moved",
    [finding({ kind: "directory-rename", source: "x/d", picked: "x/d", suggested: "z/d" })],
  ],
  ["Your edit to lib/a.js would not follow the code to lib/b.js and lib/c.js", [movedCode()]],
  ["Your edit to lib/a.js would land in lib/c.js", [movedCode({ level: "failure", picked: "lib/c.js" })]],
  [
    "In a rebase of this branch, your edit to iris/tool.cfg landed in src/dune/tool.cfg",
    [finding({ rebase: { before: "1", after: "2" } })],
  ],
  ["Your edit to module0/tool.cfg would land in src/dune/tool.cfg (and 1 more)", manyFindings(2)],
  ["Your edit to module0/tool.cfg would land in src/dune/tool.cfg (and 8 more)", manyFindings(9)],
])("the title %j", (title, findings) => {
  expect(renderCheck(report(findings), context).title).toBe(title);
});

describe("the summary", () => {
  test("starts with the way out, shows the diff, and folds away the choices, the evidence and the id", () => {
    const { summary } = renderCheck(failure, context);
    expect(unfoldedText(summary)).toMatch(/^To fix it, press Apply fix above, or comment \/rename-hint apply/);
    expect(unfoldedText(summary)).toContain("Git will put the edit to iris/tool.cfg in src/dune/tool.cfg.");
    expect(unfoldedText(summary)).toContain("src/dune/tool.cfg stays as it is");
    for (const detail of ["11 of its 12 neighbours", "3fa9c1", "/rename-hint iris"]) {
      expect([shown(failure).includes(detail), unfoldedText(summary).includes(detail)]).toEqual([true, false]);
    }
    expect(codeBlocksOf(summary).slice(0, 4)).toEqual([
      "/rename-hint iris/tool.cfg -> src/iris/tool.cfg",
      "/rename-hint iris/tool.cfg -> src/dune/tool.cfg",
      PATCH.trimEnd(),
      "git fetch origin main\nmerge-preview merge origin/main --hint 'iris/tool.cfg -> src/iris/tool.cfg'\ngit push",
    ]);
  });

  test("unfolds the choices that the fix does not make", () => {
    const findings = manyFindings(2);
    const text = unfoldedText(renderCheck(report(findings, { fix: fixFor([findings[0]]) }), context).summary);
    expect(text).toContain("The fix leaves 1 question open");
    expect(text.match(/(?<=\/rename-hint )module\d/g)).toEqual(["module1", "module1"]);
  });

  test("links the commit that made the move", () => {
    const moved = report([finding({ movedIn: "9".repeat(40) })]);
    const { summary } = renderCheck(moved, { ...context, webUrl: "https://github.example/a/b" });
    expect(toHtml(summary)).toContain(`<a href="https://github.example/a/b/commit/${"9".repeat(40)}">`);
  });

  test("does not say that a file stays, where the fix keeps git from making it", () => {
    const changes = [{ path: "src/dune/tool.cfg", change: "removed" }];
    expect(shown({ ...failure, fix: { ...failure.fix, changes } })).toContain("src/dune/tool.cfg is not created");
  });

  test("cuts a long patch, and says by how much", () => {
    const diff = [{ path: "a", change: "added", patch: "+line\n".repeat(1000) }];
    expect(shown({ ...failure, fix: { ...failure.fix, diff } })).toContain("And 880 more lines.");
  });

  test("says how to get an overruled merge onto the branch", () => {
    expect(shown(overruled)).toMatch(/press Apply fix.*merge button ignores hints.*Hints in force.*: applied/s);
  });

  test("stops arguing once a hint confirms git's pick", () => {
    const text = shown(report([finding({ level: "notice", status: "settled" })], { fix: null }));
    expect(text).toContain("Settled: a hint confirms git's guess for iris/tool.cfg, src/dune/tool.cfg.");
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
    const large = report(findings, { groups: [{ ...groupOf(findings, "./ -> src/"), move: { from: "", to: "src" } }] });
    const { title, summary } = renderCheck(large, context);
    expect(title).toBe("Changes to 500 files would land in the wrong file: main moved ./ to src/");
    expect(summary).toContain("merge-preview merge origin/main --accept");
    expect(summary).toContain("no room for 490 more findings");
    expect(unfoldedText(summary).split("\n").length).toBeLessThan(40);
    expect(codeBlocksOf(renderCheck({ ...large, fix: null }, context).summary)[0]).toBe("/rename-hint ./ -> src/");
  });

  test("gives room to every cause before a second finding of any", () => {
    const findings = manyFindings(401);
    const groups = [groupOf(findings.slice(0, 400)), groupOf(findings.slice(400))];
    expect(shown(report(findings, { groups }))).toContain("the edit to module400/tool.cfg");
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
    expect(codeBlocksOf(summary)[0]).toMatch(/^merge-preview merge /m);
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
      title: "Your edit to module0/tool.cfg would land in src/dune/tool.cfg",
      message: expect.stringMatching(
        /Apply fix.*\n\/rename-hint apply\n.*\/rename-hint module0\/tool.cfg -> src\/dune/s,
      ),
    },
  ]);
});

describe("moved code", () => {
  const split = (overrides = {}) => report([movedCode(overrides)], { merge: conflictedMerge("lib/a.js", "other") });
  const places = (each) =>
    renderCheck(each, context).annotations.map(({ path, start_line, end_line, message }) =>
      [path, start_line, end_line, message.split("\n")[0]].join(" "),
    );

  test("has an annotation on each edit", () => {
    expect(places(split())).toEqual([
      "lib/a.js 40 52 In main, lines 40-52 now live in lib/b.js, from line 7.",
      "lib/a.js 60 60 In main, line 60 now lives in lib/c.js, at line 3.",
    ]);
    expect(renderCheck(split(), context).annotations[1].title).toMatch(/follow the code to lib\/c.js$/);
  });

  test("that the branch itself moved is annotated where it went", () => {
    expect(places(split({ side: "head", inHead: false }))).toEqual([
      expect.stringMatching(/^lib\/b.js 7 7 main edited lib\/a.js, whose lines 40-52 now live in lib\/b.js/),
      expect.stringMatching(/^lib\/c.js 3 3 /),
    ]);
  });

  test("is not called a change to the same lines", () => {
    expect(shown(split())).toContain("lines 40-52 now live in lib/b.js, from line 7");
    expect(shown(split())).toContain("lib/a.js: one side changed lines that the other moved");
    expect(shown(split())).toContain("other: both sides changed the same lines");
  });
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
  const crowded = {
    ...context,
    baseName: name,
    headName: name,
    notes: texts,
    settingsMistakes: texts,
    fix: { available: false, reason: name },
  };
  const check = renderCheck(large, crowded);
  const shared = Array.from({ length: 9 }, (_, index) => ({ pull: 1_000_000 + index, baseName: name, check }));
  const { title, summary, annotations } = sharedHeadCheck(shared).check;
  for (const each of [{ title }, ...annotations]) expect(Buffer.byteLength(each.title)).toBeLessThanOrEqual(255);

  expect(Buffer.byteLength(summary)).toBeLessThanOrEqual(65_535);
  expect(summary.isWellFormed()).toBe(true);
  const listed = summary.split(": ambiguous rename, failure").length - 1;
  expect(summary).toContain(`no room for ${total - listed} more findings`);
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
