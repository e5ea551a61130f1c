package fcn

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"slices"
	"strconv"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/inference/network"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// An imported model was trained elsewhere, and tells only the chance that a
// pixel is on a line. The scale therefore comes from the page itself, and lines
// are taken to be roughly level. docs/models.md has the contract.
type imported struct {
	input     nn.Shape // 0 where any size will do
	spacing   float64  // of the lines that it was trained on, in pixels
	channel   int      // of the output; −1 for the default
	baselines bool     // whether it marks baselines rather than the letters' bodies
	zones     importedZones
}

// The keys of an imported model's metadata. None is needed.
const (
	keySpacing = "mistara.spacing"
	keyChannel = "mistara.channel"
	keyMarks   = "mistara.marks"
	keyZones   = "mistara.zones"
)

// importedTile is smaller than our own, since such networks are often much wider.
const importedTile = 768

func newImported(model *onnx.Model) (*imported, error) {
	im := &imported{input: model.Input, baselines: model.Metadata[keyMarks] == "baselines"}
	bad := func(key, want string) error {
		return fmt.Errorf("the model's %s is %.40q, not %s", key, model.Metadata[key], want)
	}
	var err error
	if im.spacing, err = strconv.ParseFloat(cmp.Or(model.Metadata[keySpacing], "32"), 64); err != nil || !(im.spacing >= 8 && im.spacing <= 256) {
		return nil, bad(keySpacing, "a number of pixels from 8 to 256")
	}
	if im.channel, err = strconv.Atoi(cmp.Or(model.Metadata[keyChannel], "-1")); err != nil || im.channel < -1 {
		return nil, bad(keyChannel, "the number of a channel")
	}
	if !slices.Contains([]string{"", "bodies", "baselines"}, model.Metadata[keyMarks]) {
		return nil, bad(keyMarks, "bodies or baselines")
	}
	if !im.zones.parse(model.Metadata[keyZones]) {
		return nil, bad(keyZones, "a list such as 2=MainZone,3=GraphicZone")
	}
	if c := im.input.C; c == 2 || c > 3 {
		return nil, fmt.Errorf("the model wants %d channels, and a picture has 1 or 3", c)
	}
	if side := min(cmp.Or(im.input.H, importedTile), cmp.Or(im.input.W, importedTile)); side < linemap.Multiple {
		return nil, fmt.Errorf("the model takes pictures only %d pixels across; export it with a dynamic height and width", side)
	}
	return im, nil
}

// tile returns the shape of the network's input for a view of the given size.
func (im *imported) tile(view image.Point) nn.Shape {
	side := func(fixed, length int) int {
		return cmp.Or(fixed, min(importedTile, (length+linemap.Multiple-1)/linemap.Multiple*linemap.Multiple))
	}
	return nn.Shape{N: 1, H: side(im.input.H, view.Y), W: side(im.input.W, view.X), C: max(im.input.C, 1)}
}

// accept checks that an output covers the whole input, at a whole fraction of its size.
func (im *imported) accept(in, out nn.Shape) error {
	if out.N != 1 || min(out.H, out.W) < 2 || in.H%out.H != 0 || out.W*(in.H/out.H) != in.W {
		return fmt.Errorf("the model gives %d×%d pixels for a picture of %d×%d, not the same size or a whole fraction of it",
			out.W, out.H, in.W, in.H)
	}
	if im.channel >= out.C {
		return fmt.Errorf("the model's %s is %d, but its output has %d channels", keyChannel, im.channel, out.C)
	}
	if last := slices.Max(append(im.zones.channels, 0)); last >= out.C {
		return fmt.Errorf("the model's %s names channel %d, but its output has %d channels", keyZones, last, out.C)
	}
	return nil
}

func (im *imported) detect(ctx context.Context, s *search, progress func(float64)) (*detect.Result, error) {
	grey, angle := ycc.Image{Gray: s.picture.Gray}, 0.0
	if s.hints.Angle != nil {
		angle = *s.hints.Angle
	}
	size := grey.Rect.Size()
	upright := newView(size, min(1, spacingSide/float64(longSide(size))), angle)
	v := newView(size, im.spacing*upright.scale/lineSpacing(upright.render(grey, nil, s.threads).Gray), angle)
	zones := im.zones.newMaps(v, im.spacing)
	chances, err := im.predict(ctx, s.session, v.render(grey, nil, s.threads), zones, progress)
	if err != nil {
		return nil, err
	}
	var guides []detect.Guide
	for _, b := range bands(chances, im.spacing) {
		course := make(geom.Polyline, len(b.course))
		for i, p := range b.course {
			course[i] = v.toPage.Apply(p)
		}
		g := detect.Guide{BlobLine: course, Spacing: im.spacing / v.scale, Confidence: b.chance}
		if im.baselines {
			g.Baseline, g.BlobLine = course, nil
		}
		guides = append(guides, g)
	}
	result := &detect.Result{Guides: guides}
	if zones != nil {
		zones.assign(result, zoneChances(zones, guides))
	}
	return result, nil
}

// predict returns the chance of a line at each pixel of a view, with 255 for 1. It fills zones, unless that is nil.
func (im *imported) predict(ctx context.Context, s *session, r rendering, zones *zoneMaps, progress func(float64)) (*image.Gray, error) {
	chances, in := image.NewGray(r.Rect), s.Input(im.tile(r.Rect.Size()))
	render := func(t network.Tile) nn.Tensor {
		for k := range in.Data {
			grey := r.levels.Paper
			if p := image.Pt(t.Seen.Min.X+k/in.C%in.W, t.Seen.Min.Y+k/in.C/in.W); p.In(r.Rect) {
				grey = r.Pix[r.PixOffset(p.X, p.Y)]
			}
			in.Data[k] = float32(grey) / 255
		}
		return in
	}
	keep := func(t network.Tile, out nn.Tensor) {
		chance, shrink, channel := im.reader(out), in.H/out.H, im.channel
		if channel < 0 {
			channel = min(1, out.C-1)
		}
		for y := t.Kept.Min.Y; y < t.Kept.Max.Y; y++ {
			for x := t.Kept.Min.X; x < t.Kept.Max.X; x++ {
				pixel := out.Row(0, (y-t.Seen.Min.Y)/shrink)[(x-t.Seen.Min.X)/shrink*out.C:][:out.C]
				chances.Pix[chances.PixOffset(x, y)] = uint8(255 * chance(pixel, channel))
				if zones != nil && x%importedZoneCell == 0 && y%importedZoneCell == 0 {
					im.zones.set(zones, image.Pt(x, y).Div(importedZoneCell), pixel, chance)
				}
			}
		}
	}
	tiles := network.FixedTiles(r.Rect.Size(), image.Pt(in.W, in.H))
	return chances, s.RunTiles(ctx, network.Job{Tiles: tiles, Render: render, Keep: keep, Progress: progress})
}

// reader returns how to get a channel's chance from a pixel of out, which holds
// probabilities if all of it lies between 0 and 1, and else logits.
func (im *imported) reader(out nn.Tensor) func(pixel []float32, channel int) float64 {
	if !slices.ContainsFunc(out.Data, func(v float32) bool { return !(v >= 0 && v <= 1.0001) }) {
		return func(pixel []float32, channel int) float64 { return min(float64(pixel[channel]), 1) }
	}
	return func(pixel []float32, channel int) float64 {
		// A line lies in a zone, so their channels cannot share a softmax.
		if len(pixel) == 1 || len(im.zones.channels) > 0 {
			return logistic(float64(pixel[channel]))
		}
		sum := 0.0
		for _, z := range pixel {
			sum += math.Exp(float64(z - pixel[channel]))
		}
		if math.IsNaN(sum) {
			return 0
		}
		return 1 / sum
	}
}
