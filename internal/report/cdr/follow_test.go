package cdr

import (
	"crypto/sha256"
	"encoding/hex"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/isup"
)

// play gives a call's records to a ledger. A duration among them passes.
func play(l *ledger.Ledger, w *Writer, id string, script ...any) {
	var watchers []func(call.Record)
	for _, observe := range l.Observers(w.Follow) {
		watchers = append(watchers, observe(id))
	}
	sum := sha256.Sum256([]byte(id))
	l.Find(id).SetTrace(ledger.Trace{ID: [16]byte(sum[:])})
	for _, step := range script {
		if d, ok := step.(time.Duration); ok {
			time.Sleep(d)
			continue
		}
		for _, watch := range watchers {
			watch(step.(call.Record))
		}
	}
}

// iam is from 070-174 06 05 to 08-465 004 01.
func iam(restricted bool) *isup.Message {
	text := "010020010a0302090783104856000401" + "0a078313077104060500"
	if restricted {
		text = strings.Replace(text, "8313", "8317", 1)
	}
	octets, _ := hex.DecodeString(text)
	m, _ := isup.Decode(octets)
	return m
}

var office, carrier = netip.MustParseAddrPort("192.0.2.10:5060"), netip.MustParseAddrPort("[2001:db8::20]:5060")

// failingOver is answered on its third trunk.
func failingOver(restricted bool) []any {
	circuit := &call.Circuit{OPC: 1, DPC: 2, CIC: 17}
	return []any{
		call.LegOpened{Trunk: "office"},
		call.Message{Name: "INVITE", Peer: office, CallID: "a1@pbx", Wire: []byte("INVITE sip:0846500401@gw SIP/2.0\r\nFrom: <sip:605@pbx>\r\n\r\n")},
		call.Identified{Called: "+46846500401", Calling: "+46701740605", Restricted: restricted, Account: "alice"},
		call.Failed{Trunk: "full", Cause: 34, Why: "no circuit is free"},
		call.LegOpened{Leg: 1, Trunk: "carrier"},
		call.Message{Leg: 1, Sent: true, Name: "INVITE", Peer: carrier, CallID: "b1", ISUP: iam(restricted)},
		250 * time.Millisecond,
		call.Message{Leg: 1, Name: "503 Service Unavailable", Peer: carrier, CallID: "b1"},
		call.Failed{Trunk: "carrier", Cause: 41},
		call.LegOpened{Leg: 2, Trunk: "stp"},
		call.Message{Leg: 2, Sent: true, Name: "IAM", Circuit: circuit, ISUP: iam(restricted)},
		call.Message{Leg: 1, Name: "200 OK", Peer: carrier, CallID: "b1"}, // too late
		time.Second, call.Entered{Phase: call.Alerting},
		2 * time.Second, call.Entered{Phase: call.Answered},
		call.Message{Sent: true, Name: "200 OK"},
		call.Message{Name: "INVITE", Wire: []byte("INVITE sip:gw SIP/2.0\r\n\r\n")},
		call.Message{Sent: true, Name: "488 Not Acceptable Here"},
		5500 * time.Millisecond,
		call.Released{By: call.Called, Cause: 16}, // and no more: a peer is silent
	}
}

var unread = []any{
	call.LegOpened{Trunk: "office"},
	call.Message{Name: "INVITE", Peer: office, CallID: "\"\n\xff<b>", Wire: []byte("INVITE sip:12@gw SIP/2.0\r\nFrom: <sip:0701740605@pbx>\r\n\r\n")},
	call.Released{Cause: 28, Why: "12 is too short"},
	call.Message{Sent: true, Name: "484 Address Incomplete"},
	call.Ended{},
}

// The sample is a promise: fields may be added to it, and none changed.
func TestVersion1(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, Config{}, 2)
		b.config.Node = "gw1"
		var l ledger.Ledger
		b.setRoom(0)
		play(&l, b.Writer, "4HQ7", failingOver(false)...)
		for _, id := range []string{"4HQ8", "lost", "lost too"} {
			synctest.Wait()
			play(&l, b.Writer, id, unread...)
			if id == "4HQ8" {
				play(&l, b.Writer, "4HQ9", call.LegOpened{Trunk: "stp"},
					call.Message{Name: "IAM", Circuit: &call.Circuit{OPC: 2, DPC: 1, CIC: 0}, ISUP: iam(true)},
					call.Identified{Called: "+46846500401", Calling: "+46701740605", Restricted: true, Emergency: true},
					call.Released{Cause: 3, Why: "no route matches the call"}, call.Ended{})
			}
		}
		b.setRoom(plenty)
		must(t, b.close())

		got, err := os.ReadFile(b.path)
		must(t, err)
		want, err := os.ReadFile(filepath.Join("testdata", "version1.jsonl"))
		must(t, err)
		if string(got) != string(want) {
			t.Errorf("the file has\n%s\nwant\n%s", got, want)
		}
	})
}

func TestOnlyItsOwnKeyRevealsACaller(t *testing.T) {
	for _, tracing := range []bool{false, true} {
		for _, reveal := range []bool{false, true} {
			synctest.Test(t, func(t *testing.T) {
				b := newBench(t, Config{RevealRestricted: reveal}, 3)
				l := ledger.Ledger{Reveal: tracing}
				play(&l, b.Writer, "a", failingOver(true)...)
				play(&l, b.Writer, "b", unread...)
				play(&l, b.Writer, "c", call.LegOpened{}, call.Message{CallID: "in-0701740605"}, call.Identified{Calling: "+46701740605", Restricted: true},
					call.LegOpened{Leg: 1, Trunk: "carrier"}, call.Message{Leg: 1, CallID: "out-0701740605"}, call.Released{})
				must(t, b.close())
				text, _ := os.ReadFile(b.path)
				for _, secret := range []string{`"+46701740605"`, `"701740605"`, `"0701740605"`, `"605"`, "alice", "in-0701740605", "out-0701740605"} {
					if strings.Contains(string(text), secret) != reveal {
						t.Errorf("tracing reveals: %t, records: %t, and %s is wrong in\n%s", tracing, reveal, secret, text)
					}
				}
			})
		}
	}
}

func TestOneNodeWritesACall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, Config{}, 3)
		var l ledger.Ledger
		legs := []any{call.LegOpened{Trunk: "office"}, call.LegOpened{Leg: 1, Trunk: "carrier"}}
		answer, release := call.Entered{Phase: call.Answered}, call.Released{By: call.Caller, Cause: 16}
		play(&l, b.Writer, "left", append(legs, answer, call.Moved{}, release, call.Ended{})...)
		l.Expect(&ledger.Call{Summary: ledger.Summary{ID: "claimed"}, Kept: true})
		play(&l, b.Writer, "claimed", append(legs, answer, release, call.Moved{}, call.Ended{})...)
		play(&l, b.Writer, "unanswered", append(legs, release)...)
		l.Expect(&ledger.Call{Summary: ledger.Summary{
			ID: "resumed", Resumed: true, Answered: time.Now(), In: ledger.Leg{Trunk: "office"}, Out: ledger.Leg{Trunk: "carrier"},
		}})
		play(&l, b.Writer, "resumed", append(legs, call.Resumed{}, answer, time.Minute, release, call.Ended{})...)
		must(t, b.close())
		expectLines(t, b.path, "unanswered resumed")
		text, _ := os.ReadFile(b.path)
		for _, want := range []string{`"resumed":true`, `"duration_ms":60000`, `"attempts":[{"trunk":"carrier","cause":16}]`} {
			if !strings.Contains(string(text), want) {
				t.Errorf("%s is not in\n%s", want, text)
			}
		}
	})
}

func BenchmarkRecord(b *testing.B) {
	w, err := Open(Config{Path: os.DevNull}, nil)
	must(b, err)
	var script []any
	for _, step := range append(failingOver(false), call.Ended{}) {
		if _, waits := step.(time.Duration); !waits {
			script = append(script, step)
		}
	}
	var l ledger.Ledger
	b.ReportAllocs()
	for b.Loop() {
		play(&l, w, "a", script...)
	}
	_ = w.Close(b.Context()) // the loop may outrun the writer
}
