package format

import (
	"fmt"
	"image/color"
	"io"
	"strconv"

	"github.com/mistara-dev/mistara/core/page"
)

// hues colour the lines in turn. Neighbours differ also for the colour-blind.
var hues = [...]color.RGBA{
	{0x00, 0x62, 0xc8, 0xff}, {0xe0, 0x58, 0x00, 0xff}, {0x00, 0x90, 0x68, 0xff},
	{0xc0, 0x28, 0x90, 0xff}, {0xa8, 0x88, 0x00, 0xff}, {0x70, 0x40, 0xd0, 0xff},
}

// strokeWidth keeps a stroke visible when the whole page is on a screen.
func strokeWidth(p *page.Page) int { return max(1, max(p.Width, p.Height)/1000) }

// writeSVG writes a transparent layer to lay over the picture.
func writeSVG(w io.Writer, p *page.Page, _ Options) error {
	s, m := newSheet(p), newMarkup(w)
	stroke := strokeWidth(p)
	m.start("svg", "xmlns", "http://www.w3.org/2000/svg", "width", strconv.Itoa(p.Width), "height", strconv.Itoa(p.Height),
		"viewBox", fmt.Sprintf("0 0 %d %d", p.Width, p.Height), "stroke-width", strconv.Itoa(stroke), "stroke-linejoin", "round")
	m.text("title", p.Image)
	m.text("desc", p.Producer.Program+"; "+settings(p))
	for _, b := range s.blocks {
		m.empty("polygon", "class", "region", "id", b.ID, "points", pointList(b.Polygon, ","), "fill", "none", "stroke", "#555")
	}
	for i, l := range s.Lines {
		c := hues[i%len(hues)]
		hue := fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
		m.start("g", "class", "line", "id", l.ID, "stroke", hue)
		if l.Text != "" {
			m.text("title", l.Text)
		}
		m.empty("polygon", "points", pointList(l.Polygon, ","), "fill", hue, "fill-opacity", "0.15")
		if l.Baseline != nil {
			m.empty("polyline", "class", "baseline", "points", pointList(l.Baseline, ","), "fill", "none", "stroke-width", strconv.Itoa(2*stroke))
		}
		m.end()
	}
	return m.finish()
}
