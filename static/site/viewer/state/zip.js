// Writes a zip without compression (APPNOTE 6.3, without Zip64). The files stay
// Blobs, so an archive of gigabytes is never in memory.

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
