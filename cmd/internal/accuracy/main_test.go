package main

import (
	"bytes"
	"errors"
	"image/png"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/synth"
	"github.com/mistara-dev/mistara/models"
)

func TestTableHasARowForEachMethodOrModel(t *testing.T) {
	generator, err := synth.New(synth.Options{Kind: synth.Plain, Script: "latin"})
	if err != nil {
		t.Fatal(err)
	}
	picture, truth := generator.Page(1)
	var pixels, xml bytes.Buffer
	root := t.TempDir()
	write := func(name string, data []byte) error { return os.WriteFile(filepath.Join(root, name), data, 0o600) }
	if err := errors.Join(
		png.Encode(&pixels, picture), format.Write(&xml, "page", truth, format.Options{}), os.Mkdir(filepath.Join(root, "plain"), 0o700),
		write("plain/1.png", pixels.Bytes()), write("plain/1.xml", xml.Bytes()), write("ours.onnx", models.For("siamese")),
	); err != nil {
		t.Fatal(err)
	}

	var out strings.Builder
	names := []string{"blur", filepath.Join(root, "ours.onnx")}
	if err := table(t.Context(), &out, root, []set{{"plain", true, nil}, {"plain", false, map[string]string{"blur": "high"}}}, names); err != nil {
		t.Fatal(err)
	}
	want := strings.NewReplacer("|", `\|`, "F", `(0\.[89]\d\d|1\.000)`).Replace("| `blur` | F | F / F .high. |\n| `ours` | F | F / F |\n")
	if !regexp.MustCompile(want).MatchString(out.String()) {
		t.Errorf("the table is\n%s", &out)
	}
	out.Reset()
	if err := sturdiness(t.Context(), &out, filepath.Join(root, "plain"), "fcn"); err != nil {
		t.Fatal(err)
	}
	if rows := regexp.MustCompile(`\| (0\.9[5-9]\d|1\.000) \|`).FindAllString(out.String(), -1); len(rows) != len(distortions) {
		t.Errorf("a clean page, resized and turned, gives\n%s", &out)
	}
	if err := table(t.Context(), &out, root, []set{{folder: "absent"}}, names); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing set gives %v", err)
	}
}
