import { expect, test } from "vitest";
import { checkoutOf, readCase, type TestCheckout } from "./support.js";

const CROSSED = readCase("identical-files-crossed");
const HINT = "iris/tool.cfg -> src/iris/tool.cfg";

const trailers = (checkout: TestCheckout) =>
  checkout.git("log", "-1", "--format=%(trailers:key=Rename-hint,valueonly)");

test.each([["--hint", HINT], ["--accept"]])("%s commits the corrected merge, and records the hint", (...flags) => {
  const checkout = checkoutOf(CROSSED);
  const parents = checkout.git("rev-parse", "head", "base");
  expect(checkout.merge("origin/base", ...flags)).toMatchObject({
    status: 0,
    output: expect.stringContaining("Carried the changes from iris/tool.cfg to src/iris/tool.cfg\n"),
  });
  expect(checkout.edited("HEAD")).toBe("src/iris/tool.cfg");
  expect(checkout.git("rev-parse", "HEAD^1", "HEAD^2")).toBe(parents);
  expect(checkout.git("log", "-1", "--format=%s")).toBe("Merge remote-tracking branch 'origin/base' into head");
  expect(trailers(checkout)).toBe(HINT);
  expect(checkout.git("status", "--short")).toBe("");
  expect(checkout.merge("base")).toEqual({ status: 0, output: "Already up to date.\n" });
});

test("the hints stay the message's trailers with merge.log, a tag and --no-commit", () => {
  const checkout = checkoutOf(CROSSED);
  checkout.git("config", "merge.log", "true");
  checkout.git("tag", "-a", "-m", "release notes", "v1", "base");
  expect(checkout.merge("v1", "--hint", HINT, "--no-commit").status).toBe(0);
  checkout.git("commit", "--no-edit");
  expect(checkout.git("log", "-1", "--format=%B")).toMatch(
    /^Merge tag 'v1' into head\n\nrelease notes\n\n\* tag 'v1':\n/,
  );
  expect(trailers(checkout)).toBe(HINT);
});

test("an open failure stops the commit, and names the hint", () => {
  const checkout = checkoutOf(CROSSED);
  const { refs, files } = checkout.state();
  const { status, output } = checkout.merge("base");
  expect(status).toBe(1);
  expect(output).toContain(`--hint '${HINT}'`);
  expect(output).toMatch(/^failure: .*Not committed/s);
  checkout.git("merge", "--abort");
  expect(checkout.state()).toMatchObject({ refs, files });
});

test("a hint that confirms git's pick lets it be committed", () => {
  const checkout = checkoutOf(CROSSED);
  expect(checkout.merge("base", "--hint", "iris/tool.cfg -> src/dune/tool.cfg").status).toBe(0);
  expect(checkout.edited("HEAD")).toBe("src/dune/tool.cfg");
});

test("a hint that does not fit names the nearest path, and changes nothing", () => {
  const checkout = checkoutOf(CROSSED);
  const before = checkout.state();
  const outcome = checkout.merge("base", "--hint", HINT, "--hint", "dune/tool.cfg -> src/dune/tool.cgf");
  expect(outcome).toEqual({ status: 2, output: expect.stringContaining("src/dune/tool.cfg") });
  expect(checkout.state()).toEqual(before);
});

test.each(["directory-moved", "library-split", "rename-then-rewrite"])(
  "the hints give the intended tree: %s",
  (name) => {
    const sketch = readCase(name);
    const checkout = checkoutOf(sketch);
    const { clean, editIn, hints } = sketch.expect.accepted;
    const flags = hints?.flatMap((hint: string) => ["--hint", hint]) ?? ["--accept"];
    expect(checkout.merge("base", ...flags).status).toBe(clean ? 0 : 1);
    expect(checkout.edited().split("\n")).toEqual(editIn.toSorted());
  },
);

function wronglyMerged(later: (checkout: TestCheckout) => unknown = () => {}) {
  const checkout = checkoutOf(CROSSED);
  checkout.git("merge", "base");
  later(checkout);
  return checkout;
}

test("an earlier wrong merge is reported, and with --accept repaired by an ordinary commit", () => {
  const checkout = wronglyMerged();
  const head = checkout.git("rev-parse", "HEAD");
  expect(checkout.merge("base")).toEqual({ status: 1, output: expect.stringContaining(HINT) });
  expect(checkout.git("rev-parse", "HEAD")).toBe(head);

  expect(checkout.merge("base", "--accept").status).toBe(0);
  expect(checkout.git("log", "-1", "--format=%P")).toBe(head);
  expect(checkout.edited("HEAD")).toBe("src/iris/tool.cfg");
  expect(trailers(checkout)).toBe(HINT);
  expect(checkout.merge("base")).toEqual({ status: 0, output: "Already up to date.\n" });
});

test("a repair can be left staged and undone, and refuses to touch uncommitted work", () => {
  const checkout = wronglyMerged();
  const { refs, files } = checkout.state();
  expect(checkout.merge("base", "--hint", HINT, "--no-commit").status).toBe(0);
  expect(checkout.edited("--cached")).toBe("src/iris/tool.cfg");
  checkout.git("reset", "--merge");
  expect(checkout.state()).toMatchObject({ refs, files });

  checkout.write("src/iris/tool.cfg", "mine\n");
  const before = checkout.state();
  expect(checkout.merge("base", "--accept").status).toBe(2);
  expect(checkout.state()).toEqual(before);
});

test("a repair that conflicts cannot be committed until it is resolved", () => {
  const checkout = wronglyMerged(({ write, git }) => {
    write("src/iris/tool.cfg", "retries = 3\ntimeout = 45\nlog = warn\n");
    git("commit", "-am", "later");
  });
  expect(checkout.merge("base", "--accept").status).toBe(1);
  expect(checkout.read("src/iris/tool.cfg")).toContain("<<<<<<<");
  expect(checkout.git("diff", "--name-only", "--diff-filter=U")).toBe("src/iris/tool.cfg");
  expect(checkout.tryGit("commit", "--no-edit").status).not.toBe(0);
});

test("an earlier wrong merge is repaired along with a new merge", () => {
  const checkout = wronglyMerged(({ write, git }) => {
    git("switch", "base");
    write("src/dune/main.txt", "newer\n");
    git("commit", "-am", "later");
    git("switch", "head");
  });
  expect(checkout.merge("base", "--accept").status).toBe(0);
  expect(checkout.edited("HEAD")).toBe("src/iris/tool.cfg");
  expect(checkout.git("show", "HEAD:src/dune/main.txt")).toBe("newer");
});
