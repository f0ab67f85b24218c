import { readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import type { Path } from "../../engine/objects/path.js";
import { tryGit } from "../run-git.js";
import { type Checkout, nulTerminated } from "./checkout.js";

/** What the user's settings say about merging one file. */
export interface FileRules {
  /** Undefined for the ordinary text merge. */
  driver: string | undefined;
  /** Its conflict markers have another style or size. */
  restyled: boolean;
}

export async function rulesFor(checkout: Checkout, paths: readonly Path[]): Promise<FileRules[]> {
  if (paths.length === 0) return [];
  const [style, fallback, fields] = await Promise.all([
    checkout.setting("merge.conflictStyle"),
    checkout.setting("merge.default"),
    checkout.records(["check-attr", "-z", "--stdin", "merge", "conflict-marker-size"], nulTerminated(paths)),
  ]);
  return paths.map((_, index) => {
    const [attribute, size] = [fields[6 * index + 2], fields[6 * index + 5]];
    const driver = attribute === "unspecified" ? (fallback ?? "text") : attribute === "unset" ? "binary" : attribute;
    return {
      driver: ["set", "text"].includes(driver) ? undefined : driver,
      restyled: size !== "unspecified" || (style ?? "merge") !== "merge",
    };
  });
}

export const shellQuoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * Whether the driver takes a change that only the other side made. One that merges does. One that refuses the file,
 * keeps our version or generates its own does not. Git never asks a driver this, so it is run directly.
 */
export async function takesChange(
  checkout: Checkout,
  driver: string,
  path: Path,
  [before, after]: readonly Buffer[],
): Promise<boolean> {
  const command = await checkout.setting(`merge.${driver}.driver`);
  if (command === undefined) return driver !== "binary";
  return checkout.withScratch(async (scratch) => {
    const [O, A, B] = [before, before, after].map((data, side) => {
      const file = join(scratch, String(side));
      writeFileSync(file, data);
      return file;
    });
    const values: Record<string, string> = { O, A, B, L: "7", P: path, S: "ancestor", X: "ours", Y: "theirs" };
    // Git gives bare names for the files, so a driver may put quotes of its own around them.
    const script = command.replace(/%([%OABLPSXY])/g, (_, name: string) => {
      if (name === "%") return name;
      const value = "OAB".includes(name) ? relative(checkout.root, values[name]).replaceAll("\\", "/") : values[name];
      return /^[\w./-]+$/.test(value) && name !== "P" ? value : shellQuoted(value);
    });
    const run = ["-c", `alias.merge-preview-driver=!${script}`, "merge-preview-driver"];
    const { status } = await tryGit(run, checkout.place);
    return status === 0 && readFileSync(A).equals(after);
  });
}
