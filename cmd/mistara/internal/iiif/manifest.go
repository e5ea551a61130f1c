// Package iiif fetches the pages of IIIF manifests: Presentation API 2 and 3,
// and Image API 2 and 3 at any level.
package iiif

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// MaxManifestBytes limits a manifest, and any other JSON.
const MaxManifestBytes = 64 << 20

const maxCanvases = 100_000

// A Manifest lists the pages of one book.
type Manifest struct {
	RightToLeft bool
	Canvases    []Canvas
}

// A Canvas is one page. It has neither Image nor Service if the leaf is missing.
type Canvas struct {
	ID            string
	Width, Height int
	Image         string // the address of a picture, which may be a small one
	Service       string // the address of its Image API service
}

// A node is any object of either API. Version 2 calls "id" and "type" "@id" and
// "@type", and most fields may hold an object, a list or just an address.
type node struct{ value any }

func parseJSON(data []byte) (node, error) {
	if len(data) > MaxManifestBytes {
		return node{}, fmt.Errorf("JSON larger than the limit of %d MiB", MaxManifestBytes>>20)
	}
	var n node
	if err := json.Unmarshal(trim(data), &n.value); err != nil {
		return n, fmt.Errorf("not valid JSON: %w", err)
	}
	return n, nil
}

func trim(data []byte) []byte { return bytes.TrimLeft(data, "\ufeff \t\r\n") }

// IsJSON reports whether a file that starts with head may be a manifest.
func IsJSON(head []byte) bool { return bytes.HasPrefix(trim(head), []byte("{")) }

// all returns the values of the given fields as one list.
func (n node) all(fields ...string) (nodes []node) {
	object, _ := n.value.(map[string]any)
	for _, field := range fields {
		if list, ok := object[field].([]any); ok {
			for _, v := range list {
				nodes = append(nodes, node{v})
			}
		} else if object[field] != nil {
			nodes = append(nodes, node{object[field]})
		}
	}
	return nodes
}

func (n node) first(fields ...string) node { return append(n.all(fields...), node{})[0] }

func (n node) text(fields ...string) string {
	s, _ := n.first(fields...).value.(string)
	return s
}

func (n node) id() string {
	s, _ := n.value.(string)
	return strings.TrimSpace(cmp.Or(s, n.text("id", "@id")))
}

// kind returns the type without version 2's prefix.
func (n node) kind() string {
	t := n.text("type", "@type")
	return t[strings.LastIndex(t, ":")+1:]
}

// count returns a positive whole number, which some publishers quote, or else 0.
func (n node) count() int {
	v, _ := n.value.(float64)
	if s, ok := n.value.(string); ok {
		_ = json.Unmarshal([]byte(s), &v) // v stays 0 for what is no number
	}
	return int(min(1<<31-1, max(0, v)))
}

// Parse reads a manifest.
func Parse(data []byte) (*Manifest, error) {
	root, err := parseJSON(data)
	if err != nil {
		return nil, err
	}
	if root.kind() == "Collection" {
		return nil, errors.New("a IIIF collection: give the addresses of its manifests")
	}
	if root.kind() != "Manifest" {
		return nil, errors.New("JSON that is not a IIIF manifest")
	}
	sequence := root.first("sequences")
	canvases := append(root.all("items"), sequence.all("canvases")...)
	if len(canvases) > maxCanvases {
		return nil, fmt.Errorf("more canvases than the limit of %d", maxCanvases)
	}
	m := &Manifest{RightToLeft: cmp.Or(sequence.text("viewingDirection"), root.text("viewingDirection")) == "right-to-left"}
	for _, n := range canvases {
		picture := paintedOn(n)
		c := Canvas{ID: n.id(), Width: n.first("width").count(), Height: n.first("height").count(), Image: picture.id()}
		services := picture.all("service")
		if i := slices.IndexFunc(services, isImageService); i >= 0 {
			c.Service = strings.TrimSuffix(strings.TrimSuffix(services[i].id(), "/info.json"), "/")
		}
		m.Canvases = append(m.Canvases, c)
	}
	return m, nil
}

// paintedOn returns the first picture of a canvas, and of a choice the default.
func paintedOn(canvas node) node {
	for _, annotation := range append(canvas.all("images"), canvas.first("items").all("items")...) {
		body := annotation.first("resource", "body")
		if body.kind() == "Choice" {
			body = body.first("default", "items", "item")
		}
		if kind := body.kind(); kind == "Image" || kind == "" && body.id() != "" {
			return body
		}
	}
	return node{}
}

func isImageService(n node) bool {
	about := n.kind() + n.text("@context") + n.text("profile")
	return about == "" || strings.Contains(strings.ToLower(about), "image") || strings.Contains(about, "level")
}
