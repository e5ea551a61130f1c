// Package scene is a list of shapes on the screen, and its two renderings:
// triangles for the GPU, and SVG paths where there is none.
package scene

import (
	"image/color"
	"math"
	"strconv"

	"github.com/mistara-dev/mistara/core/geom"
)

// A Shape is a stroked chain of points, or a filled ring.
type Shape struct {
	Points []geom.Point
	Colour color.NRGBA
	Width  float64
	Closed bool
}

// A Label is a number in white, centred on a point.
type Label struct {
	At   geom.Point
	Text string
}

// A Scene is drawn as its Fills, then its Strokes, then its Labels. Its methods
// take points of the page and widths on the screen, and leave out what is not seen.
type Scene struct {
	Fills, Strokes []Shape
	Labels         []Label

	toScreen geom.Affine
	seen     geom.Rect
}

// New returns an empty Scene for a screen of this size.
func New(toScreen geom.Affine, size geom.Point) *Scene {
	return &Scene{toScreen: toScreen, seen: geom.Rect{Max: size}.Grow(16)}
}

// Tint returns the colour 0xRRGGBB with an opacity from 0 to 1.
func Tint(rgb uint32, opacity float64) color.NRGBA {
	return color.NRGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: uint8(opacity * 255)}
}

// Fill adds the inside of a ring.
func (s *Scene) Fill(ring []geom.Point, c color.NRGBA) {
	if points := s.project(ring); len(points) > 2 {
		s.Fills = append(s.Fills, Shape{Points: points, Colour: c, Closed: true})
	}
}

// Ring adds the outline of a ring.
func (s *Scene) Ring(ring []geom.Point, width float64, c color.NRGBA) {
	if points := s.project(ring); len(points) > 2 {
		s.Strokes = append(s.Strokes, Shape{points, c, width, true})
	}
}

// Stroke adds an open line.
func (s *Scene) Stroke(line []geom.Point, width float64, c color.NRGBA) {
	if points := s.project(line); len(points) > 1 {
		s.Strokes = append(s.Strokes, Shape{points, c, width, false})
	}
}

// Dot adds a disc, which is a stroke of one point.
func (s *Scene) Dot(p geom.Point, radius float64, c color.NRGBA) {
	if points := s.project([]geom.Point{p}); points != nil {
		s.Strokes = append(s.Strokes, Shape{points, c, 2 * radius, false})
	}
}

// Number adds n on a disc, unless it would cover the number before it.
func (s *Scene) Number(p geom.Point, n int, c color.NRGBA) {
	label := Label{s.toScreen.Apply(p), strconv.Itoa(n)}
	radius := max(8, 2+3*float64(len(label.Text)))
	if k := len(s.Labels); k > 0 && s.Labels[k-1].At.Dist(label.At) < 2*radius || s.project([]geom.Point{p}) == nil {
		return
	}
	s.Dot(p, radius, c)
	s.Labels = append(s.Labels, label)
}

// project returns points on the screen, less those that add no detail there,
// or nil if none of the shape can be seen.
func (s *Scene) project(points []geom.Point) []geom.Point {
	const detail = 1.5 // pixels
	out := make([]geom.Point, 0, len(points))
	for _, p := range points {
		p = s.toScreen.Apply(p)
		if n := len(out); n == 0 || math.Abs(p.X-out[n-1].X)+math.Abs(p.Y-out[n-1].Y) >= detail {
			out = append(out, p)
		}
	}
	if len(out) == 0 || !geom.Bounds(out).Overlaps(s.seen) {
		return nil
	}
	return out
}

// Path returns the shape as the data of an SVG path, to be stroked with round caps.
func (s Shape) Path() string {
	d := append(make([]byte, 0, 12*len(s.Points)+4), 'M')
	for _, p := range s.Points {
		d = append(strconv.AppendFloat(d, p.X, 'f', 1, 32), ' ')
		d = append(strconv.AppendFloat(d, p.Y, 'f', 1, 32), ' ')
	}
	if s.Closed || len(s.Points) == 1 {
		d = append(d, 'Z')
	}
	return string(d)
}
