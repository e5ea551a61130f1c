//go:build js && wasm

package main

import (
	"bytes"
	"errors"
	"time"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/wasm/internal/message"
)

func needsPicture(f format.Format) bool {
	return f.Name == "overlay" || f.Name == "crops"
}

// A canvas is what the format "iiif" annotates.
type canvas struct {
	format.Canvas
	Place *[4]float64 // the x, y, width and height that the picture fills, if not all
}

// place returns p in the coordinates of c.
func (c canvas) place(p *page.Page) *page.Page {
	x, y, scaleX, scaleY := c.Place[0], c.Place[1], c.Place[2]/float64(p.Width), c.Place[3]/float64(p.Height)
	p = p.WithoutInk().Transform(func(q geom.Point) geom.Point { return geom.Pt(x+q.X*scaleX, y+q.Y*scaleY) })
	p.Width, p.Height = c.Width, c.Height
	return p
}

func (s *session) export(r request) (reply, error) {
	var chosen format.Format
	for _, f := range format.All() {
		if f.Name == r.Text("format") {
			chosen = f
		}
	}
	var target canvas
	p, err := r.Page("result")
	if err = errors.Join(err, r.Decode("canvas", &target)); err != nil {
		return nil, err
	}
	if p, err = r.Resized(p); err != nil {
		return nil, err
	}
	if chosen.Name == "iiif" && target.Place != nil {
		p = target.place(p)
	}
	answer := reply{"type": chosen.MediaType}
	options := format.Options{
		Time: time.UnixMilli(int64(r.Get("time").Float())), Canvas: target.Canvas,
		Warn: format.WarnFunc(func(warning string) { answer["warning"] = r.Text("name") + ": " + warning }),
	}
	if needsPicture(chosen) {
		if !r.Has("file") {
			return nil, errors.New(chosen.Name + " needs the picture")
		}
		picture, err := s.source.decode(r)
		if err != nil {
			return nil, err
		}
		options.Picture = scan.Luma(picture)
	}
	var file bytes.Buffer
	if err := format.Write(&file, r.Text("format"), p, options); err != nil {
		return nil, err
	}
	answer["bytes"] = message.Pack(file.Bytes())
	return answer, nil
}
