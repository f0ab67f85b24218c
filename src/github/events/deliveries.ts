import type { Octokit } from "@octokit/rest";
import { nullOn } from "../client/errors.js";

/** One event, with all of GitHub's attempts to deliver it. */
export interface Delivery {
  /** Of the newest attempt. Ids can exceed 2^53. */
  id: number | bigint;
  guid: string;
  event: string;
  action: string | null;
  /** GitHub's clock. */
  lastAttemptAt: number;
  /** Of the newest attempt; 0 where no answer came. */
  status: number;
  /** Acknowledged, or refused for good because of its size. */
  settled: boolean;
}

/** At 100 to a page. */
const MAX_PAGES = 100;

/** The events that `routeEvents` has a use for. GitHub sends many more, such as each label on a pull request. */
export const ROUTED_EVENTS: Readonly<Record<string, readonly (string | null)[]>> = {
  check_run: ["requested_action", "rerequested"],
  check_suite: ["rerequested"],
  installation: ["created", "deleted", "new_permissions_accepted", "suspend", "unsuspend"],
  installation_repositories: ["added", "removed"],
  issue_comment: ["created", "deleted", "edited"],
  merge_group: ["checks_requested"],
  pull_request: [
    "auto_merge_enabled",
    "closed",
    "edited",
    "opened",
    "reopened",
    "review_requested",
    "stacked",
    "synchronize",
  ],
  push: [null],
};

export const isRouted = ({ event, action }: Delivery): boolean => ROUTED_EVENTS[event]?.includes(action) ?? false;

/** The events with an attempt since `since`, newest first. */
export async function listDeliveries(app: Octokit, since: number, maxPages = MAX_PAGES): Promise<Delivery[]> {
  const byGuid = new Map<string, Delivery>();
  let pages = 0;
  for await (const { data } of app.paginate.iterator(app.rest.apps.listWebhookDeliveries, { per_page: 100 })) {
    const recent = data.filter(({ delivered_at }) => Date.parse(delivered_at) >= since);
    for (const { id, guid, event, action, delivered_at, status_code: status } of recent) {
      const lastAttemptAt = Date.parse(delivered_at);
      const delivery = byGuid.get(guid) ?? { id, guid, event, action, lastAttemptAt, status, settled: false };
      delivery.settled ||= (status >= 200 && status < 300) || status === 413;
      byGuid.set(guid, delivery);
    }
    if (recent.length < data.length || ++pages >= maxPages) break;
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
