package batch

import (
	"bytes"
	"fmt"
	"image"
	"image/draw"
	"image/png"
	"io"
	"path/filepath"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/triage"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
)

// render returns the content of each target.
func (j *job) render(p *page.Page) (outputs []output, err error) {
	switch j.page = p; {
	case j.wants(Image.Name):
		name := filepath.Base(j.Out.path(j.stem, Image.Extension))
		if j.from != "" && p.Image != name {
			j.warn(fmt.Sprintf("%s does not name %s: add --lines and --keep-polygons, with another --out", j.from, name))
		}
		p.Image, p.ImageDigest = name, ""
	case j.picture.Full != image.Pt(p.Width, p.Height):
		if j.page, err = p.Resize(j.picture.Full.X, j.picture.Full.Y); err != nil {
			return nil, err
		}
	}
	opts := format.Options{Picture: j.picture.Gray, Time: j.Time, Canvas: j.picture.Canvas, Warn: format.WarnFunc(j.warn)}
	if j.StemIDs {
		opts.ID = j.stem
	}
	if j.Colour {
		opts.Colour = j.picture.Colour
	}
	for _, t := range j.targets {
		var data bytes.Buffer
		switch {
		case t.Name == Image.Name:
			err = writeImage(&data, j.picture.Colour)
		case t.Name == preview.Name:
			err = triage.WritePreview(&data, j.picture.Gray, p)
		case IsPicture(t.Format):
			err = format.Write(&data, t.Name, p, opts)
		default:
			err = format.Write(&data, t.Name, j.page, opts)
		}
		if err != nil {
			return nil, err
		}
		o, err := newOutput(t, data.Bytes())
		if err != nil {
			return nil, err
		}
		outputs = append(outputs, o)
	}
	return outputs, nil
}

func writeImage(w io.Writer, picture image.Image) error {
	if _, ok := picture.(*image.YCbCr); ok { // which the encoder would take for 16 bits
		rgb := image.NewRGBA(picture.Bounds())
		draw.Draw(rgb, rgb.Rect, picture, image.Point{}, draw.Src)
		picture = rgb
	}
	return (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(w, picture)
}
