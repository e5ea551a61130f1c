//go:build js && wasm

package message

import (
	"errors"
	"slices"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A page crosses as its JSON. Only its ink, which is most of the bytes, goes
// beside that as memory. static/site/engine/wire.js is the other side.

// Page returns the page in a field.
func (r Request) Page(field string) (*page.Page, error) {
	p, ink := &page.Page{}, r.Get(field).Get("ink")
	if err := p.UnmarshalJSON([]byte(r.Get(field).Get("json").String())); err != nil {
		return nil, err
	}
	for i := range min(len(p.Lines), ink.Length()) {
		p.Lines[i].Ink = slices.DeleteFunc(unpack[page.Run](ink.Index(i)), func(run page.Run) bool {
			return run.Y < 0 || int(run.Y) >= p.Height || run.X0 < 0 || run.X1 < run.X0 || int(run.X1) > p.Width
		})
	}
	return p, nil
}

// Result returns a reply whose field "result" is p, unless there is an error.
func Result(p *page.Page, err error) (Reply, error) {
	if err != nil {
		return nil, err
	}
	text, err := p.WithoutInk().MarshalJSON()
	return Reply{"json": `{"result":` + string(text) + "}", "ink": Ink(p.Lines)}, err
}

// Ink returns the ink of each line.
func Ink(lines []page.Line) []any {
	ink := make([]any, len(lines))
	for i := range lines {
		ink[i] = Pack(lines[i].Ink)
	}
	return ink
}

// Resized returns p scaled to each [width, height] in the request's field "sizes" in turn.
func (r Request) Resized(p *page.Page) (*page.Page, error) {
	var sizes [][2]int
	err := r.Decode("sizes", &sizes)
	for _, size := range sizes {
		if err == nil {
			p, err = p.Resize(size[0], size[1])
		}
	}
	return p, err
}

// ReadResult answers with the lines in the request's file, which may be annotations of
// its "canvas". If they are "optional", a well-formed file of another kind gives no result.
func (r Request) ReadResult() (Reply, error) {
	data, err := r.File("file")
	if err != nil {
		return nil, err
	}
	var canvas struct {
		format.Canvas
		Place *[4]float64 // the x, y, width and height that the picture fills, if not all
	}
	if err := r.Decode("canvas", &canvas); err != nil {
		return nil, err
	}
	p, err := format.Read(data)
	if errors.Is(err, format.ErrUnknown) && canvas.ID != "" {
		if p, err = format.ReadAnnotations(data, canvas.Canvas); err == nil && canvas.Place != nil {
			origin := geom.Pt(canvas.Place[0], canvas.Place[1])
			p = p.Transform(func(q geom.Point) geom.Point { return q.Sub(origin) })
			p.Width, p.Height = int(canvas.Place[2]), int(canvas.Place[3])
		}
	}
	switch {
	case errors.Is(err, format.ErrUnknown) && r.Has("optional"):
		return Reply{}, nil
	case err != nil:
		return nil, err
	case r.Has("textOnly"):
		p.Source, p.Regions = "", nil
		for i := range p.Lines {
			l := &p.Lines[i]
			l.Baseline, l.Polygon, l.Words = nil, nil, nil
		}
	}
	return Result(r.Resized(p))
}
