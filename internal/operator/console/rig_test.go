package console_test

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway"
	"github.com/isthmus/isthmus/internal/test/otlptest"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/isup"
)

const nearYAML = `
trunks:
  office:
    type: sip
    peers: [$OFFICE]
    trusted: true
    numbers: {plan: se, area_code: "8", origin: "274"}
  phones:
    type: sip
    numbers: {plan: se, area_code: "8"}
    users:
      alice: {password: correct-horse, number: "08-465 004 01"}
  carrier: {type: sip-i, peers: [$CARRIER], numbers: {plan: se}}
  stockholm:
    type: m3ua
    peers: [$FAR]
    opc: 1
    dpc: 2
    circuits: $CIRCUITS
    bearer: {type: static, address: 127.0.0.1, base_port: 30000}
    numbers: {plan: se}
routes:
  - {from: office, prefix: "+468", to: [carrier]}
  - {from: office, prefix: "112", to: [carrier]}
  - {from: office, prefix: "+4631", to: [stockholm]}
  - {from: office, prefix: "+4640", to: [carrier, stockholm]}
  - {from: phones, prefix: "+468", to: [carrier]}
  - {from: carrier, prefix: "+468", to: [office]}
  - {from: carrier, prefix: "+4631", to: [stockholm]}
  - {from: stockholm, to: [office]}
`

// farYAML is the exchange at the other end of the circuits.
const farYAML = `
trunks:
  lines: {type: sip, peers: [$LINES], trusted: true, numbers: {plan: se}}
  ss7:
    type: m3ua
    listen: tcp://127.0.0.1:0
    opc: 2
    dpc: 1
    circuits: $CIRCUITS
    bearer: {type: static, address: 127.0.0.1, base_port: 50000}
    numbers: {plan: se}
routes:
  - {from: ss7, to: [lines]}
  - {from: lines, prefix: "+468", to: [ss7]}
`

// rig is a gateway and scripted peers. Those of lines are behind its circuits.
type rig struct {
	*gateway.Gateway
	t                             *testing.T
	far                           *gateway.Gateway
	office, phone, carrier, lines *siptest.Peer
}

// start adds more to the gateway's configuration.
func start(t *testing.T, circuits, more string) *rig {
	t.Helper()
	listen := func() *siptest.Peer { return siptest.Listen(t, "udp", "127.0.0.1") }
	r := &rig{t: t, office: listen(), phone: listen(), carrier: listen(), lines: listen()}
	fill := strings.NewReplacer("$OFFICE", r.office.URL(), "$CARRIER", r.carrier.URL(), "$LINES", r.lines.URL(), "$CIRCUITS", circuits).Replace
	r.far = startGateway(t, fill(farYAML), r.lines)
	r.Gateway = startGateway(t, strings.Replace(fill(nearYAML), "$FAR", r.far.SS7("ss7").M3UA.Listen, 1)+more, r.office, r.phone, r.carrier)
	return r
}

// traced returns the configuration of a collector, and of a Jaeger that is only linked to.
func traced(t *testing.T) string {
	return "tracing: {otlp: '" + otlptest.Start(t).URL + "', ui: 'https://jaeger.example/ui/'}\n"
}

func startGateway(t *testing.T, text string, peers ...*siptest.Peer) *gateway.Gateway {
	t.Helper()
	for section, otherwise := range map[string]string{"\nsip: ": "{listen: udp://127.0.0.1:0}", "\nadmin: ": "{listen: 127.0.0.1:0}"} {
		if !strings.Contains(text, section) {
			text += section + otherwise
		}
	}
	cfg, err := config.Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	g, err := gateway.Start(t.Context(), cfg, gateway.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { stop(g) })
	for _, p := range peers {
		p.Target = netip.AddrPortFrom(netip.MustParseAddr(g.SIP()[0].Host), g.SIP()[0].Port)
	}
	return g
}

// stop does not wait for the scripted peers, which confirm nothing unasked.
func stop(g *gateway.Gateway) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	_ = g.Shutdown(ctx)
}

func (r *rig) awaitCircuits() {
	siptest.Eventually(r.t, "the circuits are in service", func() bool {
		return r.SS7("stockholm").Unavailable+r.far.SS7("ss7").Unavailable == 0
	})
}

func (r *rig) url(path string) string { return "http://" + r.Admin() + "/" + path }

// head is a response without its body.
type head struct {
	Status     string
	StatusCode int
	Header     http.Header
}

func (r *rig) fetch(path string) (head, string) {
	r.t.Helper()
	response, err := http.Get(r.url(path))
	if err != nil {
		r.t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		r.t.Fatal(err)
	}
	return head{response.Status, response.StatusCode, response.Header}, string(body)
}

func (r *rig) get(path string) string {
	r.t.Helper()
	response, body := r.fetch(path)
	if response.StatusCode != http.StatusOK {
		r.t.Fatalf("%s: %s %s", path, response.Status, body)
	}
	return body
}

func getJSON[T any](r *rig, path string) (value T) {
	r.t.Helper()
	if err := json.Unmarshal([]byte(r.get(path)), &value); err != nil {
		r.t.Fatal(err)
	}
	return value
}

type listing struct {
	Calls []struct{ ID, Called, Outcome string }
	Total int
	Next  string
}

// latest returns the id of the last call to have started.
func (r *rig) latest() string { return getJSON[listing](r, "api/history?limit=1").Calls[0].ID }

// ended waits for the last call to end, and returns its id.
func (r *rig) ended() string {
	id := r.latest()
	siptest.Eventually(r.t, "the call has ended", func() bool { return !strings.Contains(r.get("api/calls"), id) })
	return id
}

func (r *rig) found(text string) int {
	return getJSON[listing](r, "api/history?q="+url.QueryEscape(text)).Total
}

var (
	offer  = siptest.SDP(siptest.Audio(4000))
	answer = siptest.SDP(siptest.Audio(5000))
)

func from(address string) siptest.Option { return siptest.Header("From", address+";tag=1") }

func caller(number string) siptest.Option { return from("<sip:" + number + "@pbx.example>") }

func carrying(t isup.MessageType, parameters ...isup.Parameter) siptest.Option {
	octets, err := isup.New(t, parameters...).MarshalBinary()
	if err != nil {
		panic(err)
	}
	return siptest.ISUP(hex.EncodeToString(octets))
}

// connect has the called peer ring and answer.
func connect(a *siptest.Dialog, called *siptest.Peer, options ...siptest.Option) (_, b *siptest.Dialog) {
	b = called.Accept()
	b.Respond(180)
	a.Expect("180")
	b.Respond(200, append([]siptest.Option{answer}, options...)...)
	a.Expect("200")
	a.Ack()
	b.Expect("ACK")
	return a, b
}

func hangUp(a, b *siptest.Dialog) {
	a.Request("BYE")
	a.Expect("200 BYE")
	b.Confirm("BYE")
}

func refuse(called *siptest.Peer, status int, options ...siptest.Option) {
	b := called.Accept()
	b.Respond(status, options...)
	b.Expect("ACK")
}

func cause(value isup.Cause) siptest.Option {
	return carrying(isup.REL, isup.CauseIndicators{Value: value})
}

func contains(t *testing.T, what, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%s lacks %q:\n%.4000s", what, part, text)
		}
	}
}
