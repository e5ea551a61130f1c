//go:build js && wasm

package main

import (
	"fmt"
	"image/color"
	"math"
	"syscall/js"

	"github.com/mistara-dev/mistara/wasm/viewer/internal/scene"
)

const (
	labelFont = "600 10px system-ui, sans-serif"
	labelDrop = 3.5 // from the middle of a digit down to its baseline
)

// An svgPainter draws where there is no WebGL: the picture on a 2D canvas, and SVG over it.
type svgPainter struct {
	document, canvas, svg js.Value
	tiles                 map[int]js.Value
}

func newSVGPainter() *svgPainter {
	return &svgPainter{document: js.Global().Get("document"), tiles: map[int]js.Value{}}
}

func (p *svgPainter) put(id int, imageData js.Value) {
	canvas := js.Global().Get("OffscreenCanvas").New(imageData.Get("width"), imageData.Get("height"))
	canvas.Call("getContext", "2d").Call("putImageData", imageData, 0, 0)
	p.drop(id)
	p.tiles[id] = canvas
}

func (p *svgPainter) drop(id int) {
	if canvas, ok := p.tiles[id]; ok {
		canvas.Set("width", 0) // frees the pixels without waiting for two garbage collectors
		delete(p.tiles, id)
	}
}

func (p *svgPainter) run(next func() frame) error {
	// Importing Ebitengine has made a canvas that fills the document, and painted the body black.
	p.canvas = p.document.Call("querySelector", "canvas")
	p.svg = p.element("svg", "stroke-linecap", "round", "stroke-linejoin", "round")
	p.svg.Get("style").Set("cssText", "position: fixed; inset: 0; width: 100%; height: 100%; font: "+labelFont)
	p.document.Get("body").Call("append", p.svg)
	p.document.Get("body").Get("style").Set("background", "none")

	var tick js.Func
	tick = js.FuncOf(func(js.Value, []js.Value) any {
		f := next()
		p.drawTiles(f)
		p.drawScene(f.scene)
		return js.Global().Call("requestAnimationFrame", tick)
	})
	js.Global().Call("requestAnimationFrame", tick)
	select {}
}

func (p *svgPainter) drawTiles(f frame) {
	density := js.Global().Get("devicePixelRatio").Float()
	p.canvas.Set("width", math.Round(p.canvas.Get("clientWidth").Float()*density))
	p.canvas.Set("height", math.Round(p.canvas.Get("clientHeight").Float()*density))
	context, m := p.canvas.Call("getContext", "2d"), f.toScreen
	context.Call("scale", density, density)
	context.Call("transform", m.X.X, m.X.Y, m.Y.X, m.Y.Y, m.Origin.X, m.Origin.Y)
	overlap := 0.5 / m.X.Len() / density // hides the seam between smoothed edges
	for _, t := range f.tiles {
		if img, ok := p.tiles[t.id]; ok {
			size := t.area.Max.Sub(t.area.Min)
			context.Call("drawImage", img, t.area.Min.X, t.area.Min.Y, size.X+overlap, size.Y+overlap)
		}
	}
}

func (p *svgPainter) drawScene(s *scene.Scene) {
	var children []any
	for _, fill := range s.Fills {
		children = append(children, p.element("path", "d", fill.Path(), "fill", css(fill.Colour)))
	}
	for _, l := range s.Strokes {
		children = append(children, p.element("path", "d", l.Path(), "fill", "none", "stroke", css(l.Colour), "stroke-width", l.Width))
	}
	for _, l := range s.Labels {
		text := p.element("text", "x", l.At.X, "y", l.At.Y+labelDrop, "fill", "white", "text-anchor", "middle")
		text.Set("textContent", l.Text)
		children = append(children, text)
	}
	p.svg.Call("replaceChildren", children...)
}

// element makes an SVG element with attributes, given as names and values in turn.
func (p *svgPainter) element(name string, attributes ...any) js.Value {
	e := p.document.Call("createElementNS", "http://www.w3.org/2000/svg", name)
	for i := 0; i < len(attributes); i += 2 {
		e.Call("setAttribute", attributes[i], attributes[i+1])
	}
	return e
}

func css(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x%02x", c.R, c.G, c.B, c.A) }
