package interwork_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

// restrictingIAM returns an IAM that restricts the number, and the header lines
// with which a careless peer shows it all the same.
func (p planter) restrictingIAM(called string) (iam []byte, lines []string) {
	caller := []string{pick(p, "From", "P-Asserted-Identity", "P-Preferred-Identity", "Remote-Party-ID") + ": <" + p.uri() + ">"}
	diverter := []string{pick(p, "Diversion: <"+p.uri()+">;privacy=off", "History-Info: <"+p.uri()+">;index=1,<sip:1@h;cause=302>;index=1.1")}
	diverted := parameter(pick(p, "0b", "28"), p.number("10"))
	var parameters string
	switch p.IntN(5) {
	case 0:
		// Any numbering plan, completeness and screening.
		parameters, lines = parameter("0a", p.number(fmt.Sprintf("%02x", p.IntN(256)&^0x0c|pick(p, 0x04, 0x08, 0x0c)))), caller
	case 1:
		parameters, lines = parameter("c0", "06"+p.number("10"))+parameter("0a", p.number("17")), caller
	case 2:
		parameters, lines = diverted+"13 02"+pick(p, "02", "04", "07", "37", "ff")+"32", diverter
	case 3:
		parameters, lines = "13 02 03 31"+diverted+"13 02 04 31", diverter
	default:
		parameters, lines = parameter("c0", pick(p, "07", "08")+p.number("10"))+"13 02 07 31", diverter
	}
	return unhex(theirIAM + called + parameters + "fd 01 55 00"), lines
}

// awkwardInvite restricts the number in ISUP that is mislabelled, cut short or
// misplaced, or in a header alone.
func (p planter) awkwardInvite() interwork.Invite {
	uri, called := calledURI, toNational
	if p.IntN(2) == 0 {
		uri, called = "sip:112@h", to112
	}
	iam, lines := p.restrictingIAM(called)
	part := mime.Part{Content: iam, Headers: []mime.Header{
		{Name: "Content-Type", Value: "application/ISUP" + pick(p, "", ";version=itu-t92+;base=nxv3", ";version=x;base=nxv3", ";version=ansi92")},
		{Name: "Content-Disposition", Value: "signal;handling=" + pick(p, "optional", "optional", "required")},
	}}
	switch p.IntN(6) {
	case 0, 1: // The last octet only ends the optional part.
		part.Content = iam[:1+p.IntN(len(iam)-2)]
		if _, err := isup.Decode(part.Content); err == nil {
			part.Content = iam // It was cut between two parameters, which nobody could tell.
		}
	case 2:
		part.Headers = append(part.Headers, mime.Header{Name: "Content-Encoding", Value: "gzip"})
	case 4:
		part.Headers[0].Value = pick(p, "application/x-isup", "application/octet-stream")
	case 3:
		part.Content = nil
		lines = append(lines, pick(p,
			[]string{"Remote-Party-ID: <" + p.uri() + ">;party=calling;privacy=" + pick(p, "full", "uri", `"name,uri"`)},
			[]string{"Privacy: id", "P-Preferred-Identity: <" + p.uri() + ">"},
		)...)
	}
	body := p.body("")
	if part.Content != nil {
		body.Other = []mime.Part{part}
	}
	content := must(body.Encode())
	return interwork.ParseInvite(uri, headersOf(append(lines, "Content-Type: "+content.Type)...), content.Bytes)
}

func TestNoAcceptedInviteShowsARestrictedNumber(t *testing.T) {
	screened, passed := 0, 0
	for seed := range uint64(3000) {
		p := planter{Rand: rand.New(rand.NewPCG(seed, 1))}
		p.national = fmt.Sprintf("7017406%02d", 5+p.IntN(95))
		from, to := pick(p, trunks...), pick(p, trunks...)
		to.RemotePartyID, to.Diversion = true, interwork.BothDiversionHeaders
		out, err := newCall(t, from, to).try(p.awkwardInvite())
		if err != nil {
			continue
		}
		headers := out.RequestURI + out.To.String() + identityOf(out) + fmt.Sprint(out.Services)
		switch found := p.foundIn(headers, out.Body); {
		case found && to.Trusted:
			passed++
		case found:
			t.Fatalf("seed %d: 0%s is there:\n%s\n%q", seed, p.national, headers, must(out.Body.Encode()).Bytes)
		case !to.Trusted:
			screened++
		}
	}
	// The search must be able to find the number, or its silence means nothing.
	if screened < 1000 || passed < screened/2 {
		t.Errorf("%d calls were screened, and %d to trusted trunks held the number", screened, passed)
	}
}

func TestUnreadableAnswerRestrictsItsParty(t *testing.T) {
	c := newCall(t, phone, carrier)
	c.invite(invite(calledURI, ""))
	m := interwork.Message{Status: 200, Body: body(audio, "09 01 21 07 83 17"), Services: interwork.Services{{Name: "P-Asserted-Identity", Value: isMobile}}}
	want(t, "the headers", fmt.Sprint(c.backward(c.responses.Read, m).Services), "[{Privacy id}]")
}

func TestRedirectRestrictsItsSender(t *testing.T) {
	const entry = "History-Info: <" + calledURI + "?Privacy=history>;index=1"
	for name, response := range map[string]interwork.Message{
		"an entry alone":         interwork.ParseMessage(302, "", headersOf(entry), nil),
		"an entry before others": interwork.ParseMessage(302, "", headersOf(entry+","+isMobile+";index=1.1"), nil),
		"Remote-Party-ID":        interwork.ParseMessage(302, "", headersOf("Remote-Party-ID: <"+calledURI+">;party=called;privacy=full"), nil),
		"a REL":                  {Status: 302, Body: body("", "0c 02 04 02 80 97 13 02 04 31 00")},
		"a REL cut short":        {Status: 302, Body: body("", "0c 02 04 02 80 97 13 02")},
	} {
		want(t, name, interwork.Redirect{URI: mobileURI}.Told(response).Restricted, true)
	}
	want(t, "a bare REL", interwork.Redirect{URI: mobileURI}.Told(interwork.Message{Status: 302, Body: body("", "0c 02 00 02 80 97")}).Restricted, false)
}

func TestBarredNotificationOutlastsItsMessage(t *testing.T) {
	for option, cpg := range map[string]string{"19": "", "1b": "", "1a": "0c 07 83 10" + mobile} {
		c := newCall(t, stranger, carrier)
		c.invite(invite(calledURI, ""))
		c.respond(183, body("", "06 12 14 01 36 01"+option+"00"))
		wantISUP(t, c.respond(180, body("", "2c 01 01 0c 07 83 10"+mobile+"40 01 00 00")).Body, "2c 01 01"+cpg+"40 01 00 00")
	}
}
