// What a <mistara-viewer> may ask of its frame.

import { firstPictureAddress } from "./first-picture.js";
import { browserDecodes } from "./picture/pictures.js";
import { pagesIn } from "./state/inputs.js";
import { contentStateOf, goToPlace } from "./state/places.js";
import { byId, setText } from "./ui/dom.js";
import { applyTheme } from "./ui/theme.js";
import { language, setLanguage, t } from "./words.js";

/** @import { App } from "./app.js" */
/** @import { Emit } from "./embed.js" */
/** @import { Draft } from "./state/page-list.js" */
/** @import { Preview } from "./ui/preview.js" */
/** @import { Dictionary } from "./words.js" */

/**
 * @typedef {object} Source The element's attributes.
 * @property {string} [address]
 * @property {string} [contentState]
 * @property {string} [lines]
 * @property {number} [page]
 * @property {number} [linesPage] The page that `lines` is for, if that was settled when it was first opened.
 * @property {string} [method]
 * @property {string} [model]
 * @property {{ page: number, draft: Draft, fullSize?: number[] }[]} kept Corrections from before the element was moved.
 */

/**
 * @param {App} app
 * @param {Emit} emit
 * @param {Preview} preview
 */
export function operations(app, emit, preview) {
  const { pageList, view, selection, download, pool, corrections } = app;
  let opening = Promise.resolve();
  let control = new AbortController();
  /** @type {Promise<void> | undefined} */
  let translating;

  /** @param {number} page */
  function entryAt(page) {
    const entry = Number.isInteger(page) && pageList.entries[page - 1];
    if (!entry) throw new Error(`there is no page ${page}: the pages are 1 to ${pageList.entries.length}`);
    return entry;
  }

  /**
   * @param {Blob} file
   * @param {string} address
   * @param {number} page
   * @param {AbortSignal} signal
   */
  async function showFirstPicture(file, address, page, signal) {
    if (await browserDecodes(file)) return preview.show(file);
    const guess = (await file.slice(0, 256).text()).trimStart().startsWith("{") && firstPictureAddress(JSON.parse(await file.text()), page - 1);
    if (guess) preview.show(await download(new URL(guess, address).href, signal));
  }

  /** @param {Source} source */
  async function open(source) {
    control.abort();
    const { signal } = (control = new AbortController());
    view.open(undefined);
    pageList.forget();
    preview.reset();
    Object.assign(byId("reopen"), { hidden: true, onclick: () => (opening = open(source)) });
    await translating;
    if (signal.aborted) return;
    setText("placeholder-text", source.address || source.contentState ? t("Loading…") : "");
    try {
      await load(source, signal);
    } catch (error) {
      if (signal.aborted) return;
      const { message } = /** @type {Error} */ (error);
      if (!view.entry) preview.reset();
      setText("placeholder-text", message);
      byId("reopen").hidden = false;
      emit("error", { message });
    }
  }

  /**
   * @param {Source} source
   * @param {AbortSignal} signal
   */
  async function load({ address, contentState, lines, page, linesPage, method, model, kept }, signal) {
    const state = contentState ? await app.reader.contentState(contentState) : undefined;
    address ??= state?.manifest;
    if (!address) return;
    const file = await download(address, signal);
    if (!app.canvas.stage && !state?.canvas) showFirstPicture(file, address, page ?? 1, preview.signal).catch(() => {}); // The page itself tells what is wrong.
    const { pages, start, collection } = await pagesIn(file, address, app, language.preferred);
    signal.throwIfAborted();
    if (collection) throw new Error(`${address}: this is a collection; name one of its manifests`);

    pool.settings = { method, model };
    const linked = state?.canvas ? pages.findIndex(({ canvas }) => canvas?.id === state.canvas) : -1;
    const first = page && pages[page - 1] ? page : (linked >= 0 ? linked : start) + 1;
    if (first !== (page ?? 1)) preview.reset();
    pages.forEach((entry, index) => {
      if (lines?.includes("{page}") || index + 1 === (linesPage ?? first)) entry.given = lines?.replaceAll("{page}", String(index + 1));
    });
    const entries = pageList.add(pages);
    for (const { page, draft, fullSize } of kept) if (entries[page - 1]) pageList.save(entries[page - 1], draft, { fullSize, given: undefined, links: undefined });
    emit("ready", { pages: pages.length, label: pages[0].title ?? pages[0].label });
    app.turnTo(first - 1);
    if (state && first === linked + 1) goToPlace(app, { ...state, manifest: address });
    if (page !== undefined) entryAt(page);
  }

  /**
   * The page that a call means. Calls are taken in their order, so it is settled before any later one turns the page.
   * @param {number} [page]
   */
  async function meant(page) {
    await opening;
    if (page !== undefined) return entryAt(page);
    if (!view.entry) throw new Error("this page has no lines");
    return view.entry;
  }

  return {
    /** @param {Source} source */
    open: (source) => (opening = open(source)),
    /** @param {boolean} readonly */
    readonly: (readonly) => view.set({ readonly }),
    /** @param {{ languages: string[], words?: Dictionary, theme: Record<string, string> }} look */
    look({ languages, words, theme }) {
      applyTheme(theme);
      return (translating = setLanguage(languages, words));
    },
    /** @param {number} page */
    async goToPage(page) {
      const entry = await meant(Number(page)); // The list may be another by then.
      app.turnTo(pageList.entries.indexOf(entry));
    },
    /** @param {string | null} id */
    async selectLine(id) {
      if (id !== null && !(await app.shown(await meant())).lines.some((line) => line.id === id)) throw new Error(`this page has no line "${id}"`);
      selection.set(id === null ? [] : [id], { kind: "lines", reveal: true });
    },
    async contentState() {
      await opening;
      return contentStateOf(app) ?? null;
    },
    /**
     * @param {string} name
     * @param {number} [page]
     */
    async export(name, page) {
      const [entry, { formats }] = await Promise.all([meant(page), app.describe()]);
      const format = formats.find((format) => format.name === name);
      if (!format) throw new Error(`unknown format "${name}": use ${formats.map((format) => format.name).join(", ")}`);
      if (!entry.summary) pool.require(entry);
      await Promise.all([app.until(() => !entry.job), corrections.idle()]);
      if (!entry.summary) throw new Error(entry.error ?? "this page has no lines");
      return (await app.exporter.one(entry, format)).file;
    },
  };
}
