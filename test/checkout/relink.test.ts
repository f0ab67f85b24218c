// Each command puts references to moved files right, also where git's merge is clean, and merges into a new layout.
import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { checkoutOf, readCase, type TestCheckout } from "./support.js";

const NAMES = ["references", "layout"].flatMap((folder) =>
  readdirSync(new URL(`../cases/${folder}`, import.meta.url)).map((file) => `${folder}/${file.replace(".json", "")}`),
);

/** Each leaves its result committed. */
const MERGES = [
  "git merge -s follow origin/base",
  "git rebase -s follow origin/base",
  "merge-preview merge --accept origin/base",
  "git merge --no-commit origin/base; merge-preview resolve --accept && git commit",
  "git merge --squash origin/base; merge-preview resolve --accept && git commit",
];
const PICKS = [
  "git cherry-pick --strategy=follow origin/head",
  "git cherry-pick --no-commit origin/head; merge-preview resolve --accept && git commit",
].map((command) => `git switch -q --detach origin/base; ${command}`);

type Texts = Record<string, string[]>;

function expectAccepted(
  checkout: TestCheckout,
  wanted: { files?: object; contains?: Texts; lacks?: Texts; absent?: string[] },
) {
  for (const [path, text] of Object.entries(wanted.files ?? {})) expect(checkout.read(path)).toBe(text);
  for (const [path, texts] of Object.entries(wanted.contains ?? {}))
    for (const text of texts) expect(checkout.read(path)).toContain(text);
  for (const [path, texts] of Object.entries(wanted.lacks ?? {}))
    for (const text of texts) expect(checkout.read(path)).not.toContain(text);
  for (const path of wanted.absent ?? []) expect(checkout.read(path)).toBeNull();
  expect(checkout.git("status", "--short")).toBe("");
}

// The cases take turns with the commands. EVERY_COMMAND=1 gives each case all of them.
describe.each(NAMES)("%s", (name) => {
  const sketch = readCase(name);
  const all = sketch.method === "cherry-pick" ? PICKS : MERGES;
  const commands = process.env.EVERY_COMMAND ? all : [all[NAMES.indexOf(name) % all.length]];
  test.each(commands)("%s", (command) => {
    const checkout = checkoutOf(sketch);
    const { status, output } = checkout.sh(command);
    expect(status, output).toBe(0);
    expect(/^(Updated|Carried|Moved|Fitted|Deleted) /m.test(output), output).toBe(!sketch.expect.quiet);
    expectAccepted(checkout, sketch.expect.accepted ?? {});
  });
});

const MOVED = readCase("references/ts-import-of-moved-directory");
const IMPORTER = "src/import/preview.ts";
const [[ADDITION], [MOVE]] = [MOVED.base, MOVED.head];
const [STALE, RELINKED] = [ADDITION[IMPORTER], ADDITION[IMPORTER].replaceAll("/draft/", "/stages/")];
const BEHIND_THE_MOVE = { ancestor: MOVED.ancestor, base: [MOVE], head: [ADDITION] };

test("each commit of a rebase is relinked, also after commits that need nothing", () => {
  const later = STALE.replace("{ rankRows }", "{ rankRows, splitRows as split }");
  const checkout = checkoutOf({
    ...BEHIND_THE_MOVE,
    head: [{ one: "1\n" }, { two: "2\n" }, ADDITION, { three: "3\n" }, { [IMPORTER]: later }, { four: "4\n" }],
  });
  const { status, output } = checkout.sh("git rebase -s follow origin/base");
  expect(status, output).toBe(0);
  expect(checkout.sh(`git show HEAD~3:${IMPORTER}`).output).toBe(RELINKED);
  expect(checkout.read(IMPORTER)).toBe(later.replaceAll("/draft/", "/stages/"));
  expect(checkout.git("rev-list", "--count", "origin/base..")).toBe("6");
});

test("a move that a rebase comes to later relinks what base added", () => {
  const checkout = checkoutOf({ ...MOVED, head: [{ one: "1\n" }, { two: "2\n" }, MOVE] });
  expect(checkout.sh("git rebase -s follow origin/base").status).toBe(0);
  expect([checkout.sh(`git show HEAD~:${IMPORTER}`).output, checkout.read(IMPORTER)]).toEqual([STALE, RELINKED]);
});

test.each([
  `git merge -s follow -X 'hint=leave ${IMPORTER}'`,
  `git rebase -s follow -X 'hint=leave ${IMPORTER}'`,
  `merge-preview merge --hint 'leave ${IMPORTER}'`,
])("%s keeps git's result", (command) => {
  const checkout = checkoutOf(BEHIND_THE_MOVE);
  const { status, output } = checkout.sh(`${command} origin/base`);
  expect([status, checkout.read(IMPORTER)], output).toEqual([0, STALE]);
});

test("the setting disable holds for the strategy", () => {
  const settings = { ".github/merge-preview.yml": "disable: [stale-reference]\n" };
  const checkout = checkoutOf({ ...BEHIND_THE_MOVE, base: [MOVE, settings] });
  expect([checkout.sh("git rebase -s follow origin/base").status, checkout.read(IMPORTER)]).toEqual([0, STALE]);
});

test("merge without a hint does not commit dead imports, and resolve then mends them", () => {
  const checkout = checkoutOf(BEHIND_THE_MOVE);
  expect(checkout.merge("origin/base")).toEqual({ status: 1, output: expect.stringContaining(`relink ${IMPORTER}`) });
  expect(checkout.resolve("--hint", `relink ${IMPORTER}`).status).toBe(0);
  expect(checkout.sh(`git show :${IMPORTER}`).output).toBe(RELINKED);
  expect(checkout.read(".git/MERGE_MSG")).toContain(`Rename-hint: relink ${IMPORTER}`);
});

test.each(["git merge -s follow", "git rebase -s follow", "git merge", "git rebase"])(
  "after %s, the references are right beside a conflict that stays",
  (command) => {
    const checkout = checkoutOf({
      ...BEHIND_THE_MOVE,
      base: [{ ...MOVE, clash: "base\n" }],
      head: [{ ...ADDITION, clash: "head\n" }],
    });
    expect(checkout.sh(`${command} origin/base`).status).toBe(1);
    if (!command.includes("follow")) expect(checkout.resolve("--accept").status).toBe(1);
    expect([checkout.unmerged(), checkout.sh(`git show :${IMPORTER}`).output]).toEqual(["clash", RELINKED]);
  },
);

test.each(["git merge -s follow", "merge-preview merge --accept"])(
  "%s does not write over work on a file that only the relinking changes",
  (command) => {
    const checkout = checkoutOf(BEHIND_THE_MOVE);
    checkout.write(IMPORTER, `${STALE}// mine\n`);
    const { status, output } = checkout.sh(`${command} origin/base`);
    expect([status, checkout.read(IMPORTER)], output).toEqual([2, `${STALE}// mine\n`]);
  },
);

test("a relink works under a driver on every file, and with CRLF in the checkout", () => {
  const checkout = checkoutOf(BEHIND_THE_MOVE);
  checkout.write(".git/info/attributes", "* merge=all text eol=crlf\n");
  checkout.git("config", "merge.all.driver", "git merge-file %A %O %B");
  expect(checkout.sh("git rebase -s follow origin/base").status).toBe(0);
  expect(checkout.read(IMPORTER)).toBe(RELINKED.replaceAll("\n", "\r\n"));
});

test("merge --accept mends the references that an earlier merge left dead", () => {
  const checkout = checkoutOf(BEHIND_THE_MOVE);
  checkout.git("merge", "--no-edit", "origin/base");
  const { status, output } = checkout.merge("--accept", "origin/base");
  expect([status, checkout.read(IMPORTER)], output).toEqual([0, RELINKED]);
});
