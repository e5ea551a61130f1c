// Binds commands to the buttons that name them, and to their keys.

import { language, t } from "../words.js";
import { byId, make } from "./dom.js";
import { icon } from "./icons.js";

/** @import { Command, Commands } from "./commands.js" */

const apple = /Mac|iPhone|iPad/.test(navigator.userAgent);

/** @param {string} key */
function spelled(key) {
  /** @type {Record<string, string>} */
  const signs = { Escape: "Esc", Ctrl: apple ? "⌘" : "Ctrl" };
  return key.replace(/\w+/g, (word) => signs[word] ?? word.replace(/^./, (letter) => letter.toUpperCase()));
}

/** @param {KeyboardEvent} event */
function keyOf({ key, code, ctrlKey, metaKey, shiftKey, altKey }) {
  // On an Arabic, Greek or Cyrillic layout a letter is known by its place, and so is a digit.
  const name = /^(?![a-z])\p{L}$/iu.test(key) && code.startsWith("Key") ? code.slice(3) : /^\p{Nd}$/u.test(key) && code.startsWith("Digit") ? code.slice(5) : key;
  const isSign = /^[^a-z]$/i.test(name); // which may take Shift or AltGr to type
  if (altKey && !isSign) return "";
  const control = (ctrlKey && !altKey) || metaKey;
  return `${control ? "Ctrl+" : ""}${shiftKey && !isSign ? "Shift+" : ""}${name.length === 1 ? name.toLowerCase() : name}`;
}

/** @param {Command} command */
const isEnabled = (command) => Boolean(command.enabled ? command.enabled() : true);

/**
 * @param {Commands} commands
 * @param {(error: unknown) => void} report
 * @returns {() => void} Brings the buttons up to date.
 */
export function bindControls(commands, report) {
  /** @type {(command: Command, key?: string) => Promise<unknown>} */
  const run = async (command, key = "") => command.run(key);

  const buttons = [...document.querySelectorAll("button")].flatMap((button) => {
    const command = commands[button.dataset.command ?? ""];
    if (!command) return [];
    // An empty button in a menu or among tabs shows its label, and elsewhere only its icon.
    const caption = !button.textContent && button.closest(".menu, .segments") ? button.appendChild(make("span")) : undefined;
    const iconOnly = !button.textContent && !caption;
    if (command.icon) button.prepend(icon(command.icon));
    button.addEventListener("click", () => {
      button.closest("dialog")?.close();
      run(command).catch(report);
    });
    return { button, command, caption, iconOnly };
  });
  for (const menu of document.querySelectorAll("dialog")) {
    if (menu.matches(".menu")) menu.addEventListener("click", (event) => event.target === menu && menu.close());
  }

  function label() {
    for (const { button, command, caption, iconOnly } of buttons) {
      if (iconOnly) button.setAttribute("aria-label", t(command.label));
      caption?.replaceChildren(t(command.label));
      button.title = t(command.label) + (command.keys ? ` (${spelled(command.keyHelp ?? command.keys[0])})` : "");
    }
    const rows = Object.values(commands).flatMap(({ label, keys, keyHelp, corrects }) => {
      const shown = (keyHelp ? [keyHelp] : keys)?.map((key) => make("kbd", { dir: "ltr" }, spelled(key)));
      return shown ? make("div", { className: corrects ? "editing" : "" }, make("dt", {}, t(label)), make("dd", {}, ...shown)) : [];
    });
    byId("keys").replaceChildren(make("dl", {}, ...rows));
  }
  language.changed.on(label);
  label();

  window.addEventListener("keydown", (event) => {
    const [target, key] = [/** @type {Element} */ (event.target), keyOf(event)];
    if (event.defaultPrevented || event.isComposing || document.querySelector("dialog[open]")) return;
    // A field keeps its keys, but for those that turn the page or export.
    if (target.matches("select, textarea, input:not([type=checkbox])") && !["Ctrl+s", "Ctrl+o", ...(target.matches("input") ? ["PageUp", "PageDown"] : [])].includes(key)) return;
    const onPicture = target === byId("stage") || target === document.body;
    const command = Object.values(commands).find((command) => command.keys?.includes(key) && (onPicture || !command.onPicture) && isEnabled(command));
    if (!command) return;
    event.preventDefault();
    run(command, key).catch(report);
  });

  return () => {
    for (const { button, command } of buttons) {
      const lost = document.activeElement === button && !isEnabled(command);
      button.disabled = !isEnabled(command);
      if (command.pressed) button.setAttribute("aria-pressed", String(command.pressed()));
      if (lost) byId("stage").focus({ preventScroll: true });
    }
  };
}
