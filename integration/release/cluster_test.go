package release

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/natstest"
)

// upgrade is the peers of a release's stored calls, ready for today's code to go on with those.
type upgrade struct {
	fixtures
	peers     *peers
	calls     storedCalls
	addresses *strings.Replacer
	records   string
}

// newUpgrade starts the peers on free ports. The recorded ports may be in use now,
// so each is exchanged for the new one wherever a fixture has it, as text or in binary.
// Both have five digits, which keeps every length in a stored value right.
func newUpgrade(f fixtures, node netip.AddrPort) *upgrade {
	u := &upgrade{fixtures: f, peers: newPeers(f.t, node), records: filepath.Join(f.t.TempDir(), "records.jsonl")}
	f.readJSON(callsFile, &u.calls)
	var pairs []string
	for name, now := range u.peers.addresses() {
		then := u.calls.Addresses[name]
		if len(then.String()) != len(now.String()) {
			f.t.Fatalf("%s was at %s, and %s has another length", name, then, now)
		}
		thenBinary, _ := then.MarshalBinary() // It never fails.
		nowBinary, _ := now.MarshalBinary()
		pairs = append(pairs, then.String(), now.String(), string(thenBinary), string(nowBinary))
	}
	u.addresses = strings.NewReplacer(pairs...)
	check(f.t, json.Unmarshal(u.readdress(f.read(callsFile)), &u.calls))
	return u
}

func (u *upgrade) readdress(data []byte) []byte { return []byte(u.addresses.Replace(string(data))) }

func (u *upgrade) bucket(name string) (b bucket) {
	u.readJSON(name, &b)
	for i, e := range b.Entries {
		b.Entries[i].Value = u.readdress(e.Value)
	}
	return b
}

// expectCircuits compares the calls and the blocking of a trunk's circuits with what the release showed.
func (u *upgrade) expectCircuits(today func(trunk string) rig.SS7Trunk) {
	var trunks []struct {
		Name string
		SS7  *rig.SS7Trunk
	}
	u.readJSON(trunksFile, &trunks)
	describe := func(s rig.SS7Trunk) (circuits []string) {
		for _, c := range s.Circuits {
			circuits = append(circuits, fmt.Sprintf("%d: call %q, blocked here %v and there %v", c.CIC, c.Call, c.BlockedLocally, c.BlockedRemotely))
		}
		return circuits
	}
	for _, trunk := range trunks {
		if trunk.SS7 != nil {
			expectAll(u.t, "the circuits of "+trunk.Name, describe(today(trunk.Name)), describe(*trunk.SS7))
		}
	}
}

// finishCalls ends the calls, whose parties must be sent what the release sent them.
func (u *upgrade) finishCalls() {
	today, released := u.peers.finishCalls(u.calls.Calls), lines(u.readdress(u.read(transcriptFile)))
	if !slices.Equal(today, released) {
		u.t.Errorf("the messages of resumed calls differ: %s", differences(today, released))
	}
}

// expectRecords compares the calls' records with the release's, apart from when the calls ended.
func (u *upgrade) expectRecords() {
	values := func(records []byte) (all []string) {
		for _, line := range lines(records) {
			var record struct{ ID string }
			check(u.t, json.Unmarshal([]byte(line), &record))
			for _, value := range jsonValues(u.t, line, "released_at", "duration_ms", "reason") {
				all = append(all, record.ID+value)
			}
		}
		return all
	}
	today := readFile(u.t, u.records)
	if len(lines(today)) != len(u.calls.Calls) {
		u.t.Errorf("%d calls have %d records", len(u.calls.Calls), len(lines(today)))
	}
	expectAll(u.t, "the records of resumed calls", values(today), values(u.readdress(u.read(recordsFile))))
}

func expectResumed(g *rig.Gateway, calls storedCalls) {
	g.ExpectMetrics(fmt.Sprint("cluster_resumed_calls_total ", len(calls.Calls)))
	g.ExpectSS7("stp", "reachable", func(s rig.SS7Trunk) bool { return s.Reachable && !s.Standby })
}

// startOnBucket starts the built gateway on a copy of a release's bucket, and waits until it has the calls.
func startOnBucket(f fixtures, g *rig.Gateway, name string) *upgrade {
	url := natstest.Start(f.t).Way().URL
	u := newUpgrade(f, g.SIP)
	u.bucket(name).restore(f.t, url)
	g.Start(string(f.read(nodeConfigFile)), u.peers.vars(url, u.records))
	expectResumed(g, u.calls)
	return u
}

func TestNodeGoesOnAfterAReleaseHasStopped(t *testing.T) {
	eachRelease(t, func(t *testing.T, f fixtures) {
		g := rig.NewGateway(t)
		u := startOnBucket(f, g, stoppedBucketFile)
		u.expectCircuits(g.SS7)
		u.finishCalls()
		g.ExpectIdle()
		g.Stop()
		u.expectRecords()
	})
}

func TestNodeClaimsTheCallsOfALostRelease(t *testing.T) {
	eachRelease(t, func(t *testing.T, f fixtures) {
		g := rig.NewGateway(t)
		g.ExpectedError = "the reset at start-up is not acknowledged" // After a loss, idle circuits are reset, and the scripted exchange ignores RSC.
		u := startOnBucket(f, g, runningBucketFile)
		for _, e := range u.bucket(runningBucketFile).withPrefix("call.") {
			g.ExpectPage("/api/calls", e.callID())
		}
		g.Kill()
	})
}
