import type { Report } from "../engine/report.js";
import type { SideNames } from "../report/wording.js";
import type { Format } from "./flags.js";

export type Renderer = (report: Report, names: SideNames) => string;

export const wantsColour = (): boolean => process.stdout.isTTY === true && process.stdout.hasColors();

/** JSON leaves these as they are, and a terminal would obey them. */
const CONTROLS = /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

export function jsonLine(value: unknown): string {
  return `${JSON.stringify(value).replace(CONTROLS, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`)}\n`;
}

/** Loads only the format that was asked for. */
export async function rendererFor(format: Format, verbose = false): Promise<Renderer> {
  if (format === "json") return jsonLine;
  if (format === "markdown") return (await import("../report/markdown.js")).renderMarkdown;
  if (format === "github") return (await import("../report/workflow-commands.js")).renderWorkflowCommands;
  const { renderText } = await import("../report/text.js");
  return (report, names) => renderText(report, { ...names, verbose, colour: wantsColour() });
}

/** Resolves to false once nobody is reading, as after `| head`. */
export function print(text: string): Promise<boolean> {
  if (process.stdout.listenerCount("error") === 0) process.stdout.on("error", () => {});
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
      if (error && error.code !== "EPIPE") reject(error);
      else resolve(!error);
    });
  });
}
