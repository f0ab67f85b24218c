import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { JobQueue } from "../queue/backend.js";
import { LANES } from "../queue/job.js";

const SECONDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300];

/** The Prometheus metrics of one process. */
export class Metrics {
  readonly registry = new Registry();

  readonly deliveries = new Histogram({
    ...this.#named("delivery_seconds", "Time to answer a delivery", ["status"]),
    buckets: SECONDS,
  });
  readonly jobs = new Histogram({
    ...this.#named("job_seconds", "Time that one attempt at a job ran", ["kind", "outcome"]),
    buckets: SECONDS,
  });
  readonly latency = new Histogram({
    ...this.#named("latency_seconds", "Time from a delivery to the end of its job", ["kind"]),
    buckets: SECONDS,
  });
  readonly checks = new Counter(this.#named("checks_total", "Check runs written", ["conclusion"]));
  readonly fixes = new Counter(this.#named("fixes_total", "Requests for the fix", ["outcome"]));
  readonly apiCalls = new Counter(this.#named("api_calls_total", "Requests to GitHub's API", ["method", "status"]));
  readonly apiRemaining = new Gauge(this.#named("api_remaining", "Requests left this hour", ["installation"]));

  constructor(queue: JobQueue) {
    collectDefaultMetrics({ register: this.registry });
    new Gauge({
      ...this.#named("queue_depth", "Jobs in the queue; absent while Redis is away", ["lane", "state"]),
      async collect() {
        const depths = await Promise.all(LANES.map((lane) => queue.depth(lane))).catch(() => []);
        this.reset();
        for (const [index, depth] of depths.entries()) {
          for (const [state, jobs] of Object.entries(depth)) this.set({ lane: LANES[index], state }, jobs);
        }
      },
    });
  }

  #named(
    name: string,
    help: string,
    labelNames: string[],
  ): { name: string; help: string; labelNames: string[]; registers: Registry[] } {
    return { name: `merge_preview_${name}`, help, labelNames, registers: [this.registry] };
  }
}
