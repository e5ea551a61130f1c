package format

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/page"
)

func realFiles(t *testing.T) []string {
	dev, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "data/dev"), "*", "*.xml"))
	dialects, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "formats/groundtruth"), "*.xml"))
	if len(dev) == 0 || len(dialects) == 0 {
		t.Fatal("there are no files")
	}
	return append(dev, dialects...)
}

// asInTheViewer returns p as it comes back from the browser's storage, beside a picture of another size.
func asInTheViewer(t *testing.T, p *page.Page) *page.Page {
	resized, err := p.Resize(p.Width*3/7, p.Height*3/7)
	if err != nil {
		t.Fatal(err)
	}
	data, _ := json.Marshal(resized)
	if p, err = Read(data); err != nil {
		t.Fatal(err)
	}
	return p
}

// markupWithout returns a file less its record of changes and the line of the given ID.
func markupWithout(t *testing.T, text, line string) string {
	s, err := parseSource(text)
	if err != nil {
		t.Fatal(err)
	}
	s.elements[line].detach()
	s.root.find("Metadata", "LastChange").detach()
	for _, parent := range s.root.children {
		parent.removeChildren(func(e *element) bool { return e.word("ID") == "mistara" || e.word("type") == "processingStep" })
	}
	return s.root.markup()
}

func TestSavingKeepsAllThatWasNotEdited(t *testing.T) {
	for _, path := range realFiles(t) {
		original, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		p := readFile(t, path)
		if !bytes.Equal(written(t, Of(p), asInTheViewer(t, p)), original) {
			t.Errorf("%s has changed", path)
		}
		if len(p.Lines) == 0 {
			continue
		}
		l := &p.Lines[len(p.Lines)/2]
		*l = l.Transform(func(v geom.Point) geom.Point { return v.Add(geom.Pt(-3, 5)).Round() })
		saved := reread(t, Of(p), p)
		if got := saved.Lines[len(p.Lines)/2]; geom.Bounds(got.Polygon).Min != p.Bounds().Clamp(geom.Bounds(l.Polygon).Min) || len(got.Words) != len(l.Words) || got.Text != l.Text {
			t.Errorf("%s: the moved line is\n%+v, want\n%+v", path, got, *l)
		}
		if markupWithout(t, saved.Source, l.ID) != markupWithout(t, string(original), l.ID) {
			t.Errorf("%s: more than one line has changed", path)
		}
	}
}

const transkribus = `<?xml version="1.0"?>
<!-- a comment -->
<p:PcGts xmlns:p="http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15">
 <p:Metadata><p:Creator>x</p:Creator><p:Created>2001-01-01T00:00:00</p:Created><p:LastChange>2001-01-01T00:00:00</p:LastChange></p:Metadata>
 <p:Page imageFilename='a.jpg' imageWidth="100" imageHeight="100">
  <p:Border><p:Coords points="2,2 98,2 98,98"/></p:Border>
  <p:ReadingOrder><p:OrderedGroup id="o"><p:RegionRefIndexed index="0" regionRef="r"/><p:RegionRefIndexed index="1" regionRef="f"/></p:OrderedGroup></p:ReadingOrder>
  <p:Relations><p:Relation type="link"><p:RegionRef regionRef="r"/><p:RegionRef regionRef="f"/></p:Relation></p:Relations>
  <p:TextRegion id="r" comments="a&#10;b
c" primaryScript="Latin">
   <p:Coords points="0,0 99,0 99,50 0,50"/>
   <p:TextLine id="l" custom="readingOrder {index:0;} date {offset:0; length:4;} place {offset:8; length:6;continued:true;}">
    <p:Coords points="10,10 90,10 90,30 10,30"/>
    <p:TextEquiv><p:Unicode>1848 in Passau</p:Unicode></p:TextEquiv>
    <p:TextStyle bold="true" kerning="2"/>
   </p:TextLine>
  </p:TextRegion>
  <p:GraphicRegion id="f" type="frame"><p:Coords points="0,60 99,60 99,99"/></p:GraphicRegion>
 </p:Page>
</p:PcGts>`

const abbyy = `<alto xmlns="http://www.loc.gov/standards/alto/ns-v2#"><Description><MeasurementUnit>mm10</MeasurementUnit></Description>
<Layout><Page WIDTH="1000" HEIGHT="1000"><TopMargin><TextBlock ID="top" IDNEXT="b" HPOS="0" VPOS="0" WIDTH="90" HEIGHT="90"/></TopMargin><PrintSpace>
<ComposedBlock ID="c" TYPE="article"><TextBlock ID="b"><TextLine ID="l" HPOS="100" VPOS="100" WIDTH="800" HEIGHT="200" BASELINE="250">
<String CONTENT="zu" CC="00" HPOS="100" VPOS="100" WIDTH="300" HEIGHT="200"/><SP WIDTH="7"/>
<String CONTENT="Pas" SUBS_CONTENT="Passau" HPOS="500" VPOS="100" WIDTH="400" HEIGHT="200"/><HYP CONTENT="-"/>
</TextLine></TextBlock></ComposedBlock></PrintSpace></Page></Layout></alto>`

func TestEditsOfAFile(t *testing.T) {
	split := func(p *page.Page, first, second string) {
		p.Lines = append(p.Lines, p.Lines[0])
		p.Lines[0].Text, p.Lines[1].Text, p.Lines[1].ID = first, second, "l2"
		if words := p.Lines[0].Words; words != nil {
			p.Lines[0].Words, p.Lines[1].Words = words[:1], words[1:]
		}
	}
	for name, c := range map[string]struct {
		file, format string
		edit         func(*page.Page)
		want         []string // in the file or the warning; after "!", not in them
	}{
		"tags follow their words": {transkribus, "page2013", func(p *page.Page) { p.Lines[0].Text = "Mai 1848 in Paßau" },
			[]string{"date {offset:4; length:4;}", "place {offset:12; length:5; continued:true;}", "comments=\"a&#10;b\nc\"", "<!-- a comment -->", "2020-02-02"}},
		"tags follow a split": {transkribus, "page2013", func(p *page.Page) { split(p, "1848 in", "Passau") },
			[]string{`index:0;} date {offset:0; length:4;}">`, "\n   <p:TextLine id=\"l2\" custom=\"place {offset:0; length:6; continued:true;} readingOrder {index:1;}\">"}},
		"a new type comes last": {strings.Replace(transkribus, "readingOrder {index:0;}", "structure {type:a; id:b;}", 1), "page2013",
			func(p *page.Page) { p.Lines[0].Type = "c" }, []string{`continued:true;} structure {type:c; id:b;}"`}},
		"references go with a region": {transkribus, "page2013", func(p *page.Page) { p.Regions = p.Regions[:1] }, []string{`!"f"`, "!Relation"}},
		"a new kind":                  {transkribus, "page2013", func(p *page.Page) { p.Regions[1].Kind = page.KindImage }, []string{`<p:ImageRegion id="f" custom="structure {type:frame;}">`}},
		"a new region": {transkribus, "page2013", func(p *page.Page) { p.Regions = slices.Insert(p.Regions, 1, page.Region{ID: "o"}) },
			[]string{`index="1" regionRef="o_1"/><p:RegionRefIndexed index="2" regionRef="f"`, `the id "o" is invalid or repeated`}},
		"another picture": {transkribus, "page2013", func(p *page.Page) { q, _ := p.Resize(50, 50); *p = *q; p.Image = "b.png" },
			[]string{`'b.png' imageWidth="50"`, `"1,1 49,1 49,49"`}},
		"to 2019": {transkribus, "page", func(*page.Page) {}, []string{"2019-07-15", "Latn - Latin", "<p:Border>", `kerning="2"`}},
		"to 2013": {strings.Replace(transkribus, "2013-07-15", "2019-07-15", 1), "page2013", func(*page.Page) {},
			[]string{"2013-07-15", `<Coords points="2,2 98,2 98,98"/>`, "not kept in page2013: Relations"}},
		"to ALTO": {transkribus, "alto", func(*page.Page) {}, []string{`FONTSTYLE="bold"`, "2001-01-01T00:00:00", `TYPE="graphic"`,
			"not kept in alto: Border, Relations, TextRegion/@comments, TextRegion/@primaryScript, TextStyle/@kerning, custom date, custom place"}},
		"words follow a split": {abbyy, "alto", func(p *page.Page) { split(p, "zu", "Pas-") },
			[]string{`CC="00"`, `SUBS_CONTENT="Passau" HPOS="500" VPOS="100" WIDTH="400" HEIGHT="200"/>`, `<HYP CONTENT="-"/></TextLine>`, "!<SP", `BASELINE="250" HPOS="100"`, "!<Shape"}},
		"a corrected word": {abbyy, "alto", func(p *page.Page) { p.Lines[0].Text, p.Lines[0].Words[0].Text = "in Pas-", "in" },
			[]string{`<String CONTENT="in" HPOS="100"`, `<SP WIDTH="7"/>`, "<HYP"}},
		"the unit stays": {abbyy, "alto", func(p *page.Page) {
			q, _ := p.Resize(100, 100)
			*p, q.Lines[0].Baseline[0].Y = *q, 20
		}, []string{`BASELINE="100 200 900 250"`, "mm10", "the schema of ALTO 2 has no place"}},
		"blocks stay in their margin": {abbyy, "alto", func(p *page.Page) { p.Regions = append(p.Regions[1:], p.Regions[0]) },
			[]string{`<TopMargin><TextBlock ID="top"`, `DESCRIPTION="l top"`}},
		"to PAGE": {abbyy, "page", func(*page.Page) {}, []string{"<Unicode>Pas-<", "String/@SUBS_CONTENT", "coordinates in mm10", "the picture has no name"}},
	} {
		p, err := Read([]byte(c.file))
		if err != nil {
			t.Fatal(err)
		}
		c.edit(p)
		var out strings.Builder
		if err := Write(&out, c.format, p, Options{Time: noon, Warn: WarnFunc(func(line string) { out.WriteString(line) })}); err != nil {
			t.Fatal(err)
		}
		for _, want := range c.want {
			if text, absent := strings.CutPrefix(want, "!"); strings.Contains(out.String(), text) == absent {
				t.Errorf("%s: want %s in\n%s", name, want, out.String())
			}
		}
	}
}

func TestCellsFollowOrNestInTheirTable(t *testing.T) {
	for name, ends := range map[string][2]string{"page": {"</TableRegion>", "</TextRegion>"}, "alto": {"</ComposedBlock>", "</TextBlock>"}} {
		for _, nest := range []bool{false, true} {
			var out strings.Builder
			if err := Write(&out, name, table(), Options{NestRegions: nest, Warn: WarnFunc(func(line string) { t.Error(line) })}); err != nil {
				t.Fatal(err)
			}
			p, err := Read([]byte(out.String()))
			if nested := strings.Index(out.String(), ends[0]) > strings.Index(out.String(), ends[1]); err != nil || nested != nest || p.Regions[3].Parent != "t" {
				t.Errorf("%s, nested %v: %v\n%s", name, nest, err, out.String())
			}
		}
	}
}

func TestDocumentID(t *testing.T) {
	file := transkribus
	for _, c := range [][2]string{{"SEG_1", "SEG_1"}, {"SEG_1", "SEG_1"}, {"r", "r_1"}, {"1 a", "_1_a"}} {
		p, err := Read([]byte(file))
		if err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		warned := false
		err = Write(&out, "page2013", p, Options{ID: c[0], Warn: WarnFunc(func(string) { warned = true })})
		if file = out.String(); err != nil || !strings.Contains(file, `pcGtsId="`+c[1]+`"`) || warned != (c[0] != c[1]) {
			t.Errorf("%s: %v, warned: %v\n%s", c[0], err, warned, file)
		}
	}
}
