//go:build js && wasm

package main

import (
	"encoding/binary"
	"math"
	"syscall/js"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/wasm/viewer/internal/edit"
	"github.com/mistara-dev/mistara/wasm/viewer/internal/stage"
)

// A bridge converts between the page's values and the stage's. The other side
// is described by the types Canvas and Host in static/site/viewer/canvas.js.
type bridge struct {
	host    js.Value
	painter painter
	stage   stage.Stage
	tiles   []tile
	drawn   time.Time // when the last frame of a glide was drawn; zero at rest
	state   state
}

// state is what the page shows of the stage outside the canvas.
type state struct {
	selected, cursor string
	tool             stage.Tool
}

type args = []js.Value

func newBridge(host js.Value, p painter) *bridge {
	b := &bridge{host: host, painter: p}
	s, c := &b.stage, &b.stage.Camera
	s.OnEdit = b.edited
	s.Open(geom.Point{})

	api := map[string]any{}
	for name, call := range map[string]func(args){
		"open":      func(a args) { s.Open(point(a)); b.tiles = nil },
		"resize":    func(a args) { c.Resize(point(a)) },
		"show":      func(a args) { s.Show(content(a[0])) },
		"layers":    func(a args) { s.Layers = layers(a[0]) },
		"editable":  func(a args) { s.Editable = a[0].Bool(); s.Use(s.Tool()) },
		"use":       func(a args) { s.Use(stage.Tool(a[0].String())) },
		"select":    func(a args) { s.Choose(a[0].String()); s.Reveal() },
		"command":   func(a args) { s.Do(a[0].String()) },
		"nudge":     func(a args) { s.Nudge(point(a)) },
		"down":      func(a args) { s.Down(pointer(a[0])) },
		"up":        func(a args) { s.Up(pointer(a[0])) },
		"abandon":   func(args) { s.Abandon() },
		"leave":     func(args) { s.Leave() },
		"pan":       func(a args) { c.Fling(geom.Point{}); c.Pan(point(a)) },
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
			b.report(true)
			return nil
		})
	}
	api["move"] = js.FuncOf(func(_ js.Value, a args) any {
		b.report(c.Ready() && s.Move(pointer(a[0])))
		return nil
	})
	host.Call("started", api)
	return b
}

func (b *bridge) report(redraw bool) {
	if redraw {
		b.host.Call("redraw")
	}
	if now := (state{b.stage.Selected(), b.stage.Cursor(), b.stage.Tool()}); now != b.state {
		b.state = now
		b.host.Call("changed", now.selected, string(now.tool), now.cursor)
	}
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

func (b *bridge) edited(name string, lines edit.Lines) {
	out := make([]any, len(lines))
	for i, l := range lines {
		baseline := make([]any, len(l.Baseline))
		for k, p := range l.Baseline {
			baseline[k] = []any{p.X, p.Y}
		}
		out[i] = map[string]any{"id": l.ID, "region": l.Region, "type": l.Type, "text": l.Text, "baseline": baseline}
	}
	b.host.Call("edited", name, out)
}

func point(a args) geom.Point { return geom.Pt(a[0].Float(), a[1].Float()) }

func pointer(v js.Value) stage.Pointer {
	return stage.Pointer{
		ID: v.Get("id").Int(), At: geom.Pt(v.Get("x").Float(), v.Get("y").Float()), Time: v.Get("time").Float(),
		Touch: v.Get("touch").Bool(), Pans: v.Get("pans").Bool(),
	}
}

func layers(v js.Value) stage.Layers {
	on := func(name string) bool { return v.Get(name).Truthy() }
	return stage.Layers{
		Baselines: on("baselines"), Polygons: on("polygons"), Regions: on("regions"), Order: on("order"), BlobLines: on("blobLines"),
	}
}

func content(v js.Value) stage.Content {
	c := stage.Content{Direction: page.Direction(v.Get("direction").String()), Looks: map[string]stage.Look{}}
	for l := range each(v.Get("lines")) {
		id := l.Get("id").String()
		c.Lines = append(c.Lines, page.Line{
			ID: id, Region: l.Get("region").String(), Type: l.Get("type").String(), Text: l.Get("text").String(),
			Baseline: points(l.Get("baseline")), Polygon: points(l.Get("polygon")), BlobLine: points(l.Get("blobLine")),
		})
		c.Looks[id] = stage.Look{Colour: uint32(l.Get("colour").Int()), Doubtful: l.Get("doubtful").Bool()}
	}
	for r := range each(v.Get("regions")) {
		c.Regions = append(c.Regions, page.Region{Polygon: points(r)})
	}
	return c
}

func tiles(v js.Value) (out []tile) {
	for t := range each(v) {
		at := func(i int) geom.Point { return geom.Pt(t.Index(i).Float(), t.Index(i+1).Float()) }
		out = append(out, tile{t.Index(0).Int(), geom.Rect{Min: at(1), Max: at(3)}})
	}
	return out
}

// points reads the bytes of a Float64Array of x, y pairs. One copy is far
// quicker than a call into JavaScript for each number.
func points(v js.Value) []geom.Point {
	data := bytesOf(v)
	number := func(i int) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:])) }
	out := make([]geom.Point, len(data)/16)
	for i := range out {
		out[i] = geom.Pt(number(2*i), number(2*i+1))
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
