//go:build js && wasm

// Reader parses IIIF documents and files of lines, for a Web Worker. It is a
// module of its own so that a viewer with ready lines never needs the engine.
// static/site/engine/reader.js is the other side.
package main

import (
	"errors"
	"fmt"

	"github.com/mistara-dev/mistara/core/iiif"
	"github.com/mistara-dev/mistara/wasm/internal/message"
)

var operations = map[string]func(message.Request) (message.Reply, error){
	"iiif": parseIIIF, "service": parseService, "tile": tileAddress, "copies": copies, "contentState": contentState,
	"read": message.Request.ReadResult,
}

func main() {
	message.Serve(func(r message.Request) (message.Reply, error) {
		run := operations[r.Text("op")]
		if run == nil {
			return nil, fmt.Errorf("unknown request %q", r.Text("op"))
		}
		reply, err := run(r)
		return reply, r.Named(err)
	})
}

func parseIIIF(r message.Request) (message.Reply, error) {
	var languages []string
	data, err := r.File("file")
	if err = errors.Join(err, r.Decode("languages", &languages)); err != nil {
		return nil, err
	}
	document, err := iiif.Parse(data, r.Text("name"), languages...)
	if err != nil {
		return nil, err
	}
	return message.JSON(document)
}

func parseService(r message.Request) (message.Reply, error) {
	data, err := r.File("file")
	if err != nil {
		return nil, err
	}
	service, err := iiif.ParseService(data, r.Text("name"))
	if err != nil {
		return nil, err
	}
	return message.JSON(iiif.Document{Service: service})
}

func tileAddress(r message.Request) (message.Reply, error) {
	var service iiif.Service
	var tile iiif.Part
	if err := errors.Join(r.Decode("service", &service), r.Decode("part", &tile)); err != nil {
		return nil, err
	}
	return message.Reply{"address": service.Address(tile.Area, tile.Size)}, nil
}

func copies(r message.Request) (message.Reply, error) {
	var service iiif.Service
	if err := r.Decode("service", &service); err != nil {
		return nil, err
	}
	found := service.Copies(r.Number("side"))
	if len(found) == 0 {
		return nil, errors.New("the server offers no copy of the image that is small enough")
	}
	return message.JSON(map[string]any{"copies": found})
}

func contentState(r message.Request) (message.Reply, error) {
	state, err := iiif.ParseContentState(r.Text("text"))
	if err != nil {
		return nil, err
	}
	return message.JSON(map[string]any{"state": state})
}
