import { posix } from "node:path";
import { describe, expect, test } from "vitest";
import { isStockName } from "../../src/engine/syntax/path-names.js";
import { cases } from "../support/cases.js";
import { moved, previewsOf, previewsOfSketch, text } from "../support/preview.js";
import { git, scratchDirectory } from "../support/repository.js";
import { seeded } from "../support/seeded.mjs";
import { HistoryWriter } from "../support/sketch.mjs";

const reportOf = async (ancestor, base, head, options = {}) =>
  (await previewsOfSketch({ ancestor, base: [base].flat(), head: [head].flat() })).preview(options);
const alarmsOf = ({ findings }) => findings.filter(({ level }) => level !== "notice");
const filesIn = (directory, ...names) =>
  Object.fromEntries(names.map((name) => [`${directory}/${name}`, text(name.replace(/\W/g, ""))]));
const into = (files, directory) =>
  moved(files, Object.fromEntries(Object.keys(files).map((path) => [path, `${directory}/${posix.basename(path)}`])));

describe("other ordinary names", () => {
  // Each of these means something in a directory's name or in a longer word, and nothing as the name of some code.
  const NAMES = (
    "history snapshot testimonials reference spectrum contest expected original archive release fixture legacy " +
    "newsletter attestation mockingbird baseline previous changes draft inbox golden"
  ).split(" ");
  const CODE = /(?:^|\/)([A-Za-z]{4,})\.(?:js|ts|py|rb|go|java|kt|php|c|h|cs|rs|sh)$/;

  function renamerOf(sketch, seed) {
    const { below } = seeded(seed);
    const all = JSON.stringify(sketch);
    const free = NAMES.filter((name) => !all.toLowerCase().includes(name));
    const paths = [sketch.ancestor, sketch.base, sketch.head].flat().flatMap(Object.keys);
    const stems = new Set(
      paths.filter((path) => !isStockName(posix.basename(path))).map((path) => CODE.exec(path)?.[1]),
    );
    const isAlsoDirectory = (stem) => paths.some((path) => posix.dirname(path).includes(stem));
    const isPartOfAnother = (stem) =>
      paths.some((path) => path.toLowerCase().includes(stem.toLowerCase()) && CODE.exec(path)?.[1] !== stem);
    const chosen = [...stems].filter((stem) => stem && !isAlsoDirectory(stem) && !isPartOfAnother(stem));
    const names = new Map(chosen.slice(0, free.length).map((stem) => [stem, free.splice(below(free.length), 1)[0]]));
    return { count: names.size, rename: (some) => some.replace(/[A-Za-z]+/g, (word) => names.get(word) ?? word) };
  }

  async function verdictOf(sketch, rename) {
    const commits = (side) =>
      [sketch[side]]
        .flat()
        .map((changes) =>
          Object.fromEntries(
            Object.entries(changes).map(([path, content]) => [
              rename(path),
              typeof content === "string" ? rename(content) : content,
            ]),
          ),
        );
    const { preview, editsIn } = await previewsOfSketch({
      ancestor: commits("ancestor"),
      base: commits("base"),
      head: commits("head"),
    });
    const [report, accepted] = [
      await preview({ method: sketch.method }),
      await preview({ method: sketch.method, hints: ["accept"] }),
    ];
    const outcome = ({ clean, tree }) => (clean ? editsIn(tree) : undefined);
    return {
      findings: alarmsOf(report)
        .map(({ source, suggested, certainty }) => `${source} ${suggested} ${certainty}`)
        .sort(),
      unattended: outcome(report.fix ?? report.merge),
      accepted: outcome(accepted.corrected ?? accepted.merge),
    };
  }

  // How an edit is merged, once its file is known, is no matter of names.
  const renamable = cases.filter((sketch) => !sketch.name.startsWith("syntax") && renamerOf(sketch, 0).count > 0);
  test.each(renamable)("leave the verdicts of $name as they are", async (sketch) => {
    const { findings, unattended, accepted } = await verdictOf(sketch, (some) => some);
    for (const seed of [1, 2]) {
      const { rename } = renamerOf(sketch, seed * 1000 + renamable.indexOf(sketch));
      const renamed = (paths) => paths?.map(rename).sort();
      expect(await verdictOf(sketch, rename)).toEqual({
        findings: renamed(findings),
        unattended: renamed(unattended),
        accepted: renamed(accepted),
      });
    }
  });
});

describe("a suggestion is thin", () => {
  const isThin = (report, clause) => {
    expect(alarmsOf(report)).toMatchObject([{ certainty: "thin", level: "warning" }]);
    expect(alarmsOf(report)[0].evidence.join("; ")).toContain(clause);
    expect(report.fix).toBeNull();
  };

  test.each([
    ["is given a new file", { "utils/retry.py": text("retry") }, "base added utils/retry.py"],
    ["is still worked on", { "utils/dates.py": `${text("datespy")}more\n` }, "base still works on utils/dates.py"],
  ])("where the old directory %s", async (_, later, clause) => {
    const images = filesIn("utils", "crop.py", "resize.py", "rotate.py", "blur.py", "sharpen.py", "palette.py");
    const ancestor = { ...images, ...filesIn("utils", "dates.py") };
    isThin(await reportOf(ancestor, [into(images, "images"), later], filesIn("utils", "money.py")), clause);
  });

  test("where the editor put another text in the file's place", async () => {
    const ancestor = { "main.py": text("parser", 30) };
    const base = [moved(ancestor, { "main.py": "parser.py" }), { "main.py": text("launcher") }];
    isThin(await reportOf(ancestor, base, { "main.py": text("server", 20) }), "head put another text in its place");
  });

  test("where a package's settings live on, and another's are written alike", async () => {
    const shared = `  "scripts": {\n${["build", "lint", "check", "bundle", "watch", "clean", "pack", "serve"].map((name) => `    "${name}": "toolkit ${name} --${name}Flag ${name}Dir",\n`).join("")}    "last": "true"\n  }\n`;
    const manifest = (name, rest) => `{\n  "name": "${name}",\n${rest}}\n`;
    const own = `  "exports": "./lib.js",\n${text("x").replace(/(\w+) = (\w+).*/g, '  "$1": "$2",')}`;
    const report = await reportOf(
      { "package.json": manifest("kit", own + shared) },
      {
        "package.json": manifest("kit", `${own}  "workspaces": ["examples/*"]\n`),
        "examples/demo/package.json": manifest("demo", shared),
      },
      { "package.json": manifest("kit", own + shared.replace("checkDir", "EDIT")) },
    );
    isThin(report, "package.json is still in use");
  });

  test("where one commit retires a service and adds another from the same template", async () => {
    const deploy = (name) =>
      `replicas: 2\ntimeout: 30\nlog_level: info\nrestart: always\nnetwork: inner\n${text(name, 3)}`;
    const report = await reportOf(
      { "billing/deploy.yml": deploy("billing"), "billing/ledger.js": text("ledger") },
      [
        { x: "x\n" },
        {
          "billing/deploy.yml": null,
          "billing/ledger.js": null,
          "search/deploy.yml": deploy("search"),
          "search/index.js": text("index"),
        },
      ],
      { "billing/deploy.yml": deploy("billing").replace("30", "EDIT") },
    );
    expect(report.fix?.clean).not.toBe(true);
    expect(report.findings.filter(({ suggested, certainty }) => suggested && certainty === "firm")).toEqual([]);
  });

  test("where the merge bases disagree about the file", async () => {
    const [blue, green] = [text("blue"), text("green")];
    const history = new HistoryWriter();
    const root = history.commit("root", [], { "live.cfg": blue, "spare.cfg": green });
    const swap = history.commit("swap", [root], { "live.cfg": green, "spare.cfg": blue });
    const tuned = history.commit("tuned", [root], { "live.cfg": `tuned\n${blue}` });
    history.commit("base", [tuned, swap], {});
    history.commit("head", [swap, tuned], {});
    const report = await (await previewsOf(history.write(scratchDirectory()))).preview();
    expect([report.merge.clean, report.fix]).toEqual([false, null]);
  });
});

describe("nothing is suggested", () => {
  test("against a pair that git made on strong content, just because its neighbours differ", async () => {
    const code = text("queue", 24);
    const report = await reportOf(
      { "new/queue.py": code, "new/metrics.py": text("metrics") },
      {
        "new/queue.py": null,
        "new/metrics.py": null,
        "old/queue.py": code.replace(/queue_2\d/g, "x"),
        "old/compat.py": text("compat"),
      },
      { "new/queue.py": `EDIT\n${code}` },
      { method: "cherry-pick" },
    );
    expect([report.merge.clean, alarmsOf(report)]).toEqual([true, []]);
  });

  test.each([".gitignore", ".gitkeep", "__init__.py"])("from a %s that turns up in another directory", async (name) => {
    const ancestor = { [`uploads/${name}`]: "# Holds the directory open.\n", README: "x\n" };
    const report = await reportOf(
      ancestor,
      into({ [`uploads/${name}`]: ancestor[`uploads/${name}`] }, "cache"),
      filesIn("uploads", "a.py"),
    );
    expect(report.findings).toEqual([]);
  });

  test("for a file that fits none of the subdirectories into which its neighbours were sorted", async () => {
    const [most, few] = [filesIn("lib", "a.js", "b.js", "c.js", "d.js", "e.js", "f.js"), filesIn("lib", "g.js")];
    const report = await reportOf(
      { ...most, ...few },
      { ...into(most, "lib/core"), ...into(few, "lib/net") },
      filesIn("lib", "h.js"),
    );
    expect(alarmsOf(report)).toMatchObject([{ kind: "directory-split", hint: null, certainty: null }]);
  });

  test("where both sides made one rename, and one left a symlink", async () => {
    const notes = text("guide");
    const report = await reportOf(
      { NOTES: notes },
      { NOTES: { mode: "120000", text: "NOTES.md" }, "NOTES.md": notes },
      { NOTES: null, "NOTES.md": `${notes}EDIT\n` },
    );
    expect([report.merge.clean, report.findings]).toEqual([true, []]);
  });
});

test.each([
  [
    "a word",
    ["user_get.py", "user_put.py"],
    "user",
    ["order_get.py", "order_put.py", "order_list.py"],
    "order",
    "user_list.py",
  ],
  ["the extension", ["a.css", "b.css"], "css", ["a.js", "b.js", "c.js"], "js", "c.css"],
  ["the first letter", ["kale.md", "kiwi.md"], "k", ["pea.md", "pear.md", "plum.md"], "p", "kelp.md"],
])("a new file joins those that were sorted by %s", async (_, few, small, most, large, added) => {
  const groups = [filesIn("x", ...few), filesIn("x", ...most)];
  const base = { ...into(groups[0], `x/${small}`), ...into(groups[1], `x/${large}`) };
  const report = await reportOf({ ...groups[0], ...groups[1] }, base, filesIn("x", added));
  expect(report.findings).toMatchObject([{ suggested: `x/${small}/${added}`, certainty: "firm" }]);
});

test("a file that both added and one removed is a notice on a branch that base has merged before", async () => {
  const history = new HistoryWriter();
  const root = history.commit("root", [], { a: "a\n" });
  const release = history.commit("release", [root], { b: "b\n" });
  const main = history.commit("main", [history.commit("main", [root], { c: "c\n" }), release], { b: "b\n" });
  history.commit("base", [main], { "util.py": text("util") }, { message: "Add a helper" });
  history.commit(
    "head",
    [history.commit("head", [release], { "util.py": text("util") }, { message: "Add a helper" })],
    { "util.py": null },
  );
  const report = await (await previewsOf(history.write(scratchDirectory()))).preview();
  expect(report.findings).toMatchObject([{ source: "util.py", level: "notice" }]);
});

test("a directory that moved after the branch merged base is fixed by a merge", async () => {
  const samples = filesIn("src/samples", "ping.py", "echo.py", "relay.py");
  const history = new HistoryWriter();
  const root = history.commit("root", [], { ...samples, "src/core.py": text("core") });
  const work = moved({ "src/core.py": text("core") }, { "src/core.py": "src/kernel.py" });
  const main = history.commit("main", [root], work);
  history.commit("head", [history.commit("topic", [root], filesIn("src/samples", "retry.py")), main], work);
  history.commit("base", [main], into(samples, "samples"));
  const directory = history.write(scratchDirectory());
  const { fix } = await (await previewsOf(directory)).preview();
  expect(fix).toMatchObject({ kind: "merge", clean: true });
  expect(git(directory, "ls-tree", "--name-only", `${fix.tree}:samples`)).toContain("retry.py");
});
