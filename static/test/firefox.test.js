// The page in a second browser, and without WebGL. Playwright cannot drive a
// stock Firefox, so a script in the browser works the page and posts what it saw.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { text } from "node:stream/consumers";
import test from "node:test";
import { findProgram, listen, missing, mistara, scratch, serveFolder } from "./harness.js";

async function drive() {
  const until = async (find) => {
    while (!find()) await new Promise((resolve) => setTimeout(resolve, 100));
    return find();
  };
  const frame = Object.assign(document.createElement("iframe"), { src: "index.html", width: "900", height: "600" });
  await new Promise((resolve) => (document.body.appendChild(frame).onload = resolve));
  const page = /** @type {any} */ (frame.contentWindow);
  const shown = (selector) => until(() => page.document.querySelector(selector));

  (await shown(".standalone #welcome [data-command=sample]")).click();
  await shown("body:not(.empty) #stage[aria-busy=false]");
  const status = (await shown("#status")).textContent;
  if (!/^\d+ lines/.test(status)) return { status };
  const canvas = (await shown("#canvas")).contentDocument;
  const polygons = await until(() => canvas.querySelectorAll("path:not([fill=none])").length);
  const { width, height } = canvas.querySelector("canvas");
  await until(() => canvas.querySelector("canvas").getContext("2d").getImageData(width / 2, height / 2, 1, 1).data[3]);

  const saved = new Promise((resolve) => (page.HTMLAnchorElement.prototype.click = function () { resolve(this.href); }));
  (await shown("[data-command=export]")).click();
  (await shown("#export[open] #download")).click();
  return { status, polygons, xml: await (await fetch(await saved)).text() };
}

test("without WebGL, Firefox segments, shows and exports", { timeout: 600_000 }, async (t) => {
  const firefox = process.env.FIREFOX ?? findProgram("firefox-esr", "firefox");
  if (!firefox) return missing(t, "Firefox");
  const [folder, profile] = [await scratch(t), await scratch(t)];
  await mistara("site", folder);
  const site = await serveFolder(t, folder);
  let heard;
  const report = new Promise((resolve) => (heard = resolve));
  const listener = await listen(t, async (request, response) => {
    if (request.url === "/report") heard(JSON.parse(await text(request)));
    response.writeHead(204).end();
  });
  const post = `(seen) => fetch("${listener.url}report", { method: "POST", mode: "no-cors", body: JSON.stringify(seen) })`;
  await writeFile(path.join(folder, "drive.html"), `<!doctype html><body><script>(${drive})().catch((error) => ({ status: String(error) })).then(${post})</script>`);

  // The listener is also the proxy for all that Firefox would ask of its maker.
  const port = Number(new URL(listener.url).port);
  const preferences = {
    "webgl.disabled": true, "network.proxy.type": 1, "network.proxy.failover_direct": false, "network.proxy.allow_bypass": false,
    "network.proxy.http": "127.0.0.1", "network.proxy.http_port": port, "network.proxy.ssl": "127.0.0.1", "network.proxy.ssl_port": port,
    "network.captive-portal-service.enabled": false, "network.connectivity-service.enabled": false, "network.trr.mode": 5,
    "datareporting.policy.dataSubmissionEnabled": false, "browser.aboutwelcome.enabled": false, "browser.newtab.preload": false,
  };
  await writeFile(path.join(profile, "user.js"), Object.entries(preferences).map((pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`));
  const child = spawn(firefox, ["--headless", "--no-remote", "--profile", profile, `${site.url}drive.html`], { stdio: "ignore", signal: t.signal });
  const exited = once(child, "exit");
  const { status, polygons, xml } = await Promise.race([report, exited.then(() => ({ status: "Firefox ended" }))]);
  child.kill();
  await exited;

  assert.match(status, /^\d\d+ lines/);
  const lines = parseInt(status);
  assert.equal(xml.match(/<TextLine /g).length, lines);
  assert.ok(polygons <= lines && polygons > 0.95 * lines, `${polygons} polygons for ${lines} lines`); // One of a pixel or two is not drawn.
});
