import type { Path } from "../../engine/objects/path.js";
import type { DirectoryRenames } from "../../engine/report.js";
import { type Checkout, nulTerminated } from "./checkout.js";
import { CheckoutRefusal } from "./guards.js";

/** The values of the `merge` attribute that ask for the ordinary text merge. */
const TEXT_MERGE = ["set", "text"];

/** Git's default, and its reading of a value that it does not know, is "conflict". */
export async function directoryRenamesOf(checkout: Checkout): Promise<DirectoryRenames> {
  const value = await checkout.setting("merge.directoryRenames", "bool-or-str");
  return value === "true" || value === "false" ? value : "conflict";
}

/** Git would prefer the result of another strategy to ours, and ours cannot honour a strategy's options. */
export async function refuseOtherStrategies(checkout: Checkout, branch: string | null): Promise<void> {
  const key = `branch.${branch}.mergeOptions`;
  if (branch !== null && /(^|[\s"'])(-[a-zA-Z]*[sX]|--str)/.test((await checkout.setting(key)) ?? "")) {
    throw new CheckoutRefusal(`${key} chooses a merge strategy or its options, which this command cannot honour`);
  }
}

/** Of the paths whose versions were combined, those for which git would have run a driver, by the driver's name. */
export async function skippedDrivers(checkout: Checkout, combined: readonly Path[]): Promise<Map<Path, string>> {
  const drivers = new Map<Path, string>();
  if (combined.length === 0) return drivers;
  const fallback = (await checkout.setting("merge.default")) ?? "text";
  const fields = await checkout.records(["check-attr", "-z", "--stdin", "merge"], nulTerminated(combined));
  for (let at = 0; at < fields.length; at += 3) {
    const [path, , value] = fields.slice(at, at + 3);
    const driver = value === "unspecified" ? fallback : value === "unset" ? "binary" : value;
    if (!TEXT_MERGE.includes(driver)) drivers.set(path, driver);
  }
  return drivers;
}
