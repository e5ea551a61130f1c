// The viewer as a page of its own, which keeps its work and runs offline.

import { App } from "./app.js";
import { download } from "./download.js";
import { Store } from "./state/store.js";
import { byId } from "./ui/dom.js";
import { learning } from "./ui/learning.js";
import { notify } from "./ui/notices.js";
import { opening } from "./ui/opening.js";
import { bindSafety } from "./ui/safety.js";
import { bindShell } from "./ui/shell.js";
import { timing } from "./ui/timing.js";
import { setLanguage, t } from "./words.js";

export async function startStandalone() {
  await setLanguage(navigator.languages);
  const store = await Store.open().catch((error) => {
    const newer = error.name === "VersionError";
    notify(newer ? t("The work in this browser is from a newer Mistara, and is left alone. Reload to get that version.") : t("This browser lets Mistara keep nothing. Export your work before you leave."));
    return undefined;
  });
  const app = new App({ frame: byId("canvas", HTMLIFrameElement), download, store });
  const { pageList, view, pool, corrections } = app;
  app.canvas.start();
  const { commands, openAddress } = opening(app);
  const learner = learning(app);
  await bindShell(app, { embedded: false, commands: { ...commands, ...learner.commands, ...timing(app) } });
  bindSafety(app);

  await pageList.refresh();
  const last = await store?.get("settings", "page");
  view.open(pageList.entries.find(({ id }) => id === last) ?? pageList.entries[0]);
  pool.request(pageList.entries.filter(({ wanted }) => wanted));
  if (pageList.entries.length === 0) pool.warm();
  learner.resume().catch(app.report);
  view.pageOpened.on(() => app.remember("page", view.entry?.id));
  // Another tab may have closed the page in view, or opened the first.
  pageList.pagesChanged.on(() => setTimeout(() => view.entry ?? app.turnTo(0)));
  document.body.classList.add("standalone");

  addEventListener("beforeunload", (event) => (pageList.atRisk || corrections.pending > 0) && event.preventDefault());
  workOffline().catch(() => {}); // Without it the page still works, while there is a network.
  if (new URLSearchParams(location.search).has("iiif-content")) {
    openAddress(location.href);
    history.replaceState(null, "", location.pathname);
  }
}

/** Keeps the site for offline use, and offers a new release once all of it has come. */
async function workOffline() {
  const workers = navigator.serviceWorker; // absent on a page that is not secure
  const registration = await workers.register("service-worker.js");
  const offer = () => {
    const { waiting } = registration;
    if (!waiting || !workers.controller) return;
    notify(t("A new version of Mistara is ready."), { lasting: true, action: { label: t("Reload"), run: () => waiting.postMessage("take over") } });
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
