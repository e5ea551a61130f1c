package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/draw"
	"image/jpeg"
	"image/png"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/core/synth"
)

func written(t *testing.T, name string, p *page.Page) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := format.Write(&file, name, p, format.Options{}); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func warned(t *testing.T, line string, wants ...string) string {
	t.Helper()
	code, stdout, stderr := invoke(t, nil, line)
	for _, want := range wants {
		if code != exitDone || strings.Count(stderr, want) != 1 {
			t.Errorf("%s: exit code %d, and not once %q in\n%s", line, code, want, stderr)
		}
	}
	return stdout
}

func TestLinesFromAZipByThePicturesName(t *testing.T) {
	_, truth := generatedPage(t, synth.Plain)
	var archive bytes.Buffer
	z := zip.NewWriter(&archive)
	for name, picture := range map[string]string{"export/0001.xml": "page.png", "export/0002.xml": "lost.png"} {
		truth.Image = picture
		w, _ := z.Create(name)
		_, _ = w.Write(written(t, "page", truth))
	}
	if err := errors.Join(z.Close(), os.WriteFile("export.zip", archive.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	p := parsed(t, warned(t, "segment --lines export.zip --keep-polygons page.png", "export.zip/export/0002.xml: its picture is missing"))
	if want := parsed(t, string(written(t, "page", truth))); !slices.EqualFunc(p.Lines, want.Lines, func(a, b page.Line) bool { return slices.Equal(a.Polygon, b.Polygon) }) {
		t.Error("the polygons have changed")
	}
}

func TestPartsOfAPage(t *testing.T) {
	_, truth := generatedPage(t, synth.Plain)
	w, h := float64(truth.Width), float64(truth.Height)
	upper := geom.Rect{Max: geom.Pt(w-1, h/2)}.Corners()
	store(t, "zones.xml", written(t, "alto", &page.Page{Image: "page.png", Width: truth.Width, Height: truth.Height, Regions: []page.Region{{ID: "mine", Polygon: upper}}}))
	mask := image.NewGray(image.Rect(0, 0, 10, 10))
	draw.Draw(mask, image.Rect(0, 0, 10, 5), image.White, image.Point{}, draw.Src)
	var file bytes.Buffer
	if err := png.Encode(&file, mask); err != nil {
		t.Fatal(err)
	}
	store(t, "mask.png", file.Bytes())
	want := len(slices.DeleteFunc(truth.Lines, func(l page.Line) bool { return l.Baseline[0].Y > h/2 }))
	for _, flag := range []string{"--regions zones.xml", "--margin 0,0,50%", "--mask mask.png"} {
		p := parsed(t, succeed(t, nil, "segment -f json page.png "+flag))
		if n := len(p.Lines); n < want-2 || n > want+3 || slices.ContainsFunc(p.Lines, func(l page.Line) bool {
			return geom.Bounds(l.Baseline).Min.Y > 0.52*h || (l.Region == "mine") != strings.Contains(flag, "regions")
		}) {
			t.Errorf("%s: %d lines for %d, or one in the wrong place", flag, n, want)
		}
	}
	warned(t, "segment --lines zones.xml page.png", "has regions and no lines")
}

func TestFilters(t *testing.T) {
	_, truth := generatedPage(t, synth.Plain)
	truth.Image, truth.Lines[1].Type, truth.Lines[2].Confidence = "page.png", "Mine", 0.2
	store(t, "page.json", written(t, "json", truth))
	const line = "segment --lines page.json --keep-polygons -f json page.png "
	if p := parsed(t, succeed(t, nil, line+"--line-types Mine")); len(p.Lines) != 1 || len(p.Regions) == 0 {
		t.Errorf("%d lines in %d regions", len(p.Lines), len(p.Regions))
	}
	if p := parsed(t, succeed(t, nil, line+"--line-types=-Mine --min-confidence 0.5")); len(p.Lines) != len(truth.Lines)-2 {
		t.Errorf("%d lines of %d", len(p.Lines), len(truth.Lines))
	}
	if p := parsed(t, warned(t, line+"--zones Nowhere", "the filters keep none")); len(p.Regions) > 0 {
		t.Errorf("%d empty regions", len(p.Regions))
	}
}

// upsideDown returns a JPEG whose stored pixels are those of file turned by half, with the tag that undoes it.
func upsideDown(t *testing.T, file []byte) []byte {
	t.Helper()
	picture, err := scan.Decode(file)
	var out bytes.Buffer
	if err = errors.Join(err, jpeg.Encode(&out, scan.Orientation(3).Apply(picture), nil)); err != nil {
		t.Fatal(err)
	}
	const exif = "\xff\xe1\x00\x22Exif\x00\x00MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x03\x00\x00\x00\x00\x00\x00"
	return slices.Concat(out.Bytes()[:2], []byte(exif), out.Bytes()[2:])
}

func TestOrientationTags(t *testing.T) {
	file, _ := generatedPage(t, synth.Plain)
	store(t, "in/a.jpg", upsideDown(t, file))
	store(t, "in/b.jpg", upsideDown(t, file))
	leftToRight := func(text string) bool {
		b := parsed(t, text).Lines[3].Baseline
		return b[0].X < b[len(b)-1].X
	}
	warned(t, "segment --angle 0 -o seen in", "orientation tag was applied")
	stored := succeed(t, nil, "segment --ignore-orientation --angle 180 in/a.jpg")
	store(t, "stored.xml", []byte(stored))
	again := warned(t, "segment --lines stored.xml in/a.jpg", "describes the stored pixels")
	if got := fmt.Sprint(leftToRight(contents(t, "seen")["a.xml"]), leftToRight(stored), leftToRight(again)); got != "true false false" {
		t.Errorf("the lines run left to right: %s", got)
	}
	if _, _, stderr := invoke(t, nil, "segment -q --lines seen/a.xml -f page,image -o upright in/a.jpg"); stderr != "" || !strings.Contains(contents(t, "upright")["a.xml"], `"a.png"`) {
		t.Errorf("with the format image: %s", stderr)
	}
}

func TestWorkspace(t *testing.T) {
	file, _ := generatedPage(t, synth.Blank)
	store(t, "book/IMG/b.png", file)
	store(t, "book/IMG/a 1.png", file)
	store(t, "book/mets.xml", []byte(`<m:mets xmlns:m="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink"><!-- kept --><m:fileSec>
		<m:fileGrp USE="THUMBS"><m:file ID="t" MIMETYPE="image/png"><m:FLocat xlink:href="absent.png"/></m:file></m:fileGrp>
		<m:fileGrp USE="IMG"><m:file ID="a" MIMETYPE="image/png"><m:FLocat xlink:href="IMG/a%201.png"/></m:file>
		<m:file ID="b" MIMETYPE="image/png"><m:FLocat xlink:href="IMG/b.png"/></m:file></m:fileGrp></m:fileSec>
		<m:structMap TYPE="PHYSICAL"><m:div><m:div ID="P2" ORDER="10"><m:fptr FILEID="a"/></m:div><m:div ID="P1" ORDER="9"><m:fptr FILEID="b"/></m:div></m:div></m:structMap></m:mets>`))
	if p := parsed(t, succeed(t, nil, "segment --method blur --pages 1 book/mets.xml")); p.Image != "b.png" {
		t.Errorf("page 1 is %s", p.Image)
	}
	for range 2 {
		succeed(t, nil, "segment --method blur -O LINES book/mets.xml")
	}
	got := contents(t, "book")
	for _, want := range []string{"<!-- kept -->", `<m:fileGrp USE="LINES">`, `xlink:href="LINES/LINES_P2.xml"`, `<m:fptr FILEID="LINES_P1"/>`} {
		if strings.Count(got["mets.xml"], want) != 1 {
			t.Errorf("not once %s in\n%s", want, got["mets.xml"])
		}
	}
	if p := parsed(t, got["LINES/LINES_P1.xml"]); p.Image != "IMG/b.png" || !strings.Contains(got["LINES/LINES_P1.xml"], `pcGtsId="LINES_P1"`) {
		t.Errorf("the result is\n%s", got["LINES/LINES_P1.xml"])
	}
}
