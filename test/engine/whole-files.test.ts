import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { edited, moved, previewsOf, previewsOfSketch, text } from "../support/preview.js";
import { git, scratchDirectory } from "../support/repository.js";
import { times } from "../support/seeded.mjs";
import { HistoryWriter } from "../support/sketch.mjs";

// Variants and decoys of the cases in test/cases. Their expectations are model-labelled.

interface Wanted {
  clean: boolean;
  editIn: string[];
  absent?: string[];
  /** All the warnings and failures. */
  loud?: object[];
}

/** Checks what `accept` makes of a merge, with the mover as base and as head. */
function accepts(name, ancestor, mover, other, { clean, editIn, absent = [], loud }: Wanted) {
  test(name, async () => {
    const sketch = { ancestor, base: [mover].flat(), head: [other].flat() };
    const { preview, editsIn, files } = await previewsOfSketch(sketch);
    for (const sides of [{}, { base: "head", head: "base" }]) {
      const report = await preview({ ...sides, hints: ["accept"] });
      const result = report.corrected ?? report.merge;
      expect({ clean: result.clean, editIn: editsIn(result.tree) }).toEqual({ clean, editIn });
      expect(files(result.tree).filter((path) => absent.includes(path))).toEqual([]);
      if (loud) expect((await preview(sides)).findings.filter(({ level }) => level !== "notice")).toMatchObject(loud);
    }
  });
}

const stays = (...editIn): Wanted => ({ clean: false, editIn, loud: [] });
const hex = (seed, length = 64) => createHash("sha256").update(seed).digest("hex").slice(0, length);
const link = (target) => ({ mode: "120000", text: target });
const editedInside = (content, word) => content.replace(word, `EDIT ${word}`);

describe("an old path that lives on", () => {
  const items = times(8, (n) => `- Item${n} does thing${n} for customer${n}.\n`).join("");
  const notes = `Unreleased\n==========\n\n${items}`;
  const note = editedInside(notes, "Item4");
  for (const [from, to, fresh] of [
    ["CHANGES.rst", "doc/changes/2.0.1.rst", "Unreleased\n==========\n"],
    ["news.txt", "news-jammy.txt", "Unreleased\n==========\n\nNothing yet.\n"],
    ["notes/upcoming.md", "notes/spring.md", "Write here.\n"],
    ["NEWS", "archive/NEWS", ""],
    ["notes.md", "2026-03.md", "# Coming soon\n\nThe last ones were moved to 2026-03.md.\n"],
  ]) {
    accepts(
      `${from} rolls over into ${to}`,
      { [from]: notes },
      { [to]: notes, [from]: fresh },
      { [from]: note },
      stays(from),
    );
  }

  accepts(
    "a link to the latest notes",
    { "latest.md": notes },
    { "2.1.md": notes, "latest.md": link("2.1.md") },
    { "latest.md": note },
    { clean: false, editIn: [expect.stringMatching(/^latest/)], loud: [] },
  );

  const tax = `def tax(order):\n${text("rate").replace(/^(?=.)/gm, "    ")}`;
  const rewritten = "from rules import RULES\n\ndef tax(order):\n    return RULES.apply(order)\n";
  for (const to of ["tests/golden/tax.py", "tax_before.py", "legacy/tax.py"]) {
    accepts(
      `a rewritten function's old text is kept as ${to}`,
      { "tax.py": tax },
      [{ [to]: tax }, { "tax.py": rewritten }],
      { "tax.py": editedInside(tax, "rate_4") },
      stays("tax.py"),
    );
  }
  const conf = text("listen");
  accepts(
    "a setting's backup",
    { "web.conf": conf },
    { "web.conf.bak": conf, "web.conf": text("serve") },
    { "web.conf": edited(conf) },
    stays("web.conf"),
  );
  accepts(
    "a copy that says so",
    { "web.conf": conf },
    { "pin.conf": `# Do not edit.\n${conf}`, "web.conf": text("serve") },
    { "web.conf": edited(conf) },
    stays("web.conf"),
  );
  const pages = { "docs/next/a.md": text("a"), "docs/next/b.md": text("b"), "docs/next/c.md": text("c") };
  accepts(
    "a whole directory is published and started again",
    pages,
    [
      moved(pages, Object.fromEntries(Object.keys(pages).map((path) => [path, path.replace("next", "3.1")]))),
      { "docs/next/a.md": text("z") },
    ],
    { "docs/next/a.md": edited(text("a")), "docs/next/d.md": "EDIT\n" },
    stays("docs/next/a.md", "docs/next/d.md"),
  );

  for (const [to, shim] of [
    ["legacy/tax.py", "from legacy.tax import *\n"],
    ["impl/tax.py", "def tax(order):\n    return app.impl.tax.tax(order)\n"],
    ["v1/tax.py", "from .v1.tax import tax\n"],
    ["billing/levy.py", "from billing import levy\n\ndef tax(order):\n    return levy.tax(order)\n"],
  ]) {
    accepts(
      `but a shim for ${to} is followed`,
      { "tax.py": tax },
      { [to]: tax, "tax.py": shim },
      { "tax.py": editedInside(tax, "rate_4") },
      { clean: true, editIn: [to] },
    );
  }

  test("the notice names both places, by the branches' names, and there is no fix", async () => {
    const { preview } = await previewsOfSketch({
      ancestor: { "tax.py": tax },
      base: [{ "old.py": tax, "tax.py": rewritten }],
      head: [{ "tax.py": edited(tax) }],
    });
    const { findings, fix } = await preview({ names: { base: "main", head: "topic" } });
    expect(fix).toBeNull();
    expect(findings).toMatchObject([
      { level: "notice", hint: null, candidates: [{ hint: "keep tax.py" }, { hint: "tax.py -> old.py" }] },
    ]);
    expect(findings[0].message).toBe(
      "In main, the old text of tax.py is now in old.py. But tax.py still defines tax, so topic's change is not carried there.",
    );
  });
});

describe("a template plus an id", () => {
  const forms = {
    "LFS pointers": [
      "psd",
      (seed) => `version https://git-lfs.github.com/spec/v1\noid sha256:${hex(seed)}\nsize 4096\n`,
    ],
    "DVC files": [
      "csv.dvc",
      (seed) =>
        `outs:\n- md5: ${hex(seed, 32)}\n  size: 4096\n  hash: md5\n  cache: true\n  remote: storage\n  persist: false\n`,
    ],
    "Godot imports": [
      "png.import",
      (seed) =>
        `[remap]\n\nimporter="texture"\ntype="Texture2D"\nuid="uid://x${hex(seed, 12)}"\n\n[params]\n\ncompress/mode=0\nmipmaps/generate=false\n`,
    ],
    "JSON sidecars": [
      "png.json",
      (seed) =>
        `{\n  "ver": "1.0.2",\n  "importer": "image",\n  "uuid": "${hex(seed, 8)}-1111-4222-8333-${hex(seed, 12)}",\n  "wrap": "clamp",\n  "filter": "linear",\n  "alpha": true\n}\n`,
    ],
  } as const;
  for (const [name, [type, form]] of Object.entries(forms)) {
    const [old, current] = [`a/hero_red.${type}`, `a/hero_blue.${type}`];
    accepts(
      `${name} with other ids are other files`,
      { [old]: form("old") },
      { [old]: null, [current]: form("new") },
      { [old]: edited(form("old")) },
      { clean: false, editIn: [old] },
    );
  }
  const meta = (seed, scale = 1) =>
    `guid: ${hex(seed, 32)}\nscale: ${scale}\n${times(12, (n) => `option${n}: 0\n`).join("")}`;
  const hat = { "Hat.fbx": "\0hat", "Hat.fbx.meta": meta("hat") };
  const change = { "Hat.fbx.meta": edited(meta("hat")) };
  const gone = { "Hat.fbx": null, "Hat.fbx.meta": null };
  accepts("one that keeps its id has moved", hat, { ...gone, "Cap.fbx.meta": meta("hat", 2) }, change, {
    clean: true,
    editIn: ["Cap.fbx.meta"],
    loud: [],
  });
  accepts("so has one whose asset moved", hat, { ...gone, "Cap.fbx": "\0hat", "Cap.fbx.meta": meta("cap") }, change, {
    clean: true,
    editIn: ["Cap.fbx.meta"],
    loud: [],
  });
  accepts(
    "the id finds it where git prefers a stranger",
    hat,
    { ...gone, "Boot.fbx.meta": meta("boot"), "Cap.fbx.meta": `${meta("hat", 2).replace(/option[1-5]: 0/g, "$&1")}` },
    change,
    { clean: true, editIn: ["Cap.fbx.meta"] },
  );
  test("a true rename on one side keeps its conflict with the other's deletion", async () => {
    const { preview } = await previewsOfSketch({
      ancestor: hat,
      base: [{ "Hat.fbx.meta": null, "Cap.fbx.meta": meta("hat") }],
      head: [{ "Hat.fbx.meta": null, "Boot.fbx.meta": meta("boot") }],
    });
    const report = await preview({ hints: ["accept"] });
    expect([report.findings[0].hint, (report.corrected ?? report.merge).clean]).toEqual([null, false]);
  });
});

describe("a symlink", () => {
  const guide = text("guide");
  const edit = { "etc/guide": edited(guide) };
  accepts(
    "left at the old path names the destination",
    { "etc/guide": guide },
    { "etc/guide": link("./Handbook"), "etc/Handbook": `Title\n${guide}` },
    edit,
    { clean: true, editIn: ["etc/Handbook"] },
  );
  accepts(
    "tells two copies apart",
    { "etc/guide": guide },
    { "etc/guide": link("../z/guide"), "a/guide": guide, "z/guide": guide },
    edit,
    { clean: true, editIn: ["z/guide"] },
  );
  for (const target of ["other", "../../guide", "/guide"]) {
    test(`to ${target} is no move`, async () => {
      const { preview } = await previewsOfSketch({
        ancestor: { "etc/guide": guide },
        base: [{ "etc/guide": link(target), "etc/other": text("other") }],
        head: [edit],
      });
      expect((await preview()).findings).toEqual([]);
    });
  }
  const docs = { "doc/a": text("a"), "doc/b": text("b"), "doc/img/c": text("c") };
  const renamed = moved(docs, { "doc/a": "man/a", "doc/b": "man/b", "doc/img/c": "man/img/c" });
  accepts(
    "left for a directory lets new files follow",
    docs,
    { ...renamed, doc: link("man") },
    { "doc/d": "EDIT\n" },
    { clean: true, editIn: ["man/d"] },
  );
  accepts(
    "or a file, that replaces a directory, replaces it in its new place",
    docs,
    renamed,
    { "doc/img/c": null, "doc/img": "EDIT\n" },
    { clean: true, editIn: ["man/img"], absent: ["man/img/c"] },
  );
  test("does not replace a directory that has gained a file", async () => {
    const { preview, editsIn } = await previewsOfSketch({
      ancestor: docs,
      base: [{ ...renamed, "man/img/d": "EDIT\n" }],
      head: [{ "doc/img/c": null, "doc/img": link("../img") }],
    });
    const { corrected, findings } = await preview({ hints: ["accept"] });
    expect([corrected.clean, editsIn(corrected.tree)]).toEqual([false, ["man/img/d"]]);
    expect(findings).toMatchObject([{ suggested: "man/img", mergesCleanly: false }]);
  });
});

describe("a repository that moved into a directory", () => {
  const code = { "go.mod": text("mod"), "main.go": text("main"), "api/api.go": text("api") };
  const all = { ...code, "README.md": text("readme") };
  const into = (files, top) =>
    moved(files, Object.fromEntries(Object.keys(files).map((path) => [path, `${top}/${path}`])));
  const news = { "go.sum": "EDIT\n", "cmd/run.go": "EDIT\n", ".github/workflows/ci.yml": "EDIT\n" };
  const followed = [".github/workflows/ci.yml", "services/pay/cmd/run.go", "services/pay/go.sum"];
  accepts("takes new files and directories along", all, into(all, "services/pay"), news, {
    clean: true,
    editIn: followed,
  });
  accepts(
    "even if the root has new files of the old names",
    all,
    { ...into(all, "services/pay"), "README.md": text("mono"), "go.mod": text("work") },
    { ...news, "go.mod": edited(all["go.mod"]), "README.md": edited(all["README.md"]) },
    { clean: true, editIn: [...followed, "services/pay/README.md", "services/pay/go.mod"].sort() },
  );
  accepts(
    "leaves a licence beside the README that stayed",
    all,
    into(code, "pay"),
    { LICENSE: "EDIT\n", "go.sum": "EDIT\n" },
    { clean: true, editIn: ["LICENSE", "pay/go.sum"] },
  );
  accepts(
    "is not one that only moved its sources",
    { ...all, Makefile: text("make") },
    into(code, "src"),
    { Dockerfile: "EDIT\n" },
    { clean: true, editIn: ["Dockerfile"], loud: [] },
  );
  test("./ -> pay/ moves new top-level files, but none of a directory that stayed", async () => {
    const { preview, editsIn } = await previewsOfSketch({
      ancestor: { ...all, "ops/up": text("up") },
      base: [into(code, "pay")],
      head: [{ "go.sum": "EDIT\n", "ops/down": "EDIT\n" }],
    });
    expect(editsIn((await preview({ hints: ["./ -> pay/"] })).corrected.tree)).toEqual(["ops/down", "pay/go.sum"]);
  });
});

describe("a directory whose name is used again", () => {
  const shop = {
    "app/shop/views.py": text("cart"),
    "app/shop/urls.py": text("paths"),
    "app/shop/pay/card.py": text("card"),
    "app/main.py": text("main"),
  };
  const rename = moved(shop, {
    "app/shop/views.py": "app/store/views.py",
    "app/shop/urls.py": "app/store/urls.py",
    "app/shop/pay/card.py": "app/store/pay/card.py",
  });
  const tenant = { "app/shop/views.py": text("stall"), "app/shop/stock.py": text("stock") };
  const work = { "app/shop/views.py": edited(text("cart")), "app/shop/tax.py": "EDIT\n" };
  const wanted = { clean: true, editIn: ["app/store/tax.py", "app/store/views.py"] };
  accepts("in a later commit", shop, [rename, tenant], work, wanted);
  accepts("in the same commit", shop, { ...rename, ...tenant }, work, wanted);
  accepts(
    "with every name in it",
    shop,
    { ...rename, ...tenant, "app/shop/urls.py": text("ways"), "app/shop/pay/card.py": text("coin") },
    work,
    wanted,
  );
  accepts(
    "with no name in it, where history shows the gap",
    shop,
    [rename, { "app/shop/a.py": text("a"), "app/shop/b.py": text("b") }],
    { "app/shop/tax.py": "EDIT\n" },
    { clean: true, editIn: ["app/store/tax.py"] },
  );
  const retouched = Object.fromEntries(Object.entries(shop).map(([path, content]) => [path, `# new\n${content}`]));
  accepts("is not one that was copied and then retouched", shop, { ...rename, ...retouched }, work, {
    clean: true,
    editIn: ["app/shop/tax.py", "app/shop/views.py"],
    loud: [],
  });
});

describe("a copy whose original is deleted later", () => {
  const old = text("grid");
  const grown = `${text("head", 15)}${old}${text("foot", 15)}`;
  const edit = { "Grid.kt": editedInside(old, "grid_5") };
  accepts(
    "gets the edit",
    { "Grid.kt": old },
    [{ "ui/Table.kt": old }, { "ui/Table.kt": grown }, { x: "x\n" }, { "Grid.kt": null }],
    edit,
    { clean: true, editIn: ["ui/Table.kt"], loud: [{ movedIn: expect.any(String) }] },
  );
  test.each([
    ["two copies were made", [{ a: old, b: old }, { a: grown, b: `b\n${grown}` }, { "Grid.kt": null }]],
    [
      "the copy was only a starting point",
      [{ a: old }, { a: `${text("grid", 2)}${text("other", 30)}` }, { "Grid.kt": null }],
    ],
  ])("is no rename where %s", async (_, base) => {
    const { preview } = await previewsOfSketch({ ancestor: { "Grid.kt": old }, base, head: [edit] });
    expect((await preview()).findings.filter(({ kind }) => kind === "missed-rename")).toEqual([]);
  });
  test("is only a thin suggestion where the copy is a fixture", async () => {
    const base = [{ "fixtures/a": old }, { "fixtures/a": grown }, { "Grid.kt": null }];
    const { preview } = await previewsOfSketch({ ancestor: { "Grid.kt": old }, base, head: [edit] });
    expect(await preview()).toMatchObject({ findings: [{ suggested: "fixtures/a", certainty: "thin" }], fix: null });
  });
});

accepts(
  "git's pick stands where the moved file's content later went on to it",
  { "a/Zoo": text("zoo", 20) },
  [
    { "a/Zoo": null, "b/Zoo": text("zoo", 20) },
    { "b/Zoo": text("stub", 3), "c/Keeper": `top\n${text("zoo", 20)}` },
  ],
  { "a/Zoo": edited(text("zoo", 20)) },
  { clean: true, editIn: ["c/Keeper"], loud: [] },
);

describe("two files that were joined", () => {
  const [first, second] = [text("aa", 12), text("bb", 12)];
  for (const name of ["a", "b", "both"]) {
    accepts(
      `into lib/${name} keep their edits`,
      { a: first, b: second },
      { a: null, b: null, [`lib/${name}`]: first + second },
      { a: editedInside(first, "aa_5"), b: editedInside(second, "bb_5") },
      { clean: true, editIn: [`lib/${name}`], loud: [{ kind: "moved-code" }] },
    );
  }
});

describe("a second spelling", () => {
  const page = text("page");
  const edit = { "Readme.md": edited(page) };
  const wanted = { clean: true, editIn: ["README.md"], absent: ["Readme.md"], loud: [{ level: "failure" }] };
  accepts(
    "takes the edit and the place of the first",
    { "Readme.md": page },
    { "README.md": `top\n${page}` },
    edit,
    wanted,
  );
  accepts(
    "also where both were changed alike",
    { "Readme.md": page },
    { "README.md": `top\n${page}`, "Readme.md": `top\n${page}` },
    edit,
    wanted,
  );
  accepts(
    "of a directory does too",
    { "Lib/a": page },
    { "lib/a": page },
    { "Lib/a": edited(page) },
    { clean: true, editIn: ["lib/a"], absent: ["Lib/a"] },
  );
  accepts(
    "never drops changes that only the first has",
    { "Readme.md": page },
    { "README.md": page, "Readme.md": `top\n${page}` },
    edit,
    { clean: true, editIn: ["Readme.md"], loud: [{ level: "warning", hint: null }] },
  );
  accepts("is not another file", { "Readme.md": page }, { "README.md": text("other") }, edit, {
    clean: true,
    editIn: ["Readme.md"],
    loud: [],
  });
});

describe("a branch whose parent was squashed", () => {
  const ancestor = { "main.c": text("main") };
  const parent = [{ "src/pool.c": text("pool", 6) }, { "src/pool.c": text("pool"), "src/pool.h": text("decl") }];
  const squash = Object.assign({}, ...parent);
  const move = { "src/pool.c": null, "mem/arena.c": `top\n${text("pool")}` };
  const absent = ["src/pool.c"];
  accepts("does not get back a file that it moved", ancestor, [...parent, move], [{ other: "x\n" }, squash], {
    clean: true,
    editIn: [],
    absent,
    loud: [{ level: "failure", suggested: "mem/arena.c" }],
  });
  accepts("nor one that it removed", ancestor, [...parent, { "src/pool.c": null }], squash, {
    clean: true,
    editIn: [],
    absent,
  });
  const later = { "src/pool.c": edited(text("pool")) };
  accepts("gets a later edit in the moved file", ancestor, [...parent, move], [squash, later], {
    clean: true,
    editIn: ["mem/arena.c"],
    absent,
  });
  accepts(
    "and one from the review",
    ancestor,
    [...parent, move],
    { ...squash, ...later },
    { clean: true, editIn: ["mem/arena.c"], absent },
  );
  accepts(
    "conflicts with a later edit of a removed file",
    ancestor,
    [...parent, { "src/pool.c": null }],
    [squash, later],
    { clean: false, editIn: ["src/pool.c"] },
  );
  accepts(
    "follows the parent's rename with its own",
    { old: text("pool") },
    [{ old: null, "src/pool.c": text("pool") }, move],
    { old: null, ...later },
    { clean: true, editIn: ["mem/arena.c"], absent },
  );
  accepts(
    "is not one whose path another file took",
    ancestor,
    [...parent, move],
    { "src/pool.c": edited(text("swim")) },
    { clean: true, editIn: ["src/pool.c"], loud: [] },
  );

  /** The trunk moves on, and then gains the parent's file under this message. */
  function stack(message) {
    const history = new HistoryWriter();
    const root = history.commit("ancestor", [], ancestor);
    const first = history.commit("head", [root], { "src/pool.c": text("pool") }, { message: "Add a pool" });
    const tip = history.commit("head", [first], move, { message: "Move it" });
    const trunk = history.commit("base", [root], { other: "x\n", "src/pool.c": text("pool") }, { message });
    history.commit("updated", [tip, trunk], { other: "x\n", "src/pool.c": text("pool") }, { message: "Merge" });
    return previewsOf(history.write(scratchDirectory()));
  }
  test.each(["Add a pool (#12)", "Pools (#12)\n\n* Add a pool\n\n* Fix it\n"])(
    "is known by the message %j",
    async (message) => {
      const { preview, directory } = await stack(message);
      expect((await preview()).findings).toMatchObject([
        { source: "src/pool.c", movedIn: git(directory, "rev-parse", "head") },
      ]);
    },
  );
  test("is repaired after the trunk was merged into it", async () => {
    const { preview, files } = await stack("Add a pool (#12)");
    const { fix } = await preview({ head: "updated" });
    expect([fix.kind, fix.clean, files(fix.tree)]).toEqual(["commit", true, ["main.c", "mem/arena.c", "other"]]);
  });
});

describe("an empty file", () => {
  test.each([
    ["renamed two ways draws a notice", "a/on", "b/on", "a/up", 1],
    ["renamed alike draws none", "a/on", "a/up", "a/up", 0],
    ["that holds a directory open draws none", "a/.gitkeep", "b/.gitkeep", "c/.gitkeep", 0],
  ])("%s", async (_, from, ours, theirs, count) => {
    const { preview } = await previewsOfSketch({
      ancestor: { [from]: "", "a/x": "x\n" },
      base: [{ [from]: null, [ours]: "" }],
      head: [{ [from]: null, [theirs]: "" }],
    });
    expect((await preview()).findings).toMatchObject(times(count, () => ({ level: "notice", source: from })));
  });
});

describe("a submodule that was moved and bumped", () => {
  const at = (digit) => ({ mode: "160000", text: digit.repeat(40) });
  const listing = (name, path, url = "../zlib.git") => `[submodule "${name}"]\n\tpath = ${path}\n\turl = ${url}\n`;
  const ancestor = { ".gitmodules": listing("zlib", "zlib"), zlib: at("1") };
  async function merge(modules, bump, hints = []) {
    const { preview, directory } = await previewsOfSketch({
      ancestor,
      base: [{ ".gitmodules": modules, zlib: null, "deps/z": at("2") }],
      head: [{ zlib: at(bump) }],
    });
    return { directory, ...(await preview({ hints })) };
  }
  test("merges cleanly where both sides chose one commit", async () => {
    const { findings, corrected, directory } = await merge(listing("zlib", "deps/z"), "2", ["accept"]);
    expect(findings).toMatchObject([{ kind: "missed-rename", suggested: "deps/z", mergesCleanly: true }]);
    expect(corrected.tree).toBe(git(directory, "rev-parse", "base^{tree}"));
  });
  test("conflicts in its new place where they did not, under a new name too", async () => {
    const { findings, corrected } = await merge(listing("deps/z", '"deps/z"'), "3", ["accept"]);
    expect(findings).toMatchObject([{ suggested: "deps/z", mergesCleanly: false }]);
    expect(corrected.conflicts).toEqual([{ kind: "submodule", paths: ["deps/z"] }]);
  });
  test("is not another repository", async () => {
    expect((await merge(listing("zlib", "deps/z", "../zstd.git"), "3")).findings).toEqual([]);
  });
});

test.each([
  ["test/LedgerTest.java", 4, true, "versions of one file, to be"],
  ["changelog/4821.bugfix.rst", 4, true, "versions of one file, to be"],
  ["changelog/4821.bugfix.rst", 0, false, "unclear"],
  ["db/0007.sql", 4, false, "unclear"],
  ["src/utils.js", 2, false, "different files that both need"],
])("both sides add %s, with %i words in ten alike", async (path, shared, related, words) => {
  const version = (side) => `${times(10, (n) => (n < shared ? `both${n}` : side + n)).join(" ")}\n`;
  const { preview } = await previewsOfSketch({
    ancestor: { x: "x\n" },
    base: [{ [path]: version("a") }],
    head: [{ [path]: version("b") }],
  });
  expect((await preview()).findings).toMatchObject([{ related, message: expect.stringContaining(words) }]);
});

test("a file that follows its directory back to where it was is a conflict, and never clean", async () => {
  const ancestor = { "top/one": text("one"), "top/stays": text("stays"), "top/in/two": text("two") };
  const { preview } = await previewsOfSketch({
    ancestor,
    base: [{ ...moved(ancestor, { "top/in/two": "top/two" }), "top/one": edited(text("one")) }],
    head: [moved(ancestor, { "top/one": "top/in/one" })],
  });
  for (const sides of [{}, { base: "head", head: "base" }]) {
    const { merge } = await preview({ ...sides, directoryRenames: "conflict" });
    expect(merge).toMatchObject({ clean: false, conflictedPaths: ["top/one"], conflicts: [{ kind: "file-location" }] });
  }
});
