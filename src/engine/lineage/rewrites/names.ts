import { posix } from "node:path";
import type { PathNode } from "../../merge/path-node.js";
import type { ANCESTOR, Parent } from "../../merge/sides.js";
import {
  directoryAbove,
  extensionOf,
  isInside,
  joinPath,
  nameOf,
  type Path,
  parentOf,
  reroot,
} from "../../objects/path.js";
import type { Mention } from "../../syntax/mentions.js";
import { moduleSystemOf } from "../../syntax/modules.js";
import { stemOf } from "../../syntax/path-words.js";
import { declaredTarget } from "./namespaces.js";
import type { Holder, Target } from "./target.js";

const [PYTHON, RUST] = [moduleSystemOf(".py"), moduleSystemOf(".rs")];
/** The files that a name in a string or a setting may mean, whatever language it stands in. */
const NAMED_ANYWHERE = ["py", "java", "kt", "scala", "groovy", "cs", "php"];

/** A path as a module's name has it: with no extension, and no index file. */
function modulePath(path: Path): Path {
  const system = moduleSystemOf(nameOf(path));
  if (!system) return path;
  return stemOf(nameOf(path)) === system.index ? parentOf(path) : stemOf(path);
}

/** The directory from which Python finds a path: the first above it that is no package. */
function pythonRoot({ places }: Holder, path: Path, tree: Parent | typeof ANCESTOR): Path {
  let root = parentOf(path);
  while (root !== "" && places.mover.merge.walk.find(joinPath(root, "__init__.py"))?.file(tree)) root = parentOf(root);
  return root;
}

function pythonTarget(
  holder: Holder,
  { context }: Mention,
  names: readonly string[],
  node: PathNode,
): Omit<Target, "from"> | undefined {
  const { places } = holder;
  const root = directoryAbove(places.isFile(node) ? modulePath(node.path) : node.path, names.join("/"));
  const isPackage = (path: Path): boolean => places.find(joinPath(path, "__init__.py")) !== undefined;
  if (root === undefined || (root !== "" && isPackage(root))) return undefined;
  const isInPackage = isPackage(joinPath(root, names[0]));
  if (!isInPackage && (context !== "import" || !(isInside(holder.path, root) || (root === "src" && names.length > 1))))
    return undefined;
  if (names.length === 1 && context !== "import" && !holder.text.includes(`${names[0]}.`)) return undefined;
  // In code, `config.settings` may well be a variable and its field.
  const isImported = new RegExp(`^\\s*import ${names[0]}\\b`, "m").test(holder.text);
  return {
    node,
    precedent: context === "import" || (context === "code" ? isImported : names.length > 1) ? undefined : "needed",
    async spell(to) {
      const path = places.isFile(node) ? modulePath(to) : to;
      const packaged = pythonRoot(holder, path, places.mover.parent);
      const isPackaged = packaged !== parentOf(path) || places.versionAt(joinPath(path, "__init__.py"));
      const home = isPackaged && (isInPackage || !isInside(path, root)) ? packaged : root;
      const spelled = isInside(path, home) ? reroot(path, home, "").replaceAll("/", ".") : undefined;
      const old = names.join(".");
      if (isPackaged || !spelled?.endsWith(`.${old}`)) return spelled;
      // A plain directory above a module is a new root to import from, unless the mover's own imports name it.
      const { rewritten } = await places.refactoring.precedents.of(".py", names[0], "import", false);
      return rewritten > 0 ? spelled : old;
    },
  };
}

function rustTarget(
  holder: Holder,
  [head, ...names]: readonly string[],
  node: PathNode,
): Omit<Target, "from"> | undefined {
  const path = holder.places.isFile(node) ? modulePath(node.path) : node.path;
  const root = names.length > 0 ? directoryAbove(path, names.join("/")) : undefined;
  if (root === undefined) return undefined;
  const isCrate =
    head === "crate"
      ? isInside(holder.path, root)
      : head === "super"
        ? parentOf(modulePath(holder.path)) === root
        : root === "src"
          ? !isInside(holder.path, root)
          : nameOf(parentOf(root)).replaceAll("-", "_") === head;
  if (!isCrate || (head !== "super" && nameOf(root) !== "src")) return undefined;
  const crate = root.replace(/(^|\/)src(?:\/.*)?$/, "$1src");
  return {
    node,
    precedent: head === "crate" || head === "super" || root !== "src" ? undefined : "needed",
    spell(to) {
      const moved = holder.places.isFile(node) ? modulePath(to) : to;
      if (head === "super" && parentOf(moved) === parentOf(modulePath(holder.place))) return `super::${nameOf(moved)}`;
      if (!isInside(moved, crate))
        return moved.endsWith(`/src/${names.join("/")}`) ? [head, ...names].join("::") : undefined;
      return [head === "super" ? "crate" : head, ...reroot(moved, crate, "").split("/")].join("::");
    },
  };
}

const snakeCase = (name: string): string => name.replace(/(?<=[a-z\d])(?=[A-Z])/g, "_").toLowerCase();

const pascalCase = (name: string): string =>
  name.replace(/(?:^|_)([a-z])/g, (_, letter: string) => letter.toUpperCase());

/** In any other language, a name that spells the end of a path. Only the mover's own diff can say that it changes. */
function learnedTarget(holder: Holder, names: readonly string[], separator: string): Omit<Target, "from"> | undefined {
  const extension = extensionOf(nameOf(holder.path));
  for (const spelled of [names, names.map(snakeCase)]) {
    const tail = spelled.slice(-2).join("/");
    const { places } = holder;
    const nodes = [
      ...places.named(`${spelled.at(-1)}.${extension}`),
      ...places.refactoring.moves.directoriesNamed(spelled.at(-1) as string),
    ];
    const node =
      names.length > 1
        ? nodes.find(({ path }) => directoryAbove(path.replace(`.${extension}`, ""), tail) !== undefined)
        : undefined;
    if (!node) continue;
    const root = directoryAbove(node.path.replace(`.${extension}`, ""), spelled.join("/"));
    const spell = (to: Path): string | undefined => {
      if (root === undefined || !isInside(to, root)) return undefined;
      const parts = reroot(to.replace(`.${extension}`, ""), root, "").split("/");
      return (spelled === names ? parts : parts.map(pascalCase)).join(separator);
    };
    return { node, precedent: "needed", spell };
  }
  return undefined;
}

/** What the longest start of a qualified name means, of those that the mover changed. */
export async function targetOfName(holder: Holder, mention: Mention): Promise<Target | undefined> {
  const { places, system } = holder;
  const { text, context } = mention;
  const ends = [...text.matchAll(/\w+/g)].map(({ index, 0: word }) => index + word.length);
  const all = text.match(/\w+/g) as string[];
  const isCode = context === "import" || context === "declaration" || context === "code";
  const extensions = isCode || (system?.declared ?? system?.named) ? (system?.extensions ?? []) : NAMED_ANYWHERE;
  if (all.length === 1 && context !== "import" && context !== "declaration") return undefined;
  for (let length = all.length; length > 0; length--) {
    const names = all.slice(0, length);
    const [name, from] = [names[length - 1], text.slice(0, ends[length - 1])];
    const files = extensions.flatMap((extension) => places.named(`${name}.${extension}`));
    for (const node of [...files, ...places.refactoring.moves.directoriesNamed(name)]) {
      const theirs = places.isFile(node) ? moduleSystemOf(node.name) : system;
      const isPython =
        text.slice(0, from.length + 1).match(/^[\w.]+$/) && (theirs === PYTHON || (!isCode && !places.isFile(node)));
      const target =
        (isPython
          ? pythonTarget(holder, mention, names, node)
          : theirs === RUST
            ? rustTarget(holder, names, node)
            : undefined) ??
        (theirs?.declared || !isCode ? await declaredTarget(holder, mention, names, all[length], node) : undefined);
      if (target) return { ...target, from };
    }
    const learned =
      isCode && !system?.declared && !system?.named
        ? learnedTarget(holder, names, /\W+/.exec(text)?.[0] ?? ".")
        : undefined;
    if (learned) return { ...learned, from };
  }
  return undefined;
}

/** Python's `..shared.tools`, which is a path from the holder's package. */
export function targetOfDots(holder: Holder, text: string): Target | undefined {
  const { places } = holder;
  const [, dots, rest] = /^(\.+)(.*)$/.exec(text) ?? [];
  if (!dots) return undefined;
  const path = posix.join(holder.path, "../".repeat(dots.length), rest.replaceAll(".", "/")).replace(/^\.\/?$|\/$/, "");
  const node = places.find(`${path}.py`) ?? places.find(path);
  if (!node && !places.isFixed(path, holder.path)) return undefined;
  return {
    node,
    from: text,
    relativeTo: node?.path ?? path,
    spell(to) {
      const steps = posix
        .relative(`/${parentOf(holder.place)}`, `/${to.endsWith(".py") ? modulePath(to) : to}`)
        .split("/");
      const down = steps.filter((step) => step !== "..");
      return ".".repeat(1 + steps.length - down.length) + down.join(".");
    },
  };
}
