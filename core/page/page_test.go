package page

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
)

func sample() *Page {
	box := geom.Rect{Max: geom.Pt(9, 9.5)}.Corners()
	return &Page{
		Image: "a.jpg", Width: 10, Height: 10, Direction: RightToLeft, Checked: true, LineTypes: []string{"Gloss"}, Source: "<alto/>",
		Regions: []Region{
			{ID: "main", Type: "MainZone:column#1", Polygon: box, Origin: FromPerson, Text: "a"},
			{ID: "table", Type: TableZone, Kind: KindTable},
			{ID: "cell", Parent: "table", Cell: &Cell{Row: 1, ColumnSpan: 2}},
			{ID: "stamp", Type: StampZone, Kind: KindGraphic},
		},
		Lines: []Line{
			{ID: "head", Region: "main", Type: HeadingLine, Confidence: 0.9, Ink: []Run{{1, 2, 3}}, Words: []Word{{Text: "<a>", Polygon: box}}},
			{ID: "body", Region: "main", Confidence: 0.4, Baseline: geom.Polyline(box[:2]), Origin: FromFile},
			{ID: "sum", Region: "cell", Confidence: 0.2},
		},
	}
}

func ids(p *Page) string {
	regions, _ := index(p.Regions, regionID)
	lines, _ := index(p.Lines, lineID)
	return strings.Join(append(regions, lines...), " ")
}

func throughJSON[T any](t *testing.T, value T) (back T) {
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

func TestJSONKeepsThePage(t *testing.T) {
	if got := throughJSON(t, *sample()); !reflect.DeepEqual(&got, sample()) {
		t.Errorf("got %+v", got)
	}
}

func TestFilter(t *testing.T) {
	for want, f := range map[string]Filter{
		"main table cell stamp head body sum": {},
		"main head body":                      {Zones: []string{"mainzone"}},
		"table cell sum":                      {Zones: []string{TableZone}},
		"main stamp head body":                {Zones: []string{"-TableZone"}},
		"main table cell stamp body sum":      {Lines: []string{DefaultLine}},
		"main stamp head":                     {MinConfidence: 0.5},
		"main body":                           {Zones: []string{"MainZone:column"}, Lines: []string{"-HeadingLine"}},
	} {
		if got := ids(f.Apply(sample())); got != want {
			t.Errorf("%+v keeps %q, want %q", f, got, want)
		}
	}
}

func TestChangeHoldsOnlyWhatDiffers(t *testing.T) {
	from, to := sample(), sample()
	to.Checked, to.Lines[0].Text, to.Lines[1], to.Regions = false, "new", Line{ID: "added"}, to.Regions[:3]
	c := throughJSON(t, Diff(from, to))
	if got, err := c.Apply(from); err != nil || !reflect.DeepEqual(got, to) || len(c.Lines) != 2 || c.Regions != nil || c.Source != nil {
		t.Errorf("%+v gives %+v, %v", c, got, err)
	}
	if _, err := c.Apply(&Page{}); err == nil || !Diff(from, sample()).Empty() {
		t.Error("a change fits another page, or equal pages differ")
	}
}

func TestNestRegionsBreaksCircles(t *testing.T) {
	p := &Page{Regions: []Region{{ID: "c", Parent: "d"}, {ID: "a", Parent: "b"}, {ID: "d", Parent: "gone"}, {ID: "b", Parent: "a"}}}
	if p.NestRegions(); ids(p) != "a b d c" {
		t.Errorf("got %+v", p.Regions)
	}
}
