// Measures what previews fetch over loopback HTTP. Run `npm run build` first.
// Usage: node bench/fetching.mjs REPOSITORY [--merges N] [--backend git|isomorphic-git]
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { createServer } from "node:http";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { createRepositoryCaches } from "../dist/src/git/remote/repository-caches.js";
import { createEnginePool } from "../dist/src/runner/engine-pool.js";
import { serveGitHttp } from "../dist/stand-in/git-http.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { merges: { type: "string", default: "20" }, backend: { type: "string", default: "git" } },
});
if (positionals.length !== 1) {
  console.error("usage: node bench/fetching.mjs REPOSITORY [--merges N] [--backend git|isomorphic-git]");
  process.exit(2);
}
const git = (...args) =>
  execFileSync("git", ["-C", positionals[0], ...args], { encoding: "utf8", maxBuffer: 1e9 }).trim();

/** Recent merges whose second parent had several commits stand for pull requests that were pushed to again. */
function pullRequests(count) {
  const found = [];
  for (const line of git("rev-list", "--merges", "--max-parents=2", "--parents", "HEAD").split("\n")) {
    if (found.length === count) break;
    const [, base, head] = line.split(" ");
    if (!head) continue;
    const [, earlier, otherParent] = git("rev-list", "-1", "--parents", head).split(" ");
    if (!earlier || otherParent) continue;
    const ahead = git("rev-list", "--count", "--left-right", `${base}...${earlier}`).split("\t");
    if (!ahead.includes("0")) found.push({ base, earlier, head });
  }
  return found;
}

const traffic = { fetches: 0, bytes: 0, servingMs: 0 };
const served = git("rev-parse", "--absolute-git-dir");
const server = createServer((request, response) => {
  const before = request.socket.bytesWritten;
  const { socket } = request;
  const start = performance.now();
  traffic.fetches++;
  response.on("finish", () => {
    traffic.bytes += socket.bytesWritten - before;
    traffic.servingMs += performance.now() - start;
  });
  serveGitHttp(request, response, { directory: served, pathInfo: request.url });
});
await once(server.listen(0, "127.0.0.1"), "listening");
const remote = { url: `http://127.0.0.1:${server.address().port}`, token: async () => "unused" };

const directory = await mkdtemp(join(tmpdir(), "merge-preview-bench-"));
const caches = createRepositoryCaches({ directory, maxBytes: 1e10, backend: values.backend, warn: console.error });
const pool = createEnginePool({ processes: 1, timeoutMs: 600_000, memoryMb: 2048 });

async function preview(repositoryId, base, head) {
  Object.assign(traffic, { fetches: 0, bytes: 0, servingMs: 0 });
  const start = performance.now();
  const store = await caches.open({ installationId: 1, repositoryId }, remote);
  await store.fetchCommits([base, head]);
  let treeFetches = 0;
  const read = async (type, ids) => {
    const before = traffic.fetches;
    const contents = await store.read(type, ids);
    if (type === "tree" && traffic.fetches > before) treeFetches++;
    return contents;
  };
  await pool.preview({ ...store, read }, { base, head, allowUnrelatedHistories: true });
  await store.close();
  // One fetch brings the three whole trees, so any further one is for the trees of older commits.
  const history = treeFetches > 1;
  return { history, ...traffic, kB: traffic.bytes / 1000, ms: performance.now() - start };
}

function spread(samples, key) {
  const sorted = samples.map((sample) => sample[key]).sort((a, b) => a - b);
  const round = (value) => Number(value.toFixed(value < 100 && key === "kB" ? 1 : 0)).toLocaleString("en");
  return `${round(sorted[sorted.length >> 1])} (${round(sorted.at(-1))})`;
}

try {
  const requests = pullRequests(Number(values.merges));
  if (requests.length === 0) throw new Error("this repository has no merge of a branch with several commits");
  const rows = { "First preview, empty cache": [], "A later push": [], "Nothing new": [], "Another pull request": [] };
  const [first, later, same, another] = Object.values(rows);
  for (const [index, { base, earlier, head }] of requests.entries()) {
    first.push(await preview(index, base, earlier));
    later.push(await preview(index, base, head));
    same.push(await preview(index, base, head));
    const newer = requests[index - 1];
    if (newer) another.push(await preview(index, newer.base, newer.head));
    await caches.remove({ installationId: 1, repositoryId: index });
  }
  console.log(`${requests.length} pull requests, median (largest); ${values.backend}; ${git("version")}`);
  console.log(`Node ${process.version}; ${cpus()[0].model}; load ${loadavg()[0].toFixed(1)}\n`);
  console.log("| Preview | Count | Fetches | kB | ms | Of which the server |\n|---|---|---|---|---|---|");
  for (const history of [false, true]) {
    for (const [name, all] of Object.entries(rows)) {
      const samples = all.filter((sample) => sample.history === history);
      if (samples.length === 0) continue;
      const figures = ["fetches", "kB", "ms", "servingMs"].map((key) => spread(samples, key));
      console.log(`| ${[history ? `${name}, reading history` : name, samples.length, ...figures].join(" | ")} |`);
    }
  }
} finally {
  await Promise.all([pool.close(), caches.close()]);
  server.close();
  await rm(directory, { recursive: true, force: true });
}
