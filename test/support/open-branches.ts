import { moved, text } from "./preview.js";

const ancestor = {
  ...Object.fromEntries(["a", "b", "c", "d"].map((name) => [`x/${name}`, text(name)])),
  notes: text("notes"),
  other: text("other"),
};
const retouched = (content: string, word: string) => content.replace(/^.*\n/, `${word}\n`);

/** `head` moves x/ to z/ and changes the first line of `b`. `base` has since changed the first line of `notes`. */
export const REFACTORING = {
  ancestor,
  base: [{ notes: retouched(ancestor.notes, "base") }],
  head: [
    {
      ...moved(ancestor, { "x/a": "z/a", "x/c": "z/c", "x/d": "z/d" }),
      "x/b": null,
      "z/b": retouched(ancestor["x/b"], "head"),
    },
  ],
};

/** Branches off its ancestor, by name. Git merges `strands` cleanly, and wrongly. */
export const OPEN_BRANCHES = {
  elsewhere: { other: retouched(ancestor.other, "edited") },
  follows: { "x/a": retouched(ancestor["x/a"], "edited") },
  strands: { "x/new": text("new") },
  collides: { "x/b": retouched(ancestor["x/b"], "branch") },
  clashes: { notes: retouched(ancestor.notes, "branch") },
};
