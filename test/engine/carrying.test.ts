import { describe, expect, test } from "vitest";
import type { Parsers } from "../../src/engine/objects/parsers.js";
import { Previewer } from "../../src/engine/preview.js";
import { installedParsers } from "../../src/parsers/installed-parsers.js";
import { previewsOfSketch } from "../support/preview.js";
import { times } from "../support/seeded.mjs";

type Files = Record<string, string | Buffer | null>;

const js = (name: string, extra = "") =>
  `function ${name}(${name}Input) {\n  const ${name}Rows = ${name}Load(${name}Input, 'all');\n${extra}  ${name}Check(${name}Rows, 10);\n  return ${name}Rows.${name}Total;\n}\n`;
const py = (name: string, extra = "") =>
  `def ${name}(${name}_input):\n    ${name}_rows = ${name}_load(${name}_input, 'all')\n${extra}    ${name}_check(${name}_rows, 10)\n    return ${name}_rows.${name}_total\n`;
const file = (...blocks: string[]) => blocks.filter(Boolean).join("\n");
const latin1 = (text: string) => Buffer.from(text, "latin1");

/** Base moves and head edits. The files of the result are byte strings. */
async function merged(ancestor: Files, moves: Files, edits: Files, hints = ["accept"]) {
  const previews = await previewsOfSketch({ ancestor, base: [moves], head: [edits] });
  const report = await previews.preview({ hints });
  const { tree, clean } = report.corrected ?? report.merge;
  const ids = previews.files(tree).map((path) => [path, previews.bytesOf(tree, path).toString("latin1")]);
  return { report, clean, files: Object.fromEntries(ids) as Record<string, string> };
}

/** One block leaves a file of four for a new one. */
function extracted(extension: string, block: string, moved: string, edited: string, top = ["", "", ""]) {
  const [first, ...others] = ["alpha", "gamma", "delta"].map((name) => (extension === "py" ? py : js)(name));
  const [from, to] = [`a.${extension}`, `b.${extension}`];
  return merged(
    { [from]: file(top[0], first, block, ...others) },
    { [from]: file(top[0], first, ...others), [to]: file(top[1], moved) },
    { [from]: file(top[2], first, edited, ...others) },
  );
}

describe("structure", () => {
  const [plain, withLine] = [js("beta"), (line: string) => js("beta", `  ${line}\n`)];
  const around = (body: string) =>
    `def beta(rows, mailer):\n    ledger = open_ledger(rows)\n${body}    return ledger.close_period()\n`;

  test.each([
    [
      "brackets that the mover dropped",
      "pay((rate * hours) + bonus);",
      "pay(rate * hours + bonus);",
      "pay((rate || hours) + bonus);",
      "pay((rate || hours) + bonus);",
    ],
    [
      "brackets that the mover added",
      "pay(rate && hours || bonus);",
      "pay((rate && hours) || bonus);",
      "pay(rate || hours && bonus);",
      "pay(rate || hours && bonus);",
    ],
    [
      "brackets that the editor dropped",
      "pay((rate + hours) * bonus);",
      "pay(\n    (rate + hours) * bonus,\n  );",
      "pay(rate + hours * bonus);",
      "pay(\n    rate + hours * bonus,\n  );",
    ],
    [
      "an arrow's second parameter",
      "each((row) => row.save());",
      "each(row => row.save());",
      "each((row, at) => row.save());",
      "each((row, at) => row.save());",
    ],
    [
      "a comment's words",
      "// Totals are in cents here\n  // and not in euros.",
      "// Totals are in cents here and not in euros.",
      "// Totals are in cents here\n  // and not in pounds.",
      "// Totals are in cents here and not in pounds.",
    ],
  ])("%s", async (_, line, moved, edited, right) => {
    const { files, clean } = await extracted("js", withLine(line), withLine(moved), withLine(edited));
    expect([clean, files["b.js"]]).toEqual([true, withLine(right)]);
  });

  test("a new line that begins with a bracket does not continue a line that lost its semicolon", async () => {
    const { files, clean } = await extracted(
      "js",
      plain,
      plain.replaceAll(";", ""),
      withLine("[left, right].forEach(warn);"),
    );
    expect(clean).toBe(true);
    expect(files["b.js"]).toMatch(/'all'\)(;\n {2}|\n {2};)\[left/);
  });

  test("lines are put inside a block comment", async () => {
    const off = (text: string) => text.replace(/ +betaCheck.*\n/, (line) => `  /*\n${line}  */\n`);
    const doubled = (text: string) => text.replaceAll("'", '"');
    const { files, clean } = await extracted("js", plain, doubled(plain), off(plain));
    expect([clean, files["b.js"]]).toEqual([true, doubled(off(plain))]);
  });

  test.each([
    [
      "the editor takes a line out of an `if` to which the mover adds one",
      "    if rows.late:\n        mailer.warn(rows)\n        mailer.flush(ledger)\n",
      "    if rows.late:\n        mailer.warn(rows)\n        mailer.flush(ledger)\n        count(rows)\n",
      "    if rows.late:\n        mailer.warn(rows)\n    mailer.flush(ledger)\n",
    ],
    [
      "the editor adds a line after one that the mover put under an `if`",
      "    mailer.warn(rows, ledger)\n",
      "    if rows.late:\n        mailer.warn(rows, ledger)\n",
      "    mailer.warn(rows, ledger)\n    mailer.flush()\n",
    ],
    [
      "both give a table the same key",
      "    send({\n        'to': mailer,\n        'body': rows,\n        'copy': ledger,\n    })\n",
      "    send({\n        'retries': 3,\n        'to': mailer,\n        'body': rows,\n        'copy': ledger,\n    })\n",
      "    send({\n        'to': mailer,\n        'body': rows,\n        'copy': ledger,\n        'retries': 5,\n    })\n",
    ],
    [
      "the editor renames a variable that the mover uses once more",
      "    total = add_up(rows)\n    mailer.warn(total)\n    mailer.flush(ledger)\n",
      "    total = add_up(rows)\n    mailer.warn(total)\n    mailer.flush(ledger)\n    count(total)\n",
      "    amount = add_up(rows)\n    mailer.warn(amount)\n    mailer.flush(ledger)\n",
    ],
  ])("a conflict where %s", async (_, ...bodies) => {
    const [block, moved, edited] = bodies.map(around);
    const { files, clean } = await extracted("py", block, moved, edited);
    expect([clean, files["b.py"].includes("<<<<<<<")]).toEqual([false, true]);
  });

  test("a tuple of one keeps its comma", async () => {
    const [block, moved, edited] = ["(rows, mailer)", "(\n        rows,\n        mailer\n    )", "(rows,)"].map(
      (value) => around(`    ledger.parties = ${value}\n`),
    );
    const { files, clean } = await extracted("py", block, moved, edited);
    expect(clean).toBe(true);
    expect(files["b.py"]).toMatch(/= \(\s*rows,\s*\)/);
  });

  test("prose merges by words across a rewrapping", async () => {
    const text =
      "The ferry leaves the harbour at dawn and returns before the evening tide.\nTickets are sold on board, and bicycles travel free of charge.\n";
    const rewrapped = (some: string) =>
      some.replace("tide.\n", "tide. ").replace("dawn and", "dawn\nand").replace("board, ", "board,\n");
    const edited = text.replace("evening", "afternoon").replace("bicycles", "small dogs");
    const { files, clean } = await merged(
      { "a.md": text },
      { "a.md": null, "b.md": rewrapped(text) },
      { "a.md": edited },
      ["a.md -> b.md"],
    );
    expect([clean, files["b.md"]]).toEqual([true, rewrapped(edited)]);
  });
});

describe("with no parser", () => {
  const kotlin = (moved: string, edited: string) => extracted("kt", js("beta"), moved, edited);
  const deeper = (text: string) => `object Beta {\n${text.replace(/^(?=.)/gm, "  ")}}\n`;

  test("whole lines are carried, into another indentation", async () => {
    const edited = js("beta", "  betaWarn();\n");
    const { files, clean } = await kotlin(deeper(js("beta")), edited);
    expect([clean, files["b.kt"]]).toEqual([true, deeper(edited)]);
  });

  test.each([
    ["a line that both changed", js("beta").replace("betaCheck", "betaVerify"), js("beta").replace("10", "20")],
    [
      "a string of several lines in another indentation",
      deeper(js("beta")),
      js("beta", '  note = """\n  Dear all\n  """\n'),
    ],
  ])("%s is a conflict", async (_, moved, edited) => {
    expect((await kotlin(moved, edited)).files["b.kt"]).toContain("<<<<<<<");
  });
});

describe("names", () => {
  const helper = "def tidy(rows):\n    return sorted(set(rows))\n";
  const calling = py("beta", "    tidy(beta_rows)\n");

  test("a helper that the editor added goes along, with its import", async () => {
    const counting = helper.replace("set(", "Counter(");
    const { files, clean } = await extracted("py", py("beta"), py("beta"), calling, [
      "import os\n",
      "import os\n",
      file("import os\nfrom collections import Counter\n", counting),
    ]);
    expect(files["b.py"]).toBe(file("import os\nfrom collections import Counter\n", counting, calling));
    expect([clean, files["a.py"].includes("def tidy")]).toEqual([true, false]);
  });

  test("a helper goes along alone", async () => {
    const { files, clean } = await extracted("py", py("beta"), py("beta"), calling, [
      "import os\n",
      "",
      file("import os\n", helper),
    ]);
    expect([clean, files["b.py"], files["a.py"].includes("tidy")]).toEqual([true, file(helper, calling), false]);
  });

  test.each([
    ["was there before", [helper, "", helper]],
    ["is used where it is too", ["import os\n", "", file("import os\n", helper, "ROWS = tidy(os.listdir())\n")]],
  ])("a helper that %s stays, and the conflict names it", async (_, top) => {
    const { files, clean } = await extracted("py", py("beta"), py("beta"), calling, top);
    expect([clean, files["b.py"]]).toEqual([false, expect.stringContaining(">>>>>>> head:a.py (needs tidy)\n")]);
  });

  test.each([
    [
      "an old import",
      "import os\nimport re\n",
      "import os\n",
      "import os\nimport re\n",
      "re.compile",
      "import os\nimport re\n",
    ],
    [
      "one name of a list",
      "from maths import clamp\n",
      "from maths import clamp\n",
      "from maths import (\n    clamp,\n    wrap,\n)\n",
      "wrap",
      "from maths import (\n    wrap,\n)\nfrom maths import clamp\n",
    ],
  ])("%s that an edit needs is added to the destination", async (_, before, there, after, call, right) => {
    const edited = py("beta", `    ${call}(beta_rows)\n`);
    const { files, clean } = await extracted("py", py("beta"), py("beta"), edited, [before, there, after]);
    expect([clean, files["b.py"]]).toEqual([true, file(right, edited)]);
  });

  test("a name that is added to a script's import is not declared twice", async () => {
    const [one, two] = ["clamp", "clamp, wrap"].map((names) => `import { ${names} } from "maths";\n`);
    const edited = js("beta", "  wrap(betaRows);\n");
    const { files, clean } = await extracted("js", js("beta"), js("beta"), edited, [one, one, two]);
    expect([clean, files["b.js"]]).toEqual([true, file(`${one}import { wrap } from "maths";\n`, edited)]);
  });

  test("a method that the editor added to the class that stays is named in the conflict", async () => {
    const method = (name: string, extra = "") =>
      `  int ${js(name, extra)
        .slice("function ".length)
        .replace("(", "(int ")
        .replace("const", "var")
        .replaceAll("'", '"')
        .replace(/\n(?=.)/g, "\n  ")}`;
    const type = (name: string, ...methods: string[]) => `class ${name} {\n${file(...methods)}}\n`;
    const [alpha, beta, gamma, delta] = ["alpha", "beta", "gamma", "delta"].map((name) => method(name));
    const { files } = await merged(
      { "A.java": type("A", alpha, beta, gamma, delta) },
      { "A.java": type("A", alpha, gamma, delta), "B.java": type("B", beta) },
      { "A.java": type("A", alpha, method("beta", "  tidy(betaRows);\n"), gamma, delta, method("tidy")) },
    );
    expect(files["B.java"]).toContain("(needs tidy)");
  });

  test("lines that were extracted do not get a variable that stayed behind", async () => {
    const body = (extra = "") =>
      times(5, (at) => `    part${at} = weigh${at}(ledger${at}, order)\n${at === 2 ? extra : ""}`).join("");
    const outer = (inside: string) =>
      `def audit(order, mailer):\n    open_ledger(order)\n${inside}    mailer.close_ledger(order)\n`;
    const { files } = await merged(
      { "a.py": file(py("alpha"), outer(body())) },
      { "a.py": file(py("alpha"), outer("    weigh_all(order)\n")), "b.py": `def weigh_all(order):\n${body()}` },
      { "a.py": file(py("alpha"), outer(body("    mailer.note(part2)\n"))) },
    );
    expect(files["b.py"]).toContain("(needs mailer)");
  });
});

describe("a whole file that a hint sends", () => {
  const whole = file(py("alpha"), py("beta"), py("gamma"));
  const sent = (moved: string, edited: string) =>
    merged({ "a.py": whole }, { "a.py": null, "b.py": moved, "c.py": `${whole}\n` }, { "a.py": edited }, [
      "a.py -> b.py",
    ]);

  test("is checked even where its lines merge cleanly", async () => {
    const { files } = await sent(whole.replace("def alpha(", "def first("), `${whole}\nalpha(ROWS)\n`);
    expect(files["b.py"]).toContain("(needs alpha)");
  });

  test("takes a change that both sides made once", async () => {
    const both = whole.replace(py("beta"), "def other():\n    pass\n");
    const edited = both.replace("gamma_rows, 10", "gamma_rows, 20");
    const { files } = await sent(both, edited);
    expect(files["b.py"]).toBe(edited);
  });
});

describe("bytes", () => {
  const MARK = "\xef\xbb\xbf";
  const [alpha, beta, gamma, delta] = ["alpha", "beta", "gamma", "delta"].map((name) => js(name));
  const widened = alpha.replace("(alphaInput)", "(alphaInput, strict)");

  test.each(["js", "kt"])("a byte-order mark stays at the top of each file: %s", async (extension) => {
    const [from, to] = [`a.${extension}`, `b.${extension}`];
    const { files, clean } = await merged(
      { [from]: latin1(MARK + file(alpha, beta, gamma)), [to]: delta },
      { [from]: latin1(MARK + file(beta, gamma)), [to]: file(delta, alpha) },
      { [from]: latin1(MARK + file(widened, beta, gamma)) },
    );
    expect([clean, files]).toEqual([true, { [from]: MARK + file(beta, gamma), [to]: file(delta, widened) }]);
  });

  test("a line in Latin-1 does not go into a file that the mover made UTF-8", async () => {
    const noted = js("beta", "  // caf\xe9 au lait\n");
    const { files, clean } = await merged(
      { "a.js": latin1(file(alpha, noted, gamma, delta)) },
      { "a.js": file(alpha, gamma, delta), "b.js": noted },
      { "a.js": latin1(file(alpha, noted.replace(".betaTotal;", ".betaTotal; // cr\xe8me"), gamma, delta)) },
    );
    expect([clean, files["b.js"].includes("<<<<<<<")]).toEqual([false, true]);
  });
});

describe("bounds", () => {
  test.each([
    ["huge", times(4000, (at) => js(`n${at}`)).join("\n")],
    ["minified", `${times(3000, (at) => `var n${at}=${at};`).join("")}\n`],
    ["deeply nested", `nest(${"[\n".repeat(600)}${"]\n".repeat(600)});\n`],
  ])("an edit that goes to a %s file is left in conflict, and the report says why", async (_, ballast) => {
    const moved = file(js("beta").replaceAll("'", '"'), ballast);
    const { report, clean, files } = await extracted("js", js("beta"), moved, js("beta").replace("all", "new"));
    expect([clean, files["b.js"].includes("<<<<<<<")]).toEqual([false, true]);
    expect(report.boundsReached).toEqual([
      expect.stringMatching(/^No edit was merged into a file that is over 512 KB/),
    ]);
  });

  test("a parser is asked for only when an edit is carried into changed code", async () => {
    const whole = file(js("alpha"), js("beta"), js("gamma"), js("delta"));
    const askedFor = async (moves: Files) => {
      const { repository } = await previewsOfSketch({
        ancestor: { "a.js": whole },
        base: [moves],
        head: [{ "a.js": whole.replace("betaRows, 10", "betaRows, 20") }],
      });
      const asked = new Set<string>();
      const parsers: Parsers = (grammar) => {
        asked.add(grammar);
        return installedParsers(grammar);
      };
      const [base, head] = await Promise.all(["base", "head"].map((name) => repository.resolveCommit(name)));
      await new Previewer(repository.store, parsers).preview({ base, head });
      return [...asked];
    };
    const rest = file(js("alpha"), js("gamma"), js("delta"));
    expect(await askedFor({ "a.js": whole.replace("betaRows, 10", "betaRows, 30") })).toEqual([]);
    expect(await askedFor({ "a.js": rest, "b.js": js("beta") })).toEqual([]);
    expect(await askedFor({ "a.js": rest, "b.js": js("beta").replaceAll("'", '"') })).toEqual(["javascript"]);
  });
});
