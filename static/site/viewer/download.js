// Fetches what the user named. An embedded viewer asks its host instead: see embed.js.

/** @typedef {(address: string, signal?: AbortSignal) => Promise<Blob>} Download */

const timeLimit = 120_000; // milliseconds for one file

/** @type {Download} */
export async function download(address, signal) {
  const url = webAddress(address);
  const timeout = AbortSignal.timeout(timeLimit);
  try {
    const response = await fetch(url, {
      referrerPolicy: "no-referrer",
      signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
    });
    if (response.ok) return await response.blob();
    throw new RangeError(`the server answered ${response.status}`);
  } catch (cause) {
    signal?.throwIfAborted();
    let why = `${url.origin} is out of reach, or does not let other sites read it (CORS)`;
    if (cause instanceof RangeError) why = cause.message;
    else if (timeout.aborted) why = "the server took too long";
    else if (url.protocol === "http:" && location.protocol === "https:") why = "a secure page may not read an http: address";
    throw new Error(`${address}: ${why}`, { cause });
  }
}

/**
 * @param {string} address
 * @throws Unless it is a whole http or https address.
 */
export function webAddress(address) {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) throw new Error(`${address}: not a web address`);
  return url;
}

/**
 * The last part of an address, to name what came from it.
 * @param {string} address
 */
export function fileNameOf(address) {
  const name = address.replace(/[?#].*/, "").replace(/\/(info\.json)?$/, "").replace(/.*\//, "") || "page";
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}
