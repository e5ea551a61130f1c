// Reads and writes zips (APPNOTE 6.3, without Zip64). It writes without compression:
// the files stay Blobs, so an archive of gigabytes is never in memory.

const table = Uint32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
  return value;
});

/** @param {Blob} file */
async function checksum(file) {
  const chunk = 1 << 22;
  let crc = ~0;
  for (let start = 0; start < file.size; start += chunk) {
    const bytes = new Uint8Array(await file.slice(start, start + chunk).arrayBuffer());
    for (let i = 0; i < bytes.length; i++) crc = table[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  }
  return ~crc;
}

/** @param {[bytes: number, value: number][]} fields Little-endian. */
const pack = (...fields) => Uint8Array.from(fields.flatMap(([bytes, value]) => Array.from({ length: bytes }, (_, i) => value >>> (8 * i))));

/**
 * @param {{ name: string, file: Blob }[]} entries
 * @param {Date} [when]
 */
export async function zip(entries, when = new Date()) {
  const time = (when.getHours() << 11) | (when.getMinutes() << 5) | (when.getSeconds() >> 1);
  const date = ((when.getFullYear() - 1980) << 9) | ((when.getMonth() + 1) << 5) | when.getDate();
  const utf8Names = 1 << 11;
  /** @type {BlobPart[]} */ const body = [];
  /** @type {BlobPart[]} */ const directory = [];
  let offset = 0;
  for (const { name, file } of entries) {
    const path = new TextEncoder().encode(name);
    const common = pack(
      [2, 20], [2, utf8Names], [2, 0], [2, time], [2, date],
      [4, await checksum(file)], [4, file.size], [4, file.size], [2, path.length], [2, 0],
    );
    body.push(pack([4, 0x04034b50]), common, path, file);
    directory.push(pack([4, 0x02014b50], [2, 20]), common, pack([2, 0], [2, 0], [2, 0], [4, 0], [4, offset]), path);
    offset += 4 + common.length + path.length + file.size;
    if (offset >= 2 ** 32 - 1 || entries.length >= 2 ** 16 - 1) {
      throw new Error("A zip holds at most 4 GB and 65,534 files. Leave the pictures out, or export fewer pages.");
    }
  }
  const listing = new Blob(directory);
  const end = pack([4, 0x06054b50], [4, 0], [2, entries.length], [2, entries.length], [4, listing.size], [4, offset], [2, 0]);
  return new Blob([...body, listing, end], { type: "application/zip" });
}

/**
 * Lists the files of a zip, which may be stored or deflated.
 * @param {Blob} archive
 * @returns {Promise<Map<string, () => Promise<Blob>>>} By name, a function that reads and checks each.
 */
export async function unzip(archive) {
  /** @type {(start: number, length: number) => Promise<DataView>} */
  const view = async (start, length) => new DataView(await archive.slice(start, start + length).arrayBuffer());
  const damaged = (what = "it") => new Error(`${what} is damaged, or not in a zip of at most 4 GB`);

  const tail = await view(Math.max(0, archive.size - 65_557), 65_557); // The last record may have a comment.
  let end = tail.byteLength - 22;
  while (end >= 0 && tail.getUint32(end, true) !== 0x06054b50) end--;
  if (end < 0) throw damaged();
  const directory = await view(tail.getUint32(end + 16, true), tail.getUint32(end + 12, true));

  const files = new Map();
  for (let at = 0, left = tail.getUint16(end + 10, true); left > 0; left--) {
    if (at + 46 > directory.byteLength || directory.getUint32(at, true) !== 0x02014b50) throw damaged();
    const [method, nameLength, extraLength, commentLength] = [10, 28, 30, 32].map((field) => directory.getUint16(at + field, true));
    const [crc, packedSize, size, offset] = [16, 20, 24, 42].map((field) => directory.getUint32(at + field, true));
    const name = new TextDecoder().decode(directory.buffer.slice(at + 46, at + 46 + nameLength));
    at += 46 + nameLength + extraLength + commentLength;
    files.set(name, async () => {
      const header = await view(offset, 30);
      if (header.byteLength < 30) throw damaged(name);
      const start = offset + 30 + header.getUint16(26, true) + header.getUint16(28, true);
      const packed = archive.slice(start, start + packedSize);
      const file = await unpack(method === 0 ? packed.stream() : packed.stream().pipeThrough(new DecompressionStream("deflate-raw")), size).catch(() => undefined);
      if (!file || (await checksum(file)) >>> 0 !== crc) throw damaged(name);
      return file;
    });
  }
  return files;
}

/**
 * Copies a stream, so that the Blob outlives the zip file.
 * @param {ReadableStream<Uint8Array<ArrayBuffer>>} stream
 * @param {number} maxSize
 */
async function unpack(stream, maxSize) {
  const reader = stream.getReader();
  const chunks = [];
  for (let size = 0, next; (next = (await reader.read()).value); chunks.push(next)) {
    if ((size += next.length) > maxSize) throw new RangeError("longer than its entry says");
  }
  return new Blob(chunks);
}
