package atomicfile_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/wdmsim/wdmsim/internal/atomicfile"
)

func TestAFailedWriteLeavesOnlyTheOldFile(t *testing.T) {
	path, failure := filepath.Join(t.TempDir(), "file"), errors.New("no room")
	if err := atomicfile.WriteBytes(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	err := atomicfile.Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return failure
	})
	text, _ := os.ReadFile(path)
	files, _ := os.ReadDir(filepath.Dir(path))
	if !errors.Is(err, failure) || string(text) != "old" || len(files) != 1 {
		t.Errorf("got %v, %d bytes and %d files", err, len(text), len(files))
	}
}
