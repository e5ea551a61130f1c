// Shows errors and offers, one line each, the newest first.

import { t } from "../words.js";
import { byId, make } from "./dom.js";
import { icon } from "./icons.js";

const maxNotices = 50;
const briefTime = 7000; // milliseconds

/**
 * @param {string} text
 * @param {object} [options]
 * @param {{ label: string, run(): void }} [options.action] Makes it an offer rather than an error.
 * @param {string} [options.topic] It replaces the notice of the same topic.
 * @param {boolean} [options.plain] It is no error, although it offers nothing.
 * @param {boolean} [options.brief] It goes by itself.
 * @param {boolean} [options.lasting] It stays when the user moves on.
 */
export function notify(text, { action, topic = text, plain, brief, lasting } = {}) {
  const notices = byId("notices");
  dismiss(topic);
  const notice = make("div", { className: action || plain || brief ? "notice" : "notice error" }, make("p", { dir: "auto" }, text));
  notice.classList.toggle("brief", Boolean(brief));
  Object.assign(notice.dataset, { topic }, lasting && { lasting: "" });
  if (action) {
    const button = notice.appendChild(make("button", { className: "outlined", onclick: () => notice.remove() }, action.label));
    button.addEventListener("click", action.run);
  }
  notice.append(make("button", { className: "dismiss", ariaLabel: t("Dismiss"), onclick: () => notice.remove() }, icon("close")));
  notices.prepend(notice);
  notices.scrollTop = 0;
  if (brief) setTimeout(() => notice.remove(), briefTime);
  if (notices.childElementCount > maxNotices) notices.lastElementChild?.remove();
}

/** @param {string} topic */
export function dismiss(topic) {
  for (const notice of byId("notices").querySelectorAll("div")) if (notice.dataset.topic === topic) notice.remove();
}

/** Removes those that a new action of the user's has made stale. */
export function clearNotices() {
  for (const notice of byId("notices").querySelectorAll(".notice:not([data-lasting])")) notice.remove();
}
