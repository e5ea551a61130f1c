package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/models"
)

func TestSiteModels(t *testing.T) {
	good := string(models.Default())
	for name, c := range map[string]struct {
		files          map[string]string
		names, problem string
	}{
		"only models":      {files: map[string]string{"b.onnx": good, "a.ONNX": good, "._a.onnx": "x", "notes.txt": "x"}, names: "default a b"},
		"another default":  {files: map[string]string{"a.onnx": good, "default.onnx": good}, names: "default a"},
		"a broken model":   {files: map[string]string{"a.onnx": good[:1000]}, problem: "a.onnx: "},
		"an empty model":   {files: map[string]string{"a.onnx": ""}, problem: "a.onnx: the file is empty"},
		"nothing to offer": {files: map[string]string{"notes.txt": "x"}, problem: "holds no .onnx file"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			for name, content := range c.files {
				if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
					t.Fatal(err)
				}
			}
			offered, err := siteModels(dir)
			if (err == nil) != (c.problem == "") || err != nil && !strings.Contains(err.Error(), c.problem) {
				t.Fatalf("got the error %v, want %q", err, c.problem)
			}
			var names []string
			for _, m := range offered {
				if m.Name == "default" || models.For(m.Name) == nil {
					names = append(names, m.Name)
				}
			}
			if got := strings.Join(names, " "); got != c.names {
				t.Errorf("offered %q, want %q", got, c.names)
			}
		})
	}
}
