/** The largest file that is read. WebAssembly has 4 GiB for the file, its pixels and the work. */
const fileLimit = 1 << 30;

/**
 * Go calls this for a file that it does not hold yet.
 * @param {Blob} blob
 * @returns {Uint8Array | string} The bytes, or why there are none.
 */
export function read(blob) {
  if (blob.size > fileLimit) return "too large: the browser reads files of up to 1 GiB";
  try {
    return new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));
  } catch {
    return "cannot be read: it is a folder, or was moved or changed after it was chosen";
  }
}
