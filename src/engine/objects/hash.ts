import { hash } from "node:crypto";
import type { ObjectId, ObjectType } from "./store.js";

export type HashAlgorithm = "sha1" | "sha256";

export function algorithmOf(id: ObjectId): HashAlgorithm {
  return id.length === 64 ? "sha256" : "sha1";
}

export function hashObject(algorithm: HashAlgorithm, type: ObjectType, data: Buffer): ObjectId {
  return hash(algorithm, Buffer.concat([Buffer.from(`${type} ${data.length}\0`), data]));
}
