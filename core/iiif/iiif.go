// Package iiif reads the documents of the International Image Interoperability
// Framework: Presentation API 2 and 3, Image API 1.1, 2 and 3 at any level, and
// Content State 1. It takes what it needs and forgives the rest, since many real
// manifests fail the schema.
//
// It fetches nothing, so the command line and the browser share it. Its types
// marshal to the JSON that the viewer reads.
package iiif

import (
	"cmp"
	"errors"
	"strings"
)

// ErrUnknown is the error of Parse for JSON of another kind.
var ErrUnknown = errors.New("not a IIIF manifest, collection or image")

// A Document is what an address held. One of its fields is set.
type Document struct {
	Manifest   *Manifest   `json:"manifest,omitempty"`
	Collection *Collection `json:"collection,omitempty"`
	Service    *Service    `json:"service,omitempty"`
}

// A Collection lists manifests and other collections.
type Collection struct {
	Label   string   `json:"label"`
	Members []Member `json:"members"`
}

// A Member is a manifest or a collection in a collection.
type Member struct {
	ID    string `json:"id"`
	Label string `json:"label"`
}

// Parse reads a manifest, a collection or an info.json. Relative addresses are
// resolved against address, which may be empty. Labels are in the first of
// languages that the document has.
func Parse(data []byte, address string, languages ...string) (Document, error) {
	root, err := parseJSON(data)
	if err != nil {
		return Document{}, err
	}
	var d Document
	switch r := (reader{address, languages}); {
	case root.kind() == "manifest":
		d.Manifest, err = r.manifest(root)
	case root.kind() == "collection":
		d.Collection = r.collection(root)
	case root.text("protocol") == "http://iiif.io/api/image" || imageAPIVersion(root) > 0:
		d.Service, err = newService(root, address)
	default:
		err = ErrUnknown
	}
	return d, err
}

// A reader reads the Presentation API.
type reader struct {
	address   string
	languages []string
}

func (r reader) resolve(n node) string { return resolve(n.id(), r.address) }

func (r reader) label(n node) string {
	return localised(n.all("label"), r.languages, strings.TrimSpace)
}

func (r reader) collection(root node) *Collection {
	c := &Collection{Label: r.label(root), Members: []Member{}}
	listed := map[string]bool{} // version 2 may have a member in two lists
	for _, n := range root.all("items", "members", "collections", "manifests") {
		if id := r.resolve(n); id != "" && !listed[id] {
			listed[id] = true
			c.Members = append(c.Members, Member{id, cmp.Or(r.label(n), id)})
		}
	}
	return c
}
