package privacy

import "github.com/isthmus/isthmus/isup"

// Number points at the fields that every parameter with a party's number has.
type Number struct {
	Nature       *isup.NatureOfAddress
	Digits       *isup.Digits
	Plan         isup.NumberingPlan
	Presentation *isup.Presentation
}

// Party is a parameter that holds a party's number, whatever its type.
type Party struct {
	Number
	// Field names the number for people, as in "original called".
	Field string
	// Encode returns the parameter with any changes that were made through Number.
	Encode func() isup.RawParameter
}

// IsParty reports whether a parameter holds the number of a party other than the called one.
func IsParty(code isup.ParameterCode) bool { return readers[code] != nil }

// ReadParty decodes a parameter. It reports false if the parameter is no party's, or is malformed.
func ReadParty(raw isup.RawParameter) (Party, bool) {
	read := readers[raw.Code]
	if read == nil {
		return Party{}, false
	}
	p, err := read(raw.Value)
	return p, err == nil
}

// readers has an entry for each parameter that holds a party's number.
var readers = map[isup.ParameterCode]func([]byte) (Party, error){
	isup.CodeCallingPartyNumber: reader("calling", func(n *isup.CallingPartyNumber) Number {
		return Number{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeGenericNumber: reader("generic", func(n *isup.GenericNumber) Number {
		return Number{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeOriginalCalledNumber: reader("original called", func(n *isup.OriginalCalledNumber) Number {
		return Number{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeRedirectingNumber: reader("redirecting", func(n *isup.RedirectingNumber) Number {
		return Number{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeRedirectionNumber: reader("redirection", func(n *isup.RedirectionNumber) Number {
		return Number{&n.Nature, &n.Digits, n.Plan, new(isup.PresentationAllowed)}
	}),
	isup.CodeConnectedNumber: reader("connected", func(n *isup.ConnectedNumber) Number {
		return Number{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeLocationNumber: reader("location", func(n *isup.LocationNumber) Number {
		return Number{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeCallTransferNumber: reader("call transfer", func(n *isup.CallTransferNumber) Number {
		return Number{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeCalledINNumber: reader("called IN", func(n *isup.CalledINNumber) Number {
		return Number{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeOriginalCalledINNumber: reader("original called IN", func(n *isup.OriginalCalledINNumber) Number {
		return Number{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
}

func reader[P isup.Parameter](field string, fields func(*P) Number) func([]byte) (Party, error) {
	return func(value []byte) (Party, error) {
		parameter, err := isup.Parse[P](value)
		return Party{fields(&parameter), field, func() isup.RawParameter { return isup.Raw(parameter) }}, err
	}
}

// CallerNumbers returns the digits of the calling party number and of the additional ones.
func CallerNumbers(m *isup.Message) []isup.Digits {
	calling, _ := isup.Get[isup.CallingPartyNumber](m)
	numbers := []isup.Digits{calling.Digits}
	for n := range isup.All[isup.GenericNumber](m) {
		if n.Qualifier == isup.AdditionalCallingPartyNumber {
			numbers = append(numbers, n.Digits)
		}
	}
	return numbers
}

// CalleeNumbers returns the digits of the connected number and of the redirection number.
func CalleeNumbers(m *isup.Message) []isup.Digits {
	connected, _ := isup.Get[isup.ConnectedNumber](m)
	redirection, _ := isup.Get[isup.RedirectionNumber](m)
	return []isup.Digits{connected.Digits, redirection.Digits}
}

// Opaque lists the parameters that may name or locate a party in a form that cannot be checked.
// Each value is the count of leading octets that only say what kind of content follows.
var Opaque = map[isup.ParameterCode]int{
	isup.CodeApplicationTransport:       3,
	isup.CodeCallingGeodeticLocation:    2,
	isup.CodeChargedPartyIdentification: 0,
	isup.CodeDisplayInformation:         2,
	isup.CodeGenericDigits:              1,
	isup.CodeRemoteOperations:           1,
	isup.CodeUserToUserInformation:      1,
}
