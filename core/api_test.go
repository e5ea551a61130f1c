package core_test

import (
	"os/exec"
	"testing"
)

func TestProgramsForTheFirstReleaseStillBuild(t *testing.T) {
	if out, err := exec.CommandContext(t.Context(), "go", "build", "./testdata/api").CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
