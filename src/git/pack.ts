import { hash } from "node:crypto";
import { deflateSync } from "node:zlib";
import { algorithmOf } from "../engine/objects/hash.js";
import type { GitObject, ObjectType } from "../engine/objects/store.js";

const TYPE_CODES: Record<ObjectType, number> = { commit: 1, tree: 2, blob: 3 };
const MORE = 0x80;

/** The type and the size's low four bits, then seven more bits in each byte. */
function entryHeader({ type, data }: GitObject): Buffer {
  const bytes = [(TYPE_CODES[type] << 4) | (data.length & 0x0f)];
  for (let rest = data.length >>> 4; rest > 0; rest >>>= 7) {
    bytes[bytes.length - 1] |= MORE;
    bytes.push(rest & 0x7f);
  }
  return Buffer.from(bytes);
}

/** A pack without deltas, so that one run of git stores any number of objects. Give it at least one. */
export function encodePack(objects: readonly GitObject[]): Buffer {
  const header = Buffer.alloc(12);
  header.write("PACK");
  header.writeUInt32BE(2, 4);
  header.writeUInt32BE(objects.length, 8);
  const body = Buffer.concat([header, ...objects.flatMap((object) => [entryHeader(object), deflateSync(object.data)])]);
  return Buffer.concat([body, hash(algorithmOf(objects[0].id), body, "buffer")]);
}
