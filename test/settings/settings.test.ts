import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DEFAULT_SETTINGS, parseSettings } from "../../src/settings/settings.js";
import { awkwardText } from "../support/awkward-text.js";

const parse = (text) => parseSettings(Buffer.from(text));

const FULL = `# Settings
version: 1
ignore:
  - "**/*.lock"
  - café/**
hints:
  - old/ -> new/
failOn: warning
failOnError: true
hintPermission: maintain
directoryRenames: conflict
`;
const settings = {
  ignore: ["**/*.lock", "café/**"],
  hints: [{ kind: "move", from: "old", to: "new", directory: true }],
  failOn: "warning",
  failOnError: true,
  hintPermission: "maintain",
  directoryRenames: "conflict",
};

const utf32 = (text) => Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer);

test.each([
  ["UTF-8", Buffer.from(FULL)],
  ["a byte-order mark", Buffer.from(`\ufeff${FULL}`)],
  ["CRLF", Buffer.from(FULL.replaceAll("\n", "\r\n"))],
  ["CR", Buffer.from(FULL.replaceAll("\n", "\r"))],
  ["UTF-16LE", Buffer.from(`\ufeff${FULL}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\ufeff${FULL}`, "utf16le").swap16()],
  ["UTF-16LE with no mark", Buffer.from(FULL, "utf16le")],
  ["UTF-16BE with no mark", Buffer.from(FULL, "utf16le").swap16()],
  ["UTF-32", utf32(`\ufeff${FULL}`)],
  ["text copied from a page", Buffer.from(FULL.replaceAll(" ", "\u00a0"))],
  ["a document marker", Buffer.from(`---\n${FULL}...\n`)],
])("every setting is read from a file in %s", (_form, bytes) => {
  expect(parseSettings(bytes)).toEqual({ settings, problems: [] });
});

test.each(["", "\ufeff", "\r\n", "# nothing yet\n", "---\n", "ignore:\nfailOn:\n"])("%j gives the defaults", (text) => {
  expect(parse(text)).toEqual({ settings: DEFAULT_SETTINGS, problems: [] });
});

test.each([
  ["fail-on: Never", { failOn: "never" }],
  ["fail_on_error: yes", { failOnError: true }],
  ["directoryRenames: true", { directoryRenames: "true" }],
  ["mergeMethods: [Rebase, merge, rebase]", { mergeMethods: ["merge", "rebase"] }],
  ["merge-methods: squash, rebase", { mergeMethods: ["squash", "rebase"] }],
  ["mergeMethods: []", {}],
  ["ignore: vendor, dist", { ignore: ["vendor", "dist"] }],
  ["ignore: 'a/{b, c}'", { ignore: ["a/{b, c}"] }],
  ...[
    "\n  a -> b\n  keep c",
    "\n  -a -> b\n  -keep c",
    "\n- a -> b\n-keep c",
    " |\n  a -> b\n  keep c",
    "\n  – a ->\n      b\n  • keep c",
  ].map((list) => [
    `hints:${list}`,
    {
      hints: [
        { kind: "move", from: "a", to: "b", directory: false },
        { kind: "keep", path: "c", directory: false },
      ],
    },
  ]),
  [
    "hints: [follow a/, b +> c]",
    {
      hints: [
        { kind: "follow", path: "a", directory: true },
        { kind: "copy", from: "b", to: "c", directory: false },
      ],
    },
  ],
  ["ignore: vendor/", { ignore: ["vendor/**"] }],
  ["ignore: [./a, /b, 1.10, 'c\\d\\**']", { ignore: ["a", "b", "1.10", "c/d/**"] }],
  ["ignore: [&a x, *a]", { ignore: ["x", "x"] }],
  ["hints: /rename-hint keep a", { hints: [{ kind: "keep", path: "a", directory: false }] }],
])("%j is taken as meant", (text, changed) => {
  expect(parse(text)).toEqual({ settings: { ...DEFAULT_SETTINGS, ...changed }, problems: [] });
});

describe("a mistake is reported with its line, and the settings around it hold", () => {
  test.each([
    ["ignroe: a", 2, /did you mean ignore\?/],
    ["colour: red", 2, /the settings are ignore, hints/],
    ["version: 2", 2, /must be 1, not "2"/],
    ["directoryRenames: maybe", 2, /must be false, conflict or true, not "maybe"/],
    ["mergeMethods: [ff]", 2, /must be merge, squash or rebase, not "ff"/],
    ["failOnError: [a]", 2, /not a list/],
    ["failOn: warning", 2, /set twice/],
    ["hints:\n  - a b", 3, /"a b": this is not a hint/],
    ["hints:\n\n  - accept", 4, /cannot stand/],
    ["ignore:\n  - a: b", 3, /put quotes/],
    ["ignore:\n  - '!a'", 3, /exception/],
    ["ignore:\n  - *.lock", 3, /needs quotes/],
    ['ignore:\n  - "a', 3, /not valid YAML/],
    ["ignore: [a, b", 2, /not valid YAML/],
    ["ignore:\n\t- a", 3, /tab/i],
    ["failOnError true", 2, /not valid YAML/],
    ["---", 2, /second document/],
  ])("%j", (mistake, line, message) => {
    expect(parse(`failOn: never\n${mistake}\nhintPermission: admin\n`)).toEqual({
      settings: { ...DEFAULT_SETTINGS, failOn: "never", hintPermission: "admin" },
      problems: [{ line, message: expect.stringMatching(message) }],
    });
  });

  test("in a list, the other entries hold", () => {
    const text = "ignore:\n  - a\n  - **/b\n  - caf\xe9\n  - c\n";
    expect(parseSettings(Buffer.from(text, "latin1"))).toMatchObject({
      settings: { ignore: ["a", "c"] },
      problems: [{ line: 3 }, { line: 4, message: expect.stringContaining("save the file as UTF-8") }],
    });
  });
});

test.each([
  "hintPermission: maintainer",
  "hintPermission: [write]",
  "hintPermision: maintain",
  "hintPermission maintain",
  "hintPermission:maintain",
  'hintPermission: "maintain',
  `hintPermission: maintain\n${"#".repeat(70_000)}`,
])("slip %# in hintPermission leaves hints to admins", (text) => {
  expect(parse(text)).toMatchObject({
    settings: { hintPermission: "admin" },
    problems: [{ line: 1, message: expect.stringContaining("hints need the admin role") }],
  });
});

test.each(["hintPermission: write\nbad: 1", "# hintPermission: admin\nbad: 1"])(
  "%j leaves hints to writers",
  (text) => {
    expect(parse(text).settings.hintPermission).toBe("write");
  },
);

test.each([
  ["a list", "- a\n", /name: value/],
  ["too large", "#".repeat(70_000), /over 64 KiB/],
  ["too long", "#\n".repeat(2_001), /2000 lines/],
  ["nested without end", `ignore: ${"[".repeat(20_000)}`, /not valid YAML/],
])("a file that is %s gives the defaults and says why", (_kind, text, message) => {
  expect(parse(text)).toEqual({
    settings: DEFAULT_SETTINGS,
    problems: [{ line: 1, message: expect.stringMatching(message) }],
  });
});

test("any damage gives usable settings, and problems on lines of the file", () => {
  fc.assert(
    fc.property(fc.nat(FULL.length), awkwardText, (at, damage) => {
      const text = FULL.slice(0, at) + damage + FULL.slice(at);
      const parsed = parse(text);
      expect(Object.keys(parsed.settings)).toEqual(Object.keys(DEFAULT_SETTINGS));
      expect(parsed.problems.length).toBeLessThan(6);
      for (const { line } of parsed.problems) expect(text.split(/[\r\n]/)[line - 1]).toBeDefined();
    }),
    { seed: 6, numRuns: 1000 },
  );
});

test("a mistake among hints that have no dashes is reported on its own line, and the others hold", () => {
  const { settings, problems } = parse("hints:\n  a -> b\n  nonsense\n  keep c\n");
  expect(settings.hints).toHaveLength(2);
  expect(problems).toEqual([{ line: 3, message: expect.stringContaining("nonsense") }]);
});
