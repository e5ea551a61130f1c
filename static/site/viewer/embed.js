// The viewer inside a <mistara-viewer>. It stores nothing and fetches nothing
// but the site's own files: the element, in ../mistara-viewer.js, does that under
// the host's origin and policy.
//
// The element sends one message with a port. Over it go calls {call, name, args},
// in both directions, their answers {call, value | error}, and events {event, detail}.

import { byId, setText } from "./ui/dom.js";
import { showFace } from "./ui/face.js";
import { atFullSize } from "./work/exporter.js";
import { pagesAt } from "./work/intake.js";
import { Workbench } from "./workbench.js";

/** @import { Download } from "./download.js" */
/** @import { Draft, Sheet } from "./work/book.js" */

/** @param {string} origin That of the page which may steer this viewer. */
export function serveHost(origin) {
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

  const bench = new Workbench({ frame: byId("canvas", HTMLIFrameElement), download });
  /** @type {(event: string, detail: object) => void} */
  const emit = (event, detail) => port.postMessage({ event, detail });
  emit("connected", {});
  await showFace(bench, { embedded: true });
  relay(bench, emit);

  /** @type {Record<string, (...args: any[]) => unknown>} */
  const offered = operations(bench, emit);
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
 * @param {Workbench} bench
 * @param {(event: string, detail: object) => void} emit
 */
function relay(bench, emit) {
  const { book, desk, pool } = bench;
  /** @param {{ sheet: Sheet, draft: Draft }} news */
  const result = ({ sheet, draft }) => {
    const { width, height, lines } = atFullSize(sheet, draft.result);
    const plain = lines.map(({ id, baseline, polygon, confidence, text }) => ({ id, baseline, polygon, confidence, text }));
    emit("result", { page: book.sheets.indexOf(sheet) + 1, width, height, lines: plain });
  };
  pool.found.on(result);
  desk.settled.on(result);
  desk.turned.on(() => desk.sheet && emit("pagechange", { page: bench.place + 1, label: desk.sheet.label }));
  bench.failed.on(({ message }) => emit("error", { message }));
  pool.failed.on(({ error }) => emit("error", { message: error.message }));

  let selected = "";
  desk.changed.on(() => {
    if (desk.selected !== selected) emit("selection", { page: bench.place + 1, id: (selected = desk.selected) || null });
  });

  // A reader who leafs through a book wants the lines of the page in view, not of all that went by.
  /** @type {Sheet | undefined} */
  let previous;
  desk.turned.on(() => {
    if (previous?.job && previous !== desk.sheet && pool.load <= 1) {
      pool.cancel([previous]);
      previous.wanted = undefined;
    }
    previous = desk.sheet;
  });
}

/**
 * What the host may ask for.
 * @param {Workbench} bench
 * @param {(event: string, detail: object) => void} emit
 */
function operations(bench, emit) {
  const { book, desk, download, pool } = bench;
  let opening = Promise.resolve();
  let lastOpening = 0;

  /** @param {number} page */
  function check(page) {
    if (!book.sheets[page - 1]) throw new Error(`there is no page ${page}: the pages are 1 to ${book.sheets.length}`);
  }

  /** Waits for the lines of the page on the desk, or until it is clear that none will come. */
  async function lines() {
    await opening;
    const pending = () => desk.sheet && (desk.sheet.job || !(desk.picture || desk.trouble));
    while (pending()) {
      /** @type {(() => void)[]} */
      let stops = [];
      await new Promise((resolve) => (stops = [book.changed, desk.changed].map((signal) => signal.on(resolve))));
      stops.forEach((stop) => stop());
    }
    if (!desk.sheet || !desk.result) throw new Error(desk.trouble ?? desk.sheet?.error ?? "this page has no lines");
    return { sheet: desk.sheet, result: desk.result };
  }

  /** @param {{ address?: string, lines?: string, page: number, method?: string, model?: string }} attributes */
  async function open({ address, lines, page, method, model }) {
    const turn = ++lastOpening;
    desk.open(undefined);
    await book.forget();
    setText("absent", address ? "Loading…" : "");
    if (!address) return;
    try {
      const [pages, chosen] = await Promise.all([
        pagesAt(address, download, bench.engine),
        model?.includes("/") ? download(model).then((file) => new File([file], model.replace(/.*\//, ""))) : model,
      ]);
      if (turn !== lastOpening) return;
      if (!Array.isArray(pages)) throw new Error(`${address}: this is a collection; name one of its manifests`);
      pool.settings = { method, model: chosen };
      const first = pages[page - 1] ? page : 1;
      pages.forEach((sheet, index) => {
        if (lines?.includes("{page}") || index + 1 === first) sheet.given = lines?.replaceAll("{page}", String(index + 1));
      });
      book.add(pages);
      emit("ready", { pages: pages.length, label: pages[0].title ?? pages[0].label });
      bench.turnTo(first - 1);
      check(page);
    } catch (error) {
      if (turn !== lastOpening) return;
      const { message } = /** @type {Error} */ (error);
      setText("absent", message);
      emit("error", { message });
    }
  }

  return {
    /** @param {Parameters<typeof open>[0]} attributes */
    open: (attributes) => (opening = open(attributes)),
    /** @param {boolean} readonly */
    readonly: (readonly) => desk.set({ readonly }),
    /** @param {number} page */
    async goToPage(page) {
      await opening;
      check(page);
      bench.turnTo(page - 1);
    },
    /** @param {string | null} id */
    async selectLine(id) {
      if (id !== null && !(await lines()).result.lines.some((line) => line.id === id)) throw new Error(`this page has no line "${id}"`);
      desk.select(id ?? "");
    },
    /** @param {string} name */
    async export(name) {
      const [{ sheet }, { formats }] = await Promise.all([lines(), bench.describe()]);
      const format = formats.find((format) => format.name === name);
      if (!format) throw new Error(`unknown format "${name}": use ${formats.map((format) => format.name).join(", ")}`);
      return bench.exporter.one(sheet, format);
    },
  };
}
