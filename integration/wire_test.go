package integration

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

const wireConfig = `
trunks:
  office:
    type: sip
    peers: ["{{.Office}}"]
    trusted: true
    numbers: {plan: se, area_code: "8", origin: "274"}
  phones:
    type: sip
    numbers: {plan: se, origin: "274"}
    users:
      alice: {password: hemligt, number: "08-465 004 02"}
  carrier:
    type: sip-i
    peers: ["{{.Carrier}}"]
    numbers: {plan: se}
  abroad:
    type: sip-i
    peers: ["{{.Abroad}}"]
    numbers: {plan: e164}
routes:
  - {from: office, to: [carrier]}
  - {from: phones, to: [carrier]}
  - {from: carrier, prefix: "+468465004", to: [office]}
  - {from: carrier, prefix: "+44", to: [abroad]}
`

// wire is a gateway with a tap on each of its peers.
type wire struct {
	office, phone, carrier, abroad *siptest.Peer

	t      *testing.T
	claims *[]claim
}

// claim is what tshark must show of a message.
type claim struct {
	script  string
	message *siptest.Message
	fields  []string
}

// shows claims fields of a message, each as "name=value". An empty value means
// that there is no such field. They are checked when every script has run.
func (w wire) shows(m *siptest.Message, fields ...string) {
	*w.claims = append(*w.claims, claim{w.t.Name(), m, fields})
}

// The scripts share one capture, since tshark is slow to start.
func TestTsharkDecodesAllThatWeSend(t *testing.T) {
	testenv.Tool(t, "tshark")
	eachNetwork(t, func(t *testing.T, network string) {
		var capture rig.Capture
		var claims []claim
		for _, script := range slices.Concat(callsFromSIP, callsFromSIPI, refusals) {
			t.Run(script.name, func(t *testing.T) {
				g := rig.NewGateway(t)
				w := wire{
					office: capture.Peer(g, network, "127.0.0.2"), phone: capture.Peer(g, network, "127.0.0.3"),
					carrier: capture.Peer(g, network, "127.0.0.4"), abroad: capture.Peer(g, network, "127.0.0.5"),
					t: t, claims: &claims,
				}
				g.Start(wireConfig, rig.Vars{"Office": w.office.URL(), "Carrier": w.carrier.URL(), "Abroad": w.abroad.URL()})
				script.play(w)
				g.ExpectIdle()
			})
		}

		checkCapture(t, &capture, claims)
	})
}

// checkCapture has tshark read a capture, without complaint and as is claimed.
func checkCapture(t *testing.T, capture *rig.Capture, claims []claim) {
	t.Helper()
	dissection := capture.Dissect(t)
	for _, complaint := range dissection.Complaints {
		t.Error(complaint)
	}
	for _, c := range claims {
		c.check(t, dissection.Messages)
	}
	t.Logf("%d messages, %d of them checked field by field", len(dissection.Messages), len(claims))
}

type script struct {
	name string
	play func(wire)
}

func (c claim) check(t *testing.T, dissected []rig.Fields) {
	t.Helper()
	m, status := c.message, ""
	if m.Status() != 0 {
		status = strconv.Itoa(m.Status())
	}
	what := fmt.Sprintf("%s: %s (%s)", c.script, m.StartLine, m.Get("CSeq"))
	i := slices.IndexFunc(dissected, func(f rig.Fields) bool {
		return f.Get("sip.Via.branch") == m.Param("Via", "branch") && f.Get("sip.CSeq") == m.Get("CSeq") && f.Get("sip.Status-Code") == status
	})
	if i < 0 {
		t.Errorf("%s: tshark did not find it", what)
		return
	}
	for _, field := range c.fields {
		name, want, _ := strings.Cut(field, "=")
		equal(t, what+": "+name, dissected[i].Get(name), want)
	}
}

// The message types of Q.763, as claims.
const (
	noISUP = "isup.message_type="
	isIAM  = noISUP + "1"
	isACM  = noISUP + "6"
	isCON  = noISUP + "7"
	isANM  = noISUP + "9"
	isREL  = noISUP + "12"
	isSUS  = noISUP + "13"
	isRES  = noISUP + "14"
	isRLC  = noISUP + "16"
	isCPG  = noISUP + "44"
)

// showsREL claims a REL, and a Reason header with the same cause.
func (w wire) showsREL(m *siptest.Message, cause int) {
	w.shows(m, isREL, fmt.Sprint("isup.cause_indicator=", cause), fmt.Sprint("sip.reason_cause_q850=", cause))
}

// busy ends a call whose INVITE is all that a script is about.
func busy(caller, called *siptest.Dialog) {
	called.Respond(486)
	called.Expect("ACK")
	caller.ExpectFailure(486)
}
