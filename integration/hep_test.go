package integration

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

// captureScript logs each chunk as sipcapture decodes it.
const captureScript = `
loadmodule "pv.so"
loadmodule "xlog.so"
loadmodule "db_flatstore.so"
loadmodule "sipcapture.so"
modparam("xlog", "buf_size", 16384)
modparam("sipcapture", "db_url", "flatstore://{{.Folder}}")
modparam("sipcapture", "capture_on", 1)
modparam("sipcapture", "hep_capture_on", 1)
modparam("sipcapture", "nonsip_hook", 1)
request_route { drop; }
event_route[sipcapture:request] {
	xwarn("agent $hep(0x00c) $hep(0x00e) type $hep(0x00b) over $hep(0x002) $hep(0x003):$hep(0x007)>$hep(0x004):$hep(0x008) of $hep(0x011): $hep(0x00f)\n");
	drop;
}
`

func TestKamailioDecodesHEP(t *testing.T) {
	t.Parallel()
	for _, reveal := range []bool{false, true} {
		t.Run(fmt.Sprint("reveal=", reveal), func(t *testing.T) {
			t.Parallel()
			homer, g := rig.NewKamailio(t), rig.NewGateway(t)
			homer.Start(captureScript, rig.Vars{"Folder": t.TempDir()})
			office, carrier := g.Peer("tcp", "127.0.0.2"), g.Peer("udp", "127.0.0.3")
			g.Start(officeConfig+fmt.Sprintf("hep: {collector: %s, capture_id: 77, password: k3y, reveal_restricted: %t}", homer.URL(), reveal),
				rig.Vars{"Office": office.URL(), "Carrier": carrier.URL()})

			a := office.Invite(stockholm, audio, assertedMobile, privacyID)
			b := connect(a, carrier)
			clearDown(a, b)
			callID := a.Invite.Get("Call-ID")
			captured := func(start string, from, to netip.AddrPort) {
				homer.Expect(regexp.QuoteMeta(fmt.Sprintf("agent 77 k3y type 1 over 17 %s>%s of %s: %s", from, to, callID, start)))
			}
			homer.Expect(`over 6 127.0.0.2:\d+>` + g.SIP.String() + " of " + callID + ": INVITE sip:" + stockholm)
			captured(b.Invite.StartLine, g.SIP, carrier.Addr)
			captured("SIP/2.0 180", carrier.Addr, g.SIP)
			captured("BYE", g.SIP, carrier.Addr)
			equal(t, "the withheld number is captured", strings.Contains(homer.Output(), "1740605"), reveal)
			g.ExpectMetrics("hep_packets_total 13", `dropped_total{what="hep"} 0`)
		})
	}
}

func TestKamailioDecodesHEPOfACircuit(t *testing.T) {
	t.Parallel()
	homer, west, east := rig.NewKamailio(t), rig.NewGateway(t), rig.NewGateway(t)
	homer.Start(captureScript, rig.Vars{"Folder": t.TempDir()})
	office, carrier := west.Peer("udp", "127.0.0.1"), east.Peer("udp", "127.0.0.1")
	url := "tcp://" + rig.FreeAddress(t).String()
	east.Start(eastConfig, rig.Vars{"Carrier": carrier.URL(), "Signalling": "listen: " + url, "Bearer": staticBearer})
	west.Start(westConfig+"hep: {collector: "+homer.URL()+", password: k3y}", rig.Vars{"Office": office.URL(), "Signalling": "peers: " + url, "Bearer": staticBearer})
	west.ExpectCircuitsIdle("stp")
	east.ExpectCircuitsIdle("stp")

	a := office.Invite(stockholm, audio, assertedMobile, privacyID)
	busy(a, carrier.Accept())
	ofCall := " of " + a.Invite.Get("Call-ID") + ": "
	homer.Expect(`type 54 over 132 0.0.0.1:0>0.0.0.2:0` + ofCall + `.*"msg_name":"IAM".*"num":"846500412".*"num":"\[masked\]"`)
	homer.Expect(`type 54 over 132 0.0.0.2:0>0.0.0.1:0` + ofCall + `.*"msg_name":"REL".*"itu_cause_num":17`)
	equal(t, "the withheld number is captured", strings.Contains(homer.Output(), "1740605"), false)
}
