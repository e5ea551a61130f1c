//go:build interop

package interop

import (
	"path/filepath"
	"strings"
	"testing"
)

// editDistance is Levenshtein's.
func editDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// From the picture alone to text: a lost line, a wrong order, a clipped letter and
// a neighbour's ink all count as errors.
func TestTesseractReadsOurCropsAsWellAsTheTrueOnes(t *testing.T) {
	t.Chdir(t.TempDir())
	var total [2]int
	for _, folder := range []string{"nubis", "tapuscorpus"} { // printed and typed
		picture, truth := filepath.Join(shared, "data/dev", folder, "001.jpg"), filepath.Join(shared, "data/dev", folder, "001.xml")
		var words []string
		for _, l := range result(t, truth).Lines {
			words = append(words, strings.Fields(l.Text)...)
		}
		want := strings.Join(words, " ")
		var wrong [2]int
		for i, flags := range [][]string{nil, {"--lines", truth, "--keep-polygons"}} {
			out := t.TempDir()
			run(t, append([]string{mistara, "segment", "--format", "crops", "--out", out, picture}, flags...)...)
			write(t, "list", []byte(strings.Join(glob(t, out, "001.crops/*.png"), "\n")))
			got := strings.Join(strings.Fields(run(t, "tesseract", "list", "-", "-l", "fra", "--psm", "7")), " ")
			wrong[i] = editDistance([]rune(got), []rune(want))
			total[i] += wrong[i]
		}
		t.Logf("%s: of %d characters, %d are wrong from our crops and %d from the true polygons", folder, len([]rune(want)), wrong[0], wrong[1])
	}
	if total[0] > total[1] {
		t.Errorf("%d errors from our crops, and %d from the true polygons", total[0], total[1])
	}
}
