// What a button or a key can do to the view and to the list of pages. corrections.js has
// the rest. The help is made from these tables, and controls.js translates their labels.

import { isDoubtful } from "../state/results.js";
import { t } from "../words.js";
import { byId, confirmed } from "./dom.js";

/** @import { App } from "../app.js" */
/** @import { PageEntry } from "../state/page-list.js" */
/** @import { Icon } from "./icons.js" */

/**
 * @typedef {object} Command
 * @property {string} label
 * @property {Icon} [icon]
 * @property {string[]} [keys] KeyboardEvent.key, after "Ctrl+" (which is also ⌘) or "Shift+" if need be. Of commands that share a key, the first that is enabled runs.
 * @property {string} [keyHelp] What the help shows in place of many keys.
 * @property {boolean} [onPicture] Its keys work only while the picture has the focus.
 * @property {boolean} [corrects] A read-only viewer does not list it.
 * @property {(key: string) => unknown} run
 * @property {() => unknown} [enabled]
 * @property {() => boolean} [pressed]
 */

/** @typedef {Record<string, Command>} Commands */

export const arrows = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"];

/**
 * @param {string} key
 * @param {number} length
 * @returns {[number, number]}
 */
export const along = (key, length) => [
  length * (Number(key.endsWith("Right")) - Number(key.endsWith("Left"))),
  length * (Number(key.endsWith("Down")) - Number(key.endsWith("Up"))),
];

/**
 * @param {App} app
 * @returns {Commands}
 */
export function viewing(app) {
  const { pageList, canvas, view, selection, editor } = app;
  const shown = () => view.picture;
  const hasShapes = () => selection.all.length;
  /** @param {number} factor */
  const zoom = (factor) => () => canvas.stage?.zoom(byId("stage").clientWidth / 2, byId("stage").clientHeight / 2, factor);
  /** @param {-1 | 1} step Past a facing page that is in view too. */
  const turn = (step) => {
    const target = () => app.place + (view.spread && view.entry?.facing === step && pageList.entries[app.place + 2 * step] ? 2 * step : step);
    return { enabled: () => view.entry && pageList.entries[target()], run: () => app.turnTo(target()) };
  };
  return {
    pan: { label: "Move the page, or the cursor of a tool", keys: arrows, keyHelp: "← → ↑ ↓", onPicture: true, enabled: shown, run: (key) => canvas.stage?.arrow(...along(key, 10)) },
    zoomIn: { label: "Zoom in", icon: "add", keys: ["+", "="], keyHelp: "+", enabled: shown, run: zoom(1.6) },
    zoomOut: { label: "Zoom out", icon: "minus", keys: ["-"], enabled: shown, run: zoom(1 / 1.6) },
    fit: { label: "Show the whole page", icon: "fit", keys: ["0"], enabled: shown, run: () => canvas.stage?.fit() },
    turn: { label: "Turn a quarter", icon: "turn", keys: ["r"], enabled: shown, run: () => canvas.stage?.turn(Math.PI / 2) },
    tilt: { label: "Turn a little, left or right", keys: ["q", "w"], enabled: shown, run: (key) => canvas.stage?.turn((key === "q" ? -1 : 1) * (Math.PI / 12)) },
    upright: {
      label: "Show the page upright", keys: ["Home"], onPicture: true, enabled: shown,
      run() {
        canvas.stage?.upright();
        canvas.stage?.fit();
      },
    },
    facing: {
      label: "Facing pages", icon: "book", enabled: () => view.entry?.facing, pressed: () => view.spread,
      run() {
        view.set({ spread: !view.spread });
        app.remember("spread", view.spread);
      },
    },
    previousPage: { label: "Previous page", icon: "back", keys: ["PageUp"], ...turn(-1) },
    nextPage: { label: "Next page", icon: "forward", keys: ["PageDown"], ...turn(1) },
    step: { label: "Select the next or the previous", keys: ["n", "p"], enabled: hasShapes, run: (key) => selection.step(key === "n" ? 1 : -1) },
    doubtful: {
      label: "Next doubtful line", icon: "doubt", keys: ["u"], enabled: () => view.result?.lines.some(isDoubtful),
      run() {
        editor.workOn("lines");
        selection.step(1, { suits: isDoubtful });
      },
    },
    cancel: {
      label: "Cancel, or select nothing", keys: ["Escape"], enabled: shown,
      run: () => canvas.stage?.key("cancel") || (editor.tool !== "select" ? editor.use("select") : editor.polygon ? editor.togglePolygon() : selection.set([])),
    },
    deselect: { label: "Select nothing", icon: "close", run: () => selection.set([]) },
  };
}

/**
 * @param {App} app
 * @returns {Commands}
 */
export function finding(app) {
  const { pageList, view, pool } = app;
  const unread = () => pageList.entries.filter((entry) => !entry.summary && !entry.job);
  return {
    retry: { label: "Try again", enabled: () => view.canRetry, run: () => view.retry() },
    findFirst: {
      label: "Find lines", enabled: () => view.picture && !view.entry?.summary && !view.entry?.job && !view.canRetry,
      run: () => view.entry && pool.restart(view.entry, {}),
    },
    find: {
      label: "Find this page's lines again", enabled: () => view.picture && !view.entry?.job,
      async run() {
        const { entry } = view;
        if (!entry) return;
        const [ownWork, unreadFile] = [entry.summary?.corrected, !entry.summary && (entry.given || entry.links)];
        const detail = ownWork ? t("The lines that you corrected or opened give way to new ones. Undo brings yours back.") : t("This page came with lines that have not been read.");
        if ((ownWork || unreadFile) && !(await confirmed(t("Replace your lines on {page}?", { page: entry.label }), detail, t("Replace")))) return;
        pool.restart(entry, { anew: true });
      },
    },
    findAll: { label: "Find the other pages' lines", enabled: () => unread().length, run: () => pool.request(unread()) },
    stop: { label: "Stop", enabled: () => pool.load, run: () => pool.cancel(pageList.entries) },
  };
}

/**
 * Working through a book.
 * @param {App} app
 * @returns {Commands}
 */
export function checking(app) {
  const { pageList, view, editor } = app;
  /** The other pages that are not checked, from the next one on. */
  const unchecked = () => [...pageList.entries.slice(app.place + 1), ...pageList.entries.slice(0, app.place)].filter(({ summary }) => !summary?.checked);
  /** @param {PageEntry} entry */
  const doubts = ({ summary }) => summary?.doubtful ?? 0;
  return {
    check: {
      label: "Mark the page as checked", icon: "check", keys: ["k"], corrects: true, enabled: () => view.editable, pressed: () => Boolean(view.result?.checked),
      run: () => editor.apply({ op: "setPage", checked: !view.result?.checked }),
    },
    nextUnchecked: {
      label: "Next unchecked page", icon: "skip", keys: ["Shift+k"], corrects: true, enabled: () => !view.readonly && unchecked().length,
      run: () => view.open(unchecked()[0]),
    },
    mostDoubtful: {
      label: "Most doubtful page", icon: "doubtfulPage", keys: ["Shift+u"], corrects: true, enabled: () => !view.readonly && unchecked().some(doubts),
      run: () => view.open(unchecked().reduce((worst, entry) => (doubts(entry) > doubts(worst) ? entry : worst))),
    },
  };
}
