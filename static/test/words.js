// Collects the English texts that the viewer translates.

import { readdir, readFile } from "node:fs/promises";
import path from "node:path";
import { root } from "./harness.js";

export async function englishTexts() {
  const site = path.join(root, "static", "site");
  const texts = new Set();
  for (const name of (await readdir(site, { recursive: true })).filter((name) => name.endsWith(".js")).sort()) {
    for (const [, text] of (await readFile(path.join(site, name), "utf8")).matchAll(/(?:\bt\(|\blabel: )"([^"]+)"/g)) texts.add(text);
  }
  const html = (await readFile(path.join(site, "index.html"), "utf8")).replace(/.*<body|<(svg|h1|noscript)\b.*?<\/\1>/gs, "<");
  for (const [, ...parts] of html.matchAll(/>([^<]+)<|(?:aria-label|placeholder|title)="([^"]+)"/g)) {
    const text = parts.find(Boolean).trim().replace(/\s+/g, " ");
    if (/\p{L}/u.test(text)) texts.add(text);
  }
  return [...texts];
}
