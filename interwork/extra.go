package interwork

// MayPass reports whether unparsed text from the caller, such as a private header, may go to a trunk. A restricted
// number can hide there in any encoding, so a call that has one takes no such text out of the trust domain. It must be
// called after [Bridge.Forward].
func (b *Bridge) MayPass(to Profile) bool {
	return to.Trusted || !b.restrictsAnything()
}

// restrictsAnything reports whether anything about the call is restricted.
func (b *Bridge) restrictsAnything() bool {
	return b.withheld || b.hidden || b.private || len(b.secrets) > 0
}
