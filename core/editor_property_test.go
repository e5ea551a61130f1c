package core_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"image"
	"image/draw"
	"image/jpeg"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/pagetest"
	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/page"
)

var editSeeds = flag.Uint64("edit-seeds", 2, "runs of random commands on each page")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// realPage returns a file's page and its picture, or a blank one if there is none.
func realPage(t *testing.T, name string) (image.Image, *page.Page) {
	path := testenv.Shared(t, name)
	p := must(format.Read(must(os.ReadFile(path))))
	if data, err := os.ReadFile(strings.TrimSuffix(path, ".xml") + ".jpg"); err == nil {
		return must(jpeg.Decode(bytes.NewReader(data))), p
	}
	blank := image.NewGray(image.Rect(0, 0, 900, 900*p.Height/p.Width))
	draw.Draw(blank, blank.Rect, image.White, image.Point{}, draw.Src)
	return blank, must(p.Resize(blank.Rect.Dx(), blank.Rect.Dy()))
}

func pick[T any](rng *rand.Rand, items ...T) (item T) {
	if len(items) == 0 {
		return item
	}
	return items[rng.IntN(len(items))]
}

func randomCommand(rng *rand.Rand, p *page.Page) core.Command {
	l, other, r := pick(rng, p.Lines...), pick(rng, p.Lines...), pick(rng, p.Regions...)
	anywhere := func() geom.Point {
		return geom.Pt((1.2*rng.Float64()-0.1)*float64(p.Width), (1.2*rng.Float64()-0.1)*float64(p.Height))
	}
	by := geom.Pt(rng.NormFloat64()*20, rng.NormFloat64()*20)
	near := l.Transform(by.Add)
	ring, regions := geom.Polyline{anywhere(), anywhere(), anywhere(), anywhere()}[:2+rng.IntN(3)], []string{r.ID, pick(rng, p.Regions...).ID}
	zone := pick(rng, "", page.MainZone, page.StampZone, page.TableZone, "heading", "a <b>; {c}")
	return pick(rng, []core.Command{
		{Op: core.OpAddLine, Points: near.Path(), Text: "new line"},
		{Op: core.OpAddLine, Points: ring, Region: r.ID},
		{Op: core.OpSetBaseline, Line: l.ID, Points: near.Path()},
		{Op: core.OpSetPolygon, Line: l.ID, Points: ring},
		{Op: core.OpSetPolygon, Region: r.ID, Points: ring},
		{Op: core.OpReleasePolygon, Line: l.ID, Region: r.ID},
		{Op: core.OpMove, Line: l.ID, By: by},
		{Op: core.OpMove, Region: r.ID, By: by},
		{Op: core.OpDelete, Line: l.ID},
		{Op: core.OpDelete, Region: r.ID},
		{Op: core.OpReverse, Line: l.ID},
		{Op: core.OpSplit, Line: l.ID, At: near.Path().Middle()},
		{Op: core.OpJoin, Line: l.ID},
		{Op: core.OpCut, Points: ring},
		{Op: core.OpSetType, Line: l.ID, Type: pick(rng, "", page.HeadingLine)},
		{Op: core.OpSetType, Region: r.ID, Type: zone},
		{Op: core.OpSetText, Line: l.ID, Text: pick(rng, "", other.Text, strings.TrimSpace(l.Text+" <&> שלום"))},
		{Op: core.OpMoveToRegion, Line: l.ID, Region: pick(rng, "", r.ID)},
		{Op: core.OpAddRegion, Points: ring, Type: zone},
		{Op: core.OpMerge, Regions: regions},
		{Op: core.OpSubtract, Points: ring},
		{Op: core.OpReplaceLines, Region: l.Region, Page: &page.Page{Lines: []page.Line{{Baseline: l.Path(), Polygon: p.Enclose(l.Path()), Origin: page.FromFile}}}},
		{Op: core.OpReorder, Line: l.ID, After: other.ID},
		{Op: core.OpReorder, Regions: regions},
		{Op: core.OpShift, Region: r.ID, Steps: pick(rng, -1, 2)},
		{Op: core.OpSort, Direction: pick(rng, page.LeftToRight, page.RightToLeft)},
		{Op: core.OpSetPage, Checked: new(!p.Checked)},
	}...)
}

// checkEdit returns an error if after is no valid page, or c has changed a shape that it had no business with.
func checkEdit(before, after *page.Page, c core.Command) error {
	tree, seen := after.Tree(), map[string]bool{"": true}
	for _, r := range after.Regions {
		old := before.Tree()[r.ID]
		switch reshaped := old == nil || !slices.Equal(old.Polygon, r.Polygon); {
		case seen[r.ID] || !seen[r.Parent]:
			return fmt.Errorf("region %q is repeated, or precedes its parent", r.ID)
		case reshaped && !r.Polygon.Simple():
			return fmt.Errorf("region %s has the outline %v", r.ID, r.Polygon)
		case reshaped && old != nil && old.Origin != page.FromProgram && c.Region == "" && c.Regions == nil && c.Op != core.OpCut && c.Op != core.OpSubtract:
			return fmt.Errorf("region %s was reshaped unasked", r.ID)
		}
		seen[r.ID] = true
	}
	for _, l := range after.Lines {
		var old page.Line
		if i := slices.IndexFunc(before.Lines, func(m page.Line) bool { return m.ID == l.ID }); i >= 0 {
			old = before.Lines[i]
		}
		if seen[l.ID] || l.Region != "" && tree[l.Region] == nil {
			return fmt.Errorf("line %q is repeated, or its region %q is missing", l.ID, l.Region)
		}
		seen[l.ID], old.Region = true, l.Region
		if l.Origin == page.FromProgram && !slices.Equal(old.Polygon, l.Polygon) {
			if err := pagetest.Line(l, after.Width, after.Height); err != nil {
				return fmt.Errorf("line %s: %w", l.ID, err)
			}
		}
		crossed := c.Op == core.OpCut && (len(old.Baseline) < 2 || old.Baseline.Crossings(c.Points) != nil)
		if old.Origin != page.FromProgram && l.ID != c.Line && !crossed && c.Op != core.OpJoin && !reflect.DeepEqual(old, l) {
			return fmt.Errorf("line %s was changed unasked", l.ID)
		}
	}
	return nil
}

// content spells what every format must keep of the lines of p.
func content(p, original *page.Page) (rows []string) {
	for _, l := range p.Lines {
		var region page.Region
		if r := original.Tree()[l.Region]; r != nil {
			region = *p.Tree()[l.Region]
		}
		rows = append(rows, fmt.Sprintln(l.ID, l.Type, strings.Fields(l.Text), region.ID, region.Type, region.Parent, region.Cell))
	}
	return rows
}

// checkSaved returns p as a file, or an error if that does not read back as p.
func checkSaved(p *page.Page, name string) ([]byte, error) {
	var file bytes.Buffer
	if err := format.Write(&file, name, p, format.Options{}); err != nil {
		return nil, err
	}
	q, err := format.Read(file.Bytes())
	if err != nil {
		return nil, err
	}
	q = must(q.Resize(p.Width, p.Height))
	got, want := content(q, p), content(p, p)
	if len(got) != len(want) || q.Checked != p.Checked {
		return nil, fmt.Errorf("%d lines of %d, checked: %v", len(got), len(want), q.Checked)
	}
	near := func(a, b []geom.Point) bool {
		return len(b) < 2 || p.Bounds().Clamp(geom.Bounds(a).Max).Dist(p.Bounds().Clamp(geom.Bounds(b).Max)) < 2
	}
	for i, l := range p.Lines {
		if got[i] != want[i] || !near(q.Lines[i].Polygon, l.Polygon) || !near(q.Lines[i].Baseline, l.Baseline) {
			return nil, fmt.Errorf("got %s%v, want %s%v", got[i], q.Lines[i].Baseline, want[i], l.Baseline)
		}
	}
	for _, r := range p.Regions {
		if s := q.Tree()[r.ID]; s == nil || s.Type != r.Type || s.Parent != r.Parent || !near(s.Polygon, r.Polygon) {
			return nil, fmt.Errorf("got region %+v, want %+v", s, r)
		}
	}
	return file.Bytes(), nil
}

func TestRandomCommandsOnRealPages(t *testing.T) {
	schemas := map[string]string{"page": "pagecontent-2019-07-15.xsd", "page2013": "pagecontent-2013-07-15.xsd", "alto": "alto-4-4.xsd"}
	dir, files := t.TempDir(), map[string][]string{}
	for name, isValid := range map[string]bool{ // by the schema of its own format
		"data/dev/cremma-20/001.xml": true, "data/dev/aocp/004.xml": true, "formats/groundtruth/page2019-ocrd.xml": true,
		"formats/groundtruth/page2013-transkribus.xml": true, "formats/groundtruth/page2013-transkribus-table.xml": false,
		"formats/groundtruth/page2010-points.xml": false, "formats/groundtruth/alto4-escriptorium.xml": false, "formats/groundtruth/alto2-inch1200.xml": false,
	} {
		picture, first := realPage(t, name)
		s := open(t, picture, first)
		if applied := must(s.Apply(t.Context(), first)); !reflect.DeepEqual(applied, first) {
			t.Errorf("%s: Apply without an edit has changed the page", name)
		}
		for seed := range *editSeeds {
			rng, p := rand.New(rand.NewPCG(seed, uint64(len(first.Source)))), first
			for range 30 {
				c := randomCommand(rng, p)
				edit, err := s.Do(t.Context(), c)
				after := s.Page()
				if err == nil {
					err = checkEdit(p, after, c)
				} else if reflect.DeepEqual(after, p) {
					continue
				}
				if err == nil && !reflect.DeepEqual(must(edit.Apply(p)), after) {
					err = errors.New("the change that was returned gives another page")
				}
				if p = after; err != nil {
					t.Fatalf("%s, seed %d, %s: %v", name, seed, must(json.Marshal(c)), err)
				}
			}
			for as := range schemas {
				data, err := checkSaved(p, as)
				if err != nil {
					t.Errorf("%s, seed %d, as %s: %v", name, seed, as, err)
				} else if converted := as != format.Of(p) && (as != "page" || format.Of(p) != "page2013"); isValid || converted {
					path := filepath.Join(dir, fmt.Sprint(seed, as, strings.ReplaceAll(name, "/", "-")))
					files[as] = append(files[as], path)
					must(0, os.WriteFile(path, data, 0o600))
				}
			}
			for more := true; more; {
				more = s.Undo().CanUndo
			}
			if !reflect.DeepEqual(s.Page(), first) {
				t.Fatalf("%s, seed %d: undoing all gives another page", name, seed)
			}
		}
	}
	for as, schema := range schemas {
		pagetest.ValidateXML(t, schema, files[as]...)
	}
}
