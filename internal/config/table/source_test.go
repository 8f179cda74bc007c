package table

import (
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"weak"
)

func write(path, text string) string { return must(path, os.WriteFile(path, []byte(text), 0o600)) }

func TestCurrentGoesByTheContent(t *testing.T) {
	path := write(filepath.Join(t.TempDir(), "ported.csv"), "0846500412,220")
	f, read := must(OpenPortability(path, sweden)), must(os.Stat(path)).ModTime()
	write(path, "0846500412,220")
	equal(t, "written again", f.Current(), true)
	write(path, "0846500412,222")
	equal(t, "error", os.Chtimes(path, read, read), nil)
	equal(t, "changed, with the same size and time", f.Current(), false)
	equal(t, "the table itself", lookup(f, sweden, "0846500412"), "rn=220")
	equal(t, "error", os.Remove(path), nil)
	equal(t, "removed", f.Current(), false)
}

func TestForwardTo(t *testing.T) {
	path := write(filepath.Join(t.TempDir(), "ported.csv"), plain)
	f := must(OpenPortability(path, sweden))
	rows := weak.Make((*f.rows.Load()).(*Portability))
	var calls sync.WaitGroup
	calls.Go(func() {
		for got := ""; got != "rn=222"; {
			if got = lookup(f, sweden, "0846500412"); got != "rn=220" && got != "rn=222" {
				t.Errorf("meanwhile: %q", got)
				return
			}
		}
	})
	f.ForwardTo(must(OpenPortability(write(path, "0846500412,222"), sweden)))
	calls.Wait()
	runtime.GC()
	equal(t, "the old rows", rows.Value(), nil)
	equal(t, "a row that is gone", lookup(f, sweden, "0701740605"), "")
}

func TestFileThatIsBeingWritten(t *testing.T) {
	path := write(filepath.Join(t.TempDir(), "ported.csv"), plain)
	_, err := open(new(source), path, func(file io.ReadSeeker) (*Portability, error) {
		defer write(path, plain+"0846500413,220")
		return ReadPortability(path, file, sweden)
	})
	refused(t, "a growing file", err, "changed while it was read")
}

func TestFolderIsNoTable(t *testing.T) {
	_, err := OpenLocations(t.TempDir())
	equal(t, "refused", err != nil && strings.HasSuffix(err.Error(), "is not a regular file"), true)
}
