import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { DEFAULT_SETTINGS, parseSettings } from "../../src/settings/settings.js";

const page = readFileSync("docs/configuring.md", "utf8");
const names = ["version", ...Object.keys(DEFAULT_SETTINGS)];

test("the manual lists every setting that has a default, with its real one", () => {
  const rows = [...page.matchAll(/^\| `(\w+)` +\| `(.*?)` +\|/gm)];
  expect(rows.map(([, name]) => name)).toEqual(names);
  const defaults = rows.map(([, name, value]) => `${name}: ${value}`).join("\n");
  expect(parseSettings(Buffer.from(defaults))).toEqual({ settings: DEFAULT_SETTINGS, problems: [] });
});

test("the manual's example uses every setting, without a mistake", () => {
  const example = /```yaml\n(.*?)```/s.exec(page)[1];
  expect(Object.keys(parse(example))).toEqual([...names, "mergeMethods", "disable"]);
  expect(parseSettings(Buffer.from(example)).problems).toEqual([]);
});
