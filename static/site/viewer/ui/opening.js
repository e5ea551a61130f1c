// The ways in which a user opens pages, and closes them again.

import { download, webAddress } from "../download.js";
import { pagesAt } from "../state/inputs.js";
import { byId, confirmed, make, setText } from "./dom.js";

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

/** @param {string} text A IIIF logo, when dragged, carries its manifest's address as a parameter. */
function addressIn(text) {
  const { href, searchParams } = webAddress(text.trim());
  return searchParams.get("manifest") ?? searchParams.get("iiif-content") ?? href;
}

/**
 * @param {App} app
 * @returns {Commands}
 */
export function opening(app) {
  const { pageList, editor, report } = app;
  const dialog = byId("address-dialog", HTMLDialogElement);
  const field = byId("address", HTMLInputElement);

  /** @param {string} text */
  async function openAddress(text) {
    field.value = text;
    if (!dialog.open) dialog.showModal();
    setText("address-error", "");
    byId("address-progress").hidden = false;
    try {
      const found = await pagesAt(addressIn(text), app.download, app.engine);
      if (!dialog.open || field.value !== text) return;
      if (Array.isArray(found)) {
        dialog.close();
        editor.open(pageList.add(found)[0]);
      } else {
        const choices = found.members.map(({ id, label }) => make("button", { type: "button", dir: "auto", onclick: () => openAddress(id) }, label));
        byId("members").replaceChildren(make("p", {}, `This is a collection. ${choices.length > 0 ? "Choose from it:" : "It is empty."}`), ...choices);
      }
    } catch (error) {
      setText("address-error", /** @type {Error} */ (error).message);
    } finally {
      byId("address-progress").hidden = true;
    }
  }
  byId("address-open").addEventListener("click", (event) => {
    event.preventDefault();
    openAddress(field.value);
  });
  dialog.addEventListener("close", () => byId("members").replaceChildren());

  for (const picker of [byId("files", HTMLInputElement), byId("folder", HTMLInputElement)]) {
    picker.addEventListener("change", () => {
      app.openFiles([...(picker.files ?? [])].map((file) => ({ path: file.webkitRelativePath || file.name, file }))).catch(report);
      picker.value = "";
    });
  }

  /**
   * @param {Event} event
   * @param {DataTransfer | null} transfer
   */
  function receive(event, transfer) {
    const text = transfer?.getData("text/plain").trim() ?? "";
    if (transfer?.types.includes("Files")) inputsOf(transfer).then((inputs) => app.openFiles(inputs)).catch(report);
    else if (event.target !== field && /^https?:\/\/\S+$/.test(text)) openAddress(text);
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

  return {
    files: { label: "Open files", keys: ["Ctrl+o"], run: () => byId("files").click() },
    folder: { label: "Open a folder", run: () => byId("folder").click() },
    address: { label: "Open a IIIF address", run: () => dialog.showModal() },
    sample: {
      label: "Open a generated page",
      async run() {
        const file = await sample();
        await app.openFiles([{ path: file.name, file }]);
      },
    },
    close: {
      label: "Close this page",
      enabled: () => editor.entry,
      async run() {
        const { place, editor: { entry } } = app;
        const detail = "Its corrections are lost unless you have exported them.";
        if (!entry || (entry.summary?.corrected && !(await confirmed("Close this page?", detail, "Close it")))) return;
        pageList.remove(entry);
        editor.open(pageList.entries[place] ?? pageList.entries[place - 1]);
      },
    },
    forget: {
      label: "Forget everything",
      async run() {
        const detail = "Every page, line and setting that this browser keeps for Mistara is erased. Your own files are not touched.";
        if (!(await confirmed("Forget everything?", detail, "Forget everything"))) return;
        await pageList.forget();
        location.reload(); // which also ends the Workers that have seen the pages
      },
    },
  };
}
