package gateway

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/cluster"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/internal/test/otlptest"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func parse(t *testing.T, format string, args ...any) *config.Config {
	t.Helper()
	cfg, err := config.Parse("f", fmt.Appendf(nil, format, args...))
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

// rig is a gateway and two peers.
type rig struct {
	*Gateway
	office, carrier *siptest.Peer
}

// start runs a configuration in which OFFICE and CARRIER stand for the peers.
func start(t *testing.T, text string, observers ...call.Observer) rig {
	t.Helper()
	r := rig{office: siptest.Listen(t, "udp", "127.0.0.1"), carrier: siptest.Listen(t, "udp", "127.0.0.1")}
	text = strings.NewReplacer("OFFICE", r.office.URL(), "CARRIER", r.carrier.URL()).Replace(text)
	cfg := parse(t, "sip: {listen: udp://127.0.0.1:0, realm: example.net}\nadmin: {listen: 127.0.0.1:0}\n%s", text)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel() // the gateway outlives the context of its start
	var o Options
	for _, observe := range observers {
		o.Followers = append(o.Followers, func(c *ledger.Call) func(call.Record) { return observe(c.ID) })
	}
	var err error
	if r.Gateway, err = Start(ctx, cfg, o); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.Shutdown(ctx) })
	r.office.Target = netip.AddrPortFrom(netip.MustParseAddr(r.SIP()[0].Host), r.SIP()[0].Port)
	r.carrier.Target = r.office.Target
	return r
}

const twoTrunks = `
trunks:
  office: {peers: OFFICE, numbers: {plan: se, origin: 074}, number: 08-465 004 00}
  carrier: {type: sip-i, peers: CARRIER, numbers: {plan: se}}
routes: {from: office, to: carrier}
`

var offer = siptest.SDP(siptest.Audio(4000))

func (r rig) answeredCall(options ...siptest.Option) (a, b *siptest.Dialog) {
	a = r.office.Invite("0701740605", append(options, offer)...)
	b = r.carrier.Accept()
	b.Respond(200, offer, siptest.ISUP("09 00"))
	a.Expect("200")
	a.Ack()
	b.Expect("ACK")
	return a, b
}

// get returns a response's status and body.
func (r rig) get(t *testing.T, path string) string {
	t.Helper()
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get("http://" + r.Admin() + path)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return fmt.Sprintf("%d %s", response.StatusCode, body)
}

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in %s", part, text)
		}
	}
}

func TestACallIsListedTracedAndObserved(t *testing.T) {
	collector, ids := otlptest.Start(t), make(chan string, 1)
	r := start(t, twoTrunks+"tracing: {reveal_restricted: true, otlp: "+collector.URL+"}", func(id string) func(call.Record) {
		ids <- id
		return nil
	})
	a, b := r.answeredCall(siptest.Header("Privacy", "id"))
	wantIn(t, r.get(t, "/api/calls"), `"id":"`+<-ids, `"to_trunk":"carrier","calling":"restricted"`, `"called":"+46701740605"`, `"phase":"answered"`)
	wantIn(t, r.get(t, "/api/trunks"), `"calls":1},`, `"calls":1}]`)

	a.Request("BYE")
	a.Expect("200 BYE")
	r.carrier.Respond(b.Expect("BYE"), 200)
	siptest.Eventually(t, "the call is off the list", func() bool { return r.get(t, "/api/calls") == "200 []\n" })

	if err := r.Shutdown(t.Context()); err != nil {
		t.Fatal(err)
	}
	wantIn(t, otlptest.Trace(collector.Spans()).String(), "+46701740605", "+46846500400")
}

func TestTheOriginReachesTheWire(t *testing.T) {
	r := start(t, twoTrunks)
	r.office.Invite("112", offer)
	wantIn(t, r.carrier.Expect("INVITE").ISUP(), "73 19 21 70 04") // 379 112 074
}

func TestAUserRegistersAndIsCalled(t *testing.T) {
	r := start(t, `
trunks:
  phones: {users: {alice: {password: 007, number: +46846500401}}}
  carrier: {peers: CARRIER, numbers: {plan: se}}
routes: {from: carrier, prefix: 08, to: phones}`)
	r.office.Send(r.office.NewRegister("alice"))
	wantIn(t, r.office.Expect("401").Get("WWW-Authenticate"), `realm="example.net"`)
	r.office.Register("alice", "007")
	wantIn(t, r.get(t, "/api/trunks"), `"user":"alice"`, `"source":"`+r.office.URL())
	r.carrier.Invite("0846500401", offer)
	r.office.Expect("INVITE")
}

func TestASharedPeerBelongsToTheTrunkWithRoutes(t *testing.T) {
	r := start(t, "trunks: {back: {peers: OFFICE}, office: {peers: OFFICE}, carrier: {peers: CARRIER}}\nroutes: {from: office, to: carrier}")
	r.office.Invite("112", offer)
	r.carrier.Expect("INVITE")
}

func TestTimers(t *testing.T) {
	r := start(t, `
trunks:
  office: {peers: OFFICE, timers: {no_answer: 1}}
  carrier: {peers: CARRIER, timers: {no_response: 1}}
routes: {from: office, to: [carrier, office]}`)
	a := r.office.Invite("+46846500412", offer)
	r.carrier.Expect("INVITE")
	b := r.office.Accept()
	b.Respond(180)
	a.Expect("180")
	b.Expect("CANCEL")
}

func TestCallLimit(t *testing.T) {
	r := start(t, twoTrunks+"limits: {calls: 1}")
	r.answeredCall()
	r.office.Invite("0701740606", offer).ExpectFailure(503)
}

func TestShutdownReleasesCalls(t *testing.T) {
	r := start(t, twoTrunks)
	a, b := r.answeredCall()
	wantIn(t, r.get(t, "/readyz"), "200")

	done := make(chan error)
	go func() { done <- r.Shutdown(t.Context()) }()
	toOffice, toCarrier := a.Expect("BYE"), b.Expect("BYE")
	wantIn(t, r.get(t, "/readyz")+r.get(t, "/healthz"), "503 shutting down\n200 ok")
	r.office.Respond(toOffice, 200)
	r.carrier.Respond(toCarrier, 200)
	if err := <-done; err != nil {
		t.Error(err)
	}
}

func TestShutdownGivesUpOnSilentPeersAndCollector(t *testing.T) {
	collector := otlptest.Start(t)
	collector.Hang()
	r := start(t, twoTrunks+"tracing: {otlp: "+collector.URL+"}")
	r.answeredCall()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if err := r.Shutdown(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v, want the context's error", err)
	}
	wantStart(t, parse(t, "sip: {listen: %s}\nadmin: {listen: %s}", r.SIP()[0], r.Admin()))
}

func TestAFailedStartLeavesNothingOpen(t *testing.T) {
	r := start(t, twoTrunks)
	probe, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	probe.Close()
	free := "udp://" + probe.LocalAddr().String()
	t.Setenv("ISTHMUS_TEST_PASSWORD", "")

	for text, want := range map[string]string{
		fmt.Sprintf("sip: {listen: [%s, %s]}", free, r.SIP()[0]):                                        "cannot listen on " + r.SIP()[0].String(),
		fmt.Sprintf("sip: {listen: %s}\nadmin: {listen: %s}", free, r.Admin()):                          "cannot listen on " + r.Admin() + " for the admin API",
		"sip: {listen: " + free + "}\ntrunks: {a: {users: {u: {password_env: ISTHMUS_TEST_PASSWORD}}}}": "ISTHMUS_TEST_PASSWORD is not set",
	} {
		_, err := Start(t.Context(), parse(t, "%s", text), Options{})
		wantIn(t, fmt.Sprint(err), want)
	}
	wantStart(t, parse(t, "sip: {listen: %s}", free))
}

func TestAStartThatFailsLateFreesTheAdminPort(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // or a finalizer may close it
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	probe.Close()
	cfg := parse(t, "sip: {listen: udp://127.0.0.1:0}\nadmin: {listen: %s}", probe.Addr())
	cfg.Cluster = &cluster.Config{NKey: []byte("no key")}
	_, err = Start(t.Context(), cfg, Options{})
	wantIn(t, fmt.Sprint(err), "cluster: ")
	cfg.Cluster = nil
	wantStart(t, cfg)
}

// wantStart shows that a configuration's ports are free.
func wantStart(t *testing.T, cfg *config.Config) {
	t.Helper()
	g, err := Start(t.Context(), cfg, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if on := g.Admin() != ""; on != cfg.Admin.Listen.IsValid() {
		t.Errorf("the admin API is at %q, want %v", g.Admin(), cfg.Admin.Listen)
	}
	if err := g.Shutdown(t.Context()); err != nil {
		t.Error(err)
	}
}
