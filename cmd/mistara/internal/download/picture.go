package download

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"net/http"
	"slices"

	"github.com/mistara-dev/mistara/core/iiif"
	"github.com/mistara-dev/mistara/core/scan"
)

// A Picture is the page of a canvas.
type Picture struct {
	Image   image.Image // as scan.Document.YCbCr gives it
	Address string      // of the full-size picture
	Full    image.Point // its size, which Image may be short of
}

// Picture fetches the page of a canvas, as large as the server gives it.
func (c *Client) Picture(ctx context.Context, canvas iiif.Canvas) (Picture, error) {
	if canvas.Service != "" {
		service, err := fetch(ctx, c, canvas.Service, func(data []byte) (*iiif.Service, error) { return iiif.ParseService(data, canvas.Service) })
		if err == nil {
			return c.fromService(ctx, service)
		}
		// A manifest may outlive its service, and still name a picture that is there.
		if !hasStatus(err, http.StatusNotFound) || canvas.Image == "" {
			return Picture{}, err
		}
	}
	picture, err := fetch(ctx, c, canvas.Image, scan.DecodeYCbCr)
	if err != nil {
		return Picture{}, err
	}
	return Picture{picture, canvas.Image, picture.Bounds().Max}, nil
}

func hasStatus(err error, codes ...int) bool {
	status, _ := errors.AsType[statusError](err)
	return slices.Contains(codes, status.code)
}

func fetch[T any](ctx context.Context, c *Client, address string, parse func([]byte) (T, error)) (value T, err error) {
	data, err := c.Get(ctx, address)
	if err == nil {
		value, err = parse(data)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", address, err)
	}
	return value, err
}

// fromService takes the first copy that the server does not refuse.
func (c *Client) fromService(ctx context.Context, s *iiif.Service) (Picture, error) {
	var refusal error
	for _, candidate := range s.Copies(0) {
		picture, err := c.assemble(ctx, candidate)
		if !hasStatus(err, http.StatusBadRequest, http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound,
			http.StatusRequestEntityTooLarge, http.StatusInternalServerError, http.StatusNotImplemented) {
			return Picture{picture, s.FullAddress(), image.Pt(s.Width, s.Height)}, err
		}
		refusal = cmp.Or(refusal, err)
	}
	return Picture{}, cmp.Or(refusal, fmt.Errorf("%s: the image is too large, and the server has no smaller copy", s.Base))
}

func (c *Client) assemble(ctx context.Context, wanted iiif.Copy) (image.Image, error) {
	if len(wanted.Parts) == 1 {
		return fetch(ctx, c, wanted.Parts[0].Address, scan.DecodeYCbCr)
	}
	whole := image.NewYCbCr(image.Rect(0, 0, wanted.Width, wanted.Height), image.YCbCrSubsampleRatio420)
	neutral := bytes.Repeat([]byte{128}, len(whole.Cb))
	copy(whole.Cb, neutral)
	copy(whole.Cr, neutral)
	for _, part := range wanted.Parts {
		tile, err := fetch(ctx, c, part.Address, scan.DecodeYCbCr)
		if err != nil {
			return nil, err
		}
		// Servers round the size of a tile at the edge either way.
		size, want := tile.Bounds().Size(), image.Pt(part.Width, part.Height)
		if d := size.Sub(want); max(d.X, -d.X, d.Y, -d.Y) > 1 {
			return nil, fmt.Errorf("%s: the tile is %v, not %v", part.Address, size, want)
		}
		luma := scan.Luma(tile)
		colour, _ := tile.(*image.YCbCr)
		for y := range part.Height {
			for x := range part.Width {
				u, v := min(x, size.X-1), min(y, size.Y-1)
				whole.Y[whole.YOffset(part.X+x, part.Y+y)] = luma.Pix[luma.PixOffset(u, v)]
				if colour != nil && (x|y)&1 == 0 {
					to, from := whole.COffset(part.X+x, part.Y+y), colour.COffset(u, v)
					whole.Cb[to], whole.Cr[to] = colour.Cb[from], colour.Cr[from]
				}
			}
		}
	}
	return whole, nil
}
