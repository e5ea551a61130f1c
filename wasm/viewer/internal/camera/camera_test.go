package camera

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
)

func open() *Camera {
	c := &Camera{}
	c.Resize(geom.Pt(800, 600))
	c.Open(geom.Rect{Max: geom.Pt(3000, 4000)})
	return c
}

func showsWholePage(c *Camera) bool {
	r := bounds(c.ToScreen(), corners(c.page))
	fill := max((r.Max.X-r.Min.X)/c.screen.X, (r.Max.Y-r.Min.Y)/c.screen.Y)
	return r.Min.X >= 0 && r.Min.Y >= 0 && r.Max.X <= c.screen.X && r.Max.Y <= c.screen.Y && fill > 0.9
}

func TestFittedPageStaysFitted(t *testing.T) {
	c := open()
	for i, change := range []func(){
		func() {},
		func() { c.Resize(geom.Pt(300, 700)) },
		func() { c.TurnStep(math.Pi / 2) },
		func() { c.TurnStep(-math.Pi / 12) },
		func() { c.Hold(); c.Resize(geom.Pt(900, 200)) },
	} {
		change()
		if c.Arrive(); !showsWholePage(c) {
			t.Errorf("after change %d the page lies at %v", i, bounds(c.ToScreen(), corners(c.page)))
		}
	}
}

func TestZoomHoldsItsPointThroughoutTheGlide(t *testing.T) {
	c, about := open(), geom.Pt(500, 150)
	c.Turn(0.4, about)
	c.Arrive()
	under, scale := c.ToPage(about), c.Scale()
	c.Zoom(3, about)
	frames := 0
	for ; c.Step(1.0 / 60); frames++ {
		if off := c.ToScreen().Apply(under).Dist(about); off > 1e-6 {
			t.Fatalf("frame %d: the point has slid by %g", frames, off)
		}
	}
	if frames < 5 || frames > 60 || math.Abs(c.Scale()/scale-3) > 1e-9 {
		t.Errorf("zoomed by %g in %d frames", c.Scale()/scale, frames)
	}
}

func TestPageCannotBeLostAndComesToRest(t *testing.T) {
	c, random := open(), rand.New(rand.NewPCG(1, 2))
	point := func(size float64) geom.Point { return geom.Pt(random.NormFloat64(), random.NormFloat64()).Mul(size) }
	for range 200 {
		c.Zoom(math.Exp(3*random.NormFloat64()), point(500))
		c.Turn(random.NormFloat64(), point(500))
		c.Fling(point(5000))
		for frames := 0; c.Step(1.0 / 60); frames++ {
			if frames > 300 {
				t.Fatal("still moving after five seconds")
			}
		}
		middle := c.ToPage(c.screen.Mul(0.5))
		if !c.page.Grow(1e-6).Overlaps(geom.Rect{Min: middle, Max: middle}) || c.Scale() > maxScale || c.Scale() < 0.04 {
			t.Fatalf("looking at %v at scale %g", middle, c.Scale())
		}
	}
}

func TestTurnStepReturnsToUpright(t *testing.T) {
	c := open()
	c.Turn(-0.3, geom.Pt(400, 300))
	c.TurnStep(math.Pi / 2)
	if c.goal.angle != 0 {
		t.Errorf("angle %g, want 0", c.goal.angle)
	}
}

func TestRevealMovesOnlyIfItMust(t *testing.T) {
	c := open()
	c.Zoom(6, geom.Pt(400, 300))
	c.Arrive()
	before := c.now
	if c.Reveal([]geom.Point{{X: 1400, Y: 2000}, {X: 1600, Y: 2000}}); c.goal != before {
		t.Error("moved for a line in view")
	}
	line := []geom.Point{{X: 100, Y: 100}, {X: 2900, Y: 150}}
	c.Reveal(line)
	c.Arrive()
	if r := bounds(c.ToScreen(), line); r.Min.X < 0 || r.Min.Y < 0 || r.Max.X > 800 || r.Max.Y > 600 {
		t.Errorf("the line lies at %v", r)
	}
}
