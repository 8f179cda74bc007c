package cdr

import (
	"encoding/hex"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/internal/ledger"
)

// The sample is the account of failingOver at its answer, in version 1.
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
		text, err := os.ReadFile("testdata/account-v1.hex")
		must(t, err)
		sample, err := hex.DecodeString(strings.Join(strings.Fields(string(text)), ""))
		must(t, err)
		b, script := newBench(t, Config{}, 3), failingOver(true)
		talk, release := script[len(script)-2].(time.Duration), script[len(script)-1]

		var first, second ledger.Ledger
		play(&first, b.Writer, "ID", script[:len(script)-2]...)
		saved := stored.Writer(nil)
		first.Find("ID").Save(saved)
		time.Sleep(talk)
		for _, account := range [][]byte{sample, saved.Written()} {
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
