// Scores suggestions against merges whose right answer is known.
// usage: node bench/labels.mjs LABELS.jsonl OWNER/NAME=REPOSITORY...
// Each line of LABELS is { "repo", "merge", "label", "source", "destination" }.
import { readFileSync } from "node:fs";
import { openLocalRepository, Previewer } from "../dist/src/index.js";

const [file, ...places] = process.argv.slice(2);
const rows = readFileSync(file, "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));
const table = {};
for (const place of places) {
  const [name, directory] = place.split(/=(.*)/);
  const repository = await openLocalRepository(directory);
  const previewer = new Previewer(repository.store);
  for (const { merge, label, source, destination } of rows.filter(({ repo }) => repo === name)) {
    const { findings = [], message } = await previewer.replay(merge).catch((error) => error);
    const finding = findings.find((each) => each.source === source);
    const verdict = finding?.suggested === destination ? "same" : finding?.suggested ? "other" : "none";
    table[label] ??= { rows: 0, same: 0, other: 0, none: 0 };
    table[label].rows++;
    table[label][verdict]++;
    if (verdict !== "same")
      console.log(
        `${label} ${merge.slice(0, 10)} ${source}\n  label: ${destination}\n  ours:  ${finding?.suggested ?? message ?? "nothing"}`,
      );
  }
  await repository.close();
}
console.table(table);
