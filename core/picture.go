package core

import (
	"context"
	"errors"
	"image"
	"image/draw"
)

// greyOf returns picture in grey, with its origin at (0, 0). What is
// transparent becomes white.
func greyOf(ctx context.Context, picture image.Image) (*image.Gray, error) {
	if picture == nil || picture.Bounds().Empty() {
		return nil, errors.New("the picture has no pixels")
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	box := picture.Bounds()
	frame := image.Rectangle{Max: box.Size()}
	switch p := picture.(type) {
	case *image.Gray:
		return &image.Gray{Pix: p.Pix, Stride: p.Stride, Rect: frame}, nil
	case *image.YCbCr:
		return &image.Gray{Pix: p.Y, Stride: p.YStride, Rect: frame}, nil
	}
	grey, row := image.NewGray(frame), image.NewRGBA(image.Rect(0, 0, box.Dx(), 1))
	for y := range box.Dy() {
		draw.Draw(row, row.Rect, picture, box.Min.Add(image.Pt(0, y)), draw.Src)
		for x := range box.Dx() {
			c := row.Pix[4*x:][:4] // premultiplied; the weights are those of ITU-R BT.601
			grey.Pix[y*grey.Stride+x] = uint8(min(255, (299*int(c[0])+587*int(c[1])+114*int(c[2])+500)/1000+255-int(c[3])))
		}
	}
	return grey, ctx.Err()
}
