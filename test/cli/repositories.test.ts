// What the commands read besides the two commits: remotes, the settings file, grafts, and a partial clone's origin.
import { expect, test } from "vitest";
import { CLEAN, checkoutOf, lines, readCase } from "../checkout/support.js";
import { text } from "../support/preview.js";
import { git, sketchRepository } from "../support/repository.js";

const CROSSED = readCase("identical-files-crossed");

test("--version prints the package's version", () => {
  expect(checkoutOf(CLEAN).sh("merge-preview --version")).toEqual({
    status: 0,
    output: expect.stringMatching(/^\d+\.\d+\.\d+\n$/),
  });
});

test("check with no BASE takes the remote's default branch, or says how to set one", () => {
  const { sh } = checkoutOf(CLEAN);
  expect(sh("merge-preview check")).toEqual({ status: 0, output: expect.stringContaining("head into origin/base") });
  expect(sh("git remote rename origin up && merge-preview check").output).toContain("head into up/base");
  const { status, output } = sh("git remote set-head up -d && merge-preview check");
  expect(status).toBe(2);
  expect(sh(`${/run: (.*)/.exec(output)?.[1]} && merge-preview check`).status).toBe(0);
  expect(sh("git remote remove up && merge-preview check")).toEqual({
    status: 2,
    output: expect.stringContaining("no remote"),
  });
});

test("check and scan take `ignore` from the settings, and name a mistake in them", () => {
  const settings = { ".github/merge-preview.yml": lines("ignore: [iris/**]", "hnts: []") };
  const { sh } = checkoutOf({ ...CROSSED, base: [...CROSSED.base, settings] });
  expect(sh("merge-preview check base")).toEqual({
    status: 0,
    output: expect.stringMatching(/merge-preview.yml, line 2: hnts/),
  });
  expect(sh("merge-preview check base --no-settings").status).toBe(1);
  expect(sh("git merge base && merge-preview scan").status).toBe(0);
  expect(sh("merge-preview scan --no-settings").status).toBe(1);
});

test.each([
  ["merge-preview.yml", "ignore: [iris]", 0, undefined],
  [
    "merge-preview.yaml",
    "ignore: [iris]",
    1,
    "merge-preview.yaml was not read: the settings file must be named merge-preview.yml",
  ],
  [
    "merge-preview.yml",
    "hints: [irsi/ -> src/iris/]",
    1,
    '"irsi/ -> src/iris/" does nothing, because no commit of either branch has irsi',
  ],
  ["merge-preview.yml", "hints: [old.txt -> new.txt]", 1, undefined],
])("%s with %j is read as meant, or draws a warning", (name, text, status, warning) => {
  const ancestor = [{ "old.txt": "long gone\n" }, { ...CROSSED.ancestor, "old.txt": null }];
  const { sh } = checkoutOf({ ...CROSSED, ancestor, base: [...CROSSED.base, { [`.github/${name}`]: lines(text) }] });
  const checked = sh("merge-preview check base");
  expect(checked.status).toBe(status);
  for (const { output } of [checked, sh("merge-preview merge base")]) {
    if (warning) expect(output).toContain(warning);
    else expect(output).not.toContain("warning: .github");
  }
});

test("head's own settings file does not count", () => {
  const { sh } = checkoutOf({
    ...CROSSED,
    head: [...CROSSED.head, { ".github/merge-preview.yml": "ignore: ['**']\n" }],
  });
  expect(sh("merge-preview check base").status).toBe(1);
});

test("grafts give the merge base that git takes", () => {
  const checkout = checkoutOf({
    ancestor: { a: "0\n" },
    base: [{ a: "1\n" }, { a: "2\n" }],
    head: [{ a: "1\n", b: "b\n" }],
  });
  checkout.write(".git/info/grafts", lines("# joined", checkout.git("rev-parse", "head", "base~").replace("\n", " ")));
  const report = JSON.parse(checkout.sh("merge-preview check base --format json").output);
  expect(report.ancestors).toEqual([checkout.git("merge-base", "base", "head")]);
  expect(report.merge).toMatchObject({ clean: true, tree: checkout.git("merge-tree", "--write-tree", "base", "head") });
});

test.each([
  ["merge-preview check origin/base origin/head", 1],
  ["merge-preview scan $(git commit-tree -p origin/base -p origin/head -m merge origin/base^{tree})", 1],
  ["git switch -q head && rm ../trace && merge-preview merge origin/base", 2],
])("in a blobless clone, %s fetches in batches", (command, most) => {
  const files = (before: string, after: string) =>
    Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`f${n}`, before + text(`f${n}`) + after]));
  const origin = sketchRepository({
    ancestor: files("", ""),
    base: [{ ...files("base\n", ""), one: "1\n", two: "2\n" }],
    head: [files("", "head\n")],
  });
  git(origin, "config", "uploadpack.allowFilter", "true");
  const { sh, read } = checkoutOf(origin);
  expect(sh(`git clone -q --no-checkout --filter=blob:none 'file://${origin}' ../partial`).status).toBe(0);
  expect(sh(`export GIT_TRACE="$PWD/../trace"; ${command}`, "../partial")).toMatchObject({ status: 0 });
  expect(read("../trace")?.match(/built-in: git fetch/g)?.length).toBe(most);
});
