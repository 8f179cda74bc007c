package audit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/lib/bounded"
	ct "github.com/isthmus/isthmus/internal/test/capturetest"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func octets(t isup.MessageType, parameters ...isup.Parameter) []byte {
	return must(isup.New(t, parameters...).MarshalBinary())
}

var (
	acm      = octets(isup.ACM, isup.BackwardCallIndicators{})
	anm      = octets(isup.ANM)
	rlc      = octets(isup.RLC)
	ordinary = iam(3, "846500412", caller("701740605"))
)

func iam(nature isup.NatureOfAddress, digits string, more ...isup.Parameter) []byte {
	m := isup.New(isup.IAM, isup.NatureOfConnectionIndicators{}, isup.ForwardCallIndicators{}, isup.CategoryOrdinary, isup.Medium3k1Audio,
		isup.CalledPartyNumber{Nature: nature, Plan: isup.PlanISDN, Digits: isup.Digits(digits)})
	for _, p := range more {
		m.Set(p)
	}
	return must(m.MarshalBinary())
}

func caller(digits string) isup.CallingPartyNumber {
	return isup.CallingPartyNumber{Nature: 3, Plan: isup.PlanISDN, Screening: isup.NetworkProvided, Digits: isup.Digits(digits)}
}

func rel(why isup.Cause) []byte { return octets(isup.REL, isup.CauseIndicators{Value: why}) }

func sam(digits isup.Digits) []byte { return octets(isup.SAM, isup.SubsequentNumber{Digits: digits}) }

// forth and back are frames between the point codes 1 and 2.
func forth(cic uint16, m []byte) []byte { return ct.ISUP{OPC: 1, DPC: 2, CIC: cic, Octets: m}.MTP3() }
func back(cic uint16, m []byte) []byte  { return ct.ISUP{OPC: 2, DPC: 1, CIC: cic, Octets: m}.MTP3() }

func onLink(frames ...[]byte) []byte { return ct.Interface{LinkType: 141, Frames: frames}.Pcap() }

func onUDP(messages ...[]byte) []byte {
	i := ct.Interface{LinkType: 101}
	for _, m := range messages {
		i.Frames = append(i.Frames, ct.IPv4(1, 2, ct.ProtocolUDP, ct.UDP(5060, m)))
	}
	return i.Pcap()
}

const inviteLine = "INVITE sip:+46846500412@192.0.2.2 SIP/2.0"

func plan(name string) Options { return Options{Plan: must(numberfmt.Lookup(name)), List: DefaultList} }

func run(file []byte, o Options) *Report { return must(Run(bytes.NewReader(file), o)) }

// everyForm returns the report as text, as HTML and as JSON.
func everyForm(t testing.TB, r *Report) string {
	t.Helper()
	var out strings.Builder
	for _, err := range []error{r.WriteText(&out), r.WriteHTML(&out, "test"), json.NewEncoder(&out).Encode(r)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	return out.String()
}

func gist(counts []bounded.Count) string {
	var parts []string
	for _, c := range counts {
		parts = append(parts, fmt.Sprint(c.Count, " ", c.Name))
	}
	return strings.Join(parts, "|")
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}
