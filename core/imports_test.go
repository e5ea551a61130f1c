package core_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers is the table of docs/architecture.md, from the top. A folder stands for
// all that is in it, but for the folders that are listed themselves.
var layers = [][]string{
	{"cmd/mistara", "cmd/internal"},
	{"wasm/engine", "wasm/reader", "wasm/trainer", "wasm/viewer"},
	{"wasm/internal"},
	{"server", "static", "models"},
	{"core/train"},
	{"core/files"},
	{"core"},
	{"core/detect", "core/extract", "core/layout"},
	{"core/format", "core/metric", "core/synth"},
	{"core/internal/inference/network", "core/internal/maps/patchmap", "core/internal/maps/boxmap", "core/internal/maps/band"},
	{"core/internal/inference/backend"},
	{"core/nn/cpu", "core/nn/gpu", "core/nn/onnx", "core/nn/reference"},
	{"core/internal/maps/linemap"},
	{"core/internal/tests/pagetest", "core/internal/inference/optional", "core/internal/pixels/writing", "core/internal/pixels/ycc"},
	{"core/nn", "core/raster", "core/page", "core/scan", "core/iiif"},
	{"graphcut", "core/geom", "core/atomicfile", "core/internal"},
}

// layerOf returns the listed folder that holds dir, and its row; −1 if there is none.
func layerOf(dir string) (folder string, row int) {
	for folder = dir; folder != "." && (folder != "core" || dir == "core"); folder = path.Dir(folder) {
		if row = slices.IndexFunc(layers, func(l []string) bool { return slices.Contains(l, folder) }); row >= 0 {
			return folder, row
		}
	}
	return "", -1
}

func TestImportsGoOnlyDownward(t *testing.T) {
	const module, contract = `"github.com/mistara-dev/mistara/`, "core/detect"
	imports := 0
	err := fs.WalkDir(os.DirFS(".."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name()[0] == '.' || entry.Name() == "node_modules" || entry.Name() == "testdata"):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		from, row := layerOf(path.Dir(name))
		if row < 0 {
			t.Errorf("%s is in no layer", name)
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join("..", name), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			dir, ours := strings.CutPrefix(strings.TrimSuffix(spec.Path.Value, `"`), module)
			if !ours {
				continue
			}
			imports++
			// The row of the detectors and of extraction shares the type Guide.
			if to, below := layerOf(dir); to != from && below <= row && (dir != contract || below != row) {
				t.Errorf("%s imports %s, which is not below it", name, dir)
			}
		}
		return nil
	})
	if err != nil || imports == 0 {
		t.Errorf("read %d imports: %v", imports, err)
	}
}
