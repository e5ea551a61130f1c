// Has core.Editor apply a person's corrections, one after another, and saves each outcome with its history.

import { Editor } from "../../engine/editor.js";
import { Engine } from "../../engine/engine.js";
import { Emitter } from "../emitter.js";

/** @import { Command, Edit, Line, Result } from "../../result.js" */
/** @import { Pictures } from "../picture/pictures.js" */
/** @import { Draft, PageEntry, PageList } from "./page-list.js" */

/** @typedef {Command[] | "undo" | "redo"} Action */

export class Corrections {
  /** How many actions wait or are under way. */
  pending = 0;
  /** @type {Emitter<{ entry: PageEntry, result: Result, edit: Edit, action: Action }>} Comes before the page is saved. */ applied = new Emitter();
  /** @type {Emitter<{ entry: PageEntry, draft: Draft }>} A person has changed a page. */ saved = new Emitter();
  /** @type {Emitter} */ pendingChanged = new Emitter();

  #engine = new Engine(); // of its own, so that an edit never waits for a whole page
  #turn = Promise.resolve();
  /** @type {{ draft: Draft, editor: Editor, prepared?: boolean } | undefined} */
  #open;
  /** @type {WeakMap<Line, Int32Array>} For lines that came without ink. */
  #inks = new WeakMap();
  #pageList;
  #pictures;

  /** @param {{ pageList: PageList, pictures: Pictures }} parts */
  constructor({ pageList, pictures }) {
    this.#pageList = pageList;
    this.#pictures = pictures;
  }

  /** Resolves when all that was asked for has been done. */
  async idle() {
    while (this.pending > 0) await this.#turn;
  }

  /**
   * @param {PageEntry} entry
   * @param {Action} action
   * @param {Partial<Draft>} [changes] What else the action changes.
   * @returns {Promise<Edit>}
   */
  run(entry, action, changes) {
    this.pending++;
    this.pendingChanged.emit();
    const outcome = this.#turn.then(() => this.#apply(entry, action, changes));
    const finish = () => {
      this.pending--;
      this.pendingChanged.emit();
    };
    this.#turn = outcome.then(finish, finish);
    return outcome;
  }

  /**
   * Analyses a page ahead of its first correction, which reports any failure.
   * @param {PageEntry} entry
   */
  prepare(entry) {
    const start = async () => {
      const open = await this.#editorOf(entry);
      if (!open.prepared) open.editor.prepare().catch(() => {});
      open.prepared = true;
    };
    this.#turn = this.#turn.then(start).catch(() => {});
  }

  /**
   * A page's lines, in which the polygons have caught up with every edit.
   * @param {PageEntry} entry
   */
  async draft(entry) {
    const draft = await this.#pageList.draft(entry);
    if (!draft?.before) return draft;
    const result = await this.#engine.edit(await this.#pictures.file(entry), draft.before, draft.result, sourceOf(entry));
    if (draft === (await this.#pageList.draft(entry))) this.#pageList.save(entry, { ...draft, result, before: undefined });
    return this.#pageList.draft(entry);
  }

  /**
   * A result in which every line has its ink. The polygons stay as they are.
   * @param {PageEntry} entry
   * @param {Result} result
   * @returns {Promise<Result>}
   */
  async withInk(entry, result) {
    const bare = result.lines.filter((line) => line.ink.length === 0 && !this.#inks.has(line));
    if (bare.length > 0) {
      const refitted = await this.#engine.refit(await this.#pictures.file(entry), result, sourceOf(entry));
      const inks = new Map(refitted.lines.map(({ id, ink }) => [id, ink]));
      for (const line of bare) this.#inks.set(line, inks.get(line.id) ?? line.ink);
    }
    return { ...result, lines: result.lines.map((line) => ({ ...line, ink: this.#inks.get(line) ?? line.ink })) };
  }

  /**
   * @param {PageEntry} entry
   * @param {Action} action
   * @param {Partial<Draft>} [changes]
   */
  async #apply(entry, action, changes) {
    const open = await this.#editorOf(entry);
    const { editor } = open;
    const edit = await editor.run(action, (edit) => this.applied.emit({ entry, result: editor.result, edit, action }));
    const { canUndo, canRedo, head, source, lines, regions, lineOrder, regionOrder } = edit;
    if ([head, source, lines, regions, lineOrder, regionOrder].every((part) => part === undefined)) return edit;
    open.draft = { ...open.draft, ...changes, result: editor.result, history: editor.history, canUndo, canRedo, corrected: true };
    this.#pageList.save(entry, open.draft, { unexported: true });
    this.saved.emit({ entry, draft: open.draft });
    return edit;
  }

  /** @param {PageEntry} entry */
  async #editorOf(entry) {
    const draft = await this.draft(entry);
    if (!draft) throw new Error(`${entry.label}: its lines have not been found yet`);
    if (this.#open?.draft !== draft) {
      const source = { ...sourceOf(entry), file: () => this.#pictures.file(entry), history: draft.history };
      this.#open = { draft, editor: new Editor(this.#engine, draft.result, source) };
    }
    return this.#open;
  }
}

/** @param {PageEntry} entry */
const sourceOf = ({ name, page }) => ({ name, page });
