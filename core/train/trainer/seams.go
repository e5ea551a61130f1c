package trainer

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/band"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/raster"
)

// A seam runs in a strip between a line and its neighbour, which is cut into
// seamBins across and seamStations to a spacing along.
const (
	seamBins, seamStations = 13, 12
	// The strip is the middle part of the way to the neighbour, which is taken to be at most farthest spacings off.
	seamFrom, seamTo, farthest = 0.27, 0.73, 1.15
	// A seam pays the darkness that it crosses, seamPull at the strip's edges, and seamBend for each bin that it moves.
	seamPull, seamBend = 0.08, 0.03
)

// carveSeams gives each label the seams of least ink that part it from the lines
// above and below (Saabni et al. 2014). Neighbours get much the same seam.
func carveSeams(picture *image.Gray, labels []label) {
	blobs, bounds := make([]geom.Polyline, len(labels)), make([]geom.Rect, len(labels))
	for i, l := range labels {
		blobs[i] = l.shifted(l.blob).Simplify(l.spacing / 20)
		bounds[i] = geom.Bounds(blobs[i])
	}
	darkness := linemap.Measure(picture).Table()
	for i, l := range labels {
		var near []geom.Polyline
		for j := range labels {
			if j != i && bounds[i].Grow(farthest*l.spacing).Overlaps(bounds[j]) {
				near = append(near, blobs[j])
			}
		}
		stations := blobs[i].Resample(max(0.5, l.spacing/seamStations))
		labels[i].edges = [2]geom.Polyline{
			carve(picture, darkness, stations, near, l.spacing, 1), carve(picture, darkness, stations, near, l.spacing, -1),
		}
	}
}

// room returns how far the nearest of lines is from p in a direction.
func room(p, direction geom.Point, lines []geom.Polyline, spacing float64) float64 {
	least := farthest * spacing
	for _, line := range lines {
		d := line.Nearest(p).Sub(p)
		if across := d.Dot(direction); across > max(spacing/4, 0.8*d.Len()) {
			least = min(least, across)
		}
	}
	return least
}

// carve returns the cheapest seam above stations, or with side −1 below them.
func carve(picture *image.Gray, darkness *[256]float32, stations geom.Polyline, near []geom.Polyline, spacing, side float64) geom.Polyline {
	costs, steps := make([][seamBins]float64, len(stations)), make([]geom.Point, len(stations))
	var greys [seamBins]byte
	gap, wanted := 0.0, 0.0
	for i, p := range stations {
		away := stations.Tangent(i, seamStations).Up().Mul(side)
		if i%(seamStations/2) == 0 {
			if wanted = room(p, away, near, spacing); i == 0 {
				gap = wanted
			}
		}
		gap += (wanted - gap) / 3
		steps[i] = away.Mul(gap * (seamTo - seamFrom) / (seamBins - 1))
		raster.Sample(greys[:], picture, strip(p, steps[i], 0), steps[i], 255)
		for k, grey := range greys {
			off := 2*float64(k)/(seamBins-1) - 1
			costs[i][k] = max(0, float64(darkness[grey])-0.15) + seamPull*off*off
			if i > 0 {
				_, before := cheapestWay(&costs[i-1], k)
				costs[i][k] += before
			}
		}
	}
	last := costs[len(costs)-1][:]
	seam, k := make(geom.Polyline, len(stations)), slices.Index(last, slices.Min(last))
	for i := len(seam) - 1; i >= 0; i-- {
		if seam[i] = strip(stations[i], steps[i], k); i > 0 {
			k, _ = cheapestWay(&costs[i-1], k)
		}
	}
	return seam.Simplify(spacing / 30)
}

// strip returns the k-th bin beside a station.
func strip(station, step geom.Point, k int) geom.Point {
	return station.Add(step.Mul(seamFrom/(seamTo-seamFrom)*(seamBins-1) + float64(k)))
}

// cheapestWay returns the bin of the last station from which bin k is best reached, and the cost.
func cheapestWay(costs *[seamBins]float64, k int) (from int, cost float64) {
	from, cost = k, costs[k]
	for _, other := range [...]int{max(0, k-1), min(seamBins-1, k+1)} {
		if costs[other]+seamBend < cost {
			from, cost = other, costs[other]+seamBend
		}
	}
	return from, cost
}

// bandPatch fills input with a random grey patch, and returns the bands of its lines.
func (s *sampler) bandPatch(r *rand.Rand, input []float32) ([]*band.Band, error) {
	c, p, err := s.patch(r, input)
	if err != nil {
		return nil, err
	}
	return bandsIn(c.labels, &p, s.side), nil
}

// bandsIn returns what a patch shows of the labels' bands. Lines that are far from level have none.
func bandsIn(labels []label, view *pose, side int) (bands []*band.Band) {
	columns := side / band.Pitch
	edges := [2][]float64{make([]float64, columns), make([]float64, columns)}
	frame := geom.Rect{Max: geom.Pt(float64(side), float64(side))}
	for _, l := range labels {
		for i, edge := range l.edges {
			for x := range edges[i] {
				edges[i][x] = math.NaN()
			}
			traceEdge(edges[i], edge, view, frame.Grow(2*l.spacing*view.zoom))
		}
		var b *band.Band
		for x := range columns {
			c := band.Column{Top: min(edges[0][x], edges[1][x]), Bottom: max(edges[0][x], edges[1][x]), Strength: 1}
			if !(c.Bottom > 0 && c.Top < float64(side)) {
				b = nil
				continue
			}
			if b == nil {
				b = &band.Band{First: x}
				bands = append(bands, b)
			}
			b.Columns = append(b.Columns, c)
		}
	}
	return bands
}

// traceEdge sets the height at which an edge crosses each column of a patch.
func traceEdge(heights []float64, edge geom.Polyline, view *pose, frame geom.Rect) {
	if run := view.unturn.Turn(view.unplace.Turn(edge.Tangent(0, len(edge)))); math.Abs(run.Y) > 0.6*math.Abs(run.X) {
		return
	}
	for i := 1; i < len(edge); i++ {
		a, _ := view.toPatch(edge[i-1])
		b, _ := view.toPatch(edge[i])
		if a.X > b.X {
			a, b = b, a
		}
		if !frame.Overlaps(geom.Rect{Min: geom.Pt(a.X, min(a.Y, b.Y)), Max: geom.Pt(b.X, max(a.Y, b.Y))}) {
			continue
		}
		for x := max(0, int(math.Ceil(a.X/band.Pitch-0.5))); x < len(heights) && (float64(x)+0.5)*band.Pitch < b.X; x++ {
			heights[x] = a.Lerp(b, ((float64(x)+0.5)*band.Pitch-a.X)/(b.X-a.X)).Y
		}
	}
}
