// Runs a Go program that was built for js/wasm with the tag wasmsimd:
//
//	GOOS=js GOARCH=wasm go test -tags wasmsimd -exec "node $PWD/static/test/run-go.js" PACKAGE

import fs from "node:fs";
import path from "node:path";
import { simdImports } from "../site/engine/simd.js";

const scope = /** @type {any} */ (Object.assign(globalThis, { fs, path }));
await import(new URL("../built/wasm_exec.js", import.meta.url).href);

const go = Object.assign(new scope.Go(), {
  argv: process.argv.slice(2),
  env: { CI: process.env.CI ?? "", TMPDIR: process.env.TMPDIR ?? "" },
  exit: process.exit,
});
const simd = simdImports(() => /** @type {WebAssembly.Memory} */ (instance.exports.mem));
const module = await WebAssembly.compile(fs.readFileSync(go.argv[0]));
/** @type {WebAssembly.Instance} */
const instance = await WebAssembly.instantiate(module, { ...go.importObject, simd });
await go.run(instance);
