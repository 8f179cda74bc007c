// Package g500 holds the rules of ACIF G549:2002 section 13, between the
// Australian interconnect ISUPs G500:2000 and G500:2002. Clause and table
// numbers are that document's unless they name another.
//
// G500:2002 is ITU-T ISUP with fewer code points, so the same rules serve
// between ITU-T ISUP and either edition.
//
// Where the carrier access code and the ABC digits stand in a called number is
// the number plan's business, and is not decided here.
package g500

import "fmt"

// Edition is the ISUP that one side of a crossing speaks.
type Edition uint8

// The editions.
const (
	ITU   Edition = iota // ITU-T ISUP, which is neither edition
	Y2000                // based on ISUP-92
	Y2002                // based on ISUP-2000
)

// Change is one rewriting. It converts to the Change of package interwork.
type Change struct {
	Field         string
	Before, After string
	Rule          string
	Restricted    bool
}

// Crossing takes a message from one edition to another. Its methods edit the
// message that they are given, and note what they did in Changes.
type Crossing struct {
	From, To Edition
	Changes  []Change
}

func (c *Crossing) note(field string, before, after any, rule string) {
	c.Changes = append(c.Changes, Change{Field: field, Before: fmt.Sprint(before), After: fmt.Sprint(after), Rule: rule})
}

// set changes a field, and notes it unless it had the value already.
func set[T comparable](c *Crossing, field string, to *T, value T, rule string) {
	if *to != value {
		c.note(field, *to, value, rule)
		*to = value
	}
}
