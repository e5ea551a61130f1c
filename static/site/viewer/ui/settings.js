// The layers, and the choice of method, model and direction.

import * as assets from "../../assets.js";
import { t } from "../words.js";
import { byId, make, setText } from "./dom.js";
import { notify } from "./notices.js";

/** @import { Settings } from "../../engine/engine.js" */
/** @import { Direction } from "../../result.js" */
/** @import { App } from "../app.js" */

/** @param {App} app */
export async function bindLayers(app) {
  const { view, store } = app;
  const boxes = [...byId("layers").querySelectorAll("input")];
  const apply = () => view.set({ layers: { ...view.layers, ...Object.fromEntries(boxes.map(({ name, checked }) => [name, checked])) } });
  byId("layers").addEventListener("change", () => {
    apply();
    app.remember("layers", view.layers);
  });
  const layers = { ...view.layers, ...(await store?.get("settings", "layers")) };
  for (const box of boxes) box.checked = layers[box.name];
  apply();
}

/**
 * @param {App} app
 * @param {() => unknown} findAgain Asks before it replaces corrections.
 */
export async function bindFinding(app, findAgain) {
  const { view, editor, pool, models, store, report } = app;
  const [method, model, layout, direction, angle] = ["method", "model", "layout", "direction", "angle"].map((id) => byId(id, HTMLSelectElement));
  const toplines = byId("toplines", HTMLInputElement);
  const own = "/"; // starts the value of an option for a user's model, as no name of the site's can

  async function render() {
    if (!byId("finding", HTMLDetailsElement).open) return; // The methods are known only to the engine.
    const { methods } = await app.describe();
    const { settings } = pool;
    const chosen = methods.find(({ name }) => name === settings.method) ?? methods[0];
    const suits = (/** @type {{ method: string }} */ { method }) => method === chosen.name;
    const values = [...assets.models.filter(suits).map(({ name }) => name), ...models.all.filter(suits).map(({ file }) => own + file.name)];
    const inUse = settings.model instanceof File ? own + settings.model.name : settings.model;
    method.replaceChildren(...methods.map(({ name }) => make("option", { value: name, selected: name === chosen.name }, name)));
    model.replaceChildren(...values.map((value) => make("option", { value, selected: value === inUse }, value.replace(own, ""))));
    layout.replaceChildren(...chosen.layouts.map((name) => make("option", { value: name, selected: name === settings.layout }, name)));
    byId("model-field").hidden = !chosen.needsModel;
    byId("layout-field").hidden = chosen.layouts.length === 0;
    angle.value = String(settings.angle ?? "");
    toplines.checked = Boolean(settings.toplines);
    setText("method-summary", chosen.summary.replace(/^./, (letter) => letter.toUpperCase()));
  }

  /** Corrections give way only when that is asked for. */
  function applyToPage() {
    const { entry } = view;
    if (!entry || !view.picture) return;
    if (!entry.summary?.corrected && !entry.given && !entry.links) pool.restart(entry, { anew: true });
    else notify(t("This page keeps your lines. The new setting is for other pages."), { topic: "settings", action: { label: t("Find its lines again"), run: findAgain } });
  }

  /** @param {Settings} changes */
  function change(changes) {
    app.configure(changes);
    applyToPage();
  }

  method.addEventListener("change", () => change({ method: method.value, layout: undefined, model: undefined }));
  layout.addEventListener("change", () => change({ layout: layout.value }));
  model.addEventListener("change", () => change({ model: model.value.startsWith(own) ? models.find(model.value.slice(own.length))?.file : model.value }));
  angle.addEventListener("change", () => change({ angle: angle.value ? /** @type {Settings["angle"]} */ (Number(angle.value)) : undefined }));
  toplines.addEventListener("change", () => change({ toplines: toplines.checked }));
  direction.addEventListener("change", () => {
    const chosen = /** @type {Direction} */ (direction.value);
    app.configure({ direction: chosen });
    if (view.editable && (view.entry?.summary?.corrected || view.entry?.direction === "rtl")) editor.apply({ op: "sort", direction: chosen });
    else applyToPage();
  });
  /** @type {string | undefined} */
  let shownDirection;
  view.changed.on(() => {
    const actual = (!view.entry?.job && view.result?.direction) || (pool.settings.direction ?? "ltr");
    if (actual !== shownDirection) direction.value = shownDirection = actual;
  });
  app.modelOpened.on(({ name }) => {
    applyToPage();
    notify(t("Lines are now found with {model}.", { model: name }), { topic: "model", action: { label: t("Use the default model"), run: () => change({ model: undefined }) } });
  });
  for (const emitter of [app.configured, models.changed]) emitter.on(() => render().catch(report));
  byId("finding").addEventListener("toggle", () => render().catch(report));

  // A model that the site no longer offers must not make every page fail.
  const stored = await store?.get("settings", "finding");
  if (typeof stored?.model === "string" && !assets.models.some(({ name }) => name === stored.model)) delete stored.model;
  if (stored) pool.settings = stored;
  await models.refresh();
  // Version 1 of the store kept only the model in use.
  if (stored?.model instanceof File && !models.find(stored.model.name)) await models.add({ file: stored.model, method: stored.method ?? "fcn" }, report).catch(report);
}
