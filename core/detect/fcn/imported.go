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
	"github.com/mistara-dev/mistara/core/internal/linemap"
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
}

// The keys of an imported model's metadata. None is needed.
const (
	keySpacing = "mistara.spacing"
	keyChannel = "mistara.channel"
	keyMarks   = "mistara.marks"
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
	return nil
}

func (im *imported) detect(ctx context.Context, s *session, picture *image.Gray, progress func(float64)) ([]detect.Guide, error) {
	v := newView(picture.Rect.Size(), im.spacing/lineSpacing(picture), 0)
	chances, err := im.predict(ctx, s, v.render(picture, s.threads), progress)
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
	return guides, nil
}

// A span is a tile's extent along one axis, and the part of it that is kept.
type span struct{ from, to, keepFrom, keepTo int }

// overlapping cuts a length into tiles of exactly side pixels, which share a
// quarter of them or more.
func overlapping(length, side int) []span {
	all := []span{{0, side, 0, length}}
	for last := &all[0]; last.to < length; last = &all[len(all)-1] {
		from := min(last.from+side-side/4, length-side)
		last.keepTo = (from + last.to) / 2
		all = append(all, span{from, from + side, last.keepTo, length})
	}
	return all
}

// predict returns the chance of a line at each pixel of a view, with 255 for 1.
func (im *imported) predict(ctx context.Context, s *session, r rendering, progress func(float64)) (*image.Gray, error) {
	chances, in := image.NewGray(r.Rect), s.Input(im.tile(r.Rect.Size()))
	rows, columns := overlapping(r.Rect.Dy(), in.H), overlapping(r.Rect.Dx(), in.W)
	for i := range len(rows) * len(columns) {
		row, column := rows[i/len(columns)], columns[i%len(columns)]
		for k := range in.Data {
			grey := r.levels.Paper
			if p := image.Pt(column.from+k/in.C%in.W, row.from+k/in.C/in.W); p.In(r.Rect) {
				grey = r.Pix[r.PixOffset(p.X, p.Y)]
			}
			in.Data[k] = float32(grey) / 255
		}
		out, err := s.Run(ctx, in)
		if err == nil {
			err = im.accept(in.Shape, out.Shape)
		}
		if err != nil {
			return nil, err
		}
		chance, shrink := im.reader(out), in.H/out.H
		for y := row.keepFrom; y < row.keepTo; y++ {
			for x := column.keepFrom; x < column.keepTo; x++ {
				pixel := out.Row(0, (y-row.from)/shrink)[(x-column.from)/shrink*out.C:][:out.C]
				chances.Pix[chances.PixOffset(x, y)] = uint8(255 * chance(pixel))
			}
		}
		if progress != nil {
			progress(float64(i+1) / float64(len(rows)*len(columns)))
		}
	}
	return chances, nil
}

// reader returns how to get the chance of a line from a pixel of out, which holds
// probabilities if all of it lies between 0 and 1, and else logits.
func (im *imported) reader(out nn.Tensor) func(pixel []float32) float64 {
	channel := im.channel
	if channel < 0 {
		channel = min(1, out.C-1)
	}
	if !slices.ContainsFunc(out.Data, func(v float32) bool { return !(v >= 0 && v <= 1.0001) }) {
		return func(pixel []float32) float64 { return min(float64(pixel[channel]), 1) }
	}
	return func(pixel []float32) float64 {
		if len(pixel) == 1 {
			return logistic(float64(pixel[0]))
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
