// The thumbnails of the pages, and a manifest's table of contents.

import { language, t } from "../words.js";
import { batched, byId, make } from "./dom.js";
import { VirtualList } from "./virtual-list.js";

/** @import { App } from "../app.js" */
/** @import { PageEntry } from "../state/page-list.js" */
/** @import { Commands } from "./commands.js" */

/** One thumbnail that does not come must not keep the others waiting for longer. */
const thumbnailTime = 15_000; // milliseconds

/** @param {PageEntry} entry */
function stateOf({ job, error, summary }) {
  if (job) return job.stage === "waiting" ? t("Waiting") : job.stage === "finding" ? t("Finding lines…") : t("Loading…");
  if (error) return t("Failed");
  return summary ? t("{count} lines", { count: summary.lines }) + (summary.checked ? " ✓" : "") : "";
}

/** @param {App} app */
export function bindPages(app) {
  const { pageList, view, pictures } = app;
  const element = byId("page-list");
  /** @type {WeakSet<PageEntry>} */
  const tried = new WeakSet();
  /** @type {{ entry: PageEntry, control: AbortController } | undefined} */
  let making;

  /** @type {VirtualList<PageEntry>} */
  const list = new VirtualList(element, {
    create(entry) {
      const picture = make("span", { className: "thumbnail" }, make("img", { alt: "", hidden: true, draggable: false }), make("progress", { ariaHidden: "true" }));
      const onclick = () => app.turnTo(pageList.entries.indexOf(entry));
      return make("li", {}, make("button", { title: entry.label, onclick }, picture, make("span", { className: "label", dir: "auto" }, entry.label), make("small")));
    },
    update(row, entry) {
      const [button, image, progress, state] = ["button", "img", "progress", "small"].map((tag) => /** @type {HTMLImageElement} */ (row.querySelector(tag)));
      if (entry.thumbnail && image.hidden) Object.assign(image, { src: URL.createObjectURL(entry.thumbnail), hidden: false });
      Object.assign(progress, { hidden: entry.job?.stage !== "finding", value: entry.job?.done ?? 0 });
      Object.assign(state, { textContent: stateOf(entry), className: entry.error ? "failed" : "" });
      Object.assign(button, entry === view.entry ? { ariaCurrent: "page", tabIndex: 0 } : { ariaCurrent: null, tabIndex: -1 });
      queueMicrotask(makeThumbnail);
    },
    drop(row, entry) {
      URL.revokeObjectURL(row.querySelector("img")?.src ?? "");
      if (making?.entry === entry) making.control.abort();
      tried.delete(entry);
    },
  });

  async function makeThumbnail() {
    const entry = !making && [...list.rows.keys()].find((next) => !next.thumbnail && !tried.has(next));
    if (!entry) return;
    const { control } = (making = { entry, control: new AbortController() });
    const timer = setTimeout(() => control.abort(), thumbnailTime);
    tried.add(entry);
    const thumbnail = await pictures.thumbnail(entry, control.signal).catch(() => undefined); // The page itself tells why.
    clearTimeout(timer);
    making = undefined;
    if (thumbnail) pageList.update(entry, { thumbnail });
    makeThumbnail();
  }

  const render = batched(() => {
    list.items = pageList.entries;
    list.render();
  });
  pageList.changed.on((entry) => list.rows.has(entry) && render());
  pageList.pagesChanged.on(render);
  language.changed.on(render);
  const reveal = () => {
    const focused = element.contains(document.activeElement);
    list.items = pageList.entries;
    list.reveal(app.place);
    if (view.entry) tried.delete(view.entry);
    if (focused && view.entry) list.rows.get(view.entry)?.querySelector("button")?.focus({ preventScroll: true });
  };
  view.pageOpened.on(reveal);
  new ResizeObserver(reveal).observe(element);
  element.addEventListener("keydown", (event) => {
    const { place } = app;
    const to = { ArrowUp: place - 1, ArrowDown: place + 1, Home: 0, End: pageList.entries.length - 1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    app.turnTo(to);
  });
}

/**
 * @param {App} app
 * @returns {Commands}
 */
export function contents(app) {
  const { pageList, view } = app;
  const list = byId("contents");
  /** @type {PageEntry[]} */
  let targets = [];

  function render() {
    const manifest = view.entry?.manifest;
    const chapters = pageList.entries.flatMap((entry) => (entry.manifest === manifest && entry.chapters?.map((chapter) => ({ ...chapter, entry }))) || []).sort((a, b) => a.order - b.order);
    byId("page-tabs").hidden = chapters.length === 0;
    if (chapters.length === 0) list.hidden = true;
    byId("page-list").hidden = !list.hidden;
    byId("pages").classList.toggle("contents", !list.hidden);
    if (list.hidden) return;
    if (chapters.length !== targets.length || chapters.some(({ entry }, index) => entry !== targets[index])) {
      targets = chapters.map(({ entry }) => entry);
      list.replaceChildren(...chapters.map(({ label, depth, entry }) => {
        const button = make("button", { dir: "auto", onclick: () => app.turnTo(pageList.entries.indexOf(entry)) }, label);
        button.style.paddingInlineStart = `${8 + 12 * Math.min(depth, 6)}px`;
        return make("li", {}, button);
      }));
    }
    const earlier = new Set(pageList.entries.slice(0, app.place + 1));
    const current = targets.findLastIndex((entry) => earlier.has(entry));
    list.querySelectorAll("button").forEach((button, index) => (button.ariaCurrent = index === current ? "true" : null));
  }
  view.pageOpened.on(render);
  /** @param {boolean} shown */
  const tab = (shown) => ({
    pressed: () => list.hidden !== shown,
    run() {
      list.hidden = !shown;
      render();
      view.changed.emit();
    },
  });
  return { thumbnails: { label: "Pages", ...tab(false) }, contents: { label: "Contents", ...tab(true) } };
}
