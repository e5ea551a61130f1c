// Gives the page its language, and a host's colours and fonts.

import { isRightToLeft, language, t } from "../words.js";
import { byId } from "./dom.js";

/** The property of theme.css for each of a host's, which start with --mistara-. */
const properties = {
  background: "--paper", backdrop: "--backdrop", surface: "--raised", text: "--ink", muted: "--muted", border: "--edge",
  accent: "--accent", "on-accent": "--on-accent", font: "--sans", "heading-font": "--serif",
};

/** @param {Record<string, string>} theme An empty value leaves the viewer's own. */
export function applyTheme(theme) {
  const { style, dataset } = document.documentElement;
  for (const [name, property] of Object.entries(properties)) style.setProperty(property, theme[name] ?? "");
  style.setProperty("--selected", theme.accent ? `color-mix(in srgb, ${theme.accent} 12%, transparent)` : "");
  dataset.scheme = theme["color-scheme"];
}

/** Translates the words that index.html holds, now and whenever the language changes. */
export function bindLanguage() {
  /** @type {[Node, string][]} */
  const texts = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT | NodeFilter.SHOW_ELEMENT, (node) =>
    node instanceof Element && node.matches("[translate=no], noscript") ? NodeFilter.FILTER_REJECT : NodeFilter.FILTER_ACCEPT,
  );
  for (let node; (node = walker.nextNode()); ) {
    const parts = node instanceof Element ? [...node.attributes].filter(({ name }) => /^(aria-label|placeholder|title)$/.test(name)) : [node];
    for (const part of parts) if (part.nodeValue?.trim()) texts.push([part, part.nodeValue.trim().replace(/\s+/g, " ")]);
  }
  const translate = () => {
    for (const [node, english] of texts) node.nodeValue = t(english);
    Object.assign(document.documentElement, { lang: language.tag, dir: isRightToLeft() ? "rtl" : "ltr" });
    byId("translation-note").hidden = !language.translated;
  };
  language.changed.on(translate);
  translate();
}
