package stage

import (
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/wasm/viewer/internal/scene"
)

// Layers says what is drawn. Ink is not here: it is tinted in the picture's tiles.
type Layers struct {
	Baselines bool `json:"baselines"`
	Polygons  bool `json:"polygons"`
	Regions   bool `json:"regions"`
	Order     bool `json:"order"`
	BlobLines bool `json:"blobLines"`
}

// These lie on paper and parchment, so they are the same in light and dark.
const (
	white = 0xffffff
	navy  = 0x14407a
	blue  = 0x0b63e5
	amber = 0xe07400
	rose  = 0xd1246e
)

// minPolygonHeight is the height on the screen below which a line shows only its baseline.
const minPolygonHeight = 4

// Scene returns what lies over the picture, in pixels of the screen.
func (s *Stage) Scene() *scene.Scene {
	out, visible := scene.New(s.Camera.ToScreen(), s.Camera.Screen()), s.Camera.Visible()
	out.Ring([]geom.Point{{}, {X: s.size.X}, s.size, {Y: s.size.Y}}, 1, scene.Tint(0x808080, 0.35))
	for _, r := range s.regions {
		s.drawRegion(out, r)
	}
	for _, l := range s.lines {
		if l.bounds.Overlaps(visible) {
			s.drawLine(out, l)
		}
	}
	if s.Layers.Order {
		s.drawOrder(out)
	}
	s.drawSelection(out)
	s.drawTool(out)
	return out
}

func (s *Stage) drawRegion(out *scene.Scene, r *shape) {
	switch {
	case r.selected:
		out.Fill(r.polygon, scene.Tint(r.Colour, 0.26))
	case r == s.hovered:
		out.Fill(r.polygon, scene.Tint(r.Colour, 0.2))
		out.Ring(r.polygon, 2.5, scene.Tint(r.Colour, 1))
	case s.Regions:
		out.Fill(r.polygon, scene.Tint(r.Colour, 0.12))
		out.Ring(r.polygon, 2, scene.Tint(r.Colour, 0.9))
	case s.Layers.Regions:
		out.Ring(r.polygon, 1.5, scene.Tint(r.Colour, 0.7))
	}
}

func (s *Stage) drawLine(out *scene.Scene, l *shape) {
	// Marks grow lighter with the line's height on the screen, or they would bury small writing.
	height := l.height * s.Camera.Scale()
	weight := min(max(height/28, 0.4), 1)
	switch {
	case s.Regions:
		weight = 0.4
	case l.selected:
		out.Fill(l.polygon, scene.Tint(l.Colour, 0.2))
		out.Ring(l.polygon, 1.5, scene.Tint(l.Colour, 0.95))
	case l == s.hovered:
		out.Fill(l.polygon, scene.Tint(l.Colour, 0.24))
		out.Ring(l.polygon, 1.5, scene.Tint(l.Colour, 0.9))
	case s.Layers.Polygons && (height >= minPolygonHeight || len(l.baseline) < 2):
		out.Fill(l.polygon, scene.Tint(l.Colour, 0.14))
		out.Ring(l.polygon, 1, scene.Tint(l.Colour, 0.6*weight))
	}
	if s.Layers.BlobLines {
		out.Stroke(l.blobLine, 2.5, scene.Tint(rose, 0.6))
	}
	switch {
	case !s.Layers.Baselines || l.selected && !s.closed():
	case l.Doubtful && !s.Regions:
		out.Stroke(l.baseline, 2.5, scene.Tint(amber, 1))
	default:
		out.Stroke(l.baseline, max(1.5*weight, 1), scene.Tint(navy, 0.85*weight))
	}
}

// drawOrder numbers each shape, and leads an arrow from each number to the next.
func (s *Stage) drawOrder(out *scene.Scene) {
	anchors := make([]geom.Point, len(s.shapes()))
	for i, sh := range s.shapes() {
		anchors[i] = s.anchor(sh)
		if i > 0 {
			s.drawArrow(out, anchors[i-1], anchors[i])
		}
	}
	for i, p := range anchors {
		out.Number(p, i+1, scene.Tint(navy, 1))
	}
}

// anchor returns where the number of sh stands: before a line's first letter, or in the middle of a region.
func (s *Stage) anchor(sh *shape) geom.Point {
	course := sh.baseline
	if len(course) < 2 {
		return sh.centre()
	}
	if s.direction == page.RightToLeft {
		course = reversed(course)
	}
	return course[0].Sub(course.Tangent(0, 1).Mul(14 / s.Camera.Scale()))
}

func (s *Stage) drawArrow(out *scene.Scene, from, to geom.Point) {
	const head, minLength = 7, 26 // on the screen
	colour := scene.Tint(navy, 0.8)
	out.Stroke(geom.Polyline{from, to}, 1.4, colour)
	if from.Dist(to)*s.Camera.Scale() >= minLength {
		along := to.Sub(from).Unit().Mul(head / s.Camera.Scale())
		tip := from.Lerp(to, 0.5).Add(along.Mul(0.5))
		out.Stroke(geom.Polyline{tip.Sub(along).Add(along.Up().Mul(0.6)), tip, tip.Sub(along).Sub(along.Up().Mul(0.6))}, 1.8, colour)
	}
}

func (s *Stage) drawSelection(out *scene.Scene) {
	var points geom.Polyline
	for _, sh := range s.selection {
		points = s.outline(sh)
		if d := &s.drag; d.kind == gripping && d.moved {
			if d.grip.point >= 0 {
				points = d.grip.points
			}
			points = moved(points, d.grip.point, d.offset)
		}
		if s.closed() || len(points) < 2 {
			highlight(out, ring(points), blue)
			continue
		}
		// A flag at the start stands on the side of the letters.
		up := points.Tangent(0, 1).Up().Mul(min(max(sh.height*s.Camera.Scale()/2, 7), 16) / s.Camera.Scale())
		highlight(out, append(geom.Polyline{points[0].Add(up)}, points...), blue)
	}
	if s.handles() == nil {
		return
	}
	if s.Tool == Select {
		for _, p := range s.midpoints(points) {
			out.Dot(p, 4, scene.Tint(white, 0.9))
			out.Dot(p, 2.8, scene.Tint(blue, 1))
		}
	}
	// Crowded handles are smaller.
	radius := min(max(points.Length()*s.Camera.Scale()/float64(4*len(points)), 2.5), 5)
	for _, p := range points {
		drawHandle(out, p, radius, blue)
	}
	if s.point > 0 && s.point <= len(points) {
		drawHandle(out, points[s.point-1], 7, rose)
	}
}

func (s *Stage) drawTool(out *scene.Scene) {
	cursor := s.Camera.ToPage(s.cursor)
	for _, stroke := range s.pending {
		highlight(out, stroke, rose)
	}
	var sketch geom.Polyline
	switch {
	case s.drag.kind == drawing && s.drag.moved:
		sketch = slices.Concat(s.sketch, s.drag.stroke)
	case len(s.sketch) > 0:
		sketch = append(slices.Clone(s.sketch), cursor)
	case s.Tool == Split && s.hovered != nil && len(s.hovered.baseline) > 1:
		cut, up := s.hovered.baseline.Nearest(cursor), chord(s.hovered.baseline).Unit().Up().Mul(1/s.Camera.Scale())
		sketch = geom.Polyline{cut.Sub(up.Mul(10)), cut.Add(up.Mul(26))}
	}
	if s.drawsArea() {
		sketch = ring(s.area(sketch))
	}
	highlight(out, sketch, rose)
	for _, p := range s.sketch {
		drawHandle(out, p, 4.5, rose)
	}
	if s.keyboard && s.sketches() {
		for _, arm := range []geom.Point{{X: 12}, {Y: 12}} {
			highlight(out, geom.Polyline{s.Camera.ToPage(s.cursor.Sub(arm)), s.Camera.ToPage(s.cursor.Add(arm))}, rose)
		}
	}
}

func highlight(out *scene.Scene, l geom.Polyline, colour uint32) {
	out.Stroke(l, 4.5, scene.Tint(white, 0.75))
	out.Stroke(l, 2.2, scene.Tint(colour, 1))
}

func drawHandle(out *scene.Scene, p geom.Point, radius float64, colour uint32) {
	out.Dot(p, radius+0.5, scene.Tint(colour, 1))
	out.Dot(p, radius-1.3, scene.Tint(white, 1))
}
