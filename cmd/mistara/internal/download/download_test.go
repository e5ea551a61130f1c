package download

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
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mistara-dev/mistara/core/iiif"
	"github.com/mistara-dev/mistara/core/scan"
)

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
	const size = `"width":100,"height":70,`
	infos := map[string]string{
		"tiled":   size + `"profile":["http://iiif.io/api/image/2/level0.json"],"tiles":[{"width":32,"scaleFactors":[2,1]}]`,
		"three":   `"width":"100","height":70,"type":"ImageService3","profile":"level1"`,
		"gallica": size + `"profile":"http://library.stanford.edu/iiif/image-api/1.1/compliance.html#level2"`,
		"sizes":   size + `"type":"ImageService3","profile":"level0","sizes":[{"width":10,"height":7}]`,
		"guarded": size + `"profile":"level2","tiles":[{"width":32,"scaleFactors":[1]}]`,
		"small":   size + `"profile":"level0","sizes":[{"width":50,"height":35}]`,
		"closed":  size + `"profile":"level2"`,
	}
	c, address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		name, request, _ := strings.Cut(r.URL.Path[1:], "/")
		var x, y, dx, dy, width int
		n, _ := fmt.Sscanf(request, "%d,%d,%d,%d/%d,/0/default.jpg", &x, &y, &dx, &dy, &width)
		switch whole := "three/full/max/0/default.jpg sizes/full/max/0/default.jpg gallica/full/full/0/native.jpg plain.png"; {
		case r.UserAgent() != "mistara/test" || name == "gone":
			http.NotFound(w, r)
		case request == "info.json":
			fmt.Fprint(w, "{", infos[name], "}")
		case n == 5 && width == dx && x+dx <= 100 && y+dy <= 70:
			_, _ = w.Write(regionPNG(image.Rect(x, y, x+dx, y+dy)))
		case strings.Contains(whole, r.URL.Path[1:]):
			_, _ = w.Write(regionPNG(image.Rect(0, 0, 100, 70)))
		case request == "full/50,/0/default.jpg":
			_, _ = w.Write(regionPNG(image.Rect(0, 0, 50, 35)))
		default:
			w.WriteHeader(http.StatusForbidden)
		}
	})
	for name, want := range map[string]string{
		"tiled": "(100,70)", "three": "(100,70)", "gallica": "(100,70)", "sizes": "(100,70)", "guarded": "(100,70)", "gone": "(100,70)",
		"small": "(50,35)", "closed": "/closed/full/full/0/default.jpg: the server answered 403 Forbidden",
	} {
		p, err := c.Picture(t.Context(), iiif.Canvas{Service: address + "/" + name + "/info.json", Image: address + "/plain.png"})
		if err != nil {
			if err.Error() != address+want {
				t.Errorf("%s: %v", name, err)
			}
			continue
		}
		grey := scan.Luma(p.Image)
		if p.Full != image.Pt(100, 70) || grey.Rect.Max.String() != want {
			t.Errorf("%s: %v of %v", name, grey.Rect.Max, p.Full)
		}
		for i, v := range grey.Pix {
			if v != tone(i%grey.Stride, i/grey.Stride).Y {
				t.Fatalf("%s: pixel %d is %d", name, i, v)
			}
		}
	}
}

// The server allows five requests in a minute, of which the test has a thousandth.
func TestRateLimitWithoutRetryAfter(t *testing.T) {
	var served []time.Time
	refused := 0
	c, address := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if n := len(served); n >= 5 && time.Since(served[n-5]) < 60*time.Millisecond {
			refused++
			w.WriteHeader(http.StatusTooManyRequests)
		} else {
			served = append(served, time.Now())
		}
	})
	const pages = 30
	for range pages {
		if _, err := c.Get(t.Context(), address); err != nil {
			t.Fatal(err)
		}
	}
	if refused > 2*pages {
		t.Errorf("%d requests were refused", refused)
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
		{http.StatusInternalServerError, "Server", "test", 2 * attempts, "500"},
		{http.StatusTooManyRequests, "Server", "test", 18, "429"},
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
