import { RateLimited } from "./errors.js";

/** An installation's id, or the app itself. */
export type Account = number | "app";

/** GitHub's advice for a limit that names no time. */
const DEFAULT_WAIT_MS = 60_000;
const SHORTEST_WAIT_MS = 1_000;
/** The share of the hourly budget that bulk work leaves to people who are waiting. */
const RESERVE = 0.1;

/** What this process has learnt of each account's limits. One account's limit never stops another. */
export class RateLimits {
  readonly #blockedUntil = new Map<Account, number>();
  readonly #lowUntil = new Map<Account, number>();

  /** Throws `RateLimited` rather than let a request go out that GitHub would refuse. */
  assertOpen(account: Account): void {
    throwIfAhead(this.#blockedUntil.get(account));
  }

  /** Throws `RateLimited` if only the reserve is left. */
  assertSpare(account: Account): void {
    throwIfAhead(this.#lowUntil.get(account));
  }

  /** Learns from an answer, and throws `RateLimited` if it is a refusal for a limit. */
  observe(account: Account, { status, headers }: Response, body: string): void {
    const header = (name: string): number => Number(headers.get(name) ?? Number.NaN);
    const remaining = header("x-ratelimit-remaining");
    const resetAt = header("x-ratelimit-reset") * 1000;
    if (remaining < header("x-ratelimit-limit") * RESERVE) this.#lowUntil.set(account, resetAt);
    else this.#lowUntil.delete(account);

    const retryAfterMs = header("retry-after") * 1000;
    const limited = remaining === 0 || retryAfterMs >= 0 || /rate limit|abuse/i.test(body);
    if (status !== 429 && !(status === 403 && limited)) return;
    const now = Date.now();
    const waitMs = retryAfterMs >= 0 ? retryAfterMs : remaining === 0 && resetAt ? resetAt - now : DEFAULT_WAIT_MS;
    const until = now + Math.max(waitMs, SHORTEST_WAIT_MS);
    this.#blockedUntil.set(account, until);
    throw new RateLimited(until);
  }
}

function throwIfAhead(until: number | undefined): void {
  if (until !== undefined && until > Date.now()) throw new RateLimited(until);
}
