// Asks of a repository's newest merged pull requests whether they move or reformat code, and counts what asking costs.
// usage: node bench/reshaping.mjs [--most N] [--list] REPOSITORY...
import { execFileSync } from "node:child_process";
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { openLocalRepository, Previewer } from "../dist/src/index.js";

const { values, positionals } = parseArgs({
  options: { most: { type: "string", default: "200" }, list: { type: "boolean" } },
  allowPositionals: true,
});

const table = {};
for (const directory of positionals) {
  const git = (...args) => execFileSync("git", ["-C", directory, ...args], { encoding: "utf8" }).trim();
  const repository = await openLocalRepository(directory);
  const tally = { pulls: 0, "move or reformat": 0, "others, with one more fetch": 0 };
  for (const line of git("log", "--merges", "--first-parent", `-${values.most}`, "--format=%P %b").split("\n")) {
    const [, base, head, title] = /^(\w{40}) (\w{40}) (.*)/.exec(line) ?? [];
    if (!base) continue;
    // As in a cache: what is announced comes with the next file that is missed.
    const [held, announced] = [new Set(), new Set()];
    let fetches = 0;
    const previewer = new Previewer({
      prefetch: async (type, ids) => type === "blob" && ids.map((id) => announced.add(id)),
      read(type, ids) {
        if (type === "blob" && ids.some((id) => !held.has(id))) {
          fetches++;
          for (const id of [...ids, ...announced]) held.add(id);
        }
        return repository.store.read(type, ids);
      },
    });
    const [ancestor] = (await previewer.preview({ base, head })).report.ancestors;
    const stat = git("diff", "--shortstat", ancestor, head);
    const replacedLines = Math.min(...[/(\d+) ins/, /(\d+) del/].map((count) => Number(count.exec(stat)?.[1] ?? 0)));
    fetches = 0;
    const reshapes = await previewer.reshapes({ base: ancestor, head, replacedLines });
    tally.pulls++;
    if (reshapes) tally["move or reformat"]++;
    else if (fetches > 0) tally["others, with one more fetch"]++;
    if (reshapes && values.list) console.log(`${head.slice(0, 9)} ${title}:${stat}`);
  }
  await repository.close();
  table[basename(directory)] = tally;
}
console.table(table);
