package testcall

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/interwork"
)

const gatewayYAML = `
sip: {listen: ["udp://0.0.0.0:5060", "tcp://192.0.2.1:5062"]}
spans:
  card: {type: dahdi, first_channel: 1}
  wire: {type: cesopsn, listen: "192.0.2.1:2142", peer: "192.0.2.9:2143", follow: true}
x-circuits: &c {opc: 1, circuits: 1-4}
trunks:
  udp: {peers: "udp://127.0.0.1:5070"}
  tcp: {type: sip-i, peers: "tcp://192.0.2.2:5080"}
  phones: {users: {alice: {password: x}}}
  provider: {peers: "udp://192.0.2.3", login: {user: u, password_env: ISTHMUS_TEST_UNSET}}
  stp: {<<: *c, dpc: 2, type: m3ua, peers: "sctp+udp://192.0.2.4?local=:2906&udp_port=9900&local_udp_port=9901", bearer: {type: mgcp, gateway: 127.0.0.1, bridge: true}}
  pair: {<<: *c, dpc: 3, type: m3ua, peers: ["tcp://192.0.2.5", "tcp://192.0.2.6"], bearer: {type: static, address: 192.0.2.5, base_port: 30000}}
  served: {<<: *c, dpc: 4, type: m3ua, listen: "tcp://0.0.0.0:2905", bearer: {type: static, address: 192.0.2.7, base_port: 30000}}
  card: {<<: *c, dpc: 5, type: e1, links: card, bearer: {type: span}}
  wire: {<<: *c, dpc: 6, type: e1, links: wire, bearer: {type: span}}
  quasi: {<<: *c, dpc: 7, adjacent: 8, type: e1, links: "unix:///run/l0", bearer: {type: static, address: 192.0.2.8, base_port: 30000}}
`

// placed words the end that a target gives, or its error.
func placed(t Target) string {
	e, err := t.end()
	if err != nil {
		return err.Error()
	}
	s := e.Trunk.SS7
	if s == nil {
		return fmt.Sprint(e.SIP.Listen, " to ", e.Trunk.Peers)
	}
	text := fmt.Sprint(s.OPC, " to ", s.DPC, " ", s.Circuits, " ", s.Bearer.Type)
	if m := s.Signalling.M3UA; m != nil {
		text += fmt.Sprintf(" listen=%v peers=%v standby=%v", m.Listen, m.Peers, m.Standby)
	}
	for _, span := range e.Spans {
		text += " " + span.Name
		if span.CESoPSN != nil {
			text += fmt.Sprint(" ", span.CESoPSN.Listen, " follow=", span.CESoPSN.Follow)
		}
	}
	return text
}

func TestTheEndOfEachTrunk(t *testing.T) {
	cfg, err := config.Parse("f", []byte(gatewayYAML))
	if err != nil {
		t.Fatal(err)
	}
	for _, tt := range []struct {
		Target
		want string
	}{
		{Target{Trunk: "udp", FarEnd: true}, "[udp://127.0.0.1:5070] to [udp://127.0.0.1:5060]"},
		{Target{Trunk: "tcp", FarEnd: true}, "[tcp://192.0.2.2:5080] to [tcp://192.0.2.1:5062]"},
		{Target{Trunk: "tcp", Listen: "tcp://192.0.2.1:0", Peer: "tcp://192.0.2.9"}, "[tcp://192.0.2.1:0] to [tcp://192.0.2.9:5060]"},
		{Target{Trunk: "provider", FarEnd: true}, "[udp://192.0.2.3:5060] to "},
		{Target{Trunk: "provider"}, "ISTHMUS_TEST_UNSET"},
		{Target{Trunk: "phones"}, "has no peers"},
		{Target{Trunk: "phones", FarEnd: true}, "has no peer to play"},
		{Target{Trunk: "udp", Circuits: "1"}, "has no circuits"},
		{Target{Trunk: "udp", Allow: []netip.Prefix{{}}}, "--allow is for"},
		{Target{Trunk: "none"}, "want one of udp, tcp"},

		{Target{Trunk: "stp", FarEnd: true}, "2 to 1 [1 2 3 4] static listen=sctp+udp://192.0.2.4:2905?udp_port=9900 peers=[] standby=false"},
		{Target{Trunk: "stp", Circuits: "4"}, "1 to 2 [4] mgcp listen= peers=[sctp+udp://192.0.2.4:2905?local=:2906&udp_port=9900&local_udp_port=9901] standby=true"},
		{Target{Trunk: "stp"}, "--circuits"},
		{Target{Trunk: "stp", Circuits: "4-5"}, "has no circuit 5"},
		{Target{Trunk: "stp", FarEnd: true, Peer: "tcp://192.0.2.1"}, "this end of the association listens"},
		{Target{Trunk: "pair", FarEnd: true}, "--circuits"}, // the other peer may carry calls
		{Target{Trunk: "served", FarEnd: true}, "--circuits"},
		{Target{Trunk: "served", FarEnd: true, Circuits: "1"}, "4 to 1 [1] static listen= peers=[tcp://127.0.0.1:2905] standby=true"},

		{Target{Trunk: "wire", FarEnd: true}, "6 to 1 [1 2 3 4] span wire 192.0.2.9:2143 follow=false"},
		{Target{Trunk: "wire", Circuits: "1"}, "1 to 6 [1] span wire 192.0.2.1:2142 follow=true"},
		{Target{Trunk: "card", FarEnd: true}, "is another card"},
		{Target{Trunk: "quasi", FarEnd: true}, "transfer point"},
	} {
		tt.Config = cfg
		if !strings.Contains(placed(tt.Target), tt.want) {
			t.Errorf("%+v: got %q, want %q", tt.Target, placed(tt.Target), tt.want)
		}
	}
}

func TestEmergencyNumbersAreKnownWithoutAPlan(t *testing.T) {
	for want, numbers := range map[bool][]string{
		true: {"112", "1 1 2", "(112)", "90000", "379112274", "+46379112274", "0379112274", "+46112", "000", "106", "122", "133", "144", "911", "999",
			"911#", "112#", "#31#112", "tel:911", "911:x", "999;phone-context=+44", "+1911", "+44 999"},
		false: {"0701740605", "+46846500412", "1001", "alice", "+61255501234", "46500412", "+46846500911", "1911", ""},
	} {
		for _, number := range numbers {
			if got := mayBeEmergency(number, interwork.Profile{}); got != want {
				t.Errorf("%q: got %v", number, got)
			}
		}
	}
}

func TestSummaryRanksTheDelays(t *testing.T) {
	var s Summary
	for ms := 100.0; ms > 0; ms-- {
		s.add(Report{RingingMS: new(ms), AnswerMS: new(999.0), Answered: true, Cleared: ms > 1, Cause: 16})
	}
	var out strings.Builder
	if err := s.write(&out, false); err != nil || !strings.Contains(out.String(), "median 50.0 ms, 95% within 95.0 ms, longest 100.0 ms") {
		t.Errorf("%v:\n%s", err, &out)
	}
	if err := s.verdict(); err == nil || err.Error() != "1 of 100 calls failed" {
		t.Errorf("the verdict is %v", err)
	}
}
