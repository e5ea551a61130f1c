// Package scan reads the image files that archives hold: JPEG, PNG, TIFF,
// JPEG 2000, scanned PDF, WebP, BMP and GIF. The content decides the type.
//
// Pictures have their origin at (0, 0) and their orientation tag applied. Grey
// is 0.299 R + 0.587 G + 0.114 B, with transparency over white and no colour
// management. Errors give the cause, and leave the file's name to the caller.
package scan

import (
	"fmt"
	"image"

	"github.com/mistara-dev/mistara/core/scan/internal/canvas"
	"github.com/mistara-dev/mistara/core/scan/internal/fault"
	"github.com/mistara-dev/mistara/core/scan/internal/jp2"
)

// Whatever is wrong with a file is one of these, by [errors.Is].
var (
	// ErrInvalid means a file that is empty, truncated, damaged or no image.
	ErrInvalid = fault.ErrInvalid
	// ErrUnsupported means a valid file of a kind that is not read.
	ErrUnsupported = fault.ErrUnsupported
	// ErrTooLarge means a file past the limit of pixels or of pages.
	ErrTooLarge = fault.ErrTooLarge
)

// source is an opened file of one format.
type source interface {
	Pages() int
	// Page decodes page i as stored, and returns it with its orientation tag.
	// Its picture may be of another type than output asks for.
	Page(i int, output canvas.Output) (picture image.Image, orientation int, err error)
}

// A Document is an opened image file of one page or more. Its methods are safe
// for concurrent use, and it keeps no decoded page.
type Document struct {
	format fault.Format
	source source
}

// Decode returns the first page of an image file, in grey.
func Decode(data []byte) (*image.Gray, error) {
	d, err := Open(data)
	if err != nil {
		return nil, err
	}
	defer d.Close() //nolint:errcheck // Nothing was written.
	return d.Gray(0)
}

// DecodeYCbCr returns the first page of an image file as [Document.YCbCr] does,
// which is how a Segmenter reads it best.
func DecodeYCbCr(data []byte) (image.Image, error) {
	d, err := Open(data)
	if err != nil {
		return nil, err
	}
	defer d.Close() //nolint:errcheck // Nothing was written.
	return d.YCbCr(0)
}

// Open finds the type and the pages of an image file. The document reads from
// data, which must not change until it is closed. Damage to a page shows when
// that page is decoded.
func Open(data []byte) (_ *Document, err error) {
	f, data, err := identify(data)
	if err != nil {
		return nil, err
	}
	defer recoverAsError(f.name, &err)
	s, err := f.open(data)
	if err != nil {
		return nil, err
	}
	return &Document{f.name, s}, nil
}

// Pages returns the number of pages, which is at least one.
func (d *Document) Pages() int { return d.source.Pages() }

// Gray decodes page i, counted from 0, in grey. Its Stride is its width.
func (d *Document) Gray(i int) (*image.Gray, error) {
	picture, orientation, err := d.page(i, canvas.ToGray)
	if err != nil {
		return nil, err
	}
	return orientGray(toGray(picture), orientation), nil
}

// Colour decodes page i, counted from 0, for display: as an opaque
// [*image.RGBA], or as an [*image.Gray] if the file holds no colour.
func (d *Document) Colour(i int) (image.Image, error) {
	picture, orientation, err := d.page(i, canvas.ToRGBA)
	if err != nil {
		return nil, err
	}
	switch picture.(type) {
	case *image.Gray, *image.Gray16:
		return orientGray(toGray(picture), orientation), nil
	}
	return orientRGBA(toRGBA(picture), orientation), nil
}

// YCbCr decodes page i, counted from 0, for a model that reads colour. It returns
// an [*image.YCbCr] at 4:2:0 whose Y is the picture that Gray returns, or that
// [*image.Gray] itself if the file holds no colour. It takes half as much memory
// again as Gray, and far less time than Colour.
func (d *Document) YCbCr(i int) (image.Image, error) {
	picture, orientation, err := d.Stored(i)
	if err != nil {
		return nil, err
	}
	return orientation.Apply(picture), nil
}

// Stored is YCbCr without the orientation tag applied: it returns the pixels as
// they are stored, and the tag.
func (d *Document) Stored(i int) (image.Image, Orientation, error) {
	picture, orientation, err := d.page(i, canvas.ToYCbCr)
	if err != nil {
		return nil, Upright, err
	}
	if orientation < 1 || orientation > 8 {
		orientation = 1
	}
	return toYCbCr(picture), Orientation(orientation), nil
}

// Reduced is Stored for a caller who needs only minSide pixels along the page's
// long side. Of a JPEG 2000 file it decodes the lowest resolution that has them,
// which is faster. Other pages, and all if minSide is 0, come at their full size.
func (d *Document) Reduced(i, minSide int) (picture image.Image, tag Orientation, full image.Point, err error) {
	if f, ok := d.source.(jp2File); ok && i == 0 {
		defer recoverAsError(d.format, &err)
		if picture, full, err = jp2.Decode(f, canvas.ToYCbCr, minSide); err != nil {
			return nil, Upright, full, err
		}
		return toYCbCr(picture), Upright, full, nil
	}
	if picture, tag, err = d.Stored(i); err != nil {
		return nil, tag, full, err
	}
	return picture, tag, picture.Bounds().Size(), nil
}

func (d *Document) page(i int, output canvas.Output) (picture image.Image, orientation int, err error) {
	if i < 0 || i >= d.Pages() {
		return nil, 0, fmt.Errorf("no page %d: the file has %d", i+1, d.Pages())
	}
	defer recoverAsError(d.format, &err)
	return d.source.Page(i, output)
}

// recoverAsError turns a panic into an error. One bad file must not end a batch,
// whatever a library makes of it.
func recoverAsError(format fault.Format, err *error) {
	if r := recover(); r != nil {
		*err = format.Invalid("the decoder gave up: %v", r)
	}
}

// Close releases what the document holds. For PDF that is memory which the
// garbage collector does not free.
func (d *Document) Close() error {
	if c, ok := d.source.(interface{ Close() error }); ok {
		return c.Close()
	}
	return nil
}
