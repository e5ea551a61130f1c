package format

import (
	"archive/zip"
	"fmt"
	"image"
	"io"
	"math"
	"slices"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// writeCrops writes a zip with a PNG for each line, numbered from 0001 in
// reading order. A transcription lies beside it, as recognisers train on them.
func writeCrops(w io.Writer, p *page.Page, opts *Options) error {
	if err := checkPicture(p, opts.Picture); err != nil {
		return err
	}
	s := newExportPage(p, xmlID)
	taken := newBitmap(opts.Picture.Rect)
	for _, l := range s.Lines {
		taken.mark(l.Ink)
	}
	archive := zip.NewWriter(w)
	create := func(line int, extension string) (io.Writer, error) {
		name := fmt.Sprintf("%04d%s", line+1, extension)
		return archive.CreateHeader(&zip.FileHeader{Name: name, Modified: time.Date(1980, 1, 2, 0, 0, 0, 0, time.UTC)})
	}
	for i, l := range s.Lines {
		crop, err := straighten(isolate(opts.Picture, l, taken), l)
		if err != nil {
			return err
		}
		file, err := create(i, ".png")
		if err == nil {
			err = encodePNG(file, crop)
		}
		if err == nil && l.Text != "" {
			if file, err = create(i, ".gt.txt"); err == nil {
				_, err = io.WriteString(file, l.Text+"\n")
			}
		}
		if err != nil {
			return err
		}
	}
	return archive.Close()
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
	// Letters lean with the line's course over a few of their heights, not with its every kink.
	height := max(4, math.Abs(l.Polygon.Area())/max(1, length))
	path := baseline.Resample(1)
	forward := make([]geom.Point, len(path))
	for i := range path {
		forward[i] = path.Tangent(i, int(2*height))
	}

	// Each point of the outline lies at some distance along the path and across it.
	var unrolled []geom.Point
	stride := max(1, int(height/4), len(path)/1024)
	for _, p := range append(outline.Resample(max(height/2, outline.Length()/4096)), l.Polygon...) {
		nearest, least := 0, math.Inf(1)
		for i := 0; i < len(path); i += stride {
			if d := p.Sub(path[i]); d.Dot(d) < least {
				nearest, least = i, d.Dot(d)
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
