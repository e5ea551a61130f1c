package stage

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/wasm/viewer/internal/edit"
	"github.com/mistara-dev/mistara/wasm/viewer/internal/scene"
)

// Layers says what is drawn. Ink is not here: it is tinted in the picture's tiles.
type Layers struct{ Baselines, Polygons, Regions, Order, BlobLines bool }

// These lie on paper and parchment, so they are the same in light and dark.
const (
	white  = 0xffffff
	navy   = 0x14407a
	blue   = 0x0b63e5
	amber  = 0xe07400
	violet = 0x7a3fb0
	rose   = 0xd1246e
)

// Scene returns what lies over the picture, in pixels of the screen.
func (s *Stage) Scene() *scene.Scene {
	out := scene.New(s.Camera.ToScreen(), s.Camera.Screen())
	size := s.Camera.Page()
	out.Ring([]geom.Point{{}, {X: size.X}, size, {Y: size.Y}}, 1, scene.Tint(0x808080, 0.35))
	if s.Layers.Regions {
		for _, r := range s.content.Regions {
			out.Fill(r.Polygon, scene.Tint(violet, 0.05))
			out.Ring(r.Polygon, 2, scene.Tint(violet, 0.85))
		}
	}
	for _, l := range s.content.Lines {
		s.drawLine(out, l)
	}
	if s.Layers.Order {
		s.drawOrder(out)
	}
	s.drawSelection(out)
	s.drawTool(out)
	return out
}

func (s *Stage) drawLine(out *scene.Scene, l page.Line) {
	look := s.content.Looks[l.ID]
	// Marks grow lighter with the line's height on the screen, or they would bury small writing.
	height := math.Abs(l.Polygon.Area()) / max(l.Baseline.Length(), 1) * s.Camera.Scale()
	weight := min(max(height/28, 0.4), 1)
	switch {
	case l.ID == s.selected:
		out.Fill(l.Polygon, scene.Tint(blue, 0.13))
		out.Ring(l.Polygon, 1.5, scene.Tint(blue, 0.9))
	case l.ID == s.hovered:
		out.Fill(l.Polygon, scene.Tint(look.Colour, 0.24))
		out.Ring(l.Polygon, 1.5, scene.Tint(look.Colour, 0.9))
	case s.Layers.Polygons:
		out.Fill(l.Polygon, scene.Tint(look.Colour, 0.16))
		out.Ring(l.Polygon, 1, scene.Tint(look.Colour, 0.6*weight))
	}
	if s.Layers.BlobLines {
		out.Stroke(l.BlobLine, 2.5, scene.Tint(rose, 0.6))
	}
	switch {
	case !s.Layers.Baselines || l.ID == s.selected:
	case look.Doubtful:
		out.Stroke(l.Baseline, 2.5, scene.Tint(amber, 1))
	default:
		out.Stroke(l.Baseline, max(1.5*weight, 1), scene.Tint(navy, 0.85*weight))
	}
}

// drawOrder numbers each line where its reading starts, and threads the numbers.
func (s *Stage) drawOrder(out *scene.Scene) {
	var starts []geom.Point
	for _, l := range s.content.Lines {
		course := l.Baseline
		if len(course) < 2 {
			r := geom.Bounds(l.Polygon)
			course = geom.Polyline{{X: r.Min.X, Y: r.Max.Y}, r.Max}
		}
		if s.content.Direction == page.RightToLeft {
			course = edit.Reversed(course)
		}
		starts = append(starts, course[0].Sub(course.Tangent(0, 1).Mul(14/s.Camera.Scale())))
	}
	out.Stroke(starts, 1.2, scene.Tint(navy, 0.55))
	for i, p := range starts {
		out.Number(p, i+1, scene.Tint(navy, 1))
	}
}

func (s *Stage) drawSelection(out *scene.Scene) {
	baseline := s.baseline()
	if baseline == nil {
		return
	}
	if s.gesture.kind == dragging && s.gesture.moved {
		baseline = s.gesture.shape
	}
	// A flag at the start stands on the side of the letters.
	up := baseline.Tangent(0, 1).Up().Mul(16 / s.Camera.Scale())
	haloed(out, append(geom.Polyline{baseline[0].Add(up)}, baseline...), blue)
	if !s.Editable {
		return
	}
	if s.tool == Select {
		for _, p := range s.midpoints(baseline) {
			out.Dot(p, 4, scene.Tint(white, 0.9))
			out.Dot(p, 2.8, scene.Tint(blue, 1))
		}
	}
	for k, p := range baseline {
		if k == s.point-1 {
			handle(out, p, 7, rose)
		} else {
			handle(out, p, 5, blue)
		}
	}
}

func (s *Stage) drawTool(out *scene.Scene) {
	mouse, i := s.Camera.ToPage(s.mouse), s.content.Lines.Index(s.hovered)
	switch {
	case s.gesture.kind == drawing && s.gesture.moved:
		haloed(out, slices.Concat(s.sketch, s.gesture.shape), rose)
	case len(s.sketch) > 0:
		haloed(out, append(slices.Clone(s.sketch), mouse), rose)
		for _, p := range s.sketch {
			handle(out, p, 4.5, rose)
		}
	case i < 0 || len(s.content.Lines[i].Baseline) < 2:
	case s.tool == Split:
		baseline := s.content.Lines[i].Baseline
		k, cut := edit.Locate(baseline, mouse)
		up := baseline[k+1].Sub(baseline[k]).Unit().Up().Mul(1 / s.Camera.Scale())
		haloed(out, geom.Polyline{cut.Sub(up.Mul(10)), cut.Add(up.Mul(26))}, rose)
	case s.tool == Join && s.hovered != s.selected && s.baseline() != nil:
		joined, _ := edit.Connect(s.baseline(), s.content.Lines[i].Baseline)
		haloed(out, joined, rose)
	}
}

func haloed(out *scene.Scene, l geom.Polyline, colour uint32) {
	out.Stroke(l, 4.5, scene.Tint(white, 0.75))
	out.Stroke(l, 2.2, scene.Tint(colour, 1))
}

func handle(out *scene.Scene, p geom.Point, radius float64, colour uint32) {
	out.Dot(p, radius+0.5, scene.Tint(colour, 1))
	out.Dot(p, radius-1.3, scene.Tint(white, 1))
}
