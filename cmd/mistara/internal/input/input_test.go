package input

import (
	"archive/zip"
	"bytes"
	"fmt"
	"image"
	"image/png"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/files"
)

func blank() string {
	var out bytes.Buffer
	_ = png.Encode(&out, image.NewGray(image.Rect(0, 0, 4, 3)))
	return out.String()
}

// zipOf takes names and contents in turn.
func zipOf(entries ...string) string {
	var out bytes.Buffer
	z := zip.NewWriter(&out)
	for i := 0; i < len(entries); i += 2 {
		w, _ := z.CreateHeader(&zip.FileHeader{Name: entries[i], Method: uint16(i / 2 % 2 * 8)})
		fmt.Fprint(w, entries[i+1])
	}
	_ = z.Close()
	return out.String()
}

// create makes a new working folder with names and contents in turn.
func create(t *testing.T, entries ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i := 0; i < len(entries); i += 2 {
		if err := os.MkdirAll(filepath.Dir(entries[i]), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(entries[i], []byte(entries[i+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// listed gives the stem of each item, or its error.
func listed(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	items, err := List(t.Context(), args, Options{Stdin: strings.NewReader(stdin), Out: "in/out"})
	if err != nil {
		t.Fatal(err)
	}
	var all []string
	for _, it := range items {
		d, err := it.Open(t.Context())
		if err == nil {
			_, err = d.Picture(t.Context(), 0, 0)
		}
		if err != nil {
			all = append(all, fmt.Sprintf("[%s: %v]", it.Source(), err))
		} else {
			all = append(all, it.Stem)
		}
	}
	return strings.Join(all, " ")
}

func TestFolder(t *testing.T) {
	p := blank()
	create(t, "in/p10.png", p, "in/P2.jpg", p, "in/p1.png", p, "in/sub/scan", p, "in/sub/f.12", p, "in/empty.tif", "",
		"in/Thumbs.db", p, "in/.DS_Store", p, "in/._p1.png", "", "in/p1.xml", "<x/>", "in/notes.txt", "words", "in/p1.overlay.png", p,
		"in/out/a.png", p, "in/letter.docx", zipOf("a.png", p), "in/z.zip", zipOf("a.png", p), "elsewhere/b.png", p)
	for link, to := range map[string]string{"in/sub/loop": "..", "in/x": "../elsewhere"} {
		if err := os.Symlink(to, link); err != nil {
			t.Fatal(err)
		}
	}
	if got, want := listed(t, "", "in", "./in/"), "[in/empty.tif: the file is empty] p1 P2 p10 sub/f.12 sub/scan x/b z/a"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestNamesAreToldApart(t *testing.T) {
	p := blank()
	create(t, "one/a.jpg", p, "one/a.tif", p, "one/b.jpg", p, "two/b.jpg", p, "two/c.jpg", p, "c/x.alto.png", p, "c/x.p0001.png", p, "c/x.png", p,
		"twice.zip", zipOf("a.png", p, "A.png", p, "a.png", p, "a.png.jpg", p))
	for args, want := range map[string]string{
		"one":                 "a.jpg a.tif b",
		"one two/c.jpg":       "a.jpg a.tif b c",
		"one two":             "one/a.jpg one/a.tif one/b two/b two/c",
		"one/b.jpg two/b.jpg": "one/b two/b",
		"c":                   "x.alto.png x.p0001.png x",
		"twice.zip":           "A.png~2 a.png~3 a.png~4 a.png.jpg",
	} {
		if got := listed(t, "", strings.Fields(args)...); got != want {
			t.Errorf("%s: got %s, want %s", args, got, want)
		}
	}
}

func TestZipsAndPipes(t *testing.T) {
	p := blank()
	book := zipOf("10.png", p, "9.png", p, "../../up.png", p, `C:\w\x.png`, p, "__MACOSX/._9.png", "", "read.me", "words", "unnamed", p)
	flipped := []byte(zipOf("a.png", p))
	flipped[bytes.Index(flipped, []byte("IDAT"))+6] ^= 1
	var huge bytes.Buffer
	z := zip.NewWriter(&huge)
	w, _ := z.CreateRaw(&zip.FileHeader{Name: "a.png", CompressedSize64: 2 << 20, UncompressedSize64: 2000 << 20})
	fmt.Fprint(w, p, string(make([]byte, 2<<20-len(p))))
	_ = z.Close()
	create(t, "book", book, "cut.zip", book[:200], "none.zip", zipOf(), "flipped.zip", string(flipped), "huge.zip", huge.String(), "empty/.keep", "")
	for _, c := range []struct{ stdin, arg, want string }{
		{"", "book", "up 9 10 C_/w/x unnamed"},
		{book, "-", "up 9 10 C_/w/x unnamed"},
		{p, "-", "stdin"},
		{"", "-", "[standard input: the file is empty]"},
		{"", "cut.zip", "[cut.zip: a truncated or damaged zip"},
		{"", "none.zip", "[none.zip: it holds no images]"},
		{"", "empty", "[empty: it holds no images]"},
		{"", "absent.jpg", "[absent.jpg: no such file"},
		{"", "flipped.zip", "[flipped.zip/a.png: the zip is damaged"},
		{"", "huge.zip", "[huge.zip/a.png: its 2000 MiB are past the limit of 1024 MiB]"},
	} {
		if got := listed(t, c.stdin, c.arg); !strings.HasPrefix(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.arg, got, c.want)
		}
	}
}

func TestPages(t *testing.T) {
	for text, want := range map[string]string{
		"2": "[1]", "5-, 1,-2": "[0 1 4 5]", "3-99": "[2 3 4 5]", "7": "no page 7: it has 6",
		"0": "want", "3-2": "want", "": "want", "-": "want", "1,,2": "want", "x": "want",
	} {
		var p Pages
		var selected []int
		err := p.Set(text)
		if err == nil {
			selected, err = p.Of(6)
		}
		if got := fmt.Sprint(selected, err); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestShardsDivideStably(t *testing.T) {
	shard := func(flag string, n int) (names []string) {
		var s Shard
		if err := s.Set(flag); err != nil {
			t.Fatal(err)
		}
		items := make([]Item, n)
		for i := range items {
			items[i] = Item{File: files.Remote("", "", fmt.Sprintf("%04d.jpg", i))}
		}
		for _, it := range s.Keep(items) {
			names = append(names, it.File.Name)
		}
		return names
	}
	var all []string
	for _, flag := range []string{"1/3", "2/3", "3/3"} {
		part, before := shard(flag, 900), shard(flag, 500)
		if len(part) < 260 || len(part) > 340 || !slices.Equal(part[:len(before)], before) {
			t.Errorf("%s has %d of 900, or lost some as files were added", flag, len(part))
		}
		all = append(all, part...)
	}
	if slices.Sort(all); len(all) != 900 || len(slices.Compact(all)) != 900 || !slices.Equal(shard("0/3", 900), shard("3/3", 900)) {
		t.Error("the shards do not divide the items")
	}
	// Shards of two releases may meet in one batch.
	if got := fmt.Sprint(shard("1/3", 9)); got != "[0003.jpg 0005.jpg 0007.jpg 0008.jpg]" {
		t.Errorf("shard 1/3 is %s", got)
	}
	for _, flag := range []string{"4/3", "1/0", "1", "-1/2", "a/b"} {
		if new(Shard).Set(flag) == nil {
			t.Errorf("%s is accepted", flag)
		}
	}
}

// Whatever a zip holds, its results have names of their own below the folder.
func FuzzZip(f *testing.F) {
	f.Add([]byte(zipOf("a.png", blank(), "../A.PNG", blank(), "a.png~2", blank(), "a.alto.jpg", "", "b/.png", "")), "1-3,7")
	f.Fuzz(func(t *testing.T, data []byte, flag string) {
		var l lister
		all, _ := files.ListZip("z", "z", data)
		l.addPictures(append(all, files.Remote("", "/elsewhere", addressName(flag))))
		assignStems(l.items, nil)
		seen := map[string]bool{}
		for _, it := range l.items {
			if key := strings.ToLower(it.Stem); seen[key] || !fs.ValidPath(it.Stem) || it.Stem == "." {
				t.Errorf("%q has the stem %q", it.File.Name, it.Stem)
			} else {
				seen[key] = true
			}
		}
		_, _ = new(Pages).Set(flag), new(Shard).Set(flag)
	})
}

func TestPagesOfAPDFAtOnce(t *testing.T) {
	const pages = "1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj 2 0 obj<</Type/Pages/Count 2/Kids[3 0 R 4 0 R]>>endobj\n" +
		"3 0 obj<</Type/Page/MediaBox[0 0 72 72]>>endobj 4 0 obj<</Type/Page/MediaBox[0 0 144 72]>>endobj\n"
	d, err := openFile("a.pdf", []byte("%PDF-1.4\n"+pages+"trailer<</Root 1 0 R>>\nstartxref\n0\n%%EOF"), nil)
	if err != nil {
		t.Fatal(err)
	}
	pool := d.(file).decoder.(*pdfPool)
	busy := pool.take() // and the second page must not wait for it
	p, err := d.Picture(t.Context(), 1, 0)
	if err != nil || p.Name != "a.pdf#page=2" || p.Full != image.Pt(600, 300) {
		t.Errorf("%s is %v: %v", p.Name, p.Full, err)
	}
	pool.idle <- busy
	if open := len(pool.idle); open != 2 || d.Close() != nil || len(pool.idle) != 0 {
		t.Errorf("%d documents were open, and %d still are", open, len(pool.idle))
	}
}

func TestIIIFDocuments(t *testing.T) {
	const canvas = `{"items":[{"items":[{"body":{"id":"/p.png"}}]}]}`
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, ok := map[string]string{
			"/all":             `{"type":"Collection","items":[{"id":"part"},{"id":"a/manifest.json"},{"id":"gone"}]}`,
			"/part":            `{"@type":"sc:Collection","collections":["all"],"manifests":["b/manifest"]}`,
			"/local":           `{"type":"Collection","items":[{"id":"file:///p.png"}]}`,
			"/a/manifest.json": `{"type":"Manifest","items":[` + canvas + `]}`,
			"/b/manifest":      `{"type":"Manifest","items":[` + canvas + `,` + canvas + `]}`,
			"/i.jp2/info.json": `{"type":"ImageService3","profile":"level0","width":4,"height":3}`,
			"/mets":            `<mets><fileSec><fileGrp USE="MAX"><file MIMETYPE="image/png"><FLocat href="p.png"/></file></fileGrp></fileSec></mets>`,
			"/p.png":           blank(), "/i.jp2/full/max/0/default.jpg": blank(),
		}[r.URL.Path]
		if !ok {
			w.WriteHeader(http.StatusNotFound)
		}
		fmt.Fprint(w, body)
	}))
	defer server.Close()
	for address, want := range map[string]string{
		"/all":             "-b/0001 -b/0002 -a/0001 [/gone: the server answered 404 Not Found]",
		"/i.jp2/info.json": "-i",
		"/mets":            "-mets/0001",
		"/local":           `[/local: the member "file:///p.png" is not an http or https address]`,
	} {
		if got := strings.NewReplacer(server.URL, "", addressName(server.URL), "").Replace(listed(t, "", server.URL+address)); got != want {
			t.Errorf("%s: got %s, want %s", address, got, want)
		}
	}
}
