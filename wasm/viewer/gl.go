//go:build js && wasm

package main

import (
	"image"
	"image/color"
	"math"
	"syscall/js"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/wasm/viewer/internal/scene"
)

// tileShader filters linearly but never reads past a tile's edge. Ebitengine's
// own filter does, which would draw a seam around every tile.
const tileShader = `//kage:unit pixels
package main

func Fragment(dst vec4, src vec2, colour vec4) vec4 {
	first := imageSrc0Origin() + 0.5
	last := first + imageSrc0Size() - 1
	p := clamp(src, first, last) - 0.5
	t := fract(p)
	a := floor(p) + 0.5
	b := min(a+1, last)
	upper := mix(imageSrc0UnsafeAt(a), imageSrc0UnsafeAt(vec2(b.x, a.y)), t.x)
	lower := mix(imageSrc0UnsafeAt(vec2(a.x, b.y)), imageSrc0UnsafeAt(b), t.x)
	return mix(upper, lower, t.y)
}`

const flatShader = `//kage:unit pixels
package main

func Fragment(dst vec4, src vec2, colour vec4) vec4 { return colour }`

// The cell of one digit of a label, in CSS pixels.
const digitWidth, digitHeight = 6, 12

// A glPainter draws with Ebitengine.
type glPainter struct {
	next       func() frame
	tiles      map[int]*ebiten.Image
	tile, flat *ebiten.Shader
	digits     *ebiten.Image
	density    float64 // device pixels to one CSS pixel

	mesh     scene.Mesh
	vertices []ebiten.Vertex
	indices  []uint16
}

func newGLPainter() *glPainter { return &glPainter{tiles: map[int]*ebiten.Image{}} }

func (p *glPainter) put(id int, imageData js.Value) {
	p.drop(id)
	p.tiles[id] = upload(imageData)
}

func (p *glPainter) drop(id int) {
	if img := p.tiles[id]; img != nil {
		img.Deallocate()
		delete(p.tiles, id)
	}
}

// upload makes a texture of its own, so that dropping it frees its memory at once.
func upload(imageData js.Value) *ebiten.Image {
	size := image.Rect(0, 0, imageData.Get("width").Int(), imageData.Get("height").Int())
	img := ebiten.NewImageWithOptions(size, &ebiten.NewImageOptions{Unmanaged: true})
	img.WritePixels(bytesOf(imageData.Get("data")))
	return img
}

func (p *glPainter) run(next func() frame) (err error) {
	p.next, p.density = next, ebiten.Monitor().DeviceScaleFactor()
	if p.tile, err = ebiten.NewShader([]byte(tileShader)); err != nil {
		return err
	}
	if p.flat, err = ebiten.NewShader([]byte(flatShader)); err != nil {
		return err
	}
	ebiten.SetTPS(ebiten.SyncWithFPS)
	return ebiten.RunGameWithOptions(p, &ebiten.RunGameOptions{ScreenTransparent: true, InitUnfocused: true})
}

func (p *glPainter) Update() error { return nil }

func (p *glPainter) Layout(width, height int) (int, int) {
	return max(1, int(float64(width)*p.density)), max(1, int(float64(height)*p.density))
}

// DrawFinalScreen copies pixel for pixel. The default would resample, and so
// blur, whenever the frame's size is not a whole number of device pixels.
func (p *glPainter) DrawFinalScreen(screen ebiten.FinalScreen, offscreen *ebiten.Image, _ ebiten.GeoM) {
	screen.DrawImage(offscreen, &ebiten.DrawImageOptions{Blend: ebiten.BlendCopy})
}

func (p *glPainter) Draw(screen *ebiten.Image) {
	f := p.next()
	for _, t := range f.tiles {
		p.drawTile(screen, t, f.toScreen)
	}
	for _, s := range f.scene.Fills {
		p.mesh.Fill(s.Points)
		p.add(screen, s.Colour)
	}
	for _, s := range f.scene.Strokes {
		p.mesh.Stroke(s, 1/p.density)
		p.add(screen, s.Colour)
	}
	p.flush(screen)
	for _, l := range f.scene.Labels {
		p.drawLabel(screen, l)
	}
}

func (p *glPainter) drawTile(screen *ebiten.Image, t tile, toScreen geom.Affine) {
	img := p.tiles[t.id]
	if img == nil {
		return
	}
	var corners [4]ebiten.Vertex
	xs, ys := [2]float64{t.area.Min.X, t.area.Max.X}, [2]float64{t.area.Min.Y, t.area.Max.Y}
	for i := range corners {
		at := toScreen.Apply(geom.Pt(xs[i%2], ys[i/2])).Mul(p.density)
		corners[i] = ebiten.Vertex{
			DstX: float32(at.X), DstY: float32(at.Y),
			SrcX: float32(i % 2 * img.Bounds().Dx()), SrcY: float32(i / 2 * img.Bounds().Dy()),
		}
	}
	options := &ebiten.DrawTrianglesShaderOptions{Images: [4]*ebiten.Image{img}}
	screen.DrawTrianglesShader(corners[:], []uint16{0, 1, 2, 1, 3, 2}, p.tile, options)
}

// add appends the mesh to the batch. It leaves out one that 16-bit indices cannot hold.
func (p *glPainter) add(screen *ebiten.Image, c color.NRGBA) {
	if len(p.vertices)+len(p.mesh.Vertices) > math.MaxUint16 {
		p.flush(screen)
	}
	if len(p.mesh.Vertices) > math.MaxUint16 {
		return
	}
	for _, i := range p.mesh.Indices {
		p.indices = append(p.indices, uint16(len(p.vertices)+i))
	}
	for _, v := range p.mesh.Vertices {
		alpha := float32(v.Cover) * float32(c.A) / 255
		p.vertices = append(p.vertices, ebiten.Vertex{
			DstX: float32(v.At.X * p.density), DstY: float32(v.At.Y * p.density),
			ColorR: alpha * float32(c.R) / 255, ColorG: alpha * float32(c.G) / 255, ColorB: alpha * float32(c.B) / 255, ColorA: alpha,
		})
	}
}

func (p *glPainter) flush(screen *ebiten.Image) {
	screen.DrawTrianglesShader(p.vertices, p.indices, p.flat, nil)
	p.vertices, p.indices = p.vertices[:0], p.indices[:0]
}

func (p *glPainter) drawLabel(screen *ebiten.Image, l scene.Label) {
	w, h := int(math.Ceil(digitWidth*p.density)), int(math.Ceil(digitHeight*p.density))
	if p.digits == nil {
		p.digits = p.renderDigits(w, h)
	}
	left, top := math.Round(l.At.X*p.density-float64(w*len(l.Text))/2), math.Round(l.At.Y*p.density-float64(h)/2)
	for i, digit := range l.Text {
		x := int(digit-'0') * w
		options := &ebiten.DrawImageOptions{}
		options.GeoM.Translate(left+float64(i*w), top)
		screen.DrawImage(p.digits.SubImage(image.Rect(x, 0, x+w, h)).(*ebiten.Image), options)
	}
}

// renderDigits has the browser write the ten digits, which spares the download of a font.
func (p *glPainter) renderDigits(w, h int) *ebiten.Image {
	context := js.Global().Get("OffscreenCanvas").New(10*w, h).Call("getContext", "2d")
	context.Call("scale", p.density, p.density)
	context.Set("font", labelFont)
	context.Set("textAlign", "center")
	for digit := range 10 {
		context.Call("fillText", digit, (float64(digit)+0.5)*float64(w)/p.density, digitHeight/2+labelDrop, digitWidth)
	}
	pixels := bytesOf(context.Call("getImageData", 0, 0, 10*w, h).Get("data"))
	for i := range pixels {
		pixels[i] = pixels[i|3] // white, premultiplied
	}
	img := ebiten.NewImage(10*w, h)
	img.WritePixels(pixels)
	return img
}
