package interwork_test

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pion/sdp/v3"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

// A planter writes one number, 070-174 06 XX, wherever a message has room.
type planter struct {
	*rand.Rand
	national string
}

func pick[T any](p planter, choices ...T) T { return choices[p.IntN(len(choices))] }

// some returns each choice with a chance of one in three.
func some[T any](p planter, choices ...T) []T {
	return slices.DeleteFunc(choices, func(T) bool { return p.IntN(3) > 0 })
}

func (p planter) text() string {
	n := p.national
	return pick(p, "+46"+n, "0"+n, n, "0046"+n, "0"+n[:2]+"-"+n[2:5]+" "+n[5:7]+" "+n[7:], "+46\u00a0(0)"+n[:2]+"\u2013"+n[2:], n[:5]+"_"+n[5:])
}

func (p planter) uri() string {
	return pick(p, "tel:+46", "sip:%2B46", "sip:+46") + p.national + pick(p, "@h", ";cpc=test@h;user=phone")
}

func swapped(digits string) string {
	b := []byte(digits + strings.Repeat("0", len(digits)%2))
	for i := 0; i < len(b); i += 2 {
		b[i], b[i+1] = b[i+1], b[i]
	}
	return string(b)
}

// octets returns the number in hex: as address signals, packed BCD or text.
func (p planter) octets() string {
	return pick(p, swapped(p.national), swapped("046"+p.national), "0"+p.national, hex.EncodeToString([]byte(p.text())))
}

func parameter(code, value string) string {
	return fmt.Sprintf("%s %02x %s ", code, len(unhex(value)), value)
}

// number returns a parameter's value with the given second octet.
func (p planter) number(indicators string) string {
	return pick(p, "83"+indicators+swapped(p.national), "84"+indicators+swapped("46"+p.national))
}

// optionalPart ends a message that has the given parameters.
func (p planter) optionalPart(parameters string) string {
	return parameters + strings.Join(some(p,
		parameter("c0", pick(p, "01", "05", "06", "fe")+p.number("10")),
		parameter(pick(p, "0b", "28", "21", "3f", "45", "6f", "0c", "04", "7d", "0a"), p.number("10")),
		parameter(pick(p, "20", "03", "73", "c1", "71", "81", "fe", "c7"), "00"+p.octets()),
		parameter("03", parameter(pick(p, "71", "6d", "4d"), "80"+pick(p, "48", "50", "39")+pick(p, "0"+p.national, hex.EncodeToString([]byte(p.national))))),
		pick(p, "13 02 03 31", "36 01 0a 40 01 00", parameter("81", "07"+circleInStockholm)),
		parameter("12", "84 96"+p.octets()),
	), "") + "fd 01 55 00" + strings.Join(some(p, p.octets()), "")
}

// services returns header lines that show the number, and ask for no privacy.
func (p planter) services() interwork.Services {
	word := strings.ReplaceAll(p.text(), " ", "")
	named := interwork.Address{Display: p.text(), URI: pick(p, p.uri(), "sip:bo@h", "sip:x"+p.national+"@h", "tel:+46846500499;isub="+p.national)}.String()
	return some(p,
		mime.Header{Name: "Diversion", Value: named + ";reason=" + pick(p, "user-busy", word) + ";x=" + word},
		mime.Header{Name: "History-Info", Value: named + ";index=1,<" + p.uri() + ";cause=302>;index=1.1;mp=1"},
		mime.Header{Name: "P-Asserted-Identity", Value: named},
		mime.Header{Name: "User-to-User", Value: "00" + p.octets() + pick(p, "", "0", ";purpose=x", ";x="+word)},
		mime.Header{Name: "User-to-User", Value: base64.StdEncoding.EncodeToString([]byte("+46"+p.national)) + ";purpose=x"},
		mime.Header{Name: "Geolocation", Value: "<https://lis.example/" + word + ">,<cid:" + word + ">"},
	)
}

func (p planter) body(octets string) mime.Body {
	word := strings.NewReplacer(" ", "", "\u00a0", "").Replace(p.text())
	lines := slices.Concat(
		[]string{"v=0", pick(p, "o=- 1 2 IN IP4 192.0.2.1", "o="+p.text()+" 1 2 IN IP4 192.0.2.1", "o=- "+p.national+" 2 IN IP4 192.0.2.1",
			"o=- 1 "+p.national+" IN IP4 192.0.2.1", "o=- 1 2 IN IP4 "+word+".example"), "s=" + p.text()},
		some(p, "i="+p.text(), "u=http://example.net/"+word, "e="+word+"@example.net", "p="+p.text()),
		[]string{"c=IN IP4 192.0.2.1", pick(p, "t=0 0", "t="+p.national+" 0"), "m=audio 4000 RTP/AVP 8 101" + pick(p, "", " "+p.national), "a=rtpmap:101 telephone-event/8000"},
		some(p, "a=label:"+p.text(), "a=ssrc:1 cname:"+word+"@h", "a="+word, p.text(), "k=clear:"+word),
		[]string{"a=sendrecv", ""},
	)
	b := body(strings.Join(lines, pick(p, "\r\n", "\n", "\r")), octets)
	encoded := base64.StdEncoding.EncodeToString([]byte("+46" + p.national))
	part := func(mediaType, content string, more ...mime.Header) mime.Part {
		return mime.Part{Headers: append(more, mime.Header{Name: "Content-Type", Value: mediaType}), Content: []byte(content)}
	}
	b.Other = some(p,
		part("application/pidf+xml", "<presence entity='"+p.uri()+"'/>"),
		pidfPart("false"),
		part("text/plain", "x", mime.Header{Name: "Content-ID", Value: word}),
		part("text/plain", encoded, mime.Header{Name: "Content-Transfer-Encoding", Value: "base64"}),
		part("application/qsig", string(unhex(p.octets()))),
		part("application/isup", string(unhex("09 01"+parameter("21", p.number("13"))+"00"))),
		part("multipart/related;boundary=n", "--n\r\n\r\n"+p.text()+"\r\n--n--\r\n"),
		part("multipart/related;boundary=n", "--n\r\nContent-Transfer-Encoding: base64\r\n\r\n"+encoded+"\r\n--n--\r\n"),
	)
	return b
}

func (p planter) message(status int, octets string) interwork.Message {
	return interwork.Message{
		Status: status, Phrase: "For " + p.text(), Body: p.body(octets), Services: p.services(),
		Reasons:  some(p, `Q.850;cause=16;text="`+p.text()+`"`, `SIP;cause=200;text="`+p.text()+`"`),
		Warnings: []string{`399 h "` + p.text() + `"`},
	}
}

// invite restricts the number in one of the ways that the trunk can.
func (p planter) invite(from *interwork.Profile) interwork.Invite {
	inv := interwork.Invite{RequestURI: calledURI, MaxForwards: 70}
	inv.From = interwork.Address{Display: p.text(), URI: pick(p, p.uri(), "sip:alice@h")}
	inv.Asserted = some(p, interwork.Address{Display: p.text(), URI: p.uri()})
	inv.RequestURI, inv.Services = pick(p, calledURI, "tel:+46846500412;isub="+p.national), p.services()
	restriction := ""
	switch way := p.IntN(10); {
	case way == 8:
		inv.Services = append(inv.Services, pick(p,
			mime.Header{Name: "Diversion", Value: "<" + p.uri() + ">;privacy=" + pick(p, "full", `"name"`, "uri")},
			mime.Header{Name: "History-Info", Value: "<" + p.uri() + "?Privacy=history>;index=1"},
		))
	case way == 9:
		inv.Privacy, inv.Services = "history", append(inv.Services, mime.Header{Name: "Diversion", Value: "<" + p.uri() + ">"})
	case from.ISUP && way < 5:
		restriction = pick(p,
			parameter("0a", p.number(pick(p, "17", "15", "14", "1f", "1b"))),
			parameter("0a", p.number("17"))+generic+switchboard,
			provided+switchboard+parameter("c0", "06"+p.number("14")),
			provided+switchboard+parameter("0a", p.number("17")),
			parameter(pick(p, "0b", "28", "3f", "6f", "7f"), p.number("14")),
			"13 02 "+pick(p, "02", "04")+" 31"+parameter(pick(p, "0b", "28"), p.number("10")),
		)
	case from.ISUP && way == 5:
		inv.From.URI, restriction = p.uri(), pick(p, "0a 01 83", "0a 02 00 07")
	case from.ISUP:
		inv.Privacy, restriction = pick(p, "id", "user", "header"), parameter("0a", p.number("13"))
	case way < 2:
		inv.From.URI, inv.Asserted = pick(p, "sip:anonymous@anonymous.invalid", "sip:Anonymous@h", "sip:x@anonymous.invalid"), addresses(p.uri())
	case way == 2:
		inv.From = interwork.Address{Display: "anonymous", URI: p.uri()}
	case way == 3:
		inv.Privacy, from.Caller = "id", must(from.Parse("+46"+p.national))
	default:
		inv.From.URI, inv.Privacy = p.uri(), pick(p, "id", "user", "header", "ID ; critical", "none;id", "session,user")
	}
	inv.Body = p.body(theirIAM + toInternational + p.optionalPart(restriction))
	return inv
}

var (
	notAlphanumeric = regexp.MustCompile(`[^0-9A-Za-z]`)
	hexRun          = regexp.MustCompile(`([0-9A-Fa-f]{2}){4,}`)
)

// foundIn searches all that would be on the wire.
func (p planter) foundIn(headers string, b mime.Body) bool {
	wire := append([]byte(headers), must(b.Encode()).Bytes...)
	for _, run := range hexRun.FindAllString(headers, -1) {
		wire = append(append(wire, 'x'), unhex(run)...)
	}
	subscriber, packed := p.national[2:], hex.EncodeToString(wire)
	return strings.Contains(string(wire), "59.329") || strings.Contains(packed, "5461230cd949") || // its restricted location
		strings.Contains(notAlphanumeric.ReplaceAllString(string(wire), ""), subscriber) ||
		strings.Contains(packed, subscriber) || strings.Contains(swapped(packed), subscriber) ||
		strings.Contains(string(wire), base64.StdEncoding.EncodeToString([]byte("+46"+p.national)))
}

// usable has a parser that we did not write find the media.
func usable(description []byte) bool {
	var d sdp.SessionDescription
	if d.Unmarshal(description) != nil || len(d.MediaDescriptions) != 1 {
		return false
	}
	m := d.MediaDescriptions[0]
	dtmf, _ := m.Attribute("rtpmap")
	_, direction := m.Attribute("sendrecv")
	return d.ConnectionInformation.Address.Address == "192.0.2.1" && m.MediaName.String() == "audio 4000 RTP/AVP 8 101" &&
		dtmf == "101 telephone-event/8000" && direction
}

func TestRestrictedNumberReachesNoUntrustedTrunk(t *testing.T) {
	screened, passed := 0, 0
	for seed := range uint64(1500) {
		p := planter{Rand: rand.New(rand.NewPCG(seed, 0))}
		p.national = fmt.Sprintf("7017406%02d", 5+p.IntN(95))
		c := newCall(t, pick(p, trunks...), pick(p, trunks...))

		check := func(to interwork.Profile, headers string, b mime.Body, mandatory, media bool) {
			t.Helper()
			switch found := p.foundIn(headers, b); {
			case to.Trusted && found:
				passed++
			case to.Trusted:
			case found, media && !usable(b.SDP), mandatory && to.ISUP && b.ISUP == nil:
				t.Fatalf("seed %d: 0%s is there, or the message is of no use:\n%s\n%q", seed, p.national, headers, must(b.Encode()).Bytes)
			default:
				screened++
			}
		}
		relay := func(read reader, from, to interwork.Profile, status int, octets string, mandatory bool) {
			t.Helper()
			m := c.pass(read, from, to, p.message(status, octets))
			check(to, fmt.Sprint(m.Phrase, m.Reasons, m.Warnings, m.Services), m.Body, mandatory, status < 300 && !strings.HasPrefix(octets, "0c"))
		}

		switch backward := p.IntN(3) == 0; {
		case backward && !c.to.ISUP: // a header of the called side restricts the number
			c.invite(invite(calledURI, ""))
			m := p.message(pick(p, 181, 200), "")
			m.Services = append(m.Services, mime.Header{Name: "Privacy", Value: pick(p, "header", "id;history")},
				mime.Header{Name: "P-Asserted-Identity", Value: "<" + p.uri() + ">"}, mime.Header{Name: "History-Info", Value: "<" + p.uri() + ";cause=486>"})
			m = c.backward(c.responses.Read, m)
			check(c.from, fmt.Sprint(m.Phrase, m.Services), m.Body, true, true)
		case backward: // the number is on the called side
			c.invite(invite(calledURI, ""))
			relay(c.responses.Read, c.to, c.from, 183, "06 12 14 01"+p.optionalPart(pick(p,
				parameter("21", p.number("17")),
				parameter("c0", "05"+p.number("14")),
				parameter("45", p.number("17")),
				parameter("0c", p.number("10"))+pick(p, "", "40 01 01", "40 01 00 36 01 1b"),
			)), true)
		default:
			out := c.invite(p.invite(&c.from))
			check(c.to, out.RequestURI+out.To.String()+identityOf(out)+fmt.Sprint(out.Services), out.Body, true, true)
			want(t, "the called number", strings.HasPrefix(out.RequestURI, "sip:+46846500412"), true)
		}
		relay(c.responses.Read, c.to, c.from, 181, "2c 06 01"+p.optionalPart(""), true)
		relay(c.responses.Read, c.to, c.from, 180, "2c 01 01"+p.optionalPart(""), true)
		relay(c.responses.Read, c.to, c.from, 200, "09 01"+p.optionalPart(""), true)
		for _, way := range [][2]interwork.Profile{{c.from, c.to}, {c.to, c.from}} {
			relay(interwork.Profile.Read, way[0], way[1], pick(p, 0, 200), pick(p,
				"", "33 01"+p.optionalPart(""), "fa 01"+p.optionalPart(""), "28 33 01"+p.optionalPart(""), "31"+p.octets(),
				"2d 02 00"+parameter("", "04"+p.octets()),
			), false)
			relay(interwork.Profile.ReadRelease, way[0], way[1], pick(p, 0, 410), pick(p,
				"0c 02 00"+parameter("", "84 96"+p.octets()), "0c 02 04 02 80 90"+p.optionalPart(""),
			), true)
		}
		for _, change := range c.changes {
			if !change.Restricted && strings.Contains(change.Before+change.After, p.national) {
				t.Fatalf("seed %d: a trace would show %+v", seed, change)
			}
		}
	}
	// The search must be able to find the number, or its silence means nothing.
	t.Logf("%d messages were screened; %d to trusted trunks held the number", screened, passed)
	if passed < screened/2 {
		t.Error("too few messages to trusted trunks held the number")
	}
}

func TestWithheldCallerTowardUntrustedSIPI(t *testing.T) {
	const name, place = "73 03 41 6c 69", "81 08 07 80 01 02 03 04 05 06"
	inv := invite(calledURI, theirIAM+toNational+providedRestricted+mobile+name+place+"fe 01 55 00")
	inv.From.Display = "Alice"
	inv.Body.Other = []mime.Part{{Content: []byte("where Alice is")}}
	out := newCall(t, carrier, stranger).invite(inv)
	wantISUP(t, out.Body, theirIAM+toNational+"fe 01 55 00")
	want(t, "the identity", identityOf(out), anonymousFrom+"||id")
	want(t, "the SDP", string(out.Body.SDP), strings.NewReplacer("alice", "-", "call", "-").Replace(audio))
	want(t, "the count of other parts", len(out.Body.Other), 0)
}

func TestShortRestrictedNumber(t *testing.T) {
	inv := invite(calledURI, theirIAM+toNational+"0a 04 02 17 04 00 fe 01 55 00 04 00")
	inv.From.URI = "sip:4000@h"
	out := newCall(t, carrier, stranger).invite(inv)
	wantISUP(t, out.Body, theirIAM+toNational+"fe 01 55 00")
	want(t, "the identity", identityOf(out), anonymousFrom+"||id")
	want(t, "the port is still there", strings.Contains(string(out.Body.SDP), "m=audio 4000 "), true)
}

func TestCallerOutlastsTheLimitOnSecrets(t *testing.T) {
	var many string
	for i := range 40 {
		many += "c0 08 01 83 14" + swapped(fmt.Sprint(846500420+i))
	}
	for _, from := range []interwork.Profile{carrier, stranger} {
		inv := invite(calledURI, theirIAM+toNational+many+providedRestricted+mobile+"fe 05"+mobile+"fd 01 55 00")
		wantISUP(t, newCall(t, from, stranger).invite(inv).Body, theirIAM+toNational+"fd 01 55 00")
	}
}

func TestScreeningSparesTheMedia(t *testing.T) {
	c := newCall(t, phone, carrier)
	c.invite(invite(calledURI, ""))
	answer := c.respond(200, body(audio, "09 01 21 07 83 17"+mobile+"00"))
	want(t, "SDP that does not hold the number", string(answer.Body.SDP), audio)

	dtmf := mime.Part{Headers: []mime.Header{{Name: "Content-Type", Value: "application/dtmf-relay"}}, Content: []byte("Signal=5\r\n")}
	info := c.backward(interwork.Profile.Read, interwork.Message{Body: mime.Body{Other: []mime.Part{dtmf}}})
	want(t, "the count of other parts", len(info.Body.Other), 1)

	for in, out := range map[string]string{
		"c=IN IP4 10.174.0.605.example\r\n": "c=IN IP4 0.0.0.0\r\n",
		"c=IN IP4 10.174.0.60\r\n":          "c=IN IP4 10.174.0.60\r\n",
		"c=IN IP6 2001:db8::1740:605\r\n":   "c=IN IP6 2001:db8::1740:605\r\n",
		"o=a 1740605 9 IN IP4 h\r\n":        "o=- 0 9 IN IP4 0.0.0.0\r\n",
		"o=a 1 9 IN IP4 h\r\ni=1740605\r\n": "o=a 1 9 IN IP4 h\r\n",
	} {
		want(t, in, string(c.backward(interwork.Profile.Read, interwork.Message{Body: body(in, "")}).Body.SDP), out)
	}
}

func TestRestricted(t *testing.T) {
	const redirection = "0c 07 83 10" + mobile
	for parameters, restricted := range map[string]bool{
		provided + mobile:                  false,
		providedRestricted + mobile:        true,
		"0a 02 00 07":                      false, // no digits
		"13 02 03 31 0b 07 83 10" + mobile: false,
		"13 02 04 31 0b 07 83 10" + mobile: true,
		"13 00 0b 07 83 10" + mobile:       true,
		redirection:                        true,
		redirection + "40 01 00":           false,
		redirection + "40 01 00 36 01 1a":  false,
		redirection + "40 01 00 36 01 19":  true,
	} {
		got := interwork.Restricted(decoded(body("", "09 01"+parameters+"00")))
		if restricted && !slices.Equal(got, []isup.Digits{"701740605"}) || !restricted && got != nil {
			t.Errorf("%s restricts %q", parameters, got)
		}
	}
	want(t, "the count for nil", len(interwork.Restricted(nil)), 0)
}
