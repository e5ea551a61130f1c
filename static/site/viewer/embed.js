// The viewer inside a <mistara-viewer>. It stores nothing and fetches nothing
// but the site's own files: the element, in ../mistara-viewer.js, does that under
// the host's origin and policy.
//
// The element sends one message with a port. Over it go calls {call, name, args},
// in both directions, their answers {call, value | error}, and events {event, detail}.

import { App } from "./app.js";
import { DownloadError } from "./download.js";
import { operations } from "./embed-operations.js";
import { atFullSize } from "./state/results.js";
import { byId } from "./ui/dom.js";
import { bindShell } from "./ui/shell.js";

/** @import { Download } from "./download.js" */
/** @import { Draft, PageEntry } from "./state/page-list.js" */

/** @typedef {(event: string, detail: object) => void} Emit */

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
  /** @type {Map<number, (answer: { value: Blob, error?: string, status?: number }) => void>} */
  const downloads = new Map();
  let lastCall = 0;

  /** @type {Download} */
  const download = (address, signal) =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const call = ++lastCall;
      const abort = () => port.postMessage({ name: "abort", args: [call] });
      signal?.addEventListener("abort", abort);
      downloads.set(call, ({ value, error, status }) => {
        signal?.removeEventListener("abort", abort);
        downloads.delete(call);
        if (error) reject(signal?.reason ?? new DownloadError(error, status));
        else resolve(value);
      });
      port.postMessage({ call, name: "download", args: [address] });
    });

  const app = new App({ frame: byId("canvas", HTMLIFrameElement), download });
  /** @type {number | undefined} The element's number for the source that is open. */
  let serial;
  /** @type {Emit} */
  const emit = (event, detail) => port.postMessage({ event, detail, serial });
  emit("connected", {});
  const { preview } = await bindShell(app, { embedded: true });
  relay(app, emit);

  /** @type {Record<string, (...args: any[]) => unknown>} */
  const offered = operations(app, emit, preview);
  port.onmessage = async ({ data }) => {
    if (!data.name) return downloads.get(data.call)?.(data);
    if (data.name === "open") [{ serial }] = data.args;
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
 * @param {Emit} emit
 */
function relay(app, emit) {
  const { pageList, view, selection, pool, corrections } = app;
  /** @param {{ entry: PageEntry, draft: Draft }} news */
  const detailOf = ({ entry, draft }) => ({ page: pageList.entries.indexOf(entry) + 1, ...atFullSize(entry, draft.result) });
  pool.found.on((news) => emit("result", detailOf(news)));
  corrections.saved.on((news) => {
    if (!pageList.has(news.entry)) return;
    const [detail, { draft, entry }] = [detailOf(news), news];
    // The element keeps corrections, since a frame starts afresh when it is moved.
    const lines = draft.result.lines.map((line) => ({ ...line, ink: new Int32Array() }));
    emit("keep", { page: detail.page, draft: { ...draft, result: { ...draft.result, lines } }, fullSize: entry.fullSize });
    emit("result", detail);
    emit("change", detail);
  });
  view.pageOpened.on(() => view.entry && emit("pagechange", { page: app.place + 1, label: view.entry.label }));
  app.failed.on(({ message }) => emit("error", { message }));
  pool.failed.on(({ error }) => emit("error", { message: error.message }));

  /** @type {string | null} */
  let selected = null;
  selection.changed.on(() => {
    const id = (selection.kind === "lines" && selection.ids.at(-1)) || null;
    if (id !== selected && view.entry) emit("selection", { page: app.place + 1, id });
    selected = id;
  });
}
