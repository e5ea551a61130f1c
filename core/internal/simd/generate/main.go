// Generate writes the side modules of package simd to the current folder.
package main

import (
	"log"
	"os"
)

// modules returns the same kernels twice: for the browsers that have Relaxed
// SIMD, and for those that refuse a module with any of its instructions.
func modules() map[string][]byte {
	kernels := func(madd multiplyAdd) []byte {
		return module(append(normalisation(madd),
			multiply(madd), mix(madd), convolve(madd), transformInput(madd), transformOutput(madd), addUpsampled())...)
	}
	return map[string][]byte{"relaxed.wasm": kernels(fused), "fixed.wasm": kernels(separate)}
}

func main() {
	for name, data := range modules() {
		if err := os.WriteFile(name, data, 0o666); err != nil {
			log.Fatal(err)
		}
	}
}
