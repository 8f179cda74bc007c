package release

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"text/template"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/internal/media/relay"
	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

// TestStoredCallsGoOn needs no NATS, since it hands the values to the gateway's parts as a node does.
func TestStoredCallsGoOn(t *testing.T) {
	eachRelease(t, func(t *testing.T, f fixtures) {
		address := rig.FreeAddress(t)
		u := newUpgrade(f, address)
		n, b := startParts(u, address), u.bucket(stoppedBucketFile)
		for _, e := range b.withPrefix("circuits.") {
			var states []byte
			afterHeading(e).Rest(&states)
			check(t, n.ss7.Shared().Recall(states))
		}
		for _, e := range b.withPrefix("call.") {
			n.resume(t, e)
		}
		n.ss7.Shared().TakeOver(true)
		siptest.Eventually(t, "the association is up", func() bool { return n.ss7.Shared().ASCounts().Reachable > 0 })
		n.ss7.Shared().Activate()
		siptest.Eventually(t, "the far exchange is reached", func() bool { return n.ss7.Status("stp").Reachable })

		u.expectCircuits(func(trunk string) (s rig.SS7Trunk) {
			text, err := json.Marshal(n.ss7.Status(trunk))
			check(t, err)
			check(t, json.Unmarshal(text, &s))
			return s
		})
		u.finishCalls()
		siptest.Eventually(t, "each call has its record", func() bool { return n.records.Stats().Written >= uint64(len(u.calls.Calls)) })
		u.expectRecords()
	})
}

// TestStoredRegistrationsAreLearnt sets the clock to when the phone had just registered.
func TestStoredRegistrationsAreLearnt(t *testing.T) {
	eachRelease(t, func(t *testing.T, f fixtures) {
		type registration struct {
			User, Contact, Source, Node string
			Expires                     time.Time `json:"expires_at"`
		}
		var trunks []struct{ Registrations []registration }
		f.readJSON(trunksFile, &trunks)
		var want []registration
		for _, trunk := range trunks {
			want = append(want, trunk.Registrations...)
		}
		var b bucket
		f.readJSON(stoppedBucketFile, &b)
		address := rig.FreeAddress(t)
		c := sipConfig(loadNodeConfig(newUpgrade(f, address), address))
		c.Listen, c.Trunks = nil, slices.DeleteFunc(c.Trunks, func(trunk sip.Trunk) bool { return len(trunk.Users) == 0 })

		synctest.Test(t, func(t *testing.T) {
			time.Sleep(time.Until(want[0].Expires) - time.Minute)
			server, err := sip.Listen(t.Context(), c)
			check(t, err)
			defer server.Close()
			for _, e := range b.withPrefix("phone.") {
				_, err := server.Learn(e.Value)
				check(t, err)
			}
			var got []registration
			for _, r := range server.Registrations("phones") {
				got = append(got, registration{r.User, r.Contact, r.Source.String(), r.Node, r.Expires})
			}
			describe := func(all []registration) (text []string) {
				for _, r := range all {
					text = append(text, fmt.Sprintln(r.User, r.Contact, r.Source, r.Node, r.Expires.UnixMilli()))
				}
				return text
			}
			expectAll(t, "the registrations", describe(got), describe(want))
		})
	})
}

// afterHeading returns a reader of what follows the heading of a call or of the circuits.
// No release may change a heading, and the tests of internal/cluster read those of the fixtures.
func afterHeading(e entry) *stored.Coder {
	c := stored.Reader(e.Value)
	c.Version(1)
	c.String(new(string))
	c.Flags()
	return c
}

// parts are those of a gateway that read stored values.
type parts struct {
	sip      *sip.Server
	ss7      *ss7.Stack
	calls    *call.Switch
	accounts ledger.Ledger
	records  *cdr.Writer
}

// loadNodeConfig reads the release's configuration. No connection is made to the NATS server that it names.
func loadNodeConfig(u *upgrade, address netip.AddrPort) *config.Config {
	var text strings.Builder
	fmt.Fprintf(&text, "sip: {listen: [udp://%[1]s, tcp://%[1]s]}\n", address)
	check(u.t, template.Must(template.New("").Parse(string(u.read(nodeConfigFile)))).Execute(&text, u.peers.vars("nats://127.0.0.1", u.records)))
	cfg, err := config.Parse("b2bua.yaml", []byte(text.String()))
	check(u.t, err)
	return cfg
}

func sipConfig(cfg *config.Config) sip.Config {
	c := sip.Config{Listen: cfg.SIP.Listen, Realm: cfg.SIP.Realm, Cluster: onlyNode{cfg.Cluster.Node, cfg.Cluster.Secret}}
	for _, trunk := range cfg.Trunks {
		if trunk.SS7 == nil {
			c.Trunks = append(c.Trunks, trunk.Trunk)
		}
	}
	return c
}

func startParts(u *upgrade, address netip.AddrPort) *parts {
	t, cfg, n, log := u.t, loadNodeConfig(u, address), new(parts), slog.New(slog.DiscardHandler)
	var err error
	n.sip, err = sip.Listen(t.Context(), sipConfig(cfg))
	check(t, err)
	t.Cleanup(func() { check(t, n.sip.Close()) })
	n.ss7, err = ss7.Open(cfg, log, nil)
	check(t, err)
	t.Cleanup(func() { check(t, n.ss7.Close()) })
	cfg.Records.Node = cfg.Cluster.Node
	n.records, err = cdr.Open(cfg.Records, log)
	check(t, err)
	t.Cleanup(func() { check(t, n.records.Close(context.Background())) })

	c := call.Config{Observers: n.accounts.Observers(n.records.Follow), Relay: relay.New(cfg.Relay)}
	for _, trunk := range cfg.Trunks {
		c.Trunks = append(c.Trunks, call.Trunk{Name: trunk.Name, Profile: trunk.Profile, Policy: trunk.Policy})
	}
	n.calls, err = call.NewSwitch(c)
	check(t, err)
	n.sip.Serve(n.calls)
	check(t, n.ss7.Start(n.calls))
	return n
}

// resume fails the test unless the value is read to its last octet.
func (n *parts) resume(t *testing.T, e entry) {
	id, value := e.callID(), afterHeading(e)
	restored, _ := n.calls.Restore(value, false, n.sip, n.ss7.Shared()) // The reader keeps the error.
	account := ledger.Restore(id, value)
	if err := value.End(); err != nil {
		t.Fatalf("%s: %v", e.Key, err)
	}
	n.accounts.Expect(account)
	restored.Resume(id, new(soleKeeper))
}

// onlyNode is a cluster without other nodes.
type onlyNode struct{ name, secret string }

func (n onlyNode) Name() string      { return n.name }
func (n onlyNode) Secret() string    { return n.secret }
func (onlyNode) Others() []string    { return nil }
func (onlyNode) Send(string, []byte) {}
func (onlyNode) Changed(string)      {}

// soleKeeper keeps one call, which no other node can claim.
type soleKeeper struct{ call *call.Kept }

func (k *soleKeeper) Keep(c *call.Kept) call.Tenure {
	k.call = c
	return k
}

func (k *soleKeeper) Closed()     { k.call.Finish(true) }
func (*soleKeeper) Changed()      {}
func (*soleKeeper) InDoubt() bool { return false }
