//go:build wasm && wasmsimd

package kernel

import "testing"

// Without this the other tests could compare plain Go with itself.
func TestSideModuleIsLinked(t *testing.T) {
	if t.Log(Name()); len(available()) != 2 {
		t.Error("neither side module was accepted")
	}
}
