// The whole work as one zip, which opens again in any browser.
//
// Version 1 holds mistara-work.json: { version, types, settings, modelFile, models, pages }.
// Each page is its PageEntry and its Draft, in which the path of another file of
// the zip stands for each picture, result and history. test/fixtures has an example.

import { withoutInk } from "../../engine/wire.js";
import { baseName } from "./inputs.js";
import { zip } from "./zip.js";

/** @import { App } from "../app.js" */
/** @import { Draft, PageEntry } from "./page-list.js" */

/** @typedef {Map<string, () => Promise<Blob>>} Members */

const index = "mistara-work.json";
const version = 1;
/** What a page keeps, beside its files. */
const fields = /** @type {const} */ (["name", "label", "page", "image", "service", "fullSize", "smallCopy", "canvas", "manifest", "title", "credit", "direction", "facing", "chapters", "links", "wanted"]);

/** @param {Members} members */
export const isWork = (members) => members.has(index);

/**
 * @param {App} app
 * @param {{ signal: AbortSignal, onProgress(done: number): void }} options
 */
export async function saveWork({ pageList, corrections, types, pool, models }, { signal, onProgress }) {
  /** @type {Map<Blob, string>} */
  const paths = new Map();
  /** @type {(content: Blob | string, name: string) => string} */
  const add = (content, name) => {
    const file = typeof content === "string" ? new Blob([content]) : content;
    if (!paths.has(file)) paths.set(file, `files/${paths.size + 1}/${baseName(name)}`);
    return /** @type {string} */ (paths.get(file));
  };
  await corrections.idle();
  const pages = [];
  const { entries } = pageList;
  for (const entry of entries) {
    signal.throwIfAborted();
    const [draft, { file, given }] = [await corrections.draft(entry), entry];
    pages.push({
      ...Object.fromEntries(fields.map((field) => [field, entry[field]])),
      file: file && add(file, entry.name),
      given: given instanceof Blob ? add(given, /** @type {File} */ (given).name ?? "lines.xml") : undefined,
      draft: draft && { ...draft, result: add(JSON.stringify(withoutInk(draft.result)), "lines.json"), history: draft.history && add(draft.history, "history.json") },
    });
    onProgress(pages.length / entries.length);
  }
  const { model, ...settings } = pool.settings;
  await models.refresh();
  const modelFile = model instanceof File ? add(models.find(model.name)?.file ?? model, model.name) : undefined;
  const work = { version, types: types.own, settings, modelFile, models: models.all.map((own) => ({ ...own, file: add(own.file, own.file.name) })), pages };
  const files = [{ name: index, file: new Blob([JSON.stringify(work, undefined, 1)]) }, ...[...paths].map(([file, name]) => ({ name, file }))];
  return new File([await zip(files)], "mistara-work.zip", { type: "application/zip" });
}

/**
 * Adds the pages of saved work to those that are open. If any part is damaged, it adds none.
 * @param {Members} members
 * @param {App} app
 */
export async function openWork(members, app) {
  const { pageList, reader, types, view, pool } = app;
  /** @type {Map<string, File>} */
  const files = new Map();
  /** @param {string} path */
  const read = async (path) => {
    const member = members.get(path);
    if (!member) throw new Error(`${path} is missing from it`);
    if (!files.has(path)) files.set(path, new File([await member()], baseName(path)));
    return /** @type {File} */ (files.get(path));
  };
  const work = JSON.parse(await (await read(index)).text());
  if (work?.version > version) throw new Error("it was saved by a newer Mistara");
  if (!Array.isArray(work?.pages) || !work.pages.every((/** @type {any} */ page) => typeof page?.name === "string" && typeof page.label === "string")) {
    throw new Error(`${index} does not list pages`);
  }

  /** @type {{ page: Omit<PageEntry, "id">, draft?: Draft }[]} */
  const loaded = [];
  for (const saved of work.pages) {
    const page = /** @type {PageEntry} */ (Object.fromEntries(fields.map((field) => [field, saved[field]])));
    const result = saved.draft && (await reader.lines(await read(saved.draft.result), { name: saved.draft.result }));
    loaded.push({
      page: { ...page, file: saved.file && (await read(saved.file)), given: saved.given && (await read(saved.given)) },
      draft: result && { ...saved.draft, result, history: saved.draft.history && (await (await read(saved.draft.history)).text()) },
    });
  }
  const models = await Promise.all([...(work.models ?? [])].map(async ({ file, method, gain }) => ({ path: file, file: await read(file), method: String(method), gain })));
  let model;
  for (const { path, ...own } of models) {
    const { file } = await app.models.add(own, app.report);
    if (path === work.modelFile) model = file;
  }

  /** @param {"lines" | "regions"} kind */
  const merged = (kind) => (Array.isArray(work.types?.[kind]) ? [...new Set([...(types.own[kind] ?? []), ...work.types[kind].map(String)])] : types.own[kind]);
  types.set({ lines: merged("lines"), regions: merged("regions") });
  if (pageList.entries.length === 0) app.configure({ ...work.settings, model });
  const entries = pageList.add(loaded.map(({ page }) => page));
  loaded.forEach(({ draft }, place) => draft && pageList.save(entries[place], draft));
  pool.request(entries.filter(({ wanted, summary }) => wanted && !summary));
  view.open(entries[0] ?? view.entry);
}
