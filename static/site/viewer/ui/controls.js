// Binds commands to the buttons that name them, and to their keys.

import { byId, make } from "./dom.js";
import { icon } from "./icons.js";

/** @import { Command, Commands } from "./commands.js" */

const apple = /Mac|iPhone|iPad/.test(navigator.userAgent);

/** @param {string} key */
function spelled(key) {
  /** @type {Record<string, string>} */
  const signs = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc", Ctrl: apple ? "⌘" : "Ctrl" };
  return key.replace(/\w+/g, (word) => signs[word] ?? word.replace(/^./, (letter) => letter.toUpperCase()));
}

/** @param {KeyboardEvent} event */
function keyOf({ key, code, ctrlKey, metaKey, shiftKey, altKey }) {
  // On an Arabic, Greek or Cyrillic layout a letter is known by its place.
  const name = /^(?![a-z])\p{L}$/iu.test(key) && code.startsWith("Key") ? code.slice(3) : key;
  const isSign = /^[^a-z]$/i.test(name); // which may take Shift or AltGr to type
  if (altKey && !isSign) return "";
  const control = (ctrlKey && !altKey) || metaKey;
  return `${control ? "Ctrl+" : ""}${shiftKey && !isSign ? "Shift+" : ""}${name.length === 1 ? name.toLowerCase() : name}`;
}

/**
 * @param {Commands} commands
 * @param {(error: unknown) => void} report
 * @returns {() => void} Brings the buttons up to date.
 */
export function bindControls(commands, report) {
  /** @param {Command} command */
  const enabled = (command) => Boolean(command.enabled?.() ?? !command.enabled);
  /**
   * @param {Command} command
   * @param {string} key
   */
  const run = async (command, key) => command.run(key);

  const buttons = [...document.querySelectorAll("button")].flatMap((button) => {
    const command = commands[button.dataset.command ?? ""];
    return command ? [{ button, command }] : [];
  });
  for (const { button, command } of buttons) {
    if (!button.textContent) button.ariaLabel = command.label;
    if (command.icon && !("plain" in button.dataset)) button.prepend(icon(command.icon));
    button.title = command.label + (command.keys ? ` (${spelled(command.keys[0])})` : "");
    button.addEventListener("click", () => {
      /** @type {HTMLElement | null} */ (button.closest("[popover]"))?.hidePopover();
      run(command, "").catch(report);
    });
  }

  window.addEventListener("keydown", (event) => {
    const target = /** @type {Element} */ (event.target);
    if (event.defaultPrevented || target.matches("select") || document.querySelector("dialog[open], :popover-open")) return;
    const key = keyOf(event);
    const command = Object.values(commands).find(({ keys }) => keys?.includes(key));
    if (!command || !enabled(command) || (command.onPicture && target !== byId("stage") && target !== document.body)) return;
    event.preventDefault();
    run(command, key).catch(report);
  });

  byId("keys").replaceChildren(
    ...Object.values(commands).flatMap(({ label, keys }) => {
      if (!keys) return [];
      const shown = keys.length === 4 ? [keys[0].replace("ArrowLeft", "arrows")] : keys.filter((key) => !["=", "Ctrl+y", "Backspace"].includes(key));
      return make("div", {}, make("dt", {}, label), make("dd", {}, ...shown.map((key) => make("kbd", {}, spelled(key)))));
    }),
  );

  return () => {
    for (const { button, command } of buttons) {
      const lost = document.activeElement === button && !enabled(command);
      button.disabled = !enabled(command);
      if (command.pressed) button.ariaPressed = String(command.pressed());
      if (lost) byId("stage").focus({ preventScroll: true });
    }
  };
}
