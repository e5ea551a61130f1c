// Package static holds the files of the web site.
package static

import (
	"embed"
	"io/fs"
)

//go:embed site all:built
var files embed.FS

// Files returns two folders: site, with the page and its scripts, and built,
// with the WebAssembly that make compiles. A bare clone has none of the latter.
func Files() fs.FS { return files }
