package files_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/core/synth"
)

// tiff returns a file of n pages of 8×1 pixels. Page i has the grey i.
func tiff(n int) string {
	data := []byte("II*\x00")
	for i := range n {
		data = binary.LittleEndian.AppendUint32(data, uint32(len(data)+12))
		pixels := uint16(len(data))
		data = append(append(data, bytes.Repeat([]byte{byte(i + 1)}, 8)...), 7, 0)
		for _, field := range [][2]uint16{{256, 8}, {257, 1}, {258, 8}, {259, 1}, {262, 1}, {273, pixels}, {279, 8}} {
			data, _ = binary.Append(data, binary.LittleEndian, [6]uint16{field[0], 3, 1, 0, field[1], 0})
		}
	}
	return string(data) + "\x00\x00\x00\x00"
}

// content is a picture, or for "a.xml=b.jpg" a result that names b.jpg.
func content(file string) (name, data string) {
	name, named, _ := strings.Cut(file, "=")
	switch filepath.Ext(name) {
	case ".xml":
		switch named {
		case "METS":
			return name, "<mets/>"
		case "CUT":
			return name, "<PcGts><Page"
		}
		return name, fmt.Sprintf(`<PcGts><Page imageFilename="%s" imageWidth="8" imageHeight="1"/></PcGts>`, named)
	case ".zip":
		return name, zipOf(strings.Split(named, "+")...)
	case ".tif":
		return name, tiff(3)
	}
	return name, tiff(1)
}

func zipOf(entries ...string) string {
	var out bytes.Buffer
	z := zip.NewWriter(&out)
	for _, entry := range entries {
		name, data := content(entry)
		w, _ := z.Create(name)
		fmt.Fprint(w, data)
	}
	_ = z.Close()
	return out.String()
}

func create(t *testing.T, names string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for file := range strings.FieldsSeq(names) {
		name, data := content(file)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, []byte(data), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
}

func TestFind(t *testing.T) {
	for _, test := range []struct{ name, files, args, want string }{
		{"beside", "a.jpg a.xml=old.tif B.PNG b.alto.xml mets.xml=METS", ".", "a.xml>a.jpg b.alto.xml>B.PNG"},
		{"by the name within", `x.jpg 0001_x.xml=C:\scans\x.tif`, ".", "0001_x.xml>x.jpg"},
		{"accents of macOS", "e\u0301.jpg \u00e9.xml", ".", "\u00e9.xml>e\u0301.jpg"},
		{"one stem", "a.jpg a.png a.xml=a.png a.jpg.xml=a.jpg", ".", "a.jpg.xml>a.jpg a.xml>a.png"},
		{"Transkribus", "d/1.jpg d/alto/1.xml d/page/1.xml", ".", "d/page/1.xml>d/1.jpg [d/alto/1.xml: it is not used, as d/page/1.xml describes d/1.jpg]"},
		{"two trees", "in/a/1.jpg in/b/1.jpg out/a/1.xml out/b/1.xml", "out in", "out/a/1.xml>in/a/1.jpg out/b/1.xml>in/b/1.jpg"},
		{"several folders", "a/1.jpg b/1.jpg out/a/1.xml out/b/1.xml", "out a b", "out/a/1.xml>a/1.jpg out/b/1.xml>b/1.jpg"},
		{"zips", "in/z.zip=1.jpg+2.jpg out.zip=z/1.xml+z/page/2.xml", "out.zip in", "out.zip/z/1.xml>in/z.zip/1.jpg out.zip/z/page/2.xml>in/z.zip/2.jpg"},
		{"OCR-D", "IMG/i1.jpg GT/g1.xml=IMG/i1.jpg", ".", "GT/g1.xml>IMG/i1.jpg"},
		{"pages", "g.tif g.p0002.xml=g.tif#page=2 g.p0003.xml mine.xml=g.tif#page=1", ".", "g.p0002.xml>g.tif#2 g.p0003.xml>g.tif#3 mine.xml>g.tif#1"},
		{"a page's own picture", "g.tif g.p0002.png g.p0002.xml=g.p0002.png", ".", "g.p0002.xml>g.p0002.png [g.tif: no PAGE"},
		{"a file and its folder", "a.jpg a.xml", ". a.xml", "a.xml>a.jpg"},
		{"not another book's", "a/1.jpg a/2.jpg a/2.xml b/1.xml b/2.xml b/2.jpg", ".", "a/2.xml>a/2.jpg b/2.xml>b/2.jpg [b/1.xml: its picture is missing] [a/1.jpg: no PAGE"},
		{"two books", "a/1.jpg b/1.jpg x/y/1.xml", ".", "[x/y/1.xml: it could describe a/1.jpg or b/1.jpg"},
		{"two names", "1.jpg 2.jpg 1.xml=2.jpg", ".", "[1.xml: it could describe 1.jpg or 2.jpg"},
		{"two pages", "g.tif g.p0002.xml=g.tif#page=3", ".", "[g.p0002.xml: it could describe page 2 of g.tif or page 3 of g.tif"},
		{"damaged", "a.jpg a.xml=CUT", ".", "[a.xml: "},
	} {
		t.Run(test.name, func(t *testing.T) {
			create(t, test.files)
			pairs, leftovers, err := files.Find(t.Context(), strings.Fields(test.args)...)
			var all []string
			for _, p := range pairs {
				all = append(all, strings.TrimSuffix(fmt.Sprintf("%s>%s#%d", p.Result.Path(), p.Picture.Path(), p.Page), "#0"))
			}
			for _, l := range leftovers {
				all = append(all, fmt.Sprintf("[%v]", l))
			}
			if got := strings.Join(all, " "); err != nil || got != test.want && (!strings.Contains(test.want, "[") || !strings.HasPrefix(got, test.want)) {
				t.Errorf("%v\n got %s\nwant %s", err, got, test.want)
			}
		})
	}
}

func TestCounterparts(t *testing.T) {
	create(t, "truth/a/page/1.xml truth/b/1.xml truth/b/2.xml found/a/1.alto.xml found/b/1.alto.xml found/b/1.xml found/3.xml")
	truths, _, _ := files.ListAll(t.Context(), "truth")
	others, _, _ := files.ListAll(t.Context(), "found")
	found, leftovers := files.Counterparts(truths, others)
	if got := fmt.Sprint(found[truths[0]].Name, " ", found[truths[1]].Name, " ", len(found), " ", leftovers[0].File.Name, " ", len(leftovers)); got != "a/1.alto.xml b/1.xml 2 3.xml 1" {
		t.Errorf("got %s", got)
	}
}

func TestLoadTakesTheRightPage(t *testing.T) {
	create(t, "g.tif g.p0002.xml g.p0003.xml g.p0009.xml h.tif h.xml=h.tif")
	pairs, _, _ := files.Find(t.Context(), ".")
	var loader files.Loader
	var got []string
	for _, pair := range pairs {
		if picture, _, err := loader.Load(pair); err != nil {
			got = append(got, err.Error())
		} else {
			got = append(got, fmt.Sprint(scan.Luma(picture).Pix[0]))
		}
	}
	if want := "2; 3; g.tif: no page 9: the file has 3; h.tif: it has 3 pages"; !strings.HasPrefix(strings.Join(got, "; "), want) || loader.Close() != nil {
		t.Errorf("got %q", got)
	}
}

func TestDescribesStored(t *testing.T) {
	g, err := synth.New(synth.Options{Kind: synth.Plain})
	if err != nil {
		t.Fatal(err)
	}
	picture, truth := g.Page(1)
	// Each tag but 6 and 8 undoes itself.
	for tag, inverse := range map[scan.Orientation]scan.Orientation{3: 3, 4: 4, 6: 8} {
		clone := &image.Gray{Pix: bytes.Clone(picture.Pix), Stride: picture.Stride, Rect: picture.Rect}
		if !files.DescribesStored(truth, picture, tag) || files.DescribesStored(truth, inverse.Apply(clone), tag) {
			t.Errorf("tag %d is misjudged", tag)
		}
	}
}

// Whatever a zip holds, its files have names below the folder, and reading them ends.
func FuzzZip(f *testing.F) {
	f.Add([]byte(zipOf("a.png", "../A.PNG", "a.png~2", "b/a.xml=a.png", "b/.png")))
	f.Fuzz(func(t *testing.T, data []byte) {
		all, _ := files.ListZip("z", "z", data)
		for _, file := range all {
			if _, _ = file.Read(); !fs.ValidPath(file.Name) || file.Name == "." {
				t.Errorf("a file is called %q", file.Name)
			}
		}
		_, _, _ = files.Match(t.Context(), all, all)
	})
}
