// The main jobs in WebKit, the engine of Safari, which Playwright cannot drive as Debian builds it.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import test from "node:test";
import { column, size, twoColumns, writePage, yOf } from "./drawn-page.js";
import { findProgram, listen, missing, scratch } from "./harness.js";
import { examplesOf, serveBook, serveTools, until } from "./library.js";

/** Starts WebKitGTK on a display of its own, and returns a function that sends it a WebDriver command. */
async function startWebKit(t) {
  const { url, stop } = await listen(t, () => {}); // for a free port
  stop();
  let removeHome;
  const home = await scratch({ after: (cleanUp) => (removeHome = cleanUp) });
  const env = { ...process.env, HOME: home, XDG_CACHE_HOME: home, XDG_DATA_HOME: home, NO_AT_BRIDGE: "1", no_proxy: "127.0.0.1" };
  const driver = spawn("xvfb-run", ["--auto-servernum", "WebKitWebDriver", `--port=${new URL(url).port}`], { env, stdio: "ignore", detached: true });
  let session = "session";
  const send = async (command, body, method = "POST") => {
    const { value } = await (await fetch(`${url}${session}${command}`, { method, body: body && JSON.stringify(body) })).json();
    if (value?.error) throw new Error(`${command}: ${value.error}: ${value.message}`);
    return value;
  };
  t.after(async () => {
    await send("", undefined, "DELETE").catch(() => {});
    process.kill(-driver.pid);
    await removeHome();
  });
  await until(() => fetch(`${url}status`).catch(() => undefined));
  session += `/${(await send("", { capabilities: { alwaysMatch: { timeouts: { script: 180_000 } } } })).sessionId}`;
  await send("/window/rect", { width: 1200, height: 900 });
  return send;
}

test("WebKit", async (t) => {
  if (!findProgram("WebKitWebDriver") || !findProgram("xvfb-run")) return missing(t, "WebKitWebDriver or xvfb-run");
  const [send, tools, folder] = await Promise.all([startWebKit(t), serveTools(t), scratch(t)]);
  const run = (script, ...args) => send("/execute/async", { script: `Promise.resolve((${script})(...arguments)).then([...arguments].pop())`, args });
  const element = async (selector) => Object.values(await until(() => run((selector) => document.querySelector(selector), selector), () => selector))[0];
  const click = async (selector) => send(`/element/${await element(selector)}/click`, {});
  const textOf = (selector) => run((selector) => document.querySelector(selector)?.textContent ?? "", selector);
  const status = async (words) => {
    let seen;
    await until(async () => words.test((seen = await textOf("#status"))), () => `${words}, but ${seen}`);
    await element("#stage[aria-busy=false]");
  };
  const keys = (text) => send("/actions", { actions: [{ type: "key", id: "keys", actions: [...text].flatMap((value) => [{ type: "keyDown", value }, { type: "keyUp", value }]) }] });
  const choose = async (...files) => send(`/element/${await element("#files")}/value`, { text: files.join("\n") });

  await t.test("opens a file, cuts, transcribes, exports, and finds lines", async () => {
    await send("/url", { url: `${tools.origin}/mistara/` });
    await element("body.standalone");
    await choose(...(await writePage(folder, "page.png", { both: column("m", 120, 880, 8) }, twoColumns())));
    await status(/^8 lines/);
    // WebDriver's windows are private, and WebKit stores no file in those. So this test cannot reload.
    assert.match(await textOf("#notices"), /^Your work could not be saved/);
    await click(".notice .dismiss");
    await click("[data-command=scissors]");
    const { x, y, width, height } = await run(() => document.querySelector("#stage").getBoundingClientRect().toJSON());
    const to = (row) => ({ type: "pointerMove", x: Math.round(x + width / 2), y: Math.round(y + height / 2 + (0.94 * Math.min(width, height) * (yOf(row) - 500)) / size.height) });
    await send("/actions", { actions: [{ type: "pointer", id: "mouse", actions: [to(0), { type: "pointerDown", button: 0 }, to(5), to(10), { type: "pointerUp", button: 0 }] }] });
    await status(/^16 lines/);
    await click("[data-command=select]");
    await keys("ntincipit");
    await element("#strip canvas");
    await status(/^16 lines/);

    await run(() => {
      HTMLAnchorElement.prototype.click = () => {};
      URL.createObjectURL = (blob) => void (globalThis.saved = blob.text());
    });
    await click("#export-button");
    await click("#export[open] #download");
    const xml = await until(() => run(() => globalThis.saved));
    assert.deepEqual([xml.match(/<TextLine /g).length, xml.includes("<Unicode>incipit<")], [16, true]);

    await choose((await writePage(folder, "other.png", { text: column("a", 120, 880, 8) }))[0]);
    await until(async () => /Found by fcn/.test(await textOf("#detail")));
    assert.equal(await textOf("#notices"), "");
  });

  await t.test("shows a book's own lines in a catalogue", async () => {
    const [book, { examples }] = [await serveBook(t), await examplesOf("embedding.md")];
    const html = examples["A page to copy"][""].replace("https://tools.example.org", tools.origin).replace("https://iiif.example.org", book.origin);
    const host = await listen(t, (_, response) => response.writeHead(200, { "Content-Type": "text/html" }).end(html));
    await send("/url", { url: host.url });
    await run(() => document.querySelector("mistara-viewer").goToPage(2));
    await send("/frame", { id: await run(() => document.querySelector("mistara-viewer").shadowRoot.querySelector("iframe")) });
    await until(async () => /leaf2 row 6$/.test(await textOf("#text-layer")));
    await status(/^6 lines/);
  });
});
