package interwork_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/mime"
)

func headersOf(lines ...string) interwork.Headers {
	return func(name string) (values []string) {
		for _, line := range lines {
			if value, ok := strings.CutPrefix(line, name+":"); ok {
				values = append(values, value)
			}
		}
		return values
	}
}

func linesOf(headers []mime.Header, _ []byte, err error) (lines []string) {
	for _, h := range must(headers, err) {
		lines = append(lines, h.Name+": "+h.Value)
	}
	return lines
}

func TestParseInvite(t *testing.T) {
	inv := interwork.ParseInvite(calledURI, headersOf(
		`From: "Smith, \"Al\" <1>"  <sip:alice@h>;tag=1`,
		`P-Asserted-Identity: "a,b" <sip:x,y@h>, Bob B < sip:bob@h >`,
		"P-Asserted-Identity: tel:+46701740605",
		"Privacy: session", "Privacy: id",
		"Max-Forwards: 9",
		"Content-Type: application/sdp",
	), []byte(audio))
	want(t, "From", inv.From, interwork.Address{Display: `Smith, "Al" <1>`, URI: "sip:alice@h"})
	want(t, "P-Asserted-Identity", fmt.Sprint(inv.Asserted), `["a,b" <sip:x,y@h> "Bob B" <sip:bob@h> <tel:+46701740605>]`)

	out := newCall(t, pbx, carrier).invite(inv)
	wantISUP(t, out.Body, ourIAM+toNational+"3d 01 04"+aLaw+providedRestricted+mobile+"00")
	want(t, "the headers", strings.Join(linesOf(out.Encode("7")), "\n"), "From: "+anonymousFrom+";tag=7\nTo: <"+calledURI+">\nMax-Forwards: 8\n"+
		"P-Asserted-Identity: "+isMobile+"\nPrivacy: id\nMIME-Version: 1.0\nContent-Type: multipart/mixed;boundary=isthmus-part")
	want(t, "the default Max-Forwards", interwork.ParseInvite(calledURI, headersOf(), nil).MaxForwards, 70)
}

func TestRemotePartyIDAsksForPrivacy(t *testing.T) {
	for params, privacy := range map[string]string{
		";privacy=full": "id", " ; Privacy = URI-network;party=calling": "id", `;privacy="name, uri"`: "id", ", <tel:+46846500401>;privacy=full": "id",
		";privacy=on": "id", `;privacy="name,yes"`: "id", `;privacy="name-network, off"`: "", ";privacy=none": "",
		"": "", ";privacy=off": "", ";privacy=name": "", ";privacy=full;party=called": "",
	} {
		inv := interwork.ParseInvite(calledURI, headersOf(`Remote-Party-ID: ";privacy=full" <sip:+46701740605@h;privacy=full>`+params), nil)
		want(t, params, inv.Privacy, privacy)
	}
}

func TestFirstOfRepeatedHeadersCounts(t *testing.T) {
	inv := interwork.ParseInvite(calledURI, headersOf(
		"Max-Forwards: 0", "Max-Forwards: 0", "Content-Type: application/sdp", "Content-Type: application/sdp",
	), []byte(audio))
	want(t, "Max-Forwards", inv.MaxForwards, 0)
	want(t, "the SDP", string(inv.Body.SDP), audio)
}

// Looking for the end of each bracket anew would hold up every other call.
func TestUnclosedBracketIsReadOnce(t *testing.T) {
	m := interwork.ParseMessage(0, "", headersOf("Reason:"+strings.Repeat("<,", 30_000), "Reason: Q.850;cause=17"), nil)
	want(t, "the number of values", len(m.Reasons), 2)
	want(t, "the cause", phone.ReadRelease(m).Cause(), 17)
}

func TestUnreadableBody(t *testing.T) {
	h, content := headersOf("Content-Type: multipart/mixed"), []byte("?")
	want(t, "the status", newCall(t, phone, carrier).refusal(interwork.ParseInvite(calledURI, h, content)).Status, 400)
	wantISUP(t, newCall(t, phone, carrier).invite(interwork.ParseInvite("tel:112", h, content)).Body, ourIAM+to112+hops30+"00")
	busy := interwork.ParseMessage(486, "", h, content)
	want(t, "whether the error is kept", busy.BodyError != nil, true)
	want(t, "the cause", carrier.ReadRelease(busy).Cause(), 17)
}

func TestParseMessage(t *testing.T) {
	in := interwork.ParseMessage(500, "No", headersOf(`Reason: SIP;cause=500;text="a, Q.850;cause=1", Q.850;cause=17`), nil)
	out := newCall(t, phone, pbx).backward(interwork.Profile.ReadRelease, in)
	want(t, "the headers", strings.Join(linesOf(out.Encode()), "\n"), `Reason: Q.850;cause=17;text="user busy"`+"\n"+`Reason: SIP;cause=500;text="a, Q.850;cause=1"`)

	in = interwork.ParseMessage(488, "", headersOf(`Warning: 399 h "a", 305 h "b"`), nil)
	want(t, "the cause", phone.ReadRelease(in).Cause(), 65)

	_, _, err := interwork.Message{Body: mime.Body{ISUP: &mime.ISUP{}}}.Encode()
	want(t, "whether an empty ISUP part is refused", err != nil, true)
}

// FuzzHeaders checks that a header stays on its line, and that the next hop
// reads the caller as it was written.
func FuzzHeaders(f *testing.F) {
	f.Add(`"A \"B\"" <sip:alice@h>;tag=1`, "<tel:+46701740605;cpc=test>, sip:b@h", "Q.850;cause=1, SIP")
	f.Add("a\r\nb <sip:%0A@h", `"`, "SIP\nVia: x")
	f.Fuzz(func(t *testing.T, from, asserted, reason string) {
		h := headersOf("From:"+from, "P-Asserted-Identity:"+asserted, "Reason:"+reason)
		c := newCall(t, pbx, pbx)
		out := c.invite(interwork.ParseInvite(calledURI, h, nil))
		lines := append(linesOf(out.Encode("1")), linesOf(c.forward(interwork.Profile.ReadRelease, interwork.ParseMessage(0, "", h, nil)).Encode())...)
		if strings.ContainsAny(strings.Join(lines, ""), "\r\n") {
			t.Fatalf("the headers are %q", lines)
		}
		want(t, "the identity", identityOf(interwork.ParseInvite(calledURI, headersOf(lines...), nil)), identityOf(out))
	})
}
