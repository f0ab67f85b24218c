import { expect, test } from "vitest";
import { git } from "../support/repository.js";
import { cloneOf, sharedApp, WRITABLE } from "./harness.js";

const app = sharedApp();

const PRICES = "def total(items):\n    return sum(item.price for item in items)\n";
const cart = (name) => `from ${name}.prices import total\n\n\ndef checkout(items):\n    return total(items)\n`;
const receipt = (name) => `import sys\n\nfrom ${name}.prices import total\n\nprint(total(sys.argv[1:]))\n`;

const RENAMED_PACKAGE = {
  ancestor: { "shop/__init__.py": "", "shop/prices.py": PRICES, "shop/cart.py": cart("shop") },
  base: [
    {
      ...{ "shop/__init__.py": null, "shop/prices.py": null, "shop/cart.py": null },
      ...{ "store/__init__.py": "", "store/prices.py": PRICES, "store/cart.py": cart("store") },
    },
  ],
  head: [{ "tools/receipt.py": receipt("shop") }],
};

test("a new import of a package that the base has renamed fails on its line, and one press mends it", async () => {
  const { repository, pull } = await app.pull(RENAMED_PACKAGE, WRITABLE);
  const run = repository.check(pull);
  expect(run.conclusion).toBe("failure");
  expect(run.annotations).toMatchObject([
    { path: "tools/receipt.py", start_line: 3, end_line: 3, annotation_level: "failure" },
  ]);
  expect(run.annotations[0].message).toContain("store.prices");

  await app.after(repository.press(run));
  expect(repository.check(pull)).toMatchObject({ conclusion: "success", annotations: [] });
  const clone = cloneOf(repository);
  git(clone, "merge", "-q", "--no-ff", "--no-edit", "origin/feature");
  expect(git(clone, "show", "HEAD:tools/receipt.py")).toBe(receipt("store").trimEnd());
  expect(git(clone, "diff", "--name-only", "origin/main", "HEAD")).toBe("tools/receipt.py");
});
