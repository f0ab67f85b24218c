import { isDefined } from "../../collections.js";
import type { PathNode } from "../../merge/path-node.js";
import { ANCESTOR } from "../../merge/sides.js";
import { directoryAbove, isInside, joinPath, nameOf, type Path, parentOf, reroot } from "../../objects/path.js";
import { RecentCache } from "../../objects/recent-cache.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular, type Version } from "../../objects/tree.js";
import type { Mention } from "../../syntax/mentions.js";
import { namespaceOf } from "../../syntax/modules.js";
import { stemOf } from "../../syntax/path-words.js";
import { declaresNamespace, declaringFiles, isRewrittenInPlace } from "./in-place.js";
import type { Places } from "./places.js";
import type { Holder, Target } from "./target.js";

/** The files that are asked what their directory's namespace became. */
const WITNESSES = 3;

const newCache = (): RecentCache<ObjectId, string> => new RecentCache(50_000, () => 1);

async function declaredIn(
  { mover: { workspace } }: Places,
  version: Version | undefined,
): Promise<string[] | undefined> {
  if (!version || !isRegular(version)) return undefined;
  const cache = workspace.repository.cache(newCache);
  const read = await workspace.evidence.derive(
    [version.id],
    cache,
    (data) => namespaceOf(data.toString("latin1")) ?? "-",
  );
  return read.get(version.id)?.match(/\w+/g) ?? undefined;
}

export const oldNamespace = (places: Places, node: PathNode): Promise<string[] | undefined> =>
  declaredIn(places, node.file(ANCESTOR) ?? node.file(places.mover.other));

/** What a file declares in its new place. One that is new on the editor's side takes that from its directory. */
export async function newNamespace(places: Places, node: PathNode, to: Path): Promise<string[] | undefined> {
  const moved = places.versionAt(to);
  if (moved) return declaredIn(places, moved);
  const old = await oldNamespace(places, node);
  if (!old || to === node.path)
    return (
      (old && !node.file(ANCESTOR) && (await namespaceInPlace(places, node.parent as PathNode, old.join(".")))) || old
    );
  // A new subdirectory adds its name to the namespace of the nearest directory that the mover has.
  const { walk } = places.mover.merge;
  for (let home = parentOf(to); home !== ""; home = parentOf(home)) {
    await walk.open([joinPath(home, "-")]);
    const directory = walk.find(home);
    if (!directory?.directory(places.mover.parent)) continue;
    const beside = [
      ...(directory.children ?? []).filter(declaresNamespace).map((each) => each.file(places.mover.parent)),
      ...(directory.unchanged ?? []).filter(declaresNamespace),
    ];
    const namespace = await declaredIn(places, beside.find(isDefined));
    if (namespace) return [...namespace, ...(reroot(parentOf(to), home, "").match(/\w+/g) ?? [])];
    break;
  }
  // Failing that, the namespace goes on mirroring the path.
  const root = directoryAbove(parentOf(node.path), old.join("/"));
  if (root !== undefined && isInside(parentOf(to), root)) return reroot(parentOf(to), root, "").split("/");
  return parentOf(to).endsWith(`/${old.join("/")}`) ? old : undefined;
}

/** What the namespace of a directory's files became, where the mover renamed it and left them there. */
export async function namespaceInPlace(
  places: Places,
  directory: PathNode,
  old: string,
): Promise<string[] | undefined> {
  if (!isRewrittenInPlace(directory, places.mover.parent)) return undefined;
  const answers: string[] = [];
  for (const { node } of declaringFiles(directory).slice(0, WITNESSES)) {
    if (`${await oldNamespace(places, node)}` !== `${old.match(/\w+/g)}`) return undefined;
    answers.push(`${(await newNamespace(places, node, node.path)) ?? ""}`);
  }
  return answers[0] && new Set(answers).size === 1 ? answers[0].split(",") : undefined;
}

/** The files that tell what became of a directory's namespace: first those that the holder uses, then the nearest. */
function witnessesOf({ places, text }: Holder, directory: PathNode): PathNode[] {
  const { neighbours, parent } = places.mover;
  const changed = isRewrittenInPlace(directory, parent) ? declaringFiles(directory) : [];
  const files = [...neighbours.exodus(directory).left, ...changed].filter(declaresNamespace);
  const own = files.filter(({ node }) => node.parent === directory);
  const words = new Set(text.match(/\w+/g));
  const used = own.filter(({ name }) => words.has(stemOf(name)));
  return [...used, ...own, ...files].slice(0, WITNESSES).map(({ node }) => node);
}

/** A type or a namespace, in a language whose files declare theirs. `next` is the name that follows in the mention. */
export async function declaredTarget(
  holder: Holder,
  { text, context }: Mention,
  names: readonly string[],
  next: string | undefined,
  node: PathNode,
): Promise<Omit<Target, "from"> | undefined> {
  const { places } = holder;
  const { parent } = places.mover;
  const separator = /\.|\\+/.exec(text)?.[0] ?? holder.system?.declared?.separator ?? ".";
  if (places.isFile(node)) {
    // Reading every changed file that an import names would cost each ordinary merge a request.
    if (node.file(parent) && !isRewrittenInPlace(node.parent as PathNode, parent)) return undefined;
    if (!declaresNamespace(node) || `${await oldNamespace(places, node)}` !== `${names.slice(0, -1)}`) return undefined;
    const spell = async (to: Path): Promise<string | undefined> => {
      const namespace = await newNamespace(places, node, to);
      return namespace && [...namespace, stemOf(nameOf(to))].join(separator);
    };
    return { node, spell, mayBeRenamed: true };
  }
  // Files that stay keep the namespace alive. A type that none of the directory's files has is another's.
  const staysAlive = [...(node.unchanged ?? []), ...(node.children ?? []).filter((each) => each.file(parent))].some(
    declaresNamespace,
  );
  const isInPlace = isRewrittenInPlace(node, parent);
  const opens = holder.system?.declared?.opensNamespaces;
  if ((staysAlive && !isInPlace) || context === "declaration" || (next !== undefined && (!opens || node.child(next))))
    return undefined;
  for (const witness of witnessesOf(holder, node)) {
    const depth = witness.depth - node.depth - 1;
    const trimmed = (namespace: string[] | undefined): string[] | undefined =>
      namespace?.slice(0, namespace.length - depth);
    if (`${trimmed(await oldNamespace(places, witness))}` !== `${names}`) continue;
    if (!witness.file(parent) && !(await places.of(witness))) continue;
    const spell = async (to: Path): Promise<string | undefined> =>
      trimmed(await newNamespace(places, witness, to))?.join(separator);
    // Another project may declare the same namespace, and only the mover's own imports show that none does.
    return {
      node: witness,
      spell,
      precedent: context === "import" ? "wanted" : "needed",
      isNamespace: true,
      mayBeRenamed: true,
    };
  }
  return undefined;
}
