import type { Octokit } from "@octokit/rest";
import { nullOn } from "./errors.js";

/** One event, with all of GitHub's attempts to deliver it. */
export interface Delivery {
  /** Of the newest attempt. Ids can exceed 2^53. */
  id: number | bigint;
  guid: string;
  event: string;
  action: string | null;
  /** GitHub's clock. */
  lastAttemptAt: number;
  /** Acknowledged, or refused for good because of its size. */
  settled: boolean;
}

/** At 100 to a page. */
const MAX_PAGES = 100;

/** The events with an attempt since `since`, newest first. */
export async function listDeliveries(app: Octokit, since: number): Promise<Delivery[]> {
  const byGuid = new Map<string, Delivery>();
  let pages = 0;
  for await (const { data } of app.paginate.iterator(app.rest.apps.listWebhookDeliveries, { per_page: 100 })) {
    const recent = data.filter(({ delivered_at }) => Date.parse(delivered_at) >= since);
    for (const { id, guid, event, action, delivered_at, status_code: status } of recent) {
      const lastAttemptAt = Date.parse(delivered_at);
      const delivery = byGuid.get(guid) ?? { id, guid, event, action, lastAttemptAt, settled: false };
      delivery.settled ||= (status >= 200 && status < 300) || status === 413;
      byGuid.set(guid, delivery);
    }
    if (recent.length < data.length || ++pages >= MAX_PAGES) break;
  }
  return [...byGuid.values()];
}

export async function newestDeliveryTime(app: Octokit): Promise<number | null> {
  const [newest] = (await app.rest.apps.listWebhookDeliveries({ per_page: 1 })).data;
  return newest ? Date.parse(newest.delivered_at) : null;
}

/** GitHub refuses one that has grown too old, and nothing can be done about that. */
export async function redeliver(app: Octokit, { id }: Delivery): Promise<void> {
  await nullOn([400, 404, 422], app.rest.apps.redeliverWebhookDelivery({ delivery_id: id as number }));
}
