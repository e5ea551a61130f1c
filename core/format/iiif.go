package format

import (
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

type iiifPage struct {
	Context []string         `json:"@context"`
	ID      string           `json:"id"`
	Type    string           `json:"type"`
	Items   []iiifAnnotation `json:"items"`
}

type iiifAnnotation struct {
	ID          string     `json:"id"`
	Type        string     `json:"type"`
	Motivation  string     `json:"motivation"`
	Granularity string     `json:"textGranularity"`
	Body        iiifValue  `json:"body"`
	Target      iiifTarget `json:"target"`
}

type iiifTarget struct {
	Type     string      `json:"type"`
	Source   string      `json:"source"`
	Selector []iiifValue `json:"selector"`
}

type iiifValue struct {
	Type       string `json:"type"`
	Format     string `json:"format,omitempty"`
	ConformsTo string `json:"conformsTo,omitempty"`
	Value      string `json:"value"`
}

// writeIIIF writes an AnnotationPage of Presentation 3 in the canvas's
// coordinates. Each line has a box, which every viewer knows, and its polygon.
func writeIIIF(w io.Writer, p *page.Page, opts *Options) error {
	canvas := opts.Canvas
	if canvas.ID == "" {
		canvas.ID = "https://example.invalid/canvas/" + url.PathEscape(p.Image)
	}
	if canvas.Width > 0 && canvas.Height > 0 && p.Width > 0 && p.Height > 0 {
		scale := geom.Affine{X: geom.Pt(float64(canvas.Width)/float64(p.Width), 0), Y: geom.Pt(0, float64(canvas.Height)/float64(p.Height))}
		p = p.Transform(scale.Apply)
		p.Width, p.Height = canvas.Width, canvas.Height
	}
	file := iiifPage{
		Context: []string{"http://iiif.io/api/extension/text-granularity/context.json", "http://iiif.io/api/presentation/3/context.json"},
		ID:      strings.TrimSuffix(canvas.ID, "/") + "/lines", Type: "AnnotationPage", Items: []iiifAnnotation{},
	}
	for _, l := range newExportPage(p, xmlID).Lines {
		box := geom.Bounds(l.Polygon)
		file.Items = append(file.Items, iiifAnnotation{
			ID: file.ID + "/" + url.PathEscape(l.ID), Type: "Annotation", Motivation: "supplementing", Granularity: "line",
			Body: iiifValue{Type: "TextualBody", Format: "text/plain", Value: l.Text},
			Target: iiifTarget{Type: "SpecificResource", Source: canvas.ID, Selector: []iiifValue{
				{Type: "FragmentSelector", ConformsTo: "http://www.w3.org/TR/media-frags/",
					Value: fmt.Sprintf("xywh=%.0f,%.0f,%.0f,%.0f", box.Min.X, box.Min.Y, box.Max.X-box.Min.X, box.Max.Y-box.Min.Y)},
				{Type: "SvgSelector", Value: `<svg xmlns="http://www.w3.org/2000/svg"><path d="M` + pointList(l.Polygon, ",") + `Z"/></svg>`},
			}},
		})
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(file)
}
