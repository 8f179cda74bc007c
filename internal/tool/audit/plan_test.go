package audit

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	ct "github.com/isthmus/isthmus/internal/test/capturetest"
	"github.com/isthmus/isthmus/isup"
)

func clausesIn(r *Report) string {
	var parts []string
	for _, f := range r.Findings {
		parts = append(parts, f.Clause+" "+f.Field)
	}
	return strings.Join(parts, ", ")
}

func TestBreaches(t *testing.T) {
	from, tns := caller("701740605"), func(kind isup.NetworkIdentificationType, digits isup.Digits) isup.Parameter {
		return isup.TransitNetworkSelection{Type: kind, Digits: digits}
	}
	with := func(edit func(*isup.CallingPartyNumber)) isup.Parameter { n := from; edit(&n); return n }
	for _, tt := range []struct {
		plan string
		iam  []byte
		want string
	}{
		{"se", iam(3, "846500412F", from), ""},
		{"se", iam(3, "0846500412"), "ITS 6.1 called number"},
		{"se", iam(2, "0846500412"), "ITS 6.1 case 1 called number"},
		{"se", iam(5, "846500412"), "ITS 5 called number"},
		{"se", iam(3, "84650B412"), "ITS 5 called number"},
		{"se", iam(3, "", isup.CalledPartyNumber{Nature: 3, Plan: 5, Digits: "846500412"}), "ITS 5 called number"},
		{"se", iam(3, "112", from), "ITS 6.2.1 called number"},
		{"se", iam(3, "379112", from), "ITS 6.2.1 called number"},
		{"se", iam(3, "37911227", from), "ITS 6.2.1 called number"},
		{"se", iam(3, "37990000274", from), "ITS 6.2.1 called number"},
		{"se", iam(3, "379112274"), "ITS 7 calling number"},
		{"se", iam(3, "37911414"), "ITS 6.2.4 called number"},
		{"se", iam(8, "220"), "ITS 6.4 called number"},
		{"se", iam(3, "846500412", caller("0701740605")), "ITS 7 calling number"},
		{"se", iam(3, "846500412", with(func(n *isup.CallingPartyNumber) { n.Nature = 1 })), "ITS 7 calling number"},
		{"se", iam(3, "846500412", with(func(n *isup.CallingPartyNumber) { n.Presentation = 3 })), "ITS 7 calling number"},
		{"se", iam(3, "846500412", with(func(n *isup.CallingPartyNumber) { n.Digits, n.Incomplete = "04", true })), ""},
		{"se", iam(3, "846500412", isup.OriginalCalledNumber{Nature: 2, Plan: 1, Digits: "846500413"}, isup.RedirectingNumber{Nature: 3, Digits: "846500413"}), "ITS 8 original called number, ITS 9 redirecting number"},
		{"au", iam(2, "145630255501234", caller("255501235")), ""},
		{"au", iam(2, "145630491570006"), "G549 table 5-1 S=3 called number"},
		{"au", iam(3, "145630255501234"), "G549 table 13-1 called number"},
		{"au", iam(2, "145630255501234", isup.CallingPartyNumber{Presentation: 2}), "G549 6 calling number"},
		{"au", iam(2, "145630255501234", isup.CallingPartyNumber{Nature: 4, Plan: 1, Digits: "61255501235"}), "G549 6 calling number"},
		{"at", iam(3, "15550123", tns(0, "23")), "TNS 5 note 1 called number"},
		{"at", iam(3, "15550123", tns(2, "1234567")), "TNS 5 note 3 called number"},
		{"e164", iam(4, "4684650041234567"), "E.164 called number"},
		{"e164", append(ordinary[:len(ordinary)-10:len(ordinary)-10], 0x0a, 1, 3, 0), "Q.763 IAM"}, // a calling number of one octet
		{"e164", ordinary[:9], "Q.763 IAM"},
	} {
		r := run(onLink(back(9, rlc), forth(1, tt.iam)), plan(tt.plan))
		equal(t, fmt.Sprintf("%s % x", tt.plan, tt.iam), clausesIn(r), tt.want)
		for _, f := range r.Findings {
			equal(t, "frame and call", [2]int{f.Frame, f.Call}, [2]int{2, 1})
		}
	}
	equal(t, "SIP-I", clausesIn(run(onUDP(ct.SIP(inviteLine, "INVITE", "a", iam(3, "0846500412")), ct.SIP(inviteLine, "INVITE", "b", anm)), plan("se"))), "ITS 6.1 called number, Q.1912.5 INVITE")
}

func TestWhatTheDocumentsPrescribeIsNoBreach(t *testing.T) {
	rows := 0
	for line := range strings.Lines(string(must(os.ReadFile("../../../numberfmt/testdata/called-numbers.tsv")))) {
		row := strings.Split(line, "\t")
		nature, err := strconv.Atoi(row[3])
		if err != nil { // the heading, or a refusal
			continue
		}
		more := []isup.Parameter{caller("701740605")}
		if row[5] != "-" {
			more = append(more, isup.TransitNetworkSelection{Type: isup.NetworkIdentificationNational, Digits: isup.Digits(row[5])})
		}
		if r := run(onLink(forth(1, iam(isup.NatureOfAddress(nature), row[4], more...))), plan(row[0])); r.FindingCount > 0 {
			t.Errorf("%s%+v", line, r.Findings)
		}
		rows++
	}
	if rows < 50 {
		t.Errorf("only %d rows were tried", rows)
	}
}

func TestAFullListStillShowsEachKindOfFinding(t *testing.T) {
	var frames [][]byte
	for range 9 {
		frames = append(frames, forth(1, iam(3, "0846500412")))
	}
	o := plan("se")
	o.List = 5
	r := run(onLink(append(frames, forth(1, iam(8, "220")))...), o)
	equal(t, "counts", [4]int{r.FindingCount, len(r.Findings), r.Findings[5].Frame, len(r.CallList)}, [4]int{10, 6, 10, 5})
	equal(t, "limits", gist(r.Limits), "5 5 calls listed: the others are only counted (see --list)|4 5 findings listed: the others are only counted (see --list)")
}
