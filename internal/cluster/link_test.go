package cluster

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/natstest"
)

// linked is a host with a link, whose SIP server deals in text. A record is "USER NODE TEXT".
type linked struct {
	*host
	link *Link

	lock    sync.Mutex
	lasts   time.Duration
	records map[string]string // the text, by "USER NODE"
	heard   []string
}

func startLinked(t *testing.T, server *natstest.Server, name string, prepare ...func(*linked)) *linked {
	l := &linked{host: start(t, server, name), lasts: time.Hour, records: map[string]string{}}
	l.link = l.NewLink()
	for _, f := range prepare {
		f(l)
	}
	if err := l.link.Open(l); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(l.link.Close)
	return l
}

func (l *linked) Hear(packet []byte) error {
	l.lock.Lock()
	defer l.lock.Unlock()
	l.heard = append(l.heard, string(packet))
	return nil
}

func (l *linked) Bindings(user string) ([]byte, time.Duration) {
	l.lock.Lock()
	defer l.lock.Unlock()
	key := user + " " + l.config.Node
	return []byte(key + " " + l.records[key]), l.lasts
}

// Learn merges the letters of the texts.
func (l *linked) Learn(record []byte) (string, error) {
	fields := strings.Fields(string(record))
	if len(fields) != 3 {
		return "", errors.New("it is damaged")
	}
	l.add(fields[0], fields[1], fields[2])
	return fields[0], nil
}

func (l *linked) add(user, node, text string) {
	l.lock.Lock()
	defer l.lock.Unlock()
	letters := []byte(l.records[user+" "+node] + text)
	slices.Sort(letters)
	l.records[user+" "+node] = string(slices.Compact(letters))
}

func (l *linked) register(user, text string) {
	l.add(user, l.config.Node, text)
	l.link.Changed(user)
}

func (l *linked) known() map[string]string {
	l.lock.Lock()
	defer l.lock.Unlock()
	return maps.Clone(l.records)
}

func (l *linked) expect(key, text string) {
	l.t.Helper()
	l.until("learn "+key+" "+text, func() bool { return l.known()[key] == text })
}

// expectHeard has a node repeat a packet until it has come.
func (l *linked) expectHeard(from *linked, to, packet string) (heard []string) {
	l.t.Helper()
	l.until("hear "+packet, func() bool {
		from.link.Send(to, []byte(packet))
		l.lock.Lock()
		defer l.lock.Unlock()
		heard = slices.Compact(slices.Clone(l.heard))
		return slices.Contains(heard, packet)
	})
	return heard
}

func (l *linked) expectOthers(names ...string) {
	l.t.Helper()
	l.until(fmt.Sprint("reach ", names), func() bool { return slices.Equal(slices.Sorted(slices.Values(l.link.Others())), names) })
}

func (l *linked) die() {
	l.link.Close()
	l.kill()
}

func TestPacketsReachTheirNodes(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	const odd = "gw.*.> 3" // a name is no subject
	a, b, c := startLinked(t, server, "a"), startLinked(t, server, "b"), startLinked(t, server, odd)
	a.expectOthers("b", odd)
	b.expectHeard(a, "b", "for b")
	c.expectHeard(a, odd, "for c")
	b.expectHeard(a, "", "for all")
	if heard := c.expectHeard(a, "", "for all"); slices.Contains(heard, "for b") {
		t.Errorf("c has heard %q", heard)
	}
	if heard := a.expectHeard(b, "", "from b"); len(heard) != 1 {
		t.Errorf("a has heard %q", heard)
	}

	c.die()
	a.expectOthers("b")
	b.leave()
	a.expectOthers()
	a.expectHeard(b, "a", "a last BYE")
}

func TestSendNeverWaitsForNATS(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	a := start(t, server, "a")
	link := a.NewLink() // which nothing empties
	packet := make([]byte, 1<<20)
	for range 2 * maxPackets {
		link.Send("", packet)
		link.Send("", nil)
	}
	if len(link.outbox) > maxPackets || link.queued.Load() != maxOctets || strings.Count(a.output(), "between nodes are lost") != 1 {
		t.Errorf("%d packets of %d octets wait, and the log has\n%s", len(link.outbox), link.queued.Load(), a.output())
	}
}

func TestRegistrationsReachLaterNodesAndRuns(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	a, b := startLinked(t, server, "a"), startLinked(t, server, "b")
	for i := range 2 * maxBatch {
		a.register(fmt.Sprint("user.", i), "x")
	}
	a.register("alice", "x")
	b.register("alice", "y")
	b.until("learn of all", func() bool { return len(b.known()) == 2*maxBatch+2 })
	a.expect("alice b", "y")

	a.die()
	a = startLinked(t, server, "a", func(l *linked) { l.register("alice", "z") }) // before it has read anything
	b.expect("alice a", "xz")
	startLinked(t, server, "c").expect("alice a", "xz")

	a.register("bob", "")
	b.expectLog("a stored registration is passed over")
}

func TestRegistrationsCatchUp(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	a, b := startLinked(t, server, "a"), startLinked(t, server, "b")
	a.register("alice", "x")
	b.expect("alice a", "x")

	a.way.Cut()
	a.expectOthers()
	a.register("bob", "x")
	b.register("carol", "x")
	a.way.Mend()
	b.expect("bob a", "x")
	a.expect("carol b", "x")

	server.Kill()
	server.Wipe()
	server.Restart()
	startLinked(t, server, "c").expect("alice a", "x")
	b.register("dave", "x")
	a.expect("dave b", "x")
	a.expectHeard(b, "a", "afterwards")
}

func TestStoredRegistrationExpires(t *testing.T) {
	t.Parallel()
	a := startLinked(t, natstest.Start(t), "a", func(l *linked) { l.lasts = 2 * time.Second })
	for _, stored := range []bool{true, false} {
		a.until(fmt.Sprint("find that stored is ", stored), func() bool {
			if stored {
				a.register("alice", "x")
			}
			revision, err := a.link.lastRegistration(t.Context(), a.epoch.Load().bucket)
			return err == nil && (revision != 0) == stored
		})
	}
}
