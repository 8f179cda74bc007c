package release

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

// storedCalls is what the parties know of the calls in a bucket.
type storedCalls struct {
	Addresses map[string]netip.AddrPort `json:"addresses"`
	Calls     []storedCall              `json:"calls"`
}

type storedCall struct {
	Kind   string `json:"kind"`
	Caller party  `json:"caller"`
	Called party  `json:"called"`
}

// transcript notes those parts of a resumed call's messages that come from its stored state.
type transcript struct {
	*peers
	call  storedCall
	lines []string
}

// finishCalls has the parties change and end each resumed call, and returns what they were sent.
func (p *peers) finishCalls(calls []storedCall) (lines []string) {
	p.t.Helper()
	// A relayed call's parties are sent new offers at once, and these cannot wait for their turn.
	for _, relayed := range []bool{true, false} {
		for _, c := range calls {
			if (c.Kind == "relayed") == relayed {
				tr := &transcript{peers: p, call: c}
				tr.finish()
				lines = append(lines, tr.lines...)
			}
		}
	}
	return lines
}

// newOffer names the callers' number, which must not pass if it is restricted.
var newOffer = siptest.SDP(siptest.Audio(4002) + "i=0846500401\r\n")

func (tr *transcript) finish() {
	tr.t.Helper()
	caller, called := tr.dialog(tr.call.Caller), tr.dialog(tr.call.Called)
	switch {
	case caller == nil:
		tr.finishAtCircuit(called, tr.call.Caller)
		return
	case called == nil:
		tr.finishAtCircuit(caller, tr.call.Called)
		return
	case tr.call.Kind == "relayed":
		tr.noteSIP("caller's new relay", caller.Confirm("INVITE", audio))
		caller.Expect("ACK")
		tr.noteSIP("called party's new relay", called.Confirm("INVITE", siptest.SDP(siptest.Audio(5000))))
		called.Expect("ACK")
	}
	offer := []siptest.Option{newOffer}
	switch tr.call.Kind {
	case "emergency": // Any other call would be refused with 420.
		offer = append(offer, siptest.Header("Require", "unheard-of"))
	case "session timers":
		offer = append(offer, siptest.Header("Supported", "timer"), siptest.Header("Session-Expires", "3600"))
	}
	caller.Request("INVITE", offer...)
	tr.noteSIP("offer", called.Confirm("INVITE", siptest.SDP(siptest.Audio(5002))))
	called.Expect("ACK")
	tr.noteSIP("answer", caller.Expect("200 INVITE"))
	caller.Ack()
	called.Exchange("BYE")
	tr.noteSIP("release", caller.Confirm("BYE"))
}

// finishAtCircuit has the SIP party hold the call, and the far exchange release it.
func (tr *transcript) finishAtCircuit(d *siptest.Dialog, circuit party) {
	tr.t.Helper()
	d.Request("INVITE", siptest.SDP(siptest.Audio(4002, "sendonly")))
	tr.noteSIP("answer", d.Expect("200 INVITE"))
	d.Ack()
	tr.note("hold", fmt.Sprintln(tr.nextISUP()))
	tr.sgp.Send(circuit.CIC, rel)
	tr.noteSIP("release", d.Confirm("BYE"))
	tr.note("release complete", fmt.Sprintln(tr.nextISUP()))
	if circuit.Trunk == "mgw" {
		tr.note("DLCX", tr.mgw.expect(tr.t, "DLCX"))
	}
}

var mediaPort = regexp.MustCompile(`(m=audio|a=rtcp:) ?\d+`)

func (tr *transcript) noteSIP(step string, m *siptest.Message) {
	if m.Status() == 0 {
		tr.note(step, m.StartLine)
	}
	for _, name := range []string{"Call-ID", "From", "To", "CSeq", "Route", "Contact", "Session-Expires", "Min-SE", "Reason"} {
		if values := m.All(name); len(values) > 0 {
			tr.note(step, name+": "+strings.Join(values, ", "))
		}
	}
	if m.ISUP() != "" {
		tr.note(step, "ISUP "+m.ISUP())
	}
	description := strings.Join(strings.Fields(m.SDP()), " ")
	if tr.call.Kind == "relayed" { // The relay takes any free ports.
		description = mediaPort.ReplaceAllString(description, "$1 PORT")
	}
	tr.note(step, description)
}

func (tr *transcript) note(step, text string) {
	for line := range strings.Lines(text) {
		tr.lines = append(tr.lines, tr.call.Kind+", "+step+": "+strings.TrimSpace(line))
	}
}
