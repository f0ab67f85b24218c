import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

function describeProcess(pid: number): { parent: number; command: string } {
  if (existsSync(`/proc/${pid}/status`)) {
    const parent = /^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "latin1"))?.[1];
    return { parent: Number(parent), command: readFileSync(`/proc/${pid}/cmdline`, "utf8").replaceAll("\0", " ") };
  }
  const line = execFileSync("ps", ["-ww", "-o", "ppid=", "-o", "args=", "-p", String(pid)], {
    encoding: "utf8",
  }).trim();
  return { parent: Number.parseInt(line, 10), command: line.replace(/^\d+\s+/, "") };
}

/**
 * The `git merge` that runs this strategy. It starts `git merge-follow`, which starts this program, at times through
 * a wrapper. "gone" if a signal has ended it already, and "hidden" if this system does not show its processes.
 */
export function findGitMerge(): number | "gone" | "hidden" {
  if (process.platform === "win32") return "hidden";
  try {
    for (let pid = process.ppid; pid > 1; pid = describeProcess(pid).parent) {
      const { parent, command } = describeProcess(pid);
      if (!/(^|\/)git merge-follow /.test(command)) continue;
      // An orphan is adopted by some other process, which must be left alone.
      return parent > 1 && /[ -]merge( |$)/.test(describeProcess(parent).command) ? parent : "gone";
    }
    return "gone";
  } catch {
    return "hidden";
  }
}
