import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

/** A file imports only from its own layer and those above it. It belongs to the longest entry that its path begins with. */
const LAYERS = [
  "src/engine/collections src/engine/errors src/engine/git-rules src/engine/limits src/engine/objects/",
  "src/engine/report",
  "src/engine/text/ src/engine/history/ src/engine/hints/",
  "src/engine/merge/",
  "src/engine/syntax/",
  "src/engine/words/",
  "src/engine/lineage/",
  "src/engine/corrections/",
  "src/engine/audit/",
  "src/engine/options src/engine/replay/",
  "src/engine/findings/",
  "src/engine/rebase/ src/engine/impact/",
  "src/engine/",
  "src/git/ src/parsers/ src/settings/ src/runner/ src/queue/",
  "src/report/",
  "src/impact/",
  "src/github/client/",
  "src/github/checks/",
  "src/github/repository/",
  "src/github/conversation/",
  "src/github/events/",
  "src/server/",
  "src/setup/ src/checking/",
  "src/doctor/ src/action/ jobs/",
  "src/cli/ src/index",
  "stand-in/ demo/",
];
/** The engine has no network, disk, clock or process. */
const PURE_BUILTINS = ["node:buffer", "node:crypto", "node:path"];

const entries = LAYERS.flatMap((layer, depth) => layer.split(" ").map((prefix) => ({ prefix, depth })));
entries.sort((a, b) => b.prefix.length - a.prefix.length);
const depthOf = (path) => entries.find(({ prefix }) => path.startsWith(prefix))?.depth;

const root = new URL("../", import.meta.url);
const files = ["src", "jobs", "stand-in", "demo"].flatMap((top) =>
  readdirSync(new URL(top, root), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${top}/${name.replaceAll("\\", "/")}`),
);
const imports = files.flatMap((file) =>
  [
    ...readFileSync(new URL(file, root), "utf8").matchAll(
      /(?:^(?:import|export|\})[^"\n]* from |\bimport\()"([^"]+)"/gm,
    ),
  ].map(([, name]) => ({
    file,
    name,
    target: name.startsWith(".") ? posix.join(posix.dirname(file), name) : undefined,
  })),
);

test("every file is in a layer", () => {
  expect(files.filter((file) => depthOf(file) === undefined)).toEqual([]);
});

test("imports run one way", () => {
  expect(imports.filter(({ target }) => target).length).toBeGreaterThan(files.length);
  expect(imports.filter(({ file, target }) => target && depthOf(target) > depthOf(file))).toEqual([]);
});

test("the engine is pure", () => {
  const builtins = imports.filter(({ file, name }) => file.startsWith("src/engine/") && name.startsWith("node:"));
  expect(builtins.filter(({ name }) => !PURE_BUILTINS.includes(name))).toEqual([]);
});
