package integration

import (
	"encoding/hex"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/otlptest"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

func TestACircuitShowsInTheAPIAndTheTrace(t *testing.T) {
	t.Parallel()
	g, sgp, collector := rig.NewGateway(t), rig.ListenSGP(t, 2, 1), otlptest.Start(t)
	office := g.Peer("udp", "127.0.0.1")
	g.Start(westConfig+`tracing: {otlp: "{{.OTLP}}"}`, rig.Vars{"Office": office.URL(), "Signalling": "peers: " + sgp.URL, "Bearer": staticBearer, "OTLP": collector.URL})
	g.ExpectCircuitsIdle("stp")

	a := office.Invite("112", audio)
	cic, emergency := sgp.Expect("01")
	contains(t, "the IAM", emergency, "73 19 21 72 04") // 379 112 274
	sgp.Send(cic, acm)
	a.Expect("180")
	sgp.Send(cic, anm)
	contains(t, "the answer", a.Expect("200").SDP(), fmt.Sprint("m=audio ", 30000+2*cic))
	a.Ack()
	sgp.Send(18, iam)
	b := office.Accept()

	_, calls := g.Get("/api/calls")
	contains(t, "/api/calls", calls, fmt.Sprintf(`"to_trunk":"stp","to_cic":%d,`, cic), `"to_trunk":"office","from_cic":18,`)
	_, trunks := g.Get("/api/trunks")
	contains(t, "/api/trunks", trunks, `"type":"m3ua","peers":["`+sgp.URL+`"]`, `"idle":28,"busy":2,"unavailable":0`, `"asp":"active"`,
		`{"point_code":2,"reachable":true}`, fmt.Sprintf(`{"cic":%d,"state":"answered","call":"outgoing"}`, cic))

	b.Respond(486)
	b.Expect("ACK")
	sgp.Expect("0c")
	sgp.Send(18, rlc)
	sgp.Send(cic, relNormal)
	sgp.Expect("10")
	a.Confirm("BYE")
	leg := collector.WaitTrace(t, "call.called", "112").Span(t, "leg.outgoing")
	label := func(attributes map[string]string) string {
		return attributes["ss7.opc"] + ">" + attributes["ss7.dpc"] + " " + attributes["ss7.cic"]
	}
	equal(t, "the leg's circuit", label(leg.Attributes), fmt.Sprint("1>2 ", cic))
	equal(t, "the IAM's", label(leg.Event(t, "sent IAM").Attributes), fmt.Sprint("1>2 ", cic))
	equal(t, "the ANM's", label(leg.Event(t, "received ANM").Attributes), fmt.Sprint("2>1 ", cic))

	sgp.Send(3, "13") // BLO
	sgp.Expect("15")
	_, trunks = g.Get("/api/trunks")
	contains(t, "/api/trunks", trunks, `{"cic":3,"state":"idle","blocked_remotely":["maintenance"]}`, `"idle":29,"busy":0,"unavailable":1`)
}

func TestABurstOfIAMsBeyondTheLimitGetsCause42(t *testing.T) {
	t.Parallel()
	const circuits, limit = 1000, 20
	g, sgp := rig.NewGateway(t), rig.ListenSGP(t, 2, 1)
	office := g.Peer("udp", "127.0.0.1")
	g.Start(fmt.Sprintf(`
limits: {calls: %d}
trunks:
  office: {peers: "%s", numbers: {plan: se}}
  stp: {type: m3ua, peers: "%s", opc: 1, dpc: 2, circuits: 1-%d, bearer: %s, numbers: {plan: se}}
routes: [{from: stp, to: office}]`, limit, office.URL(), sgp.URL, circuits, staticBearer), nil)
	g.ExpectCircuitsIdle("stp")

	for cic := range circuits {
		sgp.Send(1+cic, iam)
	}
	for range circuits - limit {
		cic, rel := sgp.Expect("0c")
		contains(t, "the REL", rel, " aa 27 01 01") // cause 42, and congestion level 1
		sgp.Send(cic, rlc)
	}
	g.ExpectCircuits("stp", circuits-limit, limit)
	for range limit {
		office.Accept().Respond(486)
		cic, _ := sgp.Expect("0c")
		sgp.Send(cic, rlc)
	}
	g.ExpectCircuitsIdle("stp")
	g.ExpectIdle()
}

// The same two profiles, once as SIP-I trunks and once on circuits.
const twinConfig = `
x-ss7: &ss7 {type: m3ua, opc: 1, circuits: 1-2}
x-in: &in { {{.In}} }
x-out: &out { {{.Out}} }
trunks:
  sip-in: {<<: *in, type: sip-i, peers: "{{.SIPIn}}"}
  sip-out: {<<: *out, type: sip-i, peers: "{{.SIPOut}}"}
  ss7-in: {<<: [*in, *ss7], peers: "{{.SS7In}}", dpc: 2, bearer: {type: static, address: 127.0.0.1, base_port: 30000}}
  ss7-out: {<<: [*out, *ss7], peers: "{{.SS7Out}}", dpc: 3, bearer: {type: static, address: 127.0.0.1, base_port: 31000}}
routes: [{from: sip-in, to: sip-out}, {from: ss7-in, to: ss7-out}]
`

func TestPlansAndEditionsApplyAsOnSIPI(t *testing.T) {
	t.Parallel()
	const (
		old, current = "isup: g500-2000", "isup: g500-2002"
		// From 02 5550 0100 to 1456 3 02 5550 1234, after the category.
		australian = " 00 02 0c 0a 82 10 41 65 03 52 55 10 32 04  0a 07 83 13 52 55 00 01 00  00"
	)
	for name, tt := range map[string]struct{ in, out, iam, rel, wantIAM, wantREL string }{
		"2002 to 2000":     {current, old, "01 00 20 01 0a" + australian, "0c 02 00 03 04 80 91", "01 00 20 01 f3", "0c 02 00 02 84 91"},
		"2000 to 2002":     {old, current, "01 00 20 01 f3" + australian, "0c 02 00 02 84 94", "01 00 20 01 0a", "0c 02 00 03 04 80 92"},
		"Sweden to abroad": {"numbers: {plan: se}", "numbers: {plan: e164}", iam, relBusy, "84 10 64 48 56 00 04 01", relBusy},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g, ss7In, ss7Out := rig.NewGateway(t), rig.ListenSGP(t, 2, 1), rig.ListenSGP(t, 3, 1)
			sipIn, sipOut := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
			g.Start(twinConfig, rig.Vars{"In": tt.in, "Out": tt.out, "SIPIn": sipIn.URL(), "SIPOut": sipOut.URL(), "SS7In": ss7In.URL, "SS7Out": ss7Out.URL})
			g.ExpectCircuitsIdle("ss7-in", "ss7-out")

			ss7In.Send(1, tt.iam)
			cic, gotIAM := ss7Out.Expect("01")
			ss7Out.Send(cic, tt.rel)
			_, gotREL := ss7In.Expect("0c")
			ss7In.Send(1, rlc)
			contains(t, "the IAM on the circuit", gotIAM, tt.wantIAM)
			equal(t, "the REL on the circuit", gotREL, tt.wantREL)

			a := sipIn.Invite("unknown", audio, siptest.ISUP(tt.iam))
			b := sipOut.Accept()
			equal(t, "the IAM on SIP-I", b.Invite.ISUP(), gotIAM)
			b.Respond(480, siptest.ISUP(tt.rel))
			b.Expect("ACK")
			equal(t, "the REL on SIP-I", a.ExpectFailure(480).ISUP(), gotREL)
		})
	}
}

// captured has tshark read a file, and returns the values of some fields for each frame.
func captured(t *testing.T, path string, args ...string) (frames [][][]string) {
	t.Helper()
	out, err := exec.Command(testenv.Tool(t, "tshark"), append([]string{"-n", "-r", path, "-T", "fields"}, args...)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		var fields [][]string
		for field := range strings.SplitSeq(strings.TrimSuffix(line, "\n"), "\t") {
			fields = append(fields, strings.Split(field, ","))
		}
		frames = append(frames, fields)
	}
	return frames
}

// replayed is an IAM or a REL, as M3UA.
type replayed struct {
	octets []byte
	cic    int
	called string // of an IAM
}

// fromCaller returns what point code 1 sent. No frame of it mixes types of message.
func fromCaller(t *testing.T, path string) (messages []replayed) {
	chunks := captured(t, path, "--disable-protocol", "m3ua", "-e", "data.data")
	for i, frame := range captured(t, path, "-e", "m3ua.protocol_data_opc", "-e", "isup.cic", "-e", "isup.called") {
		for n, opc := range frame[0] {
			if opc == "1" {
				m := replayed{called: frame[2][min(n, len(frame[2])-1)]}
				m.octets, _ = hex.DecodeString(chunks[i][0][n])
				m.cic, _ = strconv.Atoi(frame[1][n])
				messages = append(messages, m)
			}
		}
	}
	return messages
}

// The calling exchange's M3UA messages are sent octet for octet, in their order.
func TestCapturedCallsComeOutAsSIP(t *testing.T) {
	t.Parallel()
	messages := fromCaller(t, testenv.Shared(t, "traffic/m3ua.pcap"))
	g, sgp := rig.NewGateway(t), rig.ListenSGP(t, 1, 2)
	office := g.Peer("udp", "127.0.0.1")
	g.Start(`
trunks:
  stp: {type: m3ua, peers: "{{.STP}}", opc: 2, dpc: 1, circuits: 1-127, bearer: `+staticBearer+`}
  office: {peers: "{{.Office}}"}
routes: {from: stp, to: office}`, rig.Vars{"STP": sgp.URL, "Office": office.URL()})
	g.ExpectCircuitsIdle("stp")

	calls, ended := map[int]*siptest.Dialog{}, 0
	for _, m := range messages {
		cic := m.cic
		expect := func(kind string) {
			got, _ := sgp.Expect(kind)
			equal(t, "the circuit of a message of type "+kind, got, cic)
		}
		sgp.Write(m.octets)
		if m.called != "" {
			d := office.Accept()
			contains(t, "an INVITE", d.Invite.URI()+d.Invite.SDP(), m.called+"@", fmt.Sprint("m=audio ", 30000+2*cic))
			d.Respond(180)
			expect("06")
			d.Respond(200, audio)
			expect("09")
			d.Expect("ACK")
			calls[cic] = d
		} else {
			expect("10")
			calls[cic].Confirm("BYE")
			ended++
		}
	}
	equal(t, "calls", ended, 94)
	g.ExpectCircuitsIdle("stp")
	g.ExpectIdle()
}
