package interwork_test

import (
	"bytes"
	"encoding/base64"
	"os"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/mime"
)

// Each IAM crosses twice: the second time under the headers that the first wrote.
// None of them has a hop counter.
func TestOthersIAMsCrossUnchanged(t *testing.T) {
	rows := must(os.ReadFile(testenv.Shared(t, "traffic/isup-messages.tsv")))
	crossed := 0
	for row := range strings.Lines(string(rows)) {
		if fields := strings.Fields(row); fields[1] == "IAM" {
			inv := invite("sip:gw.example", fields[3])
			for range 2 {
				inv = newCall(t, transit, transit).invite(inv)
				wantISUP(t, inv.Body, fields[3])
			}
			crossed++
		}
	}
	t.Logf("%d IAMs", crossed)
	if crossed == 0 {
		t.Error("the file has no IAM")
	}
}

func TestOddIAMsCrossUnchanged(t *testing.T) {
	for name, iam := range map[string]string{
		"unknown parameter":   theirIAM + toNational + "fe 03 00 0d 0a 39 02 fe c0 00",
		"generic number":      theirIAM + toNational + "c0 05 06 03 13 21 43 00",
		"malformed parameter": theirIAM + toNational + "0b 01 83 3d 00 00",
		"spare bits, filler":  "01 e0 20 09 0a 00 02 09 07 83 9f 48 56 00 14 a2 0a 07 83 13 07 71 04 06 f5 00",
		"trailing octets":     theirIAM + toNational + "fe 00 00 ff ff",
		"no end octet":        theirIAM + toNational + "fe 01 55",
		"optional part first": theirIAM + "06 01 fe 01 55 00 07 83 10 48 56 00 14 02",
	} {
		t.Run(name, func(t *testing.T) {
			wantISUP(t, newCall(t, transit, transit).invite(invite(calledURI, iam)).Body, iam)
			wantISUP(t, newCall(t, carrier, carrier).invite(invite(calledURI, iam)).Body, iam)
		})
	}
}

func TestEditedMessagesStillFit(t *testing.T) {
	filler := func(n int) string { return strings.Repeat("55", n) }
	t.Run("a longer called number pushes a pointer over", func(t *testing.T) {
		iam := theirIAM + "f8 ff" + filler(246) + "07 83 10 48 56 00 14 02 fe 01 55 00"
		wantISUP(t, newCall(t, carrier, transit).invite(invite(calledURI, iam)).Body, theirIAM+toInternational+"fe 01 55 00")
	})
	t.Run("so does an optional part that comes first", func(t *testing.T) {
		inv := invite(calledURI, theirIAM+"ff 01 fe fa"+filler(250)+"00 07 83 10 48 56 00 14 02")
		inv.Asserted = addresses(mobileURI)
		wantISUP(t, newCall(t, carrier, carrier).invite(inv).Body, theirIAM+toNational+"fe fa"+filler(250)+provided+mobile+"00")
	})
	t.Run("a claimed number is too long for a generic one", func(t *testing.T) {
		iam := theirIAM + toNational + "fe 01 55 0a ff 03 13" + filler(253) + "00"
		wantISUP(t, newCall(t, stranger, carrier).invite(invite(calledURI, iam)).Body, theirIAM+toNational+"fe 01 55 00")
	})

	withheld := func(t *testing.T) *call {
		c := newCall(t, carrier, stranger)
		c.invite(invite(calledURI, theirIAM+toNational+providedRestricted+mobile+"00"))
		return c
	}
	t.Run("a long cause cannot come first", func(t *testing.T) {
		rel := interwork.Message{Body: body("", "0c 06 01 fe 01 55 00 ff 84 96"+filler(253))}
		wantISUP(t, withheld(t).forward(interwork.Profile.ReadRelease, rel).Body, "0c 02 00 02 84 96")
	})
	t.Run("a mandatory parameter holds the number", func(t *testing.T) {
		usr := interwork.Message{Body: body("", "2d 02 00 06 00"+mobile)}
		wantISUP(t, withheld(t).forward(interwork.Profile.Read, usr).Body, "")
	})
}

func TestISUPNeverReachesAPlainTrunk(t *testing.T) {
	iam := string(unhex(theirIAM + toNational + "00"))
	multipart := func(boundary string, parts ...string) string {
		return "--" + boundary + "\r\n" + strings.Join(parts, "\r\n--"+boundary+"\r\n") + "\r\n--" + boundary + "--\r\n"
	}
	const (
		nested = "Content-Type: multipart/related;boundary=n\r\n"
		note   = "Content-Type: text/plain\r\n\r\nhello"
		place  = nested + "\r\n--n\r\nContent-Type: application/pidf+xml\r\n\r\n<?xml encoding=\"UTF-8\"?>\r\n--n--\r\n"
	)
	part := "Content-Type: application/ISUP\r\n\r\n" + iam
	inner := multipart("n", part)
	for name, extra := range map[string]string{
		"second":            "content-type: Application / isup\r\n\r\n" + iam,
		"compact":           "c: application/isup\r\n\r\n" + iam,
		"two types":         "Content-Type: text/plain\r\n" + part,
		"compressed":        "Content-Encoding: gzip\r\n" + part,
		"nested":            nested + "\r\n" + inner,
		"nested, base64":    nested + "Content-Transfer-Encoding: base64\r\n\r\n" + base64.StdEncoding.EncodeToString([]byte(inner)),
		"nested, encoded":   nested + "Content-Transfer-Encoding: x-own\r\n\r\n?",
		"deeper, encoded":   nested + "\r\n" + multipart("n", "Content-Type: multipart/mixed;boundary=m\r\nContent-Encoding: gzip\r\n\r\n?"),
		"in a SIP fragment": "Content-Type: message/sipfrag\r\n\r\n" + part,
	} {
		t.Run(name, func(t *testing.T) {
			b := must(mime.Parse(mime.Content{Type: "multipart/mixed;boundary=b", Bytes: []byte(multipart("b", part, note, extra, place))}))
			check := func(out mime.Body, sipI bool) {
				t.Helper()
				if out.ISUP != nil && !sipI || len(out.Other) != 2 || out.Other[0].MediaType() != "text/plain" || !bytes.Contains(out.Other[1].Content, []byte("pidf")) {
					t.Fatalf("the body is\n%q", must(out.Encode()).Bytes)
				}
			}
			for _, from := range trunks {
				for _, to := range trunks {
					c := newCall(t, from, to)
					check(c.invite(interwork.Invite{RequestURI: calledURI, MaxForwards: 70, Body: b}).Body, to.ISUP)
					check(c.forward(interwork.Profile.Read, interwork.Message{Body: b}).Body, to.ISUP)
					for _, status := range []int{180, 200, 486} {
						check(c.respond(status, b).Body, from.ISUP)
					}
				}
			}
		})
	}
}

func TestISUPLabels(t *testing.T) {
	for label, understood := range map[[2]string]bool{
		{"", ""}: true, {"spirou", ""}: true, {"spirou", "itu-t92+"}: true, {"x", "ETSI356"}: true,
		{"ansi92", ""}: false, {"x", "gr317"}: false, {"x", "ttc93+"}: false,
		// A version that is known beats the base.
		{"itu-t92+", "ttc93+"}: true, {"ITU-T92+", "nxv3"}: true, {"g500-2002", "x"}: true, {"ansi00", "itu-t92+"}: false,
	} {
		m, err := carrier.Encapsulated(mime.Body{ISUP: &mime.ISUP{Message: unhex("09 00"), Version: label[0], Base: label[1]}})
		want(t, "understood "+strings.Join(label[:], ";"), m != nil && err == nil, understood)
	}
	content := must(must(carrier.Write(interwork.ReleaseComplete())).Body.Encode())
	const part = "Content-Type: application/ISUP;version=itu-t92+;base=itu-t92+\r\nContent-Disposition: signal;handling=required\r\n\r\n\x10\x00\r\n--"
	if !bytes.Contains(content.Bytes, []byte(part)) {
		t.Errorf("the body is %q", content.Bytes)
	}
}

func TestHuntingStartsAfresh(t *testing.T) {
	const iam = theirIAM + toNational + "3d 01 1f" + providedRestricted + mobile + "00"
	setup, _, _ := carrier.ReadInvite(invite(calledURI, iam))
	var bridge interwork.Bridge
	for _, attempt := range []struct {
		to  interwork.Profile
		iam string
	}{
		{stranger, theirIAM + toNational + hops30 + "00"},
		{carrier, theirIAM + toNational + hops30 + providedRestricted + mobile + "00"},
	} {
		forwarded, _, _ := bridge.Forward(setup, attempt.to, carrier.Numbers)
		wantISUP(t, must(attempt.to.WriteInvite(forwarded, "a", "b")).Body, attempt.iam)
	}
}
