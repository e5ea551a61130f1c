//go:build js && wasm

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"

	"golang.org/x/image/bmp"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/wasm/internal/message"
)

// A session answers the requests of static/site/engine/engine.js. It keeps the
// last segmenter, file and editor, since the next request mostly wants them.
type session struct {
	settings  settings
	segmenter *core.Segmenter
	source    source
	editor    openEditor
	tiles     tileRunner
}

// settings are what a segmenter was made from.
type settings struct {
	method, backend, layout, direction string
	modelKey                           int
	angle                              int // or -1 to estimate it
	toplines                           bool
}

func (s *session) answer(ctx context.Context, r request) (answer reply, err error) {
	op := r.Text("op")
	if op == "prepare" || op == "segment" || op == "colours" {
		if err := s.prepare(r); err != nil {
			return nil, err
		}
	}
	switch op {
	case "tile":
		return s.tiles.run(ctx, r)
	case "editor":
		return s.edit(ctx, r)
	case "pair":
		return pair(ctx, r)
	case "formatOf":
		return reply{"format": format.Of(&page.Page{Source: r.Text("source")})}, nil
	case "describe":
		return describe()
	case "prepare":
		answer = reply{"device": s.segmenter.Device(), "method": s.segmenter.Producer().Method}
	case "segment":
		answer, err = s.segment(ctx, r)
	case "colours":
		answer, err = s.colours(ctx, r)
	case "count":
		answer, err = s.count(r)
	case "picture":
		answer, err = s.display(r)
	case "read":
		answer, err = r.ReadResult()
	case "resize":
		answer, err = resize(r)
	case "refit":
		answer, err = s.refit(ctx, r)
	case "follow":
		answer, err = s.follow(ctx, r)
	case "export":
		answer, err = s.export(r)
	default:
		err = fmt.Errorf("unknown request %q", op)
	}
	return answer, r.Named(err)
}

func describe() (reply, error) {
	var methods, formats []reply
	for _, m := range core.Methods() {
		methods = append(methods, reply{"name": m.Name, "summary": m.Summary, "needsModel": m.NeedsModel, "layouts": append([]string{}, m.Layouts...)})
	}
	for _, f := range format.All() {
		formats = append(formats, reply{"name": f.Name, "extension": f.Extension, "mediaType": f.MediaType, "needsPicture": needsPicture(f)})
	}
	return message.JSON(reply{"version": core.Version, "methods": methods, "formats": formats})
}

func (s *session) prepare(r request) error {
	wanted := settings{r.Text("method"), r.Text("backend"), r.Text("layout"), r.Text("direction"), r.Number("modelKey"), -1, r.Has("toplines")}
	if err := r.Decode("angle", &wanted.angle); err != nil {
		return err
	}
	if s.segmenter != nil && s.settings == wanted {
		return nil
	}
	options := core.Options{Method: wanted.method, Backend: wanted.backend, Layout: wanted.layout, Direction: page.Direction(wanted.direction), Toplines: wanted.toplines}
	if wanted.angle != -1 {
		options.Angle = &wanted.angle
	}
	var segmenter *core.Segmenter
	var err error
	if wanted.modelKey != 0 {
		if options.Model, err = r.File("model"); err == nil && len(options.Model) == 0 {
			err = errors.New("the file is empty")
		}
	}
	if err == nil {
		segmenter, err = core.New(options)
	}
	if err != nil {
		if wanted.modelKey != 0 && !errors.Is(err, core.ErrOption) {
			err = fmt.Errorf("%s: %w", r.Text("modelName"), err)
		}
		return err
	}
	if s.segmenter != nil {
		err = s.segmenter.Close()
	}
	s.segmenter, s.settings = segmenter, wanted
	return err
}

func (s *session) segment(ctx context.Context, r request) (reply, error) {
	r.Call("progress", "decode", 0)
	picture, err := s.source.decode(r)
	if err != nil {
		return nil, err
	}
	var p *page.Page
	var regions []page.Region
	if err = r.Decode("regions", &regions); err == nil && regions != nil {
		p, err = s.segmenter.SegmentRegions(ctx, picture, regions)
	} else if err == nil {
		p, err = s.segmenter.Segment(ctx, picture)
	}
	if err != nil {
		return nil, err
	}
	if p.Image, p.ImageDigest = r.Text("name"), s.source.digest; s.source.document.Pages() > 1 && !r.Has("named") {
		p.Image += fmt.Sprintf("#page=%d", s.source.page) // as the command line does
	}
	answer, err := message.Result(p, nil)
	answer["device"] = s.segmenter.Device()
	return answer, err
}

func (s *session) colours(ctx context.Context, r request) (reply, error) {
	picture, err := s.source.decode(r)
	if err != nil {
		return nil, err
	}
	return bitmap(s.segmenter.PseudoColour(ctx, picture))
}

func (s *session) count(r request) (reply, error) {
	if err := s.source.open(r); err != nil {
		return nil, err
	}
	return reply{"pages": s.source.document.Pages()}, nil
}

func (s *session) display(r request) (reply, error) {
	if err := s.source.open(r); err != nil {
		return nil, err
	}
	return bitmap(s.source.document.Colour(s.source.page - 1))
}

// bitmap returns a picture as BMP, which costs no more than a copy.
func bitmap(picture image.Image, err error) (reply, error) {
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	file.Grow(3*(picture.Bounds().Dx()+1)*picture.Bounds().Dy() + 2048)
	if err := bmp.Encode(&file, picture); err != nil {
		return nil, err
	}
	return reply{"bytes": message.Pack(file.Bytes()), "type": "image/bmp"}, nil
}

func resize(r request) (reply, error) {
	p, err := r.Page("result")
	if err != nil {
		return nil, err
	}
	return message.Result(r.Resized(p))
}

// pictureAndPage returns the request's picture, and its result at that size.
func (s *session) pictureAndPage(r request, field string) (image.Image, *page.Page, error) {
	picture, err := s.source.decode(r)
	if err != nil {
		return nil, nil, err
	}
	p, err := r.Page(field)
	if err == nil {
		p, err = p.Resize(picture.Bounds().Dx(), picture.Bounds().Dy())
	}
	return picture, p, err
}

func (s *session) refit(ctx context.Context, r request) (reply, error) {
	picture, p, err := s.pictureAndPage(r, "result")
	if err != nil {
		return nil, err
	}
	return message.Result(core.Refit(ctx, picture, p))
}

// follow makes polygons follow the baselines that differ between two results.
func (s *session) follow(ctx context.Context, r request) (reply, error) {
	picture, before, err := s.pictureAndPage(r, "before")
	if err != nil {
		return nil, err
	}
	after, err := r.Page("result")
	if err != nil {
		return nil, err
	}
	editor, err := core.NewEditor(ctx, picture, before)
	if err != nil {
		return nil, err
	}
	return message.Result(editor.Apply(ctx, after))
}
