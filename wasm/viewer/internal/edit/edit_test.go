package edit

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

func level(x0, x1, y float64) geom.Polyline { return geom.Polyline{{X: x0, Y: y}, {X: x1, Y: y}} }

// columns has a and b on the left of the page, and c and d on the right.
func columns() Lines {
	return Lines{
		{ID: "a", Region: "left", Type: "Heading", Text: "A", Baseline: level(100, 400, 100)},
		{ID: "b", Region: "left", Text: "B", Baseline: level(100, 400, 150)},
		{ID: "c", Region: "right", Text: "C", Baseline: level(600, 900, 100)},
		{ID: "d", Region: "right", Baseline: level(600, 900, 150)},
	}
}

func ids(ls Lines) string {
	var out []string
	for _, l := range ls {
		out = append(out, l.ID)
	}
	return strings.Join(out, " ")
}

func TestAddPlacesTheLineWhereItIsRead(t *testing.T) {
	for _, c := range []struct {
		baseline      geom.Polyline
		direction     page.Direction
		order, region string
	}{
		{level(100, 400, 50), "", "drawn1 a b c d", "left"},
		{level(100, 400, 130), "", "a drawn1 b c d", "left"},
		{level(600, 900, 200), "", "a b c d drawn1", "right"},
		{level(20, 80, 151), page.LeftToRight, "a drawn1 b c d", "left"},
		{level(20, 80, 151), page.RightToLeft, "a b drawn1 c d", "left"},
	} {
		got, at := columns().Add(c.baseline, c.direction)
		if ids(got) != c.order || got[at].Region != c.region {
			t.Errorf("%v %s: order %q in %q, want %q in %q", c.baseline, c.direction, ids(got), got[at].Region, c.order, c.region)
		}
	}
	first, _ := Lines{}.Add(level(0, 9, 0), "")
	if second, _ := first.Add(level(0, 9, 9), ""); ids(second) != "drawn1 drawn2" {
		t.Errorf("on a blank page: %q", ids(second))
	}
}

func TestSplitThenJoinGivesTheLineBack(t *testing.T) {
	for direction, first := range map[page.Direction]geom.Polyline{page.LeftToRight: level(100, 200, 100), page.RightToLeft: level(200, 400, 100)} {
		split, ok := columns().Split(0, geom.Pt(200, 80), direction)
		if !ok || ids(split) != "a drawn1 b c d" || !slices.Equal(split[0].Baseline, first) || split[0].Text != "A" || split[1].Type != "Heading" {
			t.Fatalf("%s: split into %v", direction, split[:2])
		}
		joined, at := split.Join(1, split.Partner(1), direction)
		joined[at].Baseline = joined[at].Baseline.Simplify(0.1)
		if !reflect.DeepEqual(joined, columns()) {
			t.Errorf("%s: joined into %v", direction, joined)
		}
	}
	if _, ok := columns().Split(0, geom.Pt(50, 100), ""); ok {
		t.Error("split a line beyond its end")
	}
}

func TestJoinOrdersTheText(t *testing.T) {
	for direction, want := range map[page.Direction]string{page.LeftToRight: "A C", page.RightToLeft: "C A"} {
		for _, pair := range [][2]int{{0, 2}, {2, 0}} {
			got, at := columns().Join(pair[0], pair[1], direction)
			if l := got[at]; ids(got) != "a b d" || l.Text != want || !slices.Equal(l.Baseline.Simplify(0.1), level(100, 900, 100)) {
				t.Errorf("%s %v: %q, %v", direction, pair, ids(got), l)
			}
		}
	}
}

func TestConnectNeverDoublesBack(t *testing.T) {
	for _, b := range []geom.Polyline{level(250, 500, 2), level(500, 350, 2), level(500, 250, 2), level(-100, 50, 2)} {
		got, _ := Connect(level(0, 300, 0), b)
		if !slices.IsSortedFunc(got, func(p, q geom.Point) int { return int(p.X - q.X) }) || geom.Bounds(got) != geom.Bounds(append(level(0, 300, 0), b...)) {
			t.Errorf("with %v: %v", b, got)
		}
	}
}

func TestShiftKeepsRegionsTogether(t *testing.T) {
	for _, c := range []struct {
		i, by int
		want  string
	}{{0, 1, "b a c d"}, {3, -1, "a b d c"}, {1, 1, "c d a b"}, {2, -1, "c d a b"}, {0, -1, ""}, {3, 1, ""}} {
		if got, ok := columns().Shift(c.i, c.by); ok != (c.want != "") || ok && ids(got) != c.want {
			t.Errorf("Shift(%d, %d) = %q, %t; want %q", c.i, c.by, ids(got), ok, c.want)
		}
	}
}

func TestOperationsLeaveTheirInputAlone(t *testing.T) {
	ls := columns()
	ls.Add(level(0, 50, 0), "")
	ls.Split(1, geom.Pt(200, 150), "")
	ls.Join(0, 2, "")
	ls.Shift(1, 1)
	ls.Reverse(0)
	ls.Delete(0)
	if !reflect.DeepEqual(ls, columns()) {
		t.Errorf("changed to %v", ls)
	}
}
