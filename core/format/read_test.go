package format

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/mistara-dev/mistara/core/internal/testenv"
	"github.com/mistara-dev/mistara/core/page"
)

func readFile(t testing.TB, path string) *page.Page {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	p, err := Read(data)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return p
}

var dialects = []struct {
	file                    string
	width, lines, baselines int
	firstID, textStart      string
}{
	{"alto1-inch1200-floats.xml", 11520, 91, 0, "TB.Img0027a.1_0", "it"},
	{"alto2-inch1200.xml", 9148, 93, 0, "LINE1", "Ao. 1795 z7«A«ga»s. !Ro. 146"}, // the first of two pages
	{"alto2-ocrd.xml", 1457, 24, 24, "tl_1", "Berliniſche Monatsſchrift ."},
	{"alto3-mm10.xml", 3170, 360, 0, "P1_TL00001", "M 17."},
	{"alto3-no-baselines.xml", 1950, 37, 0, "tl0", "Hallesche Beiträge"},
	{"alto4-escriptorium.xml", 3177, 31, 30, "eSc_line_192895", "בשאול וגו"},
	{"page2010-points.xml", 700, 4, 0, "r5", "This is a text region."},
	{"page2010-regions-only.xml", 2342, 0, 0, "", ""},
	{"page2013-https-namespace.xml", 3631, 97, 97, "line_1546920829350_13719", ""},
	{"page2013-transkribus-table.xml", 9430, 58, 58, "t1c2_tl_1", "Per't engelsch snauw scheepje the Mercury."},
	{"page2013-transkribus.xml", 5429, 39, 39, "r1l1", ""},
	{"page2019-ocrd.xml", 1457, 24, 23, "tl_1", "Berliniſche Monatsſchrift."},
}

func TestReadEveryDialect(t *testing.T) {
	dir := testenv.Shared(t, "formats/groundtruth")
	for _, want := range dialects {
		p := readFile(t, filepath.Join(dir, want.file))
		got := want
		got.width, got.lines, got.baselines = p.Width, len(p.Lines), 0
		for i, l := range p.Lines {
			if i == 0 {
				got.firstID, got.textStart = l.ID, l.Text[:min(len(l.Text), len(want.textStart))]
			}
			if len(l.Baseline) > 1 {
				got.baselines++
			}
		}
		if got != want {
			t.Errorf("got  %v\nwant %v", got, want)
		}
	}
}
