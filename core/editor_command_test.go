package core_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/draw"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/pagetest"
	"github.com/mistara-dev/mistara/core/page"
)

// twoColumns returns rows of marks 40 apart, from x = 50 to 350 and from 450 to
// 750, as lines l1, l2 and so on that run across the gutter.
func twoColumns(t testing.TB, rows int) (image.Image, *page.Page) {
	picture := image.NewGray(image.Rect(0, 0, 800, 160+40*rows))
	draw.Draw(picture, picture.Rect, image.White, image.Point{}, draw.Src)
	p := &page.Page{Width: 800, Height: picture.Rect.Dy(), Direction: page.LeftToRight}
	for row := range rows {
		y := 100 + 40*row
		for x := 50; x < 750; x += 10 {
			if x < 350 || x >= 450 {
				draw.Draw(picture, image.Rect(x, y-10-x*x%7, x+4, y), image.Black, image.Point{}, draw.Src)
			}
		}
		p.Lines = append(p.Lines, page.Line{ID: fmt.Sprint("l", row+1), Confidence: 0.5, Baseline: geom.Polyline{{X: 50, Y: float64(y)}, {X: 745, Y: float64(y)}}})
	}
	return picture, valid(t)(core.Refit(t.Context(), picture, p))
}

// A session drives an Editor by commands in JSON.
type session struct {
	*core.Editor
	t testing.TB
}

func open(t testing.TB, picture image.Image, p *page.Page) session {
	t.Helper()
	e, err := core.OpenEditor(p, core.EditorOptions{Picture: func(context.Context) (image.Image, error) { return picture, nil }})
	if err != nil {
		t.Fatal(err)
	}
	return session{e, t}
}

func (s session) try(commands string) (core.Edit, error) {
	s.t.Helper()
	var list []core.Command
	if err := json.Unmarshal([]byte("["+commands+"]"), &list); err != nil {
		s.t.Fatal(err)
	}
	return s.Do(s.t.Context(), list...)
}

func (s session) do(commands string) core.Edit {
	s.t.Helper()
	edit, err := s.try(commands)
	if err != nil {
		s.t.Fatalf("%s: %v", commands, err)
	}
	return edit
}

// outline spells the regions, then the lines in their order under the region of each.
func (s session) outline() string {
	p := s.Page()
	var words []string
	for _, r := range p.Regions {
		words = append(words, r.ID)
	}
	for i, l := range p.Lines {
		if i == 0 || p.Lines[i-1].Region != l.Region {
			words = append(words, "|", l.Region+":")
		}
		words = append(words, l.ID)
	}
	return strings.Join(words, " ")
}

func (s session) line(id string) page.Line {
	lines := s.Page().Lines
	return lines[slices.IndexFunc(lines, func(l page.Line) bool { return l.ID == id })]
}

const gutter = `{"op":"cut","points":[[400,80],[402,210]]}`

func TestCommands(t *testing.T) {
	const columns = "r1 r2 | r1: l1 l2 l3 | r2: l4 l5 l6"
	for _, c := range []struct{ commands, want string }{
		{``, columns},
		{`{"op":"join","line":"l5"}`, "r1 r2 | r1: l1 l2 l3 | r2: l4 l6"},
		{`{"op":"join","lines":["l1","l2"]}`, "not in one row"},
		{`{"op":"join","lines":["l1","l5"]}`, "not in one row"},
		{`{"op":"addLine","points":[[100,133],[300,133]]},{"op":"join","lines":["l2","l7"]}`, "not in one row"},
		{`{"op":"addLine","points":[[440,141],[300,141]]},{"op":"join","lines":["l2","l7"]}`, columns},
		{`{"op":"split","line":"l2","at":[200,130]}`, "r1 r2 | r1: l1 l2 l7 l3 | r2: l4 l5 l6"},
		{`{"op":"split","line":"l2","at":[0,130]}`, "too close"},
		{`{"op":"cut","points":[[5,5],[9,9]]}`, "crosses no line"},
		{`{"op":"delete","line":"l5"},{"op":"addLine","points":[[450,140],[745,140]]}`, "r1 r2 | r1: l1 l2 l3 | r2: l4 l7 l6"},
		{`{"op":"addLine","points":[[900,140],[950,140]]}`, "two different points"},
		{`{"op":"delete","lines":["l4","l5","l6"]}`, "r1 | r1: l1 l2 l3"},
		{`{"op":"delete","region":"r2"}`, "r1 | r1: l1 l2 l3 | : l4 l5 l6"},
		{`{"op":"delete","region":"r2"},{"op":"addRegion","points":[[420,50],[790,200]]}`, columns},
		{`{"op":"addRegion","points":[[10,50],[790,115]]}`, "r3 r1 r2 | r3: l1 l4 | r1: l2 l3 | r2: l5 l6"},
		{`{"op":"addRegion","points":[[10,50],[790,115]],"type":"StampZone"}`, "r1 r2 r3 | r1: l1 l2 l3 | r2: l4 l5 l6"},
		{`{"op":"addRegion","points":[[10,50],[790,50]]}`, "encloses nothing"},
		{`{"op":"setPolygon","region":"r1","points":[[10,50],[390,150]]}`, "r1 r2 | r1: l1 l2 | : l3 | r2: l4 l5 l6"},
		{`{"op":"merge","regions":["r2","r1"]}`, "r1 | r1: l1 l2 l3 l4 l5 l6"},
		{`{"op":"subtract","points":[[0,110],[400,120]]}`, "r1 r3 r2 | r1: l1 | r3: l2 l3 | r2: l4 l5 l6"},
		{`{"op":"move","line":"l1","by":[400,20]}`, "r1 r2 | r1: l2 l3 | r2: l4 l1 l5 l6"},
		{`{"op":"moveToRegion","line":"l1","region":"r2","after":"l6"}`, "r1 r2 | r1: l2 l3 | r2: l4 l5 l6 l1"},
		{`{"op":"moveToRegion","line":"l3"}`, "r1 r3 r2 | r1: l1 l2 | r3: l3 | r2: l4 l5 l6"},
		{`{"op":"reorder","lines":["l3","l1","l2"]}`, "r1 r2 | r1: l3 l1 l2 | r2: l4 l5 l6"},
		{`{"op":"reorder","region":"r2","before":"r1"}`, "r2 r1 | r2: l4 l5 l6 | r1: l1 l2 l3"},
		{`{"op":"reorder","line":"l1","before":"r1"}`, "wrong command"},
		{`{"op":"shift","line":"l3","steps":1}`, "r1 r2 | r1: l1 l2 | r2: l4 | r1: l3 | r2: l5 l6"},
		{`{"op":"shift","line":"l3","steps":1},{"op":"shift","line":"l3","steps":-1}`, columns},
		{`{"op":"shift","line":"l3","steps":-9},{"op":"sort"}`, columns},
		{`{"op":"sort","direction":"rtl"}`, "r2 r1 | r2: l4 l5 l6 | r1: l1 l2 l3"},
		{`{"op":"reverse","lines":["l1","l2","l3","l4","l5","l6"]}`, "r2 r1 | r2: l6 l5 l4 | r1: l3 l2 l1"},
		{`{"op":"replaceLines","region":"r1","page":{"version":2,"lines":[{"baseline":[[50,100],[90,100]]},{"baseline":[[500,100],[590,100]]}]}}`, "r1 r2 | r1: l7 | r2: l4 l5 l6"},
		{`{"op":"delete","line":"l1"},{"op":"delete","line":"l1"}`, `no line "l1"`},
		{`{"op":"fold"}`, "no operation"},
	} {
		picture, p := twoColumns(t, 3)
		s := open(t, picture, p)
		s.do(gutter)
		before := s.Page()
		if _, err := s.try(c.commands); err != nil {
			if !strings.Contains(err.Error(), c.want) || !reflect.DeepEqual(s.Page(), before) {
				t.Errorf("%s: got %v, want %s and no change", c.commands, err, c.want)
			}
		} else if got := s.outline(); got != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.commands, got, c.want)
		}
	}
}

func TestOneStrokeMendsAGutter(t *testing.T) {
	picture, p := twoColumns(t, 20)
	s := open(t, picture, p)
	edit := s.do(`{"op":"cut","points":[[390,95],[410,500],[400,870]]}`)
	got := s.Page()
	if err := pagetest.Check(got); err != nil || len(got.Regions) != 2 || len(edit.SelectLines) != 40 {
		t.Fatalf("%s: %v", s.outline(), err)
	}
	for i, l := range got.Lines {
		want := geom.Polyline{{X: float64(50 + 400*(i/20)), Y: float64(100 + 40*(i%20))}, {X: float64(344 + 401*(i/20)), Y: float64(100 + 40*(i%20))}}
		if !slices.Equal(l.Baseline, want) || l.Region != got.Regions[i/20].ID {
			t.Errorf("line %d is %v in %s, want %v", i, l.Baseline, l.Region, want)
		}
	}
}

func TestWordsAndTextFollow(t *testing.T) {
	word := func(text string, x0, x1 float64) page.Word {
		return page.Word{ID: text, Text: text, Polygon: geom.Rect{Min: geom.Pt(x0, 80), Max: geom.Pt(x1, 105)}.Corners()}
	}
	for _, c := range []struct {
		text        string
		words       []page.Word
		first, then string
	}{
		{"a, b unfortunately", []page.Word{word("a", 50, 200), word(",", 200, 350), word("b", 450, 460), word("unfortunately", 470, 745)}, "a,", "b unfortunately"},
		{"one two three four", nil, "one two", "three four"},
		{"אב גד הו", []page.Word{word("אב", 450, 745), word("גד", 200, 350), word("הו", 50, 190)}, "אב", "גד הו"},
		{"אבג דה וז חט", nil, "אבג דה", "וז חט"},
	} {
		picture, p := twoColumns(t, 1)
		p.Lines[0].Text, p.Lines[0].Words, p.Regions[0].Text = c.text, c.words, c.text
		s := open(t, picture, p)
		s.do(`{"op":"split","line":"l1","at":[400,100]}`)
		if got := s.Page(); got.Lines[0].Text != c.first || got.Lines[1].Text != c.then || got.Regions[0].Text != c.first+"\n"+c.then {
			t.Errorf("%q is split into %q and %q", c.text, got.Lines[0].Text, got.Lines[1].Text)
		}
		s.do(`{"op":"join","line":"l2"}`)
		if got := s.line("l1"); got.Text != c.text || !reflect.DeepEqual(got.Words, c.words) {
			t.Errorf("%q is joined as %q with %v", c.text, got.Text, got.Words)
		}
	}

	picture, p := twoColumns(t, 1)
	p.Lines[0].Text, p.Lines[0].Words = "a bc d", []page.Word{word("a", 50, 90), word("bc", 100, 400), word("d", 450, 745)}
	s := open(t, picture, p)
	s.do(`{"op":"setText","line":"l1","text":"a b c d"}`)
	b, c := word("b", 100, 200), word("c", 300, 400)
	b.ID, c.ID = "bc", "w1"
	if got := s.line("l1").Words; !reflect.DeepEqual(got, []page.Word{p.Lines[0].Words[0], b, c, p.Lines[0].Words[2]}) {
		t.Errorf("got %v", got)
	}
}

func TestDrawnPolygonStaysUntilReleased(t *testing.T) {
	picture, p := twoColumns(t, 3)
	s := open(t, picture, p)
	s.do(`{"op":"setPolygon","line":"l2","points":[[40,115],[760,150]]}`)
	drawn := s.line("l2").Polygon
	s.do(`{"op":"delete","line":"l1"},{"op":"setBaseline","line":"l2","points":[[50,141],[745,141]]}`)
	if l := s.line("l2"); !slices.Equal(l.Polygon, drawn) || l.Origin != page.FromPerson {
		t.Errorf("the drawn polygon became %v", l.Polygon)
	}
	s.do(`{"op":"releasePolygon","line":"l2"}`)
	if l := s.line("l2"); slices.Equal(l.Polygon, drawn) || l.Origin != page.FromProgram {
		t.Errorf("the released polygon is %v", l.Polygon)
	}

	edited := withLines(s.Page(), func(lines []page.Line) []page.Line {
		lines[1].Polygon = geom.Rect{Min: geom.Pt(9, 160), Max: geom.Pt(790, 190)}.Corners()
		return lines
	})
	if got := valid(t)(s.Apply(t.Context(), edited)).Lines[1]; !slices.Equal(got.Polygon, edited.Lines[1].Polygon) || got.Origin != page.FromPerson {
		t.Errorf("Apply made %v of an edited polygon", got.Polygon)
	}
}

func TestHistory(t *testing.T) {
	_, p := twoColumns(t, 3)
	e, err := core.OpenEditor(p, core.EditorOptions{}) // none of this needs the picture
	if err != nil {
		t.Fatal(err)
	}
	s := session{e, t}
	s.do(`{"op":"setText","line":"l1","text":"a"}`)
	s.do(`{"op":"setText","line":"l1","text":"ab","amend":true}`)
	s.do(`{"op":"setType","lines":["l1","l2"],"type":"HeadingLine"},{"op":"setPage","checked":true}`)
	s.do(`{"op":"setPage","checked":true}`)
	if edit := s.Undo(); len(edit.Lines) != 2 || edit.Head == nil || edit.Head.Checked || !edit.CanUndo || !edit.CanRedo {
		t.Errorf("undo gives %+v", edit)
	}
	history := throughJSON(t, s.History())
	if len(history.Undo) != 1 || len(history.Redo) != 1 {
		t.Errorf("%d steps to undo and %d to redo", len(history.Undo), len(history.Redo))
	}
	if _, err := core.OpenEditor(p, core.EditorOptions{History: history}); !errors.Is(err, core.ErrHistory) {
		t.Errorf("another page's history gives %v", err)
	}
	if _, err := s.try(`{"op":"reverse","line":"l1"}`); err == nil {
		t.Error("a polygon was made without a picture")
	}
}

func throughJSON[T any](t testing.TB, value T) (back T) {
	t.Helper()
	data, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(data, &back)
	}
	if err != nil {
		t.Fatal(err)
	}
	return back
}
