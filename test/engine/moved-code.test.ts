import { describe, expect, test } from "vitest";
import { previewMerge } from "../../src/index.js";
import { previewsOfSketch } from "../support/preview.js";
import { git } from "../support/repository.js";
import { times } from "../support/seeded.mjs";

const fn = (name: string, extra = "") =>
  `function ${name}(${name}Input) {\n  const ${name}Rows = ${name}Load(${name}Input, 'all');\n${extra}  ${name}Check(${name}Rows, 10);\n  return ${name}Rows.${name}Total;\n}\n`;
const file = (...blocks: string[]) => blocks.join("\n");
const [alpha, beta, gamma, delta] = ["alpha", "beta", "gamma", "delta"].map((name) => fn(name));
const raised = (text: string) => text.replace("10", "20");
const whole = file(alpha, beta, gamma, delta);

/** Base moves and head edits. */
async function accepted(ancestor, moves, edits, hints = ["accept"]) {
  const previews = await previewsOfSketch({ ancestor, base: [moves], head: [edits] });
  const report = await previews.preview({ hints });
  const { tree, clean, conflictedPaths } = report.corrected ?? report.merge;
  const files = Object.fromEntries(previews.files(tree).map((path) => [path, previews.read(tree, path)]));
  return { ...previews, report, clean, conflictedPaths, files, plain: () => previews.preview() };
}

const extract = (moved: string, edited: string, path = "b.js") =>
  accepted(
    { "a.js": whole },
    { "a.js": file(alpha, gamma, delta), [path]: moved },
    { "a.js": file(alpha, edited, gamma, delta) },
  );

describe("the finding", () => {
  test("names each home of a split file's edits, with their lines, whichever side moved", async () => {
    const parts = {
      "a.js": null,
      "one.js": alpha,
      "two.js": beta,
      "three.js": file(delta, gamma).replaceAll("  ", "\t"),
    };
    const edits = { "a.js": file(raised(alpha), beta, raised(gamma), raised(delta)) };
    const { preview } = await previewsOfSketch({ ancestor: { "a.js": whole }, base: [parts], head: [edits] });
    const moves = [
      { line: 3, endLine: 3, path: "one.js", toLine: 3 },
      { line: 15, endLine: 15, path: "three.js", toLine: 9 },
      { line: 21, endLine: 21, path: "three.js", toLine: 3 },
    ];
    const finding = {
      kind: "moved-code",
      level: "warning",
      source: "a.js",
      suggested: "three.js",
      hint: "follow a.js",
      mergesCleanly: true,
      moves,
    };
    const report = await preview();
    expect(report.findings).toMatchObject([{ ...finding, side: "base", path: "a.js", line: 3 }]);
    expect(report.findings[0].message).toContain("a.js was split into");
    expect(report.fix).toMatchObject({ clean: true, hints: ["follow a.js"] });
    expect((await preview({ base: "head", head: "base" })).findings).toMatchObject([
      { ...finding, side: "head", inHead: true },
    ]);
  });

  test("is a failure where git cleanly puts the edit in the wrong part", async () => {
    const body = times(12, (at) => `  step${at}(state, limit${at});\n`).join("");
    const [read, write] = ["read", "write"].map((name) => `function ${name}(state) {\n${body}}\n`);
    const tail = times(6, (at) => fn(`tail${at}`));
    const { plain, files, clean } = await accepted(
      { "io.js": file(alpha, read, beta, write, ...tail) },
      { "io.js": null, "writing.js": file(alpha, write, ...tail), "reading.js": file(read, beta) },
      { "io.js": file(alpha, read.replace("limit6", "EDIT"), beta, write, ...tail) },
    );
    expect(clean).toBe(true);
    expect([files["reading.js"].includes("EDIT"), files["writing.js"].includes("EDIT")]).toEqual([true, false]);
    const { merge, findings } = await plain();
    expect(findings).toMatchObject([
      { kind: "moved-code", level: merge.clean ? "failure" : "warning", suggested: "reading.js" },
    ]);
  });

  test("is not made where git pairs a split file with the part that has the edit", async () => {
    const { report } = await accepted(
      { "a.js": whole },
      { "a.js": null, "big.js": file(alpha, beta, gamma), "small.js": delta },
      { "a.js": file(raised(alpha), beta, gamma, delta) },
    );
    expect([report.merge.clean, report.findings]).toEqual([true, []]);
  });

  test("is not part of the fix where two copies were made one, and only one is edited", async () => {
    const { plain } = await accepted(
      { "a.js": file(alpha, beta), "b.js": file(gamma, beta) },
      { "a.js": alpha, "b.js": gamma, "c.js": beta },
      { "a.js": file(alpha, raised(beta)) },
    );
    const { findings, fix } = await plain();
    expect([findings[0].hint, findings[0].evidence.at(-1), fix]).toEqual([
      "follow a.js",
      "but the same lines left b.js too",
      null,
    ]);
  });

  test("follows a body that its old function now calls", async () => {
    const wrapper = "function beta(betaInput) {\n  return addUp(betaInput);\n}\n";
    const moved = beta.replace("function beta", "function addUp");
    const { files } = await accepted(
      { "a.js": whole },
      { "a.js": file(alpha, wrapper, gamma, delta), "b.js": moved },
      { "a.js": file(alpha, raised(beta), gamma, delta) },
    );
    expect(files["b.js"]).toBe(raised(moved));
  });

  test("is not made for an ordinary conflict", async () => {
    const { report } = await accepted(
      { "a.js": whole },
      { "a.js": whole.replace("10", "30").replace("'all'", "'some'") },
      { "a.js": raised(whole) },
    );
    expect([report.merge.clean, report.findings]).toEqual([false, []]);
  });
});

describe("a carried edit", () => {
  const added = fn("beta", "  if (betaRows.empty) {\n    betaWarn();\n  }\n");
  test.each([
    ["another indentation", (text) => text.replace(/^ +/gm, (indent) => indent + indent)],
    ["tabs", (text) => text.replace(/^ +/gm, (indent) => "\t".repeat(indent.length / 2))],
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["a class around it", (text) => `class Beta {\n${text.replace("function ", "").replace(/^(?=.)/gm, "  ")}}\n`],
    ["no final line break", (text) => text.trimEnd()],
  ])("takes the destination's form: %s", async (_, restyle) => {
    const { report, directory, clean } = await extract(restyle(beta), raised(added));
    expect(clean).toBe(true);
    expect(git(directory, "cat-file", "blob", `${report.corrected.tree}:b.js`)).toBe(restyle(raised(added)).trimEnd());
    expect(git(directory, "cat-file", "-s", `${report.corrected.tree}:b.js`)).toBe(`${restyle(raised(added)).length}`);
  });

  test.each([
    [
      "dropped semicolons and other quotes",
      (text) => text.replaceAll(";", "").replaceAll("'", '"'),
      (text) => text.replace("all", "new"),
    ],
    [
      "a wrapped call",
      (text) => text.replace(/betaCheck\((\w+), (\d+)\)/, "betaCheck(\n    $1,\n    $2,\n  )"),
      raised,
    ],
    [
      "types",
      (text) =>
        text.replace(/Input(, strict)?\) \{/, "Input$1): number {").replace("const betaRows", "const betaRows: Rows"),
      (text) => text.replace("'all'", "'all', true"),
    ],
    ["another word on the line", (text) => text.replace("betaCheck", "betaVerify"), raised],
  ])("merges by words with %s", async (_, restyle, edit) => {
    const { files, clean } = await extract(restyle(beta), edit(beta), "b.ts");
    expect([clean, files["b.ts"]]).toEqual([true, restyle(edit(beta))]);
  });

  test("keeps a new comment after the semicolon that the mover added", async () => {
    const bare = (text: string) => text.replaceAll(";", "");
    const { files } = await accepted(
      { "a.js": bare(whole) },
      { "a.js": bare(file(alpha, gamma, delta)), "b.js": beta },
      { "a.js": bare(whole).replace(".betaTotal", ".sum // EDIT") },
    );
    expect(files["b.js"]).toBe(beta.replace(".betaTotal;", ".sum; // EDIT"));
  });

  test("is not made twice if the mover has made it too", async () => {
    const { files, clean } = await extract(added, added);
    expect([clean, files["b.js"]]).toEqual([true, added]);
  });

  test("may delete a moved function", async () => {
    const { files, clean } = await accepted(
      { "a.js": whole },
      {
        "a.js": null,
        "b.js": file(beta, delta).replaceAll("  ", "\t"),
        "c.js": file(gamma, alpha).replaceAll("  ", "\t"),
      },
      { "a.js": file(alpha, gamma, delta) },
    );
    expect([clean, files["b.js"]]).toEqual([true, delta.replaceAll("  ", "\t")]);
  });

  test("brings the import that it needs", async () => {
    const top = 'import { a } from "a";\n';
    const { files, clean } = await accepted(
      { "a.js": file(top, whole) },
      { "a.js": file(top, alpha, gamma, delta), "b.js": file(top, beta) },
      { "a.js": file(`${top}import { clamp } from "maths";\n`, alpha, beta.replace("10", "clamp(10)"), gamma, delta) },
    );
    expect(clean).toBe(true);
    expect(files).toEqual({
      "a.js": file(top, alpha, gamma, delta),
      "b.js": file(`${top}import { clamp } from "maths";\n`, beta.replace("10", "clamp(10)")),
    });
  });

  test("follows code that each side moved and the other edited", async () => {
    const { files, clean } = await accepted(
      { "a.js": file(whole, fn("omega")) },
      { "a.js": file(alpha, gamma, raised(delta), fn("omega")), "b.js": beta },
      { "a.js": file(alpha, raised(beta), gamma, fn("omega")), "d.js": delta },
    );
    expect([clean, files]).toEqual([
      true,
      { "a.js": file(alpha, gamma, fn("omega")), "b.js": raised(beta), "d.js": raised(delta) },
    ]);
  });
});

describe("what stays in conflict", () => {
  test("the same words: in the destination, on that line alone, with stages that differ only there", async () => {
    const edited = raised(beta).replace("betaTotal", "betaSum");
    const { repository, files, conflictedPaths, report } = await extract(beta.replace("10", "30"), edited);
    const [before, after] = edited.split("  betaCheck(betaRows, 20);\n");
    expect(conflictedPaths).toEqual(["b.js"]);
    expect(files["b.js"]).toBe(
      `${before}<<<<<<< base:b.js\n  betaCheck(betaRows, 30);\n=======\n  betaCheck(betaRows, 20);\n>>>>>>> head:a.js\n${after}`,
    );
    const { stages, objects } = await previewMerge(repository.store, {
      base: report.base,
      head: report.head,
      hints: [{ kind: "accept", id: null }],
    });
    const texts = stages.map(({ id }) => objects.find((object) => object.id === id).data.toString());
    expect(texts).toEqual(["10", "30", "20"].map((number) => edited.replace("20", number)));
  });

  test.each([
    [
      "a new line that uses a name which the mover replaced",
      beta.replace("(betaInput", "(given").replace("(betaInput", "(given"),
      fn("beta", "  betaLog(betaInput);\n"),
    ],
    ["different new lines at one place", fn("beta", "  betaLog();\n"), fn("beta", "  betaWarn();\n")],
  ])("%s", async (_, moved, edited) => {
    expect((await extract(moved, edited)).conflictedPaths).toEqual(["b.js"]);
  });

  test("an edit to a function that was deleted, at the source, while the others are carried", async () => {
    const { files, conflictedPaths } = await accepted(
      { "a.js": whole },
      { "a.js": null, "one.js": alpha, "two.js": delta },
      { "a.js": file(raised(alpha), raised(beta), gamma, delta) },
    );
    expect([conflictedPaths, files["one.js"], files["a.js"]]).toEqual([
      ["a.js"],
      raised(alpha),
      file(alpha, raised(beta), gamma, delta),
    ]);
  });

  test("an edit to code that went to two files, which are both named", async () => {
    const { report, conflictedPaths } = await accepted(
      { "a.js": whole },
      { "a.js": file(alpha, gamma, delta), "b.js": beta, "c.js": file(fn("other"), beta) },
      { "a.js": file(alpha, raised(beta), gamma, delta) },
    );
    expect([conflictedPaths, report.fix]).toEqual([["a.js"], null]);
    expect(report.findings[0].candidates.map(({ hint }) => hint).sort()).toEqual([
      "a.js +> b.js",
      "a.js +> c.js",
      "keep a.js",
    ]);
  });

  test("code that both sides moved, to different files: neither copy is lost", async () => {
    const { files, report } = await accepted(
      { "a.js": file(whole, fn("omega")) },
      { "a.js": file(alpha, delta, fn("omega")), "b.js": file(beta, gamma) },
      { "a.js": file(alpha, raised(gamma), delta, fn("omega")), "c.js": beta },
      [],
    );
    expect(report.fix).toBeNull();
    expect([files["b.js"], files["c.js"]]).toEqual([file(beta, gamma), beta]);
  });

  test("an edit to a function that was deleted while a look-alike was added elsewhere", async () => {
    const stock = (name: string) =>
      `function ${name}() {\n  const client = connect();\n  client.open();\n  client.${name}Run();\n  client.close();\n}\n`;
    const { report } = await accepted(
      { "a.js": file(stock("one"), stock("two"), alpha), "c.js": stock("three"), "d.js": stock("four") },
      { "a.js": file(stock("one"), alpha), "b.js": stock("five") },
      { "a.js": file(stock("one"), stock("two").replace("open()", "open(5)"), alpha) },
    );
    expect([report.merge.clean, report.fix]).toEqual([false, null]);
  });

  test("an edit to a function whose twin in another file is the one that moved", async () => {
    const twin = beta.replace("function beta", "function twin");
    const { report, conflictedPaths } = await accepted(
      { "a.js": file(alpha, beta), "b.js": file(gamma, twin) },
      { "a.js": alpha, "b.js": gamma, "c.js": twin },
      { "a.js": file(alpha, raised(beta)) },
    );
    expect([conflictedPaths, report.findings.map(({ level, hint }) => [level, hint])]).toEqual([
      ["a.js"],
      [["notice", null]],
    ]);
  });

  test.each([
    ["kept in the notes", { "a.js": file(alpha, gamma, delta), "notes.md": `Removed:\n\n${beta}` }],
    ["commented out", { "a.js": file(alpha, gamma, delta, beta.replace(/^(?=.)/gm, "// ")) }],
    [
      "rewritten, with the old one kept as a test's reference",
      {
        "a.js": file(alpha, "function beta(betaInput) {\n  return table.find(betaInput);\n}\n", gamma, delta),
        "t.js": beta.replace("function beta", "function slow"),
      },
    ],
  ])("an edit to code that was %s", async (_, moves) => {
    expect(
      (await accepted({ "a.js": whole }, moves, { "a.js": file(alpha, fn("beta", "  betaLog();\n"), gamma, delta) }))
        .clean,
    ).toBe(false);
  });

  test.each(["test/old.js", "legacy/b.js", "a_old.js"])(
    "an edit to code that is now only in %s, unless it is accepted",
    async (path) => {
      const { preview } = await previewsOfSketch({
        ancestor: { "a.js": whole },
        base: [{ "a.js": file(alpha, gamma, delta), [path]: beta }],
        head: [{ "a.js": file(alpha, fn("beta", "  betaLog();\n"), gamma, delta) }],
      });
      expect(await preview()).toMatchObject({ findings: [{ suggested: path, certainty: "thin" }], fix: null });
    },
  );

  test("an edit to a release note that has been published, unless it is accepted", async () => {
    const note =
      "Fix the crash when a spool directory is renamed\nwhile the nightly exporter holds its lock file open.\n";
    const { preview } = await previewsOfSketch({
      ancestor: { "news/12.fix.md": note, "CHANGELOG.md": "# 1.0\n" },
      base: [{ "news/12.fix.md": null, "CHANGELOG.md": `# 1.1\n\n${note}\n# 1.0\n` }],
      head: [{ "news/12.fix.md": note.replace("crash", "hang") }],
    });
    expect(await preview()).toMatchObject({ findings: [{ suggested: "CHANGELOG.md", certainty: "thin" }], fix: null });
  });

  test("lines that both sides put at the end of a block", async () => {
    const [first, second] = ["first", "second"].map(
      (name) =>
        `def ${name}(${name}_rows):\n    ${name}_check(${name}_rows)\n    ${name}_save(${name}_rows, ${name}_place)\n`,
    );
    const { conflictedPaths } = await accepted(
      { "a.py": file(first, second) },
      { "a.py": second, "b.py": `${first}    log()\n` },
      { "a.py": file(`${first}    warn()\n`, second) },
    );
    expect(conflictedPaths).toEqual(["b.py"]);
  });

  test("a large file's pointer, with no markers in it, even when a hint names its successor", async () => {
    const pointer = (digit: string) =>
      `version https://git-lfs.github.com/spec/v1\noid sha256:${digit.repeat(64)}\nsize ${digit}00\n`;
    const { files, conflictedPaths } = await accepted(
      { "a.psd": pointer("1") },
      { "a.psd": null, "b.psd": pointer("2"), "c.psd": pointer("4") },
      { "a.psd": pointer("3") },
      ["a.psd -> c.psd"],
    );
    expect([conflictedPaths, files["c.psd"]]).toEqual([["c.psd"], pointer("4")]);
  });
});

describe("the hints", () => {
  const split = [
    { "lib/a.js": whole },
    { "lib/a.js": file(alpha, gamma, delta), "b.js": beta },
    { "lib/a.js": file(alpha, raised(beta), gamma, delta) },
  ] as const;

  test.each(["follow lib/a.js", "follow lib", "follow ./"])("%s carries the edit", async (hint) => {
    const { files, report } = await accepted(...split, [hint]);
    expect([files["b.js"], report.hints[0].status, report.findings[0].status]).toEqual([
      raised(beta),
      "applied",
      "overruled",
    ]);
  });

  test("a later hint on the file replaces follow", async () => {
    const { report } = await accepted(...split, ["follow lib/a.js", "keep lib/a.js"]);
    expect([report.hints[0].reason, report.findings[0].status, report.fix]).toEqual([
      "a later hint replaces it",
      "settled",
      null,
    ]);
  });

  test.each([
    ["follow lib/b.js", "lib/b.js is not in the ancestor; the nearest path that changed is lib/a.js"],
    ["lib/a.js +> c.js", "c.js is not a file on either side; the nearest path that changed is b.js"],
    ["lib/a.js +> lib/a.js", "lib/a.js cannot be its own copy"],
  ])("%s is refused with its cause", async (hint, problem) => {
    expect((await accepted(...split, [hint])).report.hints).toEqual([{ hint, status: "invalid", problem }]);
  });

  test("+> sends a directory's edits and new files to its copy as well, and fails the check until that is done", async () => {
    const { files, report } = await accepted(
      { "v1/a.js": alpha, "v1/b.js": beta },
      { "v2/a.js": alpha.replaceAll("  ", "    "), "v2/b.js": beta },
      { "v1/a.js": raised(alpha), "v1/c.js": gamma },
      ["v1/ +> v2/"],
    );
    expect(files).toEqual({
      "v1/a.js": raised(alpha),
      "v1/b.js": beta,
      "v1/c.js": gamma,
      "v2/a.js": raised(alpha).replaceAll("  ", "    "),
      "v2/b.js": beta,
      "v2/c.js": gamma,
    });
    expect(report.findings.map(({ level, hint }) => [level, hint])).toEqual([
      ["failure", "v1/a.js +> v2/a.js"],
      ["failure", "v1/c.js +> v2/c.js"],
    ]);
    expect(report.fix).toMatchObject({ clean: true, hints: ["v1/ +> v2/"] });
  });

  test("every hint that a finding prints is one that fits", async () => {
    const { report, preview } = await accepted({ "v1/a.js": alpha }, { "v2/a.js": alpha }, { "v1/c.js": gamma }, [
      "v1/ +> v2/",
    ]);
    for (const { hint } of report.findings) expect((await preview({ hints: [hint] })).hints[0].status).toBe("applied");
  });
});

describe("bounds", () => {
  test("a file of one line repeated is left to git, and the report says so", async () => {
    const rows = (count: number) => "north, south, east, west\n".repeat(count);
    const { report } = await accepted(
      { "a.csv": rows(30_000) },
      { "a.csv": null, "b.csv": rows(9000), "c.csv": rows(9001) },
      { "a.csv": `${rows(15_000)}1\n${rows(15_000)}` },
      [],
    );
    expect(report.findings.filter(({ kind }) => kind === "moved-code")).toEqual([]);
    expect(report.boundsReached).toEqual(["Moved code was not followed in very repetitive files."]);
  });

  test("a huge file is not followed, and the report says so", async () => {
    const huge = times(20_000, (at) => fn(`n${at}`)).join("\n");
    const { preview } = await previewsOfSketch({
      ancestor: { "a.js": file(beta, huge) },
      base: [{ "a.js": huge, "b.js": beta }],
      head: [{ "a.js": file(raised(beta), huge) }],
    });
    const report = await preview();
    expect(report.boundsReached).toEqual(["Moved code was not followed in files of over 2 MB."]);
  });

  test("a generated file is not followed", async () => {
    const { report } = await accepted(
      { "x.lock": whole },
      { "x.lock": file(alpha, gamma, delta, beta) },
      { "x.lock": file(alpha, raised(beta), gamma, delta) },
    );
    expect(report.findings).toEqual([]);
  });
});

describe("among hundreds of changed files", () => {
  const others = (tail: string) =>
    Object.fromEntries(times(260, (at) => [`near/unit${at}.js`, fn(`unit${at}`) + tail]));
  const body = times(6, (at) => `  const part${at} = weigh${at}(ledger${at}, 10);\n`).join("");
  const outer = (inside: string) =>
    `function audit(ledger) {\n  openLedger(ledger);\n${inside}  closeLedger(ledger);\n}\n`;
  const helper = (inside: string) => `function weighAll() {\n${inside}}\n`;

  test("a whole function is found in a far file that nothing names", async () => {
    const { files, clean } = await accepted(
      { ...others(""), "near/a.js": whole, "z/far.js": fn("far") },
      { ...others("// more\n"), "near/a.js": file(alpha, gamma, delta), "z/far.js": file(fn("far"), beta) },
      { "near/a.js": file(alpha, raised(beta), gamma, delta) },
    );
    expect([clean, files["z/far.js"]]).toEqual([true, file(fn("far"), raised(beta))]);
  });

  test.each(["z/scales.js", "z/scales/index.js"])(
    "a part of one is found in %s, which the rest now calls",
    async (path) => {
      const changed = body.replace("ledger3, 10", "ledger3, 20");
      const { files, clean } = await accepted(
        { ...others(""), "near/a.js": file(alpha, outer(body)), [path]: fn("far") },
        {
          ...others("// more\n"),
          "near/a.js": file(alpha, outer("  scales.weighAll();\n")),
          [path]: file(fn("far"), helper(body)),
        },
        { "near/a.js": file(alpha, outer(changed)) },
      );
      expect([clean, files[path]]).toEqual([true, file(fn("far"), helper(changed))]);
    },
  );

  test("an ordinary conflict inside a function reads only the nearest", async () => {
    const long = file(...times(8, (at) => fn(`kept${at}`)));
    const { repository } = await previewsOfSketch({
      ancestor: { ...others(""), "near/a.js": file(whole, long, outer(body)) },
      base: [{ ...others("// more\n"), "near/a.js": file(whole, long, outer("")) }],
      head: [{ "near/a.js": file(whole, long, outer(raised(body))) }],
    });
    let blobs = 0;
    const read = (type, ids) => {
      if (type === "blob") blobs += ids.length;
      return repository.store.read(type, ids);
    };
    const [base, head] = await Promise.all(["base", "head"].map((name) => repository.resolveCommit(name)));
    const { report } = await previewMerge({ read }, { base, head });
    expect(report).toMatchObject({ merge: { clean: false }, findings: [] });
    expect(blobs).toBeLessThan(100);
  });
});

test("the order of two hints does not decide which edit comes first where they meet", async () => {
  const adding = (name: string) => fn("beta", `  ${name}Log(betaRows);\n`);
  const { preview } = await previewsOfSketch({
    ancestor: { "one.js": beta, "two.js": beta, "home.js": alpha },
    base: [{ "home.js": file(alpha, beta) }],
    head: [{ "one.js": adding("one"), "two.js": adding("two") }],
  });
  const hints = ["one.js +> home.js", "two.js +> home.js"];
  const [forward, backward] = [await preview({ hints }), await preview({ hints: hints.toReversed() })];
  expect(forward.corrected?.tree).not.toBe(forward.merge.tree);
  expect(backward.corrected).toEqual(forward.corrected);
});
