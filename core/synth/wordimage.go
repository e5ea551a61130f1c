package synth

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
)

// A wordImage is a word cut from a real page, with y down.
type wordImage struct {
	coverage *image.Alpha
	origin   geom.Point   // where the word starts on its baseline
	body     float64      // in pixels
	outline  []geom.Point // the top and bottom of its ink in each column
}

// A scribe is the words of one real page.
type scribe struct {
	words []word
	body  float64 // in line spacings
	space float64 // between words, in bodies
}

// Lines are straightened into strips, in which they are stripSpacing pixels
// apart and the baseline is row stripBaseline.
const stripSpacing, stripBaseline, stripHeight = 40, 38, 62

// maxStripLength is how many pixels of line are taken from a page.
const maxStripLength = 9000

// cutWords cuts the long, level lines of a page into words, and takes its
// shortest lines as figures. It returns nil if there are too few.
func cutWords(grey *image.Gray, truth *page.Page, script Script) (*scribe, []word) {
	var lines []page.Line
	for _, line := range truth.Lines {
		if len(line.Baseline) < 2 && len(line.Polygon) > 2 {
			if line.BlobLine = line.Polygon.Skeleton(); len(line.BlobLine) > 1 && line.BlobLine[0].X > line.BlobLine[1].X {
				slices.Reverse(line.BlobLine)
			}
			line.Baseline = line.BlobLine
		}
		if b := line.Baseline; len(b) > 1 && len(line.Polygon) > 2 && b.Tangent(0, len(b)).X > 0.97 && page.BaseType(line.Type) != page.InterlinearLine {
			lines = append(lines, line)
		}
	}
	spacing := medianSpacing(lines)
	if spacing < stripSpacing/2 || 4*len(lines) < 3*len(truth.Lines) {
		return nil, nil
	}
	scale, shrink := stripSpacing/spacing, 1.0
	if scale < 0.7 { // sampling alone would lose thin strokes
		grey, shrink = raster.Resize(grey, int(float64(grey.Rect.Dx())*scale), int(float64(grey.Rect.Dy())*scale)), scale
	}
	var long, short []*image.Alpha
	var profile [stripHeight]float64
	total := 0
	for _, i := range newRandom(1).Perm(len(lines)) {
		switch length := lines[i].Baseline.Length() / spacing; {
		case length > 3 && total < maxStripLength:
			if strip := straighten(grey, lines[i], scale, shrink); strip != nil {
				long, total = append(long, strip), total+strip.Stride
				for i, v := range strip.Pix {
					profile[i/strip.Stride] += float64(v)
				}
			}
		case length > 0.3 && length < 1.3 && len(short) < 20 && page.BaseType(lines[i].Type) != page.DropCapitalLine:
			if strip := straighten(grey, lines[i], scale, shrink); strip != nil {
				short = append(short, strip)
			}
		}
	}
	// The bodies are the rows that hold half as much ink as the fullest.
	peak := slices.Index(profile[:], slices.Max(profile[:]))
	top, bottom := peak, peak
	for top > 0 && profile[top-1] > profile[peak]/2 {
		top--
	}
	for bottom < stripHeight-1 && profile[bottom+1] > profile[peak]/2 {
		bottom++
	}
	baseline, body := float64(bottom)+0.5, max(0.18*stripSpacing, float64(bottom-top))
	if script == Arabic { // the fullest row is that of the joining strokes
		body = 0.32 * stripSpacing
		baseline = float64(peak) + 0.35*body
	}
	s := &scribe{body: body / stripSpacing}
	var gaps []float64
	for _, strip := range long {
		words, between := splitWords(strip, baseline, body, 2*body)
		s.words, gaps = append(s.words, words...), append(gaps, between...)
	}
	if len(gaps) < 25 || s.body > 0.55 {
		return nil, nil
	}
	s.space = median(gaps)
	var figures []word
	for _, strip := range short {
		words, _ := splitWords(strip, baseline, body, math.Inf(1))
		figures = append(figures, words...)
	}
	return s, figures
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// medianSpacing returns the usual distance from the middle of a line to the line under it.
func medianSpacing(lines []page.Line) float64 {
	var distances []float64
	for _, line := range lines[:min(len(lines), 100)] {
		b, nearest := line.Baseline, math.Inf(1)
		middle := b.Nearest(b[0].Lerp(b[len(b)-1], 0.5))
		for _, other := range lines {
			if d := other.Baseline.Nearest(middle).Sub(middle); d.Y > 5+2*math.Abs(d.X) {
				nearest = min(nearest, d.Y)
			}
		}
		if !math.IsInf(nearest, 1) {
			distances = append(distances, nearest)
		}
	}
	return median(distances)
}

// straighten returns the ink inside a line's polygon as a strip, or nil if it
// is too faint. scale is from the page to the strip, and shrink from the page to grey.
func straighten(grey *image.Gray, line page.Line, scale, shrink float64) *image.Alpha {
	const overhang = 6 // pixels of the strip, past each end of the baseline
	b := line.Baseline
	if len(line.BlobLine) > 0 { // a skeleton wavers, and runs above the baseline
		var mean geom.Point
		samples := b.Resample(4)
		for _, p := range samples {
			mean = mean.Add(p.Mul(1 / float64(len(samples))))
		}
		sxy, sxx := 0.0, 1e-9
		for _, p := range samples {
			sxy, sxx = sxy+(p.X-mean.X)*(p.Y-mean.Y), sxx+(p.X-mean.X)*(p.X-mean.X)
		}
		box := geom.Bounds(line.Polygon)
		at := func(x float64) geom.Point { return geom.Pt(x, mean.Y+(x-mean.X)*sxy/sxx+0.1*stripSpacing/scale) }
		b = geom.Polyline{at(box.Min.X), at(box.Max.X)}
	}
	reach := geom.Pt(overhang/scale, 0)
	path := slices.Concat(geom.Polyline{b[0].Sub(reach)}, b, geom.Polyline{b[len(b)-1].Add(reach)}).Resample(1 / scale)
	strip := image.NewAlpha(image.Rect(0, 0, len(path), stripHeight))
	column, levels := make([]byte, stripHeight), []byte{}
	for x, p := range path {
		raster.Sample(column, grey, p.Sub(geom.Pt(0, stripBaseline/scale)).Mul(shrink), geom.Pt(0, shrink/scale), 255)
		top, bottom := verticalExtent(line.Polygon, p.X)
		for y, v := range column {
			if at := p.Y + float64(y-stripBaseline)/scale; at < top-1 || at > bottom+1 {
				v = 255
			} else if x%3 == 0 {
				levels = append(levels, v)
			}
			strip.Pix[y*strip.Stride+x] = v
		}
	}
	if len(levels) < 30 {
		return nil
	}
	slices.Sort(levels)
	ink, paper := float64(levels[len(levels)/40]), float64(levels[len(levels)*7/10])
	if ink > 0.7*paper {
		return nil
	}
	for i, v := range strip.Pix {
		strip.Pix[i] = uint8(255 * min(1, max(0, ((paper-float64(v))/(paper-ink)-0.1)/0.9)))
	}
	return strip
}

// verticalExtent returns the least and greatest y at which g crosses x.
func verticalExtent(g geom.Polygon, x float64) (top, bottom float64) {
	top, bottom = math.Inf(1), math.Inf(-1)
	for i, p := range g {
		if q := g[(i+1)%len(g)]; (p.X <= x) != (q.X <= x) {
			y := lerp(p.Y, q.Y, (x-p.X)/(q.X-p.X))
			top, bottom = min(top, y), max(bottom, y)
		}
	}
	return top, bottom
}

// A component is a connected piece of ink in a strip.
type component struct {
	runs     []raster.Run
	from, to float64 // its columns among the bodies, or all of them if it is a mark above or below
	mark     bool
}

// findComponents returns the ink that belongs to a strip's line, from left to right.
func findComponents(strip *image.Alpha, baseline, body float64) []component {
	const threshold = 70
	var runs []raster.Run
	for y := range stripHeight {
		row := strip.Pix[y*strip.Stride:][:strip.Stride]
		for x := 0; x < len(row); x++ {
			start := x
			for x < len(row) && row[x] > threshold {
				x++
			}
			if x > start {
				runs = append(runs, raster.Run{Y: int32(y), X0: int32(start), X1: int32(x)})
			}
		}
	}
	labels, n := raster.Components(runs)
	components := make([]component, n)
	for i, r := range runs {
		components[labels[i]].runs = append(components[labels[i]].runs, r)
	}
	for i := range components {
		b := &components[i]
		among := slices.DeleteFunc(slices.Clone(b.runs), func(r raster.Run) bool { return float64(r.Y) > baseline || float64(r.Y) < baseline-body })
		if b.mark = len(among) == 0; b.mark {
			among = b.runs
		}
		b.from, b.to = math.Inf(1), math.Inf(-1)
		for _, r := range among {
			b.from, b.to = min(b.from, float64(r.X0)), max(b.to, float64(r.X1))
		}
	}
	components = slices.DeleteFunc(components, func(b component) bool { // the tips of the neighbours' letters
		return b.mark && (float64(b.runs[0].Y) < baseline-0.8*stripSpacing || float64(b.runs[len(b.runs)-1].Y) > baseline+0.4*stripSpacing)
	})
	slices.SortFunc(components, func(a, b component) int { return cmp.Compare(a.from, b.from) })
	return components
}

// splitWords cuts a strip at its gaps into words at least minWidth pixels wide,
// and returns the gaps too, in bodies. The longer a word, the less of a gap ends it.
func splitWords(strip *image.Alpha, baseline, body, minWidth float64) (words []word, gaps []float64) {
	components := findComponents(strip, baseline, body)
	var groups []component
	for _, b := range components {
		if b.mark {
			continue
		}
		if n := len(groups) - 1; n >= 0 {
			last := &groups[n]
			if width := last.to - last.from; width < minWidth || b.from-last.to < 0.55*body-0.06*width {
				last.runs, last.to = append(last.runs, b.runs...), max(last.to, b.to)
				continue
			}
			gaps = append(gaps, (b.from-last.to)/body)
		}
		groups = append(groups, b)
	}
	for _, b := range components {
		middle := (b.from + b.to) / 2
		if i := slices.IndexFunc(groups, func(g component) bool { return middle > g.from-body/2 && middle < g.to+body/2 }); b.mark && i >= 0 {
			groups[i].runs = append(groups[i].runs, b.runs...)
		}
	}
	for _, g := range groups {
		if width := (g.to - g.from) / body; width > 0.6 && width < 22 && float64(len(g.runs)) > 1.2*body {
			words = append(words, word{image: newWordImage(strip, g, baseline, body), width: width})
		}
	}
	return words, gaps
}

// newWordImage copies a component, with the soft pixel around it, out of its strip.
func newWordImage(strip *image.Alpha, b component, baseline, body float64) *wordImage {
	around := func(r raster.Run) image.Rectangle {
		return image.Rect(int(r.X0), int(r.Y), int(r.X1), int(r.Y)+1).Inset(-1)
	}
	var box image.Rectangle
	for _, r := range b.runs {
		box = box.Union(around(r).Inset(-1))
	}
	w := &wordImage{
		coverage: image.NewAlpha(image.Rectangle{Max: box.Size()}), body: body,
		origin: geom.Pt(b.from-float64(box.Min.X), baseline-float64(box.Min.Y)),
	}
	top, bottom := slices.Repeat([]int{stripHeight}, box.Dx()), make([]int, box.Dx())
	for _, run := range b.runs {
		r := around(run).Intersect(strip.Rect)
		for y := r.Min.Y; y < r.Max.Y; y++ {
			copy(w.coverage.Pix[w.coverage.PixOffset(r.Min.X-box.Min.X, y-box.Min.Y):], strip.Pix[strip.PixOffset(r.Min.X, y):][:r.Dx()])
		}
		for x, y := int(run.X0)-box.Min.X, int(run.Y)-box.Min.Y; x < int(run.X1)-box.Min.X; x++ {
			top[x], bottom[x] = min(top[x], y), max(bottom[x], y)
		}
	}
	w.outline = []geom.Point{w.origin, w.origin.Add(geom.Pt(b.to-b.from-1, 0))}
	for x := range top {
		if top[x] <= bottom[x] {
			w.outline = append(w.outline, geom.Pt(float64(x), float64(top[x])), geom.Pt(float64(x), float64(bottom[x])))
		}
	}
	return w
}

// paintWord inks the image of w along r, a few columns at a time, over which r is as good as straight.
func (s *canvas) paintWord(w writtenWord, r sampledCourse, ink float64, line int) {
	const piece = 12 // columns
	c := w.image.coverage
	width, height := c.Rect.Dx(), c.Rect.Dy()
	pixel := func(i int) uint8 { return c.Pix[i] }
	for left := 0.0; left < float64(width); left += piece {
		at := func(x, y float64) geom.Point { return r.at(w.place.Apply(geom.Pt(left+x, y))) }
		middle := float64(height) / 2
		toPage := geom.Affine{X: at(piece, middle).Sub(at(0, middle)).Mul(1.0 / piece), Y: at(piece/2, middle+1).Sub(at(piece/2, middle))}
		toPage.Origin = at(0, middle).Sub(toPage.Turn(geom.Pt(left, middle)))
		toImage := toPage.Inverse()
		box := pixelRect(geom.Bounds([]geom.Point{at(0, 0), at(piece, 0), at(0, 2*middle), at(piece, 2*middle)})).Intersect(image.Rect(0, 0, s.width, s.height))
		diagonal := toImage.Turn(geom.Pt(0.2, 0.2))
		for y := box.Min.Y; y < box.Max.Y; y++ {
			for x := box.Min.X; x < box.Max.X; x++ {
				p := toImage.Apply(geom.Pt(float64(x)+0.5, float64(y)+0.5))
				if p.X < left-0.5 || p.X > left+piece+0.5 {
					continue
				}
				if covered := (bilinear(p.Add(diagonal), width, height, pixel) + bilinear(p.Sub(diagonal), width, height, pixel)) / 2; covered > 0 {
					s.deposit(y*s.width+x, float32(ink), min(255, 1.12*covered), line)
				}
			}
		}
	}
}
