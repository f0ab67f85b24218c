import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { ObjectId } from "../engine/objects/store.js";
import type { StepOptions } from "../git/checkout/stop.js";
import { type ListedStep, SERIES_DIRECTORIES } from "../git/checkout/to-do-list.js";
import type { StrategyArguments } from "./strategy-arguments.js";

const FILE = "merge-preview-foresight.json";

/** One commit of a series, applied to one tree. */
export interface ForeseenStep {
  commit: ObjectId;
  /** The ancestor's, ours and theirs. */
  trees: ObjectId[];
}

/** Coming steps of a series about which the engine has nothing to say. For these the strategy does not load it. */
export interface Foresight {
  version: 1;
  /** The strategy's options as git passed them, and what they came to. */
  given: readonly string[];
  options: StepOptions;
  steps: ForeseenStep[];
}

/** Undefined unless there is one for a series with these options. */
export function readForesight(gitDirectory: string, { options }: StrategyArguments): Foresight | undefined {
  const file = SERIES_DIRECTORIES.map((directory) => join(gitDirectory, directory, FILE)).find(existsSync);
  try {
    const foresight: Foresight | null = JSON.parse(file ? readFileSync(file, "utf8") : "null");
    return foresight?.version === 1 && JSON.stringify(foresight.given) === JSON.stringify(options)
      ? foresight
      : undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

export function writeForesight(listed: ListedStep, foresight: Omit<Foresight, "version">): void {
  writeFileSync(join(listed.directory, FILE), JSON.stringify({ version: 1, ...foresight }));
}
