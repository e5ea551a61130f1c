//go:build js && wasm

package main

import (
	"context"
	"image"
	"slices"
	"syscall/js"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

// A source is one page of a picture file, with what has been made of it so far.
type source struct {
	fileKey  float64 // the number that engine.js gave the Blob
	document *scan.Document
	page     int // counted from 1
	picture  *image.Gray
	editor   *core.Editor
	edited   *page.Page // what editor last returned
}

// open turns to the request's file and page. It lets go of another one first,
// so that the two are never in memory together.
func (s *source) open(request js.Value) error {
	if key := number(request, "fileKey"); key != s.fileKey {
		if s.document != nil {
			_ = s.document.Close() // Nothing was written.
		}
		*s = source{}
		data, err := read(request, "file")
		if err != nil {
			return err
		}
		if s.document, err = scan.Open(data); err != nil {
			return err
		}
		s.fileKey = key
	}
	if wanted := int(number(request, "page")); wanted != s.page {
		*s = source{fileKey: s.fileKey, document: s.document, page: wanted}
	}
	return nil
}

// gray returns the request's page in grey.
func (s *source) gray(request js.Value) (*image.Gray, error) {
	err := s.open(request)
	if err == nil && s.picture == nil {
		s.picture, err = s.document.Gray(s.page - 1)
	}
	return s.picture, err
}

// edit applies the step from before to after. The editor of the last step serves
// for the next one, and after an undo, but not for another result of the page.
func (s *source) edit(ctx context.Context, before, after *page.Page) (*page.Page, error) {
	if s.editor == nil || !mostlyAlike(before, s.edited) {
		editor, err := core.NewEditor(ctx, s.picture, before)
		if err != nil {
			return nil, err
		}
		s.editor, s.edited = editor, before
	}
	p, err := s.editor.Apply(ctx, after)
	if err == nil {
		s.edited = p
	}
	return p, err
}

func mostlyAlike(a, b *page.Page) bool {
	polygons := map[string]geom.Polygon{}
	for _, l := range a.Lines {
		polygons[l.ID] = l.Polygon
	}
	same := 0
	for _, l := range b.Lines {
		if slices.Equal(l.Polygon, polygons[l.ID]) {
			same++
		}
	}
	return 2*same >= max(len(a.Lines), len(b.Lines))
}
