// The viewer inside a <mistara-viewer>. It stores nothing and fetches nothing
// but the site's own files: the element, in ../mistara-viewer.js, does that under
// the host's origin and policy.
//
// The element sends one message with a port. Over it go calls {call, name, args},
// in both directions, their answers {call, value | error}, and events {event, detail}.

import { byId, setText } from "./ui/dom.js";
import { bindShell } from "./ui/shell.js";
import { atFullSize } from "./state/exporter.js";
import { pagesAt } from "./state/inputs.js";
import { App } from "./app.js";

/** @import { Download } from "./download.js" */
/** @import { Draft, PageEntry } from "./state/page-list.js" */

/** @param {string} origin That of the page which may steer this viewer. */
export function startEmbedded(origin) {
  document.body.classList.add("embedded");
  addEventListener("message", function connect(event) {
    if (event.source !== parent || event.origin !== origin || event.data !== "mistara" || !event.ports[0]) return;
    removeEventListener("message", connect);
    serve(event.ports[0]);
  });
}

/** @param {MessagePort} port */
async function serve(port) {
  /** @type {Map<number, (answer: { value: Blob, error?: string }) => void>} */
  const downloads = new Map();
  let lastCall = 0;

  /** @type {Download} */
  const download = (address, signal) =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const call = ++lastCall;
      const abort = () => port.postMessage({ name: "abort", args: [call] });
      signal?.addEventListener("abort", abort);
      downloads.set(call, ({ value, error }) => {
        signal?.removeEventListener("abort", abort);
        downloads.delete(call);
        if (error) reject(new Error(error));
        else resolve(value);
      });
      port.postMessage({ call, name: "download", args: [address] });
    });

  const app = new App({ frame: byId("canvas", HTMLIFrameElement), download });
  /** @type {(event: string, detail: object) => void} */
  const emit = (event, detail) => port.postMessage({ event, detail });
  emit("connected", {});
  await bindShell(app, { embedded: true });
  relay(app, emit);

  /** @type {Record<string, (...args: any[]) => unknown>} */
  const offered = operations(app, emit);
  port.onmessage = async ({ data }) => {
    if (!data.name) return downloads.get(data.call)?.(data);
    try {
      port.postMessage({ call: data.call, value: await offered[data.name](...data.args) });
    } catch (error) {
      port.postMessage({ call: data.call, error: /** @type {Error} */ (error).message });
    }
  };
}

/**
 * Tells the host what happens.
 * @param {App} app
 * @param {(event: string, detail: object) => void} emit
 */
function relay(app, emit) {
  const { pageList, editor, pool } = app;
  /** @param {{ entry: PageEntry, draft: Draft }} news */
  const result = ({ entry, draft }) => {
    const { width, height, lines } = atFullSize(entry, draft.result);
    const plain = lines.map(({ id, baseline, polygon, confidence, text }) => ({ id, baseline, polygon, confidence, text }));
    emit("result", { page: pageList.entries.indexOf(entry) + 1, width, height, lines: plain });
  };
  pool.found.on(result);
  editor.settled.on(result);
  editor.pageOpened.on(() => editor.entry && emit("pagechange", { page: app.place + 1, label: editor.entry.label }));
  app.failed.on(({ message }) => emit("error", { message }));
  pool.failed.on(({ error }) => emit("error", { message: error.message }));

  let selected = "";
  editor.changed.on(() => {
    if (editor.selected !== selected) emit("selection", { page: app.place + 1, id: (selected = editor.selected) || null });
  });

  // A reader who leafs through a book wants the lines of the page in view, not of all that went by.
  /** @type {PageEntry | undefined} */
  let previous;
  editor.pageOpened.on(() => {
    if (previous?.job && previous !== editor.entry && pool.load <= 1) {
      pool.cancel([previous]);
      previous.wanted = undefined;
    }
    previous = editor.entry;
  });
}

/**
 * What the host may ask for.
 * @param {App} app
 * @param {(event: string, detail: object) => void} emit
 */
function operations(app, emit) {
  const { pageList, editor, download, pool } = app;
  let opening = Promise.resolve();
  let lastOpening = 0;

  /** @param {number} page */
  function check(page) {
    if (!pageList.entries[page - 1]) throw new Error(`there is no page ${page}: the pages are 1 to ${pageList.entries.length}`);
  }

  /** Waits for the lines of the page in view, or until it is clear that none will come. */
  async function lines() {
    await opening;
    const pending = () => editor.entry && (editor.entry.job || !(editor.picture || editor.loadError));
    while (pending()) {
      /** @type {(() => void)[]} */
      let stops = [];
      await new Promise((resolve) => (stops = [pageList.changed, editor.changed].map((signal) => signal.on(resolve))));
      stops.forEach((stop) => stop());
    }
    if (!editor.entry || !editor.result) throw new Error(editor.loadError ?? editor.entry?.error ?? "this page has no lines");
    return { entry: editor.entry, result: editor.result };
  }

  /** @param {{ address?: string, lines?: string, page: number, method?: string, model?: string }} attributes */
  async function open({ address, lines, page, method, model }) {
    const turn = ++lastOpening;
    editor.open(undefined);
    await pageList.forget();
    setText("placeholder", address ? "Loading…" : "");
    if (!address) return;
    try {
      const [pages, chosen] = await Promise.all([
        pagesAt(address, download, app.engine),
        model?.includes("/") ? download(model).then((file) => new File([file], model.replace(/.*\//, ""))) : model,
      ]);
      if (turn !== lastOpening) return;
      if (!Array.isArray(pages)) throw new Error(`${address}: this is a collection; name one of its manifests`);
      pool.settings = { method, model: chosen };
      const first = pages[page - 1] ? page : 1;
      pages.forEach((entry, index) => {
        if (lines?.includes("{page}") || index + 1 === first) entry.given = lines?.replaceAll("{page}", String(index + 1));
      });
      pageList.add(pages);
      emit("ready", { pages: pages.length, label: pages[0].title ?? pages[0].label });
      app.turnTo(first - 1);
      check(page);
    } catch (error) {
      if (turn !== lastOpening) return;
      const { message } = /** @type {Error} */ (error);
      setText("placeholder", message);
      emit("error", { message });
    }
  }

  return {
    /** @param {Parameters<typeof open>[0]} attributes */
    open: (attributes) => (opening = open(attributes)),
    /** @param {boolean} readonly */
    readonly: (readonly) => editor.set({ readonly }),
    /** @param {number} page */
    async goToPage(page) {
      await opening;
      check(page);
      app.turnTo(page - 1);
    },
    /** @param {string | null} id */
    async selectLine(id) {
      if (id !== null && !(await lines()).result.lines.some((line) => line.id === id)) throw new Error(`this page has no line "${id}"`);
      editor.select(id ?? "");
    },
    /** @param {string} name */
    async export(name) {
      const [{ entry }, { formats }] = await Promise.all([lines(), app.describe()]);
      const format = formats.find((format) => format.name === name);
      if (!format) throw new Error(`unknown format "${name}": use ${formats.map((format) => format.name).join(", ")}`);
      return app.exporter.one(entry, format);
    },
  };
}
