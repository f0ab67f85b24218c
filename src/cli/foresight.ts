import { writeFileSync } from "node:fs";
import type { ObjectId } from "../engine/objects/store.js";
import type { StepOptions } from "../git/checkout/stop.js";
import type { ListedStep } from "../git/checkout/to-do-list.js";

const FILE = "merge-preview-foresight.json";

/** One commit of a series, applied to one tree. */
export interface ForeseenStep {
  tree: ObjectId;
  commit: ObjectId;
}

/** Coming steps of a series about which the engine has nothing to say. For these the strategy does not load it. */
export interface Foresight {
  version: 1;
  /** The strategy's options as git passed them, and what they came to. */
  given: readonly string[];
  options: StepOptions;
  steps: ForeseenStep[];
}

export function readForesight(listed: ListedStep, given: readonly string[]): Foresight | undefined {
  try {
    const foresight: Foresight | null = JSON.parse(listed.checkout.readState(listed.stateName(FILE)) ?? "null");
    return foresight?.version === 1 && JSON.stringify(foresight.given) === JSON.stringify(given)
      ? foresight
      : undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

export function writeForesight(listed: ListedStep, foresight: Omit<Foresight, "version">): void {
  writeFileSync(listed.checkout.stateFile(listed.stateName(FILE)), JSON.stringify({ version: 1, ...foresight }));
}
