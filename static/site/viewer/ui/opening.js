// The ways in which a user opens pages, and closes them again.

import { download, webAddress } from "../download.js";
import { Importer } from "../state/importer.js";
import { pagesIn } from "../state/inputs.js";
import { contentStateOf, goToPlace } from "../state/places.js";
import { language, t } from "../words.js";
import { answered, byId, confirmed, make, setText } from "./dom.js";
import { clearNotices, notify } from "./notices.js";

/** @import { InputFile } from "../state/inputs.js" */
/** @import { App } from "../app.js" */
/** @import { Commands } from "./commands.js" */

/** A page that `mistara synth` wrote, in words that mean nothing. */
export const sample = async () => new File([await download(new URL("sample.jpg", document.baseURI).href)], "generated-sample.jpg");

/**
 * @param {FileSystemEntry} entry
 * @returns {Promise<InputFile[]>}
 */
async function walk(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
    return [{ path: entry.fullPath.slice(1), file }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const found = [];
  for (let batch; (batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length > 0; ) {
    for (const child of batch) found.push(...(await walk(child)));
  }
  return found;
}

/**
 * What was dropped or pasted. The items must be taken before the event ends.
 * @param {DataTransfer} transfer
 */
async function inputsOf(transfer) {
  const taken = [...transfer.items].filter(({ kind }) => kind === "file").map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry?.isDirectory ? walk(entry) : file ? [{ path: file.name, file }] : [];
  });
  return (await Promise.all(taken)).flat();
}

/**
 * @param {App} app
 * @returns {{ commands: Commands, openAddress(text: string): Promise<void> }}
 */
export function opening(app) {
  const { pageList, view, reader, report } = app;
  const importer = new Importer(app, confirmed);
  const dialog = byId("address-dialog", HTMLDialogElement);
  const field = byId("address", HTMLInputElement);
  let control = new AbortController();
  let importing = Promise.resolve();

  /** @param {InputFile[] | Promise<InputFile[]>} inputs */
  function openFiles(inputs) {
    clearNotices();
    // In turn, so that lines which are dropped right after their picture find it.
    return (importing = importing.then(async () => importer.open(await inputs)).catch(report));
  }

  /** @param {string} text An address. That of a link, or of a dragged IIIF logo, carries a manifest or a content state as a parameter. */
  async function openAddress(text) {
    control.abort();
    const { signal } = (control = new AbortController());
    field.value = text;
    if (!dialog.open) dialog.showModal();
    setText("address-error", "");
    byId("address-progress").hidden = false;
    try {
      const { href, searchParams } = webAddress(text.trim());
      const content = searchParams.get("iiif-content");
      const state = content ? await reader.contentState(content) : { manifest: searchParams.get("manifest") ?? href };
      if (goToPlace(app, state)) return dialog.close();
      const { pages, start, collection } = await pagesIn(await app.download(state.manifest, signal), state.manifest, app, language.preferred);
      signal.throwIfAborted();
      if (collection) {
        const choices = (collection.members ?? []).map(({ id, label }) => make("button", { type: /** @type {const} */ ("button"), dir: "auto", onclick: () => openAddress(id) }, label));
        return byId("members").replaceChildren(make("p", {}, choices.length > 0 ? t("This is a collection. Choose from it:") : t("This collection is empty.")), ...choices);
      }
      dialog.close();
      clearNotices();
      const entries = pageList.add(pages);
      if (!goToPlace(app, state)) view.open(entries[start]);
    } catch (error) {
      if (!signal.aborted) setText("address-error", /** @type {Error} */ (error).message);
    } finally {
      if (signal === control.signal) byId("address-progress").hidden = true;
    }
  }
  byId("address-open").addEventListener("click", (event) => {
    event.preventDefault();
    openAddress(field.value);
  });
  dialog.addEventListener("close", () => {
    if (!dialog.open) control.abort();
    byId("members").replaceChildren();
  });

  for (const picker of [byId("files", HTMLInputElement), byId("folder", HTMLInputElement)]) {
    picker.addEventListener("change", () => {
      openFiles([...(picker.files ?? [])].map((file) => ({ path: file.webkitRelativePath || file.name, file })));
      picker.value = "";
    });
  }

  /**
   * @param {Event} event
   * @param {DataTransfer | null} transfer
   */
  function receive(event, transfer) {
    const text = transfer?.getData("text/plain").trim() ?? "";
    const inField = /** @type {Element} */ (event.target).matches?.("input, textarea");
    if (inField && text) return;
    if (transfer?.types.includes("Files")) openFiles(inputsOf(transfer));
    else if (/^https?:\/\/\S+$/.test(text)) openAddress(text);
    else return;
    event.preventDefault();
  }
  window.addEventListener("paste", (event) => receive(event, event.clipboardData));
  window.addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  window.addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
  window.addEventListener("drop", (event) => {
    document.body.classList.remove("dropping");
    receive(event, event.dataTransfer);
  });

  /** @type {Commands} */
  const commands = {
    openMenu: { label: "Open", icon: "menu", run: () => answered("open-menu") },
    files: { label: "Open files", keys: ["Ctrl+o"], run: () => byId("files").click() },
    folder: { label: "Open a folder", run: () => byId("folder").click() },
    address: { label: "Open a IIIF address", run: () => dialog.showModal() },
    sample: { label: "Open a generated page", run: () => openFiles(sample().then((file) => [{ path: file.name, file }])) },
    copyLink: {
      label: "Copy a link to this place",
      enabled: () => view.entry?.manifest,
      async run() {
        await navigator.clipboard.writeText(`${location.origin}${location.pathname}?iiif-content=${contentStateOf(app)}`);
        notify(t("The link is on the clipboard."), { brief: true });
      },
    },
    close: {
      label: "Close this page",
      enabled: () => view.entry,
      async run() {
        await app.corrections.idle();
        const { place, view: { entry } } = app;
        if (!entry || (entry.summary?.corrected && !(await confirmed(t("Close this page?"), t("Its corrections are lost unless you have exported them."), t("Close it"))))) return;
        pageList.remove(entry);
        view.open(pageList.entries[place] ?? pageList.entries[place - 1]);
      },
    },
    forget: {
      label: "Forget everything",
      async run() {
        const detail = t("Every page, line and setting that this browser keeps for Mistara is erased. Your own files are not touched.");
        if (!(await confirmed(t("Forget everything?"), detail, t("Forget everything")))) return;
        await pageList.forget();
        location.reload(); // which also ends the Workers that have seen the pages
      },
    },
  };
  return { commands, openAddress };
}
