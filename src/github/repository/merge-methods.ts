import type { ObjectId } from "../../engine/objects/store.js";
import type { Notes } from "../../queue/backend.js";
import { methodList } from "../../queue/job.js";
import { typedNote } from "../../queue/typed-note.js";
import type { MergeMethod } from "../../settings/settings.js";
import { type CheckRun, latestRun } from "../checks/check-runs.js";
import { nullOn } from "../client/errors.js";
import type { RepositoryApi } from "../client/repository-api.js";
import { recentPulls } from "./pulls.js";

type MergeSettings = Partial<Record<"allow_merge_commit" | "allow_squash_merge" | "allow_rebase_merge", boolean>>;

/** How many other pull requests are asked, for a head whose own check does not know. */
const NEIGHBOURS = 4;

/** What GitHub last said, in a delivery or to a token that may ask. Empty where it was asked and did not say. */
export const namedMethodsNote = typedNote("merge-methods.v1", methodList, 90 * 24 * 3600_000);
/** What was last found in a check. Empty where the search found nothing. */
const recalledNote = typedNote("merge-methods-recalled.v1", methodList, 3600_000);

const unlessEmpty = (methods: MergeMethod[] | null | undefined): MergeMethod[] | undefined =>
  methods?.length ? methods : undefined;

/** Undefined where GitHub does not say. */
export function allowedMethods(repository: MergeSettings | undefined): MergeMethod[] | undefined {
  const { allow_merge_commit: merge, allow_squash_merge: squash, allow_rebase_merge: rebase } = repository ?? {};
  return unlessEmpty(methodList.element.options.filter((method) => ({ merge, squash, rebase })[method]));
}

export async function namedMethods(api: RepositoryApi, notes: Notes): Promise<MergeMethod[] | undefined> {
  const noted = await namedMethodsNote.read(notes, api.ref.id);
  if (noted || !api.app.mayReadMergeMethods) return unlessEmpty(noted);
  const methods = allowedMethods((await nullOn([403, 404], api.octokit.rest.repos.get(api.where)))?.data);
  await namedMethodsNote.write(notes, api.ref.id, methods ?? [], { ifAbsent: true });
  return methods;
}

const stampedOn = async (api: RepositoryApi, head: ObjectId): Promise<MergeMethod[] | undefined> =>
  (await latestRun(api, head))?.stamp?.methods;

async function stampedNearby(api: RepositoryApi, head: ObjectId): Promise<MergeMethod[]> {
  for (const other of await recentPulls(api, NEIGHBOURS + 1)) {
    const methods = other.head !== head && (await stampedOn(api, other.head));
    if (methods) return methods;
  }
  return [];
}

/**
 * The methods that the repository allows. Only some deliveries name them, so each check keeps them for the next job.
 * `stamped` spares a request where it is known what the check on `head` has.
 */
export async function findMethods(
  api: RepositoryApi,
  notes: Notes,
  head: ObjectId,
  stamped?: MergeMethod[],
): Promise<MergeMethod[] | undefined> {
  const named = await namedMethods(api, notes);
  if (named) return named;
  const own = unlessEmpty(stamped ?? (await stampedOn(api, head)));
  const recalled = await recalledNote.read(notes, api.ref.id);
  const methods = own ?? recalled ?? (await stampedNearby(api, head));
  if (String(methods) !== String(recalled) || !recalled) await recalledNote.write(notes, api.ref.id, methods);
  return unlessEmpty(methods);
}

/** What the check that replaces `latest` keeps. This makes no request. */
export async function methodsToStamp(
  { ref }: RepositoryApi,
  notes: Notes,
  latest: CheckRun | null,
): Promise<MergeMethod[] | undefined> {
  const named = unlessEmpty(await namedMethodsNote.read(notes, ref.id));
  return named ?? latest?.stamp?.methods ?? unlessEmpty(await recalledNote.read(notes, ref.id));
}
