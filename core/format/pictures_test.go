package format

import (
	"archive/zip"
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io/fs"
	"math"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

func decoded(t *testing.T, data []byte) image.Image {
	t.Helper()
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

func TestLabels(t *testing.T) {
	labels := decoded(t, written(t, "labels", sample())).(*image.Gray16)
	count := map[uint16]int{}
	for y := range 120 {
		for x := range 220 {
			count[labels.Gray16At(x, y).Y]++
		}
	}
	if labels.Gray16At(120, 22).Y != 2 || len(count) != 4 || count[1] != 55 || count[2] != 55 || count[3] != 55 {
		t.Errorf("pixels by label: %v", count)
	}
}

func TestOverlayTintsOnlyLines(t *testing.T) {
	overlay := decoded(t, written(t, "overlay", sample()))
	for at, want := range map[image.Point]bool{{50, 12}: true, {150, 16}: true, {50, 70}: false, {210, 110}: false} {
		if r, _, b, _ := overlay.At(at.X, at.Y).RGBA(); (r != b) != want {
			t.Errorf("at %v the colour is %v", at, overlay.At(at.X, at.Y))
		}
	}
	written(t, "overlay", unruly())
	written(t, "crops", unruly())
}

// Two columns of black bars stand close, so that there is no room before the second's lines.
func TestOverlayShowsZonesAndCoversNoWriting(t *testing.T) {
	picture := image.NewGray(image.Rect(0, 0, 300, 200))
	draw.Draw(picture, picture.Rect, image.White, image.Point{}, draw.Src)
	p := &page.Page{Width: 300, Height: 200, Regions: []page.Region{{ID: "r", Type: page.StampZone, Polygon: box(40, 160, 200, 190)}}}
	var writing []image.Rectangle
	for y := 20; y < 120; y += 20 {
		for _, x := range []int{4, 124} {
			writing = append(writing, image.Rect(x+2, y-10, x+114, y-2))
			draw.Draw(picture, writing[len(writing)-1], image.Black, image.Point{}, draw.Src)
			left, foot := float64(x), float64(y)
			p.Lines = append(p.Lines, page.Line{Polygon: box(left, foot-14, left+116, foot+3), Baseline: geom.Polyline{{X: left, Y: foot}, {X: left + 116, Y: foot}}})
		}
	}
	var out bytes.Buffer
	if err := Write(&out, "overlay", p, Options{Picture: picture}); err != nil {
		t.Fatal(err)
	}
	overlay := decoded(t, out.Bytes()).(*image.Paletted)
	for i, r := range writing {
		for k := range r.Dx() * r.Dy() {
			if x, y := r.Min.X+k%r.Dx(), r.Min.Y+k/r.Dx(); overlay.ColorIndexAt(x, y) != rampOf(i) {
				t.Fatalf("the writing at %d, %d is covered", x, y)
			}
		}
	}
	if overlay.ColorIndexAt(242, 8) != rampOf(1)+ramp {
		t.Error("line 2 has no number in the margin")
	}
	if stamp := zoneHue(page.StampZone); overlay.At(100, 190) != stamp || overlay.At(40, 150) != stamp {
		t.Errorf("the stamp's outline is %v, and its label %v", overlay.At(100, 190), overlay.At(40, 150))
	}
}

func TestCropsInColourWithTheirIndex(t *testing.T) {
	p, red := sample(), color.RGBA{200, 30, 20, 0xff}
	picture := image.NewRGBA(image.Rect(0, 0, p.Width, p.Height))
	draw.Draw(picture, picture.Rect, image.NewUniform(red), image.Point{}, draw.Src)
	var out bytes.Buffer
	if err := Write(&out, "crops", p, Options{Colour: picture}); err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(out.Bytes()), int64(out.Len()))
	if err != nil {
		t.Fatal(err)
	}
	if data, _ := fs.ReadFile(archive, "0002.png"); decoded(t, data).At(20, 10) != red {
		t.Errorf("the crop is %v", decoded(t, data).At(20, 10))
	}
	const want = `{"file":"0003.png","id":"l3","region":"page","zone":"MainZone:column#1","type":"","confidence":0.75,"text":"]]>"}`
	if index, _ := fs.ReadFile(archive, "index.jsonl"); strings.Count(string(index), "\n") != 3 || !strings.HasSuffix(string(index), want+"\n") {
		t.Errorf("the index is\n%s", index)
	}
}

// The line is a band 8 px thick that stands on an arc. Its polygon also takes in
// a black blot of another line, and the band is darker in its first half.
func TestCropsAreStraightAndMasked(t *testing.T) {
	const paper, radius = 200, 150
	centre := geom.Pt(200, 200)
	for _, start := range []float64{-2.2, -0.5, 1} { // upright, steep and upside down
		at := func(along, r float64) geom.Point {
			return centre.Add(geom.Pt(math.Cos(start+along), math.Sin(start+along)).Mul(r))
		}
		line, neighbour := page.Line{Text: "arc"}, page.Line{}
		for i := range 21 {
			line.Baseline = append(line.Baseline, at(float64(i)/20, radius))
			line.Polygon = append(append(geom.Polygon{at(float64(i)/20, radius-6)}, line.Polygon...), at(float64(i)/20, radius+24))
		}
		picture := image.NewGray(image.Rect(0, 0, 400, 400))
		for y := range int32(400) {
			for x := range int32(400) {
				p, tone := geom.Pt(float64(x)+0.5, float64(y)+0.5), uint8(paper)
				along, r := math.Atan2(p.Y-centre.Y, p.X-centre.X)-start, p.Dist(centre)
				if along > 0 && along < 1 && r > radius && r < radius+8 {
					tone, line.Ink = 40+40*uint8(2*along), append(line.Ink, page.Run{Y: y, X0: x, X1: x + 1})
				} else if p.Dist(at(0.5, radius+18)) < 4 {
					tone, neighbour.Ink = 0, append(neighbour.Ink, page.Run{Y: y, X0: x, X1: x + 1})
				}
				picture.SetGray(int(x), int(y), color.Gray{tone})
			}
		}
		var out bytes.Buffer
		if err := Write(&out, "crops", &page.Page{Width: 400, Height: 400, Lines: []page.Line{line, neighbour}}, Options{Picture: picture}); err != nil {
			t.Fatal(err)
		}
		archive, err := zip.NewReader(bytes.NewReader(out.Bytes()), int64(out.Len()))
		if err != nil {
			t.Fatal(err)
		}
		if text, _ := fs.ReadFile(archive, "0001.gt.txt"); string(text) != "arc\n" || len(archive.File) != 4 {
			t.Errorf("%d files, and the text %q", len(archive.File), text)
		}
		data, _ := fs.ReadFile(archive, "0001.png")
		crop := decoded(t, data).(*image.Gray)
		var dark image.Rectangle
		for y := range crop.Rect.Dy() {
			for x := range crop.Rect.Dx() {
				if crop.GrayAt(x, y).Y < 120 {
					dark = dark.Union(image.Rect(x, y, x+1, y+1))
				}
			}
		}
		middle := (dark.Min.Y + dark.Max.Y) / 2
		if dark.Dy() > 10 || math.Abs(float64(dark.Dx()-radius)) > 6 || middle < crop.Rect.Dy()/2 ||
			crop.GrayAt(30, middle).Y != 40 || crop.GrayAt(130, middle).Y != 80 || crop.GrayAt(0, 0).Y != paper {
			t.Errorf("from %v: the ink covers %v of %v", start, dark, crop.Rect)
		}
	}
}
