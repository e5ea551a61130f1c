// wasm_exec.js comes from the Go toolchain when the site is built.

declare global {
  class Go {
    importObject: Record<string, WebAssembly.ModuleImports>;
    exit: (code: number) => void;
    run(instance: WebAssembly.Instance): Promise<void>;
  }
}

export {};
