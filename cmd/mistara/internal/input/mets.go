package input

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/mets"
	"github.com/mistara-dev/mistara/core/files"
)

// mets lists the pictures of a METS file. Those on disk keep their names, and the
// others are numbered like the canvases of a manifest.
func (l *lister) mets(from origin, data []byte) error {
	book, err := mets.Parse(data)
	if err != nil {
		return err
	}
	_, err = l.metsPages(from, book)
	return err
}

// metsPages adds an item for each selected page, and returns those pages.
func (l *lister) metsPages(from origin, book *mets.Book) (listed []mets.Page, err error) {
	pages, err := book.Pictures(l.FileGroup)
	if err != nil {
		return nil, err
	}
	selected, err := l.Pages.Of(len(pages))
	for _, i := range selected {
		location := pages[i].Location
		if base, err := url.Parse(from.source); err == nil && isAddress(from.source) {
			if u, err := base.Parse(location); err == nil {
				location = u.String()
			}
		}
		var it Item
		if isAddress(location) || isAddress(from.source) { // A server's document must not name a local file.
			it.File = files.Remote(fmt.Sprintf("%s, page %d", from.source, i+1), from.dir, fmt.Sprintf("%s/%04d", from.folder(), i+1))
			it.link = l.linkTo(location, location)
		} else {
			it.File = files.OnDisk(localPath(filepath.Dir(from.source), location), files.Picture)
			it.link = &link{stamp: it.File.Stamp, open: Item{File: it.File}.Open}
		}
		it.link.selected = true
		l.items, listed = append(l.items, it), append(listed, pages[i])
	}
	return listed, err
}

// localPath returns the file that a METS file in dir refers to. A location is a URI
// by the standard, and a plain path in OCR-D.
func localPath(dir, location string) string {
	within := func(name string) string {
		if name = filepath.FromSlash(name); filepath.IsAbs(name) {
			return name
		}
		return filepath.Join(dir, name)
	}
	location = strings.TrimPrefix(location, "file://")
	if _, err := os.Stat(within(location)); err != nil {
		if plain, err := url.PathUnescape(location); err == nil {
			location = plain
		}
	}
	return within(location)
}

// A Workspace is a METS file on disk to which results are added, as OCR-D has it.
type Workspace struct {
	Items []Item
	Out   string // the folder for their results

	path, group string
	pages       []mets.Page // of Items
}

// OpenWorkspace lists the pictures of the METS file at name, for results that form
// the given file group. Results name their picture as the METS file does.
func OpenWorkspace(name, group string, opts Options) (_ *Workspace, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", name, err)
		}
	}()
	book, err := readMETS(name)
	if err != nil {
		return nil, err
	}
	if _, err := book.Pictures(group); err == nil {
		return nil, fmt.Errorf("the file group %s holds pictures: choose a new name for the results", group)
	}
	l, w := newLister(opts), &Workspace{Out: filepath.Join(filepath.Dir(name), group), path: name, group: group}
	if w.pages, err = l.metsPages(origin{source: name, name: filepath.Base(name)}, book); err != nil {
		return nil, err
	}
	taken := map[string]bool{}
	for i, p := range w.pages {
		it := &l.items[i]
		if it.Stem = files.SafePath(group + "_" + p.ID); p.ID == "" || taken[it.Stem] || strings.Contains(it.Stem, "/") {
			return nil, fmt.Errorf("%s is on no page of its own in the physical structure map", p.Location)
		}
		taken[it.Stem] = true
		open := it.link.open
		it.link.open = func(ctx context.Context) (Document, error) {
			d, err := open(ctx)
			return renamed{d, p.Location}, err
		}
	}
	w.Items = l.items
	return w, nil
}

func readMETS(name string) (*mets.Book, error) {
	data, err := files.OnDisk(name, files.Result).Read()
	if err != nil {
		return nil, err
	}
	return mets.Parse(data)
}

// Register adds to the METS file each result that exists, with the given media type.
func (w *Workspace) Register(mediaType string) error {
	book, err := readMETS(w.path) // It may have changed while the batch ran.
	if err != nil {
		return fmt.Errorf("%s: %w", w.path, err)
	}
	var results []mets.File
	for i, it := range w.Items {
		if _, err := os.Stat(filepath.Join(w.Out, it.Stem+".xml")); err == nil {
			results = append(results, mets.File{ID: it.Stem, Page: w.pages[i].ID, MediaType: mediaType, Location: path.Join(w.group, it.Stem+".xml")})
		} else if !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	if !book.Add(w.group, results) {
		return nil
	}
	return book.Save(w.path)
}

// renamed is a Document whose picture has another name.
type renamed struct {
	Document
	name string
}

func (r renamed) Picture(ctx context.Context, i, minSide int) (Picture, error) {
	p, err := r.Document.Picture(ctx, i, minSide)
	p.Name = r.name
	return p, err
}
