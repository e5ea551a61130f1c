// Package input turns the arguments of a batch into files of pages, and gives
// each a name for its results.
package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"os"
	"path"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/iiif"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

// maxFileBytes limits a file, which is held in memory while its pages are done.
const maxFileBytes = 4 << 30

// An Item is a file of one page or more, or one canvas of a manifest. A batch
// keeps one for each of its files, so it is small.
type Item struct {
	// Stem is the path of the item's results, with slashes and no extension.
	Stem string

	name   string // the path below the origin, with slashes
	origin *origin
	index  int // among the origin's zip entries or canvases
}

// An origin is where items come from.
type origin struct {
	source func(Item) string
	open   func(context.Context, Item) (Document, error)
	dir    string // tells its items from those of other arguments
	canvas bool   // its items are canvases
	broken bool   // it could not be listed, and its one item says why
}

// Source names the item for a person.
func (it Item) Source() string { return it.origin.source(it) }

// IsCanvas reports whether the item is a page that was already selected.
func (it Item) IsCanvas() bool { return it.origin.canvas }

// MayBeOnePage reports whether results named after Stem show the item to be
// done, without opening it.
func (it Item) MayBeOnePage() bool { return !it.origin.broken && extension(it.name) != ".pdf" }

// Open reads the item. Its errors leave naming the item to the caller.
func (it Item) Open(ctx context.Context) (Document, error) {
	d, err := it.origin.open(ctx, it)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return d, err
}

// A Document is an opened Item. It is safe for concurrent use.
type Document interface {
	Pages() int
	Picture(ctx context.Context, i int) (Picture, error)
	Close() error
}

// A Picture is a decoded page, and what is known of it.
type Picture struct {
	*image.Gray
	Colour    image.Image // Gray with its chroma, if it has any
	Name      string      // for the result to refer to it by
	Full      image.Point // the size that the name stands for, if a server gave a smaller copy
	Direction page.Direction
	Canvas    format.Canvas
}

// A decoder is a scan.Document, or several that act as one.
type decoder interface {
	Pages() int
	YCbCr(i int) (image.Image, error)
	Close() error
}

type file struct {
	decoder
	name string
}

func openFile(name string, data []byte, err error) (Document, error) {
	if err != nil {
		return nil, err
	}
	d, err := scan.Open(data)
	if err != nil {
		return nil, err
	}
	if d.Pages() > 1 && bytes.Contains(data[:min(len(data), headBytes)], []byte("%PDF-")) {
		return file{newPDF(d, data), path.Base(name)}, nil
	}
	return file{d, path.Base(name)}, nil
}

func (f file) Picture(_ context.Context, i int) (Picture, error) {
	colour, err := f.YCbCr(i)
	if err != nil {
		return Picture{}, err
	}
	picture := Picture{Gray: scan.Luma(colour), Colour: colour, Name: f.name, Full: colour.Bounds().Max}
	if f.Pages() > 1 {
		picture.Name += fmt.Sprintf("#page=%d", i+1)
	}
	return picture, nil
}

type canvas struct {
	iiif.Canvas
	client    *iiif.Client
	direction page.Direction
}

func (canvas) Pages() int   { return 1 }
func (canvas) Close() error { return nil }

func (c canvas) Picture(ctx context.Context, _ int) (Picture, error) {
	p, err := c.client.Picture(ctx, c.Canvas)
	return Picture{p.Gray, p.Gray, p.Address, p.Full, c.direction, format.Canvas{ID: c.ID, Width: c.Width, Height: c.Height}}, err
}

// headBytes is enough of a file to tell its type.
const headBytes = 1024

func readHead(r io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(r, headBytes)) }

func fileHead(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // It is only read.
	return readHead(f)
}

// readImage reads size bytes, once their start has shown that they are an image.
func readImage(r io.Reader, size, limit int64) ([]byte, error) {
	head, err := readHead(r)
	if err == nil {
		err = scan.Sniff(head)
	}
	if err != nil {
		return nil, err
	}
	if size > limit {
		return nil, fmt.Errorf("its %d MiB are past the limit of %d MiB", size>>20, limit>>20)
	}
	data := make([]byte, max(size, int64(len(head))))
	_, err = io.ReadFull(r, data[copy(data, head):])
	return data, err
}

func readImageFile(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // It is only read.
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	return readImage(f, info.Size(), maxFileBytes)
}
