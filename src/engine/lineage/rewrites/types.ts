import { groupBy, isDefined } from "../../collections.js";
import type { PathNode } from "../../merge/path-node.js";
import { ANCESTOR } from "../../merge/sides.js";
import { joinPath, nameOf, parentOf } from "../../objects/path.js";
import type { Mention } from "../../syntax/mentions.js";
import { hasWord, importStatements, namespaceOf } from "../../syntax/modules.js";
import { stemOf } from "../../syntax/path-words.js";
import { linesOf } from "../../text/lines.js";
import { type Evidence, seen } from "../evidence.js";
import { namespaceInPlace, newNamespace, oldNamespace } from "./namespaces.js";
import type { Holder, Rewrite } from "./target.js";

/** A mention, placed in the whole text. */
export interface Sighting extends Mention {
  offset: number;
}

/** The holder's own `package` or `namespace` line, which goes with the place that the merge gives it. */
export async function rewriteDeclaration(
  holder: Holder,
  { text, offset, context }: Sighting,
): Promise<Rewrite | undefined> {
  const { places, path, place, system } = holder;
  const node = places.find(path);
  const moved = places.placed.get(path);
  if (!node || !system?.declared) return undefined;
  const { separator } = system.declared;
  if (!moved) {
    const isNew = path === place && !node.file(ANCESTOR);
    const to = (isNew ? await namespaceInPlace(places, node.parent as PathNode, text) : undefined)?.join(separator);
    const common = { start: offset, end: offset + text.length, from: text, evidence: [seen("id")], context };
    return to && to !== text ? { ...common, text: to, to, cause: { from: text, to } } : undefined;
  }
  // A namespace that the editor itself changed is meant.
  const isOwn = `${await oldNamespace(places, node)}` !== `${text.match(/\w+/g)}`;
  if (isOwn || moved.to !== place || parentOf(path) === parentOf(place)) return undefined;
  const to = (await newNamespace(places, node, place))?.join(separator);
  if (to === text) return undefined;
  const evidence = [
    ...moved.evidence,
    ...(to ? [] : [seen("rival", `nothing shows which namespace ${parentOf(place)}/ has`)]),
  ];
  const cause = { from: path, to: place };
  return {
    start: offset,
    end: offset + text.length,
    text: to ?? text,
    from: text,
    to: to ?? text,
    cause,
    evidence,
    context,
  };
}

/** A renamed type may have been reshaped as well, and then its new name alone mends nothing. */
async function lostMembers({ places, text }: Holder, type: string, to: string): Promise<Evidence[]> {
  const moved = places.versionAt(to);
  if (!moved) return [];
  const [data] = await places.mover.workspace.evidence.read([moved.id]);
  const members = [
    ...text.matchAll(
      new RegExp(`(?<![\\w$])${type}(?:\\.|::)(?!class\\b|new\\b|this\\b|values\\b|valueOf\\b)(\\w+)`, "g"),
    ),
  ];
  const lost = members.find(([, member]) => !hasWord(data.toString("latin1"), member));
  return lost ? [seen("edit-not-found", `${to} has no ${lost[1]}`)] : [];
}

/**
 * Types that the holder uses by their simple names: those that were renamed, and those that it could see and no longer
 * can. `mended` is the mover's version of it, and then its text with its imports and namespace put right.
 */
export async function rewriteTypes(holder: Holder, sightings: readonly Sighting[], mended: string): Promise<Rewrite[]> {
  const { places, system, text, path, place } = holder;
  const { declared, extensions = [] } = system ?? {};
  if (!declared) return [];
  const { separator, opensNamespaces } = declared;
  const importsOf = (all: string): string =>
    importStatements(path, linesOf(all))
      .map((each) => each.text)
      .join("");
  const scopes = [text, mended].map((all) => ({ own: namespaceOf(all) ?? "", imports: importsOf(all) }));
  const sees = ({ own, imports }: (typeof scopes)[0], namespace: string, type: string): boolean =>
    own === namespace ||
    (opensNamespaces
      ? own.startsWith(namespace + separator) || imports.includes(` ${namespace};`)
      : imports.includes(` ${namespace}.*`)) ||
    hasWord(imports, namespace + separator + type);

  const rewrites: Rewrite[] = [];
  const standsForType = (start: number, length: number): boolean =>
    declared.isType?.(
      text.slice(text.lastIndexOf("\n", start) + 1, start),
      text.slice(start + length, start + length + 80),
    ) ?? true;
  const isUse = ({ form, context, text: name, offset }: Sighting): boolean =>
    form === "name" &&
    /^[A-Z]/.test(name) &&
    !name.includes("\\") &&
    (context === "code" || context === "comment") &&
    standsForType(offset, name.split(/\W/)[0].length);
  for (const [type, uses] of groupBy(sightings.filter(isUse), (use) => /\w+/.exec(use.text)?.[0] as string)) {
    const beside =
      parentOf(path) === parentOf(place)
        ? []
        : extensions.map((each) => places.find(joinPath(parentOf(path), `${type}.${each}`)));
    const removed = extensions
      .flatMap((each) => places.named(`${type}.${each}`))
      .filter((node) => !node.file(places.mover.parent));
    const isDefinedHere = new RegExp(`\\b(?:class|interface|enum|record|struct|trait)\\s+${type}\\b`).test(text);
    for (const node of new Set<PathNode>(isDefinedHere ? [] : [...removed, ...beside.filter(isDefined)])) {
      const old = (await oldNamespace(places, node))?.join(separator);
      const isAnother =
        !opensNamespaces && hasWord(scopes[0].imports, type) && !hasWord(scopes[0].imports, old + separator + type);
      if (old === undefined || isAnother || !sees(scopes[0], old, type)) continue;
      const moved =
        (await places.of(node)) ??
        (node.file(places.mover.other) && beside.includes(node) && !places.mover.changes.deleted.of(node)
          ? { ...places.placed.get(path), to: node.path }
          : undefined);
      const current = moved && (await newNamespace(places, node, moved.to))?.join(separator);
      if (!moved?.evidence || !current) continue;
      const renamed = stemOf(nameOf(moved.to));
      const cause = moved.to === node.path ? { from: path, to: place } : { from: node.path, to: moved.to };
      const evidence = [...moved.evidence, ...(renamed === type ? [] : await lostMembers(holder, type, moved.to))];
      const common = { from: type, cause, evidence, movedIn: moved.movedIn };
      for (const { offset, context } of renamed === type ? [] : uses)
        rewrites.push({ ...common, start: offset, end: offset + type.length, text: renamed, to: renamed, context });
      const use = uses.find(({ context }) => context === "code");
      if (use && !sees(scopes[1], current, renamed)) {
        const to = current + separator + renamed;
        rewrites.push({
          ...common,
          start: use.offset,
          end: use.offset,
          text: "",
          to,
          context: "code",
          needsImport: declared.importOf(current, renamed),
        });
      }
      break;
    }
  }
  return rewrites;
}
