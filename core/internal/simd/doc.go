// Package simd has the vector kernels of the WebAssembly build.
//
// Go emits no SIMD for WebAssembly, so the program in generate writes a side
// module that works in the Go module's memory. The host must supply the imports
// of static/site/engine/simd.js, and the build tag wasmsimd says that it does.
// Without the tag the package is empty, and callers use plain Go.
//
// Nothing here checks bounds. Each kernel is tested, against its plain Go
// version, in the package that calls it.
package simd

//go:generate go run ./generate
