package core

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// splitGap is the pixels by which each piece of a baseline stops short of a cut.
const splitGap = 2

func (t *transaction) split(c Command) error {
	if len(c.Lines) != 1 {
		return c.needs("one line")
	}
	l := &t.Lines[t.lineIndex(c.Lines[0])]
	t.selectLines = t.splitLine(l.ID, []float64{t.baselineOf(l).Project(c.At)}, false)
	if t.selectLines == nil {
		return errors.New("the point is too close to the end of the line to split it there")
	}
	return nil
}

// splitLine cuts a line at rising distances along its baseline, and returns the
// IDs of the pieces, or nil if it is still whole. With trim, the pieces stop at
// their ink where a cut falls in a wide gap.
func (t *transaction) splitLine(id string, distances []float64, trim bool) []string {
	at := t.lineIndex(id)
	whole := t.Lines[at]
	whole.Baseline = t.baselineOf(&whole)
	length := whole.Baseline.Length()
	var pieces []page.Line
	var cuts []float64
	from := 0.0
	add := func(to float64) {
		piece := whole
		piece.Baseline, piece.Confidence = t.pixels(whole.Baseline.Slice(from, to)), 1
		pieces = append(pieces, piece)
	}
	for _, d := range distances {
		end, start := d-splitGap, d+splitGap
		if trim {
			end, start = t.gapAround(&whole, d)
		}
		if end-from >= 2*splitGap && length-start >= 2*splitGap {
			add(end)
			from, cuts = start, append(cuts, d)
		}
	}
	add(length)
	if len(pieces) < 2 || slices.ContainsFunc(pieces, func(l page.Line) bool { return len(l.Baseline) < 2 }) {
		return nil
	}
	if whole.Origin == page.FromPerson {
		splitPolygon(whole, cuts, pieces)
	}
	rightToLeft := t.readsRightToLeft(&whole)
	if rightToLeft {
		slices.Reverse(pieces)
	}
	splitText(whole, cuts, pieces, rightToLeft)
	for i := range pieces {
		if i > 0 {
			pieces[i].ID = t.ids.next("l")
		}
		t.stale[pieces[i].ID] = true
	}
	t.Lines = slices.Replace(t.Lines, at, at+1, pieces...)
	return lineIDs(pieces)
}

// gapAround returns where l's ink ends before a distance along its baseline and
// starts again after it, if the gap is wider than those between words.
func (t *transaction) gapAround(l *page.Line, distance float64) (end, start float64) {
	extracted := t.extracted(l.ID)
	end, start = math.Inf(-1), math.Inf(1)
	for _, run := range extracted.Ink {
		for _, x := range [...]int32{run.X0, run.X1} {
			if d := l.Baseline.Project(geom.Pt(float64(x), float64(run.Y))); d < distance {
				end = max(end, d)
			} else {
				start = min(start, d)
			}
		}
	}
	if gap := start - end; gap < extracted.Height() || math.IsInf(gap, 0) {
		end, start = distance, distance
	}
	return min(end, distance-splitGap), max(start, distance+splitGap)
}

// splitPolygon gives each piece its part of a polygon that a person drew.
func splitPolygon(whole page.Line, cuts []float64, pieces []page.Line) {
	box := geom.Bounds(whole.Polygon)
	var knives []geom.Polygon
	for _, d := range cuts {
		at := whole.Baseline.At(d)
		across := whole.Baseline.At(d + splitGap).Sub(whole.Baseline.At(d - splitGap)).Unit().Up().Mul(box.Max.Dist(box.Min))
		knives = append(knives, geom.Polyline{at.Sub(across), at.Add(across)}.Buffer(1)...)
	}
	parts := geom.Subtract(whole.Polygon, knives...)
	for i := range pieces {
		if k := partAt(parts, pieces[i].Baseline.Middle()); k >= 0 {
			pieces[i].Polygon = parts[k]
		} else {
			pieces[i].Origin = page.FromProgram
		}
	}
}

func partAt(parts []geom.Polygon, p geom.Point) int {
	return slices.IndexFunc(parts, func(g geom.Polygon) bool { return g.Contains(p) })
}

func (t *transaction) cut(c Command) error {
	if len(c.Points) < 2 {
		return c.needs("a stroke of two points or more")
	}
	regions := c.allRegions()
	all, chosen, tree := len(c.Lines)+len(regions) == 0, among(c.Lines), t.before.Tree()
	sequence := map[string]int{} // 1 for the first piece of each line, 2 for the second and so on
	for i := range t.before.Lines {
		l := &t.before.Lines[i]
		if !all && !chosen(l) && !tree.Within(l.Region, regions...) {
			continue
		}
		if crossings := t.baselineOf(l).Crossings(c.Points); crossings != nil {
			for k, id := range t.splitLine(l.ID, crossings, true) {
				sequence[id], t.selectLines = k+1, append(t.selectLines, id)
			}
		}
	}
	t.followPieces()
	for _, r := range t.before.Regions {
		isTable := r.Cell != nil || r.Kind == page.KindTable
		if all && !isTable || slices.Contains(regions, r.ID) {
			t.cutRegion(r, c.Points)
		}
	}
	if t.selectLines == nil && t.selectRegions == nil {
		return errors.New("the stroke crosses no line, and no region from side to side")
	}
	// The pieces on each side keep their order, and the page's geometry says how the sides interleave.
	for _, region := range distinct(idsOf(slices.Collect(t.eachLine(t.selectLines)), func(l **page.Line) string { return (*l).Region })) {
		t.mergeSequences(region, func(l *page.Line) int { return sequence[l.ID] })
	}
	return nil
}

// followPieces moves each selected piece that lies in another column's region into it.
func (t *transaction) followPieces() {
	tree, chosen := t.Tree(), among(t.selectLines)
	var whole []*page.Line
	for i := range t.Lines {
		if !chosen(&t.Lines[i]) {
			whole = append(whole, &t.Lines[i])
		}
	}
	moved := map[string]bool{}
	for l := range t.eachLine(t.selectLines) {
		middle, distance, region := l.Baseline.Middle(), math.Inf(1), l.Region
		for _, other := range whole {
			if d := other.Path().Nearest(middle).Dist(middle); d < distance && liesIn(l, tree[other.Region]) {
				distance, region = d, other.Region
			}
		}
		moved[l.ID], l.Region = region != l.Region, region
	}
	lines, _ := t.takeLines(func(l *page.Line) bool { return moved[l.ID] })
	for _, l := range lines {
		t.place(l)
	}
}

// cutRegion divides r if stroke crosses it from side to side. A stroke that stops
// a little short of the outline counts as reaching it, unless a line is in the way.
func (t *transaction) cutRegion(r page.Region, stroke geom.Polyline) {
	const reach = 1.5 // line heights
	if !geom.Bounds(r.Polygon).Overlaps(geom.Bounds(stroke)) {
		return
	}
	var lines []*page.Line
	height := 0.0
	for i := range t.Lines {
		if l := &t.Lines[i]; l.Region == r.ID {
			lines, height = append(lines, l), height+l.Height()
		}
	}
	height /= float64(max(1, len(lines)))
	stroke = stroke.Simplify(1)
	for range 2 {
		end := stroke[len(stroke)-1]
		onward := geom.Polyline{end, end.Add(end.Sub(stroke.At(stroke.Length() - 1 - 2*height)).Unit().Mul(reach * height))}
		if r.Polygon.Contains(end) && !slices.ContainsFunc(lines, func(l *page.Line) bool { return l.Path().Crossings(onward) != nil }) {
			stroke = append(stroke, onward[1])
		}
		slices.Reverse(stroke)
	}
	if parts := withoutSlivers(geom.Subtract(r.Polygon, stroke.Buffer(1)...)); len(parts) > 1 {
		t.divide(r.ID, parts, r.Origin == page.FromProgram && lines != nil)
	}
}

func (t *transaction) join(c Command) error {
	if len(c.Lines) == 0 {
		return c.needs("a line")
	}
	ids := c.Lines
	if len(ids) == 1 {
		partner := t.partnerOf(&t.Lines[t.lineIndex(ids[0])])
		if partner == "" {
			return errors.New("there is no other line in this row to join it to")
		}
		ids = append(ids, partner)
	}
	var parts []page.Line
	for l := range t.eachLine(ids) {
		part := *l
		part.Baseline = t.baselineOf(l)
		parts = append(parts, part)
	}
	joined := parts[0]
	baseline, ok := chain(parts)
	if !ok {
		return errors.New("these lines are not in one row, so they cannot be joined")
	}
	if err := t.reshape(&joined, baseline); err != nil {
		return err
	}
	var rings []geom.Polygon
	for _, part := range parts {
		rings, joined.Type = append(rings, part.Polygon), cmp.Or(joined.Type, part.Type)
		if part.Origin == page.FromPerson {
			joined.Origin = page.FromPerson
		}
	}
	if joined.Origin == page.FromPerson {
		joined.Polygon = geom.Merge(rings...)
	}
	joinText(&joined, parts)
	if t.readsRightToLeft(&joined) {
		slices.Reverse(parts)
		joinText(&joined, parts)
	}
	_, at := t.takeLines(among(ids))
	t.Lines, t.stale[joined.ID], t.selectLines = slices.Insert(t.Lines, at, joined), true, []string{joined.ID}
	return nil
}

// partnerOf returns the ID of the nearest line that l can be joined to, or "".
func (t *transaction) partnerOf(l *page.Line) (id string) {
	path, nearest := l.Path(), math.Inf(1)
	for _, other := range t.Lines {
		course := other.Path()
		gap := min(course.Nearest(path[0]).Dist(path[0]), course.Nearest(path[len(path)-1]).Dist(path[len(path)-1]))
		if other.ID == l.ID || gap >= nearest {
			continue
		}
		if _, ok := chain([]page.Line{*l, other}); ok {
			id, nearest = other.ID, gap
		}
	}
	return id
}

// chain sorts parts along the longest of them, and returns one baseline through
// all. It fails if one does not continue the row of the one before.
func chain(parts []page.Line) (baseline geom.Polyline, ok bool) {
	// Between two parts a row may drift by maxStep line heights, and by maxSlope of the gap up to a limit.
	const maxStep, maxSlope, minHeight = 0.45, 0.1, 12
	const maxStepAbreast = 0.15 // for parts that run side by side, and may be a gloss and its line
	longest := slices.MaxFunc(parts, func(a, b page.Line) int { return cmp.Compare(a.Path().Length(), b.Path().Length()) })
	heading, height := longest.Path().Tangent(0, len(longest.Path())), max(minHeight, longest.Height())
	slices.SortStableFunc(parts, func(a, b page.Line) int {
		return cmp.Compare(a.Path().Middle().Dot(heading), b.Path().Middle().Dot(heading))
	})
	for _, part := range parts {
		next := slices.Clone(part.Path())
		if next.Tangent(0, len(next)).Dot(heading) < 0 {
			slices.Reverse(next)
		}
		if baseline == nil {
			baseline = next
			continue
		}
		end := baseline[len(baseline)-1]
		along := end.Sub(baseline.At(baseline.Length() - 4*height)).Unit().Add(next.At(4 * height).Sub(next[0]).Unit()).Unit()
		step := next[0].Sub(baseline.Nearest(next[0]))
		from, limit := next.Project(end), maxStep*height+min(maxSlope*math.Abs(step.Dot(along)), maxStep*height)
		if from > min(2*height, next.Length()/2, baseline.Length()/2) {
			limit = maxStepAbreast * height
		}
		if math.Abs(step.Dot(along.Up())) > limit {
			return nil, false
		}
		if from == 0 {
			baseline = append(baseline, next...)
		} else if from+splitGap < next.Length() { // they overlap
			baseline = append(baseline, next.Slice(min(from+height, next.Length()), next.Length())...)
		}
	}
	return baseline, true
}
