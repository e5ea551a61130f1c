package metric

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// rows makes a page of level lines, each given as from, to and y.
func rows(baselines bool, spans ...[3]float64) *page.Page {
	p := &page.Page{}
	for _, s := range spans {
		a, b, up := geom.Pt(s[0], s[2]), geom.Pt(s[1], s[2]), geom.Pt(0, -20)
		l := page.Line{Polygon: geom.Polygon{a.Add(up), b.Add(up), b, a}}
		if baselines {
			l.Baseline = geom.Polyline{a, b}
		}
		p.Lines = append(p.Lines, l)
	}
	return p
}

func allInk() *Mask { return Ink(image.NewGray(image.Rect(0, 0, 500, 400))) }

func TestVerdictsAreAlikeByBaselinesAndByInk(t *testing.T) {
	for _, baselines := range []bool{true, false} {
		truth := rows(baselines,
			[3]float64{0, 400, 50}, [3]float64{0, 400, 100}, [3]float64{0, 190, 150}, [3]float64{210, 400, 150},
			[3]float64{0, 400, 200}, [3]float64{0, 400, 250})
		found := rows(baselines,
			[3]float64{0, 390, 51}, [3]float64{0, 200, 100}, [3]float64{210, 400, 100}, [3]float64{0, 400, 150},
			[3]float64{0, 200, 200}, [3]float64{0, 400, 350})
		found.Lines = append(found.Lines, page.Line{})
		r := Compare(truth, found, allInk())
		got := fmt.Sprint(r.Truth, r.Found)
		if want := "[right split merged merged partial missed] [right split split merged partial false ]"; got != want {
			t.Errorf("baselines %v: got %s, want %s", baselines, got, want)
		}
	}
}

func TestInkScoresByHand(t *testing.T) {
	truth := rows(false, [3]float64{0, 100, 50}, [3]float64{0, 100, 100}, [3]float64{0, 100, 150})
	found := rows(false, [3]float64{0, 100, 50}, [3]float64{0, 80, 100}, [3]float64{0, 50, 150})
	s := Compare(truth, found, allInk()).Ink
	if s.LineIU != 2.0/3 || s.PixelIU != 230.0/300 {
		t.Errorf("Line IU %v, Pixel IU %v", s.LineIU, s.PixelIU)
	}
	for threshold, want := range map[float64]float64{0.5: 1, 0.8: 2.0 / 3, 0.9: 1.0 / 3} {
		if _, _, fm := s.FM(threshold); math.Abs(fm-want) > 1e-12 {
			t.Errorf("FM at %v is %v, want %v", threshold, fm, want)
		}
	}
}

func TestEmptyAndMissingPages(t *testing.T) {
	one, blank := rows(true, [3]float64{0, 100, 50}), &page.Page{}
	nothing, missing, sprouted := Compare(one, blank, nil), Compare(one, nil, nil), Compare(blank, one, nil)
	if *nothing.Baselines != (BaselineScore{1, 0}) || *missing.Baselines != (BaselineScore{0, 0}) {
		t.Errorf("no lines score %v, and no result %v", nothing.Baselines, missing.Baselines)
	}
	if sprouted.Baselines != nil || sprouted.Found[0] != False {
		t.Errorf("a line on a blank page gives %+v", sprouted)
	}
	if b, ink := Total([]Result{nothing, missing, sprouted}); *b != (BaselineScore{0.5, 0}) || ink != nil {
		t.Errorf("the total is %v, %v", b, ink)
	}
}

func TestAbsurdCoordinatesAreScored(t *testing.T) {
	p := rows(true, [3]float64{-1e300, math.Inf(1), 50}, [3]float64{math.NaN(), 9, 1e18}, [3]float64{5, 5, 5})
	if r := Compare(p, p, allInk()); r.Baselines.F() != 1 || r.Ink.PixelIU != 1 {
		t.Errorf("a page against itself gives %v and %v", r.Baselines, r.Ink)
	}
}

func TestInkOfSmallPictures(t *testing.T) {
	picture := image.NewGray(image.Rect(0, 0, 6, 2))
	copy(picture.Pix, []byte{0, 0, 0, 0, 0, 0, 0, 200, 210, 20, 220, 0})
	labels := image.NewNRGBA(image.Rect(0, 0, 4, 1))
	for x, c := range []color.NRGBA{{0, 0, 1, 255}, {128, 0, 8, 255}, {0, 0, 8, 255}, {0, 0, 1, 255}} {
		labels.SetNRGBA(x, 0, c)
	}
	for i, m := range []*Mask{Ink(picture.SubImage(image.Rect(1, 1, 5, 2)).(*image.Gray)), CodedInk(labels)} {
		if m.words[0] != 0b0100 {
			t.Errorf("mask %d is %04b, want its third pixel alone", i, m.words[0])
		}
	}
}
