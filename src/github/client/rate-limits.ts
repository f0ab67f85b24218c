import { RateLimited } from "./errors.js";

/** What a limit applies to: an installation's API calls or its git requests, the app itself, or its catch-up. */
export type Account = number | `git ${number}` | "app" | "deliveries";

/** GitHub's advice for a limit that names no time. */
const DEFAULT_WAIT_MS = 60_000;
const SHORTEST_WAIT_MS = 1_000;
const LONGEST_GROWN_WAIT_MS = 30 * 60_000;
/** The share of the hourly budget that bulk work leaves to people who are waiting. */
const RESERVE = 0.1;
/** What the jobs that are under way may still spend, once no more are started. */
const CALLS_UNDER_WAY = 40;

interface Block {
  until: number;
  /** Secondary limits in a row. */
  repeats: number;
  /** Whether a write was refused. A read that then succeeds does not show that the limit is over. */
  onWrite: boolean;
}

/** What this process has learnt of each account's limits. One account's limit never stops another. */
export class RateLimits {
  readonly #blocks = new Map<Account, Block>();
  readonly #lowUntil = new Map<Account, number>();

  /** Throws `RateLimited` rather than let a request go out that GitHub would refuse. */
  assertOpen(account: Account): void {
    throwIfAhead(this.#blocks.get(account)?.until);
  }

  /** Throws `RateLimited` if only the reserve is left. */
  assertSpare(account: Account): void {
    throwIfAhead(this.#lowUntil.get(account));
  }

  hasSpare(account: Account): boolean {
    return (this.#lowUntil.get(account) ?? 0) <= Date.now();
  }

  /** Learns from an answer, and throws `RateLimited` if it is a refusal for a limit. */
  observe(account: Account, answer: Pick<Response, "status" | "headers">, body: string, method = "GET"): void {
    const { status, headers } = answer;
    const header = (name: string): number => Number(headers.get(name) ?? Number.NaN);
    const remaining = header("x-ratelimit-remaining");
    const resetAt = header("x-ratelimit-reset") * 1000;
    const reserve = header("x-ratelimit-limit") * RESERVE;
    if (remaining < reserve + Math.min(reserve, CALLS_UNDER_WAY)) this.#lowUntil.set(account, resetAt);
    // An error page has no such headers, and says nothing of the budget.
    else if (!Number.isNaN(remaining)) this.#lowUntil.delete(account);

    const now = Date.now();
    const onWrite = method !== "GET";
    const last = this.#blocks.get(account);
    const askedMs = retryAfterMs(headers.get("retry-after"), now);
    const limited = remaining === 0 || askedMs !== null || /rate limit|abuse/i.test(body);
    if (status !== 429 && !(status === 403 && limited)) {
      if (last && last.until <= now && (onWrite || !last.onWrite)) this.#blocks.delete(account);
      return;
    }

    const isPrimary = askedMs === null && remaining === 0 && resetAt > 0;
    // Requests that were in flight together meet one limit, not one each.
    const repeats = isPrimary || !last ? 0 : last.repeats + (last.until <= now ? 1 : 0);
    const firstMs = Math.max(isPrimary ? resetAt - now : (askedMs ?? DEFAULT_WAIT_MS), SHORTEST_WAIT_MS);
    const waitMs = Math.max(firstMs, Math.min(firstMs * 2 ** repeats, LONGEST_GROWN_WAIT_MS));
    const until = Math.max(now + waitMs, last?.until ?? 0);
    this.#blocks.set(account, { until, repeats, onWrite });
    throw new RateLimited(until);
  }
}

/** The header holds either seconds or a date. */
function retryAfterMs(text: string | null, now: number): number | null {
  const ms = /^[\d.]+$/.test(text ?? "") ? Number(text) * 1000 : Date.parse(text ?? "") - now;
  return Number.isNaN(ms) ? null : ms;
}

function throwIfAhead(until: number | undefined): void {
  if (until !== undefined && until > Date.now()) throw new RateLimited(until);
}
