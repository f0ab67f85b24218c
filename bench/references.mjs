// Replays merges in which people had to rewrite a reference, and counts those that draw a finding on the right file.
// usage: node bench/references.mjs ROWS.jsonl OWNER/NAME=REPOSITORY...
import { readFileSync } from "node:fs";
import { openLocalRepository, Previewer } from "../dist/src/index.js";

const rows = readFileSync(process.argv[2], "utf8").trim().split("\n").map(JSON.parse);
const table = {};
for (const [name, directory] of process.argv.slice(3).map((pair) => pair.split("="))) {
  const repository = await openLocalRepository(directory);
  const previewer = new Previewer(repository.store);
  const counts = { rows: 0, reported: 0, firm: 0 };
  for (const { commit, path, old } of rows.filter(({ repo }) => repo === name)) {
    const { findings } = await previewer.replay(commit);
    const found = findings.find(
      (finding) =>
        finding.kind === "stale-reference" && [finding.source, finding.picked, finding.suggested].includes(path),
    );
    counts.rows++;
    if (found) counts.reported++;
    if (found?.certainty === "firm") counts.firm++;
    else console.log(`${found ? "thin" : "missed"}: ${commit} ${path} refers to ${old}`);
  }
  await repository.close();
  if (counts.rows > 0) table[name] = counts;
}
console.table(table);
