package server

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/mistara-dev/mistara/core/atomicfile"
)

// Write puts the site in dir, with a .gz beside each large file for the hosts
// that serve those. An earlier site there is replaced, and its engine and models
// are removed. If there is none, Write refuses to overwrite a file.
func (s *Site) Write(dir string) error {
	earlier, _ := os.ReadFile(filepath.Join(dir, assetsScript))
	if !bytes.HasPrefix(earlier, []byte(assetsHeader)) {
		earlier = nil
		if err := s.checkVacant(dir); err != nil {
			return err
		}
	}
	// A visitor meanwhile finds every file that another refers to.
	addresses := s.addresses()
	slices.SortStableFunc(addresses, func(a, b string) int { return s.turn(a) - s.turn(b) })
	for _, address := range addresses {
		name, f := filepath.Join(dir, address), s.files[address]
		if err := writeFile(name, f.data); err != nil {
			return err
		}
		if f.immutable && f.gzipped() != nil {
			if err := writeFile(name+".gz", f.gzipped()); err != nil {
				return err
			}
		}
	}
	return s.removeStale(dir, earlier)
}

func (s *Site) turn(address string) int {
	switch {
	case s.files[address].immutable:
		return 0
	case address == serviceWorker:
		return 2
	}
	return 1
}

func (s *Site) checkVacant(dir string) error {
	for _, address := range s.addresses() {
		name := filepath.Join(dir, address)
		if data, err := os.ReadFile(name); err == nil && !bytes.Equal(data, s.files[address].data) {
			return fmt.Errorf("%s: exists and is not part of a Mistara site: choose another folder", name)
		}
	}
	return nil
}

var hashedAddress = regexp.MustCompile(`new URL\("\./((?:models/)?[\w-]+\.(?:wasm|js|onnx))"`)

// removeStale removes the files that only an earlier assets.js names, so that a
// model which was withdrawn does not stay public.
func (s *Site) removeStale(dir string, earlier []byte) error {
	for _, match := range hashedAddress.FindAllSubmatch(earlier, -1) {
		address := string(match[1])
		if s.files[address] != nil {
			continue
		}
		for _, name := range []string{address, address + ".gz"} {
			if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	return nil
}

func writeFile(name string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(name, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}
