package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/download"
	"github.com/mistara-dev/mistara/cmd/mistara/internal/mets"
	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/iiif"
	"github.com/mistara-dev/mistara/core/scan"
)

// Options say how arguments are read.
type Options struct {
	Stdin     io.Reader
	Agent     string  // the User-Agent of requests
	Out       string  // a folder that is left out where it lies within another
	Earlier   Earlier // the results in Out; may be nil
	Pages     Pages   // selects the pages of manifests and METS files
	FileGroup string  // the group of a METS file that holds its pictures; empty for the likeliest
}

const (
	stdinSource  = "standard input"
	maxPipeBytes = 1 << 30
)

type lister struct {
	Options
	client *download.Client
	seen   map[string]bool // arguments, and members of collections
	items  []Item
}

func newLister(opts Options) *lister {
	return &lister{Options: opts, client: download.NewClient(opts.Agent), seen: map[string]bool{}}
}

// List returns the items of args, each of which is an image, a folder, a zip, a
// IIIF document, a METS file, the address of one of those but a folder, or "-". What
// cannot be listed becomes an item that fails to open. The only error is that of ctx.
func List(ctx context.Context, args []string, opts Options) ([]Item, error) {
	l := newLister(opts)
	for _, arg := range args {
		if l.argument(ctx, arg, 0); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	if opts.Earlier != nil {
		l.items = slices.DeleteFunc(l.items, opts.Earlier.Wrote)
	}
	assignStems(l.items, opts.Earlier)
	return l.items, nil
}

func isAddress(arg string) bool {
	arg = strings.ToLower(arg)
	return strings.HasPrefix(arg, "http://") || strings.HasPrefix(arg, "https://")
}

// argument lists arg, which lies within depth collections.
func (l *lister) argument(ctx context.Context, arg string, depth int) {
	id := arg
	if abs, err := filepath.Abs(arg); err == nil && arg != "-" && !isAddress(arg) {
		id = filepath.ToSlash(abs)
	}
	if l.seen[id] {
		return
	}
	l.seen[id] = true
	before, from := len(l.items), origin{source: arg, dir: path.Dir(id), name: path.Base(id), depth: depth}
	var err error
	switch {
	case isAddress(arg):
		from.dir, from.name = "", addressName(arg)
		err = l.address(ctx, from)
	case arg == "-":
		from = origin{source: stdinSource, name: "stdin"}
		err = l.stream(ctx, from, l.Stdin)
	default:
		err = l.path(ctx, from)
	}
	if err == nil && len(l.items) == before && depth == 0 {
		err = errors.New("it holds no images")
	}
	if err != nil {
		l.items = append(l.items, Item{File: files.Failed(from.source, from.dir, from.name, err)})
	}
}

// An origin is where a listing comes from.
type origin struct {
	source    string // as a person knows it
	dir, name string // its folder's absolute path if it is on disk, and its name there
	depth     int
}

func (l *lister) addPictures(all []files.File) {
	for _, f := range all {
		if f.Kind != files.Result {
			l.items = append(l.items, Item{File: f})
		}
	}
}

func (l *lister) path(ctx context.Context, from origin) error {
	f, err := os.Open(from.source)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // It is only read.
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if !info.IsDir() {
		if !info.Mode().IsRegular() {
			return l.stream(ctx, origin{source: from.source, name: from.name}, f)
		}
		head, err := io.ReadAll(io.LimitReader(f, files.HeadBytes))
		switch {
		case err != nil:
			return err
		case isText(head):
			data, err := io.ReadAll(io.NewSectionReader(f, 0, iiif.MaxBytes+1))
			if err != nil {
				return err
			}
			return l.content(ctx, from, data)
		case !files.IsZip(head):
			l.items = append(l.items, Item{File: files.OnDisk(from.source, files.Picture)})
			return nil
		}
	}
	all, err := files.List(ctx, from.source, l.Out)
	l.addPictures(all)
	return err
}

// isText reports whether a file that starts with head is JSON or XML.
func isText(head []byte) bool {
	return scan.Sniff(head) != nil && (iiif.IsJSON(head) || mets.IsXML(head))
}

// stream lists what can be read only once.
func (l *lister) stream(ctx context.Context, from origin, r io.Reader) error {
	var data []byte
	done := make(chan error, 1)
	go func() { // so that Ctrl-C ends a wait for input
		head, err := io.ReadAll(io.LimitReader(r, files.HeadBytes))
		if err == nil && !files.IsZip(head) && !isText(head) {
			err = scan.Sniff(head)
		}
		if err == nil {
			data, err = io.ReadAll(io.LimitReader(io.MultiReader(bytes.NewReader(head), r), maxPipeBytes+1))
		}
		if len(data) > maxPipeBytes {
			err = fmt.Errorf("a pipe may carry %d MiB at most: save it as a file", maxPipeBytes>>20)
		}
		done <- err
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case err := <-done:
		if err != nil {
			return err
		}
	}
	return l.content(ctx, from, data)
}

// content lists a file that has been read.
func (l *lister) content(ctx context.Context, from origin, data []byte) error {
	switch head := data[:min(len(data), files.HeadBytes)]; {
	case files.IsZip(head):
		all, err := files.ListZip(from.source, from.name, data)
		l.addPictures(all)
		return err
	case !isText(head):
		l.items = append(l.items, Item{File: files.InMemory(from.source, from.name, data)})
		return nil
	case iiif.IsJSON(head):
		return l.iiif(ctx, from, data)
	}
	return l.mets(from, data)
}

// folder returns the name of the folder for the pages that a document lists.
func (o origin) folder() string {
	if isAddress(o.source) {
		return o.name
	}
	return files.WithoutExtension(o.name)
}

func (l *lister) address(ctx context.Context, from origin) error {
	// Pictures wait their turn, so that a list of them is not all held at once.
	if files.HasPictureExtension(from.name) && !strings.HasSuffix(from.source, ".json") && !strings.HasSuffix(from.source, "/manifest") {
		l.items = append(l.items, Item{File: files.Remote(from.source, "", from.name), link: l.linkTo(from.source, from.name)})
		return nil
	}
	data, err := l.client.Get(ctx, from.source)
	if err != nil {
		return err
	}
	return l.content(ctx, from, data)
}

// linkTo returns the link to a picture file at an address. Results call it name.
func (l *lister) linkTo(address, name string) *link {
	return &link{stamp: func() string { return digest(address) }, open: func(ctx context.Context) (Document, error) {
		data, err := l.client.Get(ctx, address)
		return openFile(name, data, err)
	}}
}
