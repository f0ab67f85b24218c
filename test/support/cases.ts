import { readdirSync, readFileSync } from "node:fs";
import { git } from "./repository.js";

// Small merges shaped after public reports. Their expectations are model-labelled.
const folder = new URL("../cases/", import.meta.url);
export const cases = readdirSync(folder, { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".json"))
  .sort()
  .map((name) => ({ name, ...JSON.parse(readFileSync(new URL(name, folder), "utf8")) }));

export const fits = (finding, wanted) =>
  Object.entries(wanted).every(([key, value]) => [value].flat().includes(finding[key]));

/** The lines that a tree lacks or has in excess, if each side's added and removed lines count once, wherever they are. */
export function unbalancedLines(directory, tree) {
  const counts = new Map();
  for (const [object, sign] of Object.entries({ [tree]: 1, base: -1, head: -1, ancestor: 1 })) {
    for (const line of git(directory, "grep", "-h", ".", object, "--").split("\n"))
      counts.set(line.trim(), (counts.get(line.trim()) ?? 0) + sign);
  }
  return [...counts].filter(([line, count]) => line && count).map(([line]) => line);
}
