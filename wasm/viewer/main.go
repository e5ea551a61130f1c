//go:build js && wasm

// Viewer draws a page and its lines, and reports gestures. It
// runs in a frame of its own (static/site/canvas.html), since Ebitengine takes
// over its document. The page around it keeps the input and the files.
package main

import (
	"syscall/js"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/wasm/viewer/internal/scene"
)

// A tile is a piece of the picture, by the number that the page gave it.
type tile struct {
	id   int
	area geom.Rect // of the page
}

// A frame is all that is drawn at one moment.
type frame struct {
	toScreen geom.Affine
	tiles    []tile // coarse before fine
	scene    *scene.Scene
}

// A painter keeps the pixels of tiles and draws frames.
type painter interface {
	put(id int, imageData js.Value)
	drop(id int)
	// run draws what next returns at each animation frame that the host grants.
	run(next func() frame) error
}

func main() {
	host := js.Global().Get("mistaraHost")
	var p painter = newSVGPainter()
	if host.Get("webgl").Bool() {
		p = newGLPainter()
	}
	b := newBridge(host, p)
	if err := p.run(b.frame); err != nil {
		host.Call("failed", err.Error())
	}
}
