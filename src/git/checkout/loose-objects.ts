// Objects in git's simplest form, read and written where a process would cost more than the rest of a step.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import type { GitObject, ObjectId, ObjectType } from "../../engine/objects/store.js";
import { linesOf } from "../git-directory.js";

const fileOf = (directory: string, id: ObjectId): string => join(directory, id.slice(0, 2), id.slice(2));

/** Undefined if the object is packed, or kept elsewhere. */
export function readLoose(gitDirectory: string, id: ObjectId): GitObject | undefined {
  const [common = "."] = linesOf(join(gitDirectory, "commondir"));
  const file = fileOf(resolve(gitDirectory, common, "objects"), id);
  if (!existsSync(file)) return undefined;
  const content = inflateSync(readFileSync(file));
  const type = content.toString("latin1", 0, content.indexOf(" ")) as ObjectType;
  return { id, type, data: content.subarray(content.indexOf(0) + 1) };
}

/** An environment in which git finds these objects too, for as long as `directory` lasts. */
export function lending(objects: readonly GitObject[], directory: string, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  for (const { id, type, data } of objects) {
    const file = fileOf(directory, id);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, deflateSync(Buffer.concat([Buffer.from(`${type} ${data.length}\0`), data])));
  }
  const places = [`"${directory.replace(/["\\]/g, "\\$&")}"`, env.GIT_ALTERNATE_OBJECT_DIRECTORIES];
  return { ...env, GIT_ALTERNATE_OBJECT_DIRECTORIES: places.filter(Boolean).join(delimiter) };
}
