// Finds and makes elements.

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [type]
 * @returns {T}
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof (type ?? HTMLElement))) throw new Error(`the page has no #${id}`);
  return /** @type {T} */ (element);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {(Node | string)[]} children
 */
export function make(tag, properties, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/**
 * Sets text only if it differs, so that a live region does not repeat itself.
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/**
 * Returns a function that runs `render` soon, and once however often it is called.
 * @param {() => void} render
 */
export function batched(render) {
  let due = false;
  return () => {
    if (due) return;
    due = true;
    queueMicrotask(() => {
      due = false;
      render();
    });
  };
}

/**
 * Like `batched`, for what may change many times a second.
 * @param {() => void} render
 * @param {number} delay Milliseconds.
 */
export function throttled(render, delay) {
  let timer = 0;
  return () => {
    timer ||= setTimeout(() => {
      timer = 0;
      render();
    }, delay);
  };
}

/**
 * Has the browser save a file.
 * @param {File} file
 */
export function save(file) {
  const href = URL.createObjectURL(file);
  make("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Shows a dialog, and tells whether it was closed with "yes".
 * @param {string} id
 * @returns {Promise<boolean>}
 */
export function answered(id) {
  const dialog = byId(id, HTMLDialogElement);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }));
}

/**
 * Asks before something that replaces a person's work.
 * @param {string} question
 * @param {string} detail
 * @param {string} action
 */
export function confirmed(question, detail, action) {
  setText("confirm-title", question);
  setText("confirm-detail", detail);
  setText("confirm-yes", action);
  const answer = answered("confirm");
  byId("confirm-no").focus();
  return answer;
}
