// The page's features, one by one, on generated pages.

import assert from "node:assert/strict";
import { copyFile, mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import test, { after } from "node:test";
import { generate, launch, mistara, root, scratch, serve, shared } from "./harness.js";
import { assertAccessible, drag, drop, exported, linesOf, onScreen, openViewer, outline, settled, status, withoutWebGL } from "./viewer-page.js";

const browser = await launch({ after }, withoutWebGL);
const site = await serve({ after });
const [picture] = await generate({ after }, 1);
const truth = picture.replace(/jpg$/, "xml");

test("an existing file is corrected by keyboard alone, and keeps its ids, types and text", async (t) => {
  // As Transkribus exports it, with a transcription that looks like markup.
  const folder = path.join(await scratch(t), "letters");
  await mkdir(path.join(folder, "page"), { recursive: true });
  await copyFile(picture, path.join(folder, "f1.jpg"));
  let number = 0;
  const xml = (await readFile(truth, "utf8"))
    .replace(/<TextEquiv>.*?<\/TextEquiv>/gs, "")
    .replace(/<TextLine [^>]*>/g, () => `<TextLine id="own${++number}" custom="structure {type:Verse;}">`)
    .replaceAll("</TextLine>", "<TextEquiv><Unicode>&lt;b&gt;café au lait</Unicode></TextEquiv></TextLine>");
  await writeFile(path.join(folder, "page", "f1.xml"), xml);
  const { page, errors } = await openViewer(t, browser, site.url);
  await drop(page, folder);
  await status(page, new RegExp(`^${number} lines`));
  assert.equal(await page.textContent("#line-0 .text"), "<b>café au lait");
  const before = await linesOf(page);

  const press = async (...keys) => {
    await page.focus("#stage");
    for (const key of keys) await page.keyboard.press(key);
    await settled(page);
    return (await linesOf(page)).lines;
  };
  const [first, second] = before.lines;
  let lines = await press("n", "n", "s", "Enter");
  assert.deepEqual(lines.slice(1, 3).map(({ id, type, text }) => [id, type, text]), [[second.id, "Verse", "<b>café"], [lines[2].id, "Verse", "au lait"]]);
  assert.ok(!before.lines.some(({ id }) => id === lines[2].id));
  lines = await press("j", "Enter");
  assert.deepEqual([lines.length, lines[1].baseline.at(-1)], [number, second.baseline.at(-1)]);
  lines = await press("p", ",", "Shift+ArrowRight", "Shift+ArrowRight");
  assert.ok(lines[0].baseline[lines[0].baseline.length - 1][0] > first.baseline[first.baseline.length - 1][0] + 2, "extended");
  assert.deepEqual(lines[0].baseline[0], first.baseline[0]);
  lines = await press("Control+z", "f", "]");
  assert.deepEqual([lines[1].id, lines[1].baseline], [first.id, first.baseline.toReversed()]);
  lines = await press("Delete");
  const facts = ({ id, type, text, region }) => ({ id, type, text, region });
  assert.deepEqual(lines.map(facts), before.lines.slice(1).map(facts));
  assert.deepEqual(lines.at(-1), before.lines.at(-1), "a line far from the edits is untouched");

  await t.test("a line drawn where one was deleted takes its ink", async () => {
    const at = await onScreen(page, before);
    await page.keyboard.press("d");
    await drag(page, at(first.baseline[0]), at(first.baseline[first.baseline.length - 1]));
    await status(page, new RegExp(`^${number} lines`));
    const [drawn] = (await linesOf(page)).lines;
    const top = ({ polygon }) => Math.min(...polygon.map(([, y]) => y));
    assert.ok(drawn.id !== first.id && Math.abs(top(drawn) - top(first)) < 12, JSON.stringify(drawn));
  });

  await t.test("the view moves by keyboard, wheel and mouse", async () => {
    await page.focus("#stage");
    await page.keyboard.press("Escape");
    const whole = await outline(page);
    for (const key of ["+", "ArrowDown", "r", "w"]) await page.keyboard.press(key);
    const turned = await outline(page);
    assert.deepEqual([Math.round((10 * turned.width) / whole.width), turned.degrees], [16, 105]);
    await page.keyboard.press("Home");
    assert.deepEqual(await outline(page), whole);
    await drag(page, [120, 400], [160, 420]);
    const dragged = await outline(page);
    assert.deepEqual([dragged.x - whole.x, dragged.y - whole.y].map(Math.round), [40, 20]);
    await page.mouse.wheel(0, -100);
    while ((await outline(page)).width === whole.width) await page.waitForTimeout(50);
    assert.ok((await outline(page)).width > whole.width);
  });

  await t.test("every format of the command line is exported", async () => {
    const names = await page.locator("#format option").evaluateAll((options) => options.map((option) => option.getAttribute("value")).filter((name) => name !== "own"));
    const refusal = await mistara("segment", "--format", "none", picture).catch(({ stderr }) => String(stderr));
    assert.ok(String(refusal).includes(names.join(", ")), String(refusal));
    for (const format of names) {
      const { name, data } = await exported(page, format);
      assert.ok(name.startsWith("f1.") && data.length > 1000, `${name} has ${data.length} bytes`);
    }
  });
  assert.deepEqual(errors, []);
});

test("axe-core finds no fault, light or dark", async (t) => {
  const { page } = await openViewer(t, browser, site.url);
  await assertAccessible(page, "welcome");
  await drop(page, picture, truth);
  await status(page, /\d+ lines/);
  await page.setInputFiles("#files", [picture, truth]);
  await page.locator("#page-list small", { hasText: /lines/ }).nth(1).waitFor();
  await page.click("#line-1");
  await page.click("#finding summary");
  await assertAccessible(page, "light");
  await page.getByRole("button", { name: "Regions", exact: true }).click();
  await page.emulateMedia({ colorScheme: "dark" });
  await assertAccessible(page, "dark");
  for (const key of ["?", "Control+s"]) {
    await page.keyboard.press(key);
    await page.waitForSelector("dialog[open]");
    await assertAccessible(page, `the dialog of ${key}`);
    await page.keyboard.press("Escape");
  }
});

test("on a phone, fingers select, pinch and turn, and nothing overflows", async (t) => {
  const { context, page } = await openViewer(t, browser, site.url, { viewport: { width: 320, height: 640 }, hasTouch: true, isMobile: true });
  await page.setInputFiles("#files", [picture, truth]);
  await status(page, /\d+ lines/);
  await page.setInputFiles("#files", [picture, truth, path.join(root, "LICENSE")]);
  await page.locator("#page-number", { hasText: "2 / 2" }).waitFor();
  await status(page, /\d+ lines/);
  assert.ok((await page.locator(".notice p").boundingBox()).width > 200);
  await page.getByRole("button", { name: "Dismiss" }).tap();
  const result = await linesOf(page);
  const [x, y] = result.lines[2].baseline[0];
  await page.touchscreen.tap(...(await onScreen(page, result))([x + 30, y - 5]));
  await page.locator("#selection-name", { hasText: "Line 3 of" }).waitFor();
  const outside = await page.locator("button:visible").evaluateAll((all) => all.filter((b) => b.getBoundingClientRect().right > innerWidth).length);
  assert.equal(outside, 0);
  await assertAccessible(page, "phone");

  const whole = await outline(page);
  const session = await context.newCDPSession(page);
  for (let step = 0; step <= 10; step++) {
    const [dx, dy] = [Math.cos, Math.sin].map((axis) => (40 + 4 * step) * axis(step / 10));
    const touchPoints = [-1, 1].map((side) => ({ id: side + 1, x: 160 + side * dx, y: 350 + side * dy }));
    await session.send("Input.dispatchTouchEvent", { type: step ? "touchMove" : "touchStart", touchPoints });
  }
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  const pinched = await outline(page);
  assert.ok(Math.abs(pinched.width / whole.width - 2) < 0.15 && pinched.degrees > 25, JSON.stringify(pinched));
});

test("a bad file gives one line with its name and the cause, and the rest go on", async (t) => {
  const folder = await scratch(t);
  const bytes = await readFile(picture);
  const bad = { "cut.jpg": bytes.subarray(0, bytes.length / 2), "empty.png": "", "letter.doc": "Dear Sir,", "broken.xml": "<PcGts><Page", "net.onnx": "no" };
  for (const [name, data] of Object.entries(bad)) await writeFile(path.join(folder, name), data);
  const { page, errors } = await openViewer(t, browser, site.url);
  await drop(page, ...Object.keys(bad).map((name) => path.join(folder, name)), picture, truth);
  await page.locator("#page-list small", { hasText: /\d+ lines/ }).waitFor();
  await page.locator("#status, #load-error").filter({ hasText: "cut.jpg" }).waitFor();
  await settled(page);
  const lines = (await page.locator("#notices p, #status, #load-error").allTextContents()).filter(Boolean).sort();
  assert.deepEqual(lines.map((line) => line.split(": ")[0]), Object.keys(bad).sort());
  for (const line of lines) assert.match(line, /^\S+: .{8,200}$/);
  assert.deepEqual(errors, []);
});

test("a turned photograph and the pages of a PDF are shown as the engine reads them", async (t) => {
  const formats = shared(t, "formats");
  if (!formats) return;
  const { page, errors } = await openViewer(t, browser, site.url);
  await drop(page, path.join(formats, "jpeg/exif-orientation-6.jpg"), path.join(formats, "tiff/multipage-tiny.tif"), path.join(formats, "pdf/jbig2-globals.pdf"));
  await page.locator("#page-list li").nth(4).waitFor();
  for (const name of ["exif-orientation-6.jpg", "jbig2-globals.pdf"]) {
    await page.locator("#page-list button", { hasText: name }).click();
    await status(page, /lines?/);
    const [result, shown] = [await linesOf(page), await outline(page)];
    const at = await onScreen(page, result);
    assert.ok(Math.abs(at([result.width, 0])[0] - at([0, 0])[0] - shown.width) < 1, name);
  }
  await page.locator("#page-list small", { hasText: /lines?/ }).nth(4).waitFor();
  const { data } = await exported(page, "alto", { pages: "all" });
  for (const name of ["jbig2-globals.png", "multipage-tiny.p0003.png", "multipage-tiny.p0003.alto.xml"]) assert.ok(data.includes(name), name);
  assert.deepEqual(errors, []);
});

test("a pasted page can be stopped, and read by another method, direction or model", async (t) => {
  const { context, page } = await openViewer(t, browser, site.url, { permissions: ["clipboard-read", "clipboard-write"] });
  // The model is held back, so the page cannot finish before it is stopped.
  const held = [];
  await context.route("**/*.onnx", (route) => void held.push(route));
  await page.reload();
  await page.waitForSelector("body.standalone");
  await page.evaluate(async (base64) => {
    const bitmap = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]), 0, 0, 800, 500);
    const canvas = new OffscreenCanvas(800, 500);
    canvas.getContext("2d")?.drawImage(bitmap, 0, 0);
    await navigator.clipboard.write([new ClipboardItem({ "image/png": await canvas.convertToBlob() })]);
  }, await readFile(picture, "base64"));
  await page.keyboard.press("Control+v");
  await page.getByRole("button", { name: "Stop" }).click();
  await status(page, /No lines yet/);

  await page.click("#finding summary");
  await page.selectOption("#method", "blur");
  await page.selectOption("#direction", "rtl");
  await status(page, /\d+ lines/);
  const blurred = await linesOf(page);
  assert.deepEqual([blurred.producer.method, blurred.direction, blurred.width], ["blur", "rtl", 800]);

  const model = path.join(await scratch(t), "ours.onnx");
  await copyFile(path.join(root, "models", "default.onnx"), model);
  await drop(page, model);
  await page.locator("#detail", { hasText: "Found by fcn" }).waitFor();
  assert.equal(await page.locator("#model option:checked").textContent(), "ours.onnx");
  assert.ok(held.length > 0 && (await linesOf(page)).lines.length > 2, "the lines come from the dropped model, as the site's never arrived");
});

test("siamese fetches its model only when chosen, and shows its pseudo-colour picture", async (t) => {
  const { page, requests, errors } = await openViewer(t, browser, site.url);
  await drop(page, picture);
  await status(page, /\d+ lines/);
  await page.click("#layers summary");
  const [layer, fetched] = [page.getByLabel("Pseudo-colour"), () => requests.some((request) => request.url().includes("/siamese-"))];
  assert.deepEqual([await layer.isVisible(), fetched()], [false, false]);

  await page.click("#finding summary");
  await page.selectOption("#method", "siamese");
  await page.locator("#detail", { hasText: "Found by siamese" }).waitFor();
  assert.deepEqual([await page.locator("#model option").allTextContents(), fetched()], [["siamese"], true]);

  // The generated page is grey, so all colour on the canvas is the layer's.
  const vividShare = () =>
    page.frames()[1].evaluate(() => {
      const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
      const pixels = canvas.getContext("2d")?.getImageData(canvas.width / 2, 0, 1, canvas.height).data ?? [];
      return [...pixels].filter((red, i) => i % 4 === 0 && Math.abs(red - pixels[i + 1]) > 40).length / canvas.height;
    });
  // The frame's Content-Security-Policy forbids the eval by which waitForFunction polls.
  const coloured = async (/** @type {boolean} */ wanted) => {
    for (let tries = 0; wanted ? (await vividShare()) < 0.1 : (await vividShare()) > 0; tries++) {
      assert.ok(tries < 900, `the layer never ${wanted ? "comes" : "goes"}`);
      await page.waitForTimeout(200);
    }
  };
  await coloured(false);
  await layer.check();
  await coloured(true);
  await layer.uncheck();
  await coloured(false);
  assert.deepEqual(errors, []);
});
