package train

import (
	"errors"
	"os"
	"sync"
)

// A tempFile is a trainer.Spill that is created when it is first written to.
type tempFile struct {
	once sync.Once
	file *os.File
	err  error
}

func (t *tempFile) WriteAt(data []byte, offset int64) (int, error) {
	t.once.Do(func() {
		if t.file, t.err = os.CreateTemp("", "mistara-pages-*"); t.err == nil {
			// Where an open file can lose its name, not even a crash leaves it behind.
			_ = os.Remove(t.file.Name())
		}
	})
	if t.err != nil {
		return 0, t.err
	}
	return t.file.WriteAt(data, offset)
}

func (t *tempFile) ReadAt(data []byte, offset int64) (int, error) { return t.file.ReadAt(data, offset) }

func (t *tempFile) close() error {
	if t.file == nil {
		return nil
	}
	err := t.file.Close()
	if removal := os.Remove(t.file.Name()); !errors.Is(removal, os.ErrNotExist) {
		err = errors.Join(err, removal)
	}
	return err
}
