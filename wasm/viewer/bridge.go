//go:build js && wasm

package main

import (
	"encoding/json"
	"syscall/js"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/wasm/viewer/internal/stage"
)

// A bridge converts between the page's values and the stage's. The other side
// is described by the types Stage and Host in static/site/viewer/canvas.js.
type bridge struct {
	host   js.Value
	stage  stage.Stage
	tiles  []tile
	drawn  time.Time // when the last frame of a glide was drawn; zero at rest
	cursor string    // as last reported
}

type args = []js.Value

func newBridge(host js.Value, p painter) *bridge {
	b := &bridge{host: host}
	s, c := &b.stage, &b.stage.Camera
	s.OnGesture = func(g stage.Gesture) {
		if text, err := json.Marshal(g); err == nil {
			host.Call("gestured", string(text))
		}
	}

	api := map[string]any{}
	for name, call := range map[string]func(args){
		"open":      func(a args) { s.Open(point(a)); b.tiles = nil },
		"extend":    func(a args) { c.Extend(geom.Rect{Min: point(a), Max: point(a[2:])}) },
		"resize":    func(a args) { c.Resize(point(a)) },
		"show":      func(a args) { s.Show(decode[stage.Update](a[0])) },
		"set":       func(a args) { s.Set(*decode[stage.Controls](a[0])) },
		"reveal":    func(args) { s.Reveal() },
		"arrow":     func(a args) { s.Arrow(point(a)) },
		"nudge":     func(a args) { s.Nudge(point(a)) },
		"down":      func(a args) { s.Down(pointer(a[0])) },
		"up":        func(a args) { s.Up(pointer(a[0])) },
		"abandon":   func(args) { s.Abandon() },
		"leave":     func(args) { s.Leave() },
		"zoom":      func(a args) { c.Fling(geom.Point{}); c.Zoom(a[2].Float(), point(a)) },
		"turn":      func(a args) { c.TurnStep(a[0].Float()) },
		"fit":       func(args) { c.Fit() },
		"upright":   func(args) { c.Upright() },
		"putTile":   func(a args) { p.put(a[0].Int(), a[1]) },
		"dropTile":  func(a args) { p.drop(a[0].Int()) },
		"showTiles": func(a args) { b.tiles = tiles(a[0]) },
	} {
		api[name] = js.FuncOf(func(_ js.Value, a args) any {
			call(a)
			return b.report(true)
		})
	}
	api["move"] = js.FuncOf(func(_ js.Value, a args) any { return b.report(c.Ready() && s.Move(pointer(a[0]))) })
	api["key"] = js.FuncOf(func(_ js.Value, a args) any { return b.report(c.Ready() && s.Key(a[0].String())) })
	host.Call("started", api)
	return b
}

// report asks for a frame if anything has changed, and returns changed.
func (b *bridge) report(changed bool) bool {
	if changed {
		b.host.Call("redraw")
	}
	if cursor := b.stage.Cursor(); cursor != b.cursor {
		b.cursor = cursor
		b.host.Call("pointed", cursor)
	}
	return changed
}

// decode reads a string of JSON.
func decode[T any](text js.Value) *T {
	value := new(T)
	if err := json.Unmarshal([]byte(text.String()), value); err != nil {
		js.Global().Get("console").Call("error", err.Error())
	}
	return value
}

// frame advances the camera, and asks for another frame only while it moves.
func (b *bridge) frame() frame {
	c := &b.stage.Camera
	seconds := 1.0 / 60
	if !b.drawn.IsZero() {
		seconds = time.Since(b.drawn).Seconds()
	}
	if b.host.Get("still").Bool() {
		c.Arrive()
	}
	b.drawn = time.Time{}
	moving := c.Step(seconds)
	if moving {
		b.drawn = time.Now()
		b.host.Call("redraw")
	}
	m, seen := c.ToScreen(), c.Visible()
	if c.Ready() {
		b.host.Call("viewed", map[string]any{
			"matrix": []any{m.X.X, m.X.Y, m.Y.X, m.Y.Y, m.Origin.X, m.Origin.Y},
			"area":   []any{seen.Min.X, seen.Min.Y, seen.Max.X, seen.Max.Y},
			"scale":  c.Scale(), "fitted": c.Fitted(), "moving": moving,
		})
	}
	return frame{m, b.tiles, b.stage.Scene()}
}

func point(a args) geom.Point { return geom.Pt(a[0].Float(), a[1].Float()) }

func pointer(v js.Value) stage.Pointer {
	return stage.Pointer{
		ID: v.Get("id").Int(), At: geom.Pt(v.Get("x").Float(), v.Get("y").Float()), Time: v.Get("time").Float(),
		Touch: v.Get("touch").Bool(), Middle: v.Get("middle").Bool(), Shift: v.Get("shift").Bool(),
	}
}

func tiles(v js.Value) (out []tile) {
	for t := range each(v) {
		at := func(i int) geom.Point { return geom.Pt(t.Index(i).Float(), t.Index(i+1).Float()) }
		out = append(out, tile{t.Index(0).Int(), geom.Rect{Min: at(1), Max: at(3)}})
	}
	return out
}

// bytesOf copies a typed array, which may belong to the page's frame rather than ours.
func bytesOf(v js.Value) []byte {
	view := js.Global().Get("Uint8Array").New(v.Get("buffer"), v.Get("byteOffset"), v.Get("byteLength"))
	data := make([]byte, view.Length())
	js.CopyBytesToGo(data, view)
	return data
}

func each(array js.Value) func(func(js.Value) bool) {
	return func(yield func(js.Value) bool) {
		for i := range array.Length() {
			if !yield(array.Index(i)) {
				return
			}
		}
	}
}
