package audit

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	ct "github.com/isthmus/isthmus/internal/test/capturetest"
	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/isup"
)

// The counts are tshark's.
func TestOthersCaptures(t *testing.T) {
	for name, want := range map[string]string{
		"m3ua.pcap":      "470 94: 94 IAM|94 ACM|94 ANM|94 REL|94 RLC",
		"e1-mtp2.pcapng": "5265 1149: 1149 IAM|1145 ACM|1113 REL|1111 RLC|747 ANM",
	} {
		r := run(must(os.ReadFile(testenv.Shared(t, "traffic/"+name))), Options{})
		equal(t, name, fmt.Sprintf("%d %d: %s", r.Messages, r.Calls, gist(r.Seen.Messages)), want)
		equal(t, "findings", r.FindingCount, 0)
	}
}

func stories(r *Report) string {
	var parts []string
	for _, c := range r.CallList {
		text := fmt.Sprint(c.Frame, " ", c.Outcome)
		if c.Cause != nil {
			text += fmt.Sprint(" ", uint8(*c.Cause))
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, ", ")
}

func TestMessagesBecomeCalls(t *testing.T) {
	invite := func(id string, headers ...string) []byte {
		return ct.SIP(inviteLine, "INVITE", id, ordinary, headers...)
	}
	response := func(id, status string, m []byte) []byte { return ct.SIP("SIP/2.0 "+status, "INVITE", id, m) }
	request := func(id, method string, m []byte) []byte {
		return ct.SIP(method+" sip:b@192.0.2.2 SIP/2.0", method, id, m)
	}
	blocking := func(kind isup.SupervisionType) []byte {
		return octets(isup.CGB, isup.CircuitGroupSupervisionMessageType{Type: kind}, isup.RangeAndStatus{Range: 1, Status: "\x02"})
	}
	relayed := ct.Interface{LinkType: 141, Frames: [][]byte{forth(1, ordinary)}}
	for _, tt := range []struct {
		name     string
		file     []byte
		messages int
		want     string
	}{
		{"a circuit is used again", onLink(forth(1, ordinary), back(1, anm), back(1, rel(16)), forth(1, rlc), back(1, ordinary), forth(1, rel(17))), 6, "1 answered 16, 5 busy 17"},
		{"the release is missing", onLink(forth(1, ordinary), back(1, acm), forth(1, ordinary), forth(1, rel(16))), 4, "1 unfinished, 3 abandoned 16"},
		{"the start is missing", onLink(back(1, anm), forth(1, rel(16))), 2, ""},
		{"one CIC of two relations", onLink(forth(1, ordinary), ct.ISUP{OPC: 1, DPC: 3, CIC: 1, Octets: ordinary}.MTP3(), back(1, rel(34))), 3, "1 failed 34, 2 unfinished"},
		{"the CIC's spare bits", onLink(forth(0xf001, ordinary), back(1, rel(19))), 2, "1 no answer 19"},
		{"dual seizure, odd", onLink(forth(1, ordinary), back(1, ordinary), back(1, anm)), 3, "1 answered, 2 dual seizure"},
		{"dual seizure, even", onLink(forth(2, ordinary), back(2, ordinary), forth(2, anm)), 3, "1 dual seizure, 2 answered"},
		{"reset", onLink(forth(1, ordinary), back(1, octets(isup.RSC))), 2, "1 reset"},
		{"group reset", onLink(forth(2, ordinary), forth(3, ordinary), back(1, octets(isup.GRS, isup.RangeAndStatus{Range: 1}))), 3, "1 reset, 2 unfinished"},
		{"hardware blocking", onLink(forth(1, ordinary), forth(2, ordinary), back(1, blocking(isup.HardwareFailureOriented))), 3, "1 unfinished, 2 reset"},
		{"maintenance blocking", onLink(forth(2, ordinary), back(1, blocking(isup.MaintenanceOriented))), 2, "1 unfinished"},
		{"both sides of an STP", ct.Pcapng(relayed, relayed), 2, "1 unfinished"},

		{"SIP-I", onUDP(invite("a"), invite("b"), response("a", "200 OK", anm), response("b", "486 Busy", rel(17)), request("a", "BYE", rel(31))), 5, "1 answered 31, 2 busy 17"},
		{"cancelled", onUDP(invite("a"), request("a", "CANCEL", nil), response("a", "487 Terminated", nil)), 1, "1 abandoned 16"},
		{"challenged", onUDP(invite("a"), response("a", "407 Who", nil), invite("a", "Proxy-Authorization: x"), response("a", "200 OK", nil)), 2, "1 answered"},
		{"plain SIP", onUDP(ct.SIP(inviteLine, "INVITE", "a", nil), response("a", "404 Not Found", nil), request("b", "OPTIONS", nil)), 0, "1 failed 1"},
	} {
		r := run(tt.file, plan("se"))
		equal(t, tt.name, stories(r), tt.want)
		equal(t, tt.name+": messages", r.Messages, tt.messages)
		equal(t, tt.name+": findings", r.FindingCount, 0)
		ended := 0
		for _, c := range r.Seen.Outcomes {
			ended += c.Count
		}
		equal(t, tt.name+": outcomes", ended, r.Calls)
	}
}

func TestPasswordInAURIIsNotReported(t *testing.T) {
	r := run(onUDP(ct.SIP("INVITE sip:+46846500412:secret@192.0.2.2 SIP/2.0", "INVITE", "a", nil)), plan("se"))
	equal(t, "called", r.CallList[0].Called, "+46846500412")
}

func TestOverlapIsJudgedByTheWholeNumber(t *testing.T) {
	r := run(onLink(
		forth(1, iam(3, "84")), forth(1, sam("6500")), forth(1, sam("412F")), back(1, acm),
		forth(2, iam(3, "84")), forth(2, sam("6")), forth(2, rel(16)),
	), plan("se"))
	equal(t, "called", r.CallList[0].Called, "846500412 (NoA 3)")
	equal(t, "classes", gist(r.Seen.Called), "1 ITS 6.1 case 1: national number|1 released while being dialled")
	equal(t, "findings", r.FindingCount, 0)
}

func TestCallsInProgressAreBounded(t *testing.T) {
	testenv.SkipUnderRace(t)
	var frames [][]byte
	for n := range maxCalls + 2 {
		frames = append(frames, ct.ISUP{OPC: 1, DPC: uint32(2 + n/4000), CIC: uint16(n % 4000), Octets: ordinary}.MTP3())
	}
	r := run(onLink(frames...), Options{})
	equal(t, "outcomes", gist(r.Seen.Outcomes), "100002 unfinished")
	equal(t, "limit", gist(r.Limits[1:]), "2 100000 calls in progress: the quietest was closed as unfinished")
}

// FuzzCalls audits messages, which a mark parts, as ISUP on one circuit and as SIP.
func FuzzCalls(f *testing.F) {
	mark, o := []byte("<next>"), routed(f, "carrier")
	f.Add(bytes.Join([][]byte{iam(3, "84"), sam("6500412"), acm, anm, rel(16), ordinary, octets(isup.GRS, isup.RangeAndStatus{Range: 3})}, mark))
	f.Add(bytes.Join([][]byte{ct.SIP(inviteLine, "INVITE", "a", ordinary, "Privacy: id"), ct.SIP("SIP/2.0 486 Busy", "INVITE", "a", rel(17))}, mark))
	f.Fuzz(func(t *testing.T, data []byte) {
		messages := bytes.Split(data[:min(len(data), 8000)], mark)
		var frames [][]byte
		for _, m := range messages {
			frames = append(frames, forth(1, m))
		}
		for _, file := range [][]byte{onLink(frames...), onUDP(messages...)} {
			if out := everyForm(t, run(file, o)); strings.ContainsAny(out, "\x1b\x00\r") || strings.Contains(out, "internal error") && !bytes.Contains(data, []byte("internal error")) {
				t.Errorf("the report is\n%q", out)
			}
		}
	})
}
