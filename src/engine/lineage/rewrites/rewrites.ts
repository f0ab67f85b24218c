import { groupBy, isDefined } from "../../collections.js";
import { ANCESTOR } from "../../merge/sides.js";
import { extensionOf, nameOf, type Path, parentOf } from "../../objects/path.js";
import { hasNoReferences, isCommentLine, type Mention, mentionReader } from "../../syntax/mentions.js";
import { importedName, importStatements, isImportLine, readNamedImport } from "../../syntax/modules.js";
import { moduleNameOf } from "../../syntax/path-names.js";
import { pathWords } from "../../syntax/path-words.js";
import { linesOf } from "../../text/lines.js";
import { seen } from "../evidence.js";
import { GO, rewritePackageName } from "./go-packages.js";
import { renamingOf } from "./manifests.js";
import type { Whereabouts } from "./moved-files.js";
import { targetOfDots, targetOfName } from "./names.js";
import { targetOfPath } from "./paths.js";
import type { Precedent } from "./precedents.js";
import { findReplaced } from "./replacements.js";
import type { Holder, Rewrite, Target } from "./target.js";
import { rewriteDeclaration, rewriteTypes, type Sighting } from "./types.js";

type Respelling = Omit<Rewrite, "start" | "end" | "text">;

/** Comments and prose may tell of the past, so they follow only where the mover's did. */
export const isTold = ({ context }: Pick<Rewrite, "context">): boolean => context === "comment" || context === "prose";

const targetOf = (holder: Holder, mention: Mention): Promise<Target | undefined> =>
  (mention.form === "path" ? targetOfPath : targetOfName)(holder, mention);

/** A relative path changes with either of its ends. */
async function placeOf(
  { places, path, place }: Holder,
  { node, relativeTo, mayBeRenamed }: Target,
): Promise<(Whereabouts & { from: Path }) | undefined> {
  const moved = node && (await places.of(node));
  if (moved) return { ...moved, from: node.path };
  if (mayBeRenamed && node?.file(places.mover.parent))
    return { from: node.path, to: node.path, evidence: [seen("id")] };
  const isGone = node?.version(ANCESTOR) && !node.version(places.mover.parent);
  if (relativeTo === undefined || isGone || parentOf(path) === parentOf(place)) return undefined;
  return { from: relativeTo, to: relativeTo, evidence: places.placed.get(path)?.evidence ?? [seen("id")] };
}

/** How a mention of a target reads once that is at `moved`, if the mover's own diff does not speak against it. */
async function respell(
  holder: Holder,
  { context }: Mention,
  target: Target,
  moved: Whereabouts & { from: Path },
): Promise<Respelling | undefined> {
  const { from, isNamespace = false, relativeTo } = target;
  let to = await target.spell(moved.to);
  if (to === from) return undefined;
  const evidence = [...moved.evidence];
  const need = isTold({ context }) ? "needed" : to === undefined ? (target.precedent ?? "wanted") : target.precedent;
  if (need && !(need === "wanted" && relativeTo !== undefined && moved.from === moved.to)) {
    const { precedents } = holder.places.refactoring;
    // What two spellings end in alike did not move, so any mention that begins alike is a precedent.
    const stem = to === undefined || isNamespace ? from : sharedMove(from, to);
    const ask = (whole: boolean): Promise<Precedent> => precedents.of(nameOf(holder.path), stem, context, whole);
    const exact = await ask(isNamespace);
    const { rewritten, kept, replacements } = exact.rewritten + exact.kept > 0 ? exact : await ask(false);
    const isExplained = (text: string): boolean =>
      [...pathWords(text)].at(-1) === [...pathWords(moduleNameOf(moved.to))].at(-1);
    to ??= replacements.map(([text]) => text).find(isExplained);
    if (kept > rewritten || (rewritten === 0 && need === "needed") || (to === undefined && need === "needed"))
      return undefined;
    if (rewritten === 0 || to === undefined)
      evidence.push(seen("rival", `${holder.places.mover.name} rewrote no reference like ${from}`));
  } else if (need) evidence.push(seen("rival", `${from} may not be relative to its file`));
  else if ((context === "setting" || context === "link") && moved.from !== moved.to) {
    if (await holder.places.refactoring.precedents.leftAlone(holder.path, context, moved.from)) return undefined;
  }
  const cause =
    moved.from === moved.to && relativeTo !== undefined
      ? { from: holder.path, to: holder.place }
      : { from: moved.from, to: moved.to };
  return { from, to: to ?? from, cause, evidence, context, movedIn: moved.movedIn };
}

/** The start of `from`, up to the last name in which it differs from `to`. */
function sharedMove(from: string, to: string): string {
  const [old, current] = [from, to].map((text) => text.split(/(?=[./\\:])/));
  while (old.length > 1 && old.at(-1) === current.at(-1))
    [old.length, current.length] = [old.length - 1, current.length - 1];
  return old.join("");
}

/** A file that was rewritten past recognition: the new file that the mover's own imports mostly name in its place. */
async function learnReplacement(holder: Holder, mention: Mention, { node, from }: Target): Promise<void> {
  const { mover, refactoring } = holder.places;
  const source = node && mover.changes.deleted.of(node);
  if (!source || mention.context !== "import" || !refactoring.moves.wentNowhere(source)) return;
  const { rewritten, replacements } = await refactoring.precedents.of(nameOf(holder.path), from, "import", false);
  const [to, times] = replacements[0] ?? ["", 0];
  const [heir, rival] = mover.changes.added.named(`${/[\w-]*$/.exec(to)?.[0]}.${extensionOf(source.name)}`);
  if (!heir || rival || times < 2 || 2 * times <= rewritten) return;
  const evidence = [seen("history"), seen("rival", `only ${mover.name}'s imports show that, and not the file's text`)];
  refactoring.moves.learn(source, { to: heir.path, evidence });
}

async function rewriteMention(holder: Holder, sighting: Sighting): Promise<Rewrite | undefined> {
  const { offset: start, context } = sighting;
  if (holder.system === GO && sighting.form === "name" && (context === "declaration" || context === "code"))
    return rewritePackageName(holder, sighting);
  if (context === "declaration") return rewriteDeclaration(holder, sighting);
  const renaming =
    context === "import"
      ? renamingOf(await holder.places.refactoring.manifests.renamings(), holder.path, sighting)
      : undefined;
  const target = await targetOf(holder, sighting);
  const moved = target && (await placeOf(holder, target));
  if (target && !moved) await learnReplacement(holder, sighting, target);
  let found = moved && (await respell(holder, sighting, target, moved));
  if (renaming) {
    const { path, from, to } = renaming;
    const evidence = [seen("id", `${path} now names it ${to}`), ...(found?.evidence ?? [])];
    found = {
      cause: { from, to },
      context,
      ...found,
      from: found?.from ?? from,
      to: to + (found?.to ?? from).slice(from.length),
      evidence,
    };
  }
  return found && { ...found, start, end: start + found.from.length, text: found.to };
}

/** An import of several names, of which some have left their file, or are modules that moved. */
async function rewriteImport(holder: Holder, statement: string, start: number): Promise<Rewrite | undefined> {
  const { places, system } = holder;
  const named = system && readNamedImport(system, statement);
  if (!named) return undefined;
  const { module, items } = named;
  const isPath = system.index === "index";
  const separator = system.index === "mod" ? "::" : module.endsWith(".") ? "" : ".";
  const mentionOf = (text: string): Mention => ({
    form: isPath ? "path" : "name",
    text,
    start: 0,
    context: "import",
    isLocal: false,
  });
  const wholeTarget = async (text: string): Promise<Target | undefined> => {
    const target = (isPath ? undefined : targetOfDots(holder, text)) ?? (await targetOf(holder, mentionOf(text)));
    return target?.from === text ? target : undefined;
  };
  const target = await wholeTarget(module);
  const moved = target && (await placeOf(holder, target));
  const whole = moved && (await respell(holder, mentionOf(module), target, moved));
  const source = target?.node?.file(ANCESTOR);
  const parts: { item: string; module: string; found: Respelling | undefined }[] = [];
  for (const item of items) {
    const name = importedName(item);
    const home =
      source && (await places.refactoring.definitions.homeOf(source, places.versionAt(moved?.to ?? source.path), name));
    const left = home && (await respell(holder, mentionOf(module), target as Target, { ...home, from: source.path }));
    const inner = isPath || left ? undefined : await wholeTarget(module + separator + name);
    const place = inner?.node && (await places.of(inner.node));
    const submodule =
      place && (await respell(holder, mentionOf(inner.from), inner, { ...place, from: inner.node?.path as Path }));
    const [, above, last] = /^(.*?)(?:(?<=\w)(?:\.|::))?(\w+)$/.exec(submodule?.to ?? "") ?? [];
    // An alias keeps the rest of the file as it is.
    const respelled = item.replace(name, last === name || item !== name ? last : `${last} as ${name}`);
    if (submodule && above)
      parts.push({ item: respelled, module: above, found: above === whole?.to && last === name ? whole : submodule });
    else parts.push({ item, module: (left ?? whole)?.to ?? module, found: left ?? whole });
  }
  const found = parts.map((part) => part.found).filter(isDefined);
  if (found.length === 0 || ((!module.startsWith(".") || isPath) && parts.every((part) => part.found === whole)))
    return undefined;
  const text = [...groupBy(parts, (part) => part.module)].map(([to, some]) =>
    named.write(
      to,
      some.map(({ item }) => item),
    ),
  );
  const first = found.find((each) => each !== whole) ?? found[0];
  return {
    ...first,
    from: statement.includes(first.from) ? first.from : module,
    evidence: found.flatMap(({ evidence }) => evidence),
    start,
    end: start + statement.length,
    text: text.map((each, at) => (at < text.length - 1 && !each.endsWith("\n") ? `${each}\n` : each)).join(""),
  };
}

export const applyRewrites = (text: string, rewrites: readonly Rewrite[]): string =>
  rewrites
    .map(({ start, text: part }, at) => text.slice(rewrites[at - 1]?.end ?? 0, start) + part)
    .concat(text.slice(rewrites.at(-1)?.end ?? 0))
    .join("");

/** In order, and of two that overlap, the one that was found first. */
function withoutOverlaps(rewrites: readonly Rewrite[]): Rewrite[] {
  const apart: Rewrite[] = [];
  for (const rewrite of rewrites.toSorted(
    (a, b) => a.start - b.start || Number(a.end > a.start) - Number(b.end > b.start),
  ))
    if (rewrite.start >= (apart.at(-1)?.end ?? 0)) apart.push(rewrite);
  return apart;
}

/**
 * The mover's refactoring, made again on those lines of a text that are `wanted`, and unless `tellsToo`, not in
 * comments or prose. The answer is whole only if the refactoring has nothing to catch up with afterwards.
 */
export async function findRewrites(
  holder: Holder,
  wanted: (line: string) => boolean,
  tellsToo = true,
): Promise<Rewrite[]> {
  const replaced = findReplaced(holder.path, holder.text, wanted, holder.replacements ?? []);
  if (hasNoReferences(holder.path)) return replaced;
  const lines = linesOf(holder.text);
  const offsets = [0];
  for (const line of lines) offsets.push(offsets[offsets.length - 1] + line.length);
  const rewrites: (Rewrite | undefined)[] = [];
  const chosen = lines.map(wanted);
  for (const { start, end, text } of holder.system?.named ? importStatements(holder.path, lines) : [])
    if (chosen.slice(start, end).includes(true)) rewrites.push(await rewriteImport(holder, text, offsets[start]));
  const read = mentionReader(nameOf(holder.path));
  const staysPut = parentOf(holder.path) === parentOf(holder.place);
  // Only a path can be stale in a language whose modules are known by their paths alone.
  const isByPath = holder.system?.named && holder.system.index === "index";
  const counts = (mention: Mention): boolean =>
    (!isByPath || mention.form === "path") && (tellsToo || !isTold(mention));
  const isPromising = (line: string): boolean => {
    if ((isByPath && !/[/"'`]/.test(line)) || (!tellsToo && isCommentLine(holder.path, line))) return false;
    if (!staysPut || isImportLine(holder.path, line)) return true;
    const { words } = holder.places.refactoring;
    return (line.toLowerCase().match(/\w+/g) ?? []).some((word) => words.has(word.replaceAll("_", "")));
  };
  const sightings = lines.flatMap((line, at) =>
    (chosen[at] && isPromising(line) ? read(line) : [])
      .filter(counts)
      .map((mention) => ({ ...mention, offset: offsets[at] + mention.start })),
  );
  for (const sighting of sightings) rewrites.push(await rewriteMention(holder, sighting));
  const found = withoutOverlaps([...rewrites.filter(isDefined), ...replaced]);
  if (!holder.system?.declared) return found;
  const types = await rewriteTypes(holder, sightings, `${holder.theirs ?? ""}\n${applyRewrites(holder.text, found)}`);
  return withoutOverlaps([...found, ...types]);
}
