package interwork

import (
	"cmp"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/numberfmt"
)

// Invite is what interworking needs of the INVITE that starts a call.
type Invite struct {
	RequestURI  string
	From, To    Address   // To is written, and never read.
	Asserted    []Address // P-Asserted-Identity (RFC 3325)
	Privacy     string    // This is the Privacy header (RFC 3323), with "id" added if Remote-Party-ID asks for privacy.
	MaxForwards int       // This is 70 if the header is absent. At 0 the call goes no further.
	Services    Services
	Body        mime.Body
	BodyError   error // This is why ParseInvite left Body empty.
}

// Setup is the start of a call. Its signal holds an IAM.
type Setup struct {
	Signal
	// Called is the called number. It is the zero Number if the call is for a
	// name, which User then holds.
	Called numberfmt.Number
	User   string

	profile     Profile // This is the profile of the trunk that the IAM is written for.
	arrival     arrival
	target      target
	caller      caller
	maxForwards int
	emergency   bool // It is an emergency call, although Called may not say so.
}

// ReadInvite reads the INVITE that starts a call. [Refuse] turns its error
// into the release to send back.
func (p Profile) ReadInvite(inv Invite) (Setup, []Change, error) {
	s := Setup{
		Signal:      Signal{SDP: inv.Body.SDP, Parts: foreignParts(inv.Body)},
		profile:     p,
		maxForwards: inv.MaxForwards,
	}
	iam, unusable := p.encapsulatedIAM(inv)
	s.caller.unread = p.unreadRestricts(inv.Body, inv.BodyError, iam != nil, &s.secrets)
	if s.caller.unread {
		inv.Privacy += ";header"
	}
	if unusable == nil {
		return s.withIAM(iam, inv)
	}
	var salvaged *isup.Message
	if p.ISUP && inv.Body.ISUP != nil && p.understands(inv.Body.ISUP) == nil {
		salvaged = SalvageIAM(inv.Body.ISUP.Message)
	}
	if rescued, changes, _ := s.withIAM(salvaged, inv); rescued.Emergency() {
		return rescued, changes, nil
	}
	if inv.BodyError == nil && inv.Body.ISUP.Handling == mime.Optional {
		return s.withIAM(nil, inv)
	}
	return Setup{}, nil, unusable
}

// encapsulatedIAM returns nil and no error if the INVITE has no ISUP for the trunk.
func (p Profile) encapsulatedIAM(inv Invite) (*isup.Message, error) {
	iam, err := p.Encapsulated(inv.Body)
	switch {
	case inv.BodyError != nil:
		return nil, &Refusal{Cause: isup.CauseInvalidMessage, Status: 400, Why: inv.BodyError.Error()}
	case iam != nil && iam.Type != isup.IAM:
		return nil, &Refusal{Cause: isup.CauseMessageNotCompatibleWithState, Status: 400, Why: "the INVITE encapsulates " + iam.Type.String() + ", not IAM"}
	default:
		return iam, err
	}
}

// withIAM reads a setup from an IAM, or with nil from the INVITE alone.
func (s Setup) withIAM(iam *isup.Message, inv Invite) (Setup, []Change, error) {
	s.ISUP, s.derived = iam, iam == nil
	if s.derived {
		s.ISUP = newIAM(inv)
	}
	return s.withNumbers(inv)
}

// withNumbers reads who calls whom, from the IAM and from what inv adds to it.
func (s Setup) withNumbers(inv Invite) (Setup, []Change, error) {
	// The caller comes first: it may bring the area code of the called number.
	caller := append(s.readCaller(inv), s.applyCallers()...)
	called, err := s.readCalled(inv.RequestURI)
	if err != nil {
		return Setup{}, nil, err
	}
	if s.Emergency() {
		caller = append(caller, s.identifyForEmergency(inv)...)
	}
	routing := s.applyRouting()
	services := s.readServices(inv)
	if inv.Services != nil { // The services may have restricted the caller's number too.
		caller = markRestricted(caller, s.secrets)
	}
	return s, slices.Concat(called, caller, routing, services), nil
}

// newIAM returns the IAM of a call that starts in SIP (Q.1912.5), still
// without numbers.
func newIAM(inv Invite) *isup.Message {
	medium, service := bearerOf(inv.Body.SDP)
	iam := isup.New(isup.IAM,
		isup.NatureOfConnectionIndicators{EchoControlDevice: medium != isup.Medium64kUnrestricted},
		isup.ForwardCallIndicators{Interworking: true, ISUPPreference: isup.ISUPNotRequired},
		isup.CategoryOrdinary,
		medium,
		hopCounterOf(inv.MaxForwards),
	)
	for _, parameter := range service {
		iam.Add(parameter)
	}
	return iam
}

// WriteInvite returns the INVITE for a setup that [Bridge.Forward] has made
// for this trunk. local and remote are the hosts, with or without a port, for
// the caller's and the called party's URIs.
func (p Profile) WriteInvite(s Setup, local, remote string) (Invite, error) {
	inv := Invite{MaxForwards: s.maxForwards}
	switch called, _ := isup.Get[isup.CalledPartyNumber](s.ISUP); {
	case p.ISUP:
		inv.RequestURI = sipURI(p.userOfAddress(addressOf(called), called.Plan), "", remote)
	case s.Called.Service != "" && s.derived && !p.WireDigits:
		inv.RequestURI = "urn:service:" + s.Called.Service
	default:
		inv.RequestURI = sipURI(cmp.Or(s.User, s.target.user), subaddressParams(s.ISUP, calledSubaddress)+s.target.params, remote)
	}
	// A bare 112 does not say that it is an eCall, and a peer may route nothing else.
	inv.To.URI = inv.RequestURI
	if !p.ISUP && !p.WireDigits && strings.Contains(s.Called.Service, ".") {
		inv.To.URI = "urn:service:" + s.Called.Service
	}
	inv.Services = p.writeUserToUser(nil, s.Signal)
	s.writeCaller(&inv, local)
	if s.extras != nil {
		if diversions := s.extras.diversions; diversions != nil {
			inv.Services = p.writeDiversions(inv.Services, diversions, diversion{user: cmp.Or(userOf(inv.RequestURI), s.Called.String())}, local)
		}
		inv.Services = s.writeLocation(inv.Services)
	}
	var err error
	inv.Body, err = p.body(s.Signal)
	return inv, err
}

// userOfAddress returns the user of a Request-URI that names the very number
// of its IAM, routing prefixes included.
func (p Profile) userOfAddress(a numberfmt.Address, plan isup.NumberingPlan) string {
	country := p.plan().CountryCode(p.Numbers)
	switch {
	case plan != isup.PlanISDN:
		return string(a.Digits)
	case a.Nature == isup.InternationalNumber:
		return "+" + string(a.Digits)
	case a.Nature == isup.NationalNumber && country != "":
		return "+" + country + string(a.Digits)
	default:
		return keypad.Replace(string(a.Digits))
	}
}

// keypad shows the address signals "code 11" and "code 12" as they are dialled.
var keypad = strings.NewReplacer("B", "*", "C", "#")
