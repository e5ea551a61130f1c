// Shows errors, one line each, until they are dismissed.

import { byId, make } from "./dom.js";
import { icon } from "./icons.js";

const kept = 50;

/**
 * @param {string} text
 * @param {{ label: string, run(): void }} [action] Makes it an offer rather than an error.
 */
export function notify(text, action) {
  const notices = byId("notices");
  if ([...notices.querySelectorAll("p")].some((line) => line.textContent === text)) return;
  const notice = make("div", { className: action ? "notice" : "notice error" }, make("p", { dir: "auto" }, text));
  if (action) notice.append(make("button", { className: "outlined", onclick: action.run }, action.label));
  notice.append(make("button", { ariaLabel: "Dismiss", onclick: () => notice.remove() }, icon("close")));
  notices.append(notice);
  if (notices.childElementCount > kept) notices.firstElementChild?.remove();
}
