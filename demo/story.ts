import type { Changes } from "../stand-in/git-commands.js";

const SETTINGS = "retries = 3\ntimeout = 30\nlog = warn\n";
const script = (name: string): string => `#!/bin/sh\n# ${name}\nexec make ${name}\n`;

const pricing = (name: string, rounding: string): string =>
  `export function ${name}(order) {\n  const ${name}Rate = rates.${name}For(order.country);\n  const ${name}Due = order.net * ${name}Rate;\n  return ${rounding}(${name}Due);\n}\n`;
const PARTS = ["tax", "shipping", "discount"];
const prices = (taxRounding: string): string =>
  PARTS.map((name) => pricing(name, name === "tax" ? taxRounding : "Math.floor")).join("\n");

/** A Python package, and the program that uses it. */
const billing = (name: string): Record<string, string> => ({
  [`${name}/__init__.py`]: "",
  [`${name}/invoice.py`]: "def total(lines):\n    return sum(line.amount for line in lines)\n",
  "shop.py": `from ${name}.invoice import total\n`,
});

const BEFORE: Record<string, string> = {
  "dune/main.txt": "dune entry point\n",
  "dune/tool.cfg": SETTINGS,
  "iris/main.txt": "iris start-up code\n",
  "iris/tool.cfg": SETTINGS,
  "scripts/build.sh": script("build"),
  "scripts/lint.sh": script("lint"),
  "scripts/test.sh": script("test"),
};

const movedPath = (path: string): string =>
  path.startsWith("scripts/") ? path.replace("scripts/", "tools/") : `src/${path}`;

/** Two projects share an identical settings file, a file of prices and a package. Main tidies up while a pull request is open. */
export const STORY = {
  ancestor: {
    "README.md": "Two projects and their scripts.\n",
    "lib/prices.js": prices("Math.floor"),
    ...BEFORE,
    ...billing("bills"),
  } as Changes,
  base: Object.fromEntries([
    ...Object.entries(BEFORE).flatMap(([path, text]) => [
      [path, null],
      [movedPath(path), text],
    ]),
    ...Object.keys(billing("bills")).map((path) => [path, null]),
    ...Object.entries(billing("billing")),
    ["lib/prices.js", null],
    ...PARTS.map((name) => [`lib/${name}.js`, pricing(name, "Math.floor")]),
  ]) as Changes,
  head: {
    "iris/tool.cfg": SETTINGS.replace("30", "90"),
    "lib/prices.js": prices("Math.round"),
    "scripts/deploy.sh": script("deploy"),
    "refund.py": "from bills.invoice import total\n",
  } as Changes,
  hint: "/rename-hint iris/tool.cfg -> src/iris/tool.cfg",
};
