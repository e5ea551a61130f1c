package iiif_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/iiif"
)

const here = "https://library.test/iiif/info.json"

func shared(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile("../../../shared/iiif/" + name + ".json")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("../shared/iiif is not there")
	} else if err != nil {
		t.Fatal(err)
	}
	return data
}

func parse(t *testing.T, data []byte, languages ...string) iiif.Document {
	t.Helper()
	d, err := iiif.Parse(data, here, languages...)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestRealManifests(t *testing.T) {
	for name, want := range map[string]string{
		"p2-bodleian-rtl-paged":      "149/149 rtl paged=true MS. 1407 fol. 1r 7216 c0c15feb-0406-4cb5-9e0e-b4118eda2c90",
		"p2-ecodices":                "ltr paged=false fragm1a 8176 gau-Fragment_frag001a",
		"p2-hamilton-choice":         "3912 HL_524_1r_00_PSC",
		"p2-nlw-paged":               "12/12 ltr paged=true [i] 1677 2373815",
		"p3-cookbook-choice":         "1/1 ltr paged=false 1 2000 421e65be2ce95439b3ad6ef1f2ab87a9-dee-natural",
		"p3-cookbook-missing-image":  "3/4 ltr",
		"p3-cookbook-canvas-size":    "1/1 ltr paged=false 1 1920",
		"p3-ldmax-rtl-no-image-size": "rtl paged=true p. 1 750 Q4350196.180",
		"p3-wellcome-paged":          "ltr paged=true 1 2670 b28857021_0001",
	} {
		m, painted := parse(t, shared(t, name), "en").Manifest, 0
		for _, c := range m.Canvases {
			painted += min(1, len(c.Image))
		}
		c := m.Canvases[0]
		got := fmt.Sprintf("%d/%d %s paged=%v %s %d %s", painted, len(m.Canvases), m.Direction, m.Paged, c.Label, c.Width, c.Name)
		if !strings.Contains(got, want) || strings.Contains(m.Credit, "<") {
			t.Errorf("%s: got %s and the credit %q, want %s", name, got, m.Credit, want)
		}
	}
	if got := parse(t, shared(t, "p2-nls-collection")).Collection.Members[0].Label; got != "Ernest Brooks" {
		t.Errorf("the first member is %q", got)
	}
	if got := parse(t, shared(t, "p3-wellcome-collection")).Collection.Members[0].ID; path.Base(got) != "b29011577" {
		t.Errorf("the first member is %q", got)
	}
	if got := parse(t, shared(t, "p3-wellcome-paged")).Manifest.Canvases[0].Lines; len(got) != 2 || got[0].Format != "alto" || got[1].Format != "annotations" {
		t.Errorf("the links are %v", got)
	}
	if _, err := iiif.Parse(shared(t, "p3-annotationpage-lines"), here); err == nil {
		t.Error("an annotation page passed for a manifest")
	}
}

func TestLabelsInTheReadersLanguage(t *testing.T) {
	for label, want := range map[string]string{
		`{"en":["Psalter"],"fr":["Psautier","I"]}`:                                "Psautier; I",
		`{"ar":["ديوان"],"none":["MS 1"]}`:                                        "MS 1",
		`[{"@value":"Buch","@language":"de"},{"@value":"Boek","@language":"nl"}]`: "Buch",
		`12`:            "12",
		`"<b>bold</b>"`: "<b>bold</b>",
	} {
		if got := parse(t, []byte(`{"type":"Collection","label":`+label+`}`), "fr-CA").Collection.Label; got != want {
			t.Errorf("%s: got %q", label, got)
		}
	}
}

func TestWhatIsPaintedOnACanvas(t *testing.T) {
	const (
		served = `{"id":"a/full/max/0/default.jpg","type":"Image","service":[{"id":"a","type":"ImageService3"}]}`
		plain  = `{"id":"b.jpg","type":"Image","width":400,"height":400}`
	)
	for annotation, want := range map[string]string{
		`"body":` + served: "a/full/max/0/default.jpg a/info.json <nil> a",
		`"body":{"type":"SpecificResource","source":` + served + `,"selector":{"type":"ImageApiSelector","rotation":"90"}}`:                                           "a/full/max/90/default.jpg  <nil> a",
		`"body":{"type":"SpecificResource","source":` + served + `,"selector":{"type":"ImageApiSelector","region":"1,2,3,4"}}`:                                        "a/1,2,3,4/max/0/default.jpg  <nil> a",
		`"stylesheet":{"value":".turned { transform: rotate(-90deg); }"},"body":{"type":"SpecificResource","styleClass":"turned","source":` + served + `}`:            "a/full/max/270/default.jpg  <nil> a",
		`"body":{"type":"SpecificResource","source":` + plain + `,"selector":{"type":"FragmentSelector","value":"xywh=200,0,200,400"}}`:                               "b.jpg  &[-100 0 200 200] b",
		`"body":` + plain + `,"target":"c#xywh=10,20,30,40"`:                                                                                                          "b.jpg  &[10 20 30 40] b",
		`"body":` + plain + `,"target":{"source":"c","selector":{"value":"xywh=percent:50,0,50,50"}}`:                                                                 "b.jpg  &[50 0 50 100] b",
		`"body":{"@id":"ark/f7/full/full/0/native.jpg","service":{"@id":"ark/f7","profile":"http://library.stanford.edu/iiif/image-api/1.1/compliance.html#level2"}}`: "ark/f7/full/full/0/native.jpg ark/f7/info.json <nil> f7",
		`"body":{"id":"ark/f8/full/full/0/native.jpg"}`:                                                                                                               "ark/f8/full/full/0/native.jpg  <nil> f8",
		`"body":{"id":"a.mp3","type":"Sound"}`: "  <nil> 0001",
	} {
		c := parse(t, []byte(`{"type":"Manifest","items":[{"id":"c","width":100,"height":200,"items":[{"items":[{`+annotation+`}]}]}]}`)).Manifest.Canvases[0]
		if got := strings.ReplaceAll(fmt.Sprint(c.Image, " ", c.Service, " ", c.Place, " ", c.Name), "https://library.test/iiif/", ""); got != want {
			t.Errorf("%s:\n got %s\nwant %s", annotation, got, want)
		}
	}
}

func TestContents(t *testing.T) {
	for _, structures := range []string{
		`[{"id":"r","label":"Book","items":[{"id":"s","label":"One","items":[{"id":"b#xywh=1,1,1,1"}]},{"label":"Empty"},{"id":"t"}]},{"id":"t","label":"Two","items":["c"]}]`,
		`[{"@id":"r","label":"Book","ranges":["s","t"]},{"@id":"s","label":"One","canvases":["b"],"ranges":["s"]},{"@id":"t","label":"Two","canvases":["c"]}]`,
		`[{"@id":"r","label":"Book"},{"@id":"s","label":"One","within":"r","canvases":["b"]},{"@id":"t","label":"Two","within":"r","canvases":["c"]}]`,
	} {
		m := parse(t, []byte(`{"type":"Manifest","start":{"id":"c"},"items":[{"id":"a"},{"id":"b"},{"id":"c"}],"structures":`+structures+`}`)).Manifest
		if got := fmt.Sprint(m.Contents, m.Start); got != "[{Book 0 1} {One 1 1} {Two 1 2}] 2" {
			t.Errorf("%s: got %s", structures, got)
		}
	}
}

func TestContentState(t *testing.T) {
	const target = `{"id":"https://l.test/c#xywh=1,2,3,4","type":"Canvas","partOf":[{"id":"https://l.test/é","type":"Manifest"}]}`
	annotation := `{"type":"Annotation","motivation":["contentState"],"target":` + target + `}`
	for _, text := range []string{target, annotation, base64.RawURLEncoding.EncodeToString([]byte(url.PathEscape(annotation)))} {
		s, err := iiif.ParseContentState(text)
		if got := fmt.Sprint(s.Manifest, " ", s.Canvas, " ", s.Place, " ", err); got != "https://l.test/é https://l.test/c &[1 2 3 4] <nil>" {
			t.Errorf("%s: got %s", text, got)
		}
	}
	if s, err := iiif.ParseContentState("https://l.test/m"); err != nil || s.Manifest != "https://l.test/m" {
		t.Errorf("an address gives %v, %v", s, err)
	}
	if _, err := iiif.ParseContentState("bm90aGluZw"); err == nil {
		t.Error("a word passed for a content state")
	}
}

func describe(s *iiif.Service, c iiif.Copy) string {
	return fmt.Sprint(len(c.Parts), " ", strings.TrimPrefix(c.Parts[0].Address, s.Base))
}

func TestCopiesOfRealServices(t *testing.T) {
	for name, want := range map[string][2]string{ // the largest, and one of up to 4200 pixels
		"info2-level0-tiles-only":  {"35 /0,0,1024,1024/512,/0/default.jpg", "35 /0,0,1024,1024/512,/0/default.jpg"},
		"info2-maxarea":            {"45 /0,0,1024,1024/512,/0/default.jpg", "15 /0,0,2048,2048/512,/0/default.jpg"},
		"info2-maxwidth":           {"1 /full/4222,/0/default.jpg", "1 /full/3255,/0/default.jpg"},
		"info3-level0-sizes-tiles": {"1 /full/max/0/default.jpg", "1 /full/max/0/default.jpg"},
		"info3-level1":             {"1 /full/max/0/default.jpg", "1 /full/max/0/default.jpg"},
		"info3-maxwidth-maxarea":   {"24 /0,0,1024,1024/512,512/0/default.jpg", "24 /0,0,1024,1024/512,512/0/default.jpg"},
	} {
		s := parse(t, shared(t, name)).Service
		if got := [2]string{describe(s, s.Copies(0)[0]), describe(s, s.Copies(4200)[0])}; got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestCopies(t *testing.T) {
	const (
		level0   = `"@id":"http://library.test/iiif","profile":["http://iiif.io/api/image/2/level0.json"],`
		version1 = `"@context":"http://library.stanford.edu/iiif/image-api/1.1/context.json","profile":"http://library.stanford.edu/iiif/image-api/1.1/compliance.html#level2",` +
			`"width":4000,"height":6000,"tile_width":1024,"tile_height":1024,"scale_factors":[1,2,4]`
	)
	for _, test := range []struct {
		info string
		side int
		want string
	}{
		{level0 + `"width":1356,"height":2000,"sizes":[{"width":136,"height":200}]`, 0, "1 /full/full/0/default.jpg; 1 /full/136,/0/default.jpg"},
		{level0 + `"width":1356,"height":2000,"sizes":[{"width":136,"height":200}]`, 4200, "1 /full/full/0/default.jpg; 1 /full/136,/0/default.jpg"},
		{level0 + `"width":6000,"height":3000,"sizes":[{"width":320,"height":160},{"width":2560,"height":1280}]`, 4200, "1 /full/2560,/0/default.jpg; 1 /full/320,/0/default.jpg"},
		{level0 + `"width":6000,"height":3000,"sizes":[{"width":320,"height":160},{"width":2560,"height":1280}]`, 480, "1 /full/320,/0/default.jpg"},
		{version1, 0, "1 /full/full/0/native.jpg; 6 /0,0,2048,2048/1024,/0/native.jpg; 1 /full/1667,/0/native.jpg; 1 /full/1000,/0/native.jpg; 1 /full/667,/0/native.jpg"},
		{version1, 240, "1 /full/160,/0/native.jpg; 1 /full/500,/0/native.jpg"},
	} {
		s := parse(t, []byte("{"+test.info+"}")).Service
		var got []string
		for _, c := range s.Copies(test.side) {
			got = append(got, describe(s, c))
		}
		if strings.Join(got, "; ") != test.want || s.Base != "https://library.test/iiif" {
			t.Errorf("%s at %d: got %s %q", test.info, test.side, s.Base, got)
		}
	}
}

// Whatever is read can be marshalled, and the parts of each copy cover it once.
func FuzzParse(f *testing.F) {
	f.Add([]byte(`{"type":"Manifest","items":[{"id":"c","width":9,"items":[{"items":[{"target":"c#xywh=1,1,2,2","body":{"type":"Choice","items":[{"id":"a","service":[{"id":"s"}]}]}}]}]}],"structures":[{"id":"r","label":"r","items":["c"]}]}`))
	f.Add([]byte(`{"@type":"sc:Manifest","attribution":"<p>a</p>","sequences":[{"canvases":[{"images":[{"resource":{"@id":"a","service":{"@id":"s"}}}]}]}]}`))
	f.Add([]byte(`{"type":"ImageService3","profile":"level1","width":6000,"height":4000,"maxWidth":900,"maxArea":262144,"tiles":[{"width":512,"height":99,"scaleFactors":[1,2]}]}`))
	f.Add([]byte(`{"type":"ImageService2","width":6000,"height":4000,"profile":"level0","sizes":[{"width":60,"height":40}],"tiles":[{"width":512,"scaleFactors":[4]}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = iiif.ParseContentState(string(data))
		d, err := iiif.Parse(data, here)
		if err != nil {
			return
		}
		if _, err := json.Marshal(d); err != nil {
			t.Error(err)
		}
		if d.Service == nil {
			return
		}
		for _, c := range append(d.Service.Copies(0), d.Service.Copies(500)...) {
			area := 0
			for _, p := range c.Parts {
				area += p.Width * p.Height
			}
			if area == 0 || area != c.Width*c.Height {
				t.Errorf("%d parts cover %d of %v", len(c.Parts), area, c.Size)
			}
		}
	})
}
