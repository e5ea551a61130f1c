// The viewer as a page of its own, which keeps its work and runs offline.

import { download } from "./download.js";
import { byId } from "./ui/dom.js";
import { bindShell } from "./ui/shell.js";
import { notify } from "./ui/notices.js";
import { opening } from "./ui/opening.js";
import { timing } from "./ui/timing.js";
import { Store } from "./state/store.js";
import { App } from "./app.js";

export async function startStandalone() {
  const store = await Store.open().catch((error) => void notify(error.message));
  const app = new App({ frame: byId("canvas", HTMLIFrameElement), download, store });
  const { pageList, editor, pool } = app;
  await bindShell(app, { embedded: false, commands: { ...opening(app), ...timing(app) } });

  await pageList.restore().catch(app.report);
  const last = await store?.get("settings", "sheet");
  editor.open(pageList.entries.find(({ id }) => id === last) ?? pageList.entries[0]);
  pool.request(pageList.entries.filter(({ wanted }) => wanted));
  if (pageList.entries.length === 0) pool.warm();
  editor.pageOpened.on(() => store?.write([["settings", "sheet", editor.entry?.id]]).catch(app.report));
  document.body.classList.add("standalone");

  addEventListener("beforeunload", (event) => pageList.atRisk && event.preventDefault());
  // Browsers may erase a site's storage when the disk runs low, unless it asks them not to.
  const stop = editor.edited.on(() => {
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
