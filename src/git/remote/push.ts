import { hashObject } from "../../engine/objects/hash.js";
import type { GitObject, ObjectId } from "../../engine/objects/store.js";
import { encodePack } from "../pack.js";
import type { FetchingStore } from "./cache/fetching-store.js";
import type { Destination, MadeCommit, NewCommit, PushResult } from "./cached-repository.js";
import type { Connection } from "./connection.js";
import { type BranchUpdate, updateBranch } from "./protocol/receive-pack.js";
import { RemoteError } from "./protocol/remote-error.js";
import { fetchPack, readBranchTip } from "./protocol/upload-pack.js";

type Refusal = Extract<PushResult, { detail: string }>;

/** A push is held in memory. */
const MAX_PASSED_ON_BYTES = 100 * 2 ** 20;

/** GitHub's wordings. The workflow refusal comes first, because it can arrive as a rule violation. */
const REFUSALS: readonly [Refusal["reason"], RegExp][] = [
  ["workflow", /create or update workflow|without .?workflows?.? (permission|scope)/i],
  ["protected", /\bGH0(06|13)\b|protected branch|repository rule violations/i],
  ["permission", /permission denied|permission to \S+ denied|write access to repository not granted/i],
];

function encodeCommit({ tree, parents, author, message }: NewCommit): GitObject {
  const plain = (text: string): string => text.replace(/[<>\p{Cc}]/gu, "").trim();
  const person = `${plain(author.name)} <${plain(author.email)}> ${Math.floor(author.date.getTime() / 1000)} +0000`;
  const header = [`tree ${tree}`, ...parents.map((id) => `parent ${id}`), `author ${person}`, `committer ${person}`];
  const data = Buffer.from(`${header.join("\n")}\n\n${message.replaceAll("\0", "").trimEnd()}\n`);
  return { id: hashObject("sha1", "commit", data), type: "commit", data };
}

export function refusal(detail: string): Refusal {
  return { pushed: false, reason: REFUSALS.find(([, wording]) => wording.test(detail))?.[0] ?? "refused", detail };
}

/** Throws again what a retry may get past. */
function asRefusal(error: unknown): Refusal {
  if (!(error instanceof RemoteError) || error.transient || error.status === 429) throw error;
  const denied = [401, 403, 404].includes(error.status ?? 0);
  const known = refusal(error.message);
  return known.reason === "refused" && denied ? { ...known, reason: "permission" } : known;
}

/** All that `wants` lead to and `have` does not, from the repository itself. Null if that is too much to pass on. */
function fetchMissing(connection: Connection, wants: readonly ObjectId[], have: ObjectId): Promise<Buffer | null> {
  return connection.run(async (endpoint) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    for await (const chunk of fetchPack(endpoint, { type: "commit", wants, haves: [have], unfiltered: true })) {
      bytes += chunk.length;
      if (bytes > MAX_PASSED_ON_BYTES) return null;
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  });
}

function send(connection: Connection, { forkUrl, token }: Destination, update: BranchUpdate): Promise<PushResult> {
  const pushed: PushResult = { pushed: true, commit: update.to };
  return connection.run(async (endpoint) => {
    const writable = { ...endpoint, url: forkUrl ?? endpoint.url, token };
    const outcomeByTip = async (): Promise<PushResult | null> => {
      // Only the token that may write is sure to reach a fork.
      const tip = await (forkUrl
        ? connection.send(token, () => readBranchTip(writable, update.branch))
        : readBranchTip(endpoint, update.branch));
      // An earlier attempt got through, and only its answer was lost.
      if (tip === update.to) return pushed;
      return tip === update.from ? null : { pushed: false, reason: "moved", tip };
    };
    const early = await (forkUrl ? outcomeByTip().catch(asRefusal) : outcomeByTip());
    if (early) return early;
    try {
      const reasons = await connection.send(token, () => updateBranch(writable, update));
      return reasons === null ? pushed : ((await outcomeByTip()) ?? refusal(reasons));
    } catch (error) {
      return asRefusal(error);
    }
  });
}

/** Adds one commit to a branch that still points at the commit's first parent. Repeating it is safe. */
export async function pushCommit(
  connection: Connection,
  store: FetchingStore,
  commit: NewCommit | MadeCommit,
): Promise<PushResult> {
  const { branch, forkUrl } = commit;
  const objects = "id" in commit ? [] : [encodeCommit(commit), ...commit.objects];
  const [to, from, ...borrowed] =
    "id" in commit ? [commit.id, commit.from, commit.id] : [objects[0].id, ...commit.parents];
  if (objects.length > 0) {
    const result = await send(connection, commit, { branch, from, to, pack: encodePack(objects) });
    // A fork shares objects with its repository, but need not have the newest. Only a refusal tells.
    if (result.pushed || result.reason !== "refused" || !forkUrl || borrowed.length === 0) return result;
  }
  const missing = await fetchMissing(connection, borrowed, from);
  if (!missing) return { pushed: false, reason: "behind" };
  return send(connection, commit, { branch, from, to, pack: await store.extendPack(missing, objects) });
}
