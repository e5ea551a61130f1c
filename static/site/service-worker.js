// Keeps one whole release of the site, so that the page works offline and never
// mixes the files of two releases. Package server puts `self.release` above this line.

const worker = /** @type {ServiceWorkerGlobalScope & { release: { id: string, files: string[] } }} */ (/** @type {unknown} */ (self));
const { scope } = worker.registration;
const family = `mistara ${scope} `; // One origin may hold several sites.
const cacheName = family + worker.release.id;
const addresses = new Set(worker.release.files.map((file) => new URL(file, scope).href));

/** @param {string} address Of the trainer or a model other than the default, which are kept only once they have been used. */
const isOptional = (address) => /^(models\/(?!default-)|trainer-)/.test(address.slice(scope.length));

/**
 * @param {Cache} cache
 * @param {string} address
 */
async function keep(cache, address) {
  const hashed = /-[0-9a-f]{16}\.\w+$/.test(address);
  const response = (hashed && (await caches.match(address))) || (await fetch(address, { cache: hashed ? "default" : "no-cache" }));
  if (!response.ok) throw new Error(`${address}: the server answered ${response.status}`);
  // Some hosts redirect index.html, and a redirected response may not answer a navigation.
  await cache.put(address, response.redirected ? new Response(response.body, response) : response);
}

async function install() {
  const cache = await caches.open(cacheName);
  await Promise.all([...addresses].filter((address) => !isOptional(address)).map((address) => keep(cache, address)));
}

async function activate() {
  const old = (await caches.keys()).filter((name) => name.startsWith(family) && name !== cacheName);
  await Promise.all(old.map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/**
 * @param {string} address
 * @param {Request} request
 */
async function answer(address, request) {
  const cache = await caches.open(cacheName);
  if (!(await cache.match(address))) await keep(cache, address).catch(() => {}); // The disk may be full.
  return (await cache.match(address)) ?? fetch(request);
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("message", (event) => event.data === "take over" && worker.skipWaiting());
worker.addEventListener("fetch", (event) => {
  const address = event.request.url.replace(/[?#].*/, "").replace(/\/$/, "/index.html");
  if (event.request.method === "GET" && addresses.has(address)) event.respondWith(answer(address, event.request));
});
