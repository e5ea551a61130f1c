package format

import (
	"fmt"
	"hash/crc32"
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

// zoneHues colour the outlines of regions by their type.
var zoneHues = map[string]color.RGBA{
	"":                            {0x55, 0x55, 0x55, 0xff},
	page.MainZone:                 {0x10, 0x30, 0x90, 0xff},
	page.MarginTextZone:           {0x00, 0x78, 0x30, 0xff},
	page.NumberingZone:            {0xc0, 0x00, 0x20, 0xff},
	page.RunningTitleZone:         {0x90, 0x10, 0xa0, 0xff},
	page.QuireMarksZone:           {0x80, 0x48, 0x10, 0xff},
	page.DropCapitalZone:          {0xd0, 0x50, 0x00, 0xff},
	page.GraphicZone:              {0x00, 0x80, 0x90, 0xff},
	page.StampZone:                {0xd0, 0x20, 0x78, 0xff},
	page.TableZone:                {0x68, 0x70, 0x00, 0xff},
	page.DigitizationArtefactZone: {0x20, 0x20, 0x20, 0xff},
}

// zoneHue returns the colour for a type. One that is not SegmOnto's has the same of hues on every page.
func zoneHue(regionType string) color.RGBA {
	if hue, ok := zoneHues[page.BaseType(regionType)]; ok {
		return hue
	}
	return hues[crc32.ChecksumIEEE([]byte(regionType))%uint32(len(hues))]
}

func hexColour(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// writeSVG writes a transparent layer to lay over the picture.
func writeSVG(w io.Writer, p *page.Page, _ *Options) error {
	x, root, stroke := newExportPage(p, xmlID), newDocument(`<svg xmlns="http://www.w3.org/2000/svg"/>`), strokeWidth(p)
	root.set("width", strconv.Itoa(p.Width), "height", strconv.Itoa(p.Height),
		"viewBox", fmt.Sprintf("0 0 %d %d", p.Width, p.Height), "stroke-width", strconv.Itoa(stroke), "stroke-linejoin", "round")
	root.add("title").setText(p.Image)
	root.add("desc").setText(p.Producer.Program + "; " + settings(p))
	for _, r := range x.Regions {
		e := root.add("polygon", "class", "region", "id", r.ID, "data-type", r.Type, "points", pointList(r.Polygon, ","), "fill", "none", "stroke", hexColour(zoneHue(r.Type)))
		if r.Type != "" {
			e.add("title").setText(r.Type)
		}
	}
	for i, l := range x.Lines {
		hue := hexColour(hues[i%len(hues)])
		g := root.add("g", "class", "line", "id", l.ID, "data-type", l.Type, "stroke", hue)
		if l.Text != "" {
			g.add("title").setText(l.Text)
		}
		g.add("polygon", "points", pointList(l.Polygon, ","), "fill", hue, "fill-opacity", "0.15")
		if l.Baseline != nil {
			g.add("polyline", "class", "baseline", "points", pointList(l.Baseline, ","), "fill", "none", "stroke-width", strconv.Itoa(2*stroke))
		}
	}
	return root.writeTo(w)
}
