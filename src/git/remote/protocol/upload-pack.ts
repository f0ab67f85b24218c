import { PreviewError } from "../../../engine/errors.js";
import type { ObjectId, ObjectType } from "../../../engine/objects/store.js";
import { type Endpoint, exchange, quoteRemote } from "./exchange.js";
import { BAND, DELIMITER, FLUSH, lineOf, packet } from "./packets.js";
import { RemoteError } from "./remote-error.js";

export interface PackRequest {
  type: ObjectType;
  wants: readonly ObjectId[];
  /** Objects of the same type that are here, with all that they lead to. The remote leaves those out. */
  haves: readonly ObjectId[];
  /** Asks for all that the objects lead to, trees and blobs included. */
  unfiltered?: boolean;
}

/** A commit comes with its history and a tree with its subtrees. A blob comes only when it is asked for by id. */
const FILTERS: Record<ObjectType, string> = { commit: "tree:0", tree: "blob:none", blob: "blob:none" };

function command(endpoint: Endpoint, name: string, lines: readonly string[]): AsyncGenerator<Buffer> {
  const body = packet(`command=${name}`) + DELIMITER + lines.map(packet).join("") + FLUSH;
  return exchange(endpoint, "git-upload-pack", Buffer.from(body));
}

function failure(words: string, endpoint: Endpoint): RemoteError {
  return new RemoteError(`the remote reported an error: ${quoteRemote(words, endpoint)}`);
}

export async function readBranchTip(endpoint: Endpoint, branch: string): Promise<ObjectId | null> {
  // Git allows these in no name, and they would end a field of the protocol.
  if (/[\0-\x20]/.test(branch)) return null;
  const ref = `refs/heads/${branch}`;
  let tip: ObjectId | null = null;
  for await (const payload of command(endpoint, "ls-refs", [`ref-prefix ${ref}`])) {
    const line = payload.toString().replace(/\n$/, "");
    const [id, name] = line.split(" ");
    if (!/^[0-9a-f]{40}$/.test(id)) throw failure(line, endpoint);
    if (name === ref) tip = id;
  }
  return tip;
}

/** Yields the bytes of a pack. It is never thin, because its deltas could rest on objects that a cache lacks. */
export async function* fetchPack(endpoint: Endpoint, request: PackRequest): AsyncGenerator<Buffer> {
  const { type, wants, haves, unfiltered } = request;
  const lines = [
    "ofs-delta",
    "no-progress",
    ...(unfiltered ? [] : [`filter ${FILTERS[type]}`]),
    ...wants.map((id) => `want ${id}`),
    ...haves.map((id) => `have ${id}`),
    "done",
  ];
  let inPack = false;
  for await (const payload of command(endpoint, "fetch", lines)) {
    if (inPack) {
      if (payload[0] === BAND.data) yield payload.subarray(1);
      if (payload[0] === BAND.error) throw failure(lineOf(payload.subarray(1)), endpoint);
      continue;
    }
    const line = lineOf(payload);
    const unknown = /^ERR .*not our ref ([0-9a-f]{40})/.exec(line);
    if (unknown) throw new PreviewError("missing-object", `the remote lacks the ${type} ${unknown[1]}`);
    if (line.startsWith("ERR ")) throw failure(line.slice("ERR ".length), endpoint);
    inPack = line === "packfile";
  }
  if (!inPack) throw new RemoteError("the remote sent no pack");
}
