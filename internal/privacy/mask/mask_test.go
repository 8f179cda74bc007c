package mask

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

func after(records ...call.Record) *Mask {
	m := new(Mask)
	for _, r := range records {
		m.Learn(r)
	}
	return m
}

var withheld = call.Identified{Calling: "+46701740605", Restricted: true}

func TestText(t *testing.T) {
	m := after(withheld, call.Changed{Change: interwork.Change{Before: "4711", After: "3 (NoA 3)", Restricted: true}})
	for text, want := range map[string]string{
		"+46701740605":               "[masked]",
		"a1-070-174 06 05@pbx":       "a[masked]@pbx",
		"from (070) 174.06.05 today": "from ([masked] today",
		"070_174_06_05@pbx":          "[masked]@pbx",
		"a%31%37%34%2D%30%36%30%35z": "a[masked]z",
		"+46701740606":               "+46701740606",
		"4711@pbx 47110 status 3":    "[masked]@pbx 47110 status 3",
		"\x1b[2J\xff\u202e":          "�[2J��",
	} {
		if got := m.Text(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}

func TestACallerWhoHasANameForANumber(t *testing.T) {
	for _, tt := range []struct{ caller, text, want string }{
		{"eva", "Eva-17@pbx, eva, evaluate", "[masked]-17@pbx, [masked], evaluate"},
		{"anonymous", "anonymous calls are refused", "anonymous calls are refused"},
	} {
		if got := after(call.Identified{Calling: tt.caller, Restricted: true}).Text(tt.text); got != tt.want {
			t.Errorf("got %q, want %q", got, tt.want)
		}
	}
}

func TestTheCallIDOfACallerWhoWasNeverRead(t *testing.T) {
	for callID, want := range map[string]string{
		"a-0701740605991@pbx": "a-[masked]@pbx",
		"a-0846500412@pbx":    "a-0846500412@pbx",
		"a-1234567890@pbx":    "a-1234567890@pbx",
	} {
		invite := call.Message{CallID: callID, Wire: []byte("INVITE sip:0846500412@a SIP/2.0\r\nTo: <sip:0846500412@a>\r\n" +
			"P-Asserted-Identity: <tel:+46701740605>\r\nCall-ID: " + callID + "\r\n\r\n")}
		if got := after(invite, call.Released{}).Text(callID); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if got := after(invite, call.Identified{}, call.Released{}).Text(callID); got != callID {
			t.Errorf("an open caller's became %s", got)
		}
	}
}

func TestAWithheldCallersNumberThatComesLate(t *testing.T) {
	inf := isup.New(isup.INF, isup.CallingPartyNumber{Digits: "701740605"})
	if got := fmt.Sprint(after(call.Identified{Restricted: true}, call.Message{ISUP: inf}).ISUP(inf)); !strings.Contains(got, "digits=[masked]") {
		t.Errorf("got %s", got)
	}
}

func TestTheNameBesideARestrictedAnswer(t *testing.T) {
	for presentation, want := range map[isup.Presentation]bool{isup.PresentationRestricted: true, isup.PresentationAllowed: false} {
		anm := isup.New(isup.ANM, isup.ConnectedNumber{Presentation: presentation, Digits: "846500499"}, isup.DisplayInformation{Element: "Alice"})
		if got := fmt.Sprint(after(call.Identified{}, call.Message{ISUP: anm}).ISUP(anm)); strings.Contains(got, "display_information [masked]") != want {
			t.Errorf("got %s", got)
		}
	}
}

func TestChange(t *testing.T) {
	for _, tt := range []struct {
		before, after string
		restricted    bool
		want          string
	}{
		{"alice", "846500401 (NoA 3)", true, "[masked] > [masked] (NoA 3)"},
		{"12", "", true, "[masked] > "},
		{"1740605 (NoA 1)", "x", false, "[masked] (NoA 1) > [masked]"},
		{"0846500412", "+46846500412", false, "0846500412 > +46846500412"},
	} {
		c := after(withheld).Change(interwork.Change{Before: tt.before, After: tt.after, Restricted: tt.restricted})
		if got := c.Before + " > " + c.After; got != tt.want {
			t.Errorf("got %q, want %q", got, tt.want)
		}
	}
}

func TestISUP(t *testing.T) {
	raw := func(code isup.ParameterCode, value string) isup.RawParameter {
		return isup.RawParameter{Code: code, Value: []byte(value)}
	}
	diagnostic := func(octets string) isup.RawParameter { return raw(isup.CodeCauseIndicators, "\x80\x91"+octets) }
	place := isup.CallingGeodeticLocation{Presentation: isup.PresentationRestricted, Points: []isup.Point{{}}}
	for name, tt := range map[string]struct {
		parameter isup.RawParameter
		want      string
	}{
		"restricted":        {isup.Raw(isup.ConnectedNumber{Presentation: isup.PresentationRestricted, Digits: "846500499"}), "digits=[masked]"},
		"restricted, short": {isup.Raw(isup.ConnectedNumber{Presentation: isup.PresentationRestricted, Digits: "1"}), "presentation=1 (restricted), screening=0 (user provided, not verified), digits=[masked]"},
		"restricted, hex":   {isup.Raw(isup.ConnectedNumber{Presentation: isup.PresentationRestricted, Digits: "BC"}), "digits=[masked]"},
		"allowed":           {isup.Raw(isup.ConnectedNumber{Digits: "846500499"}), "digits=846500499"},
		"the same digits":   {isup.Raw(isup.CalledPartyNumber{Digits: "0046701740605F"}), "digits=[masked]"},
		"as text":           {diagnostic("tel 070-174 06 05"), "=[masked]"},
		"as signals":        {diagnostic("\x83\x10\x07\x71\x04\x06\x05"), "=[masked]"},
		"as BCD":            {diagnostic("\x07\x01\x74\x06\x05"), "=[masked]"},
		"other octets":      {diagnostic("\x01\x02\x03\x04"), "=01020304"},
		"unknown":           {raw(0xf0, "Alice"), "[masked]"},
		"user to user":      {isup.Raw(isup.UserToUserInformation{Information: "\x04Alice"}), "[masked]"},
		"subaddress":        {raw(isup.CodeAccessTransport, "\x6d\x03\x80\x50\x31"), "[masked]"},
		"location number":   {isup.Raw(isup.LocationNumber{Digits: "812345"}), "[masked]"},
		"malformed number":  {raw(isup.CodeCallingPartyNumber, "\x83"), "[masked]"},
		"name":              {isup.Raw(isup.DisplayInformation{Element: "Alice"}), "[masked]"},
		"place":             {isup.Raw(place), "[masked]"},
	} {
		message := &isup.Message{Type: isup.CPG, Parameters: []isup.RawParameter{tt.parameter}}
		if got := after(withheld, call.Message{ISUP: message}).ISUP(message).Parameters[0].Fields; !strings.HasSuffix(got, tt.want) {
			t.Errorf("%s: got %q, want it to end in %q", name, got, tt.want)
		}
		revealing := Mask{Reveal: true}
		revealing.Learn(withheld)
		if got := fmt.Sprint(revealing.ISUP(message)); strings.Contains(got, Hidden) {
			t.Errorf("%s: revealed as %s", name, got)
		}
	}
}

func TestAMessagePassedAlong(t *testing.T) {
	inner, err := isup.New(isup.ANM, isup.ConnectedNumber{Presentation: isup.PresentationRestricted, Digits: "846500499"}).MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	pam, err := isup.Decode(append([]byte{byte(isup.PAM)}, inner...))
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(after(call.Message{ISUP: pam}).ISUP(pam)); !strings.Contains(got, "passed_along ANM") || !strings.Contains(got, "digits=[masked]") {
		t.Errorf("got %s", got)
	}
}

func TestTheCallerIsMaskedUntilKnownToBePublic(t *testing.T) {
	invite := call.Message{ISUP: isup.New(isup.IAM, isup.CallingPartyNumber{Digits: "701740605"})}
	if after(call.LegOpened{}, invite, call.Identified{}).Settled() {
		t.Error("settled before the changes that follow Identified")
	}
	for want, m := range map[string]*Mask{
		Hidden:      after(invite, call.Released{}),
		"701740605": after(invite, call.Identified{}, call.Released{}),
	} {
		if got := m.Number("701740605"); got != want || !m.Settled() {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTooManySecretsMaskEveryNumber(t *testing.T) {
	m := new(Mask)
	for i := range 100 {
		m.Learn(call.Changed{Change: interwork.Change{Before: fmt.Sprintf("8465004%02d", i), Restricted: true}})
	}
	if got := m.Number("846500499"); got != Hidden || len(m.secrets) > privacy.MaxNumbers {
		t.Errorf("got %s, with %d secrets", got, len(m.secrets))
	}
}

func FuzzISUP(f *testing.F) {
	f.Add([]byte("\x09\x01\x21\x07\x83\x17\x48\x56\x00\x94\x09\x00"))
	f.Add([]byte("\x28\x09\x01\xf0\x07\x83\x10\x07\x71\x04\x06\x05\x00"))
	f.Add([]byte("\xfe0701740605"))
	f.Fuzz(func(t *testing.T, octets []byte) {
		message, err := isup.Decode(octets)
		if err != nil {
			return
		}
		secrets := append(interwork.Restricted(message), "1740605")
		for _, p := range after(withheld, call.Message{ISUP: message}).ISUP(message).Parameters {
			for _, secret := range secrets {
				if strings.Contains(p.Fields+",", "digits="+string(secret)+",") || strings.Contains(p.Fields, "1740605") {
					t.Errorf("%s shows %s", p, secret)
				}
			}
			if !utf8.ValidString(p.Fields) || strings.Contains(p.Fields, "\n") {
				t.Errorf("%q is no line of text", p.Fields)
			}
		}
	})
}
