// Every kind of picture file, through the engine in Chromium.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { copyFile, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { findProgram, launch, missing, mistara, scratch, serve, shared } from "./harness.js";
import { assertSameLines, openAPIPage } from "./api-page.js";

/** @param {import("node:test").TestContext} t */
async function start(t) {
  const { url } = await serve(t);
  return { url, ...(await openAPIPage(t, await launch(t), url)) };
}

test("every file from an archive has its size and grey level, and PDFium comes only for PDF", async (t) => {
  const folder = shared(t, "formats");
  if (!folder) return;
  const rows = (await readFile(path.join(folder, "expected.tsv"), "utf8")).trim().split("\n").slice(1);
  const { page, offer, requests, errors, url } = await start(t);
  const engine = await page.evaluateHandle(() => new api.Engine());
  const pdfiums = () => requests.filter((request) => /pdfium.*\.wasm/.test(request.url())).length;

  for (const pdf of [false, true]) {
    for (const row of rows.filter((row) => row.startsWith("pdf/") === pdf)) {
      const [name, ...numbers] = row.split("\t");
      await offer(path.join(folder, name));
      const got = await engine.evaluate(async (engine) => {
        const [file] = api.files;
        const bitmap = await createImageBitmap(await engine.picture(file));
        const { width, height } = bitmap;
        const canvas = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(width, height).getContext("2d"));
        canvas.drawImage(bitmap, 0, 0);
        const { data } = canvas.getImageData(0, 0, width, height);
        let sum = 0;
        for (let i = 0; i < data.length; i += 4) sum += 0.299 * data[i] + 0.587 * data[i + 1] + 0.114 * data[i + 2];
        return [await engine.countPages(file), width, height, sum / (width * height)];
      });
      assert.deepEqual(got.slice(0, 3), numbers.slice(0, 3).map(Number), name);
      assert.ok(Math.abs(got[3] - Number(numbers[3])) <= 1.5, `${row}: the grey is ${got[3]}`);
    }
    assert.equal(pdfiums(), pdf ? 1 : 0);
  }
  assert.deepEqual(requests.map((request) => request.url()).filter((address) => !address.includes(url)), []);
  assert.deepEqual(errors, []);
});

test("one real page in each format gives the command line's lines", async (t) => {
  const original = shared(t, "data/dev/aocp/001.jpg");
  if (!original) return;
  const folder = await scratch(t);
  await copyFile(original, path.join(folder, "page.jpg"));
  for (const [program, ...args] of [
    "djpeg -outfile page.ppm page.jpg",
    "djpeg -bmp -outfile page.bmp page.jpg",
    "djpeg -gif -grayscale -outfile page.gif page.jpg",
    "jpegtran -progressive -outfile progressive.jpg page.jpg",
    "cwebp -m 0 -q 90 page.ppm -o page.webp",
    "dwebp page.webp -o page.png",
    "opj_compress -I -r 10 -i page.ppm -o page.jp2",
    "ppm2tiff -c lzw page.ppm page.tif",
    "tiff2pdf -z -o page.pdf page.tif",
  ].map((command) => command.split(" "))) {
    if (!findProgram(program)) return missing(t, program);
    await promisify(execFile)(program, args, { cwd: folder });
  }
  const pdf = await readFile(path.join(folder, "page.pdf"));
  await writeFile(path.join(folder, "cut.pdf"), pdf.subarray(0, pdf.length >> 1));

  const { page, offer } = await start(t);
  const engine = await page.evaluateHandle(() => new api.Engine());
  await offer(path.join(folder, "cut.pdf"));
  assert.match(await engine.evaluate((engine) => api.failure(engine.picture(api.files[0]))), /^cut\.pdf: truncated PDF/);

  for (const name of ["page.jpg", "progressive.jpg", ...["bmp", "gif", "webp", "png", "jp2", "tif", "pdf"].map((type) => `page.${type}`)]) {
    const file = path.join(folder, name);
    await offer(file);
    const got = await engine.evaluate(async (engine) => {
      const { result } = await engine.segment(api.files[0], { method: "blur" });
      return (await engine.export(result, "json")).text();
    });
    assertSameLines(JSON.parse(got), JSON.parse(String(await mistara("segment", "--method", "blur", "--format", "json", file))));
  }
});
