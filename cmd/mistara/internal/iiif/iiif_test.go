package iiif

import (
	"bytes"
	"context"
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
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func shared(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("../../../../../shared/iiif", name))
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("../shared/iiif is not there")
	} else if err != nil {
		t.Fatal(err)
	}
	return data
}

// Real manifests are only parsed: their addresses are never asked for.
func TestRealManifests(t *testing.T) {
	for name, want := range map[string]string{
		"p2-bodleian-rtl-paged.json":      "149/149 true 7216 c0c15feb-0406-4cb5-9e0e-b4118eda2c90",
		"p2-ecodices.json":                "false 8176 gau-Fragment_frag001a.jp2",
		"p2-hamilton-choice.json":         "false 3912 hamilton%2fHL_524_1r_00_PSC",
		"p2-nlw-paged.json":               "12/12 false 1677 2373815",
		"p3-cookbook-choice.json":         "1/1 false 2000 421e65be2ce95439b3ad6ef1f2ab87a9-dee-natural",
		"p3-cookbook-missing-image.json":  "3/4 false 1768",
		"p3-cookbook-canvas-size.json":    "1/1 false 1920 .",
		"p3-ldmax-rtl-no-image-size.json": "true 750 Q4350196.180",
		"p3-wellcome-paged.json":          "false 2670 b28857021_0001.jp2",
		"p2-nls-collection.json":          "a IIIF collection",
		"p3-wellcome-collection.json":     "a IIIF collection",
		"info3-level1.json":               "not a IIIF manifest",
	} {
		m, err := Parse(shared(t, name))
		got := fmt.Sprint(err)
		if err == nil {
			painted := 0
			for _, c := range m.Canvases {
				painted += min(1, len(c.Image))
			}
			got = fmt.Sprintf("%d/%d %v %d %s", painted, len(m.Canvases), m.RightToLeft, m.Canvases[0].Width, filepath.Base(m.Canvases[0].Service))
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestRealServices(t *testing.T) {
	for name, want := range map[string]string{
		"info2-level0-tiles-only.json":  "35 /0,0,1024,1024/512,/0/default.jpg",
		"info2-maxarea.json":            "45 /0,0,1024,1024/512,/0/default.jpg",
		"info2-maxwidth.json":           "1 /full/4222,/0/default.jpg",
		"info3-level0-sizes-tiles.json": "1 /full/max/0/default.jpg",
		"info3-level1.json":             "1 /full/max/0/default.jpg",
		"info3-maxwidth-maxarea.json":   "24 /0,0,1024,1024/512,512/0/default.jpg",
	} {
		s, err := parseService(shared(t, name))
		if err != nil {
			t.Fatal(err)
		}
		if _, parts := s.plan(); fmt.Sprint(len(parts), " ", parts[0].path) != want {
			t.Errorf("%s: %d parts from %s, want %s", name, len(parts), parts[0].path, want)
		}
	}
}

func serve(t *testing.T, handler http.HandlerFunc) (*Client, string) {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	c := NewClient("mistara/test")
	c.backoff = time.Millisecond
	return c, server.URL
}

func tone(x, y int) color.Gray { return color.Gray{uint8(x + 3*y)} }

func regionPNG(r image.Rectangle) []byte {
	picture := image.NewGray(r)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			picture.SetGray(x, y, tone(x, y))
		}
	}
	var out bytes.Buffer
	_ = png.Encode(&out, picture)
	return out.Bytes()
}

func TestPictures(t *testing.T) {
	c, address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		var x, y, dx, dy, width int
		n, _ := fmt.Sscanf(r.URL.Path, "/tiled/%d,%d,%d,%d/%d,/0/default.jpg", &x, &y, &dx, &dy, &width)
		switch {
		case r.UserAgent() != "mistara/test":
			w.WriteHeader(http.StatusForbidden)
		case n == 5 && width == dx && x+dx <= 100 && y+dy <= 70:
			_, _ = w.Write(regionPNG(image.Rect(x, y, x+dx, y+dy)))
		case r.URL.Path == "/tiled/info.json":
			fmt.Fprint(w, `{"width":100,"height":70,"profile":["http://iiif.io/api/image/2/level0.json"],"tiles":[{"width":32,"scaleFactors":[2,1]}]}`)
		case r.URL.Path == "/three/info.json":
			fmt.Fprint(w, `{"width":"100","height":70,"type":"ImageService3","profile":"level1"}`)
		case r.URL.Path == "/three/full/max/0/default.jpg", r.URL.Path == "/plain.png":
			_, _ = w.Write(regionPNG(image.Rect(0, 0, 100, 70)))
		default:
			http.NotFound(w, r)
		}
	})
	for _, canvas := range []Canvas{
		{Service: address + "/tiled"}, {Service: address + "/three"},
		{Image: address + "/plain.png"}, {Service: address + "/gone", Image: address + "/plain.png"},
	} {
		p, err := c.Picture(t.Context(), canvas)
		if err != nil || p.Full != image.Pt(100, 70) || p.Rect.Max != p.Full {
			t.Fatalf("%v: %v, %v", canvas, p.Full, err)
		}
		for i, v := range p.Pix {
			if v != tone(i%100, i/100).Y {
				t.Fatalf("%v: pixel %d is %d", canvas, i, v)
			}
		}
	}
	if _, err := c.Picture(t.Context(), Canvas{Service: address + "/gone"}); err == nil || !strings.Contains(err.Error(), "/gone/info.json: the server answered 404") {
		t.Errorf("got %v", err)
	}
}

func TestRetryAfterIsHonoured(t *testing.T) {
	var refused atomic.Pointer[time.Time]
	c, address := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if refused.CompareAndSwap(nil, new(time.Now())) {
			w.Header().Set("Retry-After", "1")
			w.WriteHeader(http.StatusTooManyRequests)
		} else if waited := time.Since(*refused.Load()); waited < time.Second {
			t.Errorf("asked again after %v", waited)
		}
	})
	if _, err := c.Get(t.Context(), address); err != nil {
		t.Error(err)
	}
}

func TestGivingUp(t *testing.T) {
	tomorrow := time.Now().Add(24 * time.Hour).UTC().Format(http.TimeFormat)
	for _, test := range []struct {
		status        int
		header, value string
		requests      int32 // for two calls
		want          string
	}{
		{http.StatusServiceUnavailable, "Retry-After", "soon", 2 * attempts, "503"},
		{http.StatusServiceUnavailable, "Retry-After", tomorrow, 1, "asks to wait 24h"},
		{http.StatusForbidden, "Server", "test", 2, "403 Forbidden"},
		{http.StatusOK, "Content-Length", "9999999999", 2, "limit of 1024 MiB"},
		{http.StatusOK, "Content-Length", "9", 2 * attempts, "EOF"},
	} {
		var requests atomic.Int32
		c, address := serve(t, func(w http.ResponseWriter, _ *http.Request) {
			requests.Add(1)
			w.Header().Set(test.header, test.value)
			w.WriteHeader(test.status)
		})
		for range 2 {
			if _, err := c.Get(t.Context(), address); err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("%v: got %v", test, err)
			}
		}
		if requests.Load() != test.requests {
			t.Errorf("%v: %d requests", test, requests.Load())
		}
	}
}

func TestSilentServer(t *testing.T) {
	c, address := serve(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(10*time.Millisecond, cancel)
	if _, err := c.Get(ctx, address); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	c.http.Timeout = 10 * time.Millisecond
	if _, err := c.Get(t.Context(), address); !os.IsTimeout(err) {
		t.Errorf("left to wait: %v", err)
	}
}

func TestFewRequestsAtOnce(t *testing.T) {
	var open atomic.Int32
	c, address := serve(t, func(http.ResponseWriter, *http.Request) {
		if n := open.Add(1); n > 2 {
			t.Errorf("%d requests at once", n)
		}
		time.Sleep(5 * time.Millisecond)
		open.Add(-1)
	})
	var all sync.WaitGroup
	for range 12 {
		all.Go(func() {
			if _, err := c.Get(t.Context(), address); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
}

// The parts of any service cover its picture once, within the limits.
func FuzzParse(f *testing.F) {
	f.Add([]byte(`{"type":"Manifest","items":[{"id":"c","width":9,"items":[{"items":[{"body":{"type":"Choice","items":[{"id":"a","service":[{"id":"s"}]}]}}]}]}]}`))
	f.Add([]byte(`{"@type":"sc:Manifest","sequences":[{"canvases":[{"images":[{"resource":{"@id":"a","service":{"@id":"s"}}}]}]}]}`))
	f.Add([]byte(`{"width":6000,"height":4000,"maxWidth":900,"maxArea":262144,"tiles":[{"width":512,"height":99,"scaleFactors":[1,2]}]}`))
	f.Add([]byte(`{"width":6000,"height":4000,"profile":"level0","sizes":[{"width":60,"height":40}],"tiles":[{"width":512,"scaleFactors":[4]}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = Parse(data)
		s, err := parseService(data)
		if err != nil {
			return
		}
		size, parts := s.plan()
		area := 0
		for _, p := range parts {
			area += p.place.Dx() * p.place.Dy()
		}
		if area != size.X*size.Y || len(parts) > maxTiles || len(parts) > 1 && area > maxPixels {
			t.Errorf("%d parts cover %d of %v", len(parts), area, size)
		}
	})
}
