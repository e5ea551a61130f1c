package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
	"github.com/mistara-dev/mistara/core/scan"
)

// A distortion resizes a page and turns it clockwise. It may also drop its colour, or invert it.
type distortion struct {
	name           string
	scale, degrees float64
	grey, negative bool
}

var distortions = []distortion{
	{name: "as they are", scale: 1}, {name: "at half size", scale: 0.5}, {name: "at double size", scale: 2},
	{name: "turned by 17°", scale: 1, degrees: 17}, {name: "turned by 90°", scale: 1, degrees: 90}, {name: "turned by 180°", scale: 1, degrees: 180},
	{name: "grey", scale: 1, grey: true}, {name: "inverted", scale: 1, negative: true},
}

// apply returns the distorted picture, with white corners, and the way back from it.
func (d distortion) apply(picture image.Image) (image.Image, geom.Affine) {
	if d == distortions[0] {
		return picture, geom.Affine{X: geom.Pt(1, 0), Y: geom.Pt(0, 1)}
	}
	size := picture.Bounds().Size()
	luma, back := d.applyToPlane(scan.Luma(picture), size, 255)
	colour, ok := picture.(*image.YCbCr)
	if !ok || d.grey {
		return luma, back
	}
	chroma := func(pix []uint8) []uint8 {
		plane, _ := d.applyToPlane(&image.Gray{Pix: pix, Stride: colour.CStride, Rect: image.Rect(0, 0, (size.X+1)/2, (size.Y+1)/2)}, size, 128)
		return raster.Resize(plane, (luma.Rect.Dx()+1)/2, (luma.Rect.Dy()+1)/2).Pix
	}
	return &image.YCbCr{
		Y: luma.Pix, Cb: chroma(colour.Cb), Cr: chroma(colour.Cr), YStride: luma.Stride, CStride: (luma.Rect.Dx() + 1) / 2,
		SubsampleRatio: image.YCbCrSubsampleRatio420, Rect: luma.Rect,
	}, back
}

// applyToPlane distorts one channel of a picture of the size full.
func (d distortion) applyToPlane(plane *image.Gray, full image.Point, fill uint8) (*image.Gray, geom.Affine) {
	sin, cos := math.Sincos(d.degrees * math.Pi / 180)
	scaled := raster.Resize(plane, int(d.scale*float64(full.X)), int(d.scale*float64(full.Y)))
	w, h := float64(scaled.Rect.Dx()), float64(scaled.Rect.Dy())
	size := geom.Pt(math.Round(w*math.Abs(cos)+h*math.Abs(sin)), math.Round(w*math.Abs(sin)+h*math.Abs(cos)))
	back := geom.Affine{X: geom.Pt(cos, -sin), Y: geom.Pt(sin, cos)}
	back.Origin = geom.Pt(w, h).Sub(back.Turn(size)).Mul(0.5)
	turned := image.NewGray(image.Rect(0, 0, int(size.X), int(size.Y)))
	for y := range turned.Rect.Dy() {
		raster.Sample(turned.Pix[y*turned.Stride:][:turned.Stride], scaled, back.Apply(geom.Pt(0.5, float64(y)+0.5)), back.X, fill)
	}
	for i := range turned.Pix {
		if d.negative {
			turned.Pix[i] ^= 255
		}
	}
	return turned, geom.Affine{Origin: back.Origin.Mul(1 / d.scale), X: back.X.Mul(1 / d.scale), Y: back.Y.Mul(1 / d.scale)}
}

// sturdiness writes a method's cBAD F on the pages of dir under each distortion.
// The lines are scored on the page as it was, since cBAD's tolerances are in pixels.
func sturdiness(ctx context.Context, w io.Writer, dir, name string) (err error) {
	segmenter, err := open(name)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, segmenter.Close()) }()
	results, lines := make([][]metric.Result, len(distortions)), []scoredLine(nil)
	err = eachPage(dir, func(picture image.Image, truth *page.Page) error {
		for i, d := range distortions {
			distorted, back := d.apply(picture)
			found, err := segmenter.Segment(ctx, distorted)
			if err != nil {
				return err
			}
			for _, l := range found.Lines {
				for k, p := range l.Baseline {
					l.Baseline[k] = back.Apply(p)
				}
			}
			result := metric.Compare(truth, found, nil)
			if results[i] = append(results[i], result); i == 0 {
				for k, l := range found.Lines {
					lines = append(lines, scoredLine{l.Confidence, result.Found[k] != metric.Right})
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	var out strings.Builder
	out.WriteString("| Pages | cBAD F |\n|---|--:|\n")
	for i, d := range distortions {
		total, _ := metric.Total(results[i])
		if total == nil {
			return fmt.Errorf("%s: no baselines", dir)
		}
		fmt.Fprintf(&out, "| %s | %.3f |\n", d.name, total.F())
	}
	caught, wrong := wrongAmongLeastConfident(lines)
	_, err = fmt.Fprintf(w, "%s\nThe tenth of the %d lines with the lowest confidence holds %d of the %d wrong ones.\n", &out, len(lines), caught, wrong)
	return err
}

type scoredLine struct {
	confidence float64
	wrong      bool
}

// wrongAmongLeastConfident counts the wrong lines, and those of them in the tenth with the lowest confidence.
func wrongAmongLeastConfident(lines []scoredLine) (caught, wrong int) {
	slices.SortStableFunc(lines, func(a, b scoredLine) int { return cmp.Compare(a.confidence, b.confidence) })
	for i, l := range lines {
		if l.wrong {
			if wrong++; i < len(lines)/10 {
				caught++
			}
		}
	}
	return caught, wrong
}
