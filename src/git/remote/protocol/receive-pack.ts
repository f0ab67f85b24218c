import type { ObjectId } from "../../../engine/objects/store.js";
import { type Endpoint, exchange, quoteRemote } from "./exchange.js";
import { BAND, FLUSH, lineOf, packet, readPackets } from "./packets.js";

export interface BranchUpdate {
  branch: string;
  /** The remote moves the branch only if it still points here. */
  from: ObjectId;
  to: ObjectId;
  pack: Buffer;
}

/** Resolves to null if the branch was moved, and otherwise to the remote's reasons. */
export async function updateBranch(endpoint: Endpoint, update: BranchUpdate): Promise<string | null> {
  const ref = `refs/heads/${update.branch}`;
  const request = packet(`${update.from} ${update.to} ${ref}\0 report-status side-band-64k`) + FLUSH;
  const body = Buffer.concat([Buffer.from(request), update.pack]);
  const report: Buffer[] = [];
  const remarks: Buffer[] = [];
  for await (const payload of exchange(endpoint, "git-receive-pack", body)) {
    if (payload[0] === BAND.data) report.push(payload.subarray(1));
    else remarks.push(payload[0] <= BAND.error ? payload.subarray(1) : payload);
  }
  const reasons: string[] = [];
  for await (const payload of report.length > 0 ? readPackets(report) : []) {
    if (payload.toString() === `ok ${ref}\n`) return null;
    if (lineOf(payload) !== "unpack ok") reasons.push(`${lineOf(payload).replace(`ng ${ref} `, "")}.`);
  }
  return quoteRemote([...reasons, Buffer.concat(remarks).toString()].join(" "), endpoint);
}
