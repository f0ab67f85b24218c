// Git makes the merge, with its options and settings, and a correction changes only its own paths.
import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../src/engine/limits.js";
import { text } from "../support/preview.js";
import { sketchRepository } from "../support/repository.js";
import { checkoutOf, intercepting, lines, readCase } from "./support.js";

const CROSSED = readCase("identical-files-crossed");
const withFiles = (ancestor: object, base: object, head: object) => ({
  ancestor: { ...CROSSED.ancestor, ...ancestor },
  base: [...CROSSED.base, base],
  head: [{ ...CROSSED.head[0], ...head }],
});
const CLASHING = withFiles({ clash: "0\n" }, { clash: "base\n" }, { clash: "head\n" });
const GITS = ["", intercepting({ NO_MERGE_TREE: 1 })];

test.each([
  ["git merge -s follow -X ours", "head\n"],
  ["git merge -s follow -X theirs", "base\n"],
  ["git rebase -s follow -X 'hint=iris/tool.cfg -> src/iris/tool.cfg' -X theirs", "head\n"],
])("%s settles the clash, and still corrects the guess", (command, clash) => {
  const checkout = checkoutOf(CLASHING);
  expect(checkout.sh(`${command} origin/base`).status).toBe(0);
  expect([checkout.edited("HEAD"), checkout.read("clash")]).toEqual(["src/iris/tool.cfg", clash]);
});

test.each(["merge-preview merge --accept", "git merge -s follow"])(
  "%s works with a git that has no merge-tree",
  (command) => {
    const checkout = checkoutOf(CLASHING);
    checkout.write(".git/info/attributes", "clash merge=union\n");
    expect(checkout.sh(`${GITS[1]} ${command} origin/base`).status).toBe(0);
    expect([checkout.edited("HEAD"), checkout.read("clash")]).toEqual(["src/iris/tool.cfg", "head\nbase\n"]);
    expect(checkout.state().leftovers).toEqual([]);
  },
);

test("-X subtree gives git's result, says that it was not checked, and takes no hint", () => {
  const origin = sketchRepository({
    ancestor: { code: text("code") },
    base: [{ code: `${text("code")}EDIT\n`, added: "new\n" }],
    head: [{ code: null, "vendor/code": text("code"), own: "0\n" }],
  });
  const [gits, ours] = [checkoutOf(origin), checkoutOf(origin)];
  gits.tryGit("merge", "-X", "subtree=vendor", "origin/base");
  expect(ours.sh("git merge -s follow -X subtree=vendor -X 'hint=code -> vendor/code' origin/base")).toEqual({
    status: 2,
    output: expect.stringContaining("no hint can be followed under -X subtree=vendor"),
  });
  expect(ours.sh("git merge -s follow -X subtree=vendor origin/base")).toEqual({
    status: 0,
    output: expect.stringContaining("was not checked"),
  });
  expect(ours.git("ls-files")).toBe("own\nvendor/added\nvendor/code");
  expect(ours.git("rev-parse", "HEAD")).toBe(gits.git("rev-parse", "HEAD"));
});

test.each(["merge-preview merge --hint ", "git merge -s follow -X hint="])(
  "where git does not do as expected, %s stops with git's result and names the files",
  (command) => {
    const origin = sketchRepository({
      ancestor: { a: text("a"), b: text("b") },
      base: [{ a: null, b: null, x: `${text("a")}more\n`, y: `${text("b")}more\n`, z: `${text("a")}${text("z")}` }],
      head: [{ a: `EDIT\n${text("a")}` }],
    });
    const [gits, ours] = [checkoutOf(origin), checkoutOf(origin)];
    // Under this limit git pairs nothing, where the engine expects it to send the edit to x.
    for (const checkout of [gits, ours]) checkout.git("config", "merge.renameLimit", "1");
    gits.tryGit("merge", "origin/base");
    const said = { status: 1, output: expect.stringContaining("not corrected:\n  x\n") };
    expect(ours.sh(`${command}'a -> z' origin/base`)).toEqual(said);
    expect(ours.state().files).toEqual(gits.state().files);
    expect(ours.resolve("--hint", "a -> z")).toEqual(said);
    expect([ours.state().files, ours.unmerged()]).toEqual([gits.state().files, "a"]);
  },
);

test("a merge that the engine cannot preview is git's, with a warning", () => {
  const deep = "d/".repeat(DEFAULT_LIMITS.depth + 1);
  const checkout = checkoutOf({
    ancestor: { [`${deep}a`]: "0\n" },
    base: [{ [`${deep}a`]: "1\n" }],
    head: [{ [`${deep}b`]: "2\n" }],
  });
  expect(checkout.sh("git merge -s follow origin/base")).toEqual({
    status: 0,
    output: expect.stringContaining("was not checked"),
  });
  expect([checkout.read(`${deep}a`), checkout.read(`${deep}b`)]).toEqual(["1\n", "2\n"]);
});

const [KEPT, MOVED] = [text("kept", 20), text("moved")];
const extraction = (onBase: string) => ({
  ancestor: { ".gitattributes": "* merge=syntax\n", all: KEPT + MOVED },
  base: [{ all: KEPT, part: onBase }],
  head: [{ all: KEPT + MOVED.replace("movedValue4", "EDIT") }],
});

test.each(GITS)("a driver on every file leaves an edit free to follow its code %#", (variables) => {
  const checkout = checkoutOf(extraction(MOVED));
  checkout.git("config", "merge.syntax.driver", 'git merge-file "%A" %O %B');
  expect(checkout.sh(`${variables} git merge -s follow origin/base`).status).toBe(0);
  expect([checkout.edited("HEAD"), checkout.read("all")]).toEqual(["part", KEPT]);
});

test("a driver gets its turn at the conflict of a carried edit", () => {
  const checkout = checkoutOf(extraction(MOVED.replace("movedValue4", "based")));
  checkout.git("config", "merge.syntax.driver", "git merge-file --union %A %O %B");
  expect(checkout.merge("base", "--hint", "follow all").status).toBe(0);
  expect(checkout.git("show", "HEAD:part")).toMatch(/EDIT.*\n.*based/);
  expect(checkout.read("all")).toBe(KEPT);
});

test.each(GITS)("a driver or a filter that leaves a server running does not hold up the merge %#", (variables) => {
  const checkout = checkoutOf(CLASHING);
  // The server lives until the test's directory is gone.
  const serve = `(while test -d '${checkout.root}'; do sleep 0.2; done)`;
  checkout.write(".git/info/attributes", "clash merge=served filter=served\n");
  checkout.git("config", "merge.served.driver", `${serve} & cp %B %A`);
  checkout.git("config", "filter.served.smudge", `${serve} >&2 </dev/null & cat`);
  expect(checkout.sh(`${variables} timeout 60 git merge -s follow origin/base >.git/said 2>&1`).status).toBe(0);
  expect([checkout.edited("HEAD"), checkout.read("clash")]).toEqual(["src/iris/tool.cfg", "base\n"]);
});

test("the name of the null device, which differs on Windows, does not matter", () => {
  const checkout = checkoutOf(CROSSED);
  const device = 'Object.defineProperty(require("os"), "devNull", { value: ".git/loop" });';
  checkout.write(".git/device.cjs", `${device} require("module").syncBuiltinESMExports();`);
  const variables = "ln -s loop .git/loop; export NODE_OPTIONS='--require ./.git/device.cjs';";
  const environment = new URL("../../dist/src/git/environment.js", import.meta.url);
  const script = `import("${environment}").then((it) => console.log(it.isolatedEnvironment().GIT_CONFIG_GLOBAL))`;
  expect(checkout.sh(`${variables} node -e '${script}'`).output).toBe("/dev/null\n");
  expect(checkout.sh(`${variables} git merge -s follow origin/base`).status).toBe(0);
});

test("only the first of a rebase's ordinary commits needs more than three runs of git", () => {
  const checkout = checkoutOf({
    ancestor: { a: "0\n" },
    base: [{ b: "0\n" }],
    head: ["1", "2", "3"].map((a) => ({ a })),
  });
  expect(checkout.sh(`${intercepting({ LOG: ".git/moments" })} git rebase -s follow origin/base`).status).toBe(0);
  expect(checkout.read(".git/moments")?.split("start\n").slice(2)).toEqual(
    Array(2).fill(lines("merge-tree", "diff-tree", "read-tree")),
  );
});

test("a commit is checked afresh if the one before it did not end as foreseen", () => {
  const checkout = checkoutOf({ ...CROSSED, base: [{ news: "0\n" }], head: [{ first: "0\n" }, ...CROSSED.head] });
  const rebase = `GIT_SEQUENCE_EDITOR='sed -i 1s/^pick/edit/' git rebase -i -s follow origin/base`;
  const move = "mkdir src && git mv iris dune src && git commit -qm move";
  expect(checkout.sh(`${rebase} && ${move} && git rebase --continue`).status).toBe(0);
  expect(checkout.edited("HEAD")).toBe("src/iris/tool.cfg");
});

test("a driver still sees the extra certificates, which the strategy does not load", () => {
  const checkout = checkoutOf({ ancestor: { a: "0\n" }, base: [{ a: "1\n" }], head: [{ a: "2\n" }] });
  checkout.write(".git/info/attributes", "a merge=telling\n");
  checkout.git("config", "merge.telling.driver", 'echo "$NODE_EXTRA_CA_CERTS" >%A');
  const { status, output } = checkout.sh("NODE_EXTRA_CA_CERTS='no such.pem' git merge -s follow origin/base");
  expect([status, checkout.read("a")]).toEqual([0, "no such.pem\n"]);
  expect(output).not.toContain("Ignoring extra certs");
});
