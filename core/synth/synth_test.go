package synth_test

import (
	"bytes"
	"image"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/synth"
)

func generator(tb testing.TB, opts synth.Options) *synth.Generator {
	tb.Helper()
	g, err := synth.New(opts)
	if err != nil {
		tb.Fatal(err)
	}
	return g
}

// checkTruth compares a page's truth with itself and with its picture.
func checkTruth(t *testing.T, picture *image.Gray, truth *page.Page) {
	t.Helper()
	regions := map[string]geom.Polygon{}
	for _, r := range truth.Regions {
		regions[r.ID] = r.Polygon
	}
	inked, inkSum, pageSum := 0, 0, 0
	for _, line := range truth.Lines {
		for _, p := range append(line.Baseline.Resample(10), line.BlobLine...) {
			if !line.Polygon.Contains(p) || !regions[line.Region].Contains(p) || !image.Pt(int(p.X), int(p.Y)).In(picture.Rect) {
				t.Fatalf("%s: %v is outside its polygon, region or picture", line.ID, p)
			}
		}
		if line.BlobLine[0].Sub(line.Baseline[0]).Dot(line.Baseline.Tangent(0, 1).Up()) <= 0 {
			t.Errorf("%s: the letters are not on the baseline's left hand", line.ID)
		}
		if len(line.Ink) == 0 {
			t.Errorf("%s has no ink", line.ID)
		}
		for i, run := range line.Ink {
			if p := geom.Pt(float64(run.X0)+0.5, float64(run.Y)+0.5); i%5 == 0 && !line.Polygon.Contains(p) {
				t.Fatalf("%s: ink at %v is outside its polygon", line.ID, p)
			}
			for x := run.X0; x < run.X1; x++ {
				inked, inkSum = inked+1, inkSum+int(picture.GrayAt(int(x), int(run.Y)).Y)
			}
		}
	}
	for _, v := range picture.Pix {
		pageSum += int(v)
	}
	if inked > 0 && inkSum/inked >= pageSum/len(picture.Pix) {
		t.Errorf("the ink, at %d, is no darker than the page", inkSum/inked)
	}
}

func TestKinds(t *testing.T) {
	for kind, regions := range map[synth.Kind][2]int{
		synth.Plain: {1, 1}, synth.TwoColumns: {3, 3}, synth.Spread: {2, 2}, synth.Table: {1, 1},
		synth.Verse: {1, 1}, synth.Margins: {2, 30}, synth.Glossed: {1, 1}, synth.Curved: {1, 1},
		synth.Scattered: {2, 30}, synth.WideGaps: {1, 1}, synth.Faded: {1, 1}, synth.Blank: {0, 0},
		synth.Chart: {0, 0}, synth.Showpiece: {2, 30}, synth.Mixed: {0, 30}, synth.Map: {1, 1},
	} {
		t.Run(string(kind), func(t *testing.T) {
			picture, truth := generator(t, synth.Options{Kind: kind}).Page(1)
			if n := len(truth.Regions); n < regions[0] || n > regions[1] {
				t.Errorf("%d regions, want %d to %d", n, regions[0], regions[1])
			}
			checkTruth(t, picture, truth)
		})
	}
}

func TestMixedPagesAreInColourWithTypedZones(t *testing.T) {
	g, types := generator(t, synth.Options{}), map[string]bool{}
	for seed := range uint64(12) {
		picture, truth := g.Picture(seed)
		if _, ok := picture.(*image.RGBA); !ok {
			t.Fatalf("seed %d: the picture is a %T", seed, picture)
		}
		for _, r := range truth.Regions {
			types[r.Type] = true
		}
		for _, line := range truth.Lines {
			types[line.Type] = true
			at := slices.IndexFunc(truth.Regions, func(r page.Region) bool { return r.ID == line.Region })
			if r := truth.Regions[at]; !r.Polygon.Contains(line.BlobLine[0]) || r.Kind != page.KindText {
				t.Errorf("seed %d: %s is outside its %s, or that is no text", seed, line.ID, r.Type)
			}
		}
	}
	for _, want := range []string{page.MainZone, page.MarginTextZone, page.NumberingZone, page.TableZone, page.DigitizationArtefactZone, page.HeadingLine} {
		if !types[want] {
			t.Errorf("no %s in %v", want, types)
		}
	}
}

// A model learns that what it never sees is no line.
func TestMixedPagesHaveRareLines(t *testing.T) {
	missing := map[string]bool{"a letter between the lines": true, "a rubric that ends a line": true, "a lone line at the foot": true}
	g := generator(t, synth.Options{Script: synth.Latin})
	for seed := uint64(0); seed < 60 && len(missing) > 0; seed++ {
		_, truth := g.Picture(seed)
		var end geom.Point // of the line before
		var long []float64 // the heights of the long lines
		for _, line := range truth.Lines {
			start, length := line.Baseline[0], line.Baseline.Length()
			switch {
			case line.Type == page.InterlinearLine && length < 9:
				delete(missing, "a letter between the lines")
			case line.Type == page.HeadingLine && start.X > end.X && math.Abs(start.Y-end.Y) < 5:
				delete(missing, "a rubric that ends a line")
			case length > 300:
				long = append(long, start.Y)
			}
			end = line.Baseline[len(line.Baseline)-1]
		}
		if n := len(long); n > 15 && long[n-1] > max(slices.Max(long[:n-1])+100, 0.95*float64(truth.Height)) {
			delete(missing, "a lone line at the foot")
		}
	}
	for name := range missing {
		t.Errorf("no page has %s", name)
	}
}

func TestMaterialLendsItsWords(t *testing.T) {
	picture, truth := generator(t, synth.Options{Kind: synth.Plain}).Page(1)
	var material synth.Material
	material.Add(synth.CutMaterial(picture, truth, synth.Latin))
	material.Add(synth.CutMaterial(image.NewGray(image.Rect(0, 0, 9, 9)), &page.Page{Width: 9, Height: 9}, synth.Latin))
	with := generator(t, synth.Options{Script: synth.Latin, Material: &material})
	without := generator(t, synth.Options{Script: synth.Latin})
	picture, truth = with.Page(3)
	checkTruth(t, picture, truth)
	if _, other := without.Page(3); len(truth.Lines) == 0 || reflect.DeepEqual(truth.Lines, other.Lines) {
		t.Error("the material changed no line")
	}
}

func TestScripts(t *testing.T) {
	for script, want := range map[synth.Script]struct {
		direction page.Direction
		heading   geom.Point
	}{
		synth.Arabic:     {page.RightToLeft, geom.Pt(1, 0)},
		synth.Hebrew:     {page.RightToLeft, geom.Pt(1, 0)},
		synth.Devanagari: {page.LeftToRight, geom.Pt(1, 0)},
		synth.Bangla:     {page.LeftToRight, geom.Pt(1, 0)},
		synth.Chinese:    {page.LeftToRight, geom.Pt(0, 1)},
	} {
		t.Run(string(script), func(t *testing.T) {
			g, err := synth.New(synth.Options{FontDirs: []string{"/usr/share/fonts"}, Script: script, Kind: synth.Plain})
			if err != nil && os.Getenv("CI") == "" {
				t.Skip("needs fonts-noto-core and fonts-arphic-ukai: ", err)
			} else if err != nil {
				t.Fatal(err)
			}
			picture, truth := g.Page(1)
			checkTruth(t, picture, truth)
			if len(truth.Lines) < 10 || truth.Direction != want.direction {
				t.Fatalf("%d lines, read %s", len(truth.Lines), truth.Direction)
			}
			if b := truth.Lines[0].Baseline; b.Tangent(0, len(b)).Dot(want.heading) < 0.99 {
				t.Errorf("the baseline %v does not run along %v", b, want.heading)
			}
		})
	}
}

func TestSeedDecidesThePage(t *testing.T) {
	g := generator(t, synth.Options{})
	other, _ := g.Page(8)
	first, firstTruth := g.Page(7)
	again, againTruth := generator(t, synth.Options{}).Page(7)
	if !bytes.Equal(first.Pix, again.Pix) || !reflect.DeepEqual(firstTruth, againTruth) {
		t.Error("one seed gave two pages")
	}
	if bytes.Equal(first.Pix, other.Pix) {
		t.Error("two seeds gave one page")
	}
}

func TestRefusals(t *testing.T) {
	broken := t.TempDir()
	if err := os.WriteFile(broken+"/Kristi.ttf", []byte("no font"), 0o600); err != nil {
		t.Fatal(err)
	}
	for want, opts := range map[string]synth.Options{
		"unknown kind":       {Kind: "scroll"},
		"unknown script":     {Script: "ogham"},
		"no font for arabic": {Script: synth.Arabic},
		"font folder":        {FontDirs: []string{broken + "/absent"}},
		"Kristi.ttf":         {FontDirs: []string{broken}},
	} {
		if _, err := synth.New(opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func BenchmarkPage(b *testing.B) {
	g := generator(b, synth.Options{})
	for seed := uint64(0); b.Loop(); seed++ {
		g.Page(seed)
	}
}
