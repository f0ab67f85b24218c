import { RemoteError } from "./remote-error.js";

export const FLUSH = "0000";
export const DELIMITER = "0001";
/** The first byte of a packet says which stream it belongs to. */
export const BAND = { data: 1, progress: 2, error: 3 } as const;

const LENGTH_DIGITS = 4;

/** One line in git's framing: four hexadecimal digits of length, then the text. */
export function packet(line: string): string {
  return `${(Buffer.byteLength(line) + LENGTH_DIGITS + 1).toString(16).padStart(LENGTH_DIGITS, "0")}${line}\n`;
}

export const lineOf = (payload: Buffer): string => payload.toString().trimEnd();

/** Yields the payloads up to the first flush packet. An answer that ends without one was cut off. */
export async function* readPackets(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<Buffer> {
  let unread = Buffer.alloc(0);
  let flushed = false;
  for await (const chunk of chunks) {
    // Reading on to the end lets the connection be used again.
    if (flushed) continue;
    unread = Buffer.concat([unread, chunk]);
    while (!flushed && unread.length >= LENGTH_DIGITS) {
      const digits = unread.toString("latin1", 0, LENGTH_DIGITS);
      if (!/^[0-9a-f]{4}$/i.test(digits)) throw new RemoteError("the remote's answer is not in git's protocol");
      const length = Math.max(Number.parseInt(digits, 16), LENGTH_DIGITS);
      if (unread.length < length) break;
      flushed = digits === FLUSH;
      if (length > LENGTH_DIGITS) yield unread.subarray(LENGTH_DIGITS, length);
      unread = unread.subarray(length);
    }
  }
  if (!flushed) throw new RemoteError("the remote's answer was cut off");
}
