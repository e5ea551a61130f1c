package main

import (
	"bytes"
	"os"
	"testing"
)

func TestModulesAreUpToDate(t *testing.T) {
	for name, want := range modules() {
		if got, err := os.ReadFile("../" + name); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is not what go generate writes (%v)", name, err)
		}
	}
}
