// The user's own models: those that were learnt here, and those opened as files.

import { Emitter } from "../emitter.js";

/** @import { Store } from "./store.js" */

/**
 * @typedef {object} Gain What learning changed, in corrections a page.
 * @property {number} heldOut How many checked pages it was measured on without learning from them. With none, the figures say nothing.
 * @property {number} before
 * @property {number} after
 */

/** @typedef {{ file: File, method: string, gain?: Gain }} OwnModel The file's name is the model's. */

const prefix = "model:"; // of its key among the settings

export class Models {
  /** @type {OwnModel[]} */ all = [];
  /** @type {Emitter} */ changed = new Emitter();
  #store;

  /** @param {Store} [store] */
  constructor(store) {
    this.#store = store;
  }

  /** Takes over what the store holds, which another tab may have added to. */
  async refresh() {
    const stored = (await this.#store?.all("settings", prefix)) ?? [];
    this.all = [...this.all, ...stored.filter(({ file }) => !this.find(file.name))];
    this.changed.emit();
  }

  /** @param {string} name */
  find(name) {
    return this.all.find(({ file }) => file.name === name);
  }

  /**
   * Keeps a model under its name, with a number if another model has that.
   * @param {OwnModel} model
   * @param {(error: unknown) => void} report Hears if it could not be stored. It can still be used and downloaded.
   */
  async add(model, report) {
    await this.refresh();
    const stem = model.file.name.replace(/\.onnx$/i, "");
    let name = `${stem}.onnx`;
    for (let copy = 2, other; (other = this.find(name)); name = `${stem} ${copy++}.onnx`) {
      if (await sameBytes(other.file, model.file)) return other;
    }
    const kept = { ...model, file: new File([await model.file.arrayBuffer()], name) };
    this.all = [...this.all, kept];
    await this.#store?.write([["settings", prefix + name, kept]]).catch(report);
    this.changed.emit();
    return kept;
  }

  /** @param {OwnModel} model */
  async remove(model) {
    await this.#store?.write([["settings", prefix + model.file.name, undefined]]);
    this.all = this.all.filter((other) => other !== model);
    this.changed.emit();
  }
}

/** @param {Blob[]} files Two. */
async function sameBytes(...files) {
  const [a, b] = await Promise.all(files.map(async (file) => new Uint8Array(await file.arrayBuffer())));
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}
