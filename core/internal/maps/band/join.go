package band

import (
	"cmp"
	"math"
	"slices"
)

// A Gap lies between the end of one band and the start of another that is level with it.
type Gap struct {
	From, To    int    // columns; To is the smaller if the bands overlap
	Left, Right Column // the bands beside it
	// Spanned tells that the line above or below passes the gap unbroken, or that
	// lines a little farther off do on both sides. At a gutter none does.
	Spanned bool
}

// Width is in the bands' heights.
func (g Gap) Width() float64 {
	return float64(g.To-g.From) * Pitch / g.Left.Mix(g.Right, 0.5).Height()
}

// At returns the column that would bridge the gap at x.
func (g Gap) At(x int) Column {
	return g.Left.Mix(g.Right, (float64(x-g.From)+0.5)/float64(g.To-g.From))
}

// Join bridges the gaps that mend accepts, the narrowest first. It asks about
// gaps of up to widest heights.
func Join(bands []*Band, widest float64, mend func(Gap) bool) []*Band {
	type link struct {
		left, right int
		cost        float64
	}
	var links []link
	all := newRowIndex(bands)
	for i, b := range bands {
		left := tip(b, true)
		last := b.End() + int(min(widest*left.Height()/Pitch, 1e6))
		all.each(left.Top, left.Bottom, b.End()-1, last, func(j int) {
			next := bands[j]
			if next.First <= b.First || next.End() <= b.End() || next.First > last {
				return
			}
			g := Gap{From: b.End(), To: next.First, Left: left, Right: tip(next, false)}
			if g.To < g.From {
				g.Right = next.At(g.From)
			}
			share := g.Left.Overlap(g.Right) / max(g.Left.Height(), g.Right.Height())
			if share < 0.5 {
				return
			}
			if g.Spanned = all.spanning(g); mend(g) {
				links = append(links, link{i, j, max(0, g.Width()) + 1 - share})
			}
		})
	}
	slices.SortFunc(links, func(a, b link) int {
		return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.left, b.left), cmp.Compare(a.right, b.right))
	})
	next, follows := make([]int, len(bands)), make([]bool, len(bands))
	for _, l := range links {
		if next[l.left] == 0 && !follows[l.right] {
			next[l.left], follows[l.right] = l.right+1, true
		}
	}
	var joined []*Band
	for i, b := range bands {
		if follows[i] {
			continue
		}
		for j := next[i]; j > 0; j = next[j-1] {
			b.extend(bands[j-1])
		}
		joined = append(joined, b)
	}
	return joined
}

// tip returns the mean of a band's last or first columns, which are unsure one by one.
func tip(b *Band, last bool) Column {
	n := min(len(b.Columns), 6)
	if last {
		return Mean(b.Columns[len(b.Columns)-n:])
	}
	return Mean(b.Columns[:n])
}

func (b *Band) extend(next *Band) {
	g := Gap{From: b.End(), To: next.First, Left: tip(b, true), Right: tip(next, false)}
	for x := g.From; x < g.To; x++ {
		b.Columns = append(b.Columns, g.At(x))
	}
	b.Columns = append(b.Columns, next.Columns[b.End()-next.First:]...)
}

// A rowIndex lists the bands that reach into each stretch of bucketHeight rows, so
// that a search near one band does not look at all.
type rowIndex struct {
	bands []*Band
	rows  map[int][]int
	seen  []bool
}

const bucketHeight = 16

func shelf(y float64) int { return int(math.Floor(y / bucketHeight)) }

func newRowIndex(bands []*Band) *rowIndex {
	s := &rowIndex{bands, map[int][]int{}, make([]bool, len(bands))}
	for i, b := range bands {
		top, bottom := b.Columns[0].Top, b.Columns[0].Bottom
		for _, c := range b.Columns {
			top, bottom = min(top, c.Top), max(bottom, c.Bottom)
		}
		for row := shelf(top); row <= shelf(bottom); row++ {
			s.rows[row] = append(s.rows[row], i)
		}
	}
	return s
}

// each calls do once for every band that may reach into a rectangle.
func (s *rowIndex) each(top, bottom float64, first, last int, do func(i int)) {
	var found []int
	for row := shelf(top); row <= shelf(bottom); row++ {
		for _, i := range s.rows[row] {
			if b := s.bands[i]; !s.seen[i] && b.First <= last && b.End() > first {
				s.seen[i], found = true, append(found, i)
			}
		}
	}
	for _, i := range found {
		s.seen[i] = false
	}
	for _, i := range found {
		do(i)
	}
}

func (s *rowIndex) spanning(g Gap) bool {
	const next, near = 1.7, 3.3 // heights
	here := g.Left.Mix(g.Right, 0.5)
	above, below := near, near
	s.each(here.Middle()-near*here.Height(), here.Middle()+near*here.Height(), g.From, g.From, func(i int) {
		if b := s.bands[i]; b.First < g.From && b.End() > g.To {
			if d := (b.At((g.From+g.To)/2).Middle() - here.Middle()) / here.Height(); d < 0 {
				above = min(above, -d)
			} else {
				below = min(below, d)
			}
		}
	})
	return min(above, below) < next || max(above, below) < near
}
