// Package camera maps a page onto the screen, and glides from view to view.
package camera

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
)

const (
	margin   = 0.94 // share of the screen that a fitted page fills
	maxScale = 8.0  // screen pixels to one pixel of the page
	easing   = 0.07 // seconds in which a glide covers 63% of its way
	coasting = 0.28 // seconds in which a fling loses 63% of its speed
)

// A view is one placing of the page.
type view struct {
	centre geom.Point // the point of the page in the middle of the screen
	span   float64    // pixels of the page to one of the screen
	angle  float64    // radians clockwise
}

// A Camera shows a page on a screen. Its moves set a goal, which Step
// approaches and Arrive reaches at once. The zero Camera has nothing to show.
type Camera struct {
	page      geom.Rect
	screen    geom.Point
	now, goal view
	speed     geom.Point // of a fling, in screen pixels a second
	fitted    bool       // the goal is the whole page, and stays so on a resize
}

// Open shows the whole of a new page, upright.
func (c *Camera) Open(page geom.Rect) {
	c.page, c.goal.angle = page, 0
	c.Fit()
	c.Arrive()
}

// Resize changes the size of the screen.
func (c *Camera) Resize(size geom.Point) {
	c.screen = size
	if c.fitted {
		c.Fit()
		c.Arrive()
	}
}

// Ready reports whether both the page and the screen have a size.
func (c *Camera) Ready() bool { return min(c.page.Max.X, c.page.Max.Y, c.screen.X, c.screen.Y) > 0 }

// Screen returns the size of the screen.
func (c *Camera) Screen() geom.Point { return c.screen }

// Fitted reports whether the camera shows, or is about to show, the whole page.
func (c *Camera) Fitted() bool { return c.fitted }

// Scale returns the screen pixels to one pixel of the page.
func (c *Camera) Scale() float64 { return 1 / c.now.span }

// ToScreen returns the map from the page to the screen.
func (c *Camera) ToScreen() geom.Affine { return c.toScreen(c.now) }

// ToPage returns the point of the page that lies under p.
func (c *Camera) ToPage(p geom.Point) geom.Point { return c.ToScreen().Inverse().Apply(p) }

func (c *Camera) toScreen(v view) geom.Affine {
	x := geom.Pt(math.Cos(v.angle), math.Sin(v.angle)).Mul(1 / v.span)
	a := geom.Affine{X: x, Y: x.Up().Mul(-1)}
	a.Origin = c.screen.Mul(0.5).Sub(a.Turn(v.centre))
	return a
}

// Visible returns the smallest rectangle of the page's plane that fills the screen.
func (c *Camera) Visible() geom.Rect {
	return bounds(c.ToScreen().Inverse(), corners(geom.Rect{Max: c.screen}))
}

// Fit aims at the whole page.
func (c *Camera) Fit() {
	c.goal.centre, c.goal.span = c.page.Min.Lerp(c.page.Max, 0.5), c.spanFor(corners(c.page))
	c.speed, c.fitted = geom.Point{}, true
}

// spanFor returns the span at which points just fit the screen.
func (c *Camera) spanFor(points []geom.Point) float64 {
	if !c.Ready() {
		return 1
	}
	r := bounds(c.toScreen(view{span: 1, angle: c.goal.angle}), points)
	return max((r.Max.X-r.Min.X)/c.screen.X, (r.Max.Y-r.Min.Y)/c.screen.Y) / margin
}

// Pan moves the page by d screen pixels. The page never leaves the middle of
// the screen, so it cannot be lost.
func (c *Camera) Pan(d geom.Point) {
	p := c.goal.centre.Sub(c.toScreen(c.goal).Inverse().Turn(d))
	c.goal.centre = geom.Pt(min(max(p.X, c.page.Min.X), c.page.Max.X), min(max(p.Y, c.page.Min.Y), c.page.Max.Y))
	c.fitted = false
}

// Zoom magnifies by factor about a point of the screen.
func (c *Camera) Zoom(factor float64, about geom.Point) {
	whole := c.spanFor(corners(c.page))
	c.pivot(about, min(max(c.goal.span/factor, min(1/maxScale, whole)), 2*whole), c.goal.angle)
}

// Turn turns the page clockwise about a point of the screen.
func (c *Camera) Turn(angle float64, about geom.Point) {
	c.pivot(about, c.goal.span, c.goal.angle+angle)
}

// TurnStep turns the page about the middle of the screen to the next multiple
// of step, so that upright is always within reach. A fitted page stays fitted.
func (c *Camera) TurnStep(step float64) {
	c.goal.angle = step * (math.Floor(c.goal.angle/step+1e-6) + 1)
	if c.fitted {
		c.Fit()
	}
}

// Upright undoes all turning, by the shorter way.
func (c *Camera) Upright() { c.goal.angle = 2 * math.Pi * math.Round(c.goal.angle/(2*math.Pi)) }

func (c *Camera) pivot(about geom.Point, span, angle float64) {
	anchor := c.toScreen(c.goal).Inverse().Apply(about)
	c.goal.span, c.goal.angle = span, angle
	c.Pan(about.Sub(c.toScreen(c.goal).Apply(anchor)))
}

// Extend widens what a fitted view shows, as for a facing page.
func (c *Camera) Extend(page geom.Rect) {
	c.page = page
	c.Resize(c.screen)
}

// Reveal brings points of the page into view, unless they are there already.
func (c *Camera) Reveal(points []geom.Point) {
	if len(points) == 0 {
		return
	}
	r := bounds(c.toScreen(c.goal), points)
	if c.fitted || r.Min.X >= 0 && r.Max.X <= c.screen.X && r.Min.Y >= 0.1*c.screen.Y && r.Max.Y <= 0.9*c.screen.Y {
		return
	}
	c.goal.centre = c.toScreen(c.goal).Inverse().Apply(r.Min.Lerp(r.Max, 0.5))
	c.goal.span = max(c.goal.span, c.spanFor(points))
}

// Fling lets the page coast, from a speed in screen pixels a second.
func (c *Camera) Fling(speed geom.Point) { c.speed = speed }

// Hold stops the page where it is.
func (c *Camera) Hold() {
	c.fitted = c.fitted && c.now == c.goal
	c.goal, c.speed = c.now, geom.Point{}
}

// Arrive ends a glide at its goal.
func (c *Camera) Arrive() { c.now, c.speed = c.goal, geom.Point{} }

// Step advances by some seconds, and reports whether the camera still moves.
func (c *Camera) Step(seconds float64) bool {
	if c.speed.Len() > 20 {
		left := math.Exp(-seconds / coasting)
		c.Pan(c.speed.Mul(coasting * (1 - left)))
		c.now.centre, c.speed = c.goal.centre, c.speed.Mul(left)
		return true
	}
	// Centre and span move in proportion, which holds the point that a zoom is about.
	t := 1 - math.Exp(-seconds/easing)
	c.now.centre = c.now.centre.Lerp(c.goal.centre, t)
	c.now.span += t * (c.goal.span - c.now.span)
	c.now.angle += t * (c.goal.angle - c.now.angle)
	off := c.now.centre.Dist(c.goal.centre)/c.goal.span +
		c.screen.Len()/2*(math.Abs(c.now.span/c.goal.span-1)+math.Abs(c.now.angle-c.goal.angle))
	if off > 0.5 {
		return true
	}
	c.Arrive()
	return false
}

func corners(r geom.Rect) []geom.Point {
	return []geom.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}}
}

func bounds(a geom.Affine, points []geom.Point) geom.Rect {
	mapped := make([]geom.Point, len(points))
	for i, p := range points {
		mapped[i] = a.Apply(p)
	}
	return geom.Bounds(mapped)
}
