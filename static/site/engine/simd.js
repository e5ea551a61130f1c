// The imports of the Go package core/internal/simd. Its side module needs the
// Go module's memory, which exists only once the Go module has its imports, so
// each import is a trampoline.

/**
 * @param {() => WebAssembly.Memory} memory
 * @returns {WebAssembly.ModuleImports}
 */
export function simdImports(memory) {
  /** @type {Record<string, (...args: number[]) => void>} */
  let kernels;
  /** @type {Record<string, (...args: number[]) => unknown>} */
  const imports = {
    link(address, length) {
      const bytes = new Uint8Array(memory().buffer, address >>> 0, length);
      if (!WebAssembly.validate(bytes)) return 0;
      const instance = new WebAssembly.Instance(new WebAssembly.Module(bytes), { go: { mem: memory() } });
      kernels = /** @type {typeof kernels} */ (instance.exports);
      return 1;
    },
    multiply: (...args) => kernels.multiply(...args),
    mix: (...args) => kernels.mix(...args),
    moments: (...args) => kernels.moments(...args),
    scaleRelu: (...args) => kernels.scaleRelu(...args),
    gateSums: (...args) => kernels.gateSums(...args),
    gateAffine: (...args) => kernels.gateAffine(...args),
    convolve: (...args) => kernels.convolve(...args),
    transformInput: (...args) => kernels.transformInput(...args),
    transformOutput: (...args) => kernels.transformOutput(...args),
    addUpsampled: (...args) => kernels.addUpsampled(...args),
  };
  return imports;
}
