package textfile_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/wdmsim/wdmsim/traffic/textfile"
)

func Example() {
	text, err := textfile.Read(strings.NewReader("\xff\xfea\x00\r\x00\n\x00b\x00")) // as Notepad saves it
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%q %s\n", text.Data, textfile.Cell("=1+1"))
	// Output: "a\nb" '=1+1
}

func pack(t testing.TB, text string) string {
	t.Helper()
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(text)); err != nil || w.Close() != nil {
		t.Fatal("cannot pack")
	}
	return packed.String()
}

// savings returns files that all hold "é,1\n2".
func savings(t testing.TB) map[string]string {
	return map[string]string{
		"UTF-8":                 "é,1\n2",
		"byte-order mark":       "\xef\xbb\xbfé,1\r\n2",
		"old Mac":               "é,1\r2",
		"doubled returns":       "é,1\r\r\n2",
		"DOS":                   "é,1\r\n2\x1a",
		"UTF-16LE":              "\xff\xfe\xe9\x00,\x001\x00\n\x002\x00",
		"UTF-16BE":              "\xfe\xff\x00\xe9\x00,\x001\x00\n\x002",
		"UTF-16LE with no mark": "\xe9\x00,\x001\x00\n\x002\x00",
		"UTF-16BE with no mark": "\x00\xe9\x00,\x001\x00\n\x002",
		"UTF-32":                "\xff\xfe\x00\x00\xe9\x00\x00\x00,\x00\x00\x001\x00\x00\x00\n\x00\x00\x002\x00\x00\x00",
		"Windows-1252":          "\xe9,1\r\n2",
		"gzip":                  pack(t, "\xef\xbb\xbfé,1\r\n2"),
		"gzip in two members":   pack(t, "é,1") + pack(t, "\n2"),
	}
}

func TestRead(t *testing.T) {
	for name, saved := range savings(t) {
		text, err := textfile.Read(strings.NewReader(saved))
		if err != nil || string(text.Data) != "é,1\n2" || (text.Notes != nil) != (name == "Windows-1252") {
			t.Errorf("%s: read %q with the notes %q (%v)", name, text.Data, text.Notes, err)
		}
	}
}

func TestReadJoinsPieces(t *testing.T) {
	for _, size := range []int{0, 4095, 4096, 4097, 3 * 4096, 100_000} {
		want := strings.Repeat("0123456", size)[:size]
		if text, err := textfile.Read(strings.NewReader(want)); err != nil || string(text.Data) != want {
			t.Errorf("read %d of %d bytes (%v)", len(text.Data), size, err)
		}
	}
}

func TestCodePages(t *testing.T) {
	for _, c := range []struct{ saved, codePage, want string }{
		{"\xca\xe8\xbf\xe2", "windows-1251", "Київ"},
		{"\x95\\", "shift_jis", "表"},
		{"Київ", "windows-1251", "Київ"},
		{"<?xml version='1.0' encoding='windows-1250'?>\xa3", "", "<?xml version='1.0' encoding='windows-1250'?>Ł"},
		{"<?xml version='1.0' encoding='UTF-8'?>\xa3", "", "<?xml version='1.0' encoding='UTF-8'?>£"},
		{"Zo\xeb and Zoë", "", "Zoë and Zoë"},
	} {
		if text, err := textfile.Decode([]byte(c.saved), c.codePage); err != nil || string(text.Data) != c.want {
			t.Errorf("%q in %q: read %q (%v), want %q", c.saved, c.codePage, text.Data, err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	packed := pack(t, "some text")
	for saved, want := range map[string]string{
		packed[:len(packed)-3]:          "cut off",
		packed[:len(packed)-1] + "\x07": "damaged",
		pack(t, packed):                 "inside another",
		"a\nb\x00\x00c":                 "line 2",
		"\xd0\xcf\x11\xe0":              "Excel",
	} {
		if _, err := textfile.Read(strings.NewReader(saved)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: the error is %v, want %q", saved, err, want)
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestSizeLimit(t *testing.T) {
	tenGigabytes := strings.Repeat(pack(t, strings.Repeat("0", 1<<20)), 10<<10)
	if _, err := textfile.Read(strings.NewReader(tenGigabytes)); !errors.Is(err, textfile.ErrTooLarge) {
		t.Errorf("gzip: the error is %v", err)
	}
	if _, err := textfile.Read(endless{}); !errors.Is(err, textfile.ErrTooLarge) {
		t.Errorf("endless input: the error is %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, saved := range savings(f) {
		f.Add([]byte(saved))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := textfile.Read(bytes.NewReader(data))
		if err == nil && (!utf8.Valid(text.Data) || bytes.ContainsAny(text.Data, "\r\x00") || bytes.HasPrefix(text.Data, []byte("\ufeff"))) {
			t.Errorf("read %q", text.Data)
		}
	})
}

func FuzzCell(f *testing.F) {
	for _, text := range []string{"", "Oslo", "=1+1", "'=1+1", " +1", "-", "@x", "\tx", "'s-Hertogenbosch"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		cell := textfile.Cell(text)
		if back := textfile.Uncell(cell); back != text || strings.IndexAny(strings.TrimLeft(cell, " "), "=+-@\t\r") == 0 {
			t.Errorf("%q is written %q and read %q", text, cell, back)
		}
	})
}
