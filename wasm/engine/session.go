//go:build js && wasm

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"syscall/js"
	"time"

	"golang.org/x/image/bmp"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
)

// A session answers the requests of static/site/engine/engine.js. It keeps the
// last segmenter and the last file, since the next request mostly wants them.
type session struct {
	settings  settings
	segmenter *core.Segmenter
	source    source
	tiles     tileRunner
}

// settings are what a segmenter was made from.
type settings struct {
	method, backend, layout, direction string
	modelKey                           float64
}

func (s *session) answer(ctx context.Context, request js.Value) (reply object, err error) {
	op := text(request, "op")
	if op == "prepare" || op == "segment" || op == "colours" {
		if err := s.prepare(request); err != nil {
			return nil, err
		}
	}
	switch op {
	case "tile":
		return s.tiles.run(ctx, request)
	case "describe":
		reply = describe()
	case "prepare":
		reply = object{"device": s.segmenter.Device(), "method": s.segmenter.Producer().Method}
	case "segment":
		reply, err = s.segment(ctx, request)
	case "colours":
		reply, err = s.colours(ctx, request)
	case "count":
		reply, err = s.count(request)
	case "picture":
		reply, err = s.display(request)
	case "read":
		reply, err = readResult(request)
	case "refit":
		reply, err = s.refit(ctx, request)
	case "edit":
		reply, err = s.edit(ctx, request)
	case "export":
		reply, err = s.export(request)
	default:
		err = fmt.Errorf("unknown request %q", op)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", text(request, "name"), err)
	}
	return reply, nil
}

func describe() object {
	return object{
		"version": core.Version,
		"methods": toArray(core.Methods(), func(m core.Method) object {
			layouts := toArray(m.Layouts, func(name string) string { return name })
			return object{"name": m.Name, "summary": m.Summary, "needsModel": m.NeedsModel, "layouts": layouts}
		}),
		"formats": toArray(format.All(), func(f format.Format) object {
			return object{"name": f.Name, "extension": f.Extension, "mediaType": f.MediaType, "needsPicture": needsPicture(f)}
		}),
	}
}

func needsPicture(f format.Format) bool { return f.Name == "overlay" || f.Name == "crops" }

func (s *session) prepare(request js.Value) error {
	wanted := settings{
		text(request, "method"), text(request, "backend"), text(request, "layout"), text(request, "direction"),
		number(request, "modelKey"),
	}
	if s.segmenter != nil && s.settings == wanted {
		return nil
	}
	options := core.Options{Method: wanted.method, Backend: wanted.backend, Layout: wanted.layout, Direction: page.Direction(wanted.direction)}
	var segmenter *core.Segmenter
	var err error
	if wanted.modelKey != 0 {
		if options.Model, err = read(request, "model"); err == nil && len(options.Model) == 0 {
			err = errors.New("the file is empty")
		}
	}
	if err == nil {
		segmenter, err = core.New(options)
	}
	if err != nil {
		if wanted.modelKey != 0 && !errors.Is(err, core.ErrOption) {
			err = fmt.Errorf("%s: %w", text(request, "modelName"), err)
		}
		return err
	}
	if s.segmenter != nil {
		err = s.segmenter.Close()
	}
	s.segmenter, s.settings = segmenter, wanted
	return err
}

func (s *session) segment(ctx context.Context, request js.Value) (object, error) {
	request.Call("progress", "decode", 0)
	picture, err := s.source.gray(request)
	if err != nil {
		return nil, err
	}
	p, err := s.segmenter.Segment(ctx, picture)
	if err != nil {
		return nil, err
	}
	if p.Image = text(request, "name"); s.source.document.Pages() > 1 && !request.Get("named").Truthy() {
		p.Image += fmt.Sprintf("#page=%d", s.source.page) // as the command line does
	}
	return object{"result": packPage(p), "device": s.segmenter.Device()}, nil
}

func (s *session) colours(ctx context.Context, request js.Value) (object, error) {
	picture, err := s.source.gray(request)
	if err != nil {
		return nil, err
	}
	return bitmap(s.segmenter.PseudoColour(ctx, picture))
}

func (s *session) count(request js.Value) (object, error) {
	if err := s.source.open(request); err != nil {
		return nil, err
	}
	return object{"pages": s.source.document.Pages()}, nil
}

func (s *session) display(request js.Value) (object, error) {
	if err := s.source.open(request); err != nil {
		return nil, err
	}
	return bitmap(s.source.document.Colour(s.source.page - 1))
}

// bitmap returns a picture as BMP, which costs no more than a copy.
func bitmap(picture image.Image, err error) (object, error) {
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	file.Grow(3*(picture.Bounds().Dx()+1)*picture.Bounds().Dy() + 2048)
	if err := bmp.Encode(&file, picture); err != nil {
		return nil, err
	}
	return object{"bytes": pack(file.Bytes()), "type": "image/bmp"}, nil
}

func readResult(request js.Value) (object, error) {
	data, err := read(request, "file")
	if err != nil {
		return nil, err
	}
	p, err := format.Read(data)
	if width, height := int(number(request, "width")), int(number(request, "height")); err == nil && width > 0 && height > 0 {
		p, err = p.Resize(width, height)
	}
	return result(p, err)
}

func (s *session) refit(ctx context.Context, request js.Value) (object, error) {
	picture, err := s.source.gray(request)
	if err != nil {
		return nil, err
	}
	p, err := unpackPage(request.Get("result")).Resize(picture.Rect.Dx(), picture.Rect.Dy())
	if err != nil {
		return nil, err
	}
	return result(core.Refit(ctx, picture, p))
}

func (s *session) edit(ctx context.Context, request js.Value) (object, error) {
	if _, err := s.source.gray(request); err != nil {
		return nil, err
	}
	return result(s.source.edit(ctx, unpackPage(request.Get("before")), unpackPage(request.Get("result"))))
}

func result(p *page.Page, err error) (object, error) {
	if err != nil {
		return nil, err
	}
	return object{"result": packPage(p)}, nil
}

func (s *session) export(request js.Value) (object, error) {
	var chosen format.Format
	for _, f := range format.All() {
		if f.Name == text(request, "format") {
			chosen = f
		}
	}
	var options format.Options
	if t := request.Get("time"); !t.IsUndefined() {
		options.Time = time.UnixMilli(int64(t.Float()))
	}
	if c := request.Get("canvas"); c.Truthy() {
		options.Canvas = format.Canvas{ID: text(c, "id"), Width: int(number(c, "width")), Height: int(number(c, "height"))}
	}
	if needsPicture(chosen) {
		if !request.Get("file").Truthy() {
			return nil, errors.New(chosen.Name + " needs the picture")
		}
		var err error
		if options.Picture, err = s.source.gray(request); err != nil {
			return nil, err
		}
	}
	var file bytes.Buffer
	if err := format.Write(&file, text(request, "format"), unpackPage(request.Get("result")), options); err != nil {
		return nil, err
	}
	return object{"bytes": pack(file.Bytes()), "type": chosen.MediaType}, nil
}
