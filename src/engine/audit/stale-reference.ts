import { groupBy } from "../collections.js";
import { Decisions } from "../corrections/decisions.js";
import { mergeAsDecided } from "../corrections/overrule.js";
import { interpretHints } from "../corrections/reading/interpret.js";
import type { Relinked } from "../corrections/relinking/relinker.js";
import { isFirm, isObjection } from "../lineage/certainty.js";
import type { Evidence } from "../lineage/evidence.js";
import { seen } from "../lineage/evidence.js";
import { isTold } from "../lineage/rewrites/rewrites.js";
import type { Rewrite } from "../lineage/rewrites/target.js";
import type { MergeResult } from "../merge/resolve.js";
import { conflictsAt } from "../merge/resolve.js";
import { opposite, PARENTS } from "../merge/sides.js";
import { pathFromBytes } from "../objects/path.js";
import type { Reference } from "../report.js";
import { hasWord } from "../syntax/modules.js";
import { diffTexts } from "../text/diff.js";
import type { Audit } from "./audit.js";
import { type Draft, leaveChoice } from "./draft.js";
import { aboutEdits } from "./moved-code.js";
import { conflictsIn } from "./try-out.js";

/** The rest are counted. */
const NAMED = 2;

/** The lines of the editor's file that have each reference: those that it wrote, or else those beside its changes. */
function referencesOf({ text, before, rewrites }: Relinked): Reference[] {
  const lines = text.split("\n");
  const hunks = diffTexts(Buffer.from(before, "latin1"), Buffer.from(text, "latin1"));
  const distanceTo = (line: number): number =>
    Math.min(...hunks.map(({ bStart, bEnd }) => Math.max(bStart - line, line + 1 - bEnd, 0)));
  const shown = (bytes: string): string => pathFromBytes(Buffer.from(bytes, "latin1"));
  const found = [...groupBy(rewrites, ({ from, to }) => `${from}\0${to}`).values()].flatMap(
    ([{ from, to, needsImport }]) => {
      const places = [...lines.keys()].filter((line) => hasWord(lines[line], from));
      const all = places.map((line) => ({
        line: line + 1,
        from: shown(from),
        to: shown(to),
        distance: distanceTo(line),
      }));
      return needsImport ? all.filter(({ distance }) => distance === 0).slice(0, 1) : all;
    },
  );
  const nearest = Math.min(...found.map(({ distance }) => distance));
  const references = found
    .filter(({ distance }) => distance === nearest)
    .map(({ line, from, to }) => ({ line, from, to }));
  // The line of an import that the editor removed is gone.
  const [{ from, to }] = rewrites;
  return references.length > 0
    ? references.sort((a, b) => a.line - b.line)
    : [{ line: 1, from: shown(from), to: shown(to) }];
}

/** The least certain rewrite speaks for the file. */
function evidenceOf(name: string, rewrites: readonly Rewrite[]): Evidence[] {
  const causes = new Set(
    rewrites.map(({ cause: { from, to } }) =>
      from === to ? `${name} gave ${from} another name` : `${from} becomes ${to}`,
    ),
  );
  const weakest =
    rewrites.find((rewrite) => !isTold(rewrite) && !isFirm(rewrite.evidence)) ??
    rewrites.find((each) => isFirm(each.evidence)) ??
    rewrites[0];
  const told = [...causes].slice(0, NAMED).map((text) => seen("remark", text));
  return [...told, ...weakest.evidence.map((item) => (isObjection(item) ? item : { ...item, text: undefined }))];
}

function draftOf({ merge }: Audit, relinked: Relinked, mended: MergeResult): Draft {
  const { mover, file, places, rewrites, withdrawn } = relinked;
  const { path } = file;
  const [name, editor] = [merge.names[mover], merge.names[opposite(mover)]];
  const references = referencesOf(relinked);
  const evidence = evidenceOf(name, rewrites);
  const about = aboutEdits(merge, mover, path);
  const pairs = [
    ...new Set(
      references.map(({ from, to }) => (from === to ? `${from} may have another name now` : `${from} is now ${to}`)),
    ),
  ];
  const others = pairs.length > NAMED ? `, and ${pairs.length - NAMED} more` : "";
  const git = conflictsAt(merge.result, about.picked ?? path)
    ? "Git stops with a conflict there."
    : "Git merges it without a word.";
  const message = withdrawn
    ? `${editor} ${places.length > 0 ? `renamed ${withdrawn.path} to ${path}` : `deleted ${path}`}. All that ${name} did was ${withdrawn.theirs === withdrawn.path ? "bring its references up to date" : "move it with its directory"}, but git stops with a conflict there.`
    : `In ${editor}, ${path} ${isFirm(evidence) ? "refers" : "may refer"} to what ${name} has moved: ${pairs.slice(0, NAMED).join(", ")}${others}. ${git}`;
  return {
    kind: "stale-reference",
    ...about,
    suggestion: { path: places[0] ?? null, evidence, hint: { kind: "relink", path, directory: false } },
    alternatives: [leaveChoice(path, about.picked ?? path)],
    message,
    references,
    move: rewrites[0].cause,
    movedIn: rewrites.find(({ movedIn }) => movedIn)?.movedIn,
    mergesCleanly: !places.some((place) => conflictsAt(mended, place)),
  };
}

/** An edit that is only the other side's refactoring need not follow its lines: they are relinked wherever they are. */
export async function withoutMereRewrites(audit: Audit, drafts: readonly Draft[]): Promise<Draft[]> {
  const follows = ({ kind }: Draft): boolean => kind === "missed-rename" || kind === "moved-code";
  let kept = [...drafts];
  if (audit.disabled.includes("stale-reference")) return kept;
  for (const parent of PARENTS) {
    const isAsked = (draft: Draft): boolean => follows(draft) && draft.mover === opposite(parent);
    if (!kept.some(isAsked)) continue;
    const withdrawn = await audit.relinker.withdrawnFrom(parent);
    kept = kept.filter((draft) => !isAsked(draft) || !withdrawn.has(draft.source));
  }
  // Where a file kept its lines and only its references were rewritten, rewriting is exact and carrying is not.
  const restyled = kept.filter(
    ({ kind, source, picked, suggestion }) =>
      (kind === "moved-code" || kind === "reformatted") && suggestion?.path === (picked ?? source),
  );
  if (restyled.length === 0) return kept;
  const { merge, relinker } = audit;
  const sources = new Set(restyled.map(({ source }) => source));
  const { result, relinked } = await relinker.relink(new Decisions(), merge.result, (path) => sources.has(path));
  const isMended = ({ places, rewrites }: Relinked): boolean =>
    rewrites.every(({ evidence }) => isFirm(evidence)) &&
    places.every((place) => conflictsAt(merge.result, place) && !conflictsAt(result, place));
  const mended = new Set(relinked.filter(isMended).map(({ file }) => file.path));
  return kept.filter((draft) => !mended.has(draft.source) || !restyled.includes(draft));
}

/**
 * Drafts for the files whose references are stale once the other drafts' suggestions are taken, and then any given
 * decisions. `others` are those drafts, some of which relinking lets merge cleanly.
 */
export async function findStaleReferences(
  audit: Audit,
  others: readonly Draft[],
  given?: Decisions,
): Promise<{ stale: Draft[]; others: readonly Draft[] }> {
  const { merge, relinker, isIgnored } = audit;
  if (audit.disabled.includes("stale-reference")) return { stale: [], others };
  const suggestions = others.flatMap(({ suggestion, subjects }) => (suggestion ? { ...suggestion, subjects } : []));
  const { decisions } = await interpretHints(
    audit,
    suggestions.map(({ hint }) => hint),
  );
  for (const decision of given?.all ?? []) decisions.add(decision);
  const doubts = new Map(
    suggestions.flatMap(({ subjects, evidence }) =>
      subjects.flatMap((subject) => (given?.on(subject) ? [] : [[subject.path, evidence] as const])),
    ),
  );
  const taken = decisions.all.length > 0 ? await mergeAsDecided(merge, decisions) : merge.result;
  const { result, relinked } = await relinker.relink(
    decisions,
    taken,
    (path) => !isIgnored(path),
    (path) => doubts.get(path)?.slice(),
  );
  const isMended = (draft: Draft): boolean =>
    draft.mergesCleanly === false && conflictsIn(draft, merge, taken) && !conflictsIn(draft, merge, result);
  return {
    stale: relinked.map((each) => draftOf(audit, each, result)),
    others: others.map((draft) => (relinked.length > 0 && isMended(draft) ? { ...draft, mergesCleanly: true } : draft)),
  };
}
