package files

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mistara-dev/mistara/core/scan"
)

var imageExtensions = strings.Fields(".jpg .jpeg .jpe .jfif .png .tif .tiff .webp .bmp .gif .jp2 .j2k .jpf .jpx .pdf .heic .heif .avif .jxl .djvu")

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

// HasPictureExtension reports whether name ends like that of a picture file.
func HasPictureExtension(name string) bool { return slices.Contains(imageExtensions, extension(name)) }

// WithoutExtension returns name without its extension. The number of "folio.12" is none.
func WithoutExtension(name string) string {
	if e := path.Ext(name); strings.ContainsFunc(e, unicode.IsLetter) && e != path.Base(name) {
		return strings.TrimSuffix(name, e)
	}
	return name
}

// PageStem returns the name, without an extension, of the results for a page of a
// document of several. Pages count from 1.
func PageStem(stem string, number int) string { return fmt.Sprintf("%s.p%04d", stem, number) }

var (
	pageSuffix   = regexp.MustCompile(`(?i)\.p(\d{4,})$`)
	formatSuffix = regexp.MustCompile(`(?i)\.(alto|page|page2013|iiif)$`)
)

// IsReserved reports whether a stem ends as the results of a shorter stem do.
func IsReserved(stem string) bool {
	return pageSuffix.MatchString(path.Ext(stem)) || formatSuffix.MatchString(path.Ext(stem))
}

// resultStem returns the name of a result without what tells its format.
func resultStem(name string) string { return formatSuffix.ReplaceAllString(WithoutExtension(name), "") }

// cutPageNumber undoes PageStem. The number is 0 if stem has none.
func cutPageNumber(stem string) (document string, number int) {
	if m := pageSuffix.FindStringSubmatch(stem); m != nil {
		number, _ = strconv.Atoi(m[1]) // One that is too large is no page either.
		return strings.TrimSuffix(stem, m[0]), number
	}
	return stem, 0
}

// ignored reports whether a file or folder is a system's own, or is a picture or a
// backup that an earlier run made.
func ignored(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, ".") ||
		slices.Contains([]string{"thumbs.db", "desktop.ini", "__macosx", "@eadir", "$recycle.bin", "lost+found"}, name) ||
		slices.ContainsFunc([]string{".overlay.png", ".overlay.jpg", ".labels.png", ".crops", ".crops.zip", ".bak"}, func(s string) bool { return strings.HasSuffix(name, s) })
}

// kindOf tells what a file in a folder or zip is. One that is named like a picture
// counts as one, so that it is reported if it is broken.
func kindOf(name string, head func() ([]byte, error)) (_ Kind, wanted bool, _ error) {
	if HasPictureExtension(name) {
		return Picture, true, nil
	}
	if e := extension(name); e == ".xml" || e == ".json" {
		return Result, !strings.HasSuffix(name, ".iiif.json"), nil
	}
	data, err := head()
	return Picture, err == nil && scan.Sniff(data) == nil, err
}

// SafePath makes a name a path that stays below any folder, on
// any system.
func SafePath(name string) string {
	name = strings.Map(func(r rune) rune {
		switch {
		case r == '\\':
			return '/'
		case r < ' ' || r == ':' || r == '\ufffd':
			return '_'
		}
		return r
	}, name)
	return path.Clean("/" + name)[1:]
}

// compareNatural orders names as a person does: 2 before 10, and case aside.
func compareNatural(a, b string) int {
	digits := func(s string) string { return s[:len(s)-len(strings.TrimLeft(s, "0123456789"))] }
	for x, y := strings.ToLower(a), strings.ToLower(b); ; {
		if x == "" || y == "" {
			return cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(a, b))
		}
		m, n := digits(x), digits(y)
		if m == "" || n == "" {
			m, n = x[:1], y[:1]
		}
		u, v := m, n
		if digits(m) != "" && digits(n) != "" {
			u, v = strings.TrimLeft(m, "0"), strings.TrimLeft(n, "0")
		}
		if c := cmp.Or(cmp.Compare(len(u), len(v)), strings.Compare(u, v)); c != 0 {
			return c
		}
		x, y = x[len(m):], y[len(n):]
	}
}
