package extract

import (
	"cmp"
	"slices"
)

// sibling returns the atom of a's component in the cell dx and dy from it, or −1.
func (k *ink) sibling(a *atom, dx, dy int) int32 {
	x := int(a.column) + dx
	for b, end := k.between(int(a.row)+dy, x, x+1); b < end; b++ {
		if k.atoms[b].component == a.component {
			return b
		}
	}
	return -1
}

// linkAtom ties a site that is an atom to the atoms beside it, by the width of
// the strokes that run between them. So components part where they are thin,
// and more readily where the writing is small.
func (l *labeller) linkAtom(i int32) {
	a, spacing := &l.atoms[i], l.spacing
	if c := cheapest(l.problem.Sites[l.site[i]]); c.Label != noLine {
		spacing = min(spacing, l.tracks[c.Label].spacing)
	}
	for _, d := range [...][2]int{{1, 0}, {0, 1}, {-1, 0}, {0, -1}} {
		j := l.sibling(a, d[0], d[1])
		if j < 0 || j < i && l.site[j] != settled {
			continue
		}
		if width := l.contact(&l.atoms[min(i, j)], &l.atoms[max(i, j)]); width > 0 {
			l.link(i, j, float64(float64(width)*cutCost*spacing))
		}
	}
}

// contact counts the pixels of a that touch b, which is right of it or below it.
func (k *ink) contact(a, b *atom) int {
	n, last := 0, uint8(k.cell-1)
	if a.row == b.row {
		var reaches [255]bool
		for _, s := range k.strokesOf(a) {
			reaches[s.y] = s.x1 > last
		}
		for _, s := range k.strokesOf(b) {
			if s.x0 == 0 && reaches[s.y] {
				n++
			}
		}
		return n
	}
	upper := k.strokesOf(a)
	for i := len(upper) - 1; i >= 0 && upper[i].y == last; i-- {
		for _, s := range k.strokesOf(b) {
			if s.y > 0 {
				break
			}
			n += max(0, int(min(s.x1, upper[i].x1))-int(max(s.x0, upper[i].x0)))
		}
	}
	return n
}

// linkComponent ties a site that is a component to the nearest few others. It
// is the paper's equation 2, with the gap between the components in place of
// the distance between their centroids, which long words make meaningless.
func (l *labeller) linkComponent(c int32) {
	const cells, maxNeighbours = 3, 3
	type neighbour struct {
		component, atom int32
		gap             float64 // squared
	}
	var room [16]neighbour
	found, atoms, area := room[:0], l.members.of(int(c)), 0.0
	for _, i := range atoms {
		a := &l.atoms[i]
		area += float64(a.area)
		for row := int(a.row) - cells; row <= int(a.row)+cells; row++ {
			for j, end := l.between(row, int(a.column)-cells, int(a.column)+cells+1); j < end; j++ {
				b := &l.atoms[j]
				if b.component == c {
					continue
				}
				d := b.centre().Sub(a.centre())
				n := neighbour{b.component, j, d.Dot(d)}
				k := slices.IndexFunc(found, func(f neighbour) bool { return f.component == n.component })
				if k < 0 && len(found) < len(room) {
					found = append(found, n)
					continue
				}
				if k < 0 {
					k = int(j) % len(room)
				}
				if n.gap < found[k].gap {
					found[k] = n
				}
			}
		}
	}
	slices.SortFunc(found, func(a, b neighbour) int { return cmp.Or(cmp.Compare(a.gap, b.gap), int(a.atom-b.atom)) })
	fade := pullFade * l.spacing
	for _, n := range found[:min(maxNeighbours, len(found))] {
		if l.site[n.atom] != settled || l.owner[n.atom] != noLine {
			l.link(atoms[0], n.atom, min(area, l.areaUpTo(n.component, area))*pullCost/(1+n.gap/(fade*fade)))
		}
	}
}

// areaUpTo returns the area of a component, or some part of it over limit.
func (k *ink) areaUpTo(component int32, limit float64) float64 {
	area := 0.0
	for _, a := range k.members.of(int(component)) {
		if area += float64(k.atoms[a].area); area > limit {
			break
		}
	}
	return area
}

// ruled tells which of a component's atoms lie in an unbroken row or column of
// cells that is longer than any stroke of a letter: rules, frames, the edge of
// the leaf, stains and pictures.
func (k *ink) ruled(atoms []int32) []bool {
	const maxStroke = 3.5
	minCells := int(maxStroke * k.spacing / float64(k.cell))
	ruled := make([]bool, len(atoms))
	if len(atoms) < minCells {
		return ruled
	}
	var chain []int32
	for _, i := range atoms {
		for _, d := range [...][2]int{{1, 0}, {0, 1}} {
			if k.sibling(&k.atoms[i], -d[0], -d[1]) >= 0 {
				continue
			}
			chain = chain[:0]
			for j := i; j >= 0; j = k.sibling(&k.atoms[j], d[0], d[1]) {
				chain = append(chain, j)
			}
			if len(chain) < minCells {
				continue
			}
			for _, j := range chain {
				n, _ := slices.BinarySearch(atoms, j)
				ruled[n] = true
			}
		}
	}
	return ruled
}
