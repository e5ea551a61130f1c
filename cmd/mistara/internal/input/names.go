package input

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

var imageExtensions = strings.Fields(".jpg .jpeg .jpe .jfif .png .tif .tiff .webp .bmp .gif .jp2 .j2k .jpf .jpx .pdf .heic .heif .avif .jxl .djvu")

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

func hasImageExtension(name string) bool { return slices.Contains(imageExtensions, extension(name)) }

// withoutExtension leaves a number alone: that of "folio.12" is not a type.
func withoutExtension(name string) string {
	if e := path.Ext(name); strings.ContainsFunc(e, unicode.IsLetter) && e != path.Base(name) {
		return strings.TrimSuffix(name, e)
	}
	return name
}

// passedOver reports whether a file or folder is a system's own, or a picture
// that an earlier run made.
func passedOver(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, ".") ||
		slices.Contains([]string{"thumbs.db", "desktop.ini", "__macosx", "@eadir", "$recycle.bin", "lost+found"}, name) ||
		slices.ContainsFunc([]string{".overlay.png", ".labels.png", ".crops", ".crops.zip"}, func(s string) bool { return strings.HasSuffix(name, s) })
}

var notInNames = regexp.MustCompile(`[^\pL\pN._-]+`)

// addressName makes a file name of an address. A manifest's own name says
// nothing, so all of the address goes in.
func addressName(address string) string {
	_, name, _ := strings.Cut(address, "://")
	if host, rest, _ := strings.Cut(name, "/"); strings.Contains(host, "@") { // a password
		name = host[strings.LastIndex(host, "@")+1:] + "/" + rest
	}
	name = strings.TrimSuffix(strings.TrimSuffix(name, ".json"), "/manifest")
	name = strings.Trim(notInNames.ReplaceAllString(name, "-"), ".-")
	const longest = 120
	if len(name) > longest || name == "" {
		sum := sha256.Sum256([]byte(name))
		name = fmt.Sprintf("%x-%s", sum[:6], strings.ToValidUTF8(name[max(0, len(name)-longest):], ""))
	}
	return name
}

// PageStem returns the stem for page i, from 0, of an item with several.
func (it Item) PageStem(i int) string { return fmt.Sprintf("%s.p%04d", it.Stem, i+1) }

// reserved matches a stem that ends as the results of a shorter stem do.
var reserved = regexp.MustCompile(`(?i)\.(p\d{4,}|alto|page2013|iiif)$`)

// assignStems gives the items stems that differ, even on a disk that ignores
// case. Where those of two arguments would be the same, all get the path that
// tells the arguments apart. Those that are still the same keep their extension,
// and at last get a number.
func assignStems(items []Item) {
	clash := false
	dirs := make(map[string]*origin, len(items))
	for i := range items {
		it := &items[i]
		if it.Stem = withoutExtension(it.name); reserved.MatchString(path.Ext(it.Stem)) {
			it.Stem = it.name
		}
		if key := strings.ToLower(it.Stem); it.origin.broken {
			continue
		} else if first := dirs[key]; first == nil {
			dirs[key] = it.origin
		} else {
			clash = clash || first.dir != it.origin.dir
		}
	}
	prefix := func(*origin) string { return "" }
	if clash {
		prefix = distinguish(items)
	}
	count := make(map[string]int32, len(items))
	for i := range items {
		it := &items[i]
		if clash {
			it.Stem = path.Join(prefix(it.origin), it.Stem)
		}
		if !it.origin.broken {
			count[strings.ToLower(it.Stem)]++
		}
	}
	for i := range items {
		it := &items[i]
		if it.origin.broken || count[strings.ToLower(it.Stem)] == 1 && !reserved.MatchString(path.Ext(it.Stem)) {
			continue
		}
		full := path.Join(prefix(it.origin), it.name)
		for it.Stem = full; count[strings.ToLower(it.Stem)] > 0; {
			count[strings.ToLower(full)]++
			it.Stem = fmt.Sprintf("%s~%d", full, count[strings.ToLower(full)])
		}
		count[strings.ToLower(it.Stem)] = 1
	}
}

// distinguish returns what is left of an origin's folder below the one that
// holds them all.
func distinguish(items []Item) func(*origin) string {
	shared := ""
	for _, it := range items {
		if dir := it.origin.dir + "/"; strings.Count(dir, "/") > 1 {
			for shared = cmp.Or(shared, dir); !strings.HasPrefix(dir, shared) && strings.Count(shared, "/") > 1; {
				shared = shared[:strings.LastIndex(shared[:len(shared)-1], "/")+1]
			}
		}
	}
	return func(o *origin) string { return safePath(strings.TrimPrefix(o.dir+"/", shared)) }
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
