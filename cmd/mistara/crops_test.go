package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// editDistance is Levenshtein's.
func editDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// From the picture alone to text: a lost line, a wrong order, a clipped letter and
// a neighbour's ink all count as errors.
func TestTesseractReadsTheCrops(t *testing.T) {
	dev, _ := filepath.Abs("../../../shared/data/dev")
	_, err := os.Stat(dev)
	if languages, _ := exec.CommandContext(t.Context(), "tesseract", "--list-langs").Output(); err != nil || !strings.Contains(string(languages), "\nfra") {
		stop := t.Skip
		if os.Getenv("CI") != "" {
			stop = t.Fatal
		}
		stop("this needs ../shared, and Debian's tesseract-ocr and tesseract-ocr-fra")
	}
	for _, name := range []string{"nubis", "tapuscorpus"} { // printed and typed
		files := contents(t, filepath.Join(dev, name))
		t.Chdir(t.TempDir())
		succeed(t, []byte(files["001.jpg"]), "segment -f crops -o . -")
		crops, _ := filepath.Glob("stdin.crops/*.png")
		store(t, "list", []byte(strings.Join(crops, "\n")))
		tesseract := exec.CommandContext(t.Context(), "tesseract", "list", "-", "-l", "fra", "--psm", "7")
		tesseract.Env = append(os.Environ(), "OMP_THREAD_LIMIT=1")
		read, err := tesseract.Output()
		if err != nil {
			t.Fatal(err)
		}
		var words []string
		for _, l := range parsed(t, files["001.xml"]).Lines {
			words = append(words, strings.Fields(l.Text)...)
		}
		want, got := []rune(strings.Join(words, " ")), []rune(strings.Join(strings.Fields(string(read)), " "))
		errorRate := float64(editDistance(got, want)) / float64(len(want))
		t.Logf("%s: %.1f%% of %d characters are wrong", name, 100*errorRate, len(want))
		if !(errorRate < 0.25) { // Tesseract knows neither the long s nor the italics of 1600
			t.Errorf("%s reads as\n%s\nand not as\n%s", name, string(got), string(want))
		}
	}
}
