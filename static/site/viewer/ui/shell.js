// Sets up what the stand-alone page and the embedded viewer both show.

import { StorageError } from "../state/store.js";
import { t } from "../words.js";
import { checking, finding, viewing } from "./commands.js";
import { bindControls } from "./controls.js";
import { correcting } from "./corrections.js";
import { answered, byId } from "./dom.js";
import { exporting } from "./exporting.js";
import { bindGestures } from "./gestures.js";
import { typing } from "./legend.js";
import { clearNotices, dismiss, notify } from "./notices.js";
import { bindOutline } from "./outline.js";
import { bindPages, contents } from "./pages.js";
import { Preview } from "./preview.js";
import { bindPseudoColour } from "./pseudocolour.js";
import { bindSearch } from "./search.js";
import { bindFinding, bindLayers } from "./settings.js";
import { bindStatus } from "./status.js";
import { bindStrip, bindTranscription } from "./strip.js";
import { textLayer } from "./text-layer.js";
import { bindLanguage } from "./theme.js";

/** @import { App } from "../app.js" */
/** @import { Commands } from "./commands.js" */

const narrow = matchMedia("(max-width: 860px)"); // as in layout.css

/**
 * @param {App} app
 * @param {{ embedded: boolean, commands?: Commands }} options
 */
export async function bindShell(app, { embedded, commands }) {
  const { view, store } = app;
  bindLanguage();
  const finders = finding(app);
  const refresh = bindControls(
    {
      ...viewing(app),
      ...textLayer(app),
      ...panels(app, embedded),
      ...correcting(app),
      ...checking(app),
      ...finders,
      ...contents(app),
      ...(await typing(app)),
      ...commands,
      ...exporting(app),
      closeCredit: { label: "Close", icon: "close", run: () => status.closeCredit() },
      fullscreen: {
        label: "Full screen",
        icon: "expand",
        enabled: () => document.fullscreenEnabled,
        run: () => (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen()),
      },
      help: { label: "Help", icon: "help", keys: ["?"], run: () => answered("help") },
    },
    app.report,
  );
  const status = bindStatus(app, refresh);
  for (const bind of [bindPages, bindOutline, bindStrip, bindTranscription, bindSearch, bindPseudoColour, bindNotices]) bind(app);
  bindGestures(app, embedded);
  view.spread = (await store?.get("settings", "spread")) ?? innerWidth > innerHeight;
  await Promise.all([bindLayers(app), bindFinding(app, () => finders.find.run(""))]);
  return { preview: new Preview(app) };
}

/**
 * @param {App} app
 * @param {boolean} embedded
 * @returns {Commands}
 */
function panels({ view, search }, embedded) {
  const all = ["pages", "search", "inspector"].map((id) => byId(id));
  const [pages, searching, inspector] = all;
  /** @param {(panel: HTMLElement) => boolean} shown */
  const show = (shown) => {
    for (const panel of all) panel.hidden = !shown(panel);
    view.changed.emit();
  };
  /** @param {HTMLElement} panel The two on the left take turns, and on a narrow screen all do. */
  const toggle = (panel) => show((other) => (other === panel ? Boolean(other.hidden) : !other.hidden && !narrow.matches && (other === inspector || panel === inspector)));

  // On a narrow screen a panel covers the picture, and gives way as soon as it has been used.
  const arrange = () => show((panel) => panel !== searching && !narrow.matches && !embedded);
  narrow.addEventListener("change", arrange);
  for (const id of ["page-list", "contents", "hits"]) byId(id).addEventListener("click", () => narrow.matches && arrange());
  byId("stage").addEventListener("pointerdown", () => narrow.matches && arrange());
  arrange();

  return {
    pages: { label: "Pages", icon: "pages", pressed: () => !pages.hidden, run: () => toggle(pages) },
    inspector: { label: "Outline and settings", icon: "panel", pressed: () => !inspector.hidden, run: () => toggle(inspector) },
    search: {
      label: "Search the text", icon: "search", keys: ["/"], enabled: () => search.available, pressed: () => !searching.hidden,
      run(key) {
        if (!key || searching.hidden) toggle(searching);
        if (!searching.hidden) byId("query", HTMLInputElement).select();
        if (!searching.hidden) byId("query").focus({ preventScroll: true });
      },
    },
  };
}

/** @param {App} app */
function bindNotices(app) {
  const { pageList, view, pool, editor, corrections } = app;
  let warned = false; // Every edit tries the store again, and one notice is enough.
  pageList.written.on(() => (warned &&= pageList.failing));
  app.failed.on((error) => {
    if (!(error instanceof StorageError)) return notify(error.message);
    if (warned) return;
    warned = true;
    const cause = error.full ? t("the disk, or this site's share of it, is full") : error.message;
    notify(t("Your work could not be saved: {cause}. Export it before you leave.", { cause }), { topic: "storage", lasting: true });
  });
  // The page in view shows its own failure, unless it still has lines to show.
  pool.failed.on(({ entry, error }) => (entry === view.entry && entry.error) || notify(error.message, { topic: entry.id }));
  pageList.changed.on((entry) => entry.job?.stage === "waiting" && dismiss(entry.id));
  editor.refused.on(({ message }) => notify(message.replace(/^./, (letter) => letter.toUpperCase()), { topic: "edit", brief: true }));
  corrections.saved.on(clearNotices);
  view.pageOpened.on(() => ["edit", "settings"].forEach(dismiss));
  pageList.copied.on((copy) => {
    const action = { label: t("Show it"), run: () => app.turnTo(pageList.entries.indexOf(copy)) };
    notify(t("Another tab changed this page first. Your version is kept as {page}.", { page: copy.label }), { action, lasting: true });
  });
}
