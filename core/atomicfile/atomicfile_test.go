package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

// holds checks that path has the given content and is alone in its folder.
func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("the file holds %q (%v), want %q", got, err, want)
	}
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestOnlyWriteReplaces(t *testing.T) {
	named := func(path string, write func(io.Writer) error, replace bool) error {
		d, err := newNamedDraft(filepath.Dir(path))
		if err != nil {
			return err
		}
		defer d.discard()
		return errors.Join(d.fill(write), d.publish(path, replace))
	}
	for _, store := range []func(string, func(io.Writer) error, bool) error{store, named} {
		path := filepath.Join(t.TempDir(), "a")
		if err := store(path, text("first"), false); err != nil {
			t.Fatal(err)
		}
		if err := store(path, text("second"), false); !errors.Is(err, fs.ErrExist) {
			t.Errorf("creating it again: %v", err)
		}
		holds(t, path, "first")
		if err := store(path, text("third"), true); err != nil {
			t.Fatal(err)
		}
		holds(t, path, "third")
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	if err := Create(path, text("old")); err != nil {
		t.Fatal(err)
	}
	err := Write(path, func(w io.Writer) error {
		return errors.Join(text(strings.Repeat("new", 1<<16))(w), io.ErrShortWrite)
	})
	if !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v", err)
	}
	holds(t, path, "old")
}

func TestErrorNamesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent", "a")
	if err := Write(path, text("")); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v", err)
	}
}
