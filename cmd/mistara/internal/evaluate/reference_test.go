package evaluate

import (
	"bytes"
	"encoding/json"
	"flag"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

var everyPage = flag.Bool("every-page", false, "compare with the scorers on every real page, not on a sample")

const shared = "../../../../../shared"

// spoil makes the mistakes of a segmenter: lines astray, lost, doubled, cut
// short, joined and reversed.
func spoil(lines []page.Line, r *rand.Rand) []page.Line {
	var out []page.Line
	for i, l := range lines {
		shift := geom.Pt(r.NormFloat64()*8, r.NormFloat64()*5)
		move := func(points []geom.Point) []geom.Point {
			points = slices.Clone(points)
			for k := range points {
				points[k] = points[k].Add(shift).Add(geom.Pt(r.NormFloat64(), r.NormFloat64()))
			}
			return points
		}
		l.Baseline, l.Polygon = move(l.Baseline.Resample(90)), move(l.Polygon)
		half, next := len(l.Baseline)/2, lines[(i+1)%len(lines)]
		switch r.IntN(12) {
		case 0:
			continue
		case 1:
			out = append(out, l)
		case 2:
			out = append(out, page.Line{Baseline: l.Baseline[:half]})
			l.Baseline, l.Polygon = l.Baseline[half:], l.Polygon[:len(l.Polygon)*2/3]
		case 3:
			l.Baseline, l.Polygon = slices.Concat(l.Baseline, next.Baseline), slices.Concat(l.Polygon, next.Polygon)
		case 4:
			slices.Reverse(l.Baseline)
		}
		out = append(out, l)
	}
	return out
}

// stage copies real pages to truth, and spoils their lines into found. Pictures
// become PNG, because JPEG decoders differ by a grey level here and there.
func stage(t *testing.T, set string, every int, truth, found string) {
	all, _, err := pairFiles(t.Context(), filepath.Join(shared, set), found)
	if err != nil {
		t.Fatal(err)
	}
	for i, f := range all {
		if i%every != 0 && !*everyPage {
			continue
		}
		lines, err := readLines(f.truth)
		if err != nil {
			t.Fatal(err)
		}
		picture, err := readPicture(f, &files.Loader{})
		if err != nil {
			t.Fatal(err)
		}
		xml, err := f.truth.Read()
		if err != nil {
			t.Fatal(err)
		}
		var grey bytes.Buffer
		if err := (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&grey, picture); err != nil {
			t.Fatal(err)
		}
		put(t, filepath.Join(truth, f.name), string(xml))
		put(t, filepath.Join(truth, stem(f.name)+".png"), grey.String())
		if i != 2*every { // which stays missing
			put(t, filepath.Join(found, f.name), pageXML(spoil(lines.Lines, rand.New(rand.NewPCG(uint64(i), 0)))))
		}
	}
}

// scorerPath returns the path of a scorer in the shared folder, or skips the test.
func scorerPath(t *testing.T, name string) string {
	path := filepath.Join(shared, name)
	if out, err := exec.Command(path, "--help").CombinedOutput(); err != nil {
		leave := t.Skipf
		if os.Getenv("CI") != "" {
			leave = t.Fatalf
		}
		leave("needs ../shared/%s, and Debian's python3-pil, python3-lxml and python3-numpy: %v\n%s", name, err, out)
	}
	return path
}

// checkAgainst compares every figure that a scorer prints with ours. Those that
// telling names must be far from 0 and 1, or the sample tests little.
func checkAgainst(t *testing.T, scorer []string, truth, found string, options Options, telling ...string) {
	command := exec.Command(scorer[0], append(scorer[1:], "--json", truth, found)...)
	command.Stderr = t.Output()
	out, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	e, err := Run(t.Context(), truth, found, options)
	if err != nil {
		t.Fatal(err)
	}
	var ours bytes.Buffer
	if err := e.WriteJSON(&ours); err != nil {
		t.Fatal(err)
	}
	got, want := flatten(t, ours.Bytes()), flatten(t, out)
	largest := 0.0
	for key, w := range want {
		if g, ok := got[key]; !ok || math.Abs(g-w) > 1e-5 {
			t.Errorf("%s is %v, and by %s %v", key, g, filepath.Base(scorer[0]), w)
		}
		largest = max(largest, math.Abs(got[key]-w))
	}
	t.Logf("%d figures of %v pages differ by at most %g", len(want), want["/overall/pages"], largest)
	for _, key := range telling {
		if v := want["/overall/"+key]; v < 0.1 || v > 0.95 {
			t.Errorf("%s is %v, so the sample tests little", key, v)
		}
	}
}

func TestFiguresEqualThoseOfScorePy(t *testing.T) {
	scorer := []string{scorerPath(t, "score.py"), "--icdar-threshold", "0.8"}
	truth, found := t.TempDir(), t.TempDir()
	stage(t, "data/dev", 12, truth, found)
	stage(t, "benchmarks/test", 17, truth, found)
	checkAgainst(t, scorer, truth, found, Options{Threshold: 0.8}, "cbad_f", "line_iu", "icdar_fm")
}

// spoilLayout also gives some zones and lines a wrong type, moves the zones and swaps lines.
func spoilLayout(p *page.Page, r *rand.Rand) {
	p.Source, p.Lines = "", slices.DeleteFunc(spoil(p.Lines, r), func(l page.Line) bool { return l.Region == "" })
	for i := range p.Lines {
		if next := min(i+1, len(p.Lines)-1); r.IntN(6) == 0 {
			p.Lines[i], p.Lines[next] = p.Lines[next], p.Lines[i]
		}
		if r.IntN(20) == 0 {
			p.Lines[i].Type = page.HeadingLine
		}
	}
	for i := range p.Regions {
		if r.IntN(8) == 0 {
			p.Regions[i].Type = page.MarginTextZone
		}
		shift := geom.Pt(r.NormFloat64()*15, r.NormFloat64()*15)
		for k, corner := range p.Regions[i].Polygon {
			p.Regions[i].Polygon[k] = corner.Add(shift)
		}
	}
}

func TestFiguresEqualThoseOfLayoutPy(t *testing.T) {
	scorer := []string{scorerPath(t, "layout.py")}
	truth, found := t.TempDir(), t.TempDir()
	for _, set := range []string{"typed", "dev", "tables"} {
		all, _, err := pairFiles(t.Context(), filepath.Join(shared, "data", set), found)
		if err != nil {
			t.Fatal(err)
		}
		for i, f := range all {
			if i%7 != 0 && !*everyPage {
				continue
			}
			p, err := readLines(f.truth)
			if err != nil {
				t.Fatal(err)
			}
			original, err := f.truth.Read()
			if err != nil {
				t.Fatal(err)
			}
			put(t, filepath.Join(truth, set, f.name), string(original))
			spoilLayout(p, rand.New(rand.NewPCG(uint64(i), 0)))
			var xml strings.Builder
			p.Image = "page.jpg"
			if err := format.Write(&xml, []string{"page", "alto"}[i%2], p, format.Options{}); err != nil {
				t.Fatal(err)
			}
			if i != 14 { // which stays missing
				put(t, filepath.Join(found, set, f.name), xml.String())
			}
		}
	}
	checkAgainst(t, scorer, truth, found, Options{NoInk: true}, "line_f", "order", "line_zone_f", "line_type_f", "zone_f")
}

// flatten returns the numbers of a JSON document by their path, and -1 for null.
func flatten(t *testing.T, data []byte) map[string]float64 {
	var document any
	if err := json.Unmarshal(data, &document); err != nil {
		t.Fatal(err)
	}
	numbers := map[string]float64{}
	var walk func(string, any)
	walk = func(at string, v any) {
		switch v := v.(type) {
		case map[string]any:
			for key, below := range v {
				walk(at+"/"+key, below)
			}
		case float64:
			numbers[at] = v
		case nil:
			numbers[at] = -1
		}
	}
	walk("", document)
	return numbers
}
