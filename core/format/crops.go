package format

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/draw"
	"io"
	"math"
	"slices"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A cropEntry is a row of the index of crops.
type cropEntry struct {
	File       string  `json:"file"`
	ID         string  `json:"id"`
	Region     string  `json:"region"`
	Zone       string  `json:"zone"`
	Type       string  `json:"type"`
	Confidence float64 `json:"confidence"`
	Text       string  `json:"text"`
}

// writeCrops writes a zip with a PNG for each line, numbered from 0001 in reading
// order, and their index. A transcription lies beside its line, as recognisers train on them.
func writeCrops(w io.Writer, p *page.Page, opts *Options) error {
	grey, err := opts.greyPicture(p)
	if err != nil {
		return err
	}
	x := newExportPage(p, xmlID)
	taken := newBitmap(grey.Rect)
	for _, l := range x.Lines {
		taken.mark(l.Ink)
	}
	archive := zip.NewWriter(w)
	add := func(name string, data []byte) {
		var file io.Writer
		if err == nil {
			file, err = archive.CreateHeader(&zip.FileHeader{Name: name, Modified: time.Date(1980, 1, 2, 0, 0, 0, 0, time.UTC)})
		}
		if err == nil {
			_, err = file.Write(data)
		}
	}
	var index, picture bytes.Buffer
	rows := json.NewEncoder(&index)
	rows.SetEscapeHTML(false)
	for i := 0; i < len(x.Lines) && err == nil; i++ {
		l, stem := x.Lines[i], fmt.Sprintf("%04d", i+1)
		var crop image.Image
		if _, isGrey := opts.Colour.(*image.Gray); isGrey || opts.Colour == nil {
			crop, err = straighten(isolate(grey, l, taken), l)
		} else {
			crop, err = colourCrop(opts.Colour, l, taken)
		}
		if err != nil {
			return err
		}
		entry := cropEntry{stem + ".png", l.ID, l.Region, "", l.Type, l.Confidence, l.Text}
		for r := range x.tree.Up(l.Region) {
			entry.Zone = cmp.Or(entry.Zone, r.Type)
		}
		picture.Reset()
		err = errors.Join(encodePNG(&picture, crop), rows.Encode(entry))
		if add(entry.File, picture.Bytes()); l.Text != "" {
			add(stem+".gt.txt", []byte(l.Text+"\n"))
		}
	}
	if add("index.jsonl", index.Bytes()); err != nil {
		return err
	}
	return archive.Close()
}

// colourCrop cuts l from the red, the green and the blue of picture in turn.
func colourCrop(picture image.Image, l page.Line, taken bitmap) (*image.RGBA, error) {
	box := pixelBounds(l.Polygon).Intersect(picture.Bounds())
	source, plane := image.NewRGBA(box), image.NewGray(box)
	draw.Draw(source, box, image.White, image.Point{}, draw.Src)
	draw.Draw(source, box, picture, box.Min, draw.Over)
	var out *image.RGBA
	for channel := range 3 {
		for i := range plane.Pix {
			plane.Pix[i] = source.Pix[4*i+channel]
		}
		crop, err := straighten(isolate(plane, l, taken), l)
		if err != nil {
			return nil, err
		}
		if out == nil {
			out = image.NewRGBA(crop.Rect)
		}
		for i, v := range crop.Pix {
			out.Pix[4*i+channel], out.Pix[4*i+3] = v, 0xff
		}
	}
	return out, nil
}

// straighten unrolls c along l's baseline, which comes out level, with the
// letters upright and at their own size.
func straighten(c cutout, l page.Line) (*image.Gray, error) {
	baseline := l.Baseline
	if baseline == nil {
		baseline = geom.Polyline(geom.Bounds(l.Polygon).Corners()[:2])
	}
	const maxLength, maxArea = 1 << 17, 1 << 28
	outline := geom.Polyline(slices.Concat(l.Polygon, l.Polygon[:1]))
	length := baseline.Length()
	if length > maxLength || outline.Length() > 8*maxLength {
		return nil, fmt.Errorf("line %.40q is longer than the limit of %d pixels", l.ID, maxLength)
	}
	// Letters stand and lean with the line's course over a few of their heights, not with its every kink.
	height := max(4, math.Abs(l.Polygon.Area())/max(1, length))
	path := steadied(baseline.Resample(1), height)
	forward := make([]geom.Point, len(path))
	for i := range path {
		forward[i] = path.Tangent(i, int(2*height))
	}

	// Each point of the outline lies at some distance along the path and across it.
	var unrolled []geom.Point
	stride := max(1, int(height/4), len(path)/1024)
	for _, p := range append(outline.Resample(max(height/2, outline.Length()/4096)), l.Polygon...) {
		nearest, minSquare := 0, math.Inf(1)
		for i := 0; i < len(path); i += stride {
			if d := p.Sub(path[i]); d.Dot(d) < minSquare {
				nearest, minSquare = i, d.Dot(d)
			}
		}
		d := p.Sub(path[nearest])
		unrolled = append(unrolled, geom.Pt(float64(nearest)+d.Dot(forward[nearest]), -d.Dot(forward[nearest].Up())))
	}
	extent := geom.Bounds(unrolled).Grow(max(2, height/8))
	left, top := int(math.Floor(extent.Min.X)), int(math.Floor(extent.Min.Y))
	size := image.Rect(0, 0, int(extent.Max.X)+1-left, int(extent.Max.Y)+1-top)
	if size.Dx()*size.Dy() > maxArea {
		return nil, fmt.Errorf("the crop of line %.40q would be %d×%d pixels", l.ID, size.Dx(), size.Dy())
	}

	out := image.NewGray(size)
	for x := range size.Dx() {
		i := min(len(path)-1, max(0, left+x))
		origin := path[i].Add(forward[i].Mul(float64(left+x-i) + 0.5))
		for y := range size.Dy() {
			out.Pix[y*out.Stride+x] = c.at(origin.Sub(forward[i].Up().Mul(float64(top+y) + 0.5)))
		}
	}
	return out, nil
}

// steadied smooths a baseline of even steps for a line of some height. One that only wavers is
// smoothed over a longer stretch than one that bends, so that print comes out straight.
func steadied(baseline geom.Polyline, height float64) geom.Polyline {
	near, far := smoothed(baseline, int(height)), smoothed(baseline, int(3*height))
	for i := range near {
		if near[i].Dist(far[i]) > height/10 {
			return near
		}
	}
	return far
}

// smoothed returns the moving average of a path of even steps. Beyond its ends the
// path is mirrored through them, so they stay where they are.
func smoothed(path geom.Polyline, radius int) geom.Polyline {
	last := len(path) - 1
	radius = min(radius, last)
	at := func(i int) geom.Point {
		if end := min(max(i, 0), last); end != i {
			return path[end].Mul(2).Sub(path[2*end-i])
		}
		return path[i]
	}
	var sum geom.Point
	for i := -radius; i < radius; i++ {
		sum = sum.Add(at(i))
	}
	out := make(geom.Polyline, len(path))
	for i := range out {
		sum = sum.Add(at(i + radius))
		out[i], sum = sum.Mul(1/float64(2*radius+1)), sum.Sub(at(i-radius))
	}
	return out
}
