// Package geom has the points, polylines and polygons of a page.
//
// Coordinates are pixels, with x to the right and y down. Pixel (i, j) covers
// the square from (i, j) to (i+1, j+1).
//
// Results are the same on every platform: each product is converted to float64
// before it is added, which forbids the compiler to fuse the two.
package geom

import "math"

// A Point is a position or a displacement.
type Point struct{ X, Y float64 }

// Pt is shorthand for Point{x, y}.
func Pt(x, y float64) Point { return Point{x, y} }

// Add returns p + q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y} }

// Sub returns p − q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

// Mul returns p scaled by k.
func (p Point) Mul(k float64) Point { return Point{float64(p.X * k), float64(p.Y * k)} }

// Dot returns the scalar product of p and q.
func (p Point) Dot(q Point) float64 { return float64(p.X*q.X) + float64(p.Y*q.Y) }

// Cross is positive when q lies clockwise of p on the page.
func (p Point) Cross(q Point) float64 { return float64(p.X*q.Y) - float64(p.Y*q.X) }

// Len returns the length of p.
func (p Point) Len() float64 { return math.Sqrt(p.Dot(p)) }

// Dist returns the distance from p to q.
func (p Point) Dist(q Point) float64 { return p.Sub(q).Len() }

// Lerp returns the point a share t of the way from p to q.
func (p Point) Lerp(q Point, t float64) Point { return p.Add(q.Sub(p).Mul(t)) }

// Unit returns p with length 1. The zero displacement points right.
func (p Point) Unit() Point {
	n := p.Len()
	if n == 0 {
		return Point{1, 0}
	}
	return p.Mul(1 / n)
}

// Up returns p turned a quarter anticlockwise: the side on which the letters
// stand when a baseline runs along p.
func (p Point) Up() Point { return Point{p.Y, -p.X} }

// A Rect is an upright rectangle.
type Rect struct{ Min, Max Point }

// Bounds returns the least Rect around points, or the zero Rect for none.
func Bounds(points []Point) Rect {
	if len(points) == 0 {
		return Rect{}
	}
	r := Rect{points[0], points[0]}
	for _, p := range points[1:] {
		r.Min = Point{min(r.Min.X, p.X), min(r.Min.Y, p.Y)}
		r.Max = Point{max(r.Max.X, p.X), max(r.Max.Y, p.Y)}
	}
	return r
}

// Grow returns r with each side moved outwards by d.
func (r Rect) Grow(d float64) Rect {
	return Rect{r.Min.Sub(Point{d, d}), r.Max.Add(Point{d, d})}
}

// Overlaps reports whether r and s share a point.
func (r Rect) Overlaps(s Rect) bool {
	return r.Min.X <= s.Max.X && s.Min.X <= r.Max.X && r.Min.Y <= s.Max.Y && s.Min.Y <= r.Max.Y
}
