package siamese

import (
	"cmp"
	"math"
	"slices"
)

// parted tells whether a line cannot run from a to b: the gap is too wide, or it
// is a gutter, which stays bare up or down the page beside a block of lines.
func (c *colours) parted(a, b crest, usual float64) bool {
	const (
		width, reach = across / 2, 6 * down // of a gutter, in cells
		bare, lined  = 0.7, 3.5             // lines' worth of ink, in it and beside it
	)
	if gap := b.X - a.X - 1; gap < width || gap > widestGap*across {
		return gap >= width
	}
	for top := int(a.Y) - reach; top <= int(a.Y); top += reach / 2 {
		// inkAt returns how many lines' worth of ink a few columns have.
		inkAt := func(from, columns int) (lines float64) {
			for y := max(0, top); y < min(c.h, top+reach); y++ {
				for _, v := range c.row(c.ink, y)[max(0, from):min(c.w, from+columns)] {
					lines += float64(v)
				}
			}
			return lines / usual / float64(columns)
		}
		if max(inkAt(int(a.X)+1-across, across), inkAt(int(b.X), across)) < lined {
			continue
		}
		for x := int(a.X) + 1; x+width <= int(b.X); x++ {
			if inkAt(x, width) <= bare {
				return true
			}
		}
	}
	return false
}

// inked returns the stretches of the blobs that lie on ink. A blob runs on
// past its letters by as far as the network sees.
func inked(blobs []blob, least float64, parted func(a, b crest) bool) (pieces []blob) {
	for _, b := range blobs {
		var piece blob
		for _, c := range b {
			if c.ink < least {
				continue
			}
			if len(piece) > 0 && parted(piece.last(), c) {
				pieces, piece = append(pieces, piece), nil
			}
			piece = append(piece, c)
		}
		if len(piece) > 0 {
			pieces = append(pieces, piece)
		}
	}
	return pieces
}

// join continues each blob with the piece that follows it best.
func join(pieces []blob, parted func(a, b crest) bool) (blobs []blob) {
	slices.SortStableFunc(pieces, func(a, b blob) int { return cmp.Compare(a[0].X, b[0].X) })
	type link struct {
		from, to int
		cost     float64
	}
	var links []link
	for i, a := range pieces {
		end, height := a.last().X, a.around(len(a)-1, 2).height()
		first, _ := slices.BinarySearchFunc(pieces, end-across/2, func(b blob, x float64) int { return cmp.Compare(b[0].X, x) })
		for j := max(first, i+1); j < len(pieces) && pieces[j][0].X-end <= widestGap*across; j++ {
			b := pieces[j]
			if offset := math.Abs(b.around(0, 2).height()-height) / down; offset <= joinOffset && b.last().X > end && !parted(a.last(), b[0]) {
				// Long pieces go first, so that a speck does not take a word's place.
				links = append(links, link{i, j, offset + 0.2*math.Abs(b[0].X-end)/across + 1/float64(min(len(a), len(b)))})
			}
		}
	}
	slices.SortStableFunc(links, func(a, b link) int { return cmp.Compare(a.cost, b.cost) })
	next, follows := make([]int, len(pieces)), make([]bool, len(pieces)) // no piece is followed by piece 0
	for _, l := range links {
		if next[l.from] == 0 && !follows[l.to] {
			next[l.from], follows[l.to] = l.to, true
		}
	}
	for i, b := range pieces {
		if follows[i] {
			continue
		}
		for j := next[i]; j != 0; j = next[j] {
			b = append(b, pieces[j][slices.IndexFunc(pieces[j], func(c crest) bool { return c.X > b.last().X }):]...)
		}
		blobs = append(blobs, b)
	}
	return blobs
}

// alone drops each blob that mostly runs close beside one with more ink, as
// those through vowel marks and descenders do.
func (c *colours) alone(blobs []blob) []blob {
	slices.SortStableFunc(blobs, func(a, b blob) int { return cmp.Compare(b.ink(), a.ink()) })
	taken := make([]bool, c.w*c.h)
	return slices.DeleteFunc(blobs, func(b blob) bool {
		shared := 0
		for _, top := range b {
			if taken[int(top.Y)*c.w+int(top.X)] {
				shared++
			}
		}
		if 2*shared > len(b) {
			return true
		}
		for i, top := range b {
			for x := int(b[max(0, i-1)].X); x <= int(top.X); x++ {
				for y := int(top.Y - crowding*down + 0.5); y < int(top.Y+crowding*down+0.5); y++ {
					taken[y*c.w+x] = true
				}
			}
		}
		return false
	})
}
