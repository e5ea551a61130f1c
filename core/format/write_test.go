package format

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"io"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/pagetest"
	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/page"
)

var noon = time.Date(2020, 2, 2, 12, 0, 0, 0, time.UTC)

func box(x0, y0, x1, y1 float64) geom.Polygon {
	return geom.Rect{Min: geom.Pt(x0, y0), Max: geom.Pt(x1, y1)}.Corners()
}

// sample has awkward text wherever text may be, and a note that is read between
// two lines of the main text.
func sample() *page.Page {
	line := func(id, region, kind, text string, x, y float64) page.Line {
		return page.Line{
			ID: id, Region: region, Type: kind, Text: text, Confidence: 0.75,
			Baseline: geom.Polyline{{X: x, Y: y}, {X: x + 80, Y: y + 2}},
			BlobLine: geom.Polyline{{X: x, Y: y - 4.25}, {X: x + 80, Y: y - 2.5}},
			Polygon:  box(x, y-12, x+80, y+6),
			Ink:      []page.Run{{Y: int32(y) - 3, X0: int32(x) + 5, X1: int32(x) + 60}},
		}
	}
	return &page.Page{
		Image: `ورقة <1> & "2"; 100%.jpg`, Width: 220, Height: 120, Direction: page.RightToLeft,
		Producer: page.Producer{Program: "mistara 1.0.0", Method: "fcn", Model: "a {b}; c sha256:0123"},
		Regions: []page.Region{
			{ID: "page", Type: "MainZone:column#1", Polygon: box(5, 5, 100, 90)},
			{ID: "order", Type: "marginalia", Polygon: box(110, 5, 200, 40)},
			{ID: "BT1", Type: "Graphic Zone", Kind: "Graphic", Polygon: box(110, 50, 200, 90)},
		},
		Lines: []page.Line{
			line("l1", "page", "HeadingLine", "  </Unicode> & \"<script>\"\tبِسْمِ\n𐐷 ", 10, 20),
			line("سطر", "order", `a;b}\u0020`, "", 115, 25),
			line("l3", "page", "", "]]>", 10, 50),
		},
	}
}

// table has cells, words, glyphs, a stamp and the settings that a person makes.
func table() *page.Page {
	line := func(id, region, text string, x, y float64, words ...page.Word) page.Line {
		return page.Line{ID: id, Region: region, Text: text, Confidence: 1, Baseline: geom.Polyline{{X: x, Y: y}, {X: x + 40, Y: y}}, Polygon: box(x, y-9, x+40, y+3), Words: words}
	}
	return &page.Page{
		Image: "table.png", Width: 220, Height: 120, Direction: page.LeftToRight, Producer: page.Producer{Program: "mistara 1.0.0"},
		ImageDigest: "sha256:45", Toplines: true, Checked: true, RegionTypes: []string{"Col_1", "Col 2"}, LineTypes: []string{"Sum"},
		Regions: []page.Region{
			{ID: "t", Type: page.TableZone, Kind: page.KindTable, Polygon: box(5, 5, 105, 65)},
			{ID: "head", Parent: "t", Cell: &page.Cell{ColumnSpan: 2}, Polygon: box(5, 5, 105, 35), Language: "de"},
			{ID: "a", Parent: "t", Type: "Col_1", Cell: &page.Cell{Row: 1}, Polygon: box(5, 35, 55, 65)},
			{ID: "b", Parent: "t", Cell: &page.Cell{Row: 1, Column: 1}, Polygon: box(55, 35, 105, 65)},
			{ID: "stamp", Type: page.StampZone, Kind: page.KindGraphic, Polygon: box(120, 5, 160, 45)},
			{ID: "picture", Type: page.GraphicZone, Kind: page.KindImage, Polygon: box(120, 50, 160, 90)},
		},
		Lines: []page.Line{
			line("l1", "head", "Jahr, Tag", 10, 25,
				page.Word{ID: "w1", Text: "Jahr", Polygon: box(10, 16, 25, 28), Confidence: 0.5, Glyphs: []page.Word{{ID: "g1", Text: "J", Polygon: box(10, 16, 14, 28)}}},
				page.Word{ID: "w2", Text: ",", Polygon: box(25, 16, 27, 28)}, page.Word{ID: "w3", Text: "Tag", Polygon: box(30, 16, 50, 28), Language: "la"}),
			line("l2", "a", "1848", 10, 55),
		},
	}
}

// unruly breaks every rule that the schemas have.
func unruly() *page.Page {
	return &page.Page{
		Image: "\x00\xff.png", Width: 220, Height: 120,
		Regions: []page.Region{{ID: "1"}, {ID: "1", Kind: "Frame"}, {ID: "a:b", Kind: "Image"}, {Kind: "Map"}},
		Lines: []page.Line{
			{ID: "1", Region: "1", Text: "\x01\ufffe", Confidence: math.NaN(), Baseline: geom.Polyline{{X: -5, Y: 7.5}, {X: 1e30, Y: math.NaN()}}},
			{ID: `x y="z"`, Region: "absent", Confidence: 7, Polygon: box(-9, -9, -1, -1)},
			{ID: "_1", Region: "a:b", Baseline: geom.Polyline{{X: 3, Y: 3}}},
			{ID: "😀", Type: " "}, {},
		},
	}
}

func written(t testing.TB, name string, p *page.Page) []byte {
	t.Helper()
	opts := Options{Time: noon, Ink: true}
	if name == "overlay" || name == "crops" {
		opts.Picture = image.NewGray(image.Rect(0, 0, p.Width, p.Height))
		for i := range opts.Picture.Pix {
			opts.Picture.Pix[i] = uint8(i * 7)
		}
	}
	var out bytes.Buffer
	if err := Write(&out, name, p, opts); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return out.Bytes()
}

func reread(t testing.TB, name string, p *page.Page) *page.Page {
	t.Helper()
	data := written(t, name, p)
	q, err := Read(data)
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, data)
	}
	return q
}

// without returns p less what the named format has no place for.
func without(name string, p *page.Page) *page.Page {
	if p = rounded(p); name != "json" {
		markAsRead(p)
	}
	for i := range p.Lines {
		if name != "json" {
			p.Lines[i].BlobLine, p.Lines[i].Ink = nil, nil
		}
		if name == "page2013" || name == "alto" {
			p.Lines[i].Confidence = 1
		}
	}
	return p
}

var readable = []string{"page", "page2013", "alto", "json"}

func TestRoundTrip(t *testing.T) {
	for _, name := range readable {
		for _, p := range []*page.Page{sample(), table()} {
			got, want := reread(t, name, p), without(name, p)
			if got.Source = ""; !reflect.DeepEqual(got, want) {
				t.Errorf("%s:\ngot  %+v\nwant %+v", name, got, want)
			}
		}
	}
}

func TestDialectsSurviveConversion(t *testing.T) {
	dir := testenv.Shared(t, "formats/groundtruth")
	for _, d := range dialects {
		p := readFile(t, filepath.Join(dir, d.file))
		for _, name := range readable {
			q := reread(t, name, p)
			if len(q.Lines) != len(p.Lines) || len(q.Regions) != len(p.Regions) {
				t.Fatalf("%s as %s: %d lines in %d regions", d.file, name, len(q.Lines), len(q.Regions))
			}
			for i, want := range p.Lines {
				got := q.Lines[i]
				if got.ID != want.ID || got.Region != want.Region || got.Type != want.Type || got.Text != want.Text ||
					math.Abs(got.Baseline.Length()-want.Baseline.Length()) > 1 {
					t.Fatalf("%s as %s:\ngot  %+v\nwant %+v", d.file, name, got, want)
				}
			}
			for i, want := range p.Regions {
				if got := q.Regions[i]; got.ID != want.ID || got.Type != want.Type {
					t.Fatalf("%s as %s: region %v, want %v", d.file, name, got, want)
				}
			}
		}
	}
}

// awkwardPages returns pages of our own and those of every dialect.
func awkwardPages(t *testing.T) []*page.Page {
	pages := []*page.Page{sample(), table(), unruly(), {Image: "blank.png", Width: 9, Height: 9}}
	for _, d := range dialects {
		pages = append(pages, readFile(t, testenv.Shared(t, "formats/groundtruth/"+d.file)))
	}
	return pages
}

func saved(t *testing.T, name string, pages []*page.Page) (paths []string) {
	dir := t.TempDir()
	for i, p := range pages {
		paths = append(paths, filepath.Join(dir, fmt.Sprint(name, "-", i)))
		var out bytes.Buffer
		if err := Write(&out, name, p, Options{Upgrade: Of(p) == name, NestRegions: i%2 == 1}); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(paths[i], out.Bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

func TestSchemas(t *testing.T) {
	pages := awkwardPages(t)
	for _, c := range [][2]string{
		{"page", "pagecontent-2019-07-15.xsd"}, {"page2013", "pagecontent-2013-07-15.xsd"},
		{"alto", "alto-4-4.xsd"}, {"hocr", ""}, {"svg", ""},
	} {
		pagetest.ValidateXML(t, c[1], saved(t, c[0], pages)...)
	}
	pagetest.ValidateXML(t, "alto-4-2.xsd", saved(t, "alto", []*page.Page{table(), table(), unruly()})...)
}

func TestIIIFSchema(t *testing.T) {
	validator, schema := testenv.Tool(t, "jsonschema"), testenv.Shared(t, "schemas/iiif_3_0.json")
	var args []string
	for _, path := range saved(t, "iiif", []*page.Page{sample(), unruly(), {}}) {
		args = append(args, "-i", path)
	}
	if out, err := exec.CommandContext(t.Context(), validator, append(args, schema)...).CombinedOutput(); err != nil {
		t.Errorf("%v\n%.3000s", err, out)
	}
}

func TestIIIFUsesTheCanvas(t *testing.T) {
	var out bytes.Buffer
	if err := Write(&out, "iiif", sample(), Options{Canvas: Canvas{"https://example.org/c/1", 440, 240}}); err != nil {
		t.Fatal(err)
	}
	var got iiifPage
	if err := json.Unmarshal(out.Bytes(), &got); err != nil {
		t.Fatal(err)
	}
	if first := got.Items[0]; first.Target.Source != "https://example.org/c/1" || first.Target.Selector[0].Value != "xywh=20,16,160,36" ||
		first.Body.Value != sample().Lines[0].Text {
		t.Errorf("got %+v", first)
	}
}

func TestConventions(t *testing.T) {
	for name, wants := range map[string][]string{
		"page": {`structure {type:MainZone:column#1;}`, `type="marginalia"`, `<Baseline points="10,20 90,22"/>`,
			"<Creator>mistara 1.0.0<", "method:fcn;", "sha256:0123", "<Created>2020-02-02T12:00:00Z<", "<GraphicRegion ",
			`pageOrder {index:0;} structure {type:HeadingLine;}"`},
		"alto": {`BASELINE="10 20 90 22"`, `POINTS="10 8 90 8 90 26 10 26"`, `<OtherTag ID="LT1" LABEL="HeadingLine"`, `ID="l1" TAGREFS="LT1"`,
			"<fileName>ورقة &lt;1&gt; &amp;", "method:fcn;", "<softwareVersion>1.0.0<", `BASEDIRECTION="rtl"`, "alto-4-3.xsd"},
		"hocr": {`bbox 10 8 90 26; baseline 0.025 -6; poly 10 8 `, "%222%22%3B 100%25.jpg", "&lt;script&gt;"},
		"svg":  {`viewBox="0 0 220 120"`, `class="baseline" points="10,20 90,22"`, "&lt;script&gt;"},
	} {
		got := string(written(t, name, sample()))
		for _, want := range wants {
			if !strings.Contains(got, want) {
				t.Errorf("%s lacks %s:\n%s", name, want, got)
			}
		}
	}
}

func TestValidIDsAreKeptAndPointsStayInside(t *testing.T) {
	p := reread(t, "page", unruly())
	if got := p.Lines[2].ID; got != "_1" {
		t.Errorf("the valid ID _1 became %s", got)
	}
	if got, want := p.Lines[0].Baseline, (geom.Polyline{{X: 0, Y: 8}, {X: 219, Y: 0}}); !reflect.DeepEqual(got, want) {
		t.Errorf("the baseline is %v, want %v", got, want)
	}
}

// The browser exports from JSON, and must give the command line's bytes.
func TestSameBytesAfterJSON(t *testing.T) {
	p := sample()
	p.Lines[0].Baseline[0].X, p.Lines[0].Confidence = 10.4996, 0.12349
	q := reread(t, "json", p)
	for _, f := range All() {
		if !bytes.Equal(written(t, f.Name, p), written(t, f.Name, q)) {
			t.Errorf("%s differs", f.Name)
		}
	}
	if p.Lines[0].Baseline[0].X != 10.4996 {
		t.Error("Write changed the page")
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestWriteErrors(t *testing.T) {
	opts := Options{Picture: image.NewGray(image.Rect(0, 0, 220, 120))}
	for _, f := range All() {
		if err := Write(fullDisk{}, f.Name, sample(), opts); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s on a full disk: %v", f.Name, err)
		}
	}
	for name, want := range map[string]string{"overlay": "needs the page's picture", "crops": "needs the page's picture", "labels": "ink", "pdf": "unknown"} {
		if err := Write(io.Discard, name, unruly(), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}

func TestVersion1StillOpens(t *testing.T) {
	if got, want := readFile(t, "testdata/version1.json"), sample(); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestAPictureWithoutANameIsLogged(t *testing.T) {
	var logged strings.Builder
	defer log.SetOutput(log.Writer())
	log.SetOutput(&logged)
	for _, name := range []string{"a.jpg", ""} {
		if err := Write(io.Discard, "alto", &page.Page{Image: name}, Options{}); err != nil || strings.Contains(logged.String(), "no name") != (name == "") {
			t.Errorf("%q: %v, and the log has %q", name, err, logged.String())
		}
	}
}

func TestZonesBecomeTheRightElements(t *testing.T) {
	for zone, elements := range map[string][2]string{
		page.GraphicZone: {"ImageRegion", "Illustration"}, page.StampZone: {"GraphicRegion", "Illustration"},
		page.DigitizationArtefactZone: {"NoiseRegion", "Illustration"}, page.TableZone: {"TableRegion", "ComposedBlock"},
		page.DropCapitalZone: {"TextRegion", "TextBlock"},
	} {
		p := &page.Page{Image: "a.jpg", Width: 9, Height: 9, Regions: []page.Region{{ID: "r", Type: zone, Polygon: box(1, 1, 5, 5)}}}
		p.SetKinds()
		for i, name := range []string{"page", "alto"} {
			q := reread(t, name, p)
			if r := q.Regions[0]; !strings.Contains(q.Source, "<"+elements[i]+" ") || r.Type != zone || r.Kind != p.Regions[0].Kind {
				t.Errorf("%s reads back as %+v from\n%s", zone, r, q.Source)
			}
		}
	}
}
