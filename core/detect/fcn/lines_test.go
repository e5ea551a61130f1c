package fcn

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
	"github.com/mistara-dev/mistara/core/nn"
)

// A stroke is a blob line of ideal maps, with or without marks at its ends.
type stroke struct {
	course      geom.Polyline
	start, stop bool
}

func whole(points ...geom.Point) stroke { return stroke{points, true, true} }

func idealMaps(strokes ...stroke) maps {
	m := newMaps(nn.NewTensor(nn.Shape{N: 1, H: 128, W: 256, C: linemap.Channels}), linemap.Spacing, linemap.Shrink)
	for i := range m.H * m.W {
		p, pixel, least := geom.Pt(float64(i%m.W)+0.5, float64(i/m.W)+0.5), m.pixel(i), math.Inf(1)
		pixel[linemap.End] = -8
		for _, s := range strokes {
			for k := 1; k < len(s.course); k++ {
				if d := s.course[k-1 : k+1].Nearest(p).Dist(p); d < least {
					run := s.course[k].Sub(s.course[k-1]).Unit()
					q := p.Add(run.Up().Mul(2))
					least, pixel[linemap.Blob], pixel[linemap.Baseline] = d, float32(4*(1.6-d)), float32(4*(1.2-s.course.Nearest(q).Dist(q)))
					copy(pixel[linemap.AxisCos:], []float32{float32(run.X*run.X - run.Y*run.Y), float32(2 * run.X * run.Y), float32(4 * run.X), float32(4 * run.Y)})
				}
			}
			if s.start && p.Dist(s.course[0]) < 2.5 || s.stop && p.Dist(s.course[len(s.course)-1]) < 2.5 {
				pixel[linemap.End] = 4
			}
		}
	}
	m.text = survey(m)
	return m
}

func arc(turns float64) (course geom.Polyline) {
	for a := 0.0; a <= 2*math.Pi*turns; a += math.Pi / 24 {
		course = append(course, geom.Pt(128-50*math.Cos(a), 64-50*math.Sin(a)))
	}
	return course
}

func TestFindLines(t *testing.T) {
	pt := geom.Pt
	for name, c := range map[string]struct {
		strokes []stroke
		want    []geom.Polyline // only the ends count
	}{
		"level":        {strokes: []stroke{whole(pt(20, 30), pt(200, 34)), whole(pt(20, 42), pt(120, 44))}},
		"upside down":  {strokes: []stroke{whole(pt(200, 30), pt(20, 30)), whole(pt(20, 60), pt(220, 60))}},
		"upward":       {strokes: []stroke{whole(pt(50, 120), pt(50, 10))}},
		"half a ring":  {strokes: []stroke{whole(arc(0.5)...)}},
		"a gutter":     {strokes: []stroke{whole(pt(20, 30), pt(100, 30)), whole(pt(112, 30), pt(200, 30))}},
		"a narrow one": {strokes: []stroke{whole(pt(20, 30), pt(100, 30)), whole(pt(104.5, 30), pt(200, 30))}},
		"faded ink": {
			[]stroke{{geom.Polyline{pt(20, 30), pt(100, 30)}, true, false}, {geom.Polyline{pt(118, 30), pt(200, 30)}, false, true}},
			[]geom.Polyline{{pt(20, 30), pt(200, 30)}},
		},
		"a wide gap inside a paragraph": {
			[]stroke{whole(pt(20, 18), pt(200, 18)), whole(pt(20, 30), pt(100, 30)), whole(pt(124, 30), pt(200, 30)), whole(pt(20, 42), pt(200, 42))},
			[]geom.Polyline{{pt(20, 18), pt(200, 18)}, {pt(20, 30), pt(200, 30)}, {pt(20, 42), pt(200, 42)}},
		},
		"a gutter under a heading": {strokes: []stroke{whole(pt(20, 18), pt(200, 18)), whole(pt(20, 30), pt(100, 30)), whole(pt(124, 30), pt(200, 30))}},
		"out of line":              {strokes: []stroke{{geom.Polyline{pt(20, 30), pt(100, 30)}, true, false}, {geom.Polyline{pt(110, 38), pt(200, 38)}, false, true}}},
	} {
		t.Run(name, func(t *testing.T) {
			if c.want == nil {
				for _, s := range c.strokes {
					c.want = append(c.want, s.course)
				}
			}
			m := idealMaps(c.strokes...)
			lines := findLines(m)
			if len(lines) != len(c.want) {
				t.Fatalf("%d lines, want %d", len(lines), len(c.want))
			}
			for _, want := range c.want {
				found := false
				for _, l := range lines {
					if l.course[0].Dist(want[0]) > 3 || l.course[len(l.course)-1].Dist(want[len(want)-1]) > 3 {
						continue
					}
					found = true
					under := baseline(m, l)
					p := under[len(under)/2]
					if rise := want.Nearest(p).Sub(p).Dot(under.Tangent(len(under)/2, 1).Up()); math.Abs(rise-2) > 0.6 {
						t.Errorf("the baseline is %.1f under the blob line, want 2", rise)
					}
				}
				if !found {
					t.Errorf("no line runs from %v to %v", want[0], want[len(want)-1])
				}
			}
		})
	}
}

func TestARingIsTracedOnce(t *testing.T) {
	lines := findLines(idealMaps(stroke{course: arc(1.01)}))
	if len(lines) != 1 || math.Abs(lines[0].course.Length()/(100*math.Pi)-1) > 0.1 {
		t.Errorf("%d lines", len(lines))
	}
}

func TestSliversOfAFacingPageGo(t *testing.T) {
	for from, want := range map[float64]int{1: 4, 16: 8} { // at the edge, and notes in the margin
		var strokes []stroke
		for y := 20.0; y < 68; y += 12 {
			strokes = append(strokes, whole(geom.Pt(from, y), geom.Pt(from+18, y)), whole(geom.Pt(60, y), geom.Pt(230, y)))
		}
		m := idealMaps(strokes...)
		if got := len(newView(image.Pt(512, 256), 1, 0).withoutSlivers(findLines(m), m)); got != want {
			t.Errorf("with short lines from x = %v: %d lines, want %d", from, got, want)
		}
	}
}

func TestNotesThatRunToTheFootAreNoSliver(t *testing.T) {
	var strokes []stroke
	for at := 20.0; at < 68; at += 12 {
		strokes = append(strokes, whole(geom.Pt(at+80, 127), geom.Pt(at+80, 111)), whole(geom.Pt(30, at), geom.Pt(230, at)))
	}
	m := idealMaps(strokes...)
	if got := len(newView(image.Pt(512, 256), 1, 0).withoutSlivers(findLines(m), m)); got != len(strokes) {
		t.Errorf("%d lines of %d", got, len(strokes))
	}
}

func TestAFigureLiesLevelWhateverItsRidge(t *testing.T) {
	m := idealMaps(whole(geom.Pt(20, 30), geom.Pt(200, 30)))
	figure := line{course: geom.Polyline{geom.Pt(50, 32), geom.Pt(56, 28)}.Resample(1), spacing: m.unit}
	if box := geom.Bounds(finishLines(m, []line{figure})[0].course); math.Abs(box.Min.Y-30)+math.Abs(box.Max.Y-30) > 0.1 || box.Max.X-box.Min.X < 5.9 {
		t.Errorf("it spans %v", box)
	}
}

func TestAPageIsTurnedOverOnlyIfThatHelps(t *testing.T) {
	upright, inverted := idealMaps(whole(geom.Pt(20, 30), geom.Pt(200, 30))), idealMaps(whole(geom.Pt(200, 30), geom.Pt(20, 30)))
	hanging, standing := inverted, upright // as Bangla looks, and looks when it is turned over
	hanging.text.upright, standing.text.upright = -0.6, 0.3
	doubtful, likely := upright, upright
	doubtful.text.upright, likely.text.upright = 0.4, 0.9
	for name, c := range map[string]struct {
		seen []maps
		want []bool // whether the next view is upside down
	}{
		"upright":          {[]maps{upright, upright}, []bool{false, false}},
		"upside down":      {[]maps{inverted, upright}, []bool{true, true}},
		"a hanging script": {[]maps{hanging, standing, hanging}, []bool{true, false, false}},
		"print, inverted":  {[]maps{doubtful, upright}, []bool{true, true}},
		"never sure":       {[]maps{doubtful, likely, doubtful}, []bool{true, false, false}},
		"wrong either way": {[]maps{inverted, inverted, inverted}, []bool{true, false, false}},
	} {
		s := newSearch()
		v := newView(s.picture.Rect.Size(), 1, 0)
		for i, m := range c.seen {
			if v = s.better(v, m.text, i+1); upsideDown(v.angle) != c.want[i] {
				t.Errorf("%s: after look %d the angle is %.2f", name, i+1, v.angle)
			}
		}
	}
}

func TestSenselessMapsGiveSoundGuides(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	odd := []float32{float32(math.NaN()), float32(math.Inf(1)), float32(math.Inf(-1)), 1e30, 0}
	for trial := range 12 {
		m := idealMaps(whole(geom.Pt(20, 30), geom.Pt(200, 34)))
		for range 1 << (8 + trial) {
			if i := r.IntN(len(m.Data)); trial%2 == 0 {
				m.Data[i] = odd[r.IntN(len(odd))]
			} else {
				m.Data[i] = float32(5 * r.NormFloat64())
			}
		}
		m.text = survey(m)
		v := newView(image.Pt(512, 256), 1, 0)
		if next := newSearch().better(v, m.text, 1); !(next.scale > 0 && math.Abs(next.angle) < 7) {
			t.Fatalf("trial %d: the next view is %+v", trial, next)
		}
		s := newSearch()
		if trial%2 == 1 {
			s.spec.CompleteClassifiers()
		}
		found, err := s.result(t.Context(), v, m)
		if err != nil {
			t.Fatal(err)
		}
		for _, g := range found.Guides {
			if !(g.Baseline.Length() < 1e6 && g.BlobLine.Length() > 0 && g.Spacing > 0 && g.Confidence >= 0 && g.Confidence <= 1) {
				t.Fatalf("trial %d: %+v", trial, g)
			}
		}
	}
}

func TestLogistic(t *testing.T) {
	for z := -20.0; z < 20; z += 0.01 {
		if got, want := logistic(z), 1/(1+math.Exp(-z)); math.Abs(got-want) > 0.002 {
			t.Fatalf("logistic(%v) = %v, want %v", z, got, want)
		}
	}
}

func newSearch() *search {
	return &search{session: &session{spec: linemap.GreySpec()}, picture: ycc.From(image.NewGray(image.Rect(0, 0, 512, 256)))}
}
