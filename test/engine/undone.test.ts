import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { openLocalRepository, Previewer, previewMerge } from "../../src/index.js";
import { idOf, KEY, serveRepository, testCaches } from "../git/support/remote.js";
import { cases } from "../support/cases.js";
import { previewsOf, previewsOfSketch, text } from "../support/preview.js";
import { git, scratchDirectory, sketchRepository } from "../support/repository.js";
import { seeded, times } from "../support/seeded.mjs";
import { HistoryWriter } from "../support/sketch.mjs";

const caseNamed = (name: string) => cases.find((each) => each.name === `undone/${name}.json`);
const [one, two, three] = ["one", "two", "three"].map((label) => `${text(label)}\n`);
const fixed = two.replace("twoValue4(twoInput)", "twoValue4(checked(twoInput))");
const elsewhere = [{ "notes.txt": "more\n" }];
const ancestor = [{ "lib/all.js": one + two }, { "lib/all.js": one + fixed }];
const split = (second: string) => ({ "lib/all.js": null, "lib/one.js": one, "lib/two.js": second });

describe("undone-change", () => {
  test.each(["merge", "rebase"] as const)(
    "a %s names the commit and the lines, and leave settles it",
    async (method) => {
      const { preview, directory } = await previewsOfSketch(caseNamed("split-from-stale-copy"));
      const undoes = [idOf(directory, "ancestor~1")];
      const place = { path: "src/lockers/bank.rs", line: 7, endLine: 8 };
      const report = await preview({ method });
      expect(report.findings).toMatchObject([
        { kind: "undone-change", level: "warning", source: "src/lockers.rs", undoes, ...place, passages: [place] },
      ]);
      expect(report.fix).toBeNull();
      for (const hint of ["leave src/lockers.rs", "leave src/lockers/bank.rs", "leave src/"])
        expect((await preview({ method, hints: [hint] })).findings).toMatchObject([
          { id: report.findings[0].id, level: "notice", status: "settled" },
        ]);
      expect((await preview({ method, hints: ["accept"] })).findings).toMatchObject([{ status: "open" }]);
      expect((await preview({ method, disable: ["undone-change"] })).findings).toEqual([]);
      expect((await preview({ method, ignore: ["src/lockers.rs"] })).findings).toEqual([]);
    },
  );

  test.each([
    ["a revert that moves nothing", [{ "lib/all.js": one + two, "lib/new.js": three }]],
    ["a revert beside a move", [{ "lib/all.js": two, "lib/one.js": one.replace("oneValue2", "other") }]],
    ["a fresh copy", [split(fixed)]],
    ["a fresh copy with the fixed line changed again", [split(fixed.replace("checked", "verified"))]],
    ["a stale copy that a later commit mends", [split(two), { "lib/two.js": fixed }]],
  ])("%s is no finding", async (_, head) => {
    const { preview } = await previewsOfSketch({ ancestor, base: elsewhere, head });
    for (const method of ["merge", "rebase"] as const) expect((await preview({ method })).findings).toEqual([]);
  });

  test("added lines that are cut from a copy which has later work are no finding", async () => {
    const longer = (content: string) => content.replace("two_7", "trace(twoInput, level);\ntwo_7");
    const history = [{ "lib/all.js": one + two }, { "lib/all.js": one + longer(two) }];
    const after = async (commits, second) =>
      (await (await previewsOfSketch({ ancestor: commits, base: elsewhere, head: [split(second)] })).preview())
        .findings;
    expect(await after(history, two)).toMatchObject([{ kind: "undone-change", line: 7, endLine: 8 }]);
    expect(await after([...history, { "lib/all.js": one + longer(fixed) }], fixed)).toEqual([]);
  });

  test.each([
    [
      "a line that was only wrapped",
      { "lib/all.js": one + two.replace("(twoInput);\ntwo_5", "(\n  twoInput\n);\ntwo_5") },
    ],
    ["a line that was only commented out", { "lib/all.js": one + two.replace("two_4", "// two_4") }],
    ["a first line that only has a byte order mark", { "lib/all.js": `\ufeff${one}${two}` }],
    ["code that came from an old twin", { "lib/all.js": one + fixed, "lib/twin.js": two }],
    [
      "a commit whose deletion the copy has",
      { "lib/all.js": one + fixed.replace(/two_8.*\n/, "") },
      two.replace(/two_8.*\n/, ""),
    ],
  ])("%s is not stale", async (_, commit, second = two) => {
    const head = [{ ...split(`${second}more(two);\n`), "lib/twin.js": null }];
    const { preview } = await previewsOfSketch({ ancestor: [ancestor[0], commit], base: elsewhere, head });
    expect((await preview()).findings).toEqual([]);
  });

  test("a fix that came by a merge is named itself, and a replay sees it too", async () => {
    const history = new HistoryWriter();
    const root = history.commit("base", [], ancestor[0]);
    const early = history.commit("topic", [root], { "lib/all.js": `\n${one}${two}` });
    const mended = { "lib/all.js": `\n${one}${fixed}` };
    const fix = history.commit("topic", [early], mended, { message: "Check the input" });
    const merge = history.commit("base", [history.commit("base", [root], elsewhere[0]), fix], mended);
    const moved = split(two);
    history.commit("landed", [merge, history.commit("head", [merge], moved)], moved);
    const directory = scratchDirectory();
    history.write(directory);
    const { preview, repository } = await previewsOf(directory);
    const [finding] = (await preview()).findings;
    expect(finding.undoes).toEqual([idOf(directory, "topic")]);
    expect(finding.message).toContain("(Check the input)");
    const { findings } = await new Previewer(repository.store).replay(idOf(directory, "landed"));
    expect(findings).toMatchObject([{ kind: "undone-change", outcome: "committed" }]);
  });

  test.each([
    [199, 1],
    [200, 0],
  ])("with %i commits after the fix there are %i findings", async (later, findings) => {
    const busy = times(later, (at) => ({ "count.txt": `${at}\n` }));
    const { preview } = await previewsOfSketch({
      ancestor: [...ancestor, ...busy],
      base: elsewhere,
      head: [split(two)],
    });
    expect((await preview()).findings).toHaveLength(findings);
  });

  test.each([
    ["an edit and a new file", { "lib/all.js": `${one + fixed}more();\n`, "lib/new.js": three }, false],
    ["a split that changes nothing", split(fixed), false],
    ["a split that changes a line", split(two), true],
  ])("whether %s reads history", async (_, head, reads) => {
    const directory = sketchRepository({ ancestor, base: elsewhere, head: [head] });
    const repository = await openLocalRepository(directory);
    const asked = new Set();
    const store = {
      read(type, ids) {
        for (const id of ids) asked.add(id);
        return repository.store.read(type, ids);
      },
    };
    await previewMerge(store, { base: idOf(directory, "base"), head: idOf(directory, "head") });
    await repository.close();
    expect(asked.has(git(directory, "rev-parse", "ancestor~1^{tree}"))).toBe(reads);
  });

  test.each([
    ["only edits", { "lib/all.js": `${one + fixed}more();\n` }, elsewhere],
    ["adds a test", { "lib/all.js": `${one + fixed}more();\n`, "lib/all.test.js": three }, elsewhere],
    [
      "adds code beside a file that git has to merge",
      { "lib/all.js": `${one + fixed}more();\n`, "lib/new.js": three },
      [{ "lib/all.js": `first();\n${one}${fixed}` }],
    ],
  ])("a pull request that %s pays no fetch for these kinds", async (_, head, base) => {
    const origin = sketchRepository({ ancestor, base, head: [head] });
    const fetches = async (disable: string[]) => {
      const remote = await serveRepository(origin);
      const options = {
        base: idOf(origin, "base"),
        head: idOf(origin, "head"),
        disable: [...disable, "stale-reference"],
      };
      await previewMerge(await testCaches().open(KEY, remote), options);
      return remote.requests;
    };
    expect(await fetches([])).toBe(await fetches(["undone-change", "doubled-code"]));
  });

  // The lock file pins these, so that a seed names one input.
  const realFiles = ["commander/lib", "picomatch/lib", "yaml/dist/compose", "yaml/dist/stringify"]
    .flatMap((name) => {
      const folder = new URL(`../../node_modules/${name}/`, import.meta.url);
      const names = readdirSync(folder).filter((each) => each.endsWith(".js"));
      return names.sort().map((each) => readFileSync(new URL(each, folder), "utf8").split(/(?<=\n)/));
    })
    .filter(({ length }) => length > 100 && length < 1000);

  /** A file, some fixes to its second half, and that half moved: from before some of the fixes, or from after all. */
  function randomMove(seed: number) {
    const { pick, below, word } = seeded(seed);
    const lines: string[] = pick(realFiles);
    const cut = lines.length >>> 1;
    const isPlain = (line: string) => /^\s+\w.*\w.*;\n/.test(line) && !line.includes("require(");
    const places: number[] = [];
    for (let at = cut + 8 + below(5); at < lines.length - 8; at++)
      if (isPlain(lines[at]) && lines.filter((line) => line.trim() === lines[at].trim()).length === 1) {
        places.push(at);
        at += 10;
      }
    const edits = times(Math.min(places.length, 2 + below(3)), () => {
      const [at] = places.splice(below(places.length), 1);
      const changed = lines[at].replace(/;\n/, ` ?? ${word()};\n`);
      return { at, line: pick([changed, `${lines[at]}  ${word()}(${word()}, ${word()});\n`, ""]) };
    });
    const after = (some) => some.reduce((all, { at, line }) => all.with(at, line), lines);
    const [own, ...fixes] = edits;
    const shape = below(3);
    const move = (known: number) => {
      const copy = after([own, ...fixes.slice(0, known)]);
      const [first, second] = [copy.slice(0, cut), copy.slice(cut).map((line) => line.replace(/^ {2}/, ""))];
      return [
        { "lib/old.js": null, "src/whole.js": copy.join("") },
        { "lib/old.js": null, "lib/first.js": first.join(""), "lib/second.js": second.join("") },
        { "lib/old.js": first.join(""), "lib/old/second.js": second.join("") },
      ][shape];
    };
    const versions = times(edits.length, (count) => ({ "lib/old.js": after(fixes.slice(0, count)).join("") }));
    return { versions, move, known: below(fixes.length) };
  }

  test("moves of real files from stale copies are told from those from fresh ones", async () => {
    const history = new HistoryWriter();
    const moves = times(60, randomMove).filter(({ versions }) => versions.length > 1);
    for (const [seed, { versions, move, known }] of moves.entries()) {
      const tip = versions.reduce((parents, version) => [history.commit(`base${seed}`, parents, version)], []);
      history.commit(`stale${seed}`, tip, move(known));
      history.commit(`fresh${seed}`, tip, move(versions.length));
    }
    const directory = scratchDirectory();
    history.write(directory);
    const { preview } = await previewsOf(directory);
    expect(moves.length).toBeGreaterThan(40);
    for (const [seed, { known }] of moves.entries()) {
      const base = `base${seed}`;
      const undoes = git(directory, "rev-list", "--reverse", base)
        .split("\n")
        .slice(known + 1);
      expect.soft((await preview({ base, head: `stale${seed}` })).findings, base).toMatchObject([{ undoes }]);
      expect.soft((await preview({ base, head: `fresh${seed}` })).findings, base).toEqual([]);
    }
  }, 120_000);
});

describe("doubled-code", () => {
  const start = { "lib/all.js": one + two + three, "lib/old.js": text("old") };
  const to = (path: string, content = two) => [{ "lib/all.js": one + three, [path]: content }];

  test.each(["merge", "rebase"] as const)("a %s names both copies of a line, and leave settles it", async (method) => {
    const { preview } = await previewsOfSketch(caseNamed("line-moved-two-ways"));
    const passages = [
      { side: "head", line: 9 },
      { side: "base", line: 5 },
    ];
    expect((await preview({ method })).findings).toMatchObject([
      { kind: "doubled-code", level: "warning", path: "dispatch.c", line: 9, endLine: 9, passages },
    ]);
    expect((await preview({ method, hints: ["leave dispatch.c"] })).findings).toMatchObject([{ status: "settled" }]);
    expect((await preview({ method, disable: ["doubled-code"] })).findings).toEqual([]);
  });

  test.each([
    ["two new files", to("lib/a.js"), "lib/a.js"],
    ["a new file and an old one", to("lib/old.js", text("old") + two), "lib/old.js"],
    ["a new file and the end of its own", [{ "lib/all.js": one + three + two }], "lib/all.js"],
  ])("a block that went to %s", async (_, base, home) => {
    const { preview } = await previewsOfSketch({ ancestor: start, base, head: to("lib/b.js") });
    const passages = [{ path: "lib/b.js", line: 1, endLine: 10 }, { path: home }];
    expect((await preview()).findings).toMatchObject([{ kind: "doubled-code", source: "lib/all.js", passages }]);
  });

  test.each([
    ["both moved it to one file", [...to("lib/b.js"), ...elsewhere]],
    ["one moved it and one deleted it", [{ "lib/all.js": one + three }]],
    ["one copied it to both places", [...to("lib/a.js"), { "lib/b.js": two }]],
  ])("nothing is doubled where %s", async (_, base) => {
    const { preview } = await previewsOfSketch({ ancestor: start, base, head: to("lib/b.js") });
    expect((await preview()).findings).toEqual([]);
  });

  test("what an earlier merge doubled is reported until a copy is deleted", async () => {
    const history = new HistoryWriter();
    const root = history.commit("base", [], start);
    const base = history.commit("base", [root], to("lib/a.js")[0]);
    const merge = history.commit("head", [history.commit("head", [root], to("lib/b.js")[0]), base], {
      "lib/a.js": two,
    });
    history.commit("mended", [merge], { "lib/a.js": null });
    const directory = scratchDirectory();
    history.write(directory);
    const { preview } = await previewsOf(directory);
    expect((await preview()).findings).toMatchObject([
      { kind: "doubled-code", path: "lib/b.js", mergeCommit: idOf(directory, "head") },
    ]);
    expect((await preview({ hints: ["leave lib/all.js"] })).findings.filter(({ level }) => level !== "notice")).toEqual(
      [],
    );
    expect((await preview({ head: "mended" })).findings).toEqual([]);
  });
});
