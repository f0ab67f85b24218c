import { describe, expect, test } from "vitest";
import { previewsOfSketch, text } from "../support/preview.js";

type Files = Record<string, string>;

/** A refactoring as a function of a whole tree, so that the right merge is that function of the editor's tree. */
const replacing =
  (...pairs: [string, string][]) =>
  (files: Files): Files => {
    const replace = (part: string) => pairs.reduce((sofar, [from, to]) => sofar.replaceAll(from, to), part);
    return Object.fromEntries(Object.entries(files).map(([path, content]) => [replace(path), replace(content)]));
  };

const changesTo = (before: Files, after: Files) => ({
  ...Object.fromEntries(Object.keys(before).map((path) => [path, null])),
  ...after,
});

const applied = (files: Files, changes) =>
  Object.fromEntries(Object.entries({ ...files, ...changes }).filter(([, content]) => content !== null)) as Files;

const loud = ({ findings }) => findings.filter(({ level }) => level !== "notice");

/** Whichever side refactors, the fix is the refactoring of the editor's tree, but for `differences`. */
function comesThrough(name: string, ancestor: Files, refactor: (files: Files) => Files, edits, differences = {}) {
  test.for([
    ["base", "merge"],
    ["head", "merge"],
    ["base", "rebase"],
  ] as const)(`${name} (%s refactors, %s)`, async ([side, method]) => {
    const sides = [[changesTo(ancestor, refactor(ancestor))], [edits]];
    const [base, head] = side === "base" ? sides : sides.toReversed();
    const { preview, files, read } = await previewsOfSketch({ ancestor, base, head });
    const report = await preview({ method });
    expect(loud(report).map(({ kind }) => kind)).toContain("stale-reference");
    expect(loud(report).filter(({ certainty }) => certainty !== "firm")).toEqual([]);
    const { corrected } = await preview({ method, hints: ["accept"] });
    expect(corrected?.conflictedPaths).toEqual([]);
    const merged = Object.fromEntries(files(corrected.tree).map((path) => [path, read(corrected.tree, path).trim()]));
    const wanted = Object.entries(applied(refactor(applied(ancestor, edits)), differences));
    expect(merged).toEqual(Object.fromEntries(wanted.map(([path, content]) => [path, content.trim()])));
    if (method === "merge") expect(report.fix.tree).toBe(corrected.tree);
  });
}

function isQuiet(name: string, ancestor: Files, base, head) {
  test(name, async () => {
    const report = await (await previewsOfSketch({ ancestor, base: [base], head: [head] })).preview();
    expect(loud(report)).toEqual([]);
    expect(report.fix).toBeFalsy();
  });
}

const java = (namespace: string, type: string, imports: string[] = [], body = "") =>
  `package ${namespace};\n\n${imports.map((each) => `import ${each};\n`).join("")}\npublic class ${type} {\n${text(type.toLowerCase(), 4)}${body}}\n`;
const JAVA = {
  "src/org/tide/data/Gauge.java": java("org.tide.data", "Gauge"),
  "src/org/tide/data/Reading.java": java("org.tide.data", "Reading"),
  "src/org/tide/net/Link.java": java("org.tide.net", "Link"),
  "src/org/tide/app/Main.java": java("org.tide.app", "Main", ["org.tide.data.Gauge", "org.tide.net.Link"]),
};
const renameData = replacing(["tide/data", "tide/model"], ["tide.data", "tide.model"]);

const PYTHON = {
  "tide/__init__.py": "",
  "tide/util/__init__.py": "",
  "tide/util/clock.py": `def now():\n    return 1\n\n\n${text("clock")}`,
  "tide/util/units.py": `def metres(x):\n    return x\n\n\n${text("units")}`,
  "tide/main.py": `import os\nfrom tide.util.clock import now\n\n${text("main")}`,
};
const renameUtil = replacing(["tide/util", "tide/support"], ["tide.util", "tide.support"]);

const JOBS = ["first", "second"]
  .map((name) => `def ${name}():\n${text(name).replaceAll(/^(?=.)/gm, "    ")}`)
  .join("\n\n");

const SCRIPT = {
  "src/net/http.ts": `export function get() {}\n${text("http")}`,
  "src/net/index.ts": `export * from "./http.js";\n${text("index")}`,
  "src/main.ts": `import { get } from "./net/http.js";\n\n${text("main")}`,
};
const renameNet = replacing(["/net/", "/transport/"], ['/net"', '/transport"']);

describe("the refactoring is made again", () => {
  comesThrough("a Java import, a wildcard, a static member and a name in a string", JAVA, renameData, {
    "src/org/tide/app/Tool.java": java(
      "org.tide.app",
      "Tool",
      ["org.tide.data.*", "static org.tide.data.Gauge.UNIT"],
      '  Object type = Class.forName("org.tide.data.Reading");\n',
    ),
  });
  comesThrough("a new class in the renamed package, and its user", JAVA, renameData, {
    "src/org/tide/data/Level.java": java("org.tide.data", "Level", [], "  Gauge gauge;\n"),
    "src/org/tide/app/Tool.java": java("org.tide.app", "Tool", ["org.tide.data.Level"]),
  });
  comesThrough("an import added beside one that the mover rewrote", JAVA, renameData, {
    "src/org/tide/app/Main.java": java("org.tide.app", "Main", [
      "org.tide.data.Gauge",
      "org.tide.data.Reading",
      "org.tide.net.Link",
    ]),
  });
  comesThrough("an import that the editor removed stays removed", JAVA, renameData, {
    "src/org/tide/app/Main.java": java("org.tide.app", "Main", ["org.tide.net.Link"]),
  });
  comesThrough("a file that the editor deleted, and the mover only rewrote", JAVA, renameData, {
    "src/org/tide/app/Main.java": null,
  });
  comesThrough("a file that the editor deleted from the package that moved", JAVA, renameData, {
    "src/org/tide/data/Reading.java": null,
  });
  comesThrough("a file that the editor renamed within the directory that moved", PYTHON, renameUtil, {
    "tide/util/units.py": null,
    "tide/util/lengths.py": PYTHON["tide/util/units.py"],
  });
  comesThrough(
    "a conflict beside names that resolve to nothing, which the mover rewrote too",
    {
      ...PYTHON,
      "CHANGES.md": "- tide.util.gone is removed.\n  (#1)\n",
      "lint.cfg": "skip = tide.util.old\nwidth = 80\n",
    },
    renameUtil,
    { "CHANGES.md": "- tide.util.gone is removed.\n  (#2)\n", "lint.cfg": "skip = tide.util.old\nwidth = 99\n" },
  );
  comesThrough(
    "an edit that is carried out of a split file",
    {
      ...PYTHON,
      "tide/jobs.py": JOBS,
    },
    (files) => {
      const { "tide/jobs.py": jobs, ...rest } = renameUtil(files);
      const [first, second] = jobs.split("\n\n\n");
      return { ...rest, "tide/early.py": `${first}\n`, "tide/late.py": second };
    },
    {
      "tide/jobs.py": JOBS.replace("    second_5", "    from tide.util.units import metres\n    second_5"),
    },
  );
  const kind = (namespace: string) => `namespace ${namespace};\n\nenum Kind {\n${text("kind")}}\n`;
  const tool = "namespace Tide.App;\n\nclass Tool {\n  Kind Kind { get; }\n}\n";
  comesThrough(
    "a type that left its namespace gains an import",
    { "Data/Kind.cs": kind("Tide.Data"), "Data/Level.cs": "namespace Tide.Data;\n" },
    ({ "Data/Kind.cs": _, ...rest }) => ({ ...rest, "Kinds/Kind.cs": kind("Tide.Kinds") }),
    { "App/Tool.cs": `using Tide.Data;\n\n${tool}` },
    { "App/Tool.cs": `using Tide.Data;\nusing Tide.Kinds;\n\n${tool}` },
  );
  comesThrough("each of Python's ways to import", PYTHON, renameUtil, {
    "tide/tool.py":
      "import tide.util.units\nfrom tide.util import clock as timer\nfrom tide.util.units import (\n    metres,\n)\n\nprint(tide.util.units.metres(1))\n",
  });
  comesThrough(
    "Python's relative imports",
    PYTHON,
    renameUtil,
    { "tide/tool.py": "from .util.clock import now\nfrom .util import units\n" },
    { "tide/tool.py": "from .support.clock import now\nfrom .support import units\n" },
  );
  comesThrough("require, a dynamic import, an index file and line ends of Windows", SCRIPT, renameNet, {
    "src/tool.ts":
      'import * as net from "./net";\r\nconst a = require("./net/http");\r\nconst b = await import("./net/http.js");\r\n',
  });
  comesThrough(
    "a Go package within its module",
    {
      "go.mod": "module example.org/tide\n",
      "internal/data/gauge.go": `package data\n\n${text("gauge")}`,
      "internal/data/level.go": `package data\n\n${text("level")}`,
      "main.go": `package main\n\nimport "example.org/tide/internal/data"\n\n${text("main")}`,
    },
    replacing(["internal/data", "pkg/data"]),
    { "tool.go": 'package main\n\nimport (\n\t"fmt"\n\n\t"example.org/tide/internal/data"\n)\n' },
  );
  comesThrough(
    "a Go package that takes another name, a new file in it, and a new use under an old import",
    {
      "go.mod": "module example.org/tide\n",
      "store/gauge.go": `package store\n\n${text("gauge")}`,
      "store/level.go": `package store\n\n${text("level")}`,
      "main.go": `package main\n\nimport "example.org/tide/store"\n\nvar a = store.Gauge()\n${text("main")}`,
    },
    replacing(["store", "vault"]),
    {
      "store/depth.go": "package store\n\nfunc Depth() {}\n",
      "store/depth_test.go": 'package store_test\n\nimport "example.org/tide/store"\n\nvar d = store.Depth\n',
      "main.go": `package main\n\nimport "example.org/tide/store"\n\nvar a = store.Gauge()\n${text("main")}var b = store.Depth()\n`,
    },
  );
  comesThrough(
    "a C# namespace that is renamed in place",
    {
      "Data/Gauge.cs": `namespace Tide.Data;\n\nclass Gauge {\n${text("gauge")}}\n`,
      "Data/Level.cs": `namespace Tide.Data;\n\nclass Level {\n${text("level")}}\n`,
      "App/Main.cs": `using Tide.Data;\n\nnamespace Tide.App;\n\nclass Main {\n${text("main")}}\n`,
    },
    replacing(["Tide.Data", "Ocean.Data"]),
    { "App/Tool.cs": "using Tide.Data;\n\nnamespace Tide.App;\n\nclass Tool { Gauge gauge; }\n" },
  );
  comesThrough(
    "a Java package that is renamed in place, and a new class in it",
    JAVA,
    replacing(["tide.data", "tide.model"]),
    { "src/org/tide/data/Level.java": java("org.tide.data", "Level") },
  );
  comesThrough(
    "a Ruby require",
    {
      "lib/tide/util/clock.rb": text("clock"),
      "lib/tide/util/units.rb": text("units"),
      "lib/tide.rb": `require "tide/util/clock"\n${text("tide")}`,
    },
    replacing(["tide/util", "tide/support"]),
    { "spec/units_spec.rb": 'require "tide/util/units"\nrequire_relative "../lib/tide/util/clock"\n' },
  );
  comesThrough(
    "a language that no table knows, by what the mover did to its own imports",
    {
      "src/Tide/Data/Gauge.hs": `module Tide.Data.Gauge where\n${text("gauge")}`,
      "src/Tide/Data/Level.hs": `module Tide.Data.Level where\n${text("level")}`,
      "app/Main.hs": `import Tide.Data.Gauge\n${text("main")}`,
    },
    replacing(["Tide/Data", "Tide/Model"], ["Tide.Data", "Tide.Model"]),
    { "app/Tool.hs": "import Tide.Data.Gauge (unit)\nimport qualified Tide.Data.Level as L\n" },
  );
  comesThrough(
    "a Dockerfile, a style sheet and a page",
    {
      "assets/logo.svg": text("logo"),
      "assets/site.css": text("site"),
      "web/index.html": '<link href="../assets/site.css">\n',
    },
    replacing(["assets/", "static/"]),
    {
      Dockerfile: "FROM scratch\nCOPY assets/logo.svg /srv/\n",
      "web/page.html": '<img src="../assets/logo.svg?v=2">\n',
      "web/page.css": "a { background: url(../assets/logo.svg); }\n",
    },
  );
});

describe("no reference is stale", () => {
  const moves = changesTo(PYTHON, renameUtil(PYTHON));
  isQuiet("in a name that only begins alike", PYTHON, moves, {
    "tide/tool.py": "import tide.utilities\nimport riptide.util.clock\nself.tide.util.clock = 1\n",
  });
  isQuiet("in an address", PYTHON, moves, {
    "README.md": "See [the old file](https://example.org/blob/v1/tide/util/clock.py).\n",
  });
  isQuiet(
    "where the mover left a shim",
    PYTHON,
    { ...moves, "tide/util/__init__.py": "", "tide/util/units.py": "from tide.support.units import *\n" },
    { "tide/tool.py": "from tide.util.units import metres\n" },
  );
  isQuiet(
    "in a namespace that one side renamed while the other moved its files",
    JAVA,
    changesTo(JAVA, replacing(["src/", "lib/"])(JAVA)),
    replacing(["tide.data", "tide.model"])(JAVA),
  );
  isQuiet(
    "in an example, whose relative path names nothing",
    SCRIPT,
    changesTo(SCRIPT, replacing(["src/", "packages/core/src/"])(SCRIPT)),
    { "src/main.ts": `${SCRIPT["src/main.ts"]}warn(\`write:\nconst app = require("./my-app.js");\n\`);\n` },
  );
  isQuiet(
    "where a module moved to another root",
    { "tide.py": text("tide") },
    { "tide.py": null, "src/tide.py": text("tide") },
    { "test_tide.py": "import tide\n" },
  );
  const order = (namespace: string) => `namespace ${namespace};\n\nenum Order {\n${text("order")}}\n`;
  isQuiet(
    "in a property that is named like a type which moved",
    { "Data/Order.cs": order("Tide.Data"), "Data/Level.cs": "namespace Tide.Data;\n" },
    { "Data/Order.cs": null, "Sorting/Order.cs": order("Tide.Sorting") },
    { "App/Tool.cs": "using Tide.Data;\n\nclass Tool {\n  Row Copy(Row row) => new Row { Order = row.Order };\n}\n" },
  );
  const job = `from .main import run\n${text("job")}`;
  isQuiet(
    "in a moved file whose other relative imports the mover left as they were",
    { ...PYTHON, "tide/job.py": job },
    { "tide/job.py": null, "attic/job.py": job },
    { "tide/job.py": `${job}from .util import clock\n` },
  );
  isQuiet(
    "of a kind that the mover left dead",
    { ...SCRIPT, "old.json": '{ "entry": "src/net/http.ts" }\n' },
    changesTo(SCRIPT, renameNet(SCRIPT)),
    { "new.json": '{ "entry": "src/net/index.ts" }\n' },
  );
});

describe("a conflict stays", () => {
  const stays = (name: string, base, head) =>
    test(name, async () => {
      const { preview } = await previewsOfSketch({ ancestor: PYTHON, base: [base], head: [head] });
      const report = await preview({ hints: ["accept", "relink ./"] });
      expect((report.corrected ?? report.merge).clean).toBe(false);
    });
  const refactored = renameUtil(PYTHON);
  const moves = changesTo(PYTHON, refactored);
  stays(
    "over a deleted file that the mover also changed",
    { ...moves, "tide/main.py": `${refactored["tide/main.py"]}fixed = True\n` },
    { "tide/main.py": null },
  );
  stays(
    "over a deleted file that the mover renamed by itself",
    { "tide/util/units.py": null, "tide/util/lengths.py": PYTHON["tide/util/units.py"] },
    { "tide/util/units.py": null },
  );
  stays(
    "over a directory that each side moved elsewhere",
    moves,
    changesTo(PYTHON, replacing(["util", "kit"])(PYTHON)),
  );
  stays(
    "over an import that both sides changed",
    { ...moves, "tide/main.py": refactored["tide/main.py"].replace("import now", "import now as clock") },
    { "tide/main.py": PYTHON["tide/main.py"].replace("import now", "import now as time") },
  );
});

describe("the finding", () => {
  const sketch = {
    ancestor: PYTHON,
    base: [changesTo(PYTHON, renameUtil(PYTHON))],
    head: [{ "tide/tool.py": "import os\nfrom tide.util.units import metres\n" }],
  };

  test("fails a clean merge, on the line", async () => {
    const { findings, merge } = await (await previewsOfSketch(sketch)).preview();
    expect(merge.clean).toBe(true);
    expect(findings).toMatchObject([
      {
        kind: "stale-reference",
        level: "failure",
        certainty: "firm",
        source: "tide/tool.py",
        path: "tide/tool.py",
        line: 2,
        hint: "relink tide/tool.py",
        references: [{ line: 2, from: "tide.util.units", to: "tide.support.units" }],
      },
    ]);
  });

  test("is settled by leave, overruled by relink, and the later hint wins", async () => {
    const { preview } = await previewsOfSketch(sketch);
    const statusWith = async (...hints: string[]) => (await preview({ hints })).findings[0].status;
    expect(await statusWith("leave tide/tool.py")).toBe("settled");
    expect(await statusWith("relink tide/")).toBe("overruled");
    expect(await statusWith("relink tide/", "leave tide/tool.py")).toBe("settled");
    expect((await preview({ hints: ["leave tide/"] })).fix).toBeFalsy();
  });

  test("is dropped by disable and by ignore", async () => {
    const { preview } = await previewsOfSketch(sketch);
    expect((await preview({ disable: ["stale-reference"] })).findings).toEqual([]);
    expect((await preview({ ignore: ["tide/tool.py"] })).findings).toEqual([]);
  });

  test("is thin where only the mover's imports show what a file became", async () => {
    const users = (name: string) => ({
      "src/org/tide/app/A.java": java("org.tide.app", "A", [`org.tide.data.${name}`]),
      "src/org/tide/app/B.java": java("org.tide.app", "B", [`org.tide.data.${name}`]),
    });
    const { preview } = await previewsOfSketch({
      ancestor: { ...JAVA, ...users("Reading") },
      base: [
        {
          ...users("Sample"),
          "src/org/tide/data/Reading.java": null,
          "src/org/tide/data/Sample.java": java("org.tide.data", "Sample"),
        },
      ],
      head: [{ "src/org/tide/app/C.java": java("org.tide.app", "C", ["org.tide.data.Reading"]) }],
    });
    const { findings, fix } = await preview();
    expect(findings).toMatchObject([{ certainty: "thin", references: [{ to: "org.tide.data.Sample" }] }]);
    expect(fix).toBeFalsy();
  });
});
