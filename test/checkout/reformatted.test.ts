import { expect, test } from "vitest";
import { checkoutOf, readCase } from "./support.js";

const UPGRADE = readCase("layout/prettier-upgrade-rebase");

test.each([
  "git merge -s follow origin/base",
  "git rebase -s follow origin/base",
  "merge-preview merge origin/base --accept",
  "! git merge origin/base && merge-preview resolve --accept && git merge --continue",
])("%s merges edits into a new layout", (command) => {
  const checkout = checkoutOf(UPGRADE);
  expect(checkout.sh(command)).toMatchObject({ status: 0 });
  const formatted = UPGRADE.base[1]["src/unread.js"];
  expect(checkout.git("show", "HEAD:src/unread.js")).toBe(
    formatted.replace("5000", "8000").replace("!message.read", "!message.read && !message.muted").trimEnd(),
  );
  expect(checkout.git("status", "--porcelain")).toBe("");
});

test("the strategy stops at a true conflict, whose stages differ in its own line alone", () => {
  const relaid = { "src/unread.js": UPGRADE.base[1]["src/unread.js"].replace("5000", "6000") };
  const checkout = checkoutOf({ ...UPGRADE, base: [relaid] });
  expect(checkout.tryGit("merge", "-s", "follow", "origin/base").status).toBe(1);
  expect(checkout.git("diff", "--numstat", ":2:src/unread.js", ":3:src/unread.js")).toMatch(/^1\t1\t/);
  expect(checkout.read("src/unread.js")).toContain("(message) => !message.read && !message.muted");
});

test("scan reports a past merge that a new layout stopped", () => {
  const checkout = checkoutOf(UPGRADE);
  checkout.sh("git merge origin/base; git commit -qam merged");
  const [report] = checkout.sh("merge-preview scan --format json").output.trim().split("\n");
  expect(JSON.parse(report).findings).toMatchObject([{ kind: "reformatted", source: "src/unread.js" }]);
});
