import { groupBy } from "../../collections.js";
import { isBlank, isImport } from "../../words/text.js";
import type { Carried, CarriedEdit, Carrier } from "./carry.js";
import { addImport, hasNames, namesImportedBy, usesAny } from "./homes/imports.js";

/**
 * An import that the editor added belongs where the edits that use it went, not beside the other imports.
 * Where it cannot be put there, the edit that needs it is left in conflict, since it would not run.
 */
export function bringImports(carrier: Carrier, { edits, left }: Carried): Carried {
  const { trace, editor } = carrier;
  const texts = new Map(trace.runs.all.map(({ target }) => [target.path, target.text]));
  const placed = edits.filter(({ splices }) => splices.length > 0);
  if (!placed.some(({ way }) => way === "away")) return { edits, left };
  const byHome = groupBy(placed, ({ move }) => move.path);
  const old = new Set(trace.ancestor.lines);
  const linesOf = ({ reverts }: Pick<CarriedEdit, "reverts">): string[] =>
    reverts.flatMap(({ start, end }) => editor.text.lines.slice(start, end));
  const settled = new Set<object>();
  const brought: CarriedEdit[] = [];

  const pieces = [
    ...placed.map((edit) => ({ piece: edit as object, reverts: edit.reverts, home: edit.move.path })),
    ...left.map((piece) => ({ piece: piece as object, reverts: [carrier.revertOf(piece.edit)], home: undefined })),
  ];
  for (const { piece, reverts, home } of pieces) {
    const lines = linesOf({ reverts }).filter((line) => !isBlank(line));
    const imports = lines.filter((line) => isImport(line) && !old.has(line));
    const splices: CarriedEdit["splices"] = [];
    let goesWhole = imports.length === lines.length && reverts.every((revert) => revert.lines.every(isBlank));
    for (const line of imports) {
      const names = namesImportedBy(line, trace.ancestor);
      const users = [...byHome].filter(([, there]) => usesAny(there.flatMap(linesOf), names));
      const isUsedAtSource = left.some(({ edit }) => usesAny(linesOf({ reverts: [carrier.revertOf(edit)] }), names));
      goesWhole &&= users.length > 0 && !isUsedAtSource && !users.some(([path]) => path === home);
      for (const [path, there] of users) {
        const text = texts.get(path);
        if (path === home || !text || hasNames(text, names) || (home === undefined && path === trace.own?.path)) {
          goesWhole &&= text !== undefined && hasNames(text, names);
          continue;
        }
        const splice = addImport(line, trace.file.path, path, text);
        if (splice) splices.push(splice);
        else {
          goesWhole = false;
          for (const user of there.filter((edit) => edit.way === "away" && usesAny(linesOf(edit), names)))
            user.splices = user.splices.map((needy) => ({
              ancestor: text.lines.slice(needy.start, needy.end),
              ...needy,
            }));
        }
      }
    }
    if (imports.length === 0 || (splices.length === 0 && !goesWhole)) continue;
    if (goesWhole) settled.add(piece);
    const region = { aStart: 0, aEnd: 0, bStart: reverts[0].start, bEnd: reverts[reverts.length - 1].end };
    const move = carrier.moveOf([region], splices[0]?.path ?? trace.file.path, splices[0]?.start ?? 0);
    brought.push({ way: splices.length > 0 ? "away" : "in place", splices, reverts: goesWhole ? reverts : [], move });
  }
  return {
    edits: [...edits.filter((edit) => !settled.has(edit)), ...brought].sort((a, b) => a.move.line - b.move.line),
    left: left.filter((piece) => !settled.has(piece)),
  };
}
