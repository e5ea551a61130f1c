package stage

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/wasm/viewer/internal/edit"
)

// A hand works a stage, in coordinates of the page.
type hand struct {
	*Stage
	time  float64
	edits []string
}

func line(id string, y float64) page.Line {
	return page.Line{
		ID: id, Baseline: path(100, y, 500, y, 900, y),
		Polygon: geom.Polygon(path(100, y-50, 900, y-50, 900, y+20, 100, y+20)),
	}
}

func path(xy ...float64) (l geom.Polyline) {
	for pair := range slices.Chunk(xy, 2) {
		l = append(l, geom.Pt(pair[0], pair[1]))
	}
	return l
}

func newHand() *hand {
	h := &hand{Stage: &Stage{Editable: true}}
	h.OnEdit = func(name string, _ edit.Lines) { h.edits = append(h.edits, name) }
	h.Camera.Resize(geom.Pt(800, 800))
	h.Open(geom.Pt(1000, 1000))
	h.Show(Content{Lines: edit.Lines{line("a", 200), line("b", 300)}})
	return h
}

func (h *hand) at(p geom.Point) Pointer {
	h.time += 0.07
	return Pointer{At: h.Camera.ToScreen().Apply(p), Time: h.time}
}

// drag presses at the first point and lets go at the last, a while after the gesture before.
func (h *hand) drag(xy ...float64) {
	h.time++
	var pointers []Pointer
	for _, p := range path(xy...) {
		pointers = append(pointers, h.at(p))
	}
	h.Down(pointers[0])
	for _, p := range pointers {
		h.Move(p)
	}
	up := pointers[len(pointers)-1]
	up.Time += 0.1
	h.Up(up)
}

func (h *hand) click(x, y float64)       { h.drag(x, y) }
func (h *hand) doubleClick(x, y float64) { h.click(x, y); h.time--; h.click(x, y) }
func (h *hand) do(commands ...string) {
	for _, c := range commands {
		h.Do(c)
	}
}

func TestCorrections(t *testing.T) {
	for _, c := range []struct {
		name  string
		work  func(h *hand) // with line a selected
		edit  string
		lines int
		want  geom.Polyline // of the line that is selected afterwards
	}{
		{"drag a point", func(h *hand) { h.drag(502, 201, 502, 231) }, "move", 2, path(100, 200, 500, 230, 900, 200)},
		{"drag the line", func(h *hand) { h.drag(200, 200, 210, 190) }, "move", 2, path(110, 190, 510, 190, 910, 190)},
		{"pull out a point", func(h *hand) { h.drag(300, 200, 300, 220) }, "move", 2, path(100, 200, 300, 220, 500, 200, 900, 200)},
		{"drag off the page", func(h *hand) { h.drag(900, 200, 1020, 200) }, "move", 2, path(100, 200, 500, 200, 999, 200)},
		{"remove a point", func(h *hand) { h.doubleClick(500, 200) }, "move", 2, path(100, 200, 900, 200)},
		{"draw freehand", func(h *hand) { h.Use(Draw); h.drag(100, 500, 200, 501, 300, 500) }, "draw", 3, path(100, 500, 300, 500)},
		{"draw from the right", func(h *hand) { h.Use(Draw); h.drag(300, 500, 100, 500) }, "draw", 3, path(100, 500, 300, 500)},
		{"draw upwards", func(h *hand) { h.Use(Draw); h.drag(50, 900, 40, 500) }, "draw", 3, path(50, 900, 40, 500)},
		{"draw on a page turned over", func(h *hand) {
			h.Camera.TurnStep(math.Pi)
			h.Camera.Arrive()
			h.Use(Draw)
			h.drag(100, 500, 300, 500)
		}, "draw", 3, path(300, 500, 100, 500)},
		{"draw by clicks", func(h *hand) {
			h.Use(Draw)
			h.click(100, 500)
			h.click(700, 700)
			h.Do("delete")
			h.doubleClick(300, 520)
		}, "draw", 3, path(100, 500, 300, 520)},
		{"extend the start", func(h *hand) { h.Use(Draw); h.drag(102, 203, 20, 210) }, "extend", 2, path(20, 210, 100, 200, 500, 200, 900, 200)},
		{"split by click", func(h *hand) { h.Use(Split); h.click(400, 280) }, "split", 3, path(100, 300, 400, 300)},
		{"split by key", func(h *hand) { h.Use(Split); h.Do("confirm") }, "split", 3, path(100, 200, 500, 200)},
		{"reverse", func(h *hand) { h.Do("reverse") }, "reverse", 2, path(900, 200, 500, 200, 100, 200)},
		{"nudge the last point", func(h *hand) { h.Do("previous-point"); h.Nudge(geom.Pt(0.1, 0)) }, "nudge", 2, path(100, 200, 500, 200, 901, 200)},
		{"remove a point by key", func(h *hand) { h.do("next-point", "delete") }, "move", 2, path(500, 200, 900, 200)},
		{"reorder", func(h *hand) { h.do("earlier", "later") }, "reorder", 2, line("", 200).Baseline},
		{"delete", func(h *hand) { h.do("delete", "delete") }, "delete", 1, nil},
	} {
		h := newHand()
		h.click(400, 170)
		c.work(h)
		if !slices.Equal(h.edits, []string{c.edit}) || len(h.content.Lines) != c.lines || !slices.Equal(h.baseline(), c.want) {
			t.Errorf("%s: edits %v, %d lines, baseline %v", c.name, h.edits, len(h.content.Lines), h.baseline())
		}
	}
}

func TestJoinByClick(t *testing.T) {
	h := newHand()
	h.Use(Split)
	h.click(400, 200)
	h.Use(Join)
	h.click(700, 190)
	if len(h.content.Lines) != 2 || h.baseline().Length() != 800 || h.Tool() != Select {
		t.Errorf("edits %v, baseline %v, tool %s", h.edits, h.baseline(), h.Tool())
	}
}

func TestWhatMustNotEdit(t *testing.T) {
	for name, work := range map[string]func(h *hand){
		"dragging a line that is not selected": func(h *hand) { h.drag(500, 200, 500, 260) },
		"a double click that selects":          func(h *hand) { h.doubleClick(500, 200) },
		"a trembling click":                    func(h *hand) { h.Choose("a"); h.drag(500, 200, 502, 201) },
		"a drawing that is cancelled":          func(h *hand) { h.Use(Draw); h.click(1, 1); h.click(90, 1); h.do("cancel", "confirm") },
		"a dot":                                func(h *hand) { h.Use(Draw); h.doubleClick(500, 600) },
		"a reader": func(h *hand) {
			h.Editable = false
			h.Choose("a")
			h.Use(Draw)
			h.drag(500, 200, 500, 260)
			h.Nudge(geom.Pt(5, 5))
			h.do("reverse", "delete")
		},
		"a drag that becomes a pinch": func(h *hand) {
			h.Choose("a")
			h.Down(h.at(geom.Pt(500, 200)))
			h.Move(h.at(geom.Pt(500, 260)))
			h.Down(Pointer{ID: 1})
			h.Up(Pointer{ID: 1})
			h.Up(h.at(geom.Pt(500, 260)))
		},
	} {
		h := newHand()
		if work(h); h.edits != nil {
			t.Errorf("%s made %v", name, h.edits)
		}
	}
}

func TestPinchKeepsThePageUnderTheFingers(t *testing.T) {
	h := newHand()
	fingers := []Pointer{{ID: 1, At: geom.Pt(350, 400), Touch: true}, {ID: 2, At: geom.Pt(450, 400), Touch: true}}
	under := []geom.Point{h.Camera.ToPage(fingers[0].At), h.Camera.ToPage(fingers[1].At)}
	h.Down(fingers[0])
	h.Down(fingers[1])
	for range 50 {
		for i, d := range []geom.Point{{X: -2, Y: 1}, {X: 3, Y: 1}} {
			fingers[i].At = fingers[i].At.Add(d)
			h.Move(fingers[i])
		}
	}
	for i, p := range under {
		if off := h.Camera.ToScreen().Apply(p).Dist(fingers[i].At); off > 2 {
			t.Errorf("finger %d has slid by %.1f pixels", i, off)
		}
	}
}

// Whatever a hand does, and whenever the engine's answer replaces the lines, they stay sound.
func TestRandomInput(t *testing.T) {
	commands := []string{"confirm", "cancel", "delete", "reverse", "earlier", "later", "next-point", "previous-point"}
	edits := 0
	for seed := range uint64(100) {
		h, random := newHand(), rand.New(rand.NewPCG(seed, 0))
		h.Layers = Layers{true, true, true, true, true}
		first := append(slices.Clone(h.content.Lines), page.Line{ID: "no baseline", Polygon: line("", 400).Polygon})
		for range 300 {
			p := h.at(geom.Pt(float64(100*random.IntN(11)), float64(100*random.IntN(5))))
			p.ID = random.IntN(12) / 10
			[]func(){
				func() { h.Down(p) }, func() { h.Move(p) }, func() { h.Up(p) }, func() { h.Down(p); h.Up(p) },
				func() { h.Use([]Tool{Select, Draw, Split, Join}[random.IntN(4)]) },
				func() { h.Do(commands[random.IntN(len(commands))]) },
				func() { h.Nudge(geom.Pt(0, 2)) },
				func() { h.Show(Content{Lines: []edit.Lines{first, h.content.Lines, h.content.Lines}[random.IntN(3)]}) },
			}[random.IntN(8)]()
			h.Scene()
			h.Cursor()
			for i, l := range h.content.Lines {
				if h.content.Lines.Index(l.ID) != i || l.ID != "no baseline" && l.Baseline.Length() < edit.MinLength {
					t.Fatalf("seed %d: after %v there is %v", seed, h.edits, l)
				}
			}
		}
		edits += len(h.edits)
	}
	if edits < 1000 {
		t.Errorf("only %d edits were made", edits)
	}
}
