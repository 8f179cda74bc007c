package cluster

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// The buckets are of one node, while it ran and after it had stopped. The tests of
// integration/release go on with their calls, circuits and registrations.
func TestLeasesAndHeadersOfReleasesAreRead(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Root(t), "integration", "release", "testdata", "*", "cluster", "bucket-*.json"))
	if len(paths) == 0 {
		t.Fatal("there is no release's bucket")
	}
	for _, path := range paths {
		values, stopped := readReleasedBucket(t, path), strings.HasSuffix(path, "stopped.json")
		leases, calls, circuits := values[leasePrefix], values[callPrefix], values[leaderPrefix]
		if len(leases) != 1 || len(calls) == 0 || len(circuits) != 1 || len(values[registrationPrefix]) != 1 {
			t.Fatalf("%s has %d leases, %d calls, %d sets of circuits and %d users", path, len(leases), len(calls), len(circuits), len(values[registrationPrefix]))
		}
		owner := strings.TrimPrefix(leases[0].Key, leasePrefix)
		expectLeaseReadWhole(t, leases[0], stopped)
		for _, e := range calls {
			if h, rest := readCallHeader(e.Value); rest.Err() != nil || h != (callHeader{owner: owner, handedOver: stopped}) {
				t.Errorf("%s: %s has the header %+v, %v", path, e.Key, h, rest.Err())
			}
		}
		if h, states := readLeader(entry{value: circuits[0].Value}); h.resigned != stopped || h.stale || h.overridden || !stopped && h.owner != owner || len(states) == 0 {
			t.Errorf("%s: the circuits have the header %+v, and %d octets of states", path, h, len(states))
		}
	}
}

type releasedValue struct {
	Key   string
	Value []byte
}

// readReleasedBucket groups the values by the first part of their keys.
func readReleasedBucket(t *testing.T, path string) map[string][]releasedValue {
	var b struct{ Entries []releasedValue }
	if err := json.Unmarshal(must(os.ReadFile(path)), &b); err != nil {
		t.Fatal(err)
	}
	values := map[string][]releasedValue{}
	for _, e := range b.Entries {
		prefix := strings.SplitAfter(e.Key, ".")[0]
		values[prefix] = append(values[prefix], e)
	}
	return values
}

// expectLeaseReadWhole also writes the lease again, which must give each of its fields back.
func expectLeaseReadWhole(t *testing.T, e releasedValue, stopped bool) {
	var l lease
	err := json.Unmarshal(e.Value, &l)
	process, _, _ := strings.Cut(strings.TrimPrefix(e.Key, leasePrefix), "-")
	if err != nil || l.Name != "a" || l.Millis != 5000 || l.State != map[bool]State{false: Up, true: Left}[stopped] || !slices.Contains(l.Shards, process) {
		t.Errorf("%s is read as %+v, %v", e.Value, l, err)
	}
	fields := func(text []byte) []string {
		return strings.FieldsFunc(string(text), func(r rune) bool { return strings.ContainsRune("{},", r) })
	}
	for _, field := range fields(e.Value) {
		if !slices.Contains(fields(l.bytes()), field) {
			t.Errorf("%s is lost in %s", field, l.bytes())
		}
	}
}
