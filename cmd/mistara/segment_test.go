package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"image/png"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/synth"
)

// invoke runs a command line in this process.
func invoke(t *testing.T, stdin []byte, line string) (code int, stdout, stderr string) {
	t.Helper()
	var out, complaints bytes.Buffer
	root := newRootCommand()
	root.SetArgs(append([]string{}, strings.Fields(line)...))
	root.SetIn(bytes.NewReader(stdin))
	root.SetOut(&out)
	root.SetErr(&complaints)
	return execute(t.Context(), root), out.String(), complaints.String()
}

func succeed(t *testing.T, stdin []byte, line string) string {
	t.Helper()
	code, stdout, stderr := invoke(t, stdin, line)
	if code != exitDone {
		t.Fatalf("%s: exit code %d: %s", line, code, stderr)
	}
	return stdout
}

func store(t *testing.T, name string, data []byte) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, data, 0o600)); err != nil {
		t.Fatal(err)
	}
}

// generatedPage moves to a new folder, and saves a page there as page.png.
func generatedPage(t *testing.T, kind synth.Kind) ([]byte, *page.Page) {
	t.Helper()
	g, err := synth.New(synth.Options{Kind: kind})
	if err != nil {
		t.Fatal(err)
	}
	picture, truth := g.Page(1)
	var file bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&file, picture); err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	t.Setenv("SOURCE_DATE_EPOCH", "86400")
	store(t, "page.png", file.Bytes())
	return file.Bytes(), truth
}

func parsed(t *testing.T, text string) *page.Page {
	t.Helper()
	p, err := format.Read([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// contents returns every file below dir, hidden ones too.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	if err := fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(data)
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return files
}

func TestSegmentOnePage(t *testing.T) {
	file, truth := generatedPage(t, synth.Plain)
	text := succeed(t, nil, "segment --jobs 4 page.png")
	p := parsed(t, text)
	if n := len(p.Lines); 2*n < len(truth.Lines) || n > 2*len(truth.Lines) || p.Image != "page.png" || !strings.Contains(text, "1970-01-02T00:00:00Z") {
		t.Errorf("%d lines of %d in\n%.800s", n, len(truth.Lines), text)
	}
	if version := succeed(t, nil, "--version"); version != p.Producer.Program+", model "+p.Producer.Model+"\n" || p.Producer.Method != "fcn" {
		t.Errorf("the version is %q, and the producer %v", version, p.Producer)
	}
	if piped := succeed(t, file, "segment --jobs 1 -"); piped != strings.Replace(text, "page.png", "stdin", 1) {
		t.Error("a pipe on one core gives other bytes")
	}
}

func TestSegmentDirection(t *testing.T) {
	_, truth := generatedPage(t, synth.Spread)
	for direction, wantLeft := range map[string]bool{"ltr": true, "rtl": false} {
		p := parsed(t, succeed(t, nil, "segment --method blur --layout blocks -f json --direction "+direction+" page.png"))
		if x := p.Lines[len(p.Lines)/5].Baseline[0].X; (x < 0.45*float64(truth.Width)) != wantLeft || string(p.Direction) != direction {
			t.Errorf("%s: an early line starts at %v of %d", direction, x, truth.Width)
		}
	}
}

func TestSegmentKeepsExistingLines(t *testing.T) {
	_, truth := generatedPage(t, synth.Plain)
	slices.Reverse(truth.Lines)
	for i := range truth.Lines {
		l := &truth.Lines[i]
		l.ID, l.Text, l.Type, l.Polygon = fmt.Sprint("mine", i), fmt.Sprint("text & ", i), "HeadingLine", nil
	}
	double, err := truth.Resize(2*truth.Width, 2*truth.Height)
	var file bytes.Buffer
	if err = errors.Join(err, format.Write(&file, "alto", double, format.Options{})); err != nil {
		t.Fatal(err)
	}
	store(t, "lines/page.xml", file.Bytes())
	p := parsed(t, succeed(t, nil, "segment --lines lines page.png"))
	if !slices.EqualFunc(p.Lines, truth.Lines, func(got, want page.Line) bool {
		return got.ID == want.ID && got.Text == want.Text && got.Type == want.Type && got.Region == want.Region &&
			got.Baseline[0].Dist(want.Baseline[0]) < 2 && got.Polygon.Contains(want.BlobLine.Resample(5)[2])
	}) {
		t.Errorf("got %+v", p.Lines)
	}
}

func TestSegmentFailsInOneLine(t *testing.T) {
	file, _ := generatedPage(t, synth.Blank)
	for name, data := range map[string][]byte{
		"cut.png": file[:len(file)/2], "empty.jpg": nil, "words.jpg": []byte("words"), "none/.keep": nil,
		"turned.xml": []byte(`<PcGts><Page imageWidth="10" imageHeight="900"/></PcGts>`),
	} {
		store(t, name, data)
	}
	for line, want := range map[string]string{
		"segment cut.png":                         "1 cut.png: .*(truncated|EOF)",
		"segment -o out empty.jpg":                "1 empty.jpg: .*empty",
		"segment words.jpg":                       "1 words.jpg: not an image",
		"segment absent.jpg":                      "1 absent.jpg: no such file",
		"segment none":                            "1 none: it holds no images",
		"segment --pages 2 page.png":              "1 page.png: no page 2",
		"segment --model words.jpg page.png":      "1 words.jpg: ",
		"segment --lines none page.png":           "1 page.png: no PAGE, ALTO or JSON file in none",
		"segment --lines turned.xml page.png":     "1 page.png: turned.xml: .*10×900",
		"segment -o page.png page.png":            "1 .*page.png: not a directory",
		"segment":                                 "2 .*at least 1",
		"segmnet page.png":                        "2 unknown command.*segment",
		"segment --fast page.png":                 "2 unknown flag",
		"segment -f pdf page.png":                 "2 unknown format.*alto",
		"segment -f page,alto page.png":           "2 .*--out",
		"segment page.png cut.png":                "2 .*--out",
		"segment --method guess page.png":         "2 .*fcn",
		"segment --backend tpu page.png":          "2 .*cpu",
		"segment --layout column page.png":        "2 .*no layout",
		"segment --direction up page.png":         "2 .*rtl",
		"segment --angle 45 page.png":             "2 .*270",
		"segment --margin 5em page.png":           "2 .*percent",
		"segment --margin 60% page.png":           "1 page.png: the margin 60% leaves nothing",
		"segment --mask words.jpg page.png":       "1 --mask words.jpg: not an image",
		"segment --min-confidence 50 page.png":    "2 .*from 0 to 1",
		"segment --keep-polygons page.png":        "2 .*needs --lines",
		"segment --sheet s.html page.png":         "2 .*--out",
		"segment -O LINES page.png":               "1 page.png: ",
		"segment --jobs -1 page.png":              "2 --jobs",
		"segment --shard 3/2 page.png":            "2 .*I/N",
		"segment --lines none --model m page.png": "2 .*lines",
	} {
		code, stdout, stderr := invoke(t, nil, line)
		got := fmt.Sprint(code, " ", strings.TrimPrefix(stderr, "mistara: "))
		if !regexp.MustCompile("^"+want+".*\n$").MatchString(got) || stdout != "" {
			t.Errorf("%s: got %q, want %s", line, got, want)
		}
	}
}

func TestSegmentCompletion(t *testing.T) {
	if got := succeed(t, nil, "__complete segment --format a"); !strings.Contains(got, "alto\n") {
		t.Errorf("got %q", got)
	}
}

// TestAsProgram is not a test but the program, for those that must kill it.
func TestAsProgram(*testing.T) {
	if line := os.Getenv("MISTARA_TEST_LINE"); line != "" {
		os.Args = strings.Fields("mistara " + line)
		main()
	}
}

func TestBatchEndsTheSameHoweverItIsCut(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	file, _ := generatedPage(t, synth.Plain)
	for i := range 6 {
		store(t, fmt.Sprintf("in/%d/page.png", i), file)
	}
	const line = "segment --method blur --jobs 2 -f page,json,crops in -o "
	succeed(t, nil, line+"whole")
	want := contents(t, "whole")

	for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
		child := exec.CommandContext(t.Context(), self, "-test.run=^TestAsProgram$")
		child.Env = append(os.Environ(), "MISTARA_TEST_LINE="+line+"cut")
		stderr, err := child.StderrPipe()
		if err = errors.Join(err, child.Start()); err != nil {
			t.Fatal(err)
		}
		for progress := bufio.NewScanner(stderr); progress.Scan() && child.Process.Signal(signal) == nil; {
			t.Log(progress.Text())
		}
		t.Log(child.Wait())
		for name, got := range contents(t, "cut") {
			if got != want[name] && !strings.Contains(name, ".crops.partial/") {
				t.Errorf("after %v, %s is not whole", signal, name)
			}
		}
	}
	succeed(t, nil, line+"cut --shard 0/2")
	succeed(t, nil, line+"cut --shard 1/2")
	if got := contents(t, "cut"); !maps.Equal(got, want) || len(want) < 6*3 {
		t.Errorf("got %v, want %v", slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
	}
}
