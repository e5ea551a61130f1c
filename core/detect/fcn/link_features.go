package fcn

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/inference/mlp"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

// linkFeatures describes the gap between two tips, of which a is the left one.
func (m *featureMaps) linkFeatures(a, b tip, g gap, page pageSummary) mlp.Features {
	f := make(mlp.Features, 0, 100)
	page.add(&f, m.spacing)
	f.Add("gap", compress(g.ahead))
	f.Add("overlap", max(0, -g.ahead))
	f.Add("offset", 3*g.aside)
	f.Add("rise", 3*b.at.Sub(a.at).Dot(g.along.Up())/g.spacing)
	f.Add("bend", 4*math.Abs(a.outward.Cross(b.outward)))
	f.Add("slant", math.Abs(g.along.Y))
	f.Add("together", clamp(math.Log2((a.length+b.length+a.at.Dist(b.at))/page.length), 4)/2)

	var minBlob, meanBlob, maxEnd, meanEnd, minBaseline float64 = 1, 0, 0, 0, 1
	for _, p := range g.path {
		blob, end := m.chance(linemap.Blob, p), m.chance(linemap.End, p)
		minBlob, meanBlob, maxEnd, meanEnd = min(minBlob, blob), meanBlob+blob/float64(len(g.path)), max(maxEnd, end), meanEnd+end/float64(len(g.path))
		_, height := m.crest(linemap.Baseline, p, g.along.Up(), -0.4*g.spacing, 0.4*g.spacing)
		minBaseline = min(minBaseline, height)
	}
	f.Add("minBlob", logit(minBlob)/2)
	f.Add("meanBlob", logit(meanBlob)/2)
	f.Add("maxEnd", maxEnd)
	f.Add("maxEndLogit", logit(maxEnd)/2)
	f.Add("meanEnd", 2*meanEnd)
	f.Add("minBaseline", logit(minBaseline)/2)
	f.Add("gapInk", inkOf(m.inkProfile(g.path, g.spacing)).darkness)
	m.addGutter(&f, g)
	m.addClasses(&f, g.path)
	m.addSides(&f, a, b, page)
	return f
}

// addSides describes each piece, and how the two differ.
func (m *featureMaps) addSides(f *mlp.Features, a, b tip, page pageSummary) {
	var inks [2]ink
	for i, t := range [2]tip{a, b} {
		names := [2][7]string{
			{"a length", "a share", "a size", "a blob", "a end", "a ink", "a red"}, {"b length", "b share", "b size", "b blob", "b end", "b ink", "b red"},
		}[i]
		inks[i] = inkOf(m.inkProfile(t.near, t.spacing))
		for k, v := range [7]float64{
			compress(t.length/m.spacing) - 1, clamp(math.Log2((t.length+1)/page.length), 5) / 2.5, 2 * math.Log2(t.spacing/m.spacing),
			logit(meanChance(m.maps, linemap.Blob, t.near)) / 2, logit(m.chance(linemap.End, t.at)) / 2,
			2 * (inks[i].darkness - page.ink.darkness), 3 * (inks[i].cr - page.ink.cr),
		} {
			f.Add(names[k], v)
		}
	}
	f.Add("sizeChange", 3*math.Abs(math.Log2(a.spacing/b.spacing)))
	f.Add("inkChange", 3*math.Abs(inks[0].darkness-inks[1].darkness))
	f.Add("minStrength", min(inks[0].strength(page.ink), inks[1].strength(page.ink)))
	f.Add("minSharpness", min(inks[0].sharpness(), inks[1].sharpness())-page.ink.sharpness())
	f.Add("hueChange", 3*math.Hypot(inks[0].cb-inks[1].cb, inks[0].cr-inks[1].cr))
	right := m.classes.logitsAlong(b.near, identity())
	for k, left := range m.classes.logitsAlong(a.near, identity()) {
		f.Add("change of "+m.classNames[k], 2*math.Abs(logistic(left)-logistic(right[k])))
	}
}

// addGutter tells whether the lines above and below have a gap at the same place, or a rule runs through it.
func (m *featureMaps) addGutter(f *mlp.Features, g gap) {
	up, middle := g.along.Up().Mul(g.spacing), g.path[0].Lerp(g.path[len(g.path)-1], 0.5)
	// column returns the greatest chance of an end, and how many lines pass, from 0.6 spacings to so many beside p.
	column := func(p geom.Point, side, spacings float64) (end, lines float64) {
		inside := false
		for d := 0.6; d <= spacings; d += traceStep {
			pixel := m.pixel(m.index(p.Add(up.Mul(side * d))))
			if on := pixel[linemap.Blob] > 0 && pixel[linemap.Blob] > pixel[linemap.End]; on != inside {
				if inside = on; on {
					lines++
				}
			}
			end = max(end, logistic(float64(pixel[linemap.End])))
		}
		return end, lines
	}
	const far = 7
	var passing, ends [2]float64
	var through, left, right float64
	for i, side := range [2]float64{1, -1} {
		if passed(m.maps, g.path, up.Mul(side)) {
			passing[i] = 1
		}
		ends[i], _ = column(middle, side, 1.5)
		count := func(p geom.Point) float64 { _, lines := column(p, side, far); return lines }
		through += min(count(middle), count(middle.Add(g.along.Mul(0.25*g.spacing))), count(middle.Sub(g.along.Mul(0.25*g.spacing))))
		left, right = left+count(g.path[0].Sub(g.along.Mul(g.spacing))), right+count(g.path[len(g.path)-1].Add(g.along.Mul(g.spacing)))
	}
	f.Add("passed", passing[0]*passing[1])
	f.Add("passedOnce", passing[0]+passing[1])
	f.Add("endAbove", ends[0])
	f.Add("endBelow", ends[1])
	f.Add("linesThrough", through/far)
	f.Add("linesLeft", left/far)
	f.Add("linesRight", right/far)
	f.Add("gutter", 2*(min(left, right)-through)/(min(left, right)+2))

	// A rule is darker than what lies beside it, at most heights.
	rule := 0.0
	for x := -min(1.5, g.ahead/2) - 0.4; x <= min(1.5, g.ahead/2)+0.4; x += 0.05 {
		var contrasts [9]float64
		for i := range contrasts {
			p, beside := middle.Add(g.along.Mul(x*g.spacing)).Add(up.Mul(float64(i-4)/3)), g.along.Mul(0.13*g.spacing)
			contrasts[i] = m.inkAt(p).darkness - (m.inkAt(p.Add(beside)).darkness+m.inkAt(p.Sub(beside)).darkness)/2
		}
		slices.Sort(contrasts[:])
		rule = max(rule, contrasts[3])
	}
	f.Add("rule", min(2, 8*rule))
}
