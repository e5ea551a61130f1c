package synth

import (
	"fmt"
	"image"
	"image/draw"
	"math"

	"golang.org/x/image/vector"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A canvas is a page being made.
type canvas struct {
	random
	noise    *noise
	kind     Kind
	wild     bool // anything may happen to the page, not only what its kind says
	script   *script
	faces    []*typeface
	material *Material

	width, height int
	leaf          geom.Rect // the paper; around it lies the scanner's bed
	scene         scene
	spacing       float64 // of the main text, in pixels
	gapShare      float64 // of word gaps that are wide
	skew, cockle  float64 // the turn of the writing in radians; its warp in pixels

	ink       [][]float32 // how much light each pixel's ink takes away, in grey or in red, green and blue
	verso     []float32   // the ink of the leaf's other side, if it shows through
	pigment   pigment     // what paint uses
	red       pigment     // the rubricator's
	opaque    bool        // paint covers what is under it
	claimed   []bool      // the cells of claimCell pixels that hold something
	additions []func()    // what is written once the main text stands
	owner     []uint16    // the number of the line that inked each pixel, from 1
	truth     page.Page
	// placed is how many of the truth's lines have a region.
	placed int

	rasterizer vector.Rasterizer
	coverage   []uint8
}

func newCanvas(d random, kind Kind, wild bool, script *script, faces []*typeface, material *Material) *canvas {
	s := &canvas{random: d, noise: newNoise(d), kind: kind, wild: wild, script: script, faces: faces, material: material, pigment: black, red: black}
	s.width, s.height = 800+d.IntN(140), 1080+d.IntN(160)
	s.spacing, s.cockle = d.between(30, 40), 1
	if kind == Spread {
		s.width, s.height, s.spacing = s.height+150, s.width, d.between(30, 35)
	}
	s.leaf.Max = geom.Pt(float64(s.width), float64(s.height))
	s.ink = make([][]float32, 1)
	if wild {
		s.skew, s.cockle = d.within(0.04)*d.Float64(), 14*d.Float64()*d.Float64()
		s.gapShare = pick(d, []float64{0, 0, 0, 0.01, 0.03})
		s.ink, s.red = make([][]float32, 3), s.redPigment()
		s.arrangeScene()
	} else if kind == Chart {
		s.leaf.Min = geom.Pt(d.between(0, 35), d.between(0, 35))
		s.leaf.Max = s.leaf.Max.Sub(geom.Pt(d.between(0, 35), d.between(0, 35)+chartRoom))
	}
	if kind == WideGaps {
		s.gapShare = 0.25
	}
	for c := range s.ink {
		s.ink[c] = make([]float32, s.width*s.height)
	}
	s.owner, s.claimed = make([]uint16, s.width*s.height), make([]bool, (s.width/claimCell+1)*(s.height/claimCell+1))
	s.truth = page.Page{Width: s.width, Height: s.height, Direction: page.LeftToRight}
	if script.rightToLeft && script.name != Chinese { // seen along its lines, Chinese runs as Latin does
		s.truth.Direction = page.RightToLeft
	}
	return s
}

// warp takes a point of the flat sheet to the page as it was photographed.
func (s *canvas) warp(p geom.Point) geom.Point {
	const wave = 330 // pixels
	arm := p.Sub(s.leaf.Min.Lerp(s.leaf.Max, 0.5))
	cockle := geom.Pt(0.5*s.noise.at(p.X/wave+9, p.Y/wave), s.noise.at(p.X/wave, p.Y/wave+9))
	return p.Add(arm.Up().Mul(s.skew)).Add(cockle.Mul(s.cockle))
}

// paint fills a shape with ink. line is its owner, or 0 if it is not text.
func (s *canvas) paint(shape []geom.Polygon, ink float64, line int) {
	var box image.Rectangle
	for _, ring := range shape {
		b := geom.Bounds(ring)
		box = box.Union(image.Rect(int(math.Floor(b.Min.X)), int(math.Floor(b.Min.Y)), int(b.Max.X)+1, int(b.Max.Y)+1))
	}
	w, h := box.Dx(), box.Dy()
	if !box.Overlaps(image.Rect(0, 0, s.width, s.height)) {
		return
	}
	s.rasterizer.Reset(w, h)
	s.rasterizer.DrawOp = draw.Src
	for _, ring := range shape {
		for i, p := range ring {
			x, y := float32(p.X-float64(box.Min.X)), float32(p.Y-float64(box.Min.Y))
			if i == 0 {
				s.rasterizer.MoveTo(x, y)
			} else {
				s.rasterizer.LineTo(x, y)
			}
		}
		s.rasterizer.ClosePath()
	}
	if len(s.coverage) < w*h {
		s.coverage = make([]uint8, w*h)
	}
	mask := &image.Alpha{Pix: s.coverage[:w*h], Stride: w, Rect: image.Rect(0, 0, w, h)}
	s.rasterizer.Draw(mask, mask.Rect, image.Opaque, image.Point{})

	visible := box.Intersect(image.Rect(0, 0, s.width, s.height))
	for y := visible.Min.Y; y < visible.Max.Y; y++ {
		for x := visible.Min.X; x < visible.Max.X; x++ {
			covered := mask.Pix[(y-box.Min.Y)*w+x-box.Min.X]
			if covered == 0 {
				continue
			}
			s.deposit(y*s.width+x, float32(ink), float32(covered), line)
		}
	}
}

// deposit inks pixel i, of which covered parts in 255 are covered.
func (s *canvas) deposit(i int, ink, covered float32, line int) {
	for c, plane := range s.ink {
		if s.opaque {
			plane[i] += (ink*s.pigment[c] - plane[i]) * covered / 255
		} else {
			plane[i] = max(plane[i], ink*covered/255*s.pigment[c])
		}
	}
	if covered >= 110 && s.owner[i] == 0 {
		s.owner[i] = uint16(line)
	}
}

func corners(r geom.Rect) geom.Polygon {
	return geom.Polygon{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}}
}

// finishTruth names the lines and gives each its ink.
func (s *canvas) finishTruth() *page.Page {
	truth := s.truth
	for i := range truth.Lines {
		truth.Lines[i].ID = fmt.Sprintf("l%d", i+1)
	}
	for y := range s.height {
		row := s.owner[y*s.width:][:s.width]
		for x := 0; x < len(row); {
			start := x
			for x < len(row) && row[x] == row[start] {
				x++
			}
			if row[start] > 0 {
				line := &truth.Lines[row[start]-1]
				line.Ink = append(line.Ink, page.Run{Y: int32(y), X0: int32(start), X1: int32(x)})
			}
		}
	}
	truth.SetKinds()
	return &truth
}
