import type { Octokit } from "@octokit/rest";
import { z } from "zod";
import { type Delivery, listDeliveries, newestDeliveryTime, redeliver } from "../src/github/deliveries.js";
import { typedNote } from "../src/queue/typed-note.js";
import type { JobContext } from "./shared/context.js";

const HOUR_MS = 3600_000;
/** GitHub redelivers nothing older. */
const REDELIVERY_WINDOW_MS = 72 * HOUR_MS;
/** A lost job waited at most for a rate limit or its retries, and both end within about an hour. */
const LOST_JOB_AGE_MS = 2 * HOUR_MS;
/** GitHub lists a delivery a little after it was made. */
const OVERLAP_MS = 5 * 60_000;

/** Times are GitHub's. */
const progressSchema = z.object({
  epoch: z.string(),
  /** Every failed delivery before this has been asked for again. */
  since: z.number(),
  /** While set, requests acknowledged up to this time may have lost their jobs. */
  lostUntil: z.number().nullable(),
});
type Progress = z.infer<typeof progressSchema>;

const progressNote = typedNote("catch-up.v1", progressSchema, 30 * 24 * HOUR_MS);

/** What a pass over the open pull requests would not make up for. */
function isRequest({ event, action }: Delivery): boolean {
  if (["issue_comment", "merge_group", "installation", "installation_repositories"].includes(event)) return true;
  return action === "rerequested" || action === "requested_action";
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
  // A round that a rate limit cuts short goes on from here, and passes over what has been redelivered since.
  await progressNote.write(notes, "all", progress);
  return progress;
}

/**
 * GitHub never resends a failed delivery by itself, so this asks for each. Where the queue may have lost jobs,
 * it also asks again for recent requests. All jobs are safe to repeat.
 */
export async function catchUp(context: JobContext): Promise<void> {
  const app = context.github.asApp(context.signal);
  const { epoch, since, lostUntil } = await readProgress(context, app);
  const deliveries = await listDeliveries(app, since - (lostUntil === null ? OVERLAP_MS : LOST_JOB_AGE_MS));
  const lostFrom = Date.now() - LOST_JOB_AGE_MS;
  const mayBeLost = ({ lastAttemptAt: at }: Delivery): boolean =>
    lostUntil !== null && at >= lostFrom && at <= lostUntil;
  for (const delivery of deliveries.toReversed()) {
    if (delivery.settled && !(isRequest(delivery) && mayBeLost(delivery))) continue;
    await redeliver(app, delivery);
    context.log.info({ delivery: delivery.guid, event: delivery.event }, "asked for the delivery again");
  }
  const newest = deliveries.at(0)?.lastAttemptAt ?? since;
  await progressNote.write(context.backend.notes, "all", { epoch, since: newest, lostUntil: null });
}
