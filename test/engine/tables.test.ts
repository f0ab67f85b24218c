import fc from "fast-check";
import { expect, test } from "vitest";
import { compareEntries, MODE } from "../../src/engine/objects/tree.js";
import { LineTable } from "../../src/engine/text/line-table.js";
import { HASH_MASK, HashNumbers, sortedSet, UNNUMBERED } from "../../src/engine/words/hashes.js";

const SEEDED = { seed: 1, numRuns: 500 };
/** Crowded at both ends of the range, so that they collide and repeat. */
const hashes = fc.array(
  fc.oneof(
    fc.nat(HASH_MASK),
    fc.nat(20),
    fc.nat(20).map((below) => HASH_MASK - below),
  ),
  { maxLength: 200, size: "max" },
);

test("lines get equal numbers just when their bytes are equal, in any number of files", () => {
  const line = fc.constantFrom("\n", "a\n", "a", "a\r\n", "abcd\n", "abcde\n", "abcdefgh\n", "abcdefgi\n", "é\n");
  const files = fc.array(
    fc.array(line, { maxLength: 12 }).map((lines) => lines.join("")),
    { maxLength: 4 },
  );
  fc.assert(
    fc.property(files, (texts) => {
      const table = new LineTable();
      const numbers = texts.flatMap((text) => [...table.number(Buffer.from(text))]);
      const lines = texts.flatMap((text) => text.match(/[^\n]*\n|[^\n]+/g) ?? []);
      expect(numbers.map((number) => table.line(number).toString())).toEqual(lines);
      expect(table.size).toBe(new Set(lines).size);
    }),
    SEEDED,
  );
});

test("a sorted set has each hash once, in order", () => {
  fc.assert(
    fc.property(hashes, (all) => {
      expect([...sortedSet(Int32Array.from(all), all.length)]).toEqual([...new Set(all)].sort((a, b) => a - b));
    }),
    SEEDED,
  );
});

test("hashes are numbered as they come, and keep their numbers as the table grows", () => {
  fc.assert(
    fc.property(hashes, hashes, (added, asked) => {
      const numbers = new HashNumbers(0);
      const order = [...new Set(added)];
      expect(added.map((hash) => numbers.add(hash))).toEqual(added.map((hash) => order.indexOf(hash)));
      const all = [...added, ...asked];
      expect(all.map((hash) => numbers.of(hash))).toEqual(
        all.map((hash) => (order.includes(hash) ? order.indexOf(hash) : UNNUMBERED)),
      );
    }),
    SEEDED,
  );
});

test("entries are ordered by their bytes, a directory's with a slash", () => {
  const entry = fc.record({
    name: fc.string({ unit: fc.constantFrom("a", ".", "0", "é", "\uffee", "😀"), minLength: 1, maxLength: 3 }),
    mode: fc.constantFrom(MODE.file, MODE.directory),
    id: fc.constant(""),
  });
  const bytesOf = ({ name, mode }) => Buffer.from(mode === MODE.directory ? `${name}/` : name);
  fc.assert(
    fc.property(entry, entry, (a, b) => {
      expect(Math.sign(compareEntries(a, b))).toBe(Buffer.compare(bytesOf(a), bytesOf(b)));
    }),
    SEEDED,
  );
});
