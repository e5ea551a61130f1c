package geom

// An Affine map sends (x, y) to Origin + x·X + y·Y.
type Affine struct{ Origin, X, Y Point }

// Apply returns the image of p.
func (a Affine) Apply(p Point) Point { return a.Origin.Add(a.Turn(p)) }

// Turn returns the image of the displacement d.
func (a Affine) Turn(d Point) Point { return a.X.Mul(d.X).Add(a.Y.Mul(d.Y)) }

// Inverse returns the map that undoes a, which must not flatten the plane.
func (a Affine) Inverse() Affine {
	det := a.X.Cross(a.Y)
	b := Affine{X: Point{a.Y.Y / det, -a.X.Y / det}, Y: Point{-a.Y.X / det, a.X.X / det}}
	b.Origin = b.Turn(a.Origin).Mul(-1)
	return b
}
