package fcn

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/inference/mlp"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

// A lineIndex is the lines of a page, with a grid that finds the clear ones by place.
type lineIndex struct {
	*featureMaps
	lines   []line
	boxes   []geom.Rect
	page    pageSummary
	text    geom.Rect // the box of the long lines
	picture geom.Rect

	cell          float64
	columns, rows int
	owner         []int32 // 1 + the index of a clear line, or 0
	depth         []int   // by column, the long lines that cross it
}

func newLineIndex(m *featureMaps, lines []line) *lineIndex {
	x := &lineIndex{featureMaps: m, lines: lines, cell: max(1, m.spacing/4)}
	x.picture.Max = geom.Pt(float64(m.view.size.X), float64(m.view.size.Y)).Mul(1 / float64(m.stride))
	x.columns, x.rows = int(float64(m.W)/x.cell)+1, int(float64(m.H)/x.cell)+1
	x.owner, x.depth = make([]int32, x.columns*x.rows), make([]int, x.columns)
	var sure []line
	for i, l := range lines {
		if x.boxes = append(x.boxes, geom.Bounds(l.course)); meanChance(m.maps, linemap.Blob, l.course) < minClearChance {
			continue
		}
		sure = append(sure, l)
		for _, p := range l.course.Resample(x.cell / 2) {
			if at, ok := x.cellAt(p); ok {
				x.owner[at] = int32(i + 1)
			}
		}
	}
	x.page, x.text = m.summarise(sure), x.picture
	var corners []geom.Point
	for _, l := range sure {
		if box := geom.Bounds(l.course); l.course.Length() > 0.6*x.page.length {
			corners = append(corners, box.Min, box.Max)
			x.text = geom.Bounds(corners)
			corners = append(corners[:0], x.text.Min, x.text.Max)
			for c := x.column(box.Min.X); c <= x.column(box.Max.X); c++ {
				x.depth[c]++
			}
		}
	}
	return x
}

func (x *lineIndex) column(at float64) int { return max(0, min(x.columns-1, int(at/x.cell))) }

func (x *lineIndex) cellAt(p geom.Point) (at int, ok bool) {
	return int(p.Y/x.cell)*x.columns + int(p.X/x.cell), x.holds(p)
}

// nearest returns the index of the first clear line but own that lies in a direction
// from any of some points, and its distance in spacings. Without one, the index is −1.
func (x *lineIndex) nearest(own int, direction geom.Point, from ...geom.Point) (index int, distance float64) {
	const reach = 12 // spacings
	for d := 0.0; d < reach*x.spacing; d += x.cell {
		for _, p := range from {
			if at, ok := x.cellAt(p.Add(direction.Mul(d))); ok && x.owner[at] != 0 && int(x.owner[at]) != own+1 {
				return int(x.owner[at]) - 1, d / x.spacing
			}
		}
	}
	return -1, reach
}

// features describes line i, whose baseline is given.
func (x *lineIndex) features(i int, baseline geom.Polyline) mlp.Features {
	l, f := x.lines[i], make(mlp.Features, 0, 112)
	x.page.add(&f, x.spacing)
	for _, feature := range shapeFeatures(x.maps, l, baseline) {
		if feature.Name == "length" || feature.Name == "shortLength" {
			feature.Value /= 2
		}
		f = append(f, feature)
	}
	f.Add("signedSize", 2*math.Log2(l.spacing/x.spacing))
	f.Add("share", clamp(math.Log2((l.course.Length()+1)/x.page.length), 5)/2.5)
	f.Add("crooked", min(2, 4*(l.course.Length()/(1+l.course[0].Dist(l.course[len(l.course)-1]))-1)))
	f.Add("upsideDown", max(0, -l.course.Tangent(0, len(l.course)).X))
	f.Add("closedDoubt", 4*l.closed.any)
	f.Add("graveClosedDoubt", 4*l.closed.grave)
	f.Add("openDoubt", 4*l.open.any)
	f.Add("graveOpenDoubt", 4*l.open.grave)
	profile := x.inkProfile(l.course, l.spacing)
	third := (len(profile) + 2) / 3
	f.Add("faintEnd", 2*(min(inkOf(profile[:third]).darkness, inkOf(profile[len(profile)-third:]).darkness)-x.page.ink.darkness))
	own := inkOf(profile)
	f.Add("ink", 2*(own.darkness-x.page.ink.darkness))
	f.Add("inkStrength", own.strength(x.page.ink))
	f.Add("sharpness", own.sharpness()-x.page.ink.sharpness())
	f.Add("blue", 3*(own.cb-x.page.ink.cb))
	f.Add("red", 3*(own.cr-x.page.ink.cr))
	x.addClasses(&f, l.course)
	x.addPlace(&f, x.boxes[i])
	x.addNeighbours(&f, i)
	return f
}

// addPlace tells where a line's box lies in the picture, and beside the long lines.
func (x *lineIndex) addPlace(f *mlp.Features, box geom.Rect) {
	middle, size := box.Min.Lerp(box.Max, 0.5), x.picture.Max
	f.Add("x", 3*(middle.X/size.X-0.5))
	f.Add("y", 3*(middle.Y/size.Y-0.5))
	f.Add("edge", compress(max(0, min(box.Min.X, size.X-box.Max.X))/x.spacing)-1)
	f.Add("top", compress(box.Min.Y/x.spacing)-1.5)
	f.Add("bottom", compress(max(0, size.Y-box.Max.Y)/x.spacing)-1.5)
	f.Add("textX", clamp(2*(middle.X-(x.text.Min.X+x.text.Max.X)/2)/(x.text.Max.X-x.text.Min.X+1), 1.5))
	f.Add("leftOfText", compress(max(-1, (x.text.Min.X-middle.X)/x.spacing)))
	f.Add("rightOfText", compress(max(-1, (middle.X-x.text.Max.X)/x.spacing)))
	f.Add("aboveText", compress(max(-2, (x.text.Min.Y-middle.Y)/x.spacing)))
	f.Add("belowText", compress(max(-2, (middle.Y-x.text.Max.Y)/x.spacing)))
	deepest := float64(slices.Max(x.depth) + 1)
	f.Add("depth", 2*float64(x.depth[x.column(middle.X)])/deepest-1)
	f.Add("endDepth", 2*float64(min(x.depth[x.column(box.Min.X+x.spacing)], x.depth[x.column(box.Max.X-x.spacing)]))/deepest-1)
}

// addNeighbours describes the nearest clear line on each side of line i.
func (x *lineIndex) addNeighbours(f *mlp.Features, i int) {
	l, box := x.lines[i], x.boxes[i]
	n := len(l.course)
	along := []geom.Point{l.course[n/2], l.course[n/8], l.course[n*7/8], l.course[n/3], l.course[n*2/3]}
	row := func(at float64) (points []geom.Point) {
		for d := -2.0; d <= 2; d++ {
			points = append(points, geom.Pt(at, (box.Min.Y+box.Max.Y)/2+d*x.cell))
		}
		return points
	}
	for _, side := range []struct {
		names     [6]string
		direction geom.Point
		from      []geom.Point
	}{
		{[6]string{"up", "up none", "up length", "up size", "up left", "up right"}, geom.Pt(0, -1), along},
		{[6]string{"down", "down none", "down length", "down size", "down left", "down right"}, geom.Pt(0, 1), along},
		{[6]string{"left", "left none", "left length", "left size"}, geom.Pt(-1, 0), row(box.Min.X)},
		{[6]string{"right", "right none", "right length", "right size"}, geom.Pt(1, 0), row(box.Max.X)},
	} {
		k, distance := x.nearest(i, side.direction, side.from...)
		values := [6]float64{2*compress(distance) - 1, 1}
		if k >= 0 {
			other := x.boxes[k]
			values = [6]float64{
				values[0], 0, clamp(math.Log2((x.lines[k].course.Length()+1)/x.page.length), 5) / 2.5, 2 * math.Log2(x.lines[k].spacing/l.spacing),
				compress((other.Min.X - box.Min.X) / x.spacing), compress((other.Max.X - box.Max.X) / x.spacing),
			}
		}
		for k, name := range side.names {
			if name != "" {
				f.Add(name, values[k])
			}
		}
	}
}
