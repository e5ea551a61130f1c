// Fetches what the user named. An embedded viewer asks its host instead: see embed.js.

/** @typedef {(address: string, signal?: AbortSignal) => Promise<Blob>} Download */

const timeLimit = 120_000; // milliseconds for one file
/** The seconds to wait before each further attempt, by the server's answer. */
const pauses = new Map([[429, [1, 2, 4, 8, 16, 32, 60]], [500, [1]], [502, [1]], [504, [1]]]);

/** A request that failed. */
export class DownloadError extends Error {
  /**
   * @param {string} message
   * @param {number} [status] The server's answer, if there was one.
   */
  constructor(message, status = 0) {
    super(message);
    this.status = status;
  }
}

/** @type {Download} */
export async function download(address, signal) {
  const url = webAddress(address);
  signal?.throwIfAborted();
  // Safari before 17.4 has no AbortSignal.any.
  const control = new AbortController();
  const abort = () => control.abort();
  const timer = setTimeout(abort, timeLimit);
  signal?.addEventListener("abort", abort);
  let status = 0;
  try {
    const response = await fetch(url, { referrerPolicy: "no-referrer", signal: control.signal });
    if (response.ok) return await response.blob();
    ({ status } = response);
  } catch {
    signal?.throwIfAborted();
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
  let why = `${url.origin} is out of reach, or does not let other sites read it (CORS)`;
  if (status) why = `the server answered ${status}`;
  else if (control.signal.aborted) why = "the server took too long";
  else if (!navigator.onLine) why = "this computer is offline";
  else if (url.protocol === "http:" && location.protocol === "https:") why = "a secure page may not read an http: address";
  throw new DownloadError(`${address}: ${why}`, status);
}

/**
 * Tries again after a server's passing fault, and waits ever longer for one that asks for less haste.
 * @param {Download} fetchOnce
 * @returns {Download}
 */
export const withRetries = (fetchOnce) => async (address, signal) => {
  /** @type {Map<number, number>} How often each answer has come. */
  const counts = new Map();
  for (;;) {
    try {
      return await fetchOnce(address, signal);
    } catch (error) {
      const status = error instanceof DownloadError ? error.status : 0;
      const count = counts.get(status) ?? 0;
      const seconds = pauses.get(status)?.[count];
      if (!seconds) throw error;
      counts.set(status, count + 1);
      await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
    }
  }
};

/**
 * @param {string} address
 * @throws Unless it is a whole http or https address.
 */
export function webAddress(address) {
  try {
    if (/^https?:/i.test(address)) return new URL(address);
  } catch {
    // It is reported below.
  }
  throw new Error(`${address}: not a web address`);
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
