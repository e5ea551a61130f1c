package static_test

import (
	"io/fs"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/iiif"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/static"
)

var (
	typedef  = regexp.MustCompile(`(?s)@typedef \{object\} (\w+)(.*?)\*/`)
	property = regexp.MustCompile(`@property \{(.*)\} \[?(\w+)`)
)

// jsKind returns what a JSDoc type is in JSON.
func jsKind(t string) string {
	t = strings.TrimSuffix(t, " | null")
	switch {
	case strings.HasSuffix(t, "[]"), t == "Point", t == "Int32Array":
		return "array"
	case t == "Direction", t == "Origin", t == "Op":
		return "string"
	case t == "string", t == "number", t == "boolean":
		return t
	}
	return "object"
}

// goFields returns what each field of a struct is in JSON.
func goFields(t reflect.Type) map[string]string {
	fields := map[string]string{}
	for _, f := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		if f.Anonymous || !f.IsExported() || name == "-" {
			continue
		}
		if f.Type.Kind() == reflect.Pointer {
			f.Type = f.Type.Elem()
		}
		switch kind := f.Type.Kind(); {
		case kind == reflect.Slice, kind == reflect.Array, f.Type.Name() == "Point":
			fields[name] = "array"
		case kind == reflect.Struct:
			fields[name] = "object"
		case kind == reflect.String:
			fields[name] = "string"
		case kind == reflect.Bool:
			fields[name] = "boolean"
		default:
			fields[name] = "number"
		}
	}
	return fields
}

func TestJavaScriptTypesAreThoseOfGo(t *testing.T) {
	declared := map[string]map[string]string{}
	for _, name := range []string{"site/result.js", "site/engine/reader.js"} {
		source, err := fs.ReadFile(static.Files(), name)
		if err != nil {
			t.Fatal(err)
		}
		for _, block := range typedef.FindAllStringSubmatch(string(source), -1) {
			declared[block[1]] = map[string]string{}
			for _, p := range property.FindAllStringSubmatch(block[2], -1) {
				declared[block[1]][p[2]] = jsKind(p[1])
			}
		}
	}
	delete(declared["Result"], "version") // MarshalJSON adds it.
	for name, value := range map[string]any{
		"Result": page.Page{}, "Producer": page.Producer{}, "Region": page.Region{}, "Cell": page.Cell{}, "Line": page.Line{},
		"Word": page.Word{}, "Splice": page.Splice{}, "Command": core.Command{}, "Edit": core.Edit{},
		"Manifest": iiif.Manifest{}, "Canvas": iiif.Canvas{},
	} {
		got, want := declared[name], goFields(reflect.TypeOf(value))
		for _, field := range slices.Concat(slices.Collect(maps.Keys(got)), slices.Collect(maps.Keys(want))) {
			if got[field] != want[field] {
				t.Errorf("%s.%s is %q in JavaScript and %q in %T", name, field, got[field], want[field], value)
			}
		}
	}
}
