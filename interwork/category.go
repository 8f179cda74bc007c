package interwork

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/interwork/internal/g500"
	"github.com/isthmus/isthmus/isup"
)

// CategoryPolicy says what becomes of a category that a trunk's variant does not
// have (G549:2002 table 7-1 note 1). The zero value maps it where the call
// leaves that variant, and passes it on otherwise.
type CategoryPolicy uint8

// The policies.
const (
	MapCategory     CategoryPolicy = iota + 1 // The category becomes a valid one.
	PassCategory                              // The category is passed on as it is, even to a G500:2002 trunk.
	ReleaseCategory                           // The call is released, unless it is an emergency call.
)

// ParseCategoryPolicy reads "map", "pass" or "release", in any letter case.
func ParseCategoryPolicy(word string) (CategoryPolicy, error) {
	if i := slices.Index([]string{"map", "pass", "release"}, strings.ToLower(word)); i >= 0 {
		return MapCategory + CategoryPolicy(i), nil
	}
	return 0, fmt.Errorf("unknown policy %q: want map, pass or release", word)
}

// admitCategory applies the policy that releases a call.
func (x *crossing) admitCategory(iam *isup.Message) error {
	received, _ := isup.Get[isup.CallingPartyCategory](iam)
	_, agreed := x.in.CategoriesIn[received]
	if x.in.Unrecognised != ReleaseCategory || agreed || x.emergency || x.From.Recognises(received) {
		return nil
	}
	return &Refusal{Cause: isup.CauseCallRejected, Why: fmt.Sprintf("G549 table 7-1 note 1: category %d is not recognised", received)}
}

// category rewrites the category of an IAM or INF, and the national or
// international indicator that goes with it.
func (x *crossing) category(m *isup.Message) {
	received, ok := isup.Get[isup.CallingPartyCategory](m)
	if !ok {
		return
	}
	indicators, isIAM := isup.Get[isup.ForwardCallIndicators](m)
	x.origin.Category = received
	if isIAM {
		x.origin.International = indicators.International
	}
	value, rule := x.chooseCategory(m)
	if rule == "" {
		return
	}
	if value != received {
		x.note("category", uint8(received), uint8(value), rule)
		m.Set(value)
	}
	if isIAM && indicators.International != x.origin.International {
		x.note("call indicator", scope[indicators.International], scope[x.origin.International], rule)
		indicators.International = x.origin.International
		m.Set(indicators)
	}
}

var scope = map[bool]string{false: "national", true: "international"}

const ruleSIPOrigin = "G549 table 13-1: a call from SIP is international if its caller's number is"

// chooseCategory updates x.origin from the message, and returns the category to send and the rule. Without a rule, the
// message stays as it is.
func (x *crossing) chooseCategory(m *isup.Message) (value isup.CallingPartyCategory, rule string) {
	received, from := x.origin.Category, x.From
	if !x.categorySent {
		from = g500.ITU // The category is the gateway's own "ordinary".
	}
	reading := g500.Crossing{From: from, To: x.To}
	x.origin, rule = reading.ReadCategory(x.origin)
	if x.derived && x.To != g500.ITU {
		x.origin, rule = g500.OriginInSIP(received, m), ruleSIPOrigin
	}
	in, agreedIn := x.in.CategoriesIn[received]
	if agreedIn {
		x.origin.Category = in
	}

	if value, ok := x.out.CategoriesOut[received]; ok && !agreedIn && g500.IsNational(received) {
		return value, ruleAgreed
	}
	if value, ok := x.out.CategoriesOut[x.origin.Category]; ok {
		return value, ruleAgreed
	}
	if !agreedIn && x.passes(received, from) {
		return received, ""
	}
	to := x.To
	if to == g500.ITU && !agreedIn && !from.Recognises(received) {
		to = g500.Y2002 // The categories of G500:2002 are ITU-T's too.
	}
	value, by := to.WriteCategory(x.origin)
	if agreedIn {
		return value, ruleAgreed
	}
	return value, cmp.Or(by, rule)
}

// passes reports whether a category is sent as it was received.
func (x *crossing) passes(received isup.CallingPartyCategory, from g500.Edition) bool {
	switch {
	case x.To == g500.Y2002 && x.out.Unrecognised == PassCategory && !x.To.Recognises(received):
		return true // This is G549 table 13-1 note 1.
	case x.To == g500.Y2000 && g500.IsNational(received):
		return true
	case from.Recognises(received):
		return from == x.To
	default:
		return x.in.Unrecognised == PassCategory || x.in.Unrecognised == 0 && from == x.To
	}
}
