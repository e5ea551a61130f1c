//go:build js && wasm

package main

import (
	"context"
	"errors"

	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/wasm/internal/message"
)

// A pairing is what became of one file of lines.
type pairing struct {
	Picture string `json:"picture,omitempty"` // its path
	Page    int    `json:"page,omitempty"`
	Error   string `json:"error,omitempty"`
	// NoPicture tells that the file is sound, and that none of the pictures is its own.
	NoPicture bool `json:"noPicture,omitempty"`
}

// pair matches files of lines with the paths of pictures, as the command line does.
// A file of another kind, such as METS, gets the zero pairing.
func pair(ctx context.Context, r request) (reply, error) {
	var paths []string
	if err := r.Decode("pictures", &paths); err != nil {
		return nil, err
	}
	var results, pictures []files.File
	for _, path := range paths {
		pictures = append(pictures, files.Remote(path, "", path))
	}
	pairings, index := make([]pairing, r.Get("results").Length()), map[files.File]int{}
	for i := range pairings {
		input := request{Value: r.Get("results").Index(i)}
		input.Set("read", r.Get("read"))
		data, err := input.File("file")
		result := files.InMemory(input.Text("path"), input.Text("path"), append([]byte{}, data...))
		if err != nil {
			result = files.Failed(result.Name, "", result.Name, err)
		}
		results, index[result] = append(results, result), i
	}
	pairs, leftovers, err := files.Match(ctx, results, pictures)
	if err != nil {
		return nil, err
	}
	for _, p := range pairs {
		pairings[index[p.Result]] = pairing{Picture: p.Picture.Name, Page: p.Page}
	}
	for _, l := range leftovers {
		if i, ok := index[l.File]; ok && !errors.Is(l.Err, files.ErrDuplicate) {
			pairings[i] = pairing{Error: l.String(), NoPicture: errors.Is(l.Err, files.ErrNoPicture)}
		}
	}
	return message.JSON(reply{"pairings": pairings})
}
