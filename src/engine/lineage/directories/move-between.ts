import type { Path } from "../../objects/path.js";

/** What is left of two paths once the names that they end in alike are taken away: the move between them. */
export function moveBetween(from: Path, to: Path): { from: Path; to: Path } {
  const a = from.split("/");
  const b = to.split("/");
  while (a.length > 0 && a.at(-1) === b.at(-1)) {
    a.pop();
    b.pop();
  }
  return { from: a.join("/"), to: b.join("/") };
}
