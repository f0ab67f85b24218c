import type { PathNode } from "../../merge/path-node.js";
import { nameOf, type Path, parentOf } from "../../objects/path.js";
import { moduleSystemOf } from "../../syntax/modules.js";
import { seen } from "../evidence.js";
import { newNamespace, oldNamespace } from "./namespaces.js";
import type { Places } from "./places.js";
import type { Holder, Replacement, Rewrite } from "./target.js";
import type { Sighting } from "./types.js";

export const GO = moduleSystemOf(".go");

/** The other name that the package `from` took when its directory moved. */
async function renamingOf(places: Places, directory: PathNode, from: string): Promise<Replacement | undefined> {
  const witness = places.mover.neighbours
    .exodus(directory)
    .left.find(({ node, name }) => node.parent === directory && /(?<!_test)\.go$/.test(name))?.node;
  const moved = witness && `${await oldNamespace(places, witness)}` === from ? await places.of(witness) : undefined;
  const to = witness && moved && (await newNamespace(places, witness, moved.to))?.[0];
  if (!moved || !to || to === from) return undefined;
  return { from, to, cause: { from: directory.path, to: parentOf(moved.to) }, evidence: moved.evidence };
}

const importsPlainly = (text: string, directory: Path): boolean =>
  text.match(/^(?:import)?\s+"[^"\n]+"/gm)?.some((line) => line.endsWith(`/${nameOf(directory)}"`)) ?? false;

/** A Go package has a name beside its path: in the first line of its files, and before each use of it. */
export async function rewritePackageName(holder: Holder, sighting: Sighting): Promise<Rewrite | undefined> {
  const { places, path, place, text } = holder;
  const { context, offset: start } = sighting;
  const at = (found: Replacement): Rewrite => ({
    ...found,
    start,
    end: start + found.from.length,
    text: found.to,
    context,
  });
  if (context === "declaration") {
    const directory = parentOf(path) === parentOf(place) ? undefined : places.find(path)?.parent;
    const found = directory && (await renamingOf(places, directory, sighting.text.replace(/_test$/, "")));
    return found?.cause.to === parentOf(place) ? at(found) : undefined;
  }
  const name = /^\w+(?=\.[A-Z])/.exec(sighting.text)?.[0];
  for (const directory of name ? places.refactoring.moves.directoriesNamed(name) : []) {
    const found = directory.directory(places.mover.parent)
      ? undefined
      : await renamingOf(places, directory, name as string);
    if (!found || ![found.cause.from, found.cause.to].some((each) => importsPlainly(text, each))) continue;
    const [from, to] = [found.from, found.to];
    const local = [from, to].find((each) =>
      new RegExp(`(?:\\bvar |[(,] ?)${each} [\\w*[]|(?<![\\w.])${each}(?:, \\w+)* :=`).test(text),
    );
    const doubts = local ? [seen("rival", `${local} is also a variable there`)] : [];
    return at({ ...found, evidence: [...found.evidence, ...doubts] });
  }
  return undefined;
}
