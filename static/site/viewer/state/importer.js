// Opens the files that a user chose or dropped: pictures, their lines, models, zips of those, and saved work.

import { t } from "../words.js";
import { pagesOfFile, sort } from "./inputs.js";
import { isWork, openWork } from "./work.js";
import { unzip } from "./zip.js";

/** @import { App } from "../app.js" */
/** @import { InputFile, Page } from "./inputs.js" */
/** @import { PageEntry } from "./page-list.js" */

/** @typedef {(question: string, detail: string, action: string) => Promise<boolean>} Confirm */

export class Importer {
  #app;
  #confirm;

  /**
   * @param {App} app
   * @param {Confirm} confirm
   */
  constructor(app, confirm) {
    this.#app = app;
    this.#confirm = confirm;
  }

  /**
   * A file that fails is reported, and the rest go on.
   * @param {InputFile[]} chosen
   */
  async open(chosen) {
    const { engine, report } = this.#app;
    const isZip = (/** @type {InputFile} */ { path }) => /^[^/]*\.zip$/i.test(path);
    const inputs = chosen.filter((input) => !isZip(input));
    for (const input of chosen.filter(isZip)) {
      await this.#unpack(input, inputs).catch(({ message }) => report(new Error(`${input.path}: ${message}`)));
    }
    const { pictures, results, models } = sort(inputs);
    if (pictures.length + results.length + models.length === 0 && (inputs.length > 0 || chosen.length === 0)) {
      report(new Error(t("There are no pictures in that folder.")));
    }
    for (const { file } of models.slice(-1)) await this.#app.useModel(file).catch(report);

    let first = true;
    /** @param {Page[]} pages */
    const begin = (pages) => {
      const entries = this.#app.pageList.add(pages);
      this.#app.pool.request(entries);
      if (first && entries.length > 0) this.#app.view.open(entries[0]);
      first &&= entries.length === 0;
    };
    // Pages begin as they come, unless they have to wait for their lines.
    /** @type {Page[]} */
    const pages = [];
    for (const input of pictures) {
      await pagesOfFile(input, engine).then((found) => (results.length > 0 ? pages.push(...found) : begin(found)), report);
    }
    if (results.length > 0) await this.#pair(results, pages).catch(report);
    if (pages.length > 0) begin(pages);
  }

  /**
   * Opens saved work, or else adds the files of a zip to inputs, as those of a folder.
   * @param {InputFile} input
   * @param {InputFile[]} inputs
   */
  async #unpack({ path, file }, inputs) {
    const members = await unzip(file);
    if (isWork(members)) return openWork(members, this.#app);
    for (const [name, read] of members) {
      if (!name.endsWith("/")) inputs.push({ path: `${path.slice(0, -".zip".length)}/${name}`, file: new File([await read()], name.replace(/.*\//s, "")) });
    }
  }

  /**
   * Gives each file of lines to its picture: one of the new pages, or else one that is open.
   * @param {InputFile[]} results
   * @param {Page[]} pages
   */
  async #pair(results, pages) {
    const { engine, pageList, view, report } = this.#app;
    const groups = [pages, view.entry ? [view.entry] : [], pageList.entries];
    let left = results.map((input) => ({ ...input, error: "" }));
    for (const [turn, group] of groups.entries()) {
      if (left.length === 0 || (group.length === 0 && turn > 0)) continue;
      const pairings = await engine.pair(left, [...new Set(group.map(({ name }) => name))]);
      const unpaired = [];
      for (const [index, { picture, page, error = "", noPicture }] of pairings.entries()) {
        const input = left[index];
        const target = picture && group.find((other) => other.name === picture && (other.page ?? 1) === (page || 1) && (page || !other.page));
        if (target) await this.#give(input, target).catch(report);
        else if (noPicture || picture) unpaired.push({ ...input, error: error || `${input.path}: it does not tell which page of ${picture} it describes` });
        else if (error) report(new Error(error));
        else if (results.length === 1 && !input.path.includes("/")) report(new Error(`${input.path}: not a PAGE, ALTO or Mistara JSON file`));
      }
      left = unpaired;
    }
    const guess = results.length === 1 && pages.length <= 1 && (pages[0] ?? view.entry);
    for (const input of left) {
      if (!guess) report(new Error(input.error));
      else if (await this.#confirm(t("Use these lines for {page}?", { page: guess.label }), input.error, t("Use them"))) await this.#give(input, guess, true);
    }
  }

  /**
   * @param {InputFile} input
   * @param {Page | PageEntry} target
   * @param {boolean} [agreed]
   */
  async #give({ path, file }, target, agreed = false) {
    const { pageList, pool, givenLines, corrections } = this.#app;
    if (!("id" in target)) return void (target.given = file);
    const result = await givenLines.readFile(target, file);
    await corrections.idle();
    const detail = t("The lines of {file} take the place of yours. Undo brings yours back.", { file: path });
    if (!agreed && (target.summary?.corrected || target.given) && !(await this.#confirm(t("Replace your lines on {page}?", { page: target.label }), detail, t("Replace")))) return;
    pool.cancel([target]);
    if (target.summary) await corrections.run(target, [{ op: "replacePage", page: result }], { device: undefined });
    else pageList.save(target, { result, corrected: true }, { given: undefined, links: undefined });
  }
}
