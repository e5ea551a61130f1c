// The dialog that exports.

import { ownFormat } from "../state/exporter.js";
import { saveWork } from "../state/work.js";
import { t } from "../words.js";
import { byId, make, save, setText } from "./dom.js";
import { formatNames } from "./names.js";
import { notify } from "./notices.js";

/** @import { App } from "../app.js" */
/** @import { Commands } from "./commands.js" */

/** These hold all that a person can correct, so a page that has been exported in one is safe. */
const wholeFormats = [ownFormat.name, "page", "page2013", "alto", "json"];

/**
 * @param {App} app
 * @returns {Commands}
 */
export function exporting(app) {
  const { pageList, view, exporter, corrections, store } = app;
  const dialog = byId("export", HTMLDialogElement);
  const format = byId("format", HTMLSelectElement);
  const [one, all, checked, work, withPictures] = ["export-one", "export-all", "export-checked", "export-work", "with-pictures"].map((id) => byId(id, HTMLInputElement));
  const progress = byId("export-progress", HTMLProgressElement);
  const ready = () => pageList.entries.filter(({ summary }) => summary);
  const offered = async () => [...(ready().some(({ summary }) => summary?.hasSource) ? [ownFormat] : []), ...(await app.describe()).formats];
  let control = new AbortController();
  /** @type {string | undefined} The format that the user chose last. */
  let favourite;

  function render() {
    const [count, total] = [ready().length, pageList.entries.length];
    one.disabled = !view.entry?.summary;
    checked.disabled = app.checkedPages.length === 0;
    if ([one, checked].some((choice) => choice.checked && choice.disabled)) all.checked = true;
    withPictures.disabled = !all.checked && !checked.checked;
    format.disabled = work.checked;
    setText("export-count", count === total ? t("All {count} pages, as a zip", { count }) : t("The {count} of {total} pages that have lines, as a zip", { count, total }));
    setText("export-checked-count", checked.disabled ? t("No page is checked yet") : t("The {count} checked pages, as a zip", { count: app.checkedPages.length }));
  }
  dialog.addEventListener("change", render);
  format.addEventListener("change", () => app.remember("format", (favourite = format.value)));
  pageList.changed.on(() => dialog.open && render());
  dialog.addEventListener("close", () => dialog.open || control.abort());

  /** @param {AbortSignal} signal */
  async function write(signal) {
    await corrections.idle();
    const formats = await offered();
    const chosen = formats.find(({ name }) => name === format.value) ?? formats[0];
    const options = { withPictures: withPictures.checked, signal, onProgress: (/** @type {number} */ done) => void (progress.value = done) };
    const entries = one.checked && view.entry ? [view.entry] : checked.checked ? app.checkedPages : ready();
    const summaries = entries.map(({ summary }) => summary);
    const { file, warnings } = work.checked
      ? { file: await saveWork(app, options), warnings: [] }
      : await (one.checked ? exporter.one(entries[0], chosen) : exporter.all(entries, chosen, options));
    signal.throwIfAborted();
    save(file);
    dialog.close();
    for (const warning of warnings) notify(warning);
    if (!work.checked && !wholeFormats.includes(chosen.name)) return;
    entries.forEach((entry, index) => entry.unexported && entry.summary === summaries[index] && pageList.update(entry, { unexported: false }));
  }

  byId("download").addEventListener("click", async (event) => {
    event.preventDefault();
    if (!progress.hidden) return;
    const { signal } = (control = new AbortController());
    progress.hidden = false;
    progress.removeAttribute("value");
    setText("export-error", "");
    await write(signal).catch(({ message }) => signal.aborted || setText("export-error", message));
    progress.hidden = true;
  });

  /** @param {boolean} wholeWork */
  async function show(wholeWork) {
    const [formats, last] = await Promise.all([offered(), favourite ?? store?.get("settings", "format"), corrections.idle()]);
    format.replaceChildren(...formats.map(({ name }) => make("option", { value: name, selected: name === last }, name === ownFormat.name ? t("As the file that was opened") : (formatNames()[name] ?? name))));
    if (wholeWork || work.checked) (wholeWork ? work : one).checked = true;
    setText("export-error", "");
    render();
    dialog.showModal();
  }

  return {
    export: { label: "Export", icon: "export", keys: ["Ctrl+s"], enabled: () => pageList.entries.some(({ summary }) => summary), run: () => show(false) },
    saveWork: { label: "Save the whole work", enabled: () => pageList.entries.length, run: () => show(true) },
  };
}
