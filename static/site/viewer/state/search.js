// Finds a text in the transcriptions of all pages, whatever its case and accents.

import { Emitter } from "../emitter.js";

/** @import { GivenLines } from "./given-lines.js" */
/** @import { PageEntry, PageList } from "./page-list.js" */

/** @typedef {{ id: string, text: string }} LineText */
/** @typedef {LineText & { entry: PageEntry, place: number }} Hit A line, and the index of its page. */

/** Browsers allow six requests to a server, and the page in view needs some. */
const parallelPages = 3;
const maxHits = 5000;

/** @param {string} text */
const fold = (text) => text.normalize("NFKD").replace(/[\p{M}\u0640]/gu, "").toLowerCase().replaceAll("ς", "σ").replaceAll("ß", "ss").replace(/\s/g, " ");

/**
 * @param {string} text
 * @param {string} query
 * @returns {[start: number, end: number][]} Where the query stands in the text.
 */
export function matches(text, query) {
  const wanted = fold(query).trim();
  if (!wanted || !fold(text).includes(wanted)) return [];
  // For each unit of the folded text, the extent of its letter with that letter's marks.
  /** @type {[number, number][]} */
  const letters = [];
  let folded = "";
  for (const { 0: letter, index } of text.matchAll(/.\p{M}*/gsu)) {
    folded += fold(letter);
    while (letters.length < folded.length) letters.push([index, index + letter.length]);
  }
  /** @type {[number, number][]} */
  const found = [];
  for (let at = folded.indexOf(wanted); at >= 0; at = folded.indexOf(wanted, at + wanted.length)) {
    if (letters[at][0] >= (found.at(-1)?.[1] ?? 0)) found.push([letters[at][0], letters[at + wanted.length - 1][1]]);
  }
  return found;
}

export class Search {
  query = "";
  /** @type {Hit[]} In the order of the book. */ hits = [];
  /** How many pages are still to be searched, and how many could not be read. */
  remaining = 0;
  failures = 0;
  /** @type {Emitter} */ changed = new Emitter();

  #control = new AbortController();
  /** @type {WeakMap<PageEntry, LineText[]>} Of pages that have not been opened. */
  #texts = new WeakMap();
  #parts;

  /** @param {{ pageList: PageList, givenLines: GivenLines }} parts */
  constructor(parts) {
    this.#parts = parts;
    parts.pageList.pagesChanged.on(() => this.query && this.find(this.query));
  }

  get available() {
    return this.#parts.pageList.entries.some(mayHaveText);
  }

  /**
   * @param {string} query
   * @param {number} [first] The index of the page to start with.
   */
  async find(query, first = 0) {
    this.#control.abort();
    const { signal } = (this.#control = new AbortController());
    const all = query.trim() ? [...this.#parts.pageList.entries.entries()] : [];
    const pages = [...all.slice(first), ...all.slice(0, first)].filter(([, entry]) => mayHaveText(entry));
    Object.assign(this, { query, hits: [], remaining: pages.length, failures: 0 });
    this.changed.emit();
    const queue = pages.values();
    let rested = performance.now();
    const work = async () => {
      for (const [place, entry] of queue) {
        const lines = await this.#linesOf(entry, signal).catch(() => undefined);
        if (signal.aborted) return;
        const hits = (lines ?? []).filter(({ text }) => matches(text, query).length > 0).map(({ id, text }) => ({ id, text, entry, place }));
        this.hits.splice(this.hits.findLastIndex((hit) => hit.place < place) + 1, 0, ...hits);
        this.failures += lines ? 0 : 1;
        this.remaining--;
        if (this.hits.length >= maxHits) {
          this.remaining = 0;
          this.#control.abort();
        }
        this.changed.emit();
        if (performance.now() - rested < 10) continue;
        await new Promise((resolve) => setTimeout(resolve)); // for input and drawing
        rested = performance.now();
      }
    };
    await Promise.all(Array.from({ length: parallelPages }, work));
  }

  /** Whether the search ended early. */
  get truncated() {
    return this.hits.length >= maxHits;
  }

  /**
   * @param {PageEntry} entry
   * @param {AbortSignal} signal
   */
  async #linesOf(entry, signal) {
    signal.throwIfAborted();
    const { pageList, givenLines } = this.#parts;
    if (entry.summary) return (await pageList.draft(entry))?.result.lines;
    if (!this.#texts.has(entry)) this.#texts.set(entry, (await givenLines.text(entry, signal)).map(({ id, text }) => ({ id, text })));
    return this.#texts.get(entry);
  }
}

/** @param {PageEntry} entry Version 1 of the store did not record whether a page has text. */
const mayHaveText = ({ summary, given, links }) => Boolean(summary ? (summary.hasText ?? summary.corrected) : given || links);
