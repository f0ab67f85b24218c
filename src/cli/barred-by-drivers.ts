import type { Path } from "../engine/objects/path.js";
import type { Finding, Report } from "../engine/report.js";
import { rulesFor, takesChange } from "../git/checkout/drivers.js";
import { byPath, filesIn, pathsOf } from "../git/checkout/entries.js";
import type { Workplace } from "../git/checkout/workplace.js";

const placesOf = ({ source, suggested, moves = [] }: Finding): Path[] => [
  ...new Set([source, suggested ?? source, ...pathsOf(moves)]),
];

/**
 * The sources whose edits must not be carried. A carried edit reaches its file without a merge, and so gets round a
 * driver that is there to keep edits out, as for a lock file. A driver that only merges better is no obstacle.
 */
export async function barredByDrivers({ checkout, repository }: Workplace, report: Report): Promise<Path[]> {
  const carrying = report.findings.filter(({ kind, hint }) => kind === "moved-code" || hint?.startsWith("follow "));
  const places = [...new Set(carrying.flatMap(placesOf))];
  const rules = await rulesFor(checkout, places);
  const drivers = new Map(places.map((path, index) => [path, rules[index].driver]));
  if (rules.every(({ driver }) => driver === undefined)) return [];
  const [base, head] = await Promise.all([report.base, report.head].map((tip) => filesIn(checkout, tip, places)));
  const files = { base: byPath(base), head: byPath(head) };

  async function isBarred(finding: Finding): Promise<boolean> {
    const edited = files[finding.side === "base" ? "head" : "base"].get(finding.source);
    for (const path of placesOf(finding)) {
      const [driver, moved] = [drivers.get(path), files[finding.side].get(path)];
      if (driver === undefined) continue;
      const versions = [moved, edited].map(async (file) =>
        file ? (await repository.store.read("blob", [file.id]))[0] : Buffer.alloc(0),
      );
      if (!(await takesChange(checkout, driver, path, await Promise.all(versions)))) return true;
    }
    return false;
  }

  const barred: Path[] = [];
  for (const finding of carrying) if (await isBarred(finding)) barred.push(finding.source);
  return barred;
}
