import { expect, test } from "vitest";
import { text } from "../support/preview.js";
import { checkoutOf, lines, readCase } from "./support.js";

/** Base moves two files and adds so much that git loses them. It also has a true conflict. */
const grown = (name: string) => text(name) + [1, 2, 3].map((part) => text(`${name}x${part}`)).join("");
const LOST = {
  ancestor: { "old/a.txt": text("a"), "old/b.txt": text("b"), clash: "0\n", other: "0\n" },
  base: [{ "old/a.txt": null, "old/b.txt": null, "new/a.txt": grown("a"), "new/b.txt": grown("b"), clash: "base\n" }],
  head: [{ "old/a.txt": `EDIT\n${text("a")}`, "old/b.txt": `EDIT\n${text("b")}`, clash: "head\n" }],
};
const [A, B] = ["a", "b"].map((name) => `old/${name}.txt -> new/${name}.txt`);

test.each([
  ["merge", "git merge origin/base"],
  ["rebase", "git rebase origin/base"],
  ["rebase", "git rebase --apply origin/base"],
  ["cherry-pick", "git switch -q base && git cherry-pick head"],
  [
    "cherry-pick",
    "git switch -q base && git cherry-pick -m 2 $(git commit-tree -p base -p head~ -m merge head^{tree})",
  ],
])("in a stopped %s (%s), it explains, then settles the moves and leaves the true conflict", (command, start) => {
  const checkout = checkoutOf(LOST);
  expect(checkout.sh(start).status).toBe(1);
  checkout.write("other", "mine\n");
  const before = checkout.state();
  expect(checkout.resolve()).toEqual({
    status: 1,
    output: expect.stringMatching(`stopped in the ${command} [^]*new/a.txt[^]*resolve --accept`),
  });
  expect(checkout.state()).toEqual(before);

  checkout.write("clash", "half done\n");
  expect(checkout.resolve("--accept")).toEqual({
    status: 1,
    output: expect.stringContaining(`git ${command} --continue`),
  });
  expect(checkout.unmerged()).toBe("clash");
  expect([checkout.read("clash"), checkout.read("other"), checkout.read("old/a.txt")]).toEqual([
    "half done\n",
    "mine\n",
    null,
  ]);
  expect(checkout.sh(`git add -u && merge-preview resolve && git ${command} --continue`)).toMatchObject({ status: 0 });
  expect(checkout.edited("HEAD")).toBe("new/a.txt\nnew/b.txt");
});

test("in a revert, it takes the edit out of the file's new place", () => {
  const checkout = checkoutOf({
    ancestor: [{ "old/a.txt": text("a") }, { "old/a.txt": `EDIT\n${text("a")}` }],
    base: [],
    head: [{ "old/a.txt": null, "new/a.txt": `EDIT\n${grown("a")}` }],
  });
  expect(checkout.sh("git revert HEAD~").status).toBe(1);
  expect(checkout.sh("merge-preview resolve --accept && git revert --continue")).toMatchObject({ status: 0 });
  expect(checkout.git("ls-files")).toBe("new/a.txt");
  expect(checkout.read("new/a.txt")).toBe(grown("a"));
});

test.each([
  ["an edit to the old file", "echo mine >>old/a.txt", "old/a.txt"],
  ["an edit to the new file", "echo mine >>new/a.txt", "new/a.txt"],
  [
    "a staged edit",
    "echo mine >>new/a.txt && git add new/a.txt && git show MERGE_HEAD:new/a.txt >new/a.txt",
    "new/a.txt",
  ],
  ["a deletion", "rm new/a.txt", "new/a.txt"],
])("%s is named and left, with all of its hint, and the other hint is followed", (_, touch, path) => {
  const checkout = checkoutOf(LOST);
  checkout.sh(`git merge origin/base; ${touch}`);
  const partOfA = () => checkout.sh("git ls-files -s old/a.txt new/a.txt; cat old/a.txt new/a.txt").output;
  const before = partOfA();
  expect(checkout.resolve("--accept")).toEqual({
    status: 1,
    output: expect.stringContaining(`left as they are:\n  ${path}\n`),
  });
  expect(partOfA()).toBe(before);
  expect(checkout.unmerged()).toBe("clash\nold/a.txt");
  expect(checkout.read("new/b.txt")).toBe(`EDIT\n${grown("b")}`);
});

test("hints add up over several runs, and go into the merge's message", () => {
  const checkout = checkoutOf(LOST);
  checkout.sh("git merge origin/base; git rm -q old/a.txt");
  checkout.resolve("--hint", A);
  checkout.resolve("--hint", "deleted old/b.txt");
  checkout.resolve("--hint", B);
  expect(checkout.sh("git add clash && git merge --continue")).toMatchObject({ status: 0 });
  expect(checkout.edited("HEAD")).toBe("new/a.txt\nnew/b.txt");
  expect(checkout.git("log", "-1", "--format=%(trailers:key=Rename-hint,valueonly)")).toBe(
    lines(A, "deleted old/b.txt", B).trim(),
  );
});

test("it corrects a revert that git made cleanly, and wrongly", () => {
  const crossed = readCase("identical-files-crossed");
  const edit = crossed.head[0]["iris/tool.cfg"];
  const checkout = checkoutOf({
    ancestor: [{ ...crossed.ancestor, "iris/tool.cfg": edit }, { "iris/tool.cfg": crossed.ancestor["iris/tool.cfg"] }],
    base: [],
    head: crossed.base,
  });
  expect(checkout.sh("git revert --no-commit origin/ancestor").status).toBe(0);
  expect(checkout.edited()).toBe("src/dune/tool.cfg");
  expect(checkout.sh("merge-preview resolve --accept && git revert --continue")).toMatchObject({ status: 0 });
  expect(checkout.edited("HEAD")).toBe("src/iris/tool.cfg");
});

test("it finishes a merge that merge-preview held back", () => {
  const checkout = checkoutOf(readCase("identical-files-crossed"));
  expect(checkout.merge("base").output).toContain("merge-preview resolve --accept");
  expect(checkout.sh("merge-preview resolve --accept && git merge --continue")).toMatchObject({ status: 0 });
  expect(checkout.edited("HEAD")).toBe("src/iris/tool.cfg");
});

test.each([
  ["nothing has stopped", "true", [], /has not stopped/],
  [
    "a rebase waits at an edit",
    "GIT_SEQUENCE_EDITOR='sed -i.old s/^pick/edit/' git rebase -i HEAD~",
    [],
    /has not stopped/,
  ],
  ["a hint does not fit", "git merge origin/base", ["--hint", "old/a.txt -> new/a.tx"], /does not fit.*new\/a\.txt/],
])("it refuses when %s", (_, start, flags, says) => {
  const checkout = checkoutOf(LOST);
  checkout.sh(start);
  const before = checkout.state();
  expect(checkout.resolve(...flags)).toEqual({ status: 2, output: expect.stringMatching(says) });
  expect(checkout.state()).toEqual(before);
});

const AS_UNCOMMITTED = "git switch -qc old origin/ancestor && git restore -s head old";

test.each([
  ["stash pop", `${AS_UNCOMMITTED} && git stash -q && git switch -q base && git stash pop`, "Git keeps stash@{0}"],
  [
    "stash apply, of an older stash",
    `${AS_UNCOMMITTED} && git stash -q && echo 1 >other && git stash -q && git switch -q base && git stash apply 1`,
    "Git keeps stash@{1}",
  ],
  ["an autostash of merge", `${AS_UNCOMMITTED} && git merge --autostash origin/base`, "Git keeps stash@{0}"],
  ["an autostash of rebase", `${AS_UNCOMMITTED} && git rebase --autostash origin/base`, "Git keeps stash@{0}"],
  ["am -3", "git switch -q base && git format-patch -1 --stdout head -- old | git am -3", "run: git am --continue"],
  ["merge --squash", "git switch -q base && git merge --squash -X ours head", "run: git commit"],
  ["merge --squash of the mover", "git merge --squash -X ours origin/base", "run: git commit"],
  ["cherry-pick -n", "git switch -q base && git cherry-pick -n -X ours head", "run: git commit"],
  ["switch --merge", `git branch base origin/base; ${AS_UNCOMMITTED} && git switch --merge base`, "Nothing is left"],
])("after %s, it carries the edits", (_, start, says) => {
  const checkout = checkoutOf(LOST);
  checkout.sh(start);
  expect(checkout.unmerged()).toBe("old/a.txt\nold/b.txt");
  expect(checkout.resolve()).toEqual({
    status: 1,
    output: expect.stringMatching(/Suggested: (carry the edits to )?new\/a.txt/),
  });
  expect(checkout.resolve("--accept")).toEqual({ status: 0, output: expect.stringContaining(says) });
  expect([checkout.unmerged(), checkout.edited("--cached"), checkout.read("old/a.txt")]).toEqual([
    "",
    "new/a.txt\nnew/b.txt",
    null,
  ]);
  expect(checkout.read("new/a.txt")).toBe(`EDIT\n${grown("a")}`);
});

test("a second uncommitted pick is carried into what the first one left", () => {
  const second = `EDIT\n${text("a").replace("aValue6", "again")}`;
  const checkout = checkoutOf({ ...LOST, head: [{ "old/a.txt": `EDIT\n${text("a")}` }, { "old/a.txt": second }] });
  checkout.git("switch", "base");
  for (const commit of ["head~", "head"]) {
    expect(checkout.tryGit("cherry-pick", "-n", commit).status).toBe(1);
    expect(checkout.resolve("--hint", A)).toMatchObject({ status: 0 });
  }
  expect(checkout.read("new/a.txt")).toBe(`EDIT\n${grown("a").replace("aValue6", "again")}`);
});

test("it corrects a squash that git made cleanly, and wrongly", () => {
  const checkout = checkoutOf(readCase("identical-files-crossed"));
  expect(checkout.sh("git merge --squash origin/base && merge-preview resolve --accept").status).toBe(0);
  expect(checkout.edited("--cached")).toBe("src/iris/tool.cfg");
});

test("it goes on from the note that release 7c5c7f8 kept of a stop", () => {
  const checkout = checkoutOf(LOST);
  checkout.sh(`git merge origin/base; merge-preview resolve --hint '${A}'`);
  const [ours, theirs, left] = checkout.git("rev-parse", "HEAD", "MERGE_HEAD", "AUTO_MERGE").split("\n");
  const names = { ours: "head", theirs: "origin/base" };
  const step = { command: "merge", ours, theirs, labels: { theirs: "origin/base" }, names };
  const note = { version: 1, head: ours, step, left, hints: [A], options: { settings: true } };
  checkout.write(".git/rename-hints.json", JSON.stringify(note));
  checkout.sh(`merge-preview resolve --hint '${B}'; git add clash; git merge --continue`);
  expect(checkout.git("log", "-1", "--format=%(trailers:key=Rename-hint,valueonly)")).toBe(`${A}\n${B}`);
});

const PLACES = {
  "our new file in their moved directory": {
    ancestor: { "old/kept": "kept\n" },
    base: [{ "old/kept": null, "new/kept": "kept\n" }],
    head: [{ "old/added": "added\n" }],
  },
  "two moves of one file": {
    ancestor: { file: "same\n" },
    base: [{ file: null, left: "same\n" }],
    head: [{ file: null, right: "same\n" }],
  },
  "their move of a file that we deleted": {
    ancestor: { file: "same\n", other: "0\n" },
    base: [{ file: null, left: "same\n" }],
    head: [{ file: null }],
  },
};

test.each(Object.entries(PLACES))("the step is found when the only conflict is %s", (_, sketch) => {
  for (const [command, where] of [
    ["git merge --squash origin/base", "in the merge of"],
    ["git cherry-pick -n origin/base", "in the cherry-pick of"],
    [
      "git switch --detach origin/ancestor; git cherry-pick -n origin/base; git stash; git switch head; git stash pop",
      "while applying stash@{0}",
    ],
  ]) {
    const checkout = checkoutOf(sketch);
    expect(checkout.sh(command).status).toBe(1);
    expect(checkout.resolve().output).toContain(`Git has stopped ${where}`);
  }
});
