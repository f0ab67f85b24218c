import { expect, test } from "vitest";
import { sketchRepository } from "../support/repository.js";
import { CLEAN, CONFLICTED, checkoutOf, lines, readCase } from "./support.js";

const CROSSED = readCase("identical-files-crossed");
const TIE = readCase("true-tie");
const PICK = "git switch -q base && git cherry-pick";

test.each([
  "git rebase -s follow origin/base",
  "git rebase -i -s follow origin/base",
  "git merge -s follow origin/base",
  "git pull --no-rebase -s follow origin base",
  "git pull --rebase -s follow origin base",
  `${PICK} --strategy=follow head`,
  `${PICK} -n --strategy=follow head && git commit -qm picked`,
  "git worktree add -q -b linked ../linked && (cd ../linked/iris && git rebase -s follow origin/base) && git switch -q --detach linked",
])("%s takes the firm suggestion, and says so", (command) => {
  const checkout = checkoutOf(CROSSED);
  expect(checkout.sh(command)).toEqual({
    status: 0,
    output: expect.stringContaining("Carried the changes from iris/tool.cfg to src/iris/tool.cfg\n"),
  });
  expect(checkout.edited("HEAD")).toBe("src/iris/tool.cfg");
  expect(checkout.git("status", "--short")).toBe("");
});

test.each([
  [
    "a clean rebase",
    { ...CLEAN, head: [...CLEAN.head, { more: "1\n" }, { theirs: "1\n" }] },
    "git rebase STRATEGY origin/base",
    0,
  ],
  ["a rebase with conflicts", CONFLICTED, "git rebase STRATEGY origin/base", 1],
  ["a merge with conflicts", CONFLICTED, "git merge STRATEGY origin/base", 1],
  ["a cherry-pick with conflicts", CONFLICTED, `${PICK} STRATEGY head`, 1],
  ["the pick of a first commit", { ancestor: [], base: [{ b: "b" }], head: [{ h: "h" }] }, `${PICK} STRATEGY head`, 0],
])("%s leaves what git's own strategy leaves", (_, sketch, command, status) => {
  const origin = sketchRepository(sketch);
  const [ours, gits] = ["--strategy=follow", ""].map((strategy) => {
    const checkout = checkoutOf(origin);
    expect(checkout.sh(command.replace("STRATEGY", strategy)).status).toBe(status);
    // Only for its own strategy does a pick list the conflicts in the waiting message.
    const { markers, ...state } = checkout.state();
    return { ...state, markers: markers.map((text) => text?.split("\n")[0]) };
  });
  expect(ours).toEqual(gits);
});

test("a tie stops as for a conflict, and a printed choice settles it", () => {
  const checkout = checkoutOf(TIE);
  const { status, output } = checkout.sh("git rebase -s follow origin/base");
  expect(status).toBe(1);
  const guess = checkout.unmerged();
  expect(checkout.edited().split("\n")[0]).toBe(guess);
  expect(checkout.tryGit("rebase", "--continue").status).toBe(1);

  const choices = [...output.matchAll(/--hint '.* -> (.*)'/g)];
  expect(choices.length).toBe(2);
  for (const [flag, path] of choices) {
    expect(checkout.sh(`merge-preview resolve ${flag}`)).toMatchObject({ status: 0 });
    expect(checkout.tryGit("rebase", "--continue").status).toBe(0);
    expect(checkout.edited("HEAD")).toBe(path);
    checkout.sh("git reset --hard origin/head && git rebase -s follow origin/base");
  }
  checkout.git("rebase", "--abort");
  expect(checkout.git("rev-parse", "HEAD")).toBe(checkout.git("rev-parse", "origin/head"));
});

test.each(["git rebase -s follow HINT origin/base", "git merge -s follow HINT origin/base"])(
  "%s takes a hint with spaces, over several commits",
  (command) => {
    const checkout = checkoutOf({
      ancestor: { "my notes.txt": lines("one", "two") },
      base: [
        { "my notes.txt": null, "docs/we accept it": lines("a long new opening", "and more of it", "one", "two") },
      ],
      head: [
        { other: "1\n" },
        { "my notes.txt": lines("one", "two", "EDIT") },
        { "my notes.txt": lines("one", "two", "EDIT", "more") },
      ],
    });
    expect(
      checkout.sh(command.replace("HINT", "-X 'hint=my notes.txt -> docs/we accept it' -X no-settings")),
    ).toMatchObject({ status: 0 });
    expect(checkout.read("docs/we accept it")).toMatch(/two\nEDIT\nmore\n$/);
  },
);

test.each([
  ["-X bogus", /unknown strategy option|Unknown option for merge-recursive/],
  ["-X 'hint=iris/tool.cfg -> nowhere'", /does not fit this merge/],
  ["$(git commit-tree -p origin/ancestor -m third HEAD^{tree})", /one branch at a time/],
])("git merge -s follow %s is refused", (words, says) => {
  const checkout = checkoutOf(CROSSED);
  const { files, index, refs } = checkout.state();
  expect(checkout.sh(`git merge -s follow ${words} origin/base`)).toEqual({
    status: 2,
    output: expect.stringMatching(says),
  });
  expect(checkout.state()).toMatchObject({ files, index, refs });
});

test("after a tie in a squash, resolve prints a way on that works", () => {
  const checkout = checkoutOf(TIE);
  expect(checkout.sh("git merge --squash -s follow origin/base").status).toBe(1);
  const { output } = checkout.resolve("--hint", "job.cfg -> night.cfg");
  expect(checkout.sh(output.split("run: ").at(-1) ?? "")).toMatchObject({ status: 0 });
  expect(checkout.edited("HEAD")).toBe("night.cfg");
});

test("the settings file of base decides a tie, unless it is skipped", () => {
  const [source] = Object.keys(TIE.head[0]);
  const target = Object.keys(TIE.base[0]).findLast((path) => TIE.base[0][path] !== null);
  const settings = {
    ".github/merge-preview.yml": lines("hints:", `  - ${source} -> ${target}`, "  - gone -> elsewhere"),
  };
  const checkout = checkoutOf({
    ...TIE,
    ancestor: [{ gone: "once\n" }, { ...TIE.ancestor, gone: null }],
    base: [...TIE.base, settings],
  });
  expect(checkout.sh("git rebase -s follow -X no-settings origin/base").status).toBe(1);
  for (const command of [
    "git rebase --abort && git rebase -s follow",
    "git reset --hard origin/head && merge-preview merge",
  ]) {
    expect(checkout.sh(`${command} origin/base`)).toEqual({
      status: 0,
      output: expect.not.stringContaining("elsewhere"),
    });
    expect(checkout.edited("HEAD")).toBe(target);
  }
});

test.each(["merge", "rebase", "cherry-pick"])("the command that check --method %s prints can be run", (method) => {
  const checkout = checkoutOf(CROSSED);
  checkout.git("switch", "base");
  const { status, output } = checkout.sh(`merge-preview check HEAD head --method ${method}`);
  expect(status).toBe(1);
  const commands = output.match(/(?<=^ +)(git|merge-preview) .*/gm) ?? [];
  expect(checkout.sh([`git switch ${/run this on (\w+)/.exec(output)?.[1]}`, ...commands].join(" && "))).toMatchObject({
    status: 0,
  });
  expect(checkout.edited("HEAD")).toBe("src/iris/tool.cfg");
});
