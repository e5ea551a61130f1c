//go:build interop

package interop

import (
	"cmp"
	"encoding/json"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A wrong line is a true one that was not found whole, or a found one that is no true one.
func TestSheetLeadsToTheWorstPages(t *testing.T) {
	t.Chdir(t.TempDir())
	sets := []string{filepath.Join(shared, "data/dev"), filepath.Join(shared, "data/typed")}
	const out = "results" // The two sets have no folder of the same name.
	run(t, append([]string{mistara, "segment", "--sheet", "sheet.html", "--out", out}, sets...)...)
	wrong := map[string]float64{}
	for _, truth := range sets {
		var scores struct {
			Pages map[string]struct {
				F float64 `json:"line_f"`
			}
		}
		if err := json.Unmarshal([]byte(run(t, filepath.Join(shared, "layout.py"), "--json", truth, out)), &scores); err != nil {
			t.Fatal(err)
		}
		for name, s := range scores.Pages {
			lines := len(result(t, filepath.Join(truth, name)).Lines) + len(result(t, filepath.Join(out, name)).Lines)
			wrong[strings.TrimSuffix(name, ".xml")] = (1 - s.F) * float64(lines)
		}
	}
	var shown []string
	for _, m := range regexp.MustCompile(`<bdi>.*/data/\w+/(.*)\.jpg</bdi>`).FindAllSubmatch(read(t, "sheet.html"), -1) {
		shown = append(shown, string(m[1]))
	}
	if len(shown) != len(wrong) {
		t.Fatalf("the sheet shows %d pages of %d", len(shown), len(wrong))
	}
	early := 0
	for _, name := range slices.SortedFunc(maps.Keys(wrong), func(a, b string) int {
		return cmp.Or(cmp.Compare(wrong[b], wrong[a]), strings.Compare(a, b))
	})[:10] {
		place := 1 + slices.Index(shown, name)
		if t.Logf("%s has %.0f wrong lines, and place %d", name, wrong[name], place); 1 <= place && place <= 15 {
			early++
		}
	}
	if t.Logf("%d of the 10 worst of %d pages are among the first 15", early, len(wrong)); early < 7 {
		t.Fail()
	}
}
