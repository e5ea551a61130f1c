package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/iiif"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

// Options say how arguments are read.
type Options struct {
	Stdin io.Reader
	Agent string // what to tell servers that we are
	Out   string // a folder that is passed over where it lies within another
	Pages Pages  // selects the canvases of manifests
}

const stdinSource = "standard input"

type lister struct {
	Options
	out    fs.FileInfo
	client *iiif.Client
	items  []Item
}

// List returns the items of args, each of which is an image, a folder, a zip, a
// manifest, the address of one of those but a folder, or "-". What cannot be
// listed becomes an item that fails to open. The only error is that of ctx.
func List(ctx context.Context, args []string, opts Options) ([]Item, error) {
	l := lister{Options: opts, client: iiif.NewClient(opts.Agent)}
	l.out, _ = os.Stat(opts.Out) // a folder that is not there yet is not met
	seen := map[string]bool{}
	for _, arg := range args {
		id := arg
		if abs, err := filepath.Abs(arg); err == nil && arg != "-" {
			id = abs
		}
		if seen[id] {
			continue
		}
		seen[id] = true
		before := len(l.items)
		err := l.argument(ctx, arg, filepath.ToSlash(id))
		if err == nil && len(l.items) == before {
			err = errors.New("it holds no images")
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err != nil {
			if arg == "-" {
				arg = stdinSource
			}
			l.failure(arg, path.Dir(filepath.ToSlash(id)), path.Base(filepath.ToSlash(id)), err)
		}
	}
	assignStems(l.items)
	return l.items, nil
}

func (l *lister) add(o *origin, name string, index int) {
	l.items = append(l.items, Item{name: name, origin: o, index: index})
}

// single adds an item that is an origin by itself.
func (l *lister) single(source, dir, name string, open func() (Document, error)) *origin {
	o := &origin{dir: dir, source: func(Item) string { return source }}
	o.open = func(context.Context, Item) (Document, error) { return open() }
	l.add(o, name, 0)
	return o
}

func (l *lister) failure(source, dir, name string, err error) {
	l.single(source, dir, name, func() (Document, error) { return nil, err }).broken = true
}

// argument lists arg, whose absolute path is abs.
func (l *lister) argument(ctx context.Context, arg, abs string) error {
	if lower := strings.ToLower(arg); strings.HasPrefix(lower, "http://") || strings.HasPrefix(lower, "https://") {
		return l.address(ctx, arg)
	}
	if arg == "-" {
		return l.stream(ctx, stdinSource, "stdin", l.Stdin)
	}
	info, err := os.Stat(arg)
	if err != nil {
		return err
	}
	if info.IsDir() {
		return l.folder(ctx, onDisk(arg, abs), arg, "", []fs.FileInfo{info})
	}
	f, err := os.Open(arg)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // It is only read.
	if !info.Mode().IsRegular() {
		return l.stream(ctx, arg, path.Base(abs), f)
	}
	head, err := readHead(f)
	switch {
	case err != nil:
		return err
	case isZip(head):
		return l.zip(arg, abs, "", zipFile(arg))
	case iiif.IsJSON(head):
		data, err := io.ReadAll(io.NewSectionReader(f, 0, iiif.MaxManifestBytes+1))
		if err != nil {
			return err
		}
		return l.manifest(arg, path.Dir(abs), withoutExtension(path.Base(abs)), data)
	}
	l.single(arg, path.Dir(abs), path.Base(abs), func() (Document, error) {
		data, err := readImageFile(arg)
		return openFile(abs, data, err)
	})
	return nil
}

// stream lists what can be read only once.
func (l *lister) stream(ctx context.Context, source, name string, r io.Reader) error {
	var data []byte
	done := make(chan error, 1)
	go func() { // so that Ctrl-C ends a wait for input
		head, err := readHead(r)
		if err == nil && !isZip(head) && !iiif.IsJSON(head) {
			err = scan.Sniff(head)
		}
		if err == nil {
			data, err = io.ReadAll(io.LimitReader(io.MultiReader(bytes.NewReader(head), r), maxEntryBytes+1))
		}
		if len(data) > maxEntryBytes {
			err = fmt.Errorf("a pipe may carry %d MiB at most: save it as a file", maxEntryBytes>>20)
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
	return l.bytes(source, name, data)
}

func (l *lister) bytes(source, name string, data []byte) error {
	switch {
	case isZip(data):
		return l.zip(source, name, "", zipBytes(data))
	case iiif.IsJSON(data):
		return l.manifest(source, "", withoutExtension(name), data)
	}
	l.single(source, "", name, func() (Document, error) { return openFile(name, data, nil) })
	return nil
}

func (l *lister) address(ctx context.Context, address string) error {
	name := addressName(address)
	// Pictures wait their turn, so that a list of them is not all held at once.
	if hasImageExtension(name) {
		l.add(&origin{source: func(Item) string { return address }, open: func(ctx context.Context, _ Item) (Document, error) {
			data, err := l.client.Get(ctx, address)
			return openFile(name, data, err)
		}}, name, 0)
		return nil
	}
	data, err := l.client.Get(ctx, address)
	if err != nil {
		return err
	}
	if iiif.IsJSON(data) {
		return l.manifest(address, "", name, data)
	}
	return l.bytes(address, name, data)
}

// manifest lists the canvases under a folder of the given name, since they have
// only numbers themselves.
func (l *lister) manifest(source, dir, name string, data []byte) error {
	m, err := iiif.Parse(data)
	if err != nil {
		return err
	}
	selected, err := l.Pages.Of(len(m.Canvases))
	if err != nil {
		return err
	}
	var direction page.Direction
	if m.RightToLeft {
		direction = page.RightToLeft
	}
	o := &origin{
		dir: dir, canvas: true,
		source: func(it Item) string { return fmt.Sprintf("%s, canvas %d", source, it.index+1) },
		open: func(_ context.Context, it Item) (Document, error) {
			return canvas{m.Canvases[it.index], l.client, direction}, nil
		},
	}
	for _, i := range selected {
		if c := m.Canvases[i]; c.Image != "" || c.Service != "" {
			l.add(o, fmt.Sprintf("%s/%04d", name, i+1), i)
		}
	}
	return nil
}

func onDisk(root, abs string) *origin {
	source := func(it Item) string { return filepath.Join(root, filepath.FromSlash(it.name)) }
	return &origin{dir: abs, source: source, open: func(_ context.Context, it Item) (Document, error) {
		data, err := readImageFile(source(it))
		return openFile(it.name, data, err)
	}}
}

// folder lists dir, which lies at below in o. It follows links, but not round
// to one of the folders that it is within.
func (l *lister) folder(ctx context.Context, o *origin, dir, below string, within []fs.FileInfo) error {
	entries, err := os.ReadDir(dir)
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return compareNatural(a.Name(), b.Name()) })
	for _, entry := range entries {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if passedOver(entry.Name()) {
			continue
		}
		full, name := filepath.Join(dir, entry.Name()), path.Join(below, entry.Name())
		if err := l.entry(ctx, o, entry, full, name, within); err != nil {
			l.failure(full, o.dir, name, err)
		}
	}
	return err
}

func (l *lister) entry(ctx context.Context, o *origin, entry fs.DirEntry, full, name string, within []fs.FileInfo) error {
	if !entry.Type().IsRegular() {
		info, err := os.Stat(full)
		switch {
		case err != nil:
			return err
		case info.IsDir():
			same := func(other fs.FileInfo) bool { return os.SameFile(info, other) }
			if same(l.out) || slices.ContainsFunc(within, same) {
				return nil
			}
			return l.folder(ctx, o, full, name, append(slices.Clip(within), info))
		case !info.Mode().IsRegular():
			return nil
		}
	}
	// Documents of many programs are zips with pictures inside, so here the name counts.
	if e := extension(name); e == ".zip" || e == ".cbz" {
		return l.zip(full, o.dir, withoutExtension(name), zipFile(full))
	}
	wanted, err := isInput(name, func() ([]byte, error) { return fileHead(full) })
	if wanted {
		l.add(o, name, 0)
	}
	return err
}

// isInput reports whether a file in a folder or zip is meant as a page. One that
// is named like an image is, so that it is reported if it is broken.
func isInput(name string, head func() ([]byte, error)) (bool, error) {
	if hasImageExtension(name) {
		return true, nil
	}
	if e := extension(name); e == ".xml" || e == ".json" { // one beside every page, and not worth opening
		return false, nil
	}
	data, err := head()
	return err == nil && scan.Sniff(data) == nil, err
}
