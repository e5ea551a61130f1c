package format

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/page"
)

func readFile(t testing.TB, path string) *page.Page {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	p, err := Read(data)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return p
}

var dialects = []struct {
	file                    string
	width, lines, baselines int
	firstID, textStart      string
}{
	{"alto1-inch1200-floats.xml", 11520, 91, 0, "TB.Img0027a.1_0", "it"},
	{"alto2-inch1200.xml", 9148, 93, 0, "LINE1", "Ao. 1795 z7«A«ga»s. !Ro. 146"}, // the first of two pages
	{"alto2-ocrd.xml", 1457, 24, 24, "tl_1", "Berliniſche Monatsſchrift ."},
	{"alto3-mm10.xml", 3170, 360, 0, "P1_TL00001", "M 17."},
	{"alto3-no-baselines.xml", 1950, 37, 0, "tl0", "Hallesche Beiträge"},
	{"alto4-escriptorium.xml", 3177, 31, 30, "eSc_line_192895", "בשאול וגו"},
	{"page2010-points.xml", 700, 4, 0, "r5", "This is a text region."},
	{"page2010-regions-only.xml", 2342, 0, 0, "", ""},
	{"page2013-https-namespace.xml", 3631, 97, 97, "line_1546920829350_13719", ""},
	{"page2013-transkribus-table.xml", 9430, 58, 58, "t1c2_tl_1", "Per't engelsch snauw scheepje the Mercury."},
	{"page2013-transkribus.xml", 5429, 39, 39, "r1l1", ""},
	{"page2019-ocrd.xml", 1457, 24, 23, "tl_1", "Berliniſche Monatsſchrift."},
}

func TestReadEveryDialect(t *testing.T) {
	dir := testenv.Shared(t, "formats/groundtruth")
	for _, want := range dialects {
		p := readFile(t, filepath.Join(dir, want.file))
		got := want
		got.width, got.lines, got.baselines = p.Width, len(p.Lines), 0
		for i, l := range p.Lines {
			if i == 0 {
				got.firstID, got.textStart = l.ID, l.Text[:min(len(l.Text), len(want.textStart))]
			}
			if len(l.Baseline) > 1 {
				got.baselines++
			}
		}
		if got != want {
			t.Errorf("got  %v\nwant %v", got, want)
		}
	}
}

func utf16Bytes(s string, order binary.AppendByteOrder) (data []byte) {
	for _, unit := range utf16.Encode([]rune(s)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func TestEncodings(t *testing.T) {
	for _, name := range readable {
		text, want := string(written(t, name, sample())), reread(t, name, sample())
		as16 := strings.Replace(text, "UTF-8", "UTF-16", 1)
		for variant, data := range map[string][]byte{
			"BOM":                 []byte("\ufeff" + text),
			"blank line and CRLF": []byte(strings.ReplaceAll("\n"+text, "\n", "\r\n")),
			"wrong declaration":   []byte(as16),
			"UTF-16LE":            utf16Bytes("\ufeff"+as16, binary.LittleEndian),
			"UTF-16BE":            utf16Bytes("\ufeff"+text, binary.BigEndian),
		} {
			if got, err := Read(data); err != nil || !page.Diff(withoutSource(got), withoutSource(want)).Empty() {
				t.Errorf("%s, %s: %v, %+v", name, variant, err, got)
			}
		}
	}
}

func withoutSource(p *page.Page) *page.Page {
	p = p.Clone()
	p.Source = ""
	return p
}

func TestDeclaredEncodings(t *testing.T) {
	for label, c := range map[string][2]string{
		"ISO-8859-2": {"\xb3\xf3d\xbc", "łódź"}, "iso-8859-15": {"\xbd\xa4", "œ€"}, "windows-1251": {"\xe4\xe0", "да"}, "Shift_JIS": {"\x8d\x73", "行"},
	} {
		p, err := Read([]byte(`<?xml version="1.0" encoding = '` + label + `'?>` + inALTO(`<TextLine><String CONTENT="`+c[0]+`"/></TextLine>`)))
		if err != nil || p.Lines[0].Text != c[1] || reread(t, "alto", p).Lines[0].Text != c[1] {
			t.Errorf("%s: %v, %+v", label, err, p)
		}
	}
}

func inALTO(line string) string {
	return `<alto><Layout><Page WIDTH="99" HEIGHT="99"><TextBlock>` + line + `</TextBlock></Page></Layout></alto>`
}

func inPAGE(regions string) string {
	return `<pc:PcGts xmlns:pc="x"><pc:Page imageWidth="99.0" imageHeight="99">` + regions + `</pc:Page></pc:PcGts>`
}

func TestSpellings(t *testing.T) {
	for _, c := range []struct{ file, want string }{
		{inALTO(`<TextLine BASELINE="1.5,2 3e1,4"/>`), `line1 "" [{1.5 2} {30 4}]`},
		{`{"version":1.0,"width":9.0,"lines":[{"baseline":[[1,2],[3,4]]}]}`, `line1 "" [{1 2} {3 4}]`},
		{inALTO(`<TextLine BASELINE="(1, 2) (3, 4)"/>`), `line1 "" [{1 2} {3 4}]`},
		{inALTO(`<TextLine BASELINE="7" HPOS="1,5" VPOS="0" WIDTH="2" HEIGHT="9"/>`), `line1 "" [{1.5 7} {3.5 7}]`},
		{inALTO(`<TextLine ID="a"><String CONTENT="x"/><String CONTENT=","/><SP/><String CONTENT="y"/><HYP CONTENT="-"/></TextLine>`), `a "x, y-" []`},
		{`<?xml version="1.1" encoding='ISO-8859-1'?>` + inALTO("<TextLine><String CONTENT='\xe9\x80'/></TextLine>"), `line1 "é€" []`},
		{inPAGE(`<TextRegion><TextLine id="a"/><TextLine id="a"/><TextLine id="a_1"/></TextRegion>`), `a "" [] a_2 "" [] a_1 "" []`},
		{inPAGE(`<TextRegion><TextLine id="b" custom="readingOrder {index:1;}"/><TextLine id="a" custom="readingOrder {index:0;}"/></TextRegion>`), `a "" [] b "" []`},
		{inPAGE(`<ReadingOrder><OrderedGroup><RegionRefIndexed index="1" regionRef="r"/>
			<OrderedGroupIndexed index="0"><RegionRefIndexed index="0" regionRef="t"/></OrderedGroupIndexed></OrderedGroup></ReadingOrder>
			<TextRegion id="r"><TextLine id="b"/></TextRegion><TableRegion id="t"><TableCell><TextLine id="a"/></TableCell></TableRegion>`), `a "" [] b "" []`},
		{inPAGE(`<TextRegion><TextLine><TextEquiv index="2"><Unicode>x</Unicode></TextEquiv>
			<TextEquiv index="1"><Unicode><![CDATA[<y>]]></Unicode></TextEquiv></TextLine></TextRegion>`), `line1 "<y>" []`},
	} {
		p, err := Read([]byte(c.file))
		if err != nil {
			t.Errorf("%s: %v", c.file, err)
			continue
		}
		var got []string
		for _, l := range p.Lines {
			got = append(got, fmt.Sprintf("%s %q %v", l.ID, l.Text, l.Baseline))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s:\ngot  %v\nwant %s", c.file, got, c.want)
		}
	}
}

func TestReadHOCR(t *testing.T) {
	p, err := Read([]byte(`<!doctype html><html><head><meta charset=utf-8><title>x</title></head><body>
		<div class='ocr_page' title='image "a b.png"; bbox 0 0 200 100'><div class=ocr_carea title="bbox 5 5 95 50"><p class='ocr_par' dir=rtl>
		<span class='ocr_header' id=h title="bbox 10 10 90 30; baseline 0.1 -9; x_size 20">
			<span class='ocrx_word' title='bbox 10 10 40 30; x_wconf 90'><strong>a&amp;b</strong></span>
			<span class='ocrx_word' title='bbox 50 10 90 30'>&eacute;</span></span><br></div></div></body></html>`))
	if err != nil {
		t.Fatal(err)
	}
	l := p.Lines[0]
	const want = `a b.png 200 1 h region1 "a&b é" [{10 21} {90 29}] rtl 0.9`
	if got := fmt.Sprintf("%s %d %d %s %s %q %v %s %v", p.Image, p.Width, len(p.Lines), l.ID, l.Region, l.Text, l.Baseline, l.Direction, l.Words[0].Confidence); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if got, want := reread(t, "hocr", table()), table(); got.Lines[0].Text != want.Lines[0].Text || len(got.Lines[0].Words) != 3 ||
		*got.Regions[3].Cell != *want.Regions[3].Cell || got.Regions[2].Type != "Col_1" || got.Regions[2].Parent != "t" {
		t.Errorf("our own hOCR reads as %+v", got)
	}
}

const annotationList = `{"@type":"sc:AnnotationList","resources":[
	{"@id":"x/a","motivation":"sc:painting","resource":{"chars":"<b>one</b> &amp; two","format":"text/html"},"on":"c1#xywh=1,2,30,4"},
	{"motivation":["oa:commenting"],"resource":[{"chars":"a comment"}],"on":"c1#xywh=1,2,3,4"},
	{"motivation":"sc:painting","resource":{"chars":"elsewhere"},"on":"c2#xywh=1,2,3,4"},
	{"motivation":"sc:painting","textGranularity":"word","resource":{"chars":"one"},"on":"c1#xywh=1,2,3,4"},
	{"motivation":"sc:painting","resource":{"chars":"<three>"},"on":[{"full":"c1","selector":{"default":{"value":"xywh=5,6,7,8"}}}]}]}`

func TestReadAnnotations(t *testing.T) {
	p, err := ReadAnnotations([]byte(annotationList), Canvas{"c1", 99, 99})
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(mapSlice(p.Lines, func(l page.Line) string { return fmt.Sprint(l.ID, " ", l.Text, l.Polygon[2]) }))
	if want := "[a one & two{31 6} line1 <three>{12 14}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if p, err = ReadAnnotations(written(t, "iiif", sample()), Canvas{}); err != nil || !slices.EqualFunc(p.Lines, sample().Lines, func(a, b page.Line) bool {
		return a.Text == b.Text && slices.Equal(a.Polygon, b.Polygon)
	}) {
		t.Errorf("our own annotations read as %+v, %v", p, err)
	}
}

var refusals = []struct{ file, want string }{
	{" \n", "empty"},
	{"\xff\xd8\xff\xe0", "not a PAGE"},
	{"<mets/>", "root element is <mets>"},
	{"<html><p>Not found", "HTML without hOCR"},
	{"<\x00a\x00/\x00>\x00", "not valid UTF-8"},
	{"<PcGts/>", "without a <Page>"},
	{"<alto><Layout>", "unexpected EOF"},
	{"<alto/><alto/>", "2 root elements"},
	{"<alto>\xe9</alto>", "not valid UTF-8"},
	{"<?xml encoding='EBCDIC-X'?><alto>\xe9</alto>", "unsupported encoding"},
	{`<!DOCTYPE a [<!ENTITY e "x">]>` + inALTO("&e;"), "entity"},
	{strings.Repeat("<a>", maxDepth+1), "deeper than the limit"},
	{inALTO("\n<TextLine BASELINE='1 2 3'/>"), "line 2: BASELINE of <TextLine> has an odd count"},
	{inALTO(`<TextLine BASELINE="1 NaN"/>`), "not a coordinate"},
	{inALTO(`<TextLine HPOS="1,234"/>`), "not a coordinate"},
	{`<alto><Description><MeasurementUnit>mm10</MeasurementUnit></Description><Layout><Page/></Layout></alto>`, "without the page's size"},
	{`{"version":3,"lines":7}`, "needs a newer Mistara"},
	{`{"version":"1","lines":[]}`, `the "version" is "1"`},
	{`<html><div class="ocr_page"></div><div class="ocr_page"></div></html>`, "hOCR of 2 pages"},
	{`{"items":[]}`, "not a PAGE"},
	{`{"version":1,"lines":[`, "JSON syntax error"},
	{`{"version":1,"lines":[],"width":"9"}`, `"width"`},
	{`{"version":1,"lines":[{"baseline":[[1]]}]}`, "pairs of coordinates"},
	{`{"version":1,"lines":[{"baseline":[[1,null]]}]}`, "pairs of coordinates"},
	{`{"version":1,"width":9,"height":9,"lines":[{"ink":[0,0,10]}]}`, "within the page"},
}

func TestLinesOfAMissingRegionStayTogether(t *testing.T) {
	p, err := Read([]byte(`{"version":2,"lines":[{"region":"a"},{"region":"b"},{"region":"a"},{}]}`))
	if err != nil || !slices.Equal(regionIDs(p.Regions), []string{"a", "b"}) || p.Lines[2].Region != "a" || p.Lines[3].Region != "" {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		if _, err := Read([]byte(c.file)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %v, want %s", c.file, err, c.want)
		}
	}
	if _, err := Read(make([]byte, MaxBytes+1)); err == nil || !strings.Contains(err.Error(), "64 MiB") {
		t.Errorf("a large file: %v", err)
	}
}

// Whatever is read can be written, and reads back with its lines in order.
func FuzzRead(f *testing.F) {
	for _, name := range readable {
		f.Add(written(f, name, sample()))
		f.Add(written(f, name, table()))
	}
	f.Add(written(f, "hocr", table()))
	f.Add([]byte(annotationList))
	f.Add(utf16Bytes("\ufeff"+inALTO(`<TextLine BASELINE="7" WIDTH="2" HEIGHT="9"/>`), binary.BigEndian))
	for _, c := range refusals {
		f.Add([]byte(c.file))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := Read(data)
		if err != nil {
			p, err = ReadAnnotations(data, Canvas{})
		}
		if err != nil {
			return
		}
		for i := range p.Lines {
			p.Lines[i].Text = strconv.Itoa(i)
		}
		for _, name := range readable {
			if q := reread(t, name, p); !slices.EqualFunc(p.Lines, q.Lines, func(a, b page.Line) bool { return a.Text == b.Text }) {
				t.Errorf("%s: got %+v, want %+v", name, q.Lines, p.Lines)
			}
		}
		p.Width, p.Height = 1+p.Width%64, 1+p.Height%64
		for _, name := range []string{"hocr", "iiif", "svg", "overlay", "crops"} {
			written(t, name, p)
		}
	})
}
