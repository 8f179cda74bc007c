package cdr

import (
	"encoding/hex"
	"encoding/json"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// sampleAccount is that of failingOver at its answer, in version 1.
func sampleAccount(t testing.TB) []byte {
	text, err := os.ReadFile("testdata/account-v1.hex")
	must(t, err)
	sample, err := hex.DecodeString(strings.Join(strings.Fields(string(text)), ""))
	must(t, err)
	return sample
}

// Whatever account can be read gives one record, which is JSON.
func FuzzAccount(f *testing.F) {
	f.Add(sampleAccount(f))
	f.Fuzz(func(t *testing.T, account []byte) {
		state := stored.Reader(account)
		restored := ledger.Restore("ID", state)
		if state.End() != nil {
			return
		}
		accounts, w := new(ledger.Ledger), &Writer{queue: make(chan *Record, 1)}
		accounts.Expect(restored)
		play(accounts, w, "ID", call.LegOpened{}, call.LegOpened{Leg: 1}, call.Resumed{}, call.Released{Cause: 16}, call.Ended{})
		if len(w.queue) != 1 || w.lost.Load() > 0 {
			t.Fatalf("%d records are queued, and %d lost", len(w.queue), w.lost.Load())
		}
		w.add(<-w.queue)
		if !json.Valid(w.batch.Bytes()) {
			t.Errorf("the record is %q", &w.batch)
		}
	})
}

func TestAResumedCallHasTheRecordThatItWouldHaveHad(t *testing.T) {
	var want string
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, Config{}, 3)
		play(new(ledger.Ledger), b.Writer, "ID", failingOver(true)...)
		must(t, b.close())
		text, err := os.ReadFile(b.path)
		must(t, err)
		want = string(text)
	})
	synctest.Test(t, func(t *testing.T) {
		b, script := newBench(t, Config{}, 3), failingOver(true)
		talk, release := script[len(script)-2].(time.Duration), script[len(script)-1]

		var first, second ledger.Ledger
		play(&first, b.Writer, "ID", script[:len(script)-2]...)
		saved := stored.Writer(nil)
		first.Find("ID").Save(saved)
		time.Sleep(talk)
		for _, account := range [][]byte{sampleAccount(t), saved.Written()} {
			state := stored.Reader(account)
			second.Expect(ledger.Restore("ID", state))
			must(t, state.End())
			play(&second, b.Writer, "ID", call.LegOpened{}, call.LegOpened{Leg: 1}, call.Resumed{}, call.Entered{Phase: call.Answered}, release, call.Ended{})
		}
		must(t, b.close())
		resumed, err := os.ReadFile(b.path)
		must(t, err)
		if got := strings.ReplaceAll(string(resumed), `"resumed":true,`, ""); want == "" || got != want+want {
			t.Errorf("got\n%swant twice\n%s", got, want)
		}
	})
}
