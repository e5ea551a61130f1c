package siamese

import (
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
)

// Lengths are in line spacings. The values were tuned for cBAD F on training pages.
const (
	// A cell's relief is how far its lineness exceeds that half a spacing above
	// and below. A blob line has threshold everywhere, and strong on average.
	threshold, strong = 0.4, 1.6

	apart      = 3.0 / down // the least distance between two crests
	sway       = 0.2        // how far a blob line may move from one column to the next
	body       = 0.25       // how far from a blob line its ink is looked for
	minInk     = 0.15       // of the usual ink in a column, below which it is bare
	widestGap  = 2.5        // of bare paper within a line
	joinOffset = 0.4        // how far the two sides of a gap may be out of line
	minLength  = 0.8        // of a line with the usual ink
	crowding   = 0.6        // the least distance between two lines

	// All else is relative to the page, and would find lines in a blank leaf's
	// dirt. A usual column has at least faintest cells of ink, and a line's
	// length times its mean ink is at least minMass.
	faintest, minMass = 0.2, 0.4
)

// A crest is the middle of a blob line in one column of cells.
type crest struct {
	geom.Point
	ink, relief float64 // ink is that within body
}

// A blob is a blob line, from left to right.
type blob []crest

func (b blob) last() crest { return b[len(b)-1] }

func (b blob) ink() (sum float64) {
	for _, c := range b {
		sum += c.ink
	}
	return sum
}

// mean returns the mean of a value, where b's ink is.
func (b blob) mean(value func(crest) float64) float64 {
	sum := 0.0
	for _, c := range b {
		sum += value(c) * c.ink
	}
	return sum / b.ink()
}

func (b blob) height() float64 { return b.mean(func(c crest) float64 { return c.Y }) }

// around returns the crests within so many spacings of crest i.
func (b blob) around(i int, reach float64) blob {
	return b[max(0, i-int(reach*across)):min(len(b), i+int(reach*across)+1)]
}

// guides thresholds the picture into blob lines, in the page's pixels.
func (c *colours) guides() []detect.Guide {
	blobs := c.trace(c.lineness())
	var votes []writing.Vote
	for _, b := range blobs {
		votes = append(votes, writing.Vote{Value: b.ink() / float64(len(b)), Weight: b.ink()})
	}
	usual := max(writing.Median(votes), faintest)
	parted := func(a, b crest) bool { return c.parted(a, b, usual) }
	var guides []detect.Guide
	for _, b := range c.alone(join(inked(blobs, minInk*usual, parted), parted)) {
		length := b.ink() / usual / across
		if length < max(minLength, minMass/usual) || b.mean(func(c crest) float64 { return c.relief }) < strong {
			continue
		}
		line := geom.Polyline{geom.Pt(b[0].X-0.5, b.around(0, 1.5).height())}
		for i := across / 2; i < len(b); i += across {
			line = append(line, geom.Pt(b[i].X, b.around(i, 1.5).height()))
		}
		line = append(line, geom.Pt(b.last().X+0.5, b.around(len(b)-1, 1.5).height()))
		for i, p := range line {
			line[i] = c.toPage().Apply(p)
		}
		spacing := c.view.PageSpacing
		guides = append(guides, detect.Guide{BlobLine: line.Simplify(spacing / 40), Spacing: spacing, Confidence: length / (length + 2)})
	}
	return guides
}

// crests returns the places of a column whose relief is highest and above the
// threshold. So blobs that touch, the paper's main error (section 5.1), stay apart.
func (c *colours) crests(shade plane, x int) (crests []crest) {
	column := make([]float32, c.h)
	for y := down / 2; y < c.h-down/2; y++ {
		column[y] = shade[y*c.w+x] - (shade[(y-down/2)*c.w+x]+shade[(y+down/2)*c.w+x])/2
	}
	for y := down; y < c.h-down; y++ {
		v, reach := column[y], int(apart*down)
		if !(float64(v) > threshold) || slices.Max(column[y-reach:y]) >= v || slices.Max(column[y:y+reach+1]) > v {
			continue
		}
		above, below := float64(v-column[y-1]), float64(v-column[y+1])
		top := crest{Point: geom.Pt(float64(x)+0.5, float64(y)+0.5+(above-below)/(above+below)/2), relief: float64(v)}
		for k := y - body*down; k <= y+body*down; k++ {
			top.ink += float64(c.ink[k*c.w+x])
		}
		crests = append(crests, top)
	}
	return crests
}

// trace links the crests of neighbouring columns.
func (c *colours) trace(shade plane) (blobs []blob) {
	var open []int // the blobs that reach the column before, from the top
	for x := range c.w {
		var reached []int
		for _, top := range c.crests(shade, x) {
			for len(open) > 0 && blobs[open[0]].last().Y < top.Y-sway*down {
				open = open[1:]
			}
			i := len(blobs)
			if len(open) > 0 && blobs[open[0]].last().Y <= top.Y+sway*down {
				i, open = open[0], open[1:]
			} else {
				blobs = append(blobs, nil)
			}
			blobs[i], reached = append(blobs[i], top), append(reached, i)
		}
		open = reached
	}
	return blobs
}
