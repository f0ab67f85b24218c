import { posix } from "node:path";
import type { PathNode } from "../../merge/path-node.js";
import { ANCESTOR } from "../../merge/sides.js";
import {
  byteString,
  extensionOf,
  isInside,
  joinPath,
  nameOf,
  type Path,
  parentOf,
  pathFromBytes,
  reroot,
} from "../../objects/path.js";
import type { Mention } from "../../syntax/mentions.js";
import { COMPILED_FROM } from "../../syntax/modules.js";
import { stemOf } from "../../syntax/path-words.js";
import { moveBetween } from "../directories/move-between.js";
import { GO } from "./go-packages.js";
import type { Holder, Target } from "./target.js";

/** One of the files that a written path may mean, and how to write another in the same style. */
interface Reading {
  path: Path;
  write(path: Path): Path;
}

/** Imports and links may leave out an extension or an index file, or name the compiled file. */
function readingsOf({ system }: Holder, path: Path, context: Mention["context"]): Reading[] {
  const asItIs = { path, write: (to: Path) => to };
  if (context !== "import" && context !== "link") return [asItIs];
  const { extensions = [], index } = system ?? {};
  const bare = (to: Path): Path => to.replace(/(?:\.d)?\.\w+$/, "");
  const written = extensionOf(nameOf(path));
  const compiled = (to: Path): Path =>
    `${bare(to)}.${[written, ...Object.keys(COMPILED_FROM)].find((each) => COMPILED_FROM[each]?.includes(extensionOf(to))) ?? extensionOf(to)}`;
  const asDirectory = (to: Path): Path => (nameOf(bare(to)) === index ? parentOf(to) : bare(to));
  return [
    ...extensions.map((extension) => ({ path: `${path}.${extension}`, write: bare })),
    ...(Object.hasOwn(COMPILED_FROM, written) ? COMPILED_FROM[written] : []).map((source) => ({
      path: `${stemOf(path)}.${source}`,
      write: compiled,
    })),
    ...(index ? extensions : []).map((extension) => ({
      path: joinPath(path, `${index}.${extension}`),
      write: asDirectory,
    })),
    Object.hasOwn(COMPILED_FROM, written) ? { path, write: compiled } : asItIs,
  ];
}

/** The node that a path means. It is null if the path still resolves in the mover's tree, though to another file. */
function resolve(
  holder: Holder,
  path: Path,
  context: Mention["context"],
): (Reading & { node: PathNode | null }) | undefined {
  const { places } = holder;
  const { parent, other, merge } = places.mover;
  const above = parentOf(path);
  const directory = above === "" ? merge.walk.root : merge.walk.find(above);
  if (!directory || path === "") return undefined;
  const readings = readingsOf(holder, path, context);
  const nodeOf = (reading: Reading): PathNode | undefined => directory.find(reroot(reading.path, above, ""));
  for (const reading of readings) {
    const node = nodeOf(reading);
    if (!node || !(node.version(other) ?? node.version(ANCESTOR))) continue;
    if (reading !== readings.at(-1) && !places.isFile(node)) continue;
    const isReplaced =
      directory.directory(parent) && !node.file(parent) && readings.some((each) => nodeOf(each)?.file(parent));
    return { ...reading, node: isReplaced ? null : node };
  }
  return undefined;
}

function relativeTarget(holder: Holder, { text, context }: Mention, written: Path): Target | undefined {
  const path = posix.join(parentOf(holder.path), written).replace(/^\.\/?$|\/$/, "");
  if (path === ".." || path.startsWith("../")) return undefined;
  const isExplicit = /^\.\.?(?:\/|$)/.test(written);
  const found = resolve(holder, path, context);
  const isSure = context === "import" || context === "link";
  if (!found && !(isSure && isExplicit && holder.places.isFixed(path, holder.path))) return undefined;
  return {
    node: found?.node ?? undefined,
    from: text,
    relativeTo: found?.node ? found.path : path,
    precedent: context === "string" || context === "code" ? "wanted" : undefined,
    spell(to) {
      const relative = posix.relative(`/${parentOf(holder.place)}`, `/${found?.node ? found.write(to) : to}`);
      const needsDot = written.startsWith("./") || written === "." || (isExplicit && context === "import");
      const lead = needsDot && !/^\.\.(?:\/|$)/.test(relative) ? "./" : "";
      const spelled =
        (lead + relative).replace(/\/$|^$/, relative ? "" : lead ? "" : ".") + (written.endsWith("/") ? "/" : "");
      // A directory has several spellings, and the mover's tool may have chosen another.
      const isTheirs = (each: string): boolean =>
        ["'", '"'].some((quote) => holder.theirs?.includes(quote + each + quote));
      return [spelled, spelled.replace(/\/(?:index)?$/, "")].find(isTheirs) ?? spelled;
    },
  };
}

function rootedTarget(holder: Holder, { text, context }: Mention, written: Path): Target | undefined {
  const [, lead, path, end] = /^((?:\$\w+|\.)?\/|)(.*?)(\/?)$/s.exec(written) as RegExpExecArray;
  const isWord = !written.includes("/") && (context !== "setting" || !/\w\.\w/.test(path));
  const node = isWord || path === "" ? undefined : holder.places.find(path);
  if (!node) return undefined;
  // Tests and tools name paths that are meant to be missing, and a leading slash may be the machine's root.
  const isSure = context === "link" || (context === "setting" && lead !== "/");
  return { node, from: text, spell: (to) => lead + to + end, precedent: isSure ? undefined : "needed" };
}

/** An import that is relative to an include directory, an alias or a module: the file whose path ends as it does. */
async function searchedTarget(holder: Holder, { text, context }: Mention, written: Path): Promise<Target | undefined> {
  const { places, system } = holder;
  const names = written.split("/");
  const isGo = system === GO;
  for (const { path: tail, write } of readingsOf(holder, written, context)) {
    const name = nameOf(tail);
    const isIndex = name !== names.at(-1) && tail.startsWith(`${written}/`);
    const isLikely = (node: PathNode): boolean => !isIndex || node.parent?.name === names.at(-1);
    const nodes = isGo ? places.refactoring.moves.directoriesNamed(name) : places.named(name).filter(isLikely);
    for (const node of nodes) {
      const { from: root, to: prefix } = moveBetween(node.path, tail);
      const depth = names.length - (prefix ? prefix.split("/").length : 0);
      const isAlias = /^[@~#$][^/]*$/.test(prefix);
      const isNear = isInside(holder.path, parentOf(root));
      const hasExtension = tail === written && name.includes(".");
      if (
        isGo
          ? prefix !== (await places.refactoring.manifests.nameAt(root, "go.mod"))
          : depth < 1 || (prefix ? !isAlias : depth < 2 && !hasExtension)
      )
        continue;
      const isPlain = isGo || (isNear && (prefix ? prefix.length === 1 || depth > 2 : hasExtension || !system?.index));
      const old = reroot(node.path, root, "");
      return {
        node,
        from: text,
        precedent: isPlain && (depth > 1 || prefix) ? undefined : "needed",
        spell(to) {
          // Where the root itself has moved, so has the setting that names it.
          if (!isGo && to.endsWith(`/${old}`) && (root === "" || !isInside(to, root))) return written;
          return isInside(to, root) ? joinPath(prefix, write(reroot(to, root, ""))) : undefined;
        },
      };
    }
  }
  return undefined;
}

/** What a path names: from the holder's directory, from the root, or from wherever imports are searched for. */
export async function targetOfPath(holder: Holder, mention: Mention): Promise<Target | undefined> {
  const { context, text } = mention;
  const isEscaped = context === "link" && text.includes("%20");
  const written = pathFromBytes(Buffer.from(isEscaped ? text.replaceAll("%20", " ") : text, "latin1"));
  const isExplicit = /^\.\.?(?:\/|$)/.test(written);
  const isFromHere =
    isExplicit ||
    (!written.startsWith("/") &&
      (context === "link" || context === "setting" || (context === "import" && mention.isLocal)));
  if (isFromHere && holder.place !== holder.path && !(isExplicit && context === "import"))
    await holder.places.mover.merge.walk.open([posix.join(parentOf(holder.path), written)]);
  const isBareWord = context === "setting" && !/\/|\w\.\w/.test(written);
  const target =
    (isFromHere && !isBareWord ? relativeTarget(holder, mention, written) : undefined) ??
    (context !== "import"
      ? rootedTarget(holder, mention, written)
      : isExplicit
        ? undefined
        : await searchedTarget(holder, mention, written));
  return (
    target && {
      ...target,
      async spell(to) {
        const spelled = await target.spell(to);
        return spelled && byteString(context === "link" ? spelled.replaceAll(" ", "%20") : spelled);
      },
    }
  );
}
