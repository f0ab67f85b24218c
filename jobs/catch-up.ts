import { setTimeout as sleep } from "node:timers/promises";
import type { Octokit } from "@octokit/rest";
import { z } from "zod";
import type { JobContext } from "../src/checking/context.js";
import { GitHubApp } from "../src/github/client/github-app.js";
import {
  type Delivery,
  isRouted,
  listDeliveries,
  newestDeliveryTime,
  redeliver,
} from "../src/github/events/deliveries.js";
import { Postponed } from "../src/queue/backend.js";
import { typedNote } from "../src/queue/typed-note.js";

const HOUR_MS = 3600_000;
/** GitHub redelivers nothing older. */
const REDELIVERY_WINDOW_MS = 72 * HOUR_MS;
/** A lost job waited at most for a rate limit or its retries, and both end within about an hour. */
const LOST_JOB_AGE_MS = 2 * HOUR_MS;
/** GitHub lists a delivery a little after it was made. */
const OVERLAP_MS = 5 * 60_000;

const MAX_ASKS = 4;
/** GitHub wants a second between writes. */
const PACE_MS = 1_000;
/** After this many, the round lets other background jobs run. */
const BATCH = 30;
const BATCH_PAUSE_MS = 15_000;

/** Times are GitHub's. */
const progressSchema = z.object({
  epoch: z.string(),
  /** No delivery before this is left to ask for. */
  since: z.number(),
  /** While set, requests acknowledged up to this time may have lost their jobs. */
  lostUntil: z.number().nullable(),
});
type Progress = z.infer<typeof progressSchema>;

const progressNote = typedNote("catch-up.v1", progressSchema, 30 * 24 * HOUR_MS);
/** How often a delivery has been asked for again. */
const asksNote = typedNote("redeliveries.v1", z.number(), REDELIVERY_WINDOW_MS);

interface Missed extends Delivery {
  asks: number;
}

/** What a pass over the open pull requests would not make up for. */
function isRequest({ event, action }: Delivery): boolean {
  if (["issue_comment", "merge_group", "installation", "installation_repositories"].includes(event)) return true;
  // Only its delivery tells a new pull request the merge methods.
  return ["opened", "synchronize", "rerequested", "requested_action"].includes(action ?? "");
}

/** Where the queue is new, wiped or restarted, this first starts a pass over every open pull request. */
async function readProgress(context: JobContext, app: Octokit): Promise<Progress> {
  const { notes } = context.backend;
  const [known, epoch] = await Promise.all([progressNote.read(notes, "all"), context.backend.epoch()]);
  if (known?.epoch === epoch) return known;

  const since = known?.since ?? Date.now() - REDELIVERY_WINDOW_MS;
  const progress = { epoch, since, lostUntil: await newestDeliveryTime(app) };
  for (const { id, suspended_at } of await app.paginate(app.rest.apps.listInstallations, { per_page: 100 })) {
    if (!suspended_at) await context.enqueue({ kind: "follow-installation", installation: id });
  }
  // A round that is cut short goes on from here, and passes over what has been redelivered since.
  await progressNote.write(notes, "all", progress);
  return progress;
}

/** Those that have not reached the queue and may still be asked for: the least tried first, and then the oldest. */
async function findMissed(context: JobContext, deliveries: Delivery[], { lostUntil }: Progress): Promise<Missed[]> {
  const lostFrom = Date.now() - LOST_JOB_AGE_MS;
  const mayBeLost = ({ lastAttemptAt: at }: Delivery): boolean =>
    lostUntil !== null && at >= lostFrom && at <= lostUntil;
  const missed: Missed[] = [];
  for (const delivery of deliveries.filter(isRouted).toReversed()) {
    if (delivery.settled && !(isRequest(delivery) && mayBeLost(delivery))) continue;
    const asks = delivery.settled ? 0 : ((await asksNote.read(context.backend.notes, delivery.guid)) ?? 0);
    if (asks < MAX_ASKS) missed.push({ ...delivery, asks });
  }
  return missed.sort((a, b) => a.asks - b.asks);
}

/**
 * A delivery that failed again waits until another has got through, so that a long outage does not use up its asks.
 * Until then, one a round finds out whether the receiver is back.
 */
function dueNow(missed: Missed[], deliveries: Delivery[]): Missed[] {
  const workedAt = deliveries.find(({ settled }) => settled)?.lastAttemptAt ?? 0;
  const due = missed.filter(({ asks, lastAttemptAt }) => asks === 0 || workedAt >= lastAttemptAt);
  return due.length > 0 ? due : missed.filter(({ asks }) => asks < MAX_ASKS - 1).slice(0, 1);
}

/**
 * GitHub never resends a failed delivery by itself, so this asks for each. Where the queue may have lost jobs,
 * it also asks again for recent requests. All jobs are safe to repeat.
 */
export async function catchUp(context: JobContext): Promise<void> {
  const { github, signal, log } = context;
  const { notes } = context.backend;
  if (!(github instanceof GitHubApp)) throw new Error("only a registered app has deliveries to catch up on");
  const app = github.asApp(signal, "deliveries");
  const progress = await readProgress(context, app);
  const { epoch, since, lostUntil } = progress;
  const deliveries = await listDeliveries(app, since - (lostUntil === null ? OVERLAP_MS : LOST_JOB_AGE_MS));
  const missed = await findMissed(context, deliveries, progress);

  const failing = missed.filter(({ asks }) => asks > 0);
  for (const status of new Set(failing.map((delivery) => delivery.status))) {
    const count = failing.filter((delivery) => delivery.status === status).length;
    log.warn({ status, count }, `deliveries keep failing with status ${status}; run "merge-preview doctor"`);
  }

  const due = dueNow(missed, deliveries);
  for (const [index, delivery] of due.entries()) {
    if (index === BATCH) throw new Postponed(BATCH_PAUSE_MS, `${due.length - BATCH} deliveries are left to ask for`);
    if (index > 0) await sleep(PACE_MS, undefined, { signal });
    await redeliver(app, delivery);
    const { guid, event, status, asks } = delivery;
    await asksNote.write(notes, guid, asks + 1);
    if (asks + 1 < MAX_ASKS) log.info({ delivery: guid, event, status }, "asked for the delivery again");
    else log.warn({ delivery: guid, event, status }, "asked for the delivery for the last time");
  }

  const newest = deliveries.at(0)?.lastAttemptAt ?? since;
  const waiting = missed.filter((delivery) => !due.includes(delivery));
  const oldestWaiting = waiting.reduce((at, { lastAttemptAt }) => Math.min(at, lastAttemptAt), newest);
  const from = Math.max(oldestWaiting, Date.now() - REDELIVERY_WINDOW_MS);
  await progressNote.write(notes, "all", { epoch, since: from, lostUntil: null });
}
