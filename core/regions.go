package core

import (
	"context"
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/layout"
	"github.com/mistara-dev/mistara/core/page"
)

// SegmentRegions is Segment for a page whose regions are known. It finds lines
// only inside those that can hold text, and cuts a line where it passes from one
// to another. The result has the regions as they were given.
func (s *Segmenter) SegmentRegions(ctx context.Context, picture image.Image, regions []page.Region) (*page.Page, error) {
	planes, found, err := s.detect(ctx, picture)
	if err != nil {
		return nil, err
	}
	// The lines outside stay for now, so that they keep their own ink.
	var pieces []detect.Guide
	for _, g := range found.Guides {
		pieces = append(pieces, cutAtRegions(g, regions)...)
	}
	found.Guides = pieces
	p, err := s.extract(ctx, planes, found)
	if err != nil {
		return nil, err
	}
	members := make([][]page.Line, 1+len(regions))
	for i, g := range found.Guides {
		members[g.Zone] = append(members[g.Zone], p.Lines[i])
	}
	p.Regions, p.Lines = slices.Clone(regions), nil
	for i, r := range regions {
		part := &page.Page{Width: p.Width, Height: p.Height, Direction: p.Direction, Lines: members[1+i]}
		if r.Direction != "" {
			part.Direction = r.Direction
		}
		layout.Arrange(part)
		for _, l := range part.Lines {
			l.Region = r.ID
			p.Lines = append(p.Lines, confined(l, r.Polygon))
		}
	}
	return finish(ctx, p), nil
}

// regionAt returns 1 + the index of the smallest region for text that holds p, or 0.
func regionAt(regions []page.Region, p geom.Point) (number int) {
	area := func(r page.Region) float64 { return max(r.Polygon.Area(), -r.Polygon.Area()) }
	for i, r := range regions {
		if (r.Kind == page.KindText || r.Kind == page.KindTable) && r.Polygon.Contains(p) && (number == 0 || area(r) < area(regions[number-1])) {
			number = i + 1
		}
	}
	return number
}

// cutAtRegions returns the pieces of a guide, each with the Zone that regionAt gives.
func cutAtRegions(g detect.Guide, regions []page.Region) (pieces []detect.Guide) {
	// A region is seldom drawn so exactly that a line stays within it. A shorter
	// stretch than this, in spacings, belongs with its neighbour.
	const minStretch = 1.2
	path := g.BlobLine
	if len(path) == 0 {
		path = g.Baseline
	}
	length, spacing := path.Length(), g.Spacing
	if spacing == 0 {
		spacing = length / 20
	}
	type stretch struct {
		zone     int
		from, to float64
	}
	var stretches []stretch
	steps := min(1000, int(8*length/spacing)+1)
	for i := range steps {
		from, to := length*float64(i)/float64(steps), length*float64(i+1)/float64(steps)
		zone := regionAt(regions, path.At((from+to)/2))
		if last := len(stretches) - 1; last >= 0 && stretches[last].zone == zone {
			stretches[last].to = to
		} else {
			stretches = append(stretches, stretch{zone, from, to})
		}
	}
	longest := slices.MaxFunc(stretches, func(a, b stretch) int { return int(1e3 * (a.to - a.from - b.to + b.from)) })
	var kept []stretch
	for _, s := range stretches {
		switch last := len(kept) - 1; {
		case last >= 0 && (kept[last].zone == s.zone || s != longest && s.to-s.from < minStretch*spacing):
			kept[last].to = s.to
		case last < 0 && s != longest && s.to-s.from < minStretch*spacing:
		case last < 0:
			kept = append(kept, stretch{s.zone, 0, s.to})
		default:
			kept = append(kept, s)
		}
	}
	for _, s := range kept {
		piece := g
		if piece.Zone = s.zone; len(kept) > 1 {
			for _, part := range []*geom.Polyline{&piece.BlobLine, &piece.Baseline, &piece.Upper, &piece.Lower} {
				if k := part.Length() / length; len(*part) > 0 {
					*part = part.Slice(s.from*k, s.to*k)
				}
			}
		}
		pieces = append(pieces, piece)
	}
	return pieces
}

// confined returns l with its polygon cut to a region's, unless its baseline would then stick out.
func confined(l page.Line, region geom.Polygon) page.Line {
	if !region.Covers(l.Polygon.Edge()) {
		for _, part := range geom.Intersect(l.Polygon, region) {
			if part.Covers(l.Baseline) {
				l.Polygon = part
			}
		}
	}
	return l
}
