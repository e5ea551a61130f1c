// The viewer as a page of its own, which keeps its work and runs offline.

import { download } from "./download.js";
import { byId } from "./ui/dom.js";
import { showFace } from "./ui/face.js";
import { notify } from "./ui/notices.js";
import { opening } from "./ui/opening.js";
import { timing } from "./ui/timing.js";
import { Store } from "./work/store.js";
import { Workbench } from "./workbench.js";

export async function serveScholar() {
  const store = await Store.open().catch((error) => void notify(error.message));
  const bench = new Workbench({ frame: byId("canvas", HTMLIFrameElement), download, store });
  const { book, desk, pool } = bench;
  await showFace(bench, { embedded: false, commands: { ...opening(bench), ...timing(bench) } });

  await book.restore().catch(bench.report);
  const last = await store?.get("settings", "sheet");
  desk.open(book.sheets.find(({ id }) => id === last) ?? book.sheets[0]);
  pool.request(book.sheets.filter(({ wanted }) => wanted));
  if (book.sheets.length === 0) pool.warm();
  desk.turned.on(() => store?.write([["settings", "sheet", desk.sheet?.id]]).catch(bench.report));
  document.body.classList.add("scholar");

  addEventListener("beforeunload", (event) => book.atRisk && event.preventDefault());
  // Browsers may erase a site's storage when the disk runs low, unless it asks them not to.
  const stop = desk.edited.on(() => {
    stop();
    navigator.storage?.persist();
  });
  workOffline().catch(() => {}); // Without it the page still works, while there is a network.
}

/** Keeps the site for offline use, and offers a new release once all of it has come. */
async function workOffline() {
  const workers = navigator.serviceWorker; // absent on a page that is not secure
  const registration = await workers.register("service-worker.js");
  const offer = () => {
    const { waiting } = registration;
    if (!waiting || !workers.controller) return;
    notify("A new version of Mistara is ready.", { label: "Reload", run: () => waiting.postMessage("take over") });
  };
  const watch = () => registration.installing?.addEventListener("statechange", offer);
  registration.addEventListener("updatefound", watch);
  watch();
  offer();

  // Every open tab moves to the new release together, as the old one's files are gone.
  let controlled = Boolean(workers.controller);
  workers.addEventListener("controllerchange", () => {
    if (controlled) location.reload();
    controlled = true;
  });
}
