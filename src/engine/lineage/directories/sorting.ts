import { groupBy, increment } from "../../collections.js";
import type { FileEntry, PathNode } from "../../merge/path-node.js";
import type { Path } from "../../objects/path.js";
import { nameOf, parentOf, showDirectory } from "../../objects/path.js";
import { pathWords } from "../../syntax/path-words.js";
import type { Evidence } from "../evidence.js";
import { seen } from "../evidence.js";
import type { Lineage } from "../lineage.js";
/** Where a file of some name belongs. */
export type Sorting = (name: string) => { to: Path; evidence: Evidence[] } | undefined;

/** What files may be sorted by: a word of the name, its extension among them, or its first letter. */
const keysOf = (name: string): Set<string> => new Set([...pathWords(name), `^${name[0].toLowerCase()}`]);

/**
 * The rule by which a directory's files were shared out, if their names show one: each place has a key that all of its
 * files have, and no other file that left.
 */
export function sortingOf({ name: side, neighbours }: Lineage, directory: PathNode): Sorting | undefined {
  const moved = neighbours
    .exodus(directory)
    .left.filter((file) => file.node.parent === directory && neighbours.successor(file));
  const places = groupBy(moved, (file) => parentOf((neighbours.successor(file) as FileEntry).path));
  if (places.size < 2 || places.has(directory.path)) return undefined;
  const holders = new Map<string, number>();
  for (const { name } of moved) for (const key of keysOf(name)) increment(holders, key);
  const rules = [...places].map(([to, files]) => {
    const named = new Set([...pathWords(nameOf(to)), `^${nameOf(to).toLowerCase()}`]);
    const own = [...keysOf(files[0].name)].filter(
      (key) => holders.get(key) === files.length && files.every(({ name }) => keysOf(name).has(key)),
    );
    // A few names share a word or a letter by chance, unless the place is called after it.
    const key = own.find((each) => named.has(each));
    return {
      to,
      count: files.length,
      key: key ?? own.find((each) => files.length > 2 && each[0] !== "^"),
      isNamed: key !== undefined,
    };
  });
  if (rules.some(({ key }) => key === undefined)) return undefined;
  return (name) => {
    const [rule, second] = rules.filter(({ key }) => keysOf(name).has(key as string));
    if (!rule || second) return undefined;
    const { to, count, key = "", isNamed } = rule;
    const which =
      key[0] === "^"
        ? `that begin${count === 1 ? "s" : ""} with "${key.slice(1)}"`
        : `with "${key}" in ${count === 1 ? "its name" : "their names"}`;
    const told = `${side} moved the ${count === 1 ? "file" : `${count} files`} of ${showDirectory(directory.path)} ${which} to ${showDirectory(to)}`;
    return { to, evidence: [seen("neighbours", told), ...(isNamed ? [seen("path")] : [])] };
  };
}
