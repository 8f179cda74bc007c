package cdr

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
)

// afterCrash returns a writer on a copy of the files as they are.
func (b *bench) afterCrash(change func(pending string) string) *bench {
	path := filepath.Join(b.t.TempDir(), "calls.jsonl")
	records, err := os.ReadFile(b.path)
	must(b.t, err)
	must(b.t, os.WriteFile(path, records, 0o600))
	pending, err := os.ReadFile(b.path + pendingSuffix)
	must(b.t, err)
	must(b.t, os.WriteFile(path+pendingSuffix, []byte(change(string(pending))), 0o600))
	return newBench(b.t, Config{Path: path, Clustered: true}, 10)
}

func (b *bench) hold(id string) *Record {
	r := &Record{ID: id}
	b.pending.hold(r, "A.circuits-B")
	return r
}

func TestPendingRecordsOutliveACrash(t *testing.T) {
	for name, change := range map[string]func(string) string{
		"as it was":              strings.Clone,
		"with a torn line":       func(text string) string { return text + `{"version":1,"serial":9,"rec` },
		"right after the record": func(text string) string { return strings.Replace(text, `{"version":1,"serial":1}`+"\n", "", 1) },
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				b := newBench(t, Config{Clustered: true}, 10)
				b.Write(b.hold("written"))
				b.pending.drop(b.hold("moved").held)
				b.hold("own")
				b.hold("another's")
				synctest.Wait()
				b.pending.Flush()

				next := b.afterCrash(change).afterCrash(strings.Clone)
				var left []string
				for _, h := range next.Pending().Left() {
					left = append(left, h.ID+" "+h.Receipt)
					next.Pending().Settle(h, h.ID == "own")
				}
				slices.Sort(left)
				if !slices.Equal(left, []string{"another's A.circuits-B", "own A.circuits-B"}) {
					t.Errorf("%q are left", left)
				}
				must(t, next.close())
				expectLines(t, next.path, "written own")
				if files := next.files(); len(files) != 1 {
					t.Errorf("the folder has %v", files)
				}
			})
		})
	}
}

func TestPendingFileStaysShort(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, Config{Clustered: true}, 10)
		b.hold("waits")
		for i := range 5000 {
			b.pending.drop(b.hold(strconv.Itoa(i)).held)
		}
		pass(tick)
		text, err := os.ReadFile(b.path + pendingSuffix)
		must(t, err)
		if strings.Count(string(text), "\n") != 1 || !strings.Contains(string(text), `"id":"waits"`) {
			t.Errorf("the file has %d bytes", len(text))
		}
	})
}

func TestPendingFileOfALaterReleaseIsLeftAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const later = `{"version":2}` + "\n"
		b := newBench(t, Config{Clustered: true}, 10).afterCrash(func(string) string { return later })
		b.expectLog("of a later release", 1)
		must(t, b.close())
		if text, err := os.ReadFile(b.path + pendingSuffix); string(text) != later {
			t.Errorf("the file has %q, and %v", text, err)
		}
	})
}

func FuzzPending(f *testing.F) {
	f.Add(`{"version":1,"serial":1,"receipt":"A","record":{"id":"a"}}` + "\n" + `{"version":1,"serial":1}`)
	f.Add(`{"version":1,"serial":2,"receipt":"A.circuits-B","record":{"id":"b"}}` + "\n")
	path := filepath.Join(f.TempDir(), "calls.jsonl")
	f.Fuzz(func(t *testing.T, text string) {
		must(t, os.WriteFile(path+pendingSuffix, []byte(text), 0o600))
		var counts [2]int
		for i := range counts { // the second run reads what the first has written anew
			b := newBench(t, Config{Path: path, Clustered: true}, 1)
			counts[i] = len(b.Pending().Left())
			must(t, b.close())
		}
		if counts[0] != counts[1] {
			t.Errorf("the runs found %v records", counts)
		}
	})
}
