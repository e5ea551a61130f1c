// The types: their legend, the selection's type, and the dialog for a user's own lists.

import { cssColour, typeKeys } from "../state/types.js";
import { language, t } from "../words.js";
import { answered, batched, byId, make } from "./dom.js";

/** @import { App } from "../app.js" */
/** @import { Commands } from "./commands.js" */

/**
 * @param {App} app
 * @returns {Promise<Commands>}
 */
export async function typing(app) {
  const { view, selection, editor, types, store } = app;
  const choice = byId("type", HTMLSelectElement);
  let shown = "";

  /** @param {string} type */
  function use(type) {
    if (view.editable && selection.ids.length > 0) editor.applyToSelection({ op: "setType", type });
    else selection.set(selection.all.filter((shape) => shape.type === type).map(({ id }) => id));
  }

  const render = batched(() => {
    const { kind, items } = selection;
    const [list, colours] = [types.list(kind, view.result), types.colours(kind, view.result)];
    if (shown !== (shown = JSON.stringify([list, language.tag, t("No type")]))) {
      byId("legend").replaceChildren(...list.map((type, index) => {
        const swatch = make("span", { className: "swatch" });
        swatch.style.setProperty("--colour", cssColour(colours.get(type) ?? 0));
        const key = typeKeys[index] ? [make("kbd", { className: "editing" }, typeKeys[index].toUpperCase())] : [];
        return make("li", {}, make("button", { onclick: () => use(type) }, swatch, make("span", { className: "text", dir: "auto" }, type), ...key));
      }));
      choice.replaceChildren(make("option", { value: "" }, t("No type")), ...list.map((type) => make("option", { value: type }, type)));
    }
    choice.selectedIndex = items.every(({ type }) => type === items[0].type) ? list.indexOf(items[0]?.type) + 1 : -1;
    choice.disabled = !view.editable;
  });
  for (const emitter of [view.changed, selection.changed, language.changed]) emitter.on(render);
  choice.addEventListener("change", () => use(choice.value));

  types.set((await store?.get("settings", "types")) ?? {});
  types.changed.on(() => app.remember("types", types.own));

  async function edit() {
    const [regions, lines] = ["region-types", "line-types"].map((id) => byId(id, HTMLTextAreaElement));
    const before = [(regions.value = types.list("regions").join("\n")), (lines.value = types.list("lines").join("\n"))];
    if (!(await answered("types-dialog"))) return;
    /** @type {(text: string, unchanged: string, own?: string[]) => string[] | undefined} */
    const parse = (text, unchanged, own) => (text === unchanged ? own : text.trim() ? [...new Set(text.split("\n").map((name) => name.trim()).filter(Boolean))] : undefined);
    types.set({ regions: parse(regions.value, before[0], types.own.regions), lines: parse(lines.value, before[1], types.own.lines) });
  }
  return { editTypes: { label: "Edit the list of types", run: edit } };
}
