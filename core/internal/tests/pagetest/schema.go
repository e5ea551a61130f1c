package pagetest

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
)

// ValidateXML checks files against one of the published schemas or, if schema is
// empty, that they are well formed.
func ValidateXML(t testing.TB, schema string, paths ...string) {
	t.Helper()
	schemas, args := testenv.Shared(t, "schemas"), []string{"--nonet", "--noout"}
	if schema != "" {
		args = append(args, "--schema", filepath.Join(schemas, schema))
	}
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "xmllint"), append(args, paths...)...)
	cmd.Env = append(os.Environ(), "XML_CATALOG_FILES="+filepath.Join(schemas, "catalog.xml"))
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%s: %v\n%.4000s", schema, err, out)
	}
}
