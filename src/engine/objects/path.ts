import { isUtf8 } from "node:buffer";

/**
 * A path from the repository's root, with "/" between names; "" is the root.
 * Git's names are bytes, so a byte that is not part of valid UTF-8 is held as the lone surrogate U+DC00 + byte.
 */
export type Path = string;

const ESCAPE_BASE = 0xdc00;
const NON_ASCII = /[\u0080-\uffff]/;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

export function pathFromBytes(bytes: Buffer): Path {
  if (isUtf8(bytes)) return bytes.toString("utf8");
  let path = "";
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at];
    const character = bytes.subarray(at, at + (lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4));
    const valid = isUtf8(character);
    path += valid ? character.toString("utf8") : String.fromCharCode(ESCAPE_BASE + lead);
    at += valid ? character.length : 1;
  }
  return path;
}

export function pathToBytes(path: Path): Buffer {
  if (!ESCAPED_BYTE.test(path)) return Buffer.from(path);
  const parts = path.split(ESCAPED_BYTE);
  return Buffer.concat(
    parts.map((part, index) => (index % 2 ? Buffer.of(part.charCodeAt(0) - ESCAPE_BASE) : Buffer.from(part))),
  );
}

/** One character for each byte, so that `<` orders paths as git does. */
export function byteString(path: Path): string {
  return NON_ASCII.test(path) ? pathToBytes(path).toString("latin1") : path;
}

export function comparePaths(a: Path, b: Path): number {
  const shorter = Math.min(a.length, b.length);
  for (let at = 0; at < shorter; at++) {
    const first = a.charCodeAt(at);
    const second = b.charCodeAt(at);
    if (first === second) continue;
    if (first < 0x80 || second < 0x80) return first - second;
    return byteString(a) < byteString(b) ? -1 : 1;
  }
  return a.length - b.length;
}

export function parentOf(path: Path): Path {
  const slash = path.lastIndexOf("/");
  return slash < 0 ? "" : path.slice(0, slash);
}

export function nameOf(path: Path): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

export const extensionOf = (name: string): string => name.slice(name.lastIndexOf(".") + 1 || name.length);

export function joinPath(directory: Path, rest: string): Path {
  return directory && rest ? `${directory}/${rest}` : directory || rest;
}

export function isInside(path: Path, directory: Path): boolean {
  return directory === "" || (path[directory.length] === "/" && path.startsWith(directory));
}

/** Where `path` would be if the directory `from`, which holds it, became `to`. */
export function reroot(path: Path, from: Path, to: Path): Path {
  return joinPath(to, from === "" ? path : path.slice(from.length + 1));
}

/** The directories above a path, nearest first, without the root. */
export function parentsOf(path: Path): Path[] {
  const parents: Path[] = [];
  for (let parent = parentOf(path); parent !== ""; parent = parentOf(parent)) parents.push(parent);
  return parents;
}

/** The directory that would make `path` equal to `relative` beneath it, if there is one. */
export function directoryAbove(path: Path, relative: Path): Path | undefined {
  if (relative === "") return path;
  if (path === relative) return "";
  const cut = path.length - relative.length - 1;
  return path[cut] === "/" && path.endsWith(relative) ? path.slice(0, cut) : undefined;
}

/** A directory as people read it, such as "src/" or "./". */
export const showDirectory = (path: Path): string => `${path || "."}/`;
