// What every browser test needs: the built program, servers and Chromium.
// Each function takes the test's context and cleans up when the test ends.

import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { chromium } from "playwright-core";

/** @typedef {{ after(cleanUp: () => unknown): void }} Scope A test, or anything else that can clean up. */

export const root = fileURLToPath(new URL("../..", import.meta.url));
const program = path.join(root, "bin", "mistara");

/**
 * Skips the test for want of something, or fails it in CI.
 * @param {import("node:test").TestContext} t
 * @param {string} what
 */
export function missing(t, what) {
  if (process.env.CI) throw new Error(`${what} is missing`);
  t.skip(`${what} is missing`);
  return undefined;
}

/**
 * A path under ../shared. Where it is absent the test is skipped and must return.
 * @param {import("node:test").TestContext} t
 * @param {string} name
 */
export function shared(t, name) {
  const file = path.join(root, "..", "shared", name);
  return existsSync(file) ? file : missing(t, `../shared/${name}`);
}

/**
 * The first of these programs that is on PATH.
 * @param {string[]} names
 */
export function findProgram(...names) {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  return names.flatMap((name) => folders.map((folder) => path.resolve(folder, name))).find(existsSync);
}

/**
 * An empty folder.
 * @param {Scope} t
 */
export async function scratch(t) {
  const folder = await mkdtemp(path.join(tmpdir(), "mistara-"));
  t.after(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

/**
 * Runs the command line and returns its standard output.
 * @param {string[]} args
 */
export async function mistara(...args) {
  return (await promisify(execFile)(program, args, { encoding: "buffer", maxBuffer: 1 << 28 })).stdout;
}

/**
 * Generates plain pages and returns their paths. Each JPEG has its PAGE file beside it.
 * @param {Scope} t
 * @param {number} count
 */
export async function generate(t, count) {
  const folder = await scratch(t);
  await mistara("synth", "--kind", "plain", "--count", String(count), "--out", folder);
  return (await readdir(folder)).filter((name) => name.endsWith(".jpg")).map((name) => path.join(folder, name));
}

/**
 * Starts `mistara serve` on a free port. The address ends in a slash.
 * @param {Scope} t
 * @param {string[]} args
 */
export async function serve(t, ...args) {
  const child = spawn(program, ["serve", "--addr", "127.0.0.1:0", ...args], { stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(child, "exit");
  const stop = async () => {
    child.kill();
    await exited;
  };
  t.after(stop);
  for await (const line of createInterface(child.stdout)) {
    const url = line.match(/http:\/\/\S+/)?.[0];
    if (url) return { url, stop };
  }
  throw new Error("mistara serve ended without an address");
}

/**
 * Starts a server on a free port, which makes it an origin of its own.
 * @param {Scope} t
 * @param {import("node:http").RequestListener} listener
 */
export async function listen(t, listener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  const stop = () => {
    server.close();
    server.closeAllConnections();
  };
  t.after(stop);
  return { url: `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/`, stop };
}

const mediaTypes = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".json": "application/json",
  ".mjs": "text/javascript",
  ".svg": "image/svg+xml",
  ".txt": "text/plain",
};

/**
 * Serves a folder as the plainest static host would: with no compression, no
 * CORS and no media type for WebAssembly.
 * @param {Scope} t
 * @param {string} folder
 * @param {Record<string, string>} [headers]
 */
export function serveFolder(t, folder, headers = {}) {
  return listen(t, async (request, response) => {
    const name = new URL(request.url ?? "/", "http://host").pathname.replace(/\/$/, "/index.html");
    const body = await readFile(path.join(folder, name)).catch(() => undefined);
    const type = mediaTypes[path.extname(name)] ?? "application/octet-stream";
    response.writeHead(body ? 200 : 404, { "Content-Type": type, ...headers }).end(body);
  });
}

/** The flags that give Chromium WebGPU, on its software adapter. */
export const webgpu = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"];

/**
 * Starts headless Chromium: the program that $CHROMIUM names, or the one on PATH. The shell without a window costs least.
 * @param {Scope} t
 * @param {string[]} flags
 */
export async function launch(t, ...flags) {
  const executablePath =
    process.env.CHROMIUM ??
    findProgram("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome");
  if (!executablePath) throw new Error("the browser tests need Chromium: install it, or set CHROMIUM to its path");
  const browser = await chromium.launch({ executablePath, args: ["--disable-quic", ...flags] });
  t.after(() => browser.close());
  return browser;
}

/**
 * Opens an address in a new profile, and records every request and uncaught error.
 * @param {Scope} t
 * @param {import("playwright-core").Browser} browser
 * @param {string} url
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
export async function visit(t, browser, url, options) {
  const context = await browser.newContext(options);
  t.after(() => context.close());
  context.setDefaultTimeout(Number(process.env.WAIT ?? 180_000)); // Only a hang should fail, however busy the machine.
  /** @type {import("playwright-core").Request[]} */
  const requests = [];
  /** @type {Error[]} */
  const errors = [];
  context.on("request", (request) => requests.push(request));
  context.on("weberror", (error) => errors.push(error.error()));
  const page = await context.newPage();
  await page.goto(url);
  return { context, page, requests, errors };
}
