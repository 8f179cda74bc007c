package numberfmt

// Overlap reads a called number that is still being dialled: the digits that have
// come so far, followed by more. It returns the zero Number for what is refused.
type Overlap func(more string) Number

// OverlapOf returns how a plan reads a Called Party Number and further digits.
func OverlapOf(p Plan, a Address, s Settings) Overlap {
	return func(more string) Number {
		n, _, _ := p.Decode(a.followedBy(more), s)
		return n
	}
}

// Ambiguous reports whether the digits call an emergency service as they stand,
// and also begin an ordinary number. In Austria the national number 140 is mountain
// rescue, and 14055501 a subscriber in Vienna. Only ST or T10 can tell which is meant.
func (read Overlap) Ambiguous() bool {
	switch n := read(""); {
	case n.Emergency() && read.beginsOrdinary():
		return true
	case n.Kind != National && n.Kind != Dialled && n.Kind != Opaque:
		return false
	}
	// The plan could not place the digits, so the outgoing trunk's plan will read them again.
	for _, c := range countries {
		placed := Overlap(func(more string) Number {
			n, _, _ := national{c}.Place(read(more), Settings{})
			return n
		})
		if placed("").Emergency() && placed.beginsOrdinary() {
			return true
		}
	}
	return false
}

// EmergencyMayGoOn reports whether the digits of an emergency number are
// Ambiguous, or may yet be followed by those that say where the caller is.
func (read Overlap) EmergencyMayGoOn() bool {
	const longestOrigin = "55555" // An eCall has two digits before its origin (ITS 6.2.2).
	n := read("")
	for i := range len(longestOrigin) {
		longer := read(longestOrigin[i:])
		tellsMore := longer.Settings != (Settings{}) && longer.Settings != n.Settings
		if longer.Emergency() && tellsMore && len(longer.Settings.get(keyOrigin)) <= originLength {
			return true
		}
	}
	return read.Ambiguous()
}

// beginsOrdinary tries each next digit, filled up to every length.
func (read Overlap) beginsOrdinary() bool {
	for next := '0'; next <= '9'; next++ {
		for more := string(next); len(more) < MaxE164Digits; more += "5" {
			if read(more).isOrdinary() {
				return true
			}
		}
	}
	return false
}

// isOrdinary reports whether n can be a subscriber's number, by the plan of its
// country if there is one.
func (n Number) isOrdinary() bool {
	if n.Kind != Global || n.Emergency() {
		return n.Kind == National && !n.Emergency()
	}
	code, _ := splitCountry(n.Digits)
	c := countryOf(code)
	if c == nil {
		return true
	}
	placed, _, _ := national{c}.Place(n, Settings{})
	return placed.Kind == Global && !c.facts().malformed(placed)
}
