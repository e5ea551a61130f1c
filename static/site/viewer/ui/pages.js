// The rail of thumbnails.

import { byId, counted, make, scrollTo } from "./dom.js";

/** @import { Sheet } from "../work/book.js" */
/** @import { Workbench } from "../workbench.js" */

/** @param {Sheet} sheet */
function stateOf({ job, error, summary }) {
  if (job) return job.running ? "Finding lines…" : "Waiting";
  if (error) return "Failed";
  if (!summary) return "";
  return counted(summary.lines, "line") + (summary.corrected ? " ✓" : "");
}

/** @param {Workbench} bench */
export function bindPages(bench) {
  const { book, desk, pictures } = bench;
  const list = byId("page-list");
  /** @type {Map<Sheet, ReturnType<typeof row>>} */
  const rows = new Map();
  /** @type {WeakMap<Element, Sheet>} */
  const sheets = new WeakMap();
  /** @type {Set<Sheet>} */
  const inView = new Set();
  /** @type {WeakSet<Sheet>} */
  const tried = new WeakSet();
  let making = false;

  // Only thumbnails in view are made and decoded, since a manifest may have thousands.
  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) {
        const sheet = /** @type {Sheet} */ (sheets.get(target));
        if (isIntersecting && rows.has(sheet)) inView.add(sheet);
        else inView.delete(sheet);
        render(sheet);
      }
      makeThumbnails();
    },
    { root: list, rootMargin: "200px" },
  );

  async function makeThumbnails() {
    if (making) return;
    making = true;
    for (let sheet; (sheet = [...inView].find((next) => !next.thumbnail && !tried.has(next))); ) {
      tried.add(sheet);
      const thumbnail = await pictures.thumbnail(sheet).catch(() => undefined); // The page itself tells why.
      if (thumbnail) book.update(sheet, { thumbnail });
    }
    making = false;
  }

  /** @param {Sheet} sheet */
  function row(sheet) {
    const image = make("img", { alt: "", hidden: true, draggable: false });
    const progress = make("progress", { ariaHidden: "true" });
    const state = make("small");
    const button = make(
      "button",
      { title: sheet.label, tabIndex: -1, onclick: () => bench.turnTo(book.sheets.indexOf(sheet)) },
      make("span", { className: "thumbnail" }, image, progress),
      make("span", { className: "label", dir: "auto" }, sheet.label),
      state,
    );
    const item = make("li", {}, button);
    sheets.set(item, sheet);
    watcher.observe(item);
    return { item, button, image, progress, state };
  }

  /** @param {Sheet} sheet */
  function render(sheet) {
    const parts = rows.get(sheet);
    if (!parts) return;
    const { button, image, progress, state } = parts;
    const thumbnail = inView.has(sheet) ? sheet.thumbnail : undefined;
    if (thumbnail && image.hidden) image.src = URL.createObjectURL(thumbnail);
    if (!thumbnail && !image.hidden) {
      URL.revokeObjectURL(image.src);
      image.removeAttribute("src");
    }
    image.hidden = !thumbnail;
    Object.assign(progress, { hidden: !sheet.job?.running, value: sheet.job?.done ?? 0 });
    Object.assign(state, { textContent: stateOf(sheet), className: sheet.error ? "failed" : "" });
    Object.assign(button, sheet === desk.sheet ? { ariaCurrent: "page", tabIndex: 0 } : { ariaCurrent: null, tabIndex: -1 });
  }

  book.changed.on(render);
  book.rebound.on(() => {
    const open = new Set(book.sheets);
    for (const [sheet, { item }] of rows) {
      if (open.has(sheet)) continue;
      inView.delete(sheet);
      render(sheet);
      watcher.unobserve(item);
      item.remove();
      rows.delete(sheet);
    }
    for (const sheet of book.sheets.filter((sheet) => !rows.has(sheet))) {
      const parts = row(sheet);
      rows.set(sheet, parts);
      list.append(parts.item);
      render(sheet);
    }
  });

  /** @type {Sheet | undefined} */
  let previous;
  desk.turned.on(() => {
    for (const sheet of [previous, (previous = desk.sheet)]) if (sheet) render(sheet);
    const button = desk.sheet && rows.get(desk.sheet)?.button;
    if (list.contains(document.activeElement)) button?.focus({ preventScroll: true });
    scrollTo(list, button);
  });
  list.addEventListener("keydown", (event) => {
    const { place } = bench;
    const to = { ArrowUp: place - 1, ArrowDown: place + 1, Home: 0, End: book.sheets.length - 1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    bench.turnTo(to);
  });
}
