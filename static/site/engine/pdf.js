// Gives core/scan a PDFium of its own for each PDF file. Nothing is fetched
// until the first one.

import * as assets from "../assets.js";
import { download } from "./download.js";

/** @returns {Promise<WebAssembly.Exports>} PDFium's C functions and its memory. */
async function loadPDFium() {
  if (!assets.pdfium || !assets.pdfiumScript) throw new Error("this site was built without npm, and so without PDFium");
  const [{ init }, file] = await Promise.all([
    import(/* @vite-ignore */ assets.pdfiumScript.url.href),
    download(assets.pdfium.url, assets.pdfium.integrity),
  ]);
  const { pdfium } = await init({ wasmBinary: await file.arrayBuffer() });
  return pdfium.wasmExports;
}

Object.assign(globalThis, { mistaraLoadPDFium: loadPDFium });
