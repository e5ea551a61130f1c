//go:build js && wasm

package main

import (
	"cmp"
	"syscall/js"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// packPage returns p as static/site/engine/packing.js unpacks it.
func packPage(p *page.Page) object {
	return object{
		"image":     p.Image,
		"width":     p.Width,
		"height":    p.Height,
		"direction": string(cmp.Or(p.Direction, page.LeftToRight)),
		"producer":  object{"program": p.Producer.Program, "method": p.Producer.Method, "model": p.Producer.Model},
		"regions": toArray(p.Regions, func(r page.Region) object {
			return object{"id": r.ID, "type": r.Type, "kind": r.Kind, "polygon": pack(r.Polygon)}
		}),
		"lines": toArray(p.Lines, func(l page.Line) object {
			return object{
				"id":         l.ID,
				"region":     l.Region,
				"type":       l.Type,
				"text":       l.Text,
				"baseline":   pack(l.Baseline),
				"polygon":    pack(l.Polygon),
				"blobLine":   pack(l.BlobLine),
				"confidence": l.Confidence,
				"ink":        pack(l.Ink),
			}
		}),
	}
}

// unpackPage is the inverse of packPage.
func unpackPage(v js.Value) *page.Page {
	producer := v.Get("producer")
	return &page.Page{
		Image:     text(v, "image"),
		Width:     int(number(v, "width")),
		Height:    int(number(v, "height")),
		Direction: page.Direction(text(v, "direction")),
		Producer:  page.Producer{Program: text(producer, "program"), Method: text(producer, "method"), Model: text(producer, "model")},
		Regions: fromArray(v.Get("regions"), func(r js.Value) page.Region {
			return page.Region{ID: text(r, "id"), Type: text(r, "type"), Kind: text(r, "kind"), Polygon: unpack[geom.Point](r.Get("polygon"))}
		}),
		Lines: fromArray(v.Get("lines"), func(l js.Value) page.Line {
			return page.Line{
				ID:         text(l, "id"),
				Region:     text(l, "region"),
				Type:       text(l, "type"),
				Text:       text(l, "text"),
				Baseline:   unpack[geom.Point](l.Get("baseline")),
				Polygon:    unpack[geom.Point](l.Get("polygon")),
				BlobLine:   unpack[geom.Point](l.Get("blobLine")),
				Confidence: number(l, "confidence"),
				Ink:        unpack[page.Run](l.Get("ink")),
			}
		}),
	}
}
