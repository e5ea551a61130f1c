package format

import (
	"cmp"
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// ReadAnnotations reads the lines in an AnnotationPage of IIIF Presentation 3 or an
// AnnotationList of version 2. The page has the size and the coordinates of canvas.
// Annotations of other canvases are left out if canvas has an ID, and so are
// comments and tags. Those of words count as lines only if there is no line.
func ReadAnnotations(data []byte, canvas Canvas) (*page.Page, error) {
	if len(data) > MaxBytes {
		return nil, errTooLarge
	}
	text, err := decodeText(data)
	if err != nil {
		return nil, err
	}
	var list any
	if err := json.Unmarshal([]byte(text), &list); err != nil {
		return nil, fmt.Errorf("the annotations are not JSON: %w", err)
	}
	if kind := stringOf(list, "type", "@type"); kind != "AnnotationPage" && kind != "sc:AnnotationList" {
		return nil, fmt.Errorf("%w, nor a list of IIIF annotations", ErrUnknown)
	}
	byGranularity := map[string][]page.Line{}
	for _, annotation := range valuesOf(list, "items", "resources") {
		l := page.Line{Polygon: targetShape(annotation, canvas.ID), Confidence: 1}
		if !isTranscription(annotation) || len(l.Polygon) < 3 {
			continue
		}
		for _, body := range slices.Backward(valuesOf(annotation, "body", "resource")) {
			if text := stringOf(body, "value", "chars"); text != "" {
				if l.Text, l.Language = text, stringOf(body, "language"); stringOf(body, "format") == "text/html" {
					l.Text = textOfHTML(text)
				}
			}
		}
		if id := stringOf(annotation, "id", "@id"); id != "" {
			l.ID = path.Base(id)
		}
		granularity := cmp.Or(stringOf(annotation, "textGranularity"), "line")
		byGranularity[granularity] = append(byGranularity[granularity], l)
	}
	p := &page.Page{Width: canvas.Width, Height: canvas.Height}
	for _, granularity := range []string{"block", "paragraph", "word", "line"} {
		if lines := byGranularity[granularity]; lines != nil {
			p.Lines = lines
		}
	}
	if len(p.Lines) > maxLines {
		return nil, errTooManyLines
	}
	nameAll(p, anyID)
	markAsRead(p)
	return p, nil
}

// valuesOf returns what a JSON object has under keys, where each may be one value or a list.
func valuesOf(object any, keys ...string) (values []any) {
	fields, _ := object.(map[string]any)
	for _, key := range keys {
		if list, ok := fields[key].([]any); ok {
			values = append(values, list...)
		} else if fields[key] != nil {
			values = append(values, fields[key])
		}
	}
	return values
}

func stringOf(object any, keys ...string) string {
	text, _ := firstOf(object, keys...).(string)
	return text
}

func firstOf(object any, keys ...string) any { return append(valuesOf(object, keys...), nil)[0] }

func isTranscription(annotation any) bool {
	motivations := valuesOf(annotation, "motivation")
	return motivations == nil || slices.ContainsFunc(motivations, func(m any) bool {
		return m == "supplementing" || m == "transcribing" || (m == "painting" || m == "sc:painting") && stringOf(firstOf(annotation, "body", "resource"), "value", "chars") != ""
	})
}

func textOfHTML(markup string) string {
	document, err := parseXML("<p>"+markup+"</p>", true)
	if err != nil {
		return markup
	}
	return plainText(document)
}

// targetShape returns the part of the canvas that an annotation is about, or nil.
func targetShape(annotation any, canvasID string) (shape geom.Polygon) {
	target := firstOf(annotation, "target", "on")
	address := target
	if source := firstOf(target, "source", "full"); source != nil {
		address = source
	}
	id, isText := address.(string)
	if !isText {
		id = stringOf(address, "id", "@id")
	}
	id, fragment, _ := strings.Cut(id, "#")
	if canvasID != "" && id != canvasID {
		return nil
	}
	values := []string{fragment}
	for _, selector := range valuesOf(target, "selector") {
		for _, choice := range append(valuesOf(selector, "default", "item"), selector) {
			values = append(values, stringOf(choice, "value"))
		}
	}
	for _, value := range values {
		if polygon := svgPolygon(value); len(polygon) > 2 {
			return polygon
		}
		if box, ok := strings.CutPrefix(value, "xywh="); ok {
			if v := pointsIn(strings.TrimPrefix(box, "pixel:")); len(v) == 2 {
				shape = geom.Rect{Min: v[0], Max: v[0].Add(v[1])}.Corners()
			}
		}
	}
	return shape
}

// svgPolygon returns the first polygon of an SvgSelector, or its first path if
// that has only straight lines in absolute coordinates.
func svgPolygon(svg string) (polygon geom.Polygon) {
	document, err := parseXML(svg, false)
	if err != nil {
		return nil
	}
	document.walk(func(e *element) {
		if polygon == nil {
			polygon = ring(pointsIn(e.attr("points") + strings.Map(func(r rune) rune {
				if r == 'M' || r == 'L' || unicode.ToUpper(r) == 'Z' {
					return ' '
				}
				return r
			}, e.attr("d"))))
		}
	})
	return polygon
}

// pointsIn returns nil if text is not a list of coordinates.
func pointsIn(text string) []geom.Point {
	return new(numberReader).points(&element{attrs: []attribute{{value: text}}}, "")
}
