package interwork

import "github.com/isthmus/isthmus/numberfmt"

// Profile says how one trunk speaks. Its zero value is an untrusted plain SIP
// trunk with the plan e164.
type Profile struct {
	// ISUP is set if the trunk carries ISUP, as SIP-I does.
	ISUP bool
	// Variant is the dialect of that ISUP. [Variant.Profile] also sets the plan
	// and the settings that it needs.
	Variant Variant
	// Agreement overrides the mappings for this trunk. It may be nil.
	Agreement *Agreement
	// Trusted is set if the trunk may assert a caller's identity and may see
	// restricted numbers (RFC 3324 2.3).
	Trusted bool
	// Plan and Numbers say how the trunk writes numbers.
	Plan    numberfmt.Plan
	Numbers numberfmt.Settings
	// EmergencyPlan, unless nil, tells a trunk with the plan e164 which of its calls are
	// emergency calls. It is the plan of the trunk that those calls are routed to.
	EmergencyPlan numberfmt.Plan
	// WireDigits is set if the users of a plain SIP trunk's Request-URIs are the
	// digits that an IAM would hold, routing prefixes included.
	WireDigits bool
	// Lenient lets a called number that breaks a plan cross as it came.
	Lenient bool
	// DropRouting is set if the routing prefixes on calls from this trunk have served their purpose, so that the gateway
	// chooses new ones.
	DropRouting bool
	// Caller is the number that the network provides for a call from this
	// trunk when none is asserted.
	Caller numberfmt.Number
	// TrunkCaller is the trunk's own number in a user's profile. It stands in for a
	// Caller that is only an extension.
	TrunkCaller numberfmt.Number
	// Causes maps between the trunk's statuses and causes.
	Causes CauseTable
	// Diversion chooses the headers that tell the trunk of diversions.
	Diversion DiversionHeaders
	// RemotePartyID adds that header to the INVITEs and answers sent to the trunk.
	RemotePartyID bool
	// RequestConnected makes an IAM that the gateway builds for the trunk ask
	// for the connected number.
	RequestConnected bool
	// OmitLocation keeps Geolocation and PIDF-LO out of the INVITEs to the trunk.
	OmitLocation bool
	// Location is the form in which the trunk is told where a mobile caller is.
	Location LocationForm
	// Locations serves the calls to and from the trunk. It may be nil.
	Locations Locations
	// Callers holds settings by the caller's number, such as the origin of an
	// emergency call. They rank after User and before Numbers. It may be nil.
	Callers numberfmt.Directory
	// User holds the settings of the user who makes the call.
	User numberfmt.Settings
	// Portability holds the routing of ported numbers, for the calls from this
	// trunk that bring none. It may be nil.
	Portability numberfmt.Directory
}

// e164 is the neutral plan. With no settings it writes a number without losing anything.
var e164, _ = numberfmt.Lookup("e164")

func (p Profile) plan() numberfmt.Plan {
	if p.Plan == nil {
		return e164
	}
	return p.Plan
}

// Parse reads a number as it is dialled on the trunk, or from a URI.
func (p Profile) Parse(dialled string) (numberfmt.Number, error) {
	n, _, err := p.plan().Parse(dialled, p.Numbers)
	return n, err
}
