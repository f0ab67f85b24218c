// Whatever fails, every uncommitted byte stays in the work tree, and a refusal has changed nothing.
import { expect, onTestFinished, test } from "vitest";
import { sketchRepository } from "../support/repository.js";
import { checkoutOf, intercepting, lines, readCase, type TestCheckout } from "./support.js";

const CROSSED = readCase("identical-files-crossed");
const LARGE = "large\n".repeat(100_000);
const SKETCH = {
  ancestor: { ...CROSSED.ancestor, edited: "0\n", hidden: "0\n", "a/first": "0\n" },
  base: [...CROSSED.base, { "a/first": "1\n", "new/dir/file": "new\n", "z/large": LARGE }],
  head: CROSSED.head,
};
const WORK = { edited: "mine\n", hidden: "mine too\n", "a/untracked": "and mine\n" };

function withWork(checkout: TestCheckout) {
  checkout.git("update-index", "--assume-unchanged", "hidden");
  for (const [path, text] of Object.entries(WORK)) checkout.write(path, text);
  return checkout;
}

const workIn = (checkout: TestCheckout) =>
  Object.fromEntries(Object.keys(WORK).map((path) => [path, checkout.read(path)]));
const snapshot = (checkout: TestCheckout) => {
  const {
    markers: [mergeHead, mergeMode, , message],
    ...state
  } = checkout.state();
  const seen = checkout.sh(
    "git stash list; git ls-files -v; find . -path ./.git -prune -o -type d -print | sort",
  ).output;
  return { ...state, mergeHead, mergeMode, message, seen };
};

/** Runs `script` when git writes any file. It fails for the old versions too, as LFS does when it is offline. */
const smudging = (script: string) => (checkout: TestCheckout) => {
  checkout.write(".git/info/attributes", "* filter=faulty\n");
  checkout.write(".git/smudge", script);
  checkout.git("config", "filter.faulty.smudge", ". .git/smudge; cat; : %f");
  checkout.git("config", "filter.faulty.clean", "cat");
  checkout.git("config", "filter.faulty.required", "true");
};
const afterOneFile = (script: string) => smudging(`if test -e .git/once; then ${script}; fi; : >.git/once`);
/** In a filter, $PPID is the git that writes, and its parent is the command. */
const COMMAND = "$(ps -o ppid= -p $PPID)";

/** Each arms a fault, and may return what to put before the command. */
const FAULTS: Record<string, (checkout: TestCheckout) => unknown> = {
  "a filter that fails": afterOneFile("exit 1"),
  "a signal to the command": afterOneFile(`kill -TERM ${COMMAND}`),
  "a killed git": afterOneFile("kill -TERM $PPID"),
  "no room for a file": () => "ulimit -f 200;",
  "a directory that cannot be written": (checkout) => {
    checkout.sh("mkdir z && chmod a-w z");
    // Root obeys a file's mode only without this right.
    return process.getuid?.() === 0 ? "setpriv --bounding-set=-dac_override" : "";
  },
  "a file that cannot be replaced": (checkout) => {
    checkout.sh("chmod a-w iris");
    onTestFinished(() => void checkout.sh("chmod u+w iris"));
    return process.getuid?.() === 0 ? "setpriv --bounding-set=-dac_override" : "";
  },
  "an untracked file in the way": (checkout) => checkout.write("z/large", "mine\n"),
};

const COMMANDS = ["merge-preview merge base --accept", "git merge -s follow origin/base"];

test.each(Object.keys(FAULTS).flatMap((fault) => COMMANDS.map((command) => [fault, command])))(
  "%s: %s changes nothing",
  (fault, command) => {
    const checkout = withWork(checkoutOf(SKETCH));
    const prefix = FAULTS[fault](checkout);
    const before = snapshot(checkout);
    const { status, output } = checkout.sh(`${typeof prefix === "string" ? prefix : ""} ${command}`);
    expect(output).toContain("Nothing was changed.");
    // The strategy ends `git merge` with SIGPIPE, to keep it from resetting the checkout.
    expect(status).toBe(command.startsWith("git") ? 141 : 2);
    expect(snapshot(checkout)).toEqual(before);
  },
);

test("where a filter fails, git merge keeps the same work, but leaves the merge half written", () => {
  const checkout = withWork(checkoutOf(SKETCH));
  FAULTS["a filter that fails"](checkout);
  const { files } = checkout.state();
  expect(checkout.tryGit("merge", "origin/base").status).toBe(128);
  expect(workIn(checkout)).toEqual(WORK);
  expect(checkout.state().files).not.toEqual(files);
});

const LATE_FAULTS: Record<string, [arm: (checkout: TestCheckout) => unknown, status: number]> = {
  "a hook that refuses": [(c) => c.hook("commit-msg", "exit 1"), 1],
  "a signal during a hook": [(c) => c.hook("pre-merge-commit", "kill -TERM $PPID"), 2],
  "a signal after the commit": [(c) => c.hook("post-merge", "kill -TERM $PPID"), 1],
  "a signature that cannot be made": [(c) => c.sh("git config commit.gpgSign true; git config gpg.program false"), 1],
  "a branch that cannot be moved": [(c) => c.write(".git/refs/heads/head.lock", ""), 1],
};

test.each(Object.entries(LATE_FAULTS))("%s: merge keeps the work, as git merge does", (_, [arm, status]) => {
  const origin = sketchRepository(SKETCH);
  const [ours, gits] = [withWork(checkoutOf(origin)), withWork(checkoutOf(origin))];
  for (const checkout of [ours, gits]) arm(checkout);
  const before = snapshot(ours);
  expect(gits.tryGit("merge", "origin/base").status).not.toBe(0);
  expect(ours.merge("origin/base", "--accept").status).toBe(status);
  expect([workIn(ours), workIn(gits)]).toEqual([WORK, WORK]);
  if (status === 2) expect(snapshot(ours)).toEqual(before);
  else expect(ours.edited()).toBe("src/iris/tool.cfg");
});

test.each(COMMANDS)("with merge.autoStash, a failed %s gives the work back", (command) => {
  const checkout = withWork(checkoutOf(SKETCH));
  checkout.git("config", "merge.autoStash", "true");
  checkout.write("z/large", "in the way\n");
  expect(checkout.sh(command).status).not.toBe(0);
  expect(checkout.read("edited")).toBe(WORK.edited);
  expect(checkout.sh("git stash list; git rev-parse -q --verify MERGE_AUTOSTASH").output).toBe("");
});

test.each([
  ["the repair", "git merge origin/base", "merge-preview merge origin/base --accept"],
  ["resolve", "git merge --no-commit origin/base", "merge-preview resolve --accept"],
])("a filter that fails: %s changes nothing", (_, setUp, command) => {
  const checkout = checkoutOf(SKETCH);
  checkout.sh(setUp);
  FAULTS["a filter that fails"](withWork(checkout));
  const before = snapshot(checkout);
  expect(checkout.sh(command).status).toBe(2);
  expect(snapshot(checkout)).toEqual(before);
});

test("a rebase whose step fails tries that commit again, and does not drop it", () => {
  const checkout = checkoutOf({ ...SKETCH, head: [{ ...CROSSED.head[0], last: "EDIT\n" }] });
  checkout.sh("git config filter.f.required true; git config filter.f.clean cat; git config filter.f.smudge false");
  checkout.write(".git/info/attributes", "last filter=f\n");
  expect(checkout.sh("git rebase -s follow origin/base")).toMatchObject({
    status: 1,
    output: expect.stringContaining("tries this commit again"),
  });
  expect(checkout.git("status", "--short")).toBe("");
  checkout.git("config", "filter.f.smudge", "cat");
  expect(checkout.tryGit("rebase", "--continue").status).toBe(0);
  expect(checkout.edited("HEAD")).toBe("last\nsrc/iris/tool.cfg");
  expect(checkout.git("rev-list", "--count", "origin/base..")).toBe("1");
});

function withSubmodules(onBase: string) {
  const library = sketchRepository({ ancestor: { code: "0\n" }, base: [{ code: "1\n" }], head: [] });
  const checkout = checkoutOf({ ancestor: { a: "0\n" }, base: [], head: [] });
  const add = `git -c protocol.file.allow=always submodule add -q -b ancestor '${library}'`;
  const script = lines(
    `set -e; ${add} one; git commit -qm one; git switch -qc other`,
    `${onBase.replace("ADD", add)}; git commit -qm other; git switch -q head`,
    "rm -rf two .git/modules/two one; git submodule -q update; echo 1 >a; git commit -qam head",
    "git config submodule.recurse true; echo mine >one/code",
  );
  expect(checkout.sh(script)).toMatchObject({ status: 0 });
  return checkout;
}

test.each(["merge-preview merge other", "git merge -s follow other", "git merge other"])(
  "with submodule.recurse, %s leaves submodules alone",
  (command) => {
    const checkout = withSubmodules("ADD two; git -C one checkout -q origin/base; git add one");
    expect(checkout.sh(command).status).toBe(0);
    expect([checkout.read("one/code"), checkout.read("two/code")]).toEqual(["mine\n", null]);
    expect(checkout.git("rev-parse", "HEAD:one", "HEAD:two")).toBe(checkout.git("rev-parse", "other:one", "other:two"));
  },
);

test.each(["merge-preview merge other", "git merge -s follow other"])(
  "%s does not put a file in the place of a submodule's work",
  (command) => {
    const checkout = withSubmodules("git rm -qf one; echo file >one; git add one");
    expect(checkout.sh(command).output).toMatch(/would overwrite.*\n {2}one\n/);
    expect(checkout.read("one/code")).toBe("mine\n");
  },
);

/** Git's own strategy overwrites an ignored file, and `follow` refuses to. */
function aboutToBeRefused() {
  const checkout = checkoutOf({ ...SKETCH, base: [{ generated: "1\n" }] });
  checkout.write(".git/info/exclude", "generated\n");
  checkout.write("generated", "stale\n");
  return checkout;
}

test.each([
  ["an edit", "echo mine >edited"],
  ["an edit, and an unedited assume-unchanged file", "git update-index --assume-unchanged hidden; echo mine >edited"],
  [
    "an edit under a filter that works",
    "echo '* filter=f' >.git/info/attributes; git config filter.f.smudge cat; echo mine >edited",
  ],
])("with %s, a refusal lets git merge go on to its next strategy", (_, work) => {
  const checkout = aboutToBeRefused();
  expect(checkout.sh(`${work}; git merge -s follow -s ort origin/base`).status).toBe(0);
  expect([checkout.read("edited"), checkout.read("generated")]).toEqual(["mine\n", "1\n"]);
});

const FRAGILE = {
  "an assume-unchanged file": ["git update-index --assume-unchanged edited; echo mine >edited", "edited", "mine\n"],
  "line endings that git would change": [
    "git config core.autocrlf input; printf 'mine\\r\\n' >edited",
    "edited",
    "mine\r\n",
  ],
  "a directory in a file's place": ["rm edited; mkdir edited; echo mine >edited/in", "edited/in", "mine\n"],
};

test.each(Object.entries(FRAGILE))(
  "%s: git merge is ended before its reset, wherever git lies",
  (_, [work, path, text]) => {
    const checkout = aboutToBeRefused();
    const elsewhere = `mkdir '../my tools'; ln -s "$(command -v git)" '../my tools/git'; "$PWD/../my tools/git"`;
    expect(checkout.sh(`${work}; ${elsewhere} merge -s follow origin/base; exit $?`)).toEqual({
      status: 141,
      output: expect.stringContaining("Ending git merge"),
    });
    expect(checkout.read(path)).toBe(text);
  },
);

test("where processes cannot be seen, a lock keeps git merge from its reset", () => {
  const checkout = withWork(aboutToBeRefused());
  const { output } = checkout.sh(`${intercepting({ PLATFORM: "win32" })} git merge -s follow origin/base`);
  expect(output).toMatch(/delete .*index\.lock/);
  expect(workIn(checkout)).toEqual(WORK);
});
