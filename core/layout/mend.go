package layout

import (
	"math"
	"slices"
	"strconv"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// Mend makes p's regions valid after its lines have changed, and disturbs as
// little as it can. A line without a region joins the one that [Place] chooses,
// or gets its own. A region that the program made grows where a line sticks out.
func Mend(p *page.Page) {
	tree := p.Tree()
	lines := p.Lines
	var strays []page.Line
	p.Lines = nil
	for _, l := range lines {
		if tree[l.Region] != nil {
			p.Lines = append(p.Lines, l)
		} else {
			strays = append(strays, l)
		}
	}
	keepOrder := len(p.Lines) == 0 // a page without regions has only its order
	for _, l := range strays {
		l.Region = ""
		region, at := Place(p, l)
		if keepOrder {
			if at = len(p.Lines); at > 0 && p.Lines[at-1].Region != region && slices.ContainsFunc(p.Lines, func(m page.Line) bool { return m.Region == region }) {
				region = ""
			}
		}
		if l.Region = region; region == "" {
			for number := len(p.Regions) + 1; l.Region == "" || tree[l.Region] != nil; number++ {
				l.Region = "r" + strconv.Itoa(number)
			}
			p.Regions, tree[l.Region] = append(p.Regions, page.Region{ID: l.Region}), &page.Region{}
		}
		p.Lines = slices.Insert(p.Lines, at, l)
	}
	p.Lines = append(lines[:0], p.Lines...)
	p.GrowRegions(func(*page.Region) bool { return true })
}

// Place returns the region for a line that is not yet in p, and the index in
// p.Lines at which it is read. The region is l's own if it names one, else the
// one that l lies in, else that of a line close by if the program made it and may
// grow it. It is empty if there is none.
func Place(p *page.Page, l page.Line) (region string, at int) {
	const reach = 3 // line heights
	middle, tree := l.Path().Middle(), p.Tree()
	if region = l.Region; region == "" {
		region = p.RegionAt(middle)
	}
	nearest, distance := -1, math.Inf(1)
	for i := range p.Lines {
		other := &p.Lines[i]
		if region != "" && other.Region != region {
			continue
		}
		if d := other.Path().Nearest(middle).Dist(middle); d < distance && (region != "" || d < reach*other.Height()) {
			nearest, distance = i, d
		}
	}
	if nearest < 0 {
		return region, firstLineAfter(p, region)
	}
	if r := tree[p.Lines[nearest].Region]; r != nil && r.Origin == page.FromProgram {
		region = r.ID
	}
	if precedes(middle, &p.Lines[nearest], p.Direction) {
		return region, nearest
	}
	return region, nearest + 1
}

// precedes reports whether a line around point is read before l: it lies above
// l, or in its row on the side where reading starts.
func precedes(point geom.Point, l *page.Line, direction page.Direction) bool {
	path := l.Path()
	offset, heading := point.Sub(path.Nearest(point)), path.Tangent(0, len(path))
	if above, ahead := offset.Dot(heading.Up()), offset.Dot(heading); math.Abs(above) < min(l.Height()/2, math.Abs(ahead)) {
		return ahead < 0 != (direction == page.RightToLeft)
	}
	return offset.Dot(heading.Up()) > 0
}

// firstLineAfter returns the index of the first line of the regions that follow
// the given one, or len(p.Lines).
func firstLineAfter(p *page.Page, region string) int {
	later, seen := map[string]bool{}, false
	for _, r := range p.Regions {
		later[r.ID], seen = seen, seen || r.ID == region
	}
	if i := slices.IndexFunc(p.Lines, func(l page.Line) bool { return later[l.Region] }); i >= 0 {
		return i
	}
	return len(p.Lines)
}
