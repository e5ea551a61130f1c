// The rail of thumbnails.

import { byId, counted, make, scrollTo } from "./dom.js";

/** @import { PageEntry } from "../state/page-list.js" */
/** @import { App } from "../app.js" */

/** @param {PageEntry} entry */
function stateOf({ job, error, summary }) {
  if (job) return job.running ? "Finding lines…" : "Waiting";
  if (error) return "Failed";
  if (!summary) return "";
  return counted(summary.lines, "line") + (summary.corrected ? " ✓" : "");
}

/** @param {App} app */
export function bindPages(app) {
  const { pageList, editor, pictures } = app;
  const list = byId("page-list");
  /** @type {Map<PageEntry, ReturnType<typeof row>>} */
  const rows = new Map();
  /** @type {WeakMap<Element, PageEntry>} */
  const entries = new WeakMap();
  /** @type {Set<PageEntry>} */
  const inView = new Set();
  /** @type {WeakSet<PageEntry>} */
  const tried = new WeakSet();
  let making = false;

  // Only thumbnails in view are made and decoded, since a manifest may have thousands.
  const observer = new IntersectionObserver(
    (observed) => {
      for (const { target, isIntersecting } of observed) {
        const entry = /** @type {PageEntry} */ (entries.get(target));
        if (isIntersecting && rows.has(entry)) inView.add(entry);
        else inView.delete(entry);
        render(entry);
      }
      makeThumbnails();
    },
    { root: list, rootMargin: "200px" },
  );

  async function makeThumbnails() {
    if (making) return;
    making = true;
    for (let entry; (entry = [...inView].find((next) => !next.thumbnail && !tried.has(next))); ) {
      tried.add(entry);
      const thumbnail = await pictures.thumbnail(entry).catch(() => undefined); // The page itself tells why.
      if (thumbnail) pageList.update(entry, { thumbnail });
    }
    making = false;
  }

  /** @param {PageEntry} entry */
  function row(entry) {
    const image = make("img", { alt: "", hidden: true, draggable: false });
    const progress = make("progress", { ariaHidden: "true" });
    const state = make("small");
    const button = make(
      "button",
      { title: entry.label, tabIndex: -1, onclick: () => app.turnTo(pageList.entries.indexOf(entry)) },
      make("span", { className: "thumbnail" }, image, progress),
      make("span", { className: "label", dir: "auto" }, entry.label),
      state,
    );
    const item = make("li", {}, button);
    entries.set(item, entry);
    observer.observe(item);
    return { item, button, image, progress, state };
  }

  /** @param {PageEntry} entry */
  function render(entry) {
    const parts = rows.get(entry);
    if (!parts) return;
    const { button, image, progress, state } = parts;
    const thumbnail = inView.has(entry) ? entry.thumbnail : undefined;
    if (thumbnail && image.hidden) image.src = URL.createObjectURL(thumbnail);
    if (!thumbnail && !image.hidden) {
      URL.revokeObjectURL(image.src);
      image.removeAttribute("src");
    }
    image.hidden = !thumbnail;
    Object.assign(progress, { hidden: !entry.job?.running, value: entry.job?.done ?? 0 });
    Object.assign(state, { textContent: stateOf(entry), className: entry.error ? "failed" : "" });
    Object.assign(button, entry === editor.entry ? { ariaCurrent: "page", tabIndex: 0 } : { ariaCurrent: null, tabIndex: -1 });
  }

  pageList.changed.on(render);
  pageList.pagesChanged.on(() => {
    const open = new Set(pageList.entries);
    for (const [entry, { item }] of rows) {
      if (open.has(entry)) continue;
      inView.delete(entry);
      render(entry);
      observer.unobserve(item);
      item.remove();
      rows.delete(entry);
    }
    for (const entry of pageList.entries.filter((entry) => !rows.has(entry))) {
      const parts = row(entry);
      rows.set(entry, parts);
      list.append(parts.item);
      render(entry);
    }
  });

  /** @type {PageEntry | undefined} */
  let previous;
  editor.pageOpened.on(() => {
    for (const entry of [previous, (previous = editor.entry)]) if (entry) render(entry);
    const button = editor.entry && rows.get(editor.entry)?.button;
    if (list.contains(document.activeElement)) button?.focus({ preventScroll: true });
    scrollTo(list, button);
  });
  list.addEventListener("keydown", (event) => {
    const { place } = app;
    const to = { ArrowUp: place - 1, ArrowDown: place + 1, Home: 0, End: pageList.entries.length - 1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    app.turnTo(to);
  });
}
