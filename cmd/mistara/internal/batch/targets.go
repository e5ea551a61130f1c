package batch

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
)

// The formats that a batch has besides those of package format.
var (
	// Image is the picture as it was segmented.
	Image   = format.Format{Name: "image", Extension: ".png", MediaType: "image/png"}
	preview = format.Format{Name: "preview", Extension: ".overlay.jpg", MediaType: "image/jpeg"}
)

const cropsExtension = ".crops" // of a folder

// readableExtensions are those of the results that hold all of a page's lines.
var readableExtensions = []string{".xml", ".page.xml", ".alto.xml", ".page2013.xml", ".json"}

// A target is one result of one page. Its Extension is the one that path has.
type target struct {
	format.Format
	path   string
	exists bool
}

// IsPicture reports whether a format holds pixels.
func IsPicture(f format.Format) bool {
	return f.MediaType == "image/png" || f.MediaType == "image/jpeg" || f.MediaType == "application/zip"
}

func isXML(f format.Format) bool { return strings.HasSuffix(f.Extension, ".xml") }

// targets returns where the results of a page go, and which are there.
func (f Folder) targets(stem string, formats []format.Format, force bool) (targets []target, err error) {
	if f == "" {
		return []target{{Format: formats[0], path: "-"}}, nil
	}
	plain := plainXML(f.path(stem, ".xml"), formats, force)
	for _, wanted := range formats {
		t := target{Format: wanted}
		switch t.Extension = strings.TrimSuffix(t.Extension, ".zip"); {
		case t.Name == plain:
			t.Extension = ".xml"
		case t.Extension == ".xml":
			t.Extension = "." + t.Name + ".xml"
		}
		t.path = f.path(stem, t.Extension)
		switch info, err := os.Stat(t.path); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return nil, err
		case info.IsDir() != (t.Extension == cropsExtension):
			return nil, fmt.Errorf("%s is in the way", t.path)
		default:
			t.exists = true
		}
		targets = append(targets, t)
	}
	return targets, nil
}

var rootElement = regexp.MustCompile(`<(?:\w+:)?(alto|PcGts)(?:\s[^>]*?(2013-07-15)|[\s>])`)

// plainXML returns the name of the format that belongs at path, which ends in just
// .xml, as other tools expect. That is the one which is there, or else PAGE 2019, or
// else the first kind of XML that is wanted.
func plainXML(path string, formats []format.Format, force bool) string {
	wanted := func(name string) bool {
		return slices.ContainsFunc(formats, func(f format.Format) bool { return f.Name == name })
	}
	first := "page"
	if i := slices.IndexFunc(formats, isXML); i < 0 {
		return ""
	} else if !wanted(first) {
		first = formats[i].Name
	}
	file, err := os.Open(path)
	if err != nil {
		return first
	}
	defer file.Close()                                           //nolint:errcheck // It is only read.
	head, _ := io.ReadAll(io.LimitReader(file, files.HeadBytes)) // What cannot be read is of no other format.
	there := "page"
	switch root := rootElement.FindSubmatch(head); {
	case root == nil:
		return first
	case string(root[1]) == "alto":
		there = "alto"
	case root[2] != nil && wanted("page2013"):
		there = "page2013"
	}
	if force && !wanted(there) {
		return first
	}
	return there
}

// existing returns the extensions of the results of a page that are there, among
// targets, those that r lists, and those that hold its lines.
func (f Folder) existing(stem string, r *record, targets []target) (extensions []string) {
	if r != nil {
		for extension := range r.Results {
			extensions = append(extensions, extension)
		}
		if r.Results == nil && r.Picture != "" {
			extensions = append(extensions, readableExtensions...)
		}
	}
	for _, t := range targets {
		extensions = append(extensions, t.Extension)
	}
	slices.Sort(extensions)
	return slices.DeleteFunc(slices.Compact(extensions), func(extension string) bool {
		_, err := os.Lstat(f.path(stem, extension))
		return f == "" || err != nil || strings.ContainsAny(extension, `/\`)
	})
}

// changed reports whether a result is not known to be as it was written.
func (f Folder) changed(stem, extension string, r *record) bool {
	return r == nil || r.Results[extension] == "" || r.Results[extension] != checksumAt(f.path(stem, extension))
}

// readResult returns a result of a page and its extension, or nil if there is none.
// Of several it takes the one that a person changed last, by r.
func (f Folder) readResult(stem string, r *record) (p *page.Page, extension string, err error) {
	type candidate struct {
		extension string
		changedAt int64 // 0 if it is unchanged
	}
	var found []candidate
	for _, extension := range readableExtensions {
		info, err := os.Stat(f.path(stem, extension))
		switch {
		case f == "" || err != nil:
		case r != nil && r.Results != nil && f.changed(stem, extension, r):
			found = append(found, candidate{extension, info.ModTime().Unix()})
		default:
			found = append(found, candidate{extension: extension})
		}
	}
	slices.SortStableFunc(found, func(a, b candidate) int { return int(b.changedAt - a.changedAt) })
	for _, c := range found {
		switch p, err := files.OnDisk(f.path(stem, c.extension), files.Result).ReadPage(); {
		case err == nil:
			return p, c.extension, nil
		case !errors.Is(err, format.ErrUnknown):
			return nil, "", fmt.Errorf("%s: %w", f.path(stem, c.extension), err)
		}
	}
	return nil, "", nil
}
