// The viewer's words in the reader's language. The English text is the key.

import { Emitter } from "./emitter.js";

/** @typedef {Record<string, string | Partial<Record<Intl.LDMLPluralRule, string>>>} Dictionary A text with {count} may have plural forms. */

/** @type {Record<string, () => Promise<{ default: Dictionary }>>} */
const translations = {
  ar: () => import("./words/ar.js"),
  de: () => import("./words/de.js"),
  fr: () => import("./words/fr.js"),
};

/** @type {Dictionary} */
export const english = {
  "{count} lines": { one: "{count} line" },
  "{count} regions": { one: "{count} region" },
  "{count} hits": { one: "{count} hit" },
  "{count} more pages to go.": { one: "{count} more page to go." },
  "{count} pages have corrections that are not exported.": { one: "{count} page has corrections that are not exported." },
  "{count} pages could not be read.": { one: "{count} page could not be read." },
  "All {count} pages, as a zip": { one: "{count} page, as a zip" },
  "Corrections a page: {before} before and {after} after, on {count} checked pages that it did not learn from.": {
    one: "Corrections a page: {before} before and {after} after, on one checked page that it did not learn from.",
  },
  "It learns from the {count} pages that you have marked as checked. They stay on this computer.": {
    one: "It learns from the page that you have marked as checked. It stays on this computer.",
  },
  "The {count} checked pages, as a zip": { one: "The checked page, as a zip" },
};

export const language = {
  tag: "en",
  /** @type {readonly string[]} The reader's languages, the favourite first. */
  preferred: ["en"],
  /** Whether one of the built-in translations is in use. */
  translated: false,
  /** @type {Emitter} */
  changed: new Emitter(),
};

/** @type {Dictionary} */
let dictionary = {};
let plurals = new Intl.PluralRules("en");
let lastChoice = 0;

/**
 * Chooses the first language that there are words for.
 * @param {readonly string[]} tags
 * @param {Dictionary} [own] A host's words, in the first of the languages.
 */
export async function setLanguage(tags, own) {
  const choice = ++lastChoice;
  const bases = tags.map((tag) => tag.toLowerCase().split(/[-_]/)[0]).filter((base) => /^[a-z]{2,3}$/.test(base));
  const base = (own && bases[0]) || (bases.find((base) => base === "en" || base in translations) ?? "en");
  const builtIn = await translations[base]?.().catch(() => undefined); // English will do.
  if (choice !== lastChoice) return;
  dictionary = { ...builtIn?.default, ...own };
  Object.assign(language, { tag: builtIn || own ? base : "en", preferred: tags, translated: Boolean(builtIn) });
  plurals = new Intl.PluralRules(language.tag);
  language.changed.emit();
}

export const isRightToLeft = () => /^(ar|fa|he|ur|yi|syr)$/.test(language.tag);

/**
 * Translates a text, and fills in its {names}.
 * @param {string} text
 * @param {Record<string, string | number>} [values]
 */
export function t(text, values = {}) {
  const entry = dictionary[text] ?? english[text] ?? text;
  const form = typeof entry === "string" ? entry : (entry[plurals.select(Number(values.count))] ?? entry.other ?? text);
  return form.replace(/\{(\w+)\}/g, (whole, name) => String(values[name] ?? whole));
}
