package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

const transcribed = `<?xml version='1.0'?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">
 <Metadata><Creator>x</Creator><Created>2001-01-01T00:00:00</Created><LastChange>2001-01-01T00:00:00</LastChange></Metadata>
 <Page imageFilename="a.jpg" imageWidth="100" imageHeight="100">
  <TextRegion id="main" comments="worn" custom="structure {type:MainZone;}"><Coords points="0,0 60,0 60,90 0,90"/>
   <TextLine id="sure"><Coords points="5,5 55,5 55,20 5,20"/><Baseline points="5,18 55,18"/><TextEquiv><Unicode>Passau</Unicode></TextEquiv></TextLine>
   <TextLine id="doubtful" custom="structure {type:InterlinearLine;}"><Coords points="5,25 55,25 55,40 5,40" conf="0.2"/></TextLine>
  </TextRegion>
  <TextRegion id="margin" custom="structure {type:MarginTextZone;}"><Coords points="70,0 99,0 99,90 70,90"/>
   <TextLine id="note"><Coords points="72,5 95,5 95,20 72,20"/></TextLine>
  </TextRegion>
 </Page>
</PcGts>`

func convertedFiles(t *testing.T, dir string) string {
	t.Helper()
	var names []string
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(names, " ")
}

func TestConvertOneFile(t *testing.T) {
	if got := succeed(t, []byte(transcribed), "convert -"); got != transcribed {
		t.Errorf("in its own format it became\n%s", got)
	}
	if got := succeed(t, []byte(succeed(t, []byte(transcribed), "convert -f json -")), "convert -"); got != transcribed {
		t.Errorf("by way of JSON it became\n%s", got)
	}
	code, alto, warnings := invoke(t, []byte(transcribed), "convert -f alto -")
	if code != exitDone || parsed(t, alto).Lines[0].Text != "Passau" || strings.Count(warnings, "\n") != 1 || !strings.Contains(warnings, "TextRegion/@comments") {
		t.Errorf("exit code %d: %s%s", code, warnings, alto)
	}
}

func TestConvertFilters(t *testing.T) {
	for flags, want := range map[string]string{
		"--zones MainZone":              "main sure doubtful",
		"--zones -MainZone":             "margin note",
		"--line-types InterlinearLine":  "main doubtful",
		"--line-types -InterlinearLine": "main margin sure note",
		"--min-confidence 0.5 -f alto":  "main margin sure note",
	} {
		p := parsed(t, succeed(t, []byte(transcribed), "convert - "+flags))
		var ids []string
		for _, r := range p.Regions {
			ids = append(ids, r.ID)
		}
		for _, l := range p.Lines {
			ids = append(ids, l.ID)
		}
		if got := strings.Join(ids, " "); got != want {
			t.Errorf("%s: got %s, want %s", flags, got, want)
		}
	}
}

func TestConvertFoldersAndZips(t *testing.T) {
	t.Chdir(t.TempDir())
	file := &fstest.MapFile{Data: []byte(transcribed)}
	var export bytes.Buffer
	archive := zip.NewWriter(&export)
	if err := archive.AddFS(fstest.MapFS{"page/Cod. 12.xml": file, "mets.xml": {Data: []byte("<mets/>")}}); err != nil || archive.Close() != nil {
		t.Fatal(err)
	}
	store(t, "in/export.zip", export.Bytes())
	store(t, "in/broken.xml", []byte("<alto><Layout>"))
	for _, name := range []string{"in/a.xml", "in/a.page.xml", "in/a.jpg", "other/a.xml"} {
		store(t, name, file.Data)
	}
	code, _, stderr := invoke(t, nil, "convert -f alto,json -o out in")
	if got := convertedFiles(t, "out"); code != exitFailed || got != "a.json a.xml export/page/Cod. 12.json export/page/Cod. 12.xml" {
		t.Errorf("exit code %d, and %s", code, got)
	}
	for _, want := range []string{"broken.xml: XML syntax error", "a.page.xml: it is left out", "1 of 3 files failed"} {
		if !strings.Contains(stderr, want) {
			t.Errorf("want %s in\n%s", want, stderr)
		}
	}
	if succeed(t, nil, "convert -o both in/a.xml other/a.xml"); convertedFiles(t, "both") != "in/a.xml other/a.xml" {
		t.Errorf("two files of one name gave %s", convertedFiles(t, "both"))
	}
}

func TestConvertLosesNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	store(t, "a.xml", []byte(transcribed))
	for _, step := range []struct {
		flags, files string
		code         int
	}{
		{"-f alto", "a.alto.xml a.xml", exitDone},
		{"-f page,alto", "a.alto.xml a.xml", exitDone}, // at a later time
		{"--zones MainZone", "a.alto.xml a.xml", exitFailed},
		{"--zones MainZone --force", "a.alto.xml a.xml a.xml.bak", exitDone},
		{"--min-confidence 0.5 --force", "a.alto.xml a.xml a.xml.2.bak a.xml.bak", exitDone},
	} {
		t.Setenv("SOURCE_DATE_EPOCH", strings.Repeat("1", 1+len(step.flags)%10))
		if code, _, stderr := invoke(t, nil, "convert -o . a.xml "+step.flags); code != step.code || convertedFiles(t, ".") != step.files {
			t.Fatalf("%s: exit code %d, and %s: %s", step.flags, code, convertedFiles(t, "."), stderr)
		}
	}
	if original, _ := os.ReadFile("a.xml.bak"); !slices.Equal(original, []byte(transcribed)) {
		t.Errorf("the copy is\n%s", original)
	}
}

func TestConvertRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	store(t, "a.xml", []byte(transcribed))
	store(t, "b.xml", []byte(transcribed))
	store(t, "export/mets.xml", []byte("<mets/>"))
	store(t, "a.jpg", nil)
	for line, want := range map[string]string{
		"a.xml b.xml":         "give --out",
		"-f page,alto a.xml":  "give --out",
		"-f crops a.xml":      "segment --lines",
		"-f tei a.xml":        `unknown format "tei"`,
		"missing.xml":         "missing.xml: no such file",
		"a.jpg":               "a.jpg: it is a picture",
		"export/mets.xml":     "root element is <mets>",
		"-o out export":       "export: there is no PAGE",
		"-o a.xml/out a.xml ": "not a directory",
	} {
		if code, _, stderr := invoke(t, nil, "convert "+line); code == exitDone || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit code %d: %s", line, code, stderr)
		}
	}
}
