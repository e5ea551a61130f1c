package geom

// A Polygon is a closed ring of points. Its first point is not repeated.
type Polygon []Point

// Area is positive for a ring that runs clockwise on the page, and negative
// for one that runs the other way.
func (g Polygon) Area() float64 {
	sum := 0.0
	for i, p := range g {
		sum += p.Cross(g[(i+1)%len(g)])
	}
	return sum / 2
}

// Contains reports whether p is inside g, by the even-odd rule.
func (g Polygon) Contains(p Point) bool {
	inside := false
	for i, a := range g {
		b := g[(i+1)%len(g)]
		if (a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(p.Y-a.Y)*(b.X-a.X)/(b.Y-a.Y) {
			inside = !inside
		}
	}
	return inside
}
