//go:build js && wasm

package main

import (
	"image"

	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/scan"
)

// A source is one page of a picture file.
type source struct {
	fileKey  int // the number that engine.js gave the Blob
	document *scan.Document
	page     int // counted from 1
	picture  image.Image
	digest   string // of picture
}

// open turns to the request's file and page. It lets go of another one first,
// so that the two are never in memory together.
func (s *source) open(r request) error {
	if key := r.Number("fileKey"); key != s.fileKey {
		if s.document != nil {
			_ = s.document.Close() // Nothing was written.
		}
		*s = source{}
		data, err := r.File("file")
		if err != nil {
			return err
		}
		if s.document, err = scan.Open(data); err != nil {
			return err
		}
		s.fileKey = key
	}
	if wanted := r.Number("page"); wanted != s.page {
		s.page, s.picture = wanted, nil
	}
	return nil
}

// decode returns the request's page, in colour if it has any.
func (s *source) decode(r request) (image.Image, error) {
	if err := s.open(r); err != nil || s.picture != nil {
		return s.picture, err
	}
	stored, orientation, err := s.document.Stored(s.page - 1)
	if err == nil {
		s.picture, s.digest = orientation.Apply(stored), files.Digest(stored, orientation)
	}
	return s.picture, err
}
