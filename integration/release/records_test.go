package release

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/isthmus/isthmus/internal/report/cdr"
)

// The release was killed with one record pending, after all others in that file had been settled.
func TestPendingRecordJoinsTheReleasesRecords(t *testing.T) {
	eachRelease(t, func(t *testing.T, f fixtures) {
		path, pending := filepath.Join(t.TempDir(), "records.jsonl"), f.read(pendingFile)
		writeFile(t, path, f.read(recordsFile))
		writeFile(t, path+".pending", pending)
		var last struct {
			Receipt string
			Record  json.RawMessage
		}
		var record struct{ ID string }
		check(t, json.Unmarshal([]byte(lines(pending)[len(lines(pending))-1]), &last))
		check(t, json.Unmarshal(last.Record, &record))

		w, err := cdr.Open(cdr.Config{Path: path, Mode: 0o600, Clustered: true}, nil)
		check(t, err)
		left := w.Pending().Left()
		if len(left) != 1 || left[0].ID != record.ID || left[0].Receipt != last.Receipt {
			t.Fatalf("%d records are pending, want only %s with the receipt %s: %+v", len(left), record.ID, last.Receipt, left)
		}
		w.Pending().Settle(left[0], true)
		check(t, w.Close(t.Context()))

		if got, want := string(readFile(t, path)), string(f.read(recordsFile))+string(last.Record)+"\n"; got != want {
			t.Errorf("the records are\n%swant\n%s", got, want)
		}
		if _, err := os.Stat(path + ".pending"); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("the pending file is left: %v", err)
		}
	})
}
