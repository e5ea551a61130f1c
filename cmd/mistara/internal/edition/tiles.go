package edition

import (
	"bytes"
	"context"
	"image"
	"image/jpeg"
	"os"
	"path/filepath"
	"slices"

	"github.com/mistara-dev/mistara/core/iiif"
	"github.com/mistara-dev/mistara/core/raster"
	"github.com/mistara-dev/mistara/core/scan"
)

const (
	tileSide = 512
	quality  = 85
)

// A pyramid is an image of the Image API 3 at level 0: files for each request that it allows.
type pyramid struct{ iiif.Service }

// newPyramid describes an image whose requests start with base.
func newPyramid(base string, size image.Point) pyramid {
	p := pyramid{iiif.Service{Base: base, Version: 3, Width: size.X, Height: size.Y, Format: "jpg"}}
	for factor := 1; factor == 1 || max(size.X, size.Y) > factor/2*tileSide; factor *= 2 {
		p.Levels = append(p.Levels, iiif.Level{Factor: factor, TileWidth: tileSide, TileHeight: tileSide})
	}
	return p
}

func (p pyramid) sizeAt(factor int) iiif.Size {
	return iiif.Size{Width: (p.Width + factor - 1) / factor, Height: (p.Height + factor - 1) / factor}
}

func (p pyramid) wholeAt(factor int) string {
	return p.Address(iiif.Area{0, 0, p.Width, p.Height}, p.sizeAt(factor))
}

// info returns the content of info.json.
func (p pyramid) info(id string) object {
	var factors []int
	sizes := []iiif.Size{}
	for i, l := range p.Levels {
		if factors = append(factors, l.Factor); i > 0 { // The full size is asked for as max.
			sizes = slices.Insert(sizes, 0, p.sizeAt(l.Factor))
		}
	}
	return object{
		"@context": "http://iiif.io/api/image/3/context.json", "id": id, "type": "ImageService3", "protocol": "http://iiif.io/api/image",
		"profile": "level0", "width": p.Width, "height": p.Height, "sizes": sizes, "tiles": []object{{"width": tileSide, "scaleFactors": factors}},
	}
}

// write stores the tiles and the whole image of each level below dir.
func (p pyramid) write(ctx context.Context, dir string, picture image.Image) error {
	store := func(address string, area image.Rectangle) error {
		var data bytes.Buffer
		name := filepath.Join(dir, filepath.FromSlash(address))
		err := jpeg.Encode(&data, picture.(interface {
			SubImage(image.Rectangle) image.Image
		}).SubImage(area), &jpeg.Options{Quality: quality})
		if err == nil {
			err = os.MkdirAll(filepath.Dir(name), 0o777)
		}
		if err == nil {
			err = os.WriteFile(name, data.Bytes(), 0o666)
		}
		return err
	}
	for _, level := range p.Levels {
		f, size := level.Factor, p.sizeAt(level.Factor)
		if f > 1 {
			picture = resized(picture, size)
		}
		if err := store(p.wholeAt(f), picture.Bounds()); err != nil {
			return err
		}
		for y := 0; y < size.Height; y += tileSide {
			for x := 0; x < size.Width && ctx.Err() == nil; x += tileSide {
				tile := image.Rect(x, y, x+tileSide, y+tileSide).Intersect(picture.Bounds())
				area := iiif.Area{x * f, y * f, min(p.Width, tile.Max.X*f), min(p.Height, tile.Max.Y*f)}
				if err := store(p.Address(area, iiif.Size{Width: tile.Dx(), Height: tile.Dy()}), tile); err != nil {
					return err
				}
			}
		}
	}
	return ctx.Err()
}

// resized scales a picture from [scan.Document.YCbCr].
func resized(picture image.Image, size iiif.Size) image.Image {
	luma := raster.ResizeOn(1, scan.Luma(picture), size.Width, size.Height)
	colour, ok := picture.(*image.YCbCr)
	if !ok {
		return luma
	}
	chroma := func(plane []uint8) *image.Gray {
		bounds := image.Rect(0, 0, (colour.Rect.Dx()+1)/2, (colour.Rect.Dy()+1)/2)
		return raster.ResizeOn(1, &image.Gray{Pix: plane, Stride: colour.CStride, Rect: bounds}, (size.Width+1)/2, (size.Height+1)/2)
	}
	cb, cr := chroma(colour.Cb), chroma(colour.Cr)
	return &image.YCbCr{Y: luma.Pix, YStride: luma.Stride, Cb: cb.Pix, Cr: cr.Pix, CStride: cb.Stride, SubsampleRatio: colour.SubsampleRatio, Rect: luma.Rect}
}
