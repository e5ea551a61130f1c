// The layers, and the choice of method, model and direction.

import * as assets from "../../assets.js";
import { byId, make, setText } from "./dom.js";
import { notify } from "./notices.js";

/** @import { Direction } from "../../result.js" */
/** @import { App } from "../app.js" */

/** @param {App} app */
export async function bindLayers({ editor, store, report }) {
  const boxes = [...byId("layers").querySelectorAll("input")];
  const apply = () => editor.set({ layers: { ...editor.layers, ...Object.fromEntries(boxes.map(({ name, checked }) => [name, checked])) } });
  byId("layers").addEventListener("change", () => {
    apply();
    store?.write([["settings", "layers", editor.layers]]).catch(report);
  });
  const layers = { ...editor.layers, ...(await store?.get("settings", "layers")) };
  for (const box of boxes) box.checked = layers[box.name];
  apply();
}

/** @param {App} app */
export async function bindFinding(app) {
  const { editor, pool, store, report } = app;
  const [method, model, layout, direction] = ["method", "model", "layout", "direction"].map((id) => byId(id, HTMLSelectElement));
  const openedFile = "/"; // the value of its option, which no model of the site can be named
  /** @type {Map<string, File>} The model file that was last opened for each method. */
  const modelFiles = new Map();

  async function render() {
    const { methods } = await app.describe();
    const { settings } = pool;
    const chosen = methods.find(({ name }) => name === settings.method) ?? methods[0];
    if (settings.model instanceof File) modelFiles.set(chosen.name, settings.model);
    const [models, modelFile] = [assets.models.filter((offered) => offered.method === chosen.name), modelFiles.get(chosen.name)];
    method.replaceChildren(...methods.map(({ name }) => make("option", { value: name, selected: name === chosen.name }, name)));
    model.replaceChildren(...models.map(({ name }) => make("option", { value: name, selected: name === settings.model }, name)));
    if (modelFile) model.append(make("option", { value: openedFile, selected: settings.model === modelFile }, modelFile.name));
    layout.replaceChildren(...chosen.layouts.map((name) => make("option", { value: name, selected: name === settings.layout }, name)));
    byId("model-field").hidden = !chosen.needsModel;
    byId("layout-field").hidden = chosen.layouts.length === 0;
    direction.value = settings.direction ?? "ltr";
    setText("method-summary", chosen.summary.replace(/^./, (letter) => letter.toUpperCase()));
  }

  /** @param {typeof pool.settings} changes */
  function change(changes) {
    pool.settings = { ...pool.settings, ...changes };
    store?.write([["settings", "finding", pool.settings]]).catch(report);
    render().catch(report);
    // Corrections give way only when that is asked for.
    if (editor.entry && editor.picture && !editor.entry.summary?.corrected && !editor.entry.given) app.redo(editor.entry);
  }

  method.addEventListener("change", () => change({ method: method.value, layout: undefined, model: undefined }));
  layout.addEventListener("change", () => change({ layout: layout.value }));
  model.addEventListener("change", () => change({ model: model.value === openedFile ? modelFiles.get(method.value) : model.value }));
  direction.addEventListener("change", () => change({ direction: /** @type {Direction} */ (direction.value) }));
  app.modelOpened.on(({ file, method }) => {
    change({ method, layout: undefined, model: file });
    notify(`Lines are now found with ${file.name}.`, { label: "Use the default model", run: () => change({ model: undefined }) });
  });
  byId("finding").addEventListener("toggle", () => render().catch(report));

  // A model that the site no longer offers must not make every page fail.
  const stored = await store?.get("settings", "finding");
  if (typeof stored?.model === "string" && !assets.models.some(({ name }) => name === stored.model)) delete stored.model;
  if (stored) pool.settings = stored;
}
