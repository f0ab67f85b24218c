import { isBlank } from "../../words/text.js";
import { type Carried, type CarriedEdit, type EditedTrace, moveOf, revertOf } from "./carried.js";
import type { Brought } from "./needs.js";
import { namesIn, type Versions } from "./versions.js";

/**
 * An import or a helper that the editor added belongs where the edits that use it went. It is added there, and is
 * taken out of the place that it would otherwise have if nothing there uses it.
 */
export function withBrought(
  file: EditedTrace,
  versions: Versions,
  { edits, left }: Carried,
  brought: readonly Brought[],
): Carried {
  const { trace, editor } = file;
  if (!edits.some(({ way }) => way === "away")) return { edits, left };
  const { imports, code } = versions.outline;
  const isImported = (line: number): boolean => imports.some(({ start, end }) => line >= start && line < end);
  const broughtOn = (line: number): Brought[] => brought.filter(({ start, end }) => line >= start && line < end);
  const pieces = [
    ...edits
      .filter(({ splices }) => splices.length > 0)
      .map((edit) => ({ piece: edit as object, reverts: edit.reverts, home: edit.move.path })),
    ...left.map((piece) => ({ piece: piece as object, reverts: [revertOf(file, piece.edit)], home: undefined })),
  ].map((piece) => {
    const lines = piece.reverts.flatMap(({ start, end }) => Array.from({ length: end - start }, (_, at) => start + at));
    const filled = lines.filter((line) => !isBlank(editor.text.lines[line]));
    return {
      ...piece,
      filled,
      uses: new Set(
        namesIn(filled.filter((line) => !isImported(line) && broughtOn(line).length === 0).map((line) => code[line])),
      ),
    };
  });
  const targets = new Map(trace.runs.all.map(({ target }) => [target.path, target.text]));
  const settled = pieces.filter(({ filled, reverts, home }) => {
    if (filled.length === 0 || !reverts.every(({ lines }) => lines.every(isBlank))) return false;
    return filled.every((line) => {
      const statement = imports.find(({ start, end }) => line >= start && line < end);
      if (!statement) return broughtOn(line).length > 0;
      if (!filled.includes(statement.start) || !filled.includes(statement.end - 1)) return false;
      const used = (names: ReadonlySet<string>): boolean => statement.names.some((name) => names.has(name));
      const users = pieces.filter(({ uses }) => used(uses));
      const hasIt = (path: string): boolean =>
        broughtOn(line).some(({ splice }) => splice.path === path) ||
        statement.names.every((name) => namesIn(targets.get(path)?.lines ?? []).includes(name));
      return (
        users.length + broughtOn(line).length > 0 &&
        !used(new Set(namesIn(trace.ancestor.lines.filter((_, at) => trace.ancestor.isTelling(at))))) &&
        users.every((user) => user.home !== undefined && user.home !== home && hasIt(user.home))
      );
    });
  });

  const gone = new Set(settled.map(({ piece }) => piece));
  const kept = edits.filter((edit) => !gone.has(edit));
  const added = brought.map(
    ({ start, end, splice }): CarriedEdit => ({
      way: splice.path === trace.own?.path ? "in place" : "away",
      splices: [splice],
      reverts: [],
      move: moveOf(file, [{ bStart: start, bEnd: end }], splice.path, splice.start),
    }),
  );
  for (const { filled, reverts } of settled) {
    const taker = added.find(({ move }) => filled.some((line) => line >= move.line - 1 && line < move.endLine));
    if (taker) taker.reverts.push(...reverts);
    else
      kept.push({
        way: "in place",
        splices: [],
        reverts,
        move: moveOf(file, [{ bStart: filled[0], bEnd: filled[filled.length - 1] + 1 }], trace.file.path, 0),
      });
  }
  return {
    edits: [...kept, ...added].sort((a, b) => a.move.line - b.move.line),
    left: left.filter((piece) => !gone.has(piece)),
  };
}
