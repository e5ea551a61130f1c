package edition

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/download"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/iiif"
	"github.com/mistara-dev/mistara/core/scan"
)

func put(t *testing.T, name string, data []byte) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, data, 0o600)); err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ramp grows redder to the right and greener downwards.
func ramp(width, height int) []byte {
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			picture.SetRGBA(x, y, color.RGBA{uint8(255 * x / width), uint8(255 * y / height), 0, 255})
		}
	}
	var file bytes.Buffer
	_ = png.Encode(&file, picture)
	return file.Bytes()
}

func TestEdition(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "scans/10.png", ramp(40, 30))
	put(t, "scans/9 <b>.png", ramp(1101, 601))
	put(t, "results/9 <b>.xml", []byte(`<PcGts><Metadata><Creator>private</Creator></Metadata><Page imageWidth="2202" imageHeight="1202"><TextRegion><TextLine id="l">
		<Baseline points="20,200 800,200"/><TextEquiv><Unicode>a &lt; b</Unicode></TextEquiv></TextLine></TextRegion></Page></PcGts>`))
	server := httptest.NewServer(http.FileServer(http.Dir(".")))
	defer server.Close()
	get := func(address string) []byte { return must(download.NewClient("test").Get(t.Context(), address)) }
	var warnings string
	opts := Options{Scans: "scans", Results: "results", Title: "<script>", Paged: true, Warn: func(s string) { warnings += s }}

	for _, opts.URL = range []string{"", server.URL + "/public/book/"} {
		if pages, err := Write(t.Context(), "public/book", opts); pages != 2 || err != nil || !strings.Contains(warnings, "10.png: no PAGE") {
			t.Fatalf("%d pages, %v, %s", pages, err, warnings)
		}
		address := server.URL + "/public/book/manifest.json"
		canvas := must(iiif.Parse(get(address), address)).Manifest.Canvases[0]
		service := must(iiif.ParseService(get(canvas.Service), canvas.Service))
		for _, side := range []int{0, 100, 300, 600, 2000} {
			for _, c := range service.Copies(side) {
				for _, part := range c.Parts {
					tile := must(must(scan.Open(get(part.Address))).Colour(0))
					r, g, _, _ := tile.At(part.Width/2, part.Height/2).RGBA()
					dr, dg := int(r>>8)-255*(part.Area[0]+part.Area[2])/2/1101, int(g>>8)-255*(part.Area[1]+part.Area[3])/2/601
					if tile.Bounds().Max != image.Pt(part.Width, part.Height) || max(dr, -dr, dg, -dg) > 5 {
						t.Errorf("%s is %v, and its colour is off by %d, %d", part.Address, tile.Bounds(), dr, dg)
					}
				}
			}
		}
	}
	var manifest struct {
		Items []struct{ SeeAlso []struct{ ID string } }
	}
	if err := json.Unmarshal(get(opts.URL+manifestFile), &manifest); err != nil {
		t.Fatal(err)
	}
	alto := get(manifest.Items[0].SeeAlso[0].ID)
	if l := must(format.Read(alto)).Lines[0]; l.Text != "a < b" || l.Baseline[1].X != 400 || bytes.Contains(alto, []byte("private")) {
		t.Errorf("the lines are\n%s", alto)
	}
	if html := string(get(opts.URL)); !strings.Contains(html, "<title>&lt;script&gt;") {
		t.Errorf("the page is\n%s", html)
	}

	put(t, "scans/9 <b>.png", []byte("withdrawn"))
	_, err := Write(t.Context(), "public/book", opts)
	if left, _ := filepath.Glob("public/book/*/*"); fmt.Sprint(err) != "1 of 2 pages are left out" || len(left) != 1 {
		t.Errorf("%v; there are %v", err, left)
	}
	put(t, "theirs/index.html", nil)
	if _, err := Write(t.Context(), "theirs", opts); !strings.Contains(fmt.Sprint(err), "not part of a Mistara edition") {
		t.Errorf("over another site: %v", err)
	}
}
