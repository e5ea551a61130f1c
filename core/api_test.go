package core_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestProgramsForTheFirstReleaseStillBuild(t *testing.T) {
	if out, err := exec.CommandContext(t.Context(), "go", "build", "./testdata/api").CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestTheManualsProgramCompiles(t *testing.T) {
	_, program, _ := strings.Cut(string(must(os.ReadFile("../docs/go.md"))), "```go\n")
	program, _, _ = strings.Cut(program, "```")
	name := filepath.Join(t.TempDir(), "main.go")
	must(0, os.WriteFile(name, []byte(program), 0o600))
	if out, err := exec.CommandContext(t.Context(), "go", "vet", name).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
