// The dialog that exports.

import { byId, counted, make, setText } from "./dom.js";

/** @import { App } from "../app.js" */
/** @import { Commands } from "./commands.js" */

/** @type {Record<string, string>} */
const names = {
  page: "PAGE XML 2019 (OCR-D)",
  page2013: "PAGE XML 2013 (Transkribus)",
  alto: "ALTO (eScriptorium, kraken)",
  hocr: "hOCR",
  json: "JSON",
  iiif: "IIIF annotations",
  svg: "SVG of the lines",
  overlay: "Picture with its lines (PNG)",
  labels: "Ink, numbered by line (PNG)",
  crops: "A picture of each line (zip)",
};

/** @param {File} file */
function save(file) {
  const href = URL.createObjectURL(file);
  make("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * @param {App} app
 * @returns {Commands}
 */
export function exporting(app) {
  const { pageList, editor, exporter } = app;
  const dialog = byId("export", HTMLDialogElement);
  const format = byId("format", HTMLSelectElement);
  const [one, all, withPictures] = ["export-one", "export-all", "with-pictures"].map((id) => byId(id, HTMLInputElement));
  const progress = byId("export-progress", HTMLProgressElement);
  const submit = byId("download", HTMLButtonElement);
  const ready = () => pageList.entries.filter(({ summary }) => summary);
  let control = new AbortController();

  function render() {
    const [done, total] = [ready().length, pageList.entries.length];
    one.disabled = !editor.entry?.summary;
    if (one.disabled) all.checked = true;
    withPictures.disabled = !all.checked;
    setText("export-count", done === total ? `${total > 1 ? "All " : ""}${counted(total, "page")}, as a zip` : `The ${done} of ${total} pages that have lines, as a zip`);
  }
  dialog.addEventListener("change", render);
  pageList.changed.on(() => dialog.open && render());
  dialog.addEventListener("close", () => control.abort());

  submit.addEventListener("click", async (event) => {
    event.preventDefault();
    if (!progress.hidden) return;
    const { signal } = (control = new AbortController());
    progress.hidden = false;
    progress.removeAttribute("value");
    setText("export-error", "");
    try {
      const chosen = (await app.describe()).formats[format.selectedIndex];
      const options = { withPictures: withPictures.checked, signal, onProgress: (/** @type {number} */ done) => void (progress.value = done) };
      const file = await (one.checked && editor.entry ? exporter.one(editor.entry, chosen) : exporter.all(ready(), chosen, options));
      signal.throwIfAborted();
      save(file);
      dialog.close();
    } catch (error) {
      if (!signal.aborted) setText("export-error", /** @type {Error} */ (error).message);
    }
    progress.hidden = true;
  });

  return {
    export: {
      label: "Export",
      icon: "export",
      keys: ["Ctrl+s"],
      enabled: () => pageList.entries.some(({ summary }) => summary),
      async run() {
        const { formats } = await app.describe();
        if (format.length === 0) format.append(...formats.map(({ name }) => make("option", { value: name }, names[name] ?? name)));
        setText("export-error", "");
        render();
        dialog.showModal();
      },
    },
  };
}
