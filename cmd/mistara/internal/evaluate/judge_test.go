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
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

var everyPage = flag.Bool("every-page", false, "compare with score.py on every real page, not on a sample")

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
	all, err := pairFiles(filepath.Join(shared, set), found)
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
		picture, err := read(f.picture, scan.Decode)
		if err != nil {
			t.Fatal(err)
		}
		xml, err := os.ReadFile(f.truth)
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

func TestFiguresEqualThoseOfScorePy(t *testing.T) {
	judge := filepath.Join(shared, "score.py")
	if out, err := exec.Command(judge, "--help").CombinedOutput(); err != nil {
		leave := t.Skipf
		if os.Getenv("CI") != "" {
			leave = t.Fatalf
		}
		leave("needs ../shared/score.py, and Debian's python3-pil, python3-lxml and python3-numpy: %v\n%s", err, out)
	}
	truth, found := t.TempDir(), t.TempDir()
	stage(t, "data/dev", 12, truth, found)
	stage(t, "benchmarks/test", 17, truth, found)

	out, err := exec.Command(judge, "--json", "--icdar-threshold", "0.8", truth, found).Output()
	if err != nil {
		t.Fatal(err)
	}
	e, err := Run(t.Context(), truth, found, Options{Threshold: 0.8})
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
			t.Errorf("%s is %v, and by score.py %v", key, g, w)
		}
		largest = max(largest, math.Abs(got[key]-w))
	}
	t.Logf("%d figures of %v pages differ by at most %g", len(want), want["/overall/pages"], largest)
	for _, key := range []string{"/overall/cbad_f", "/overall/line_iu", "/overall/icdar_fm"} {
		if want[key] < 0.1 || want[key] > 0.95 {
			t.Errorf("%s is %v, so the sample tests little", key, want[key])
		}
	}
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
