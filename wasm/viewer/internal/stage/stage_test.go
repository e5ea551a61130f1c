package stage

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A user works a stage, in coordinates of the page.
type user struct {
	*Stage
	pointer  Pointer
	gestures []string
}

func path(xy ...float64) (l geom.Polyline) {
	for pair := range slices.Chunk(xy, 2) {
		l = append(l, geom.Pt(pair[0], pair[1]))
	}
	return l
}

// content has the lines a and b, 24 pixels apart, a line with no baseline, and a region within another.
func content() *Update {
	box := func(x0, y0, x1, y1 float64) geom.Polygon { return geom.Polygon(path(x0, y0, x1, y0, x1, y1, x0, y1)) }
	return &Update{
		Page: page.Page{
			Lines: []page.Line{
				{ID: "a", Baseline: path(100, 200, 500, 200, 900, 200), Polygon: box(100, 182, 900, 205)},
				{ID: "b", Baseline: path(100, 224, 900, 224), Polygon: box(100, 206, 900, 229)},
				{ID: "c", Polygon: box(100, 380, 900, 420)},
			},
			Regions: []page.Region{{ID: "outer", Polygon: box(50, 50, 950, 450)}, {ID: "inner", Polygon: box(80, 150, 920, 250)}},
		},
		Lines:   []Style{{ID: "a"}, {ID: "b"}, {ID: "c"}},
		Regions: []Style{{ID: "outer"}, {ID: "inner"}},
	}
}

func newUser(c Controls) *user {
	u := &user{Stage: &Stage{}}
	u.OnGesture = func(g Gesture) {
		text := fmt.Sprint(g.Kind, " ", g.IDs)
		if g.Kind != Pick && g.Kind != Enclose {
			text += strings.NewReplacer("{", "", "}", "").Replace(fmt.Sprintf(" %.0f", []geom.Point(g.Points)))
		}
		if g.Add {
			text += " added"
		}
		u.gestures = append(u.gestures, text)
	}
	u.Camera.Resize(geom.Pt(800, 800))
	u.Open(geom.Pt(1000, 1000))
	u.Show(content())
	c.Editable = true
	u.Set(c)
	return u
}

func (u *user) at(p geom.Point) Pointer {
	u.pointer.Time += 0.07
	u.pointer.At = u.Camera.ToScreen().Apply(p)
	return u.pointer
}

// swipe presses at the first point and lets go at the last, a while after the gesture before.
func (u *user) swipe(xy ...float64) {
	u.pointer.Time++
	var pointers []Pointer
	for _, p := range path(xy...) {
		pointers = append(pointers, u.at(p))
	}
	u.Down(pointers[0])
	for _, p := range pointers {
		u.Move(p)
	}
	up := pointers[len(pointers)-1]
	up.Time += 0.1
	u.Up(up)
}

func (u *user) click(xy ...float64) {
	for pair := range slices.Chunk(xy, 2) {
		u.swipe(pair...)
	}
}

func (u *user) doubleClick(x, y float64) { u.click(x, y); u.pointer.Time--; u.click(x, y) }

func (u *user) press(keys ...string) {
	for _, key := range keys {
		u.Key(key)
	}
}

func TestGestures(t *testing.T) {
	with := func(tool Tool, ids ...string) Controls { return Controls{Tool: tool, Selected: ids} }
	regions := func(tool Tool, ids ...string) Controls { return Controls{Tool: tool, Selected: ids, Regions: true} }
	for _, c := range []struct {
		name     string
		controls Controls
		work     func(u *user)
		want     string
	}{
		{"drag a point", with(Select, "a"), func(u *user) { u.swipe(502, 201, 502, 231) }, "baseline [a] [100 200 500 230 900 200]"},
		{"pull out a point", with(Select, "a"), func(u *user) { u.swipe(300, 200, 300, 220) }, "baseline [a] [100 200 300 220 500 200 900 200]"},
		{"drag off the page", with(Select, "a"), func(u *user) { u.swipe(900, 200, 1020, 200) }, "baseline [a] [100 200 500 200 999 200]"},
		{"remove a point", with(Select, "a"), func(u *user) { u.doubleClick(500, 200) }, "baseline [a] [100 200 900 200]"},
		{"drag two lines", with(Select, "a", "b"), func(u *user) { u.swipe(200, 224, 210, 214) }, "move [a b] [10 -10]"},
		{"a second drag builds on the first", with(Select, "b"), func(u *user) { u.swipe(100, 224, 90, 224); u.swipe(900, 224, 800, 224) },
			"baseline [b] [90 224 900 224]; baseline [b] [90 224 800 224]"},
		{"drag a polygon's corner", Controls{Tool: Select, Selected: []string{"a"}, Polygon: true}, func(u *user) { u.swipe(100, 182, 90, 170) },
			"polygon [a] [90 170 900 182 900 205 100 205]"},
		{"pull a point out of a ring's last edge", regions(Select, "inner"), func(u *user) { u.swipe(80, 200, 60, 200) },
			"polygon [inner] [80 150 920 150 920 250 80 250 60 200]"},
		{"draw lines in a row, from either end", with(Draw), func(u *user) { u.swipe(100, 500, 200, 501, 300, 500); u.swipe(300, 600, 100, 600) },
			"stroke [] [100 500 300 500]; stroke [] [100 600 300 600]"},
		{"draw upwards", with(Draw), func(u *user) { u.swipe(50, 900, 40, 500) }, "stroke [] [50 900 40 500]"},
		{"draw on a page turned over", with(Draw), func(u *user) { u.Camera.TurnStep(math.Pi); u.Camera.Arrive(); u.swipe(100, 500, 300, 500) },
			"stroke [] [300 500 100 500]"},
		{"draw by clicks", with(Draw), func(u *user) { u.click(100, 500, 700, 700); u.Key("delete"); u.doubleClick(300, 520) }, "stroke [] [100 500 300 520]"},
		{"draw by keys", with(Draw), func(u *user) {
			u.Key("confirm")
			u.Arrow(geom.Pt(75.2, 0))
			u.Key("place")
			u.Nudge(geom.Pt(0, 7.52))
			u.Key("confirm")
		},
			"stroke [] [500 500 600 500 600 510]"},
		{"extend the start", with(Draw, "a"), func(u *user) { u.swipe(102, 203, 20, 210) }, "baseline [a] [20 210 100 200 500 200 900 200]"},
		{"a finger's stroke on the next row is a new line", with(Draw, "b"), func(u *user) { u.pointer.Touch = true; u.swipe(100, 246, 900, 246) },
			"stroke [b] [100 246 900 246]"},
		{"a finger's tap on the neighbour", with(Select, "a"), func(u *user) { u.pointer.Touch = true; u.click(500, 216) }, "pick [b]"},
		{"draw a rectangle", regions(Draw), func(u *user) { u.swipe(100, 500, 150, 700, 300, 600) }, "stroke [] [100 500 300 500 300 600 100 600]"},
		{"draw a polygon", regions(Draw), func(u *user) { u.click(100, 500, 300, 500, 200, 600, 101, 501) }, "stroke [] [100 500 300 500 200 600]"},
		{"cut from beside the page", with(Scissors), func(u *user) { u.swipe(400, -20, 400, 300) }, "stroke [] [400 -20 400 300]"},
		{"lasso", with(Lasso), func(u *user) { u.swipe(400, 100, 600, 100, 600, 210, 400, 210, 400, 110) }, "enclose [a]"},
		{"Shift and a diagonal", with(Select), func(u *user) { u.pointer.Shift = true; u.swipe(400, 210, 600, 500) }, "enclose [b c] added"},
		{"Shift and a click", with(Select, "a"), func(u *user) { u.pointer.Shift = true; u.click(300, 400) }, "pick [c] added"},
		{"the smallest region is picked", regions(Select), func(u *user) { u.click(500, 200, 500, 100, 500, 900) }, "pick [inner]; pick [outer]; pick []"},
		{"split by key", with(Split, "a"), func(u *user) { u.Key("confirm") }, "pick [a]"},
		{"nudge the last point", with(Select, "a"), func(u *user) { u.Key("previous-point"); u.Nudge(geom.Pt(0.1, 0)) }, "baseline [a] [100 200 500 200 901 200]"},
		{"add and remove points by key", with(Select, "b"), func(u *user) { u.press("next-point", "insert-point", "previous-point", "delete", "delete") },
			"baseline [b] [100 224 500 224 900 224]; baseline [b] [500 224 900 224]"},

		{"dragging a line that is not selected", with(Select), func(u *user) { u.swipe(500, 200, 500, 260) }, ""},
		{"a trembling click", with(Select, "a"), func(u *user) { u.swipe(500, 200, 502, 201) }, ""},
		{"a drawing that is cancelled", with(Draw), func(u *user) { u.click(1, 1, 90, 1); u.press("cancel", "confirm") }, ""},
		{"a dot", with(Draw), func(u *user) { u.doubleClick(500, 600) }, ""},
		{"a reader", with(Draw), func(u *user) { u.Set(with(Draw, "a")); u.swipe(500, 200, 500, 260); u.Nudge(geom.Pt(5, 5)) }, ""},
		{"a drag that becomes a pinch", with(Select, "a"), func(u *user) {
			u.Down(u.at(geom.Pt(500, 200)))
			u.Move(u.at(geom.Pt(500, 260)))
			u.Down(Pointer{ID: 1})
			u.Up(Pointer{ID: 1})
			u.Up(u.at(geom.Pt(500, 260)))
		}, ""},
	} {
		u := newUser(c.controls)
		c.work(u)
		if got := strings.Join(u.gestures, "; "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestUpdateKeepsTheLinesThatItOnlyLists(t *testing.T) {
	u := newUser(Controls{Tool: Select})
	u.Show(&Update{Lines: []Style{{ID: "b"}}})
	u.click(300, 190, 300, 215)
	if want := []string{"pick []", "pick [b]"}; !slices.Equal(u.gestures, want) {
		t.Errorf("got %q, want %q", u.gestures, want)
	}
}

func TestPinchKeepsThePageUnderTheFingers(t *testing.T) {
	u := newUser(Controls{Tool: Select})
	fingers := []Pointer{{ID: 1, At: geom.Pt(350, 400), Touch: true}, {ID: 2, At: geom.Pt(450, 400), Touch: true}}
	under := []geom.Point{u.Camera.ToPage(fingers[0].At), u.Camera.ToPage(fingers[1].At)}
	u.Down(fingers[0])
	u.Down(fingers[1])
	for range 50 {
		for i, d := range []geom.Point{{X: -2, Y: 1}, {X: 3, Y: 1}} {
			fingers[i].At = fingers[i].At.Add(d)
			u.Move(fingers[i])
		}
	}
	for i, p := range under {
		if off := u.Camera.ToScreen().Apply(p).Dist(fingers[i].At); off > 2 {
			t.Errorf("finger %d has slid by %.1f pixels", i, off)
		}
	}
}

// Whatever the input, and whenever the lines are replaced, the stage reports only sound gestures.
func TestRandomInput(t *testing.T) {
	keys := []string{"confirm", "cancel", "delete", "place", "next-point", "previous-point", "insert-point"}
	minPoints := map[Kind]int{Pick: 1, Enclose: 2, Move: 1, SetBaseline: 2, SetPolygon: 3, Stroke: 2}
	seen := map[Kind]bool{}
	for seed := range uint64(100) {
		u, random := newUser(Controls{Tool: Select}), rand.New(rand.NewPCG(seed, 0))
		u.OnGesture = func(g Gesture) {
			if seen[g.Kind] = true; len(g.Points) < minPoints[g.Kind] || math.IsNaN(g.Points.Length()) {
				t.Fatalf("seed %d: %v", seed, g)
			}
		}
		controls := func() Controls {
			return Controls{
				Tool:     []Tool{Select, Select, Draw, Scissors, Subtract, Lasso, Split}[random.IntN(7)],
				Selected: [][]string{nil, {"a", "inner"}, {"c"}, {"a", "b", "c", "inner", "outer"}}[random.IntN(4)],
				Regions:  random.IntN(3) == 0, Polygon: random.IntN(3) == 0, Editable: true, Layers: Layers{true, true, true, true, true},
			}
		}
		for range 300 {
			p := u.at(geom.Pt(float64(100*random.IntN(11)), float64(100*random.IntN(5))))
			p.ID, p.Shift = random.IntN(12)/10, random.IntN(8) == 0
			[]func(){
				func() { u.Down(p) }, func() { u.Move(p) }, func() { u.Up(p) }, func() { u.Down(p); u.Up(p) },
				func() { u.Set(controls()) }, func() { u.Key(keys[random.IntN(len(keys))]) }, func() { u.Key(keys[random.IntN(len(keys))]) },
				func() { u.Nudge(geom.Pt(0, 2)) }, func() { u.Show(content()) },
			}[random.IntN(9)]()
			u.Scene()
			u.Cursor()
		}
	}
	if len(seen) != len(minPoints) {
		t.Errorf("only these gestures were made: %v", seen)
	}
}
