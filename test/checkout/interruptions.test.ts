// Whenever a rebase is disturbed, it can go on to the same end. EVERY_MOMENT=1 disturbs each of its runs of git.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchDirectory } from "../support/repository.js";
import { seeded } from "../support/seeded.mjs";
import { HistoryWriter } from "../support/sketch.mjs";
import { checkoutOf, env, intercepting, lines, readCase, type TestCheckout } from "./support.js";

const CROSSED = readCase("identical-files-crossed");
const WORK = { edited: "mine\n", "a/untracked": "mine too\n", "a/ignored": "and mine\n" };

/** The steps are a checked pick, a foreseen one, a corrected one and a merge. */
function origin() {
  const history = new HistoryWriter();
  const shared = (first: string, last: string) => ({ shared: lines(first, "2", "3", "4", last) });
  const start = { ...CROSSED.ancestor, ...shared("1", "5"), edited: "0\n", ".gitignore": "ignored\n" };
  const ancestor = history.commit("ancestor", [], start);
  history.commit("base", [ancestor], { ...CROSSED.base[0], ...shared("base", "5") });
  const first = history.commit("head", [ancestor], { "a/first": "1\n" }, { message: "first" });
  const second = history.commit("head", [first], shared("1", "head"), { message: "second" });
  const side = history.commit("side", [second], CROSSED.head[0], { message: "side" });
  history.commit("head", [second, side], CROSSED.head[0], { message: "merge" });
  return history.write(scratchDirectory());
}

function prepared(repository: string) {
  const checkout = checkoutOf(repository);
  for (const [path, text] of Object.entries(WORK)) checkout.write(path, text);
  return checkout;
}

/** In a process group of its own, as a shell starts it. */
async function runDisturbed(checkout: TestCheckout, command: string, settings: Record<string, string | number>) {
  const log = join(scratchDirectory(), "moments");
  const script = `${intercepting({ ...settings, LOG: log })} ${command}`;
  const child = spawn("sh", ["-c", script], { cwd: checkout.root, env, detached: true });
  for (const pipe of [child.stdout, child.stderr]) pipe.resume();
  await once(child, "close");
  return readFileSync(log, "utf8").trimEnd().split("\n");
}

const endOf = (checkout: TestCheckout) => ({
  // Not the ids: when `--continue` commits a staged step, git ends its message with a line break.
  history: checkout.git("log", "--graph", "--format=%T %an %ad %b %s"),
  status: checkout.git("status", "--short", "--branch"),
  work: Object.keys(WORK).map(checkout.read),
});

/** Of each step its start, its writing of the files, its last moment and one more. */
function chosen(moments: readonly string[], seed: number): number[] {
  const all = [...moments.keys()];
  if (process.env.EVERY_MOMENT) return all;
  const random = seeded(seed);
  const starts = all.filter((at) => moments[at] === "start");
  return starts.flatMap((start, step) => {
    const own = all.slice(start, starts[step + 1]);
    const writing = own.findLast((at) => moments[at] === "read-tree") as number;
    return [...new Set([start, writing, own[own.length - 1], random.pick(own)])];
  });
}

const FAULTS = ["failure", "Ctrl-C", "a power cut", "a killed strategy"];
const REBASE = "git rebase --autostash --rebase-merges -s follow origin/base";

test.each(FAULTS)(
  "%s at each step of a rebase loses nothing",
  async (fault) => {
    const repository = origin();
    const undisturbed = prepared(repository);
    const moments = await runDisturbed(undisturbed, REBASE, {});
    const wanted = endOf(undisturbed);
    expect(moments.filter((moment) => moment === "start").length).toBe(4);
    expect([wanted.work, undisturbed.edited("HEAD")]).toEqual([Object.values(WORK), "src/iris/tool.cfg"]);
    expect(wanted.history.match(/ (first|second|side|merge)$/gm)?.length).toBe(4);

    for (const at of chosen(moments, FAULTS.indexOf(fault))) {
      const checkout = prepared(repository);
      await runDisturbed(checkout, REBASE, { AT: at, FAULT: fault });
      const isKilled = ["a power cut", "a killed strategy"].includes(fault);
      // Only a kill can leave a step half written, and then git does not go on until the files are put back.
      if (checkout.tryGit("rebase", "--continue").status !== 0 && isKilled)
        checkout.sh("git reset --hard && git rebase --continue");
      expect(endOf(checkout), `at ${at}, ${moments[at]}`).toEqual(wanted);
    }
  },
  process.env.EVERY_MOMENT ? 3_600_000 : 300_000,
);

test.each(["failure", "Ctrl-C"])("after %s, a series of cherry-picks tries that commit again", async (fault) => {
  const checkout = checkoutOf({ ancestor: { a: "0\n" }, base: [{ b: "0\n" }, { c: "0\n" }], head: [{ a: "1\n" }] });
  const command = "git cherry-pick --strategy=follow origin/ancestor..origin/base";
  await runDisturbed(checkout, command, { AT: 0, FAULT: fault });
  expect(checkout.git("ls-files")).toBe("a");
  expect(checkout.tryGit("cherry-pick", "--continue").status).toBe(0);
  expect([checkout.git("ls-files"), checkout.git("rev-list", "--count", "origin/head..")]).toEqual(["a\nb\nc", "2"]);
});

test("a step is listed again when Node runs the strategy without the shell's part", () => {
  const checkout = checkoutOf({ ancestor: { a: "0\n" }, base: [{ b: "0\n" }], head: [{ c: "0\n" }, { d: "0\n" }] });
  const program = checkout.sh("command -v git-merge-follow").output.trim();
  checkout.write(".git/bin/git-merge-follow", lines("#!/bin/sh", `exec node '${program}' "$@"`), 0o755);
  const path = 'PATH="$PWD/.git/bin:$PATH"';
  const fault = intercepting({ LOG: ".git/moments", AT: 1, FAULT: "a killed strategy" });
  expect(checkout.sh(`${path} ${fault} git rebase -s follow origin/base`).status).not.toBe(0);
  expect(checkout.sh(`${path} git rebase --continue`).status).toBe(0);
  expect([checkout.git("ls-files"), checkout.git("rev-list", "--count", "origin/base..")]).toEqual(["a\nb\nc\nd", "2"]);
});

test("a commit that stops for a conflict is not listed again, so it can be skipped", () => {
  const checkout = checkoutOf({ ancestor: { a: "0\n" }, base: [{ a: "1\n" }], head: [{ a: "2\n" }, { b: "0\n" }] });
  expect(checkout.sh("git rebase -s follow origin/base").status).toBe(1);
  expect(checkout.tryGit("rebase", "--skip").status).toBe(0);
  expect([checkout.read("a"), checkout.read("b")]).toEqual(["1\n", "0\n"]);
});

test.each(["3s/^pick/squash/", "2,4s/^pick/f/", "3s/^pick/fixup -c/", "3s/^pick/reword/"])(
  "a refused step of the list %s ends with git's own commits",
  (edit) => {
    const history = new HistoryWriter();
    const ancestor = history.commit("ancestor", [], { ".gitignore": "third\n" });
    history.commit("base", [ancestor], { news: "0\n" });
    ["first", "second", "third", "fourth"].reduce(
      (parent, name) => history.commit("head", [parent], { [name]: "0\n" }, { message: name }),
      ancestor,
    );
    const repository = history.write(scratchDirectory());
    const rebase = `GIT_SEQUENCE_EDITOR="sed -i '${edit}'" git rebase -i origin/base`;
    const [gits, ours] = [checkoutOf(repository), checkoutOf(repository)];
    expect(gits.sh(rebase).status).toBe(0);
    ours.hook("post-commit", "test -e .git/blocked || { touch .git/blocked; echo mine >third; }");
    expect(ours.sh(`${rebase} -s follow`).output).toContain("would overwrite these untracked files");
    expect(ours.sh("rm third && git rebase --continue").status).toBe(0);
    // Git offers a squashed commit's message again at each try.
    const linesOfLog = ({ git }: TestCheckout) => [...new Set(git("log", "--format=%T%n%B").split("\n"))];
    expect(linesOfLog(ours)).toEqual(linesOfLog(gits));
  },
);

test("a rebase gets past a merge of three branches", () => {
  const history = new HistoryWriter();
  const ancestor = history.commit("ancestor", [], { start: "0\n" });
  history.commit("base", [ancestor], { news: "0\n" });
  const parents = ["a", "b", "c"].map((name) => history.commit(name, [ancestor], { [name]: "0\n" }, { message: name }));
  history.commit("head", parents, { b: "0\n", c: "0\n" });
  const repository = history.write(scratchDirectory());
  const [gits, ours] = ["ort", "follow"].map((strategy) => {
    const checkout = checkoutOf(repository);
    expect(checkout.sh(`git rebase --rebase-merges=rebase-cousins -s ${strategy} origin/base`).status).toBe(0);
    return checkout.git("rev-parse", "HEAD");
  });
  expect(ours).toBe(gits);
});

test("a rebase is kept from the merge of an unrelated history, which git would drop", () => {
  const history = new HistoryWriter();
  const ancestor = history.commit("ancestor", [], { start: "0\n" });
  history.commit("base", [ancestor], { news: "0\n" });
  const parents = [history.commit("head", [ancestor], { own: "0\n" }), history.commit("library", [], { code: "0\n" })];
  history.commit("head", parents, { code: "0\n" });
  const checkout = checkoutOf(history.write(scratchDirectory()));
  for (const command of ["git rebase --rebase-merges -s follow origin/base", "git rebase --continue"])
    expect(checkout.sh(command)).toEqual({ status: 1, output: expect.stringContaining("merges an unrelated history") });
  checkout.git("rebase", "--abort");
  expect(checkout.git("rev-parse", "HEAD")).toBe(checkout.git("rev-parse", "origin/head"));
});
