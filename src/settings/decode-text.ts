/** Decodes a file as editors save it: UTF-8, UTF-16 or UTF-32, marked or not. An invalid byte becomes U+FFFD. */
export function decodeText(bytes: Buffer): string {
  return decode(bytes)
    .replace(/^\ufeff+/, "")
    .replace(/\r\n?/g, "\n");
}

/** Without a mark, the zero bytes of the first character give the encoding, as in the YAML specification. */
function decode(bytes: Buffer): string {
  const start = bytes.subarray(0, 4).toString("hex");
  if (/^(?:0000feff|000000..)/.test(start)) return decodeUtf32(bytes, (at) => bytes.readUInt32BE(at));
  if (/^(?:fffe0000|..000000)/.test(start)) return decodeUtf32(bytes, (at) => bytes.readUInt32LE(at));
  if (/^(?:feff|00..)/.test(start)) return new TextDecoder("utf-16be").decode(bytes);
  if (/^(?:fffe|..00)/.test(start)) return new TextDecoder("utf-16le").decode(bytes);
  return bytes.toString("utf8");
}

function decodeUtf32(bytes: Buffer, read: (at: number) => number): string {
  const points = Array.from({ length: Math.floor(bytes.length / 4) }, (_, index) => read(index * 4));
  return points.map((point) => String.fromCodePoint(point > 0x10ffff ? 0xfffd : point)).join("");
}
