import { expect, test } from "vitest";
import { Bindings } from "../../src/engine/syntax/bindings.js";
import { importsOf } from "../../src/engine/syntax/imports.js";
import { syntaxReaderFor } from "../../src/engine/syntax/read-syntax.js";
import { differInLayoutOnly, type Syntax } from "../../src/engine/syntax/syntax.js";
import { installedParsers } from "../../src/parsers/installed-parsers.js";
import { seeded, times } from "../support/seeded.mjs";

const read = async (name: string, text: string) => (await syntaxReaderFor(installedParsers, name))(text) as Syntax;

test.each([
  ["a.js", "f(x => {return {'a': 1.50}})", "f((x) => {\r\n\treturn { a: 1.5 };\r\n});", "f(x => {return\n{a: 1.5}})"],
  ["a.js", "y = a && b || c", "y = (a && b) || c;", "y = a && (b || c);"],
  ["a.tsx", "<p>one two <b/></p>", "<p>\n  one\n  two <b />\n</p>", "<p>one two\n<b/></p>"],
  ["a.ts", "type A = 'a' | 'b'", 'type A =\n  | "a"\n  | "b";', "type A = 'a ' | 'b'"],
  [
    "a.py",
    "if a:\n  f('b', 'c')\n  g()",
    'if a:\n    f(\n        "b",\n        "c",\n    )\n    g()',
    "if a:\n  f('b' 'c')\n  g()",
  ],
  ["a.py", "if a:\n  f()\n  g()", "if (a): f(); g()", "if a:\n  f()\ng()"],
  ["a.py", "x = y[a,]", "x = y[\n  a,\n]", "x = y[a]"],
  [
    "a.java",
    "class A { int f() { return 1; } }",
    "class A\n{\n  int f()\n  {\n    return 1;\n  }\n}",
    "class A { int f() { return 2; } }",
  ],
  ["a.cs", 'class A { string s = "a b"; }', 'class A\n{\n    string s = "a b";\n}', 'class A { string s = "a  b"; }'],
  ["a.c", "int f(){g();//a\nh();}", "int f() {\n  g(); // a\n  h();\n}", "int f(){g();//a h();\n}"],
  ["a.go", "package a\nvar b = f(1, 2)", "package a\n\nvar b = f(\n\t1,\n\t2,\n)", "package a\nvar b = f(1 - 2)"],
  ["a.rs", "fn f() { g((a,)); }", "fn f() {\n    g(\n        (a,),\n    );\n}", "fn f() { g((a)); }"],
  ["a.rb", "puts 'a'", 'puts "a"', "puts 'a' \"\""],
  ["a.php", "<?php f('a', '$b');", "<?php\nf(\"a\", '$b',);", '<?php f("a", "$b");'],
  ["a.sh", "if a; then cat <<E\n b\nE\nfi", "if a\nthen\n  cat <<E\n b\nE\nfi", "if a; then cat <<E\n  b\nE\nfi"],
  ["a.css", "a .b{color:red}", "a .b {\n  color: red;\n}", "a.b{color:red}"],
  ["a.json", '{"a":[1,2]}', '{\n  "a": [1, 2]\n}', '{"a":[[1],2]}'],
  ["a.yml", "a:\n- b: |\n    c\n     d", "a:\n    - b: |\n        c\n         d", "a:\n- b: |\n    c\n    d"],
  ["a.md", "One two\nthree.", "One\ntwo three.", "One two\n\nthree."],
])("%s: %j has a layout, and a meaning", async (name, ...texts) => {
  const [first, relaid, changed] = await Promise.all(texts.map((text) => read(name, text)));
  expect([first.faults, relaid.faults]).toEqual([[], []]);
  expect([differInLayoutOnly(first, relaid), differInLayoutOnly(first, changed)]).toEqual([true, false]);
});

test.each([
  ["a.py", "x = a +\n  b"],
  ["a.py", "a\n  b"],
  ["a.py", "if a:\nb"],
  ["a.py", "if a:\n    b\n  c"],
  ["a.py", "f(a=1, a=2)"],
  ["a.js", "const a = 1;\nconst a = 2;"],
  ["a.java", "class A { int a }"],
  ["a.json", '{"a": 1,}'],
  ["a.yml", "a: 1\n b: 2"],
  ["a.yml", "a: 1\na: 2"],
])("%s: %j has a fault", async (name, text) => {
  expect((await read(name, text)).faults).not.toEqual([]);
});

test.each([
  ["a.ts", 'import a, { b as c, type D } from "x";\nimport * as e from "y";\nconst { f } = require("z");', "a c D|e|f"],
  ["a.py", "import os.path\nimport a.b as c\nfrom .x import (\n  d,\n  e as f,\n)", "os|c|d f"],
  ["a.java", "package p;\nimport a.b.C;\nimport static a.D.e;", "C|e"],
  ["a.go", 'package p\nimport (\n\t"net/http"\n\ty "a/yaml"\n)', "http y"],
  ["a.rs", "use a::b::{C, d as e};\nuse f::G;", "C e|G"],
  ["a.php", "<?php\nuse A\\B;\nuse C\\D as E;", "B|E"],
])("%s: the names that %j imports", async (name, text, names) => {
  expect(importsOf(await read(name, text)).map((each) => each.names.join(" "))).toEqual(names.split("|"));
});

test("a name means what its nearest scope says", async () => {
  const syntax = await read("a.py", "import a\nb = 1\nclass C:\n  def d(self, e):\n    return [a, b, self.d, e, f]\n");
  const bindings = new Bindings(syntax, syntax.language);
  const used = [..."abdef"].map((name) =>
    bindings.resolve(
      name,
      syntax.tokens.findLastIndex(({ text }) => text === name),
    ),
  );
  expect(used.map((binding) => binding?.kind)).toEqual(["import", "top", "member", "local", undefined]);
});

test.each(["js", "py", "yml", "json", "sh", "rb"])("any text is read as %s with none of it lost", async (extension) => {
  const { pick } = seeded(1);
  for (const text of times(40, () =>
    times(60, () => pick([..."(){}[]<>,;\"' \n\n:=/*#$`|-", "a", "if", "\xe9"])).join(""),
  )) {
    const syntax = await read(`a.${extension}`, text);
    expect(syntax.tokens.map((token, at) => syntax.gap(at) + token.text).join("")).toBe(syntax.text);
    expect(syntax.tokens.filter((token) => token.text.includes("\n"))).toEqual([]);
    expect(new Bindings(syntax, syntax.language).imports).toEqual([]);
  }
});
