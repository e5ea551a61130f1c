// Package stage is the viewer without its screen. It takes pointer events and
// commands, moves the camera, edits lines, and says what to draw.
package stage

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/wasm/viewer/internal/camera"
	"github.com/mistara-dev/mistara/wasm/viewer/internal/edit"
)

// A Tool says what a click does.
type Tool string

// The tools. Split and Join act once and give way to Select.
const (
	Select Tool = "select"
	Draw   Tool = "draw"
	Split  Tool = "split"
	Join   Tool = "join"
)

// A Stage shows one page. Call Open first.
type Stage struct {
	Camera   camera.Camera
	Layers   Layers
	Editable bool
	// OnEdit receives the lines after each correction, and the correction's name.
	OnEdit func(name string, lines edit.Lines)

	content  Content
	tool     Tool
	selected string // the ID of a line
	point    int    // the point of its baseline that the keyboard moves, from 1; 0 is all
	hovered  string
	mouse    geom.Point    // on the screen
	sketch   geom.Polyline // the line being drawn
	gesture  gesture
	tap      Pointer    // the last tap, to tell a double one
	pressed  geom.Point // the point of the selected baseline that it hit
}

// Content is what lies over the picture.
type Content struct {
	Lines     edit.Lines
	Regions   []page.Region
	Direction page.Direction
	Looks     map[string]Look // by the line's ID
}

// A Look is how one line is marked.
type Look struct {
	Colour   uint32 // 0xRRGGBB
	Doubtful bool
}

// Open shows a page of this size, without lines.
func (s *Stage) Open(size geom.Point) {
	s.Camera.Open(size)
	s.content, s.gesture, s.hovered = Content{}, gesture{}, ""
	s.Choose("")
	s.Use(Select)
}

// Show replaces the lines. A gesture under way goes on.
func (s *Stage) Show(c Content) {
	s.content = c
	if i := s.index(); i < 0 {
		s.Choose("")
	} else if s.point > len(c.Lines[i].Baseline) {
		s.point = 0
	}
}

// Selected returns the ID of the selected line, or "".
func (s *Stage) Selected() string { return s.selected }

// Tool returns the tool in use.
func (s *Stage) Tool() Tool { return s.tool }

// Use changes the tool, and drops an unfinished line.
func (s *Stage) Use(t Tool) {
	if !s.Editable || t == Join && s.baseline() == nil {
		t = Select
	}
	s.tool, s.sketch = t, nil
}

// Choose selects the line with this ID, or none if there is no such line.
func (s *Stage) Choose(id string) {
	if s.content.Lines.Index(id) < 0 {
		id = ""
	}
	if id != s.selected {
		s.selected, s.point = id, 0
	}
}

// Reveal brings the selected line into view.
func (s *Stage) Reveal() {
	if i := s.index(); i >= 0 {
		s.Camera.Reveal(slices.Concat(s.content.Lines[i].Baseline, geom.Polyline(s.content.Lines[i].Polygon)))
	}
}

// Do carries out a command. One that does not apply does nothing.
func (s *Stage) Do(command string) {
	switch command {
	case "confirm":
		s.confirm()
	case "cancel":
		if s.tool == Select {
			s.Choose("")
		}
		s.gesture = gesture{}
		s.Use(Select)
	default:
		if i := s.index(); s.Editable && (i >= 0 || len(s.sketch) > 0) {
			s.correct(command, i)
		}
	}
}

func (s *Stage) correct(command string, i int) {
	lines := s.content.Lines
	if len(s.sketch) > 0 {
		if command == "delete" {
			s.sketch = s.sketch[:len(s.sketch)-1]
		}
		return
	}
	points := len(lines[i].Baseline)
	switch command {
	case "delete":
		if s.point > 0 {
			s.removePoint(s.point - 1)
		} else {
			s.commit("delete", lines.Delete(i), -1)
		}
	case "reverse":
		if points > 1 {
			s.commit("reverse", lines.Reverse(i), i)
		}
	case "earlier", "later":
		by := map[string]int{"earlier": -1, "later": 1}[command]
		if shifted, ok := lines.Shift(i, by); ok {
			s.commit("reorder", shifted, shifted.Index(s.selected))
		}
	case "next-point":
		s.point = (s.point + 1) % (points + 1)
	case "previous-point":
		s.point = (s.point + points) % (points + 1)
	}
}

// confirm finishes what the tool has begun, without a pointer.
func (s *Stage) confirm() {
	baseline := s.baseline()
	switch {
	case s.tool == Draw:
		s.finishSketch()
	case baseline == nil:
	case s.tool == Split && s.point > 0:
		s.split(s.index(), baseline[s.point-1])
	case s.tool == Split:
		s.split(s.index(), edit.Middle(baseline))
	case s.tool == Join:
		s.join(s.content.Lines.Partner(s.index()))
	}
}

// Nudge moves the selected line, or its chosen point, by d on the screen and by
// at least a pixel of the page.
func (s *Stage) Nudge(d geom.Point) {
	if !s.Editable || s.baseline() == nil {
		return
	}
	d = s.Camera.ToScreen().Inverse().Turn(d)
	s.reshape("nudge", moved(s.baseline(), s.point-1, d.Unit().Mul(max(d.Len(), 1))))
}

// moved returns l with point k moved by d, or all of them if k is negative.
func moved(l geom.Polyline, k int, d geom.Point) geom.Polyline {
	out := slices.Clone(l)
	for i := range out {
		if k < 0 || i == k {
			out[i] = out[i].Add(d)
		}
	}
	return out
}

func (s *Stage) index() int { return s.content.Lines.Index(s.selected) }

// baseline returns that of the selected line, or nil if there is none to edit.
func (s *Stage) baseline() geom.Polyline {
	if i := s.index(); i >= 0 && len(s.content.Lines[i].Baseline) > 1 {
		return s.content.Lines[i].Baseline
	}
	return nil
}

func (s *Stage) commit(name string, lines edit.Lines, selected int) {
	s.content.Lines, s.selected = lines, ""
	if selected >= 0 {
		s.selected = lines[selected].ID
	}
	if name != "nudge" || s.point > len(s.baseline()) {
		s.point = 0
	}
	s.OnEdit(name, lines)
}

func (s *Stage) reshape(name string, baseline geom.Polyline) {
	baseline = edit.Snap(baseline, s.Camera.Page())
	if i := s.index(); i >= 0 && baseline.Length() >= edit.MinLength && !slices.Equal(baseline, s.baseline()) {
		s.commit(name, s.content.Lines.Reshape(i, baseline), i)
	}
}

func (s *Stage) removePoint(k int) {
	if baseline := s.baseline(); len(baseline) > 2 {
		s.reshape("move", slices.Delete(slices.Clone(baseline), k, k+1))
	}
}

func (s *Stage) split(i int, at geom.Point) {
	if lines, ok := s.content.Lines.Split(i, at, s.content.Direction); ok {
		s.commit("split", lines, i)
		s.Use(Select)
	}
}

func (s *Stage) join(j int) {
	if i := s.index(); j >= 0 && j != i && s.baseline() != nil && len(s.content.Lines[j].Baseline) > 1 {
		lines, at := s.content.Lines.Join(i, j, s.content.Direction)
		s.commit("join", lines, at)
		s.Use(Select)
	}
}

// finishSketch makes a line of the sketch, or extends the selected line if the
// sketch began at one of its ends.
func (s *Stage) finishSketch() {
	sketch := s.sketch
	s.sketch = nil
	if old := s.baseline(); old != nil && len(sketch) > 1 {
		switch sketch[0] {
		case old[len(old)-1]:
			s.reshape("extend", slices.Concat(old, sketch[1:]))
			return
		case old[0]:
			s.reshape("extend", slices.Concat(edit.Reversed(sketch[1:]), old))
			return
		}
	}
	if sketch = edit.Snap(sketch, s.Camera.Page()); sketch.Length() < edit.MinLength {
		return
	}
	// Readers of Arabic draw from the right, yet mean the letters above the line
	// as the screen shows it. Only a steep line is taken as it was drawn.
	if d := s.Camera.ToScreen().Turn(sketch[len(sketch)-1].Sub(sketch[0])); -d.X > math.Abs(d.Y)/2 {
		sketch = edit.Reversed(sketch)
	}
	lines, at := s.content.Lines.Add(sketch, s.content.Direction)
	s.commit("draw", lines, at)
}
