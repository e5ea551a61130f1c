// Package input turns the arguments of a batch into files of pages, and gives
// each a name for its results.
package input

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"path"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/download"
	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/iiif"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

// An Item is a file of one page or more, or one page of a manifest or METS file.
// A batch keeps one for each of its files, so it is small.
type Item struct {
	// Stem is the path of the item's results, with slashes and no extension.
	Stem string
	// File names the item. It holds its content too, unless that is fetched.
	File files.File

	link *link
}

// A link is an item that an address, a manifest or a METS file leads to.
type link struct {
	open     func(context.Context) (Document, error)
	stamp    func() string
	selected bool // Options.Pages has been applied
}

// Source names the item for a person.
func (it Item) Source() string { return it.File.Path() }

// IsSelected reports whether the item is a page that Options.Pages chose.
func (it Item) IsSelected() bool { return it.link != nil && it.link.selected }

// IsBroken reports whether the item stands for what could not be listed.
func (it Item) IsBroken() bool { return it.File.Kind == files.Unlisted }

// Stamp returns a text that changes when the item does, or "" if there is none.
func (it Item) Stamp() string {
	if it.link != nil {
		return it.link.stamp()
	}
	return it.File.Stamp()
}

// Open reads the item. Its errors leave naming the item to the caller.
func (it Item) Open(ctx context.Context) (Document, error) {
	if it.link != nil {
		return it.link.open(ctx)
	}
	data, err := it.File.Read()
	return openFile(path.Base(it.File.Name), data, err)
}

// A Document is an opened Item. It is safe for concurrent use.
type Document interface {
	Pages() int
	// Checksum is that of the file, or empty if it has not been fetched.
	Checksum() string
	// Picture returns page i, from 0, as it is stored. minSide is that of [scan.Document.Reduced].
	Picture(ctx context.Context, i, minSide int) (Picture, error)
	Close() error
}

// A Picture is a decoded page, and what is known of it.
type Picture struct {
	*image.Gray
	Colour      image.Image      // Gray with its chroma, if it has any
	Orientation scan.Orientation // the tag that is still to be applied
	Name        string           // for the result to refer to it by
	Full        image.Point      // the size that the name stands for, which a server's copy may be short of
	Reduced     bool             // the file has more pixels than were decoded
	Direction   page.Direction
	Canvas      format.Canvas
}

// Upright returns the picture with its orientation tag applied.
func (p Picture) Upright() Picture {
	if p.Orientation != scan.Upright {
		p.Colour = p.Orientation.Apply(p.Colour)
		p.Gray, p.Full, p.Orientation = scan.Luma(p.Colour), p.Colour.Bounds().Max, scan.Upright
	}
	return p
}

// A decoder is a scan.Document, or several that act as one.
type decoder interface {
	Pages() int
	Reduced(i, minSide int) (image.Image, scan.Orientation, image.Point, error)
	Close() error
}

type file struct {
	decoder
	name, checksum string
}

func (f file) Checksum() string { return f.checksum }

func openFile(name string, data []byte, err error) (Document, error) {
	if err != nil {
		return nil, err
	}
	d, err := scan.Open(data)
	if err != nil {
		return nil, err
	}
	sum := files.Checksum(data)
	if d.Pages() > 1 && bytes.Contains(data[:min(len(data), files.HeadBytes)], []byte("%PDF-")) {
		return file{newPDF(d, data), name, sum}, nil
	}
	return file{d, name, sum}, nil
}

func (f file) Picture(_ context.Context, i, minSide int) (Picture, error) {
	colour, orientation, full, err := f.Reduced(i, minSide)
	if err != nil {
		return Picture{}, err
	}
	picture := Picture{Gray: scan.Luma(colour), Colour: colour, Orientation: orientation, Name: f.name, Full: full, Reduced: full != colour.Bounds().Size()}
	if f.Pages() > 1 {
		picture.Name += fmt.Sprintf("#page=%d", i+1)
	}
	return picture, nil
}

type canvas struct {
	*iiif.Canvas
	client    *download.Client
	direction page.Direction
}

func (canvas) Pages() int       { return 1 }
func (canvas) Checksum() string { return "" }
func (canvas) Close() error     { return nil }

func (c canvas) Picture(ctx context.Context, _, _ int) (Picture, error) {
	p, err := c.client.Picture(ctx, *c.Canvas)
	if err != nil {
		return Picture{}, err
	}
	return Picture{
		Gray: scan.Luma(p.Image), Colour: p.Image, Orientation: scan.Upright, Name: p.Address, Full: p.Full,
		Direction: c.direction, Canvas: format.Canvas{ID: c.ID, Width: c.Width, Height: c.Height},
	}, nil
}
