// The plug-ins' button, status and exports. A shadow root keeps the host's styles and its own apart.

import { make, save } from "../viewer/ui/dom.js";
import { formatNames } from "../viewer/ui/names.js";
import { isRightToLeft, language, t } from "../viewer/words.js";

const styles = `
  :host { position: absolute; top: 8px; right: 8px; z-index: 60; max-width: calc(100% - 16px); }
  div { display: flex; flex-wrap: wrap; gap: 4px 8px; align-items: center; padding: 4px; border-radius: 8px; box-shadow: 0 1px 4px #0006;
    background: var(--mistara-surface, #fff); color: var(--mistara-text, #26221c); font: 14px/1.4 var(--mistara-font, system-ui, sans-serif); }
  button, select { min-height: 32px; padding: 0 10px; border: 1px solid var(--mistara-border, #8d8576); border-radius: 6px; background: inherit; color: inherit; font: inherit; }
  select { max-width: 13em; }
  button { border-color: transparent; background: var(--mistara-accent, #1f4f9c); color: var(--mistara-on-accent, #fff); cursor: pointer; }
  span { overflow-wrap: anywhere; }
  span:empty { position: absolute; }`;

/** @typedef {{ busy?: boolean, status?: string, pages?: string[] }} State `pages` names those whose lines are shown. */

export class Toolbar {
  element = make("div", { className: "mistara-toolbar" });
  #button = make("button");
  #status = make("span", { role: "status", dir: "auto" });
  #page = make("select");
  #format = make("select");
  #download = make("button");
  /** @type {State} */
  #state = {};
  #stopListening = language.changed.on(() => this.show(this.#state));

  /** @param {{ find(): Promise<unknown>, clear(): void, export(format: string, index: number): Promise<File> }} actions `find` shows its own failure. */
  constructor(actions) {
    const [root, sheet] = [this.element.attachShadow({ mode: "open" }), new CSSStyleSheet()];
    sheet.replaceSync(styles);
    root.adoptedStyleSheets = [sheet];
    root.append(make("div", {}, this.#button, this.#status, this.#page, this.#format, this.#download));
    this.#button.onclick = () => (this.#state.busy || this.#state.pages ? actions.clear() : actions.find().catch(() => {}));
    this.#download.onclick = () => actions.export(this.#format.value, this.#page.selectedIndex).then(save, ({ message }) => this.show({ ...this.#state, status: message }));
    // OpenSeadragon's container would capture the pointer, and the click with it.
    this.element.addEventListener("pointerdown", (event) => event.stopPropagation());
    this.show({});
  }

  /** @param {State} state */
  show(state) {
    const { busy, status = "", pages = [] } = (this.#state = state);
    Object.assign(this.element, { lang: language.tag, dir: isRightToLeft() ? "rtl" : "ltr" });
    this.#button.textContent = busy ? t("Stop") : state.pages ? t("Hide the lines") : t("Find lines");
    this.#status.textContent = status;
    const { value } = this.#format;
    this.#format.replaceChildren(...Object.entries(formatNames()).map(([name, label]) => make("option", { value: name, selected: name === value }, label)));
    this.#page.replaceChildren(...pages.map((name) => make("option", {}, name)));
    Object.assign(this.#page, { ariaLabel: t("Pages"), hidden: pages.length < 2 });
    Object.assign(this.#format, { ariaLabel: t("Format"), hidden: pages.length === 0 });
    Object.assign(this.#download, { textContent: t("Download"), hidden: pages.length === 0 });
  }

  destroy() {
    this.#stopListening();
    this.element.remove();
  }
}
