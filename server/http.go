package server

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// Serve answers requests on l until ctx ends. Downloads under way then get a
// few seconds to finish.
func (s *Site) Serve(ctx context.Context, l net.Listener) error {
	server := &http.Server{
		Handler:           s,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      15 * time.Minute, // the engine over 64 kbit/s
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(l) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}

// ServeHTTP gives out the site's files and nothing else. Wrap it in
// [http.StripPrefix] to serve it under a sub-path.
func (s *Site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("X-Content-Type-Options", "nosniff")
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		header.Set("Allow", "GET, HEAD")
		http.Error(w, "this server only gives out files", http.StatusMethodNotAllowed)
		return
	}
	// Pages of other origins import the scripts, and must be able to see a 404.
	header.Set("Access-Control-Allow-Origin", "*")
	header.Set("Cross-Origin-Resource-Policy", "cross-origin")

	address := strings.TrimPrefix(r.URL.Path, "/")
	if address == "" {
		address = "index.html"
	}
	f, ok := s.files[address]
	if !ok {
		http.NotFound(w, r)
		return
	}
	header.Set("Content-Type", mediaType(address))
	header.Set("Vary", "Accept-Encoding")
	header.Set("Cache-Control", "no-cache")
	if f.immutable {
		header.Set("Cache-Control", "public, max-age=31536000, immutable")
	}

	body, tag := f.data, fmt.Sprintf("%x", f.sum[:16])
	if r.Header.Get("Range") == "" && acceptsGzip(r) && f.gzipped() != nil {
		body, tag = f.gzipped(), tag+"-gzip"
		w = encodedWriter{w, len(body)}
	}
	header.Set("ETag", strconv.Quote(tag))
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(body))
}

// An encodedWriter marks a body as gzip only if it is in fact sent.
type encodedWriter struct {
	http.ResponseWriter
	length int
}

func (w encodedWriter) WriteHeader(status int) {
	if status == http.StatusOK {
		w.Header().Set("Content-Encoding", "gzip")
		w.Header().Set("Content-Length", strconv.Itoa(w.length))
	}
	w.ResponseWriter.WriteHeader(status)
}

// acceptsGzip reads Accept-Encoding as in RFC 9110, section 12.5.3.
func acceptsGzip(r *http.Request) bool {
	for item := range strings.SplitSeq(strings.ToLower(strings.Join(r.Header.Values("Accept-Encoding"), ",")), ",") {
		coding, weight, weighted := strings.Cut(strings.ReplaceAll(item, " ", ""), ";q=")
		if coding == "gzip" {
			q, _ := strconv.ParseFloat(weight, 64)
			return !weighted || q > 0
		}
	}
	return false
}
