// What a first visit downloads.

import assert from "node:assert/strict";
import { readdir, readFile } from "node:fs/promises";
import path from "node:path";
import test from "node:test";
import { gzipSync } from "node:zlib";
import { mistara, scratch } from "./harness.js";

test("compressed, the engine and its model are within 5 MB, and the viewer within 3.5 MB more, beside the reader", async (t) => {
  const folder = await scratch(t);
  await mistara("site", folder);
  const megabytes = { engine: 0, viewer: 0, reader: 0, optional: 0 };
  for (const entry of await readdir(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile() || /\.(gz|br)$/.test(entry.name)) continue;
    const file = path.join(entry.parentPath, entry.name);
    const name = path.relative(folder, file);
    // The reader of PDF files and the other models are not needed for a first page.
    const part = /^(pdfium|trainer|models.(?!default-))/.test(name) ? "optional" : /^(engine|models|mistara\.js|result\.js|wasm_exec\.js)/.test(name) ? "engine" : name.startsWith("reader") ? "reader" : "viewer";
    megabytes[part] += gzipSync(await readFile(file)).length / 1e6;
  }
  t.diagnostic(Object.entries(megabytes).map(([part, size]) => `${part} ${size.toFixed(2)} MB`).join(", "));
  assert.ok(megabytes.engine > 1 && megabytes.engine <= 5, `engine: ${megabytes.engine} MB`);
  assert.ok(megabytes.viewer > 1 && megabytes.viewer <= 3.5, `viewer: ${megabytes.viewer} MB`);
});
