import type { Hint } from "../../hints/hint.js";
import type { TreeWalk } from "../../merge/tree-walk.js";
import { type Path, parentsOf } from "../../objects/path.js";

/** An accent may be one character or two, and a keyboard need not agree with the file system that named a file. */
async function asInTrees(walk: TreeWalk, typed: Path): Promise<Path> {
  const forms = [...new Set([typed, typed.normalize("NFC"), typed.normalize("NFD")])];
  if (forms.length === 1) return typed;
  await walk.open(forms);
  const namesFound = (path: Path): number => [path, ...parentsOf(path)].filter((each) => walk.find(each)).length;
  return forms.reduce((best, form) => (namesFound(form) > namesFound(best) ? form : best));
}

/** The hints, with each path's accents spelled as the trees have them. */
export async function spelledAsInTrees(walk: TreeWalk, hints: readonly Hint[]): Promise<Hint[]> {
  const spelled: Hint[] = [];
  for (const hint of hints) {
    if ("from" in hint)
      spelled.push({ ...hint, from: await asInTrees(walk, hint.from), to: await asInTrees(walk, hint.to) });
    else spelled.push("path" in hint ? { ...hint, path: await asInTrees(walk, hint.path) } : hint);
  }
  return spelled;
}
