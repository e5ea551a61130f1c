package trainer

import (
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
)

// Pages are stored with lines storedSpacing apart, or closer if they came so,
// and at each half of that size that sampling may want.
const (
	storedSpacing = 32
	storedSizes   = 4
	storedSide    = 6000 // at most
)

// A cachedPage is a page that is ready for sampling. Its labels are in pixels of its first size.
type cachedPage struct {
	planes   [storedSizes][]cachedPlane // luma, and chroma if there is any
	labels   []label
	zones    []zoneLabel
	places   blob // for siamese, instead of labels
	levels   linemap.Levels
	spacing  float64
	text     float64      // the length of its lines, in spacings
	mistakes []geom.Point // of the starting model
	reviewed bool         // those were looked for
	// auxiliary marks a page that brings no types of its own to the model.
	auxiliary bool
}

type cachedPlane struct {
	blob
	size image.Point
}

func (c *cachedPage) size() image.Point { return c.planes[0][0].size }

// rows returns the rows from top up to bottom, which may lie in buffer.
func (p cachedPlane) rows(buffer *[]byte, top, bottom int) (*image.Gray, error) {
	pix, err := p.read(buffer, top*p.size.X, (bottom-top)*p.size.X)
	return &image.Gray{Pix: pix, Stride: p.size.X, Rect: image.Rect(0, 0, p.size.X, bottom-top)}, err
}

// cache stores a page, and takes over its labels.
// With colour, its levels are those of linemap.MeasureText.
func (s *spool) cache(picture ycc.Image, colour bool, a *annotation) (c cachedPage, err error) {
	size, labels, zones, spacing := picture.Rect.Size(), a.labels, a.zones, a.spacing
	scale := min(1, storedSpacing/spacing, storedSide/float64(max(size.X, size.Y)))
	c = cachedPage{labels: labels, zones: zones, spacing: spacing * scale}
	scaled := func(points []geom.Point) []geom.Point {
		out := make([]geom.Point, len(points))
		for i, p := range points {
			out[i] = p.Mul(scale)
		}
		return out
	}
	for i := range labels {
		l := &labels[i]
		c.text += l.course.Length() / spacing
		l.course, l.edges = scaled(l.course.Resample(l.spacing)), [2]geom.Polyline{scaled(l.edges[0]), scaled(l.edges[1])}
		l.spacing, l.blob, l.baseline, l.box = l.spacing*scale, l.blob*scale, l.baseline*scale, geom.Bounds(l.course)
	}
	c.mistakes = scaled(a.mistakes)
	for i := range zones {
		zones[i].polygon = scaled(zones[i].polygon)
	}

	if !colour {
		picture.Cb, picture.Cr = nil, nil
	}
	for i := range c.planes {
		k := scale / float64(int(1)<<i)
		picture = picture.Resize(1, image.Pt(max(1, int(float64(size.X)*k+0.5)), max(1, int(float64(size.Y)*k+0.5))))
		if i == 0 && colour {
			c.levels = linemap.MeasureText(picture, textMask(picture.Rect.Size(), labels, c.spacing))
		} else if i == 1 && !colour {
			c.levels = linemap.Measure(picture.Gray)
		}
		for _, plane := range picture.Planes() {
			b, err := s.add(plane.Pix)
			if err != nil {
				return c, err
			}
			c.planes[i] = append(c.planes[i], cachedPlane{b, plane.Rect.Size()})
		}
	}
	return c, nil
}

// textMask marks the cells of a picture, about half a spacing across, that a line passes.
func textMask(size image.Point, labels []label, spacing float64) *image.Gray {
	cells := func(length int) int { return int(math.Ceil(float64(length) / max(2, spacing/2))) }
	mask := image.NewGray(image.Rect(0, 0, cells(size.X), cells(size.Y)))
	for _, l := range labels {
		for _, offset := range []float64{-0.2, 0.2} {
			for _, p := range l.shifted(l.blob + offset*l.spacing).Resample(spacing / 3) {
				if at := image.Pt(int(p.X)*mask.Rect.Dx()/size.X, int(p.Y)*mask.Rect.Dy()/size.Y); at.In(mask.Rect) {
					mask.Pix[mask.PixOffset(at.X, at.Y)] = 255
				}
			}
		}
	}
	return mask
}
