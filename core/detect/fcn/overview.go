package fcn

import (
	"context"
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/inference/network"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
	"github.com/mistara-dev/mistara/core/nn"
)

// An overview is the page network's maps of a view.
type overview struct {
	view
	maps
	fromPage geom.Affine // to the pixels of the maps
}

const (
	// A picture that is longer than maxAspect times its width is seen in several tiles.
	maxAspect = 2.2
	// Lines that are closer than minOverviewSpacing pixels call for a larger overview,
	// unless they would then be closer than minPageSpacing on the page itself.
	minOverviewSpacing = 4.2
	minPageSpacing     = 11
)

// firstOverview returns an overview that is large enough to show a page's writing, if there is any.
func (s *session) firstOverview(ctx context.Context, picture ycc.Image, angle float64) (*overview, error) {
	for v := s.wholeView(picture.Rect.Size(), angle); ; {
		o, err := s.overview(ctx, picture, v)
		larger := newView(picture.Rect.Size(), 1.75*v.scale, angle)
		if err != nil || o.text.spacing >= minOverviewSpacing || v.scale >= minOverviewSpacing/minPageSpacing || larger.scale <= v.scale {
			return o, err
		}
		v = larger
	}
}

// wholeView returns the view in which a picture fills the page network's input.
func (s *session) wholeView(size image.Point, angle float64) view {
	sin, cos := math.Sincos(angle)
	w, h := float64(size.X), float64(size.Y)
	w, h = w*math.Abs(cos)+h*math.Abs(sin), w*math.Abs(sin)+h*math.Abs(cos)
	side := float64(s.spec.Page.Side)
	if max(w, h) > maxAspect*min(w, h) {
		return newView(size, max(side/max(w, h), min(1, 0.7*side/min(w, h))), angle)
	}
	return newView(size, (side-1)/max(w, h), angle)
}

// overview runs the page network on a view, in tiles if that is too large for one.
func (s *session) overview(ctx context.Context, picture ycc.Image, v view) (*overview, error) {
	side, stride := s.spec.Page.Side, s.spec.Page.Stride
	scaled := picture.Resize(s.threads, v.scaled)
	shown := v.turn(scaled, linemap.MeasureWhole(scaled))
	size := v.size.Add(image.Pt(stride-1, stride-1)).Div(stride)
	o := &overview{view: v, maps: newMaps(nn.NewTensor(nn.Shape{N: 1, H: size.Y, W: size.X, C: linemap.Channels}), s.spec.Page.Spacing, stride)}
	o.classes, o.fromPage = newClassMaps(size, s.spec.ZoneChannels()), v.mapsToPage(stride).Inverse()

	// A tile shows its part of the view in the middle, with a margin in output pixels.
	partOf := func(t network.Tile) (part ycc.Image, margin image.Point) {
		part = shown.Crop(image.Rectangle{Min: t.Seen.Min.Mul(stride), Max: t.Seen.Max.Mul(stride)}.Intersect(shown.Rect))
		return part, image.Pt(side, side).Sub(part.Rect.Size()).Div(2 * stride)
	}
	err := s.RunTiles(ctx, network.Job{
		Branch: true, Tiles: network.FixedTiles(size, image.Pt(side, side).Div(stride)),
		Render: func(t network.Tile) nn.Tensor {
			part, margin := partOf(t)
			input := s.Input(nn.Shape{N: 1, H: side, W: side, C: len(s.spec.Input)})
			linemap.MeasureWhole(part).Render(input, part, margin.Mul(-stride))
			return input
		},
		Keep: func(t network.Tile, out nn.Tensor) {
			_, margin := partOf(t)
			for y := t.Kept.Min.Y; y < t.Kept.Max.Y; y++ {
				for x := t.Kept.Min.X; x < t.Kept.Max.X; x++ {
					pixel := out.Row(0, y-t.Seen.Min.Y+margin.Y)[(x-t.Seen.Min.X+margin.X)*out.C:][:out.C]
					*o.pixel(y*o.W + x) = [linemap.Channels]float32(pixel)
					o.classes.set(y*o.W+x, pixel[linemap.Channels:])
				}
			}
		},
	})
	if err != nil {
		return nil, err
	}
	o.text = survey(o.maps)
	return o, nil
}

// negative reports whether the writing that o shows is lighter than its paper in picture.
func (o *overview) negative(picture *image.Gray) bool {
	var written []geom.Point
	toPage := o.mapsToPage(o.stride)
	for i := range o.W * o.H {
		if o.pixel(i)[linemap.Text] > 0 {
			written = append(written, toPage.Apply(geom.Pt(float64(i%o.W)+0.5, float64(i/o.W)+0.5)))
		}
	}
	return writing.IsNegative(picture, written, o.text.spacing/o.scale)
}

// textMask returns a picture of the page that is not 0 where there is writing.
func (o *overview) textMask() *image.Gray {
	size := o.scaled.Div(o.stride).Add(image.Pt(1, 1))
	mask := image.NewGray(image.Rectangle{Max: size})
	for i := range mask.Pix {
		onPage := geom.Pt((float64(i%size.X)+0.5)*float64(o.page.X)/float64(size.X), (float64(i/size.X)+0.5)*float64(o.page.Y)/float64(size.Y))
		if o.pixel(o.index(o.fromPage.Apply(onPage)))[linemap.Text] > 0 {
			mask.Pix[i] = 255
		}
	}
	return mask
}

// mayHoldText reports whether there is the least sign of writing in a box of the page.
func (o *overview) mayHoldText(box geom.Rect) bool {
	const minLogit = -4
	on := geom.Bounds(corners(box, o.fromPage)).Grow(2)
	for y := max(0, int(on.Min.Y)); y < min(o.H, int(on.Max.Y)); y++ {
		for x := max(0, int(on.Min.X)); x < min(o.W, int(on.Max.X)); x++ {
			if o.pixel(y*o.W + x)[linemap.Text] > minLogit {
				return true
			}
		}
	}
	return false
}

func corners(box geom.Rect, place geom.Affine) geom.Polygon {
	return geom.Polygon{place.Apply(box.Min), place.Apply(geom.Pt(box.Max.X, box.Min.Y)), place.Apply(box.Max), place.Apply(geom.Pt(box.Min.X, box.Max.Y))}
}
