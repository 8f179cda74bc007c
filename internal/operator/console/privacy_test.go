package console_test

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/isup"
)

// The restricted party's number without its first digits, name and place.
const (
	secret   = "1740605"
	national = "70" + secret
	name     = "Lindqvist"
	place    = "59.3293"
)

var (
	header  = siptest.Header
	private = header("Privacy", "id")
	eva     = `"Eva ` + name + `" <sip:+46` + national + `@pbx.example>`
	nobody  = from(`"Anonymous" <sip:anonymous@anonymous.invalid>`)
	located = siptest.Part("application/pidf+xml", `<presence><pos>`+place+` 18.0686</pos></presence>`)
)

func callingNumber(p isup.Presentation) isup.Parameter {
	return isup.CallingPartyNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Presentation: p, Screening: isup.NetworkProvided, Digits: national}
}

func iam(called isup.Digits, more ...isup.Parameter) []byte {
	octets, err := isup.New(isup.IAM, append(more, isup.NatureOfConnectionIndicators{}, isup.ForwardCallIndicators{}, isup.CategoryOrdinary,
		isup.Medium3k1Audio, isup.CalledPartyNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Digits: called})...).MarshalBinary()
	if err != nil {
		panic(err)
	}
	return octets
}

func encapsulated(octets []byte) siptest.Option { return siptest.ISUP(hex.EncodeToString(octets)) }

// restrictedCalls each put the secret, the name or the place on the wire.
var restrictedCalls = map[string]func(*rig){
	"Privacy with From": func(r *rig) {
		a, b := connect(r.office.Invite("0846500412", offer, from(eva), private), r.carrier)
		hangUp(b, a)
	},
	"an asserted identity onto a circuit": func(r *rig) {
		hangUp(connect(r.office.Invite("0313900612", offer, nobody, header("P-Asserted-Identity", eva, "<tel:+46-70-174-06-05>"), private), r.lines))
	},
	"every header that a number gets into": func(r *rig) {
		hangUp(connect(r.office.Invite("0846500412", private, from(name+" <sip:0"+national+"@pbx.example>"),
			siptest.SDP(strings.Replace(siptest.Audio(4000), "s=-", "s=Call of "+name+"\r\np=+46 70 174 06 05", 1)), located,
			header("Call-ID", "0"+national+"-a1@pbx.example"),
			header("Contact", "<sip:%30%37%30%31%37%34%30%36%30%35@127.0.0.1:9>"),
			header("User-Agent", "Phone of "+strings.ToUpper(name)+" (070_174_06_05)"),
			header("Identity", base64.RawURLEncoding.EncodeToString([]byte(national))+";info=<https://a.example>"),
			header("User-to-User", hex.EncodeToString([]byte("\x04"+national))+";encoding=hex"),
			header("Geolocation", "<geo:"+place+",18.0686>"), header("X-Caller", "folded\r\n "+name), header("X-"+national, "1"),
		), r.carrier))
	},
	"a restricted IAM to plain SIP": func(r *rig) {
		hangUp(connect(r.carrier.Invite("+46846500412", offer, from(eva), encapsulated(iam("846500412", callingNumber(isup.PresentationRestricted),
			isup.DisplayInformation{Element: "\x28\x09" + name}, isup.UserToUserInformation{Information: "\x04" + name}))), r.office))
	},
	"an open IAM under a Privacy header": func(r *rig) {
		hangUp(connect(r.carrier.Invite("+46313900612", offer, nobody, private, encapsulated(iam("313900612", callingNumber(isup.PresentationAllowed)))), r.lines))
	},
	"from a circuit": func(r *rig) {
		hangUp(connect(r.lines.Invite("0846500412", offer, from(eva), private), r.office))
	},
	"a restricted answer in SIP": func(r *rig) {
		hangUp(connect(r.carrier.Invite("+46846500412", offer, encapsulated(iam("846500412"))), r.office, header("P-Asserted-Identity", eva), private))
	},
	"a restricted answer in ISUP": func(r *rig) {
		hangUp(connect(r.office.Invite("0846500412", offer), r.carrier, carrying(isup.ANM,
			isup.ConnectedNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Presentation: isup.PresentationRestricted, Screening: isup.NetworkProvided, Digits: national})))
	},
	"a private Diversion": func(r *rig) {
		hangUp(connect(r.office.Invite("0846500412", offer, header("To", eva), header("Diversion", eva+";reason=unconditional;privacy=full")), r.carrier))
	},
	"a private History-Info": func(r *rig) {
		hangUp(connect(r.office.Invite("0846500412", offer, header("History-Info",
			"<sip:+46"+national+"@pbx.example?Privacy=history>;index=1, <sip:+46846500412@pbx.example;cause=302>;index=1.1;mp=1")), r.carrier))
	},
	"a Remote-Party-ID beside another From": func(r *rig) {
		hangUp(connect(r.office.Invite("0846500412", offer, header("Remote-Party-ID", eva+";party=calling;privacy=full")), r.carrier))
	},
	"a caller whom only Remote-Party-ID withholds": func(r *rig) {
		hangUp(connect(r.office.Invite("0846500412", offer, from(eva), header("Remote-Party-ID", eva+";privacy=full")), r.carrier))
	},
	"no route": func(r *rig) { r.office.Invite("0980319247", offer, from(eva), private).ExpectFailure(404) },
	"refused before the caller is read": func(r *rig) {
		r.office.Invite("0846500412", offer, from(eva), private, header("Max-Forwards", "0"), header("Call-ID", national+"@pbx.example")).ExpectFailure(483)
	},
	"an IAM that is cut short": func(r *rig) {
		octets := iam("980319247", callingNumber(isup.PresentationRestricted), isup.DisplayInformation{Element: "\x28\x01a"})
		r.carrier.Invite("+46980319247", offer, from(eva), encapsulated(octets[:len(octets)-2])).ExpectFailure(400)
	},
	"the number in a cause's diagnostic and a Reason": func(r *rig) {
		a := r.office.Invite("0846500412", offer, from(eva), private)
		refuse(r.carrier, 486, header("Reason", `Q.850;cause=17;text="busy for 0`+national+`"`),
			carrying(isup.REL, isup.CauseIndicators{Value: isup.CauseUserBusy, Diagnostics: national}))
		a.ExpectFailure(486)
	},
}

// leaks returns the forms in which a text or a capture gives the party away.
func leaks(text string) (found []string) {
	swapped := []byte(text)
	for i, octet := range swapped {
		swapped[i] = octet<<4 | octet>>4
	}
	bare := strings.NewReplacer("-", "", " ", "", "_", "", "%3", "").Replace(strings.ToLower(text))
	for form, in := range map[string]bool{
		"digits":         strings.Contains(bare, secret),
		"signals":        strings.Contains(hex.EncodeToString(swapped), secret),
		"signals in hex": strings.Contains(bare, "07710406") || strings.Contains(bare, "17476050"),
		"text in hex":    strings.Contains(bare, hex.EncodeToString([]byte(secret))) || strings.Contains(bare, hex.EncodeToString([]byte(name))),
		"base64":         strings.Contains(text, base64.RawURLEncoding.EncodeToString([]byte(national))),
		"name":           strings.Contains(bare, strings.ToLower(name)),
		"place":          strings.Contains(text, place),
	} {
		if in {
			found = append(found, form)
		}
	}
	return found
}

// Each call is placed twice. That it leaks where the operator has asked for that
// shows that the search for leaks can find them.
func TestRestrictedPartiesDoNotLeak(t *testing.T) {
	t.Parallel()
	for what, place := range restrictedCalls {
		t.Run(what, func(t *testing.T) {
			t.Parallel()
			for _, reveal := range []bool{false, true} {
				r := start(t, "1-2", fmt.Sprintf("tracing: {reveal_restricted: %t}\n", reveal))
				r.awaitCircuits()
				place(r)
				id := r.ended()
				for _, path := range []string{"api/history/" + id, "api/history/" + id + "/pcap"} {
					if body := r.get(path); len(leaks(body)) > 0 != reveal {
						t.Errorf("reveal %t: %s shows %v:\n%q", reveal, path, leaks(body), body)
					}
				}
				if list := r.get("api/history"); !reveal && (len(leaks(list)) > 0 || r.found(secret)+r.found("0"+national) > 0) {
					t.Errorf("the list or its search gives the party away: %s", list)
				}
			}
		})
	}
}

func TestAnOpenCallIsShownWhole(t *testing.T) {
	t.Parallel()
	r := start(t, "1", "")
	a, b := connect(r.office.Invite("0846500412", offer, from(eva), header("Privacy", "none"), header("X-Site", "north")), r.carrier)
	hangUp(a, b)
	id := r.ended()
	contains(t, "the capture", r.get("api/history/"+id+"/pcap"), a.Invite.String(), b.Invite.Body)
	if body := r.get("api/history/" + id); strings.Contains(body, "masked") || r.found("070-174 06 05") != 1 {
		t.Errorf("got %s", body)
	}
}

// The BYE names the caller, and only the INVITE said that it must not be shown.
func TestACallWhoseStartIsOverwrittenHidesEveryParty(t *testing.T) {
	t.Parallel()
	r := start(t, "1", "console: {history_mb: 1}\n")
	a, b := connect(r.office.Invite("0846500412", offer, from(eva), private), r.carrier)
	id := r.latest()
	for range 80 {
		r.office.Invite("0980319247", offer, header("X-Padding", strings.Repeat("p", 8000))).ExpectFailure(404)
	}
	hangUp(a, b)
	siptest.Eventually(t, "the call has ended", func() bool { return !strings.Contains(r.get("api/calls"), id) })
	if l := getJSON[ladder](r, "api/history/"+id); l.Whole || l.Steps[0].Name != "BYE" {
		t.Fatalf("got %+v", l)
	}
	for _, path := range []string{"api/history/" + id, "api/history/" + id + "/pcap"} {
		if body := r.get(path); len(leaks(body)) > 0 {
			t.Errorf("%s shows %v:\n%q", path, leaks(body), body)
		}
	}
}

func TestCredentialsAreNeverShown(t *testing.T) {
	t.Parallel()
	for _, reveal := range []bool{false, true} {
		r := start(t, "1", fmt.Sprintf("tracing: {reveal_restricted: %t}\n", reveal))
		const key = "d0RmdmcmVCspeEc3QGZiNWpVLFJhQX1cfHAwJSoj"
		invite := r.phone.Login(r.phone.NewRequest("INVITE", "0846500412",
			siptest.SDP(siptest.Audio(4000, "crypto:1 AES_CM_128_HMAC_SHA1_80 inline:"+key+"|2^20")),
			header("Contact", "<sip:alice:correct-horse@127.0.0.1:9>")), "alice", "correct-horse")
		hangUp(connect(r.phone.Dialog(invite), r.carrier))
		_, response, _ := strings.Cut(invite.Get("Authorization"), `response="`)
		id := r.ended()
		for _, path := range []string{"api/history/" + id, "api/history/" + id + "/pcap"} {
			body := r.get(path)
			contains(t, path, body, "Authorization: Digest ")
			for _, hidden := range []string{response[:32], key, "correct-horse"} {
				if strings.Contains(body, hidden) {
					t.Errorf("reveal %t: %s shows %s", reveal, path, hidden)
				}
			}
		}
	}
}
