package iiif

import (
	"cmp"
	"encoding/base64"
	"errors"
	"net/url"
	"strings"
)

// A ContentState is a link to a place in a book.
type ContentState struct {
	Manifest string      `json:"manifest"`
	Canvas   string      `json:"canvas,omitempty"` // its ID
	Place    *[4]float64 `json:"place,omitempty"`  // x, y, width and height on the canvas
}

// ParseContentState reads the value of an iiif-content parameter: an address, or
// an annotation or its target, as JSON or encoded.
func ParseContentState(text string) (ContentState, error) {
	if text = strings.TrimSpace(text); !IsJSON([]byte(text)) {
		if strings.ContainsAny(text, ":.") {
			return ContentState{Manifest: text}, nil
		}
		data, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(text, "="))
		if err != nil {
			return ContentState{}, errors.New("the content state is neither an address, JSON nor base64url")
		}
		if text = string(data); !IsJSON(data) { // Before version 1.0 it was not percent-encoded.
			text, _ = url.PathUnescape(text) // What fails here is no JSON either.
		}
	}
	target, err := parseJSON([]byte(text))
	if err != nil {
		return ContentState{}, err
	}
	if target.kind() == "annotation" {
		target = target.first("target")
	}
	if kind := target.kind(); kind == "manifest" || kind == "collection" {
		return ContentState{Manifest: target.id()}, nil
	}
	state := ContentState{
		Manifest: cmp.Or(target.first("partOf").id(), target.first("source").first("partOf").id()),
		Canvas:   canvasID(target),
		Place:    fragmentOf(target, 0, 0),
	}
	if state.Manifest == "" {
		return ContentState{}, errors.New("the content state names no manifest")
	}
	return state, nil
}
