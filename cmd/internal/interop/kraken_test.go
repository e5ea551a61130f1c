//go:build interop

package interop

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// figures are those of both scorers, by name.
type figures map[string]any

// score returns the figures of each folder of truth, and of "overall".
func score(t *testing.T, truth, results string) map[string]figures {
	all := map[string]figures{}
	for _, scorer := range []string{"score.py", "layout.py"} {
		var scores struct {
			Overall figures
			Folders map[string]figures
		}
		if err := json.Unmarshal([]byte(run(t, filepath.Join(shared, scorer), "--json", truth, results)), &scores); err != nil {
			t.Fatal(err)
		}
		scores.Folders["overall"] = scores.Overall
		for folder, f := range scores.Folders {
			maps.Copy(f, all[folder])
			all[folder] = f
		}
	}
	return all
}

var columns = strings.Fields("cbad_p cbad_r cbad_f line_iu pixel_iu icdar_dr icdar_ra icdar_fm line_f clean order line_zone_f line_type_f zone_f")

var onlyKept = flag.Bool("kept", false, "do not run kraken, and compare on the pages that it has done")

// TestBesideKraken prints the tables of docs/interop.md. kraken's results and costs
// are kept in .cache/kraken, since they take most of an hour.
func TestBesideKraken(t *testing.T) {
	cache := filepath.Join(root, ".cache/kraken")
	for _, set := range []string{"data/dev", "benchmarks/test"} {
		if !*onlyKept {
			run(t, tool("python"), script("kraken_segment.py"), shared, cache, set)
		}
		pages, _ := filepath.Glob(filepath.Join(cache, set, "*/*.cost"))
		if len(pages) == 0 {
			t.Logf("kraken has done no page of %s", set)
			continue
		}
		truth, results, costs := t.TempDir(), t.TempDir(), filepath.Join(t.TempDir(), "costs")
		for _, name := range pages {
			folder := filepath.Base(filepath.Dir(name))
			for _, file := range glob(t, shared, set, folder, strings.TrimSuffix(filepath.Base(name), "cost")+"*") {
				write(t, filepath.Join(truth, folder, filepath.Base(file)), read(t, file))
			}
		}
		run(t, "time", "-f", "%U %S %M", "-o", costs, mistara, "segment", "--jobs", "1", "--backend", "cpu", "--out", results, truth)
		var user, system, peak, theirSeconds, theirPeak float64
		if _, err := fmt.Sscan(string(read(t, costs)), &user, &system, &peak); err != nil {
			t.Fatal(err)
		}
		for _, name := range pages {
			var seconds, bytes float64
			if _, err := fmt.Sscan(string(read(t, name)), &seconds, &bytes); err != nil {
				t.Fatal(err)
			}
			theirSeconds, theirPeak = theirSeconds+seconds, max(theirPeak, bytes/1024)
		}
		n := float64(len(pages))
		fmt.Printf("\n%s, Mistara / kraken: %.2f / %.1f s of CPU a page (%.0f×), %.0f / %.0f MiB at most (%.3f×)\n\n",
			set, (user+system)/n, theirSeconds/n, theirSeconds/(user+system), peak/1024, theirPeak/1024, peak/theirPeak)

		ours, theirs := score(t, truth, results), score(t, truth, filepath.Join(cache, set))
		fmt.Printf("| Folder | Pages | %s |\n|---|%s\n", strings.Join(columns, " | "), strings.Repeat("--:|", 1+len(columns)))
		var behind []string
		for _, folder := range slices.Sorted(maps.Keys(ours)) {
			pages, _ := ours[folder]["pages"].(float64)
			fmt.Printf("| %s | %.0f |", folder, pages)
			for _, column := range columns {
				a, known := ours[folder][column].(float64)
				b, _ := theirs[folder][column].(float64)
				if !known {
					fmt.Print(" |")
					continue
				}
				fmt.Printf(" %.3f / %.3f |", a, b)
				if (column == "cbad_f" || column == "line_f") && pages >= 3 && a < b {
					behind = append(behind, folder+" in "+column)
				}
			}
			fmt.Println()
		}
		fmt.Printf("\nkraken leads: %q\n", behind)
		if slices.ContainsFunc(behind, func(s string) bool { return strings.HasPrefix(s, "overall") }) {
			t.Errorf("%s: kraken leads overall", set)
		}
	}
}
