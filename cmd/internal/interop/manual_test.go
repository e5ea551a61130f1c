//go:build interop

package interop

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The pages of the manual share their examples' file names, and this makes those files.
func TestCommandsOfTheManual(t *testing.T) {
	t.Chdir(t.TempDir())
	source := filepath.Join(shared, "data/dev/nubis/001")
	for _, name := range []string{"page.jpg", "scans/a.jpg"} {
		write(t, name, read(t, source+".jpg"))
	}
	write(t, "corrected/a.xml", read(t, source+".xml"))
	run(t, tool("python"), script("documents.py"), "page.jpg", "page.jpg", "page.jpg")
	run(t, tool("python"), "-c", "from PIL import Image; Image.linear_gradient('L').save('mask.png')")
	write(t, "mets.xml", []byte(`<mets><fileSec><fileGrp USE="OCR-D-IMG"><file ID="a" MIMETYPE="image/jpeg"><FLocat href="page.jpg"/></file></fileGrp></fileSec>
		<structMap TYPE="PHYSICAL"><div><div ID="P1"><fptr FILEID="a"/></div></div></structMap></mets>`))
	t.Setenv("SLURM_CPUS_PER_TASK", "1")
	t.Setenv("SLURM_ARRAY_TASK_ID", "1")
	for _, name := range []string{"command-line.md", "sources.md", "batches.md", "interop.md"} {
		runCommandsOf(t, name)
	}
}

func TestLinksOfTheManual(t *testing.T) {
	link, heading, punctuation := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile(`(?m)^#+ (.*)`), regexp.MustCompile(`[^\pL\pN _-]`)
	for _, name := range append(glob(t, root, "docs/*.md"), filepath.Join(root, "README.md")) {
		for _, m := range link.FindAllStringSubmatch(string(read(t, name)), -1) {
			target := name
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(name), m[1])
			}
			text, err := os.ReadFile(target)
			if err != nil || m[2] != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(string(text), -1), func(h []string) bool {
				return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == m[2]
			}) {
				t.Errorf("%s: %s leads nowhere", filepath.Base(name), m[0])
			}
		}
	}
}
