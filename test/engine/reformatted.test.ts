import { describe, expect, test } from "vitest";
import { Previewer } from "../../src/engine/preview.js";
import { previewsOfSketch } from "../support/preview.js";

/** Base lays one file out anew, and head edits it. */
async function merged(path: string, ancestor: string, relaid: string | null, edited: string | null, options = {}) {
  const sketch = { ancestor: { [path]: ancestor }, base: [{ [path]: relaid }], head: [{ [path]: edited }] };
  const previews = await previewsOfSketch(sketch);
  const report = await previews.preview(options);
  expect(report.merge.clean).toBe(false);
  const { tree } = report.fix ?? report.merge;
  const text = previews.files(tree).includes(path) ? previews.bytesOf(tree, path).toString() : null;
  return { ...previews, report, text, clean: report.fix?.clean ?? false };
}

const SHOP = `function total(rows, rate) {
    const net = sum(rows, 'net')
    const tax = net * rate
    log('total', net, tax)
    return net + tax
}

function label(order) {
    const name = order.name || 'unnamed'
    return name.toUpperCase()
}
`;
const restyled = (text: string) =>
  text
    .replaceAll("    ", "\t")
    .replaceAll("'", '"')
    .replace(/(?<=\t.*[^{}\n])\n/g, ";\n");
const PAY = "def pay(order):\n    ledger = open_ledger(order)\n    ledger.debit(order.total)\n    ledger.close()\n";
const guarded = (text: string) => text.replaceAll("\n    ", "\n        ").replace(":\n", ":\n    if order.is_due:\n");
const GUIDE = "# Fines\n\nA book that comes back late costs twenty cents for each day, up to fifteen dollars.\n";
const wrapped = (text: string) => text.replace(" cents ", " cents\n");

describe("an edit takes the new layout", () => {
  test.each([
    ["a formatter", "shop.js", SHOP, restyled, (text) => text.replace("    log(", "    audit('tax', tax)\n    log(")],
    ["line ends", "shop.kt", SHOP, (text) => text.replaceAll("\n", "\r\n"), (text) => text.replace("rate\n", "vat\n")],
    [
      "indentation, with no parser",
      "shop.kt",
      SHOP,
      (text) => text.replaceAll("    ", "  "),
      (text) => text.replace("    log(", "    audit(tax)\n    log("),
    ],
    [
      "a condition around it",
      "pay.py",
      PAY,
      guarded,
      (text) => text.replace("open_ledger(order)", "open_ledger(order.id)"),
    ],
    [
      "a block within that condition",
      "pay.py",
      PAY,
      guarded,
      (text) =>
        text.replace("    ledger.close", "    if order.tip:\n        ledger.debit(order.tip)\n    ledger.close"),
    ],
    [
      "spaces at the ends of lines",
      "Makefile",
      "a: b\n\tcc -o a b  \n\tstrip a \n",
      (text) => text.replace(/ +$/gm, ""),
      (text) => text.replace("strip", "strip -s"),
    ],
    ["rewrapped prose", "guide.md", GUIDE, wrapped, (text) => text.replace("fifteen", "thirty")],
    [
      "one line",
      "a.js",
      "const ids = rows.map(row => row.id);\nsend(ids);\n",
      (text) => text.replace("row =>", "(row) =>"),
      (text) => text.replace(".id", ".key"),
    ],
    [
      "repetitive data",
      "grid.json",
      `${JSON.stringify(Array(400).fill({ x: 0, y: 0 }).concat({ x: 7, y: 0 }), null, 2)}\n`,
      (text) => text.replaceAll("  ", "\t"),
      (text) => text.replace("7", "8"),
    ],
    [
      "functions that the editor reordered",
      "shop.js",
      SHOP,
      restyled,
      (text) => `${text.trimEnd().split("\n\n").reverse().join("\n\n")}\n`,
    ],
  ])("%s", async (_, path, ancestor, relay, edit) => {
    const { report, text, clean } = await merged(path, ancestor, relay(ancestor), edit(ancestor));
    expect(report.findings).toMatchObject([
      {
        kind: "reformatted",
        side: "base",
        source: path,
        hint: `follow ${path}`,
        certainty: "firm",
        mergesCleanly: true,
      },
    ]);
    expect([clean, text]).toEqual([true, relay(edit(ancestor))]);
  });

  test("when head is the side that reformatted, and base has made one of head's edits too", async () => {
    const shared = SHOP.replace("net * rate", "round(net * rate)");
    const edited = shared.replace("unnamed", "unknown");
    const { report, text, clean } = await merged("shop.js", SHOP, edited, restyled(shared));
    expect(report.findings).toMatchObject([{ kind: "reformatted", side: "head", line: 9 }]);
    expect([clean, text]).toEqual([true, restyled(edited)]);
  });

  test("when both sides ran the formatter, and each edited", async () => {
    const [one, other] = [(text) => text.replace("net * rate", "net * vat"), (text) => text.replace("unnamed", "none")];
    const { text, clean } = await merged("shop.js", SHOP, restyled(one(SHOP)), restyled(other(SHOP)));
    expect([clean, text]).toEqual([true, restyled(one(other(SHOP)))]);
  });

  test("when both sides rewrote the same lines alike", async () => {
    const old =
      "def load(path, mode):\n    # type: (...) -> Table\n    rows = read(path, 'r')\n    check(rows, 'x')\n    log('a')\n    return table(rows, 'all')\n";
    const shared = old.replace(":\n    # type: (...) -> Table", " -> Table:");
    const relay = (text: string) => text.replaceAll("'", '"').replace("(path, mode)", "(\n    path,\n    mode,\n)");
    const { text, clean } = await merged("a.py", old, relay(shared), shared.replace("all", "new"));
    expect([clean, text]).toEqual([true, relay(shared.replace("all", "new"))]);
  });

  test("beside one that git merges, though only blank lines part it from the other side's", async () => {
    const old = "import os\n\n\ndef load(path):\n    rows = read(path, 'r')\n    return table(rows, 'all')\n";
    const relay = (text: string) => text.replaceAll("'", '"').replace("def load", "LIMIT = 5\n\n\ndef load");
    const edited = old.replace("os\n", "os\nimport sys\n").replace("'all'", "sys.argv");
    const { text, clean } = await merged("a.py", old, relay(old), edited);
    expect([clean, text]).toEqual([true, relay(edited)]);
  });

  test("and a deletion stands", async () => {
    const { report, text, clean } = await merged("shop.js", SHOP, restyled(SHOP), null);
    expect(report.findings).toMatchObject([{ kind: "reformatted", side: "base", suggested: null, certainty: "firm" }]);
    expect([clean, text]).toEqual([true, null]);
  });
});

describe("a true conflict in a reformatted file", () => {
  const theirs = restyled(SHOP.replace("net * rate", "net * vat"));
  const withOther = (text: string) => text.replace("unnamed", "unknown");

  test.each([
    ["on one line", "net * rate", "gross * rate", "\tconst tax = net * vat;\n"],
    ["on the next line", "'total'", "'sum'", '\tlog("total", net, tax);\n'],
  ])("%s shrinks to that line", async (_, from, to, line) => {
    const { report, text, clean } = await merged("shop.js", SHOP, theirs, withOther(SHOP.replace(from, to)));
    expect(report.findings).toMatchObject([{ kind: "reformatted", mergesCleanly: false }]);
    expect(clean).toBe(false);
    expect([...text.matchAll(/<<<<<<< .*\n(.*?\n)=======\n.*\n>>>>>>> /g)].map(([, own]) => own)).toEqual([line]);
    expect(text).toContain('order.name || "unknown";');
  });

  test.each([
    ["at the end of a new block", "pay.py", PAY, guarded(PAY), `${PAY}    notify(order)\n`],
    [
      "that uses a name from inside a new block",
      "a.js",
      "function f(a) {\n  const b = load(a);\n  use(b);\n  done(b);\n  return a;\n}\n",
      "function f(a) {\n  if (a) {\n    const b = load(a);\n    use(b);\n    done(b);\n  }\n  return a;\n}\n",
      "function f(a) {\n  const b = load(a);\n  use(b);\n  done(b);\n  return b;\n}\n",
    ],
    [
      "that uses a name from inside a new function",
      "a.py",
      "cfg = load(path)\nrun(cfg, 1)\nsave(cfg)\n\n\nprint(1)\n",
      "def main():\n    cfg = load(path)\n    run(cfg, 1)\n    save(cfg)\n\n\nprint(1)\n",
      "cfg = load(path)\nrun(cfg, 2)\nsave(cfg)\n\n\nprint(cfg)\n",
    ],
    ["at its start", "pay.py", PAY, guarded(PAY), PAY.replace(":\n", ":\n    notify(order)\n")],
    [
      "in a string whose spaces changed",
      "a.js",
      "say('a  b');\nend();\n",
      "say('a b');\nend();\n",
      "say('a  b c');\nend();\n",
    ],
    [
      "that uses a name which the mover replaced",
      "shop.js",
      SHOP,
      restyled(SHOP.replaceAll("order", "sale")),
      SHOP.replace("    return name.toUpperCase()", "    return name.toUpperCase() + order.id"),
    ],
  ])("an edit %s is not merged", async (_, path, ancestor, relaid, edited) => {
    expect((await merged(path, ancestor, relaid, edited)).clean).toBe(false);
  });
});

describe("an ordinary conflict draws no finding", () => {
  const LIST = "const sizes = [\n  small,\n  medium,\n  large\n];\n";
  const BRANCH = "if order.is_due:\n    charge(order)\n    notify(order)\nclose(order)\n";
  const ordinary = [
    ["other words of one line", "shop.js", SHOP, ["sum(rows", "add(rows"], ["'net')", "'gross')"]],
    ["neighbouring lines", "shop.js", SHOP, ["net * rate", "net * vat"], ["'total'", "'sum'"]],
    ["an operator", "shop.js", SHOP, ["net * rate", "net / rate"], ["'total'", "'sum'"]],
    ["a line added above an edit", "shop.js", SHOP, ["    log(", "    audit()\n    log("], ["'total'", "'sum'"]],
    ["a line commented out", "shop.js", SHOP, ["    log(", "    // log("], ["net + tax", "tax + net"]],
    ["a comma that a new item brought", "a.js", LIST, ["large\n", "large,\n  huge\n"], ["medium", "middle"]],
  ];

  test.each([
    ...ordinary,
    [
      "brackets that change the meaning",
      "shop.js",
      SHOP.replace("net * rate", "net * rate + fee"),
      ["rate + fee", "(rate + fee)"],
      ["'total'", "'sum'"],
    ],
    ["a line that left its block", "a.py", BRANCH, ["    notify", "notify"], ["notify(order)", "notify(order, now)"]],
    ["two layouts and no edit", "shop.js", SHOP, [/ {4}/g, "\t"], [/ {4}/g, "  "]],
  ])("%s", async (_, path, ancestor, theirs, ours) => {
    const { report } = await merged(path, ancestor, ancestor.replace(...theirs), ancestor.replace(...ours));
    expect([report.findings, report.fix]).toEqual([[], null]);
  });

  test.each(ordinary)("and loads no parser: %s", async (_, path, ancestor, theirs, ours) => {
    const { repository, report } = await merged(path, ancestor, ancestor.replace(...theirs), ancestor.replace(...ours));
    const parsers = () => Promise.reject(new Error("a parser was asked for"));
    const again = await new Previewer(repository.store, { parsers }).preview({ base: report.base, head: report.head });
    expect(again.report.findings).toEqual([]);
  });

  test("nor does a deletion against a change of meaning with the same words", async () => {
    const { report } = await merged("a.py", BRANCH, BRANCH.replace("    notify", "notify"), null);
    expect(report.findings).toEqual([]);
  });
});

describe("a person's say", () => {
  const mergedWith = (options) => merged("shop.js", SHOP, restyled(SHOP), SHOP.replace("rate\n", "vat\n"), options);

  test.each([[["leave shop.js"]], [["follow shop.js", "leave shop.js"]], [["leave ./"]]])(
    "%j settles it",
    async (hints) => {
      const { report } = await mergedWith({ hints });
      expect(report.findings).toMatchObject([{ kind: "reformatted", status: "settled", level: "notice" }]);
      expect(report.fix).toBeNull();
    },
  );

  test("a later follow takes back leave", async () => {
    const { report } = await mergedWith({ hints: ["leave shop.js", "follow shop.js"] });
    expect([report.findings[0].status, report.corrected.clean]).toEqual(["overruled", true]);
  });

  test("the setting disable silences it", async () => {
    const { report } = await mergedWith({ disable: ["reformatted"] });
    expect([report.findings, report.fix]).toEqual([[], null]);
  });

  test("is waited for where most of the file was rewritten", async () => {
    const rewritten = `${guarded(PAY)}\n\ndef other():\n    pass\n`;
    const old = Array.from({ length: 9 }, (_, at) => `old${at} = load${at}(source${at})\n`).join("");
    const { report } = await merged(
      "pay.py",
      `${PAY}\n\n${old}`,
      rewritten,
      `${PAY.replace("total", "net")}\n\n${old}`,
    );
    expect(report.findings).toMatchObject([{ kind: "reformatted", certainty: "thin" }]);
    expect(report.fix).toBeNull();
  });
});
