package numberfmt

import (
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// sweden is the country of plan se.
type sweden struct{}

func (sweden) facts() *facts { return &swedishFacts }

// dial reads digits as clauses 6.1 and 6.2 have them dialled.
func (sweden) dial(digits, area string) (Number, Rule) {
	if rest, ok := cutAccessPrefix(digits, exitPrefix); ok {
		return global(rest), seDialledInternational
	}
	if nsn, ok := cutAccessPrefix(digits, trunkPrefix); ok {
		return global(swedenCode + nsn), seDialledNational
	}
	if isSwedishShortCode(digits) {
		return swedishShortCode(digits)
	}
	if len(digits) > maxSubscriber && strings.HasPrefix(digits, emergencyRouting) {
		return readSwedishEmergency(digits) // These are an IAM's digits, copied into a URI.
	}
	if n := len(area) + len(digits); area != "" && isSwedishSubscriber(digits) && minNational <= n && n <= maxSwedishGeographic {
		return global(swedenCode + area + digits), seDialledSubscriber
	}
	return dialled(digits), ruleDialled
}

func isSwedishSubscriber(digits string) bool {
	return fitsSubscriber(digits) && decimal(digits) && digits[0] != '0' && reservedInSweden(digits) == ""
}

func swedishShortCode(code string) (Number, Rule) {
	switch code {
	case emergencyCode:
		return short(emergencyCode), seEmergency
	case oldEmergencyCode:
		return short(emergencyCode), seOldEmergency
	default:
		return short(code), seShortCode
	}
}

// recognise finds carrier selection, and the short codes and routing numbers
// that look like E.164 numbers once a SIP URI has put +46 before them.
func (c sweden) recognise(n Number, rule Rule, s Settings) (Number, Rule) {
	if n.Kind == Dialled && selectsSwedishCarrier(n.Digits) {
		return c.selectCarrier(n.Digits, s)
	}
	nsn, ok := swedishFacts.significant(n)
	switch {
	case !ok || !decimal(nsn):
		return n, rule
	case isSwedishShortCode(nsn):
		return swedishShortCode(nsn)
	case n.Kind == Global && strings.HasPrefix(nsn, premiumRouting): // This is how readSwedishPorted left it.
		return swedishFacts.withSignificant(n, nsn), rule
	case isSwedishRouting(nsn, s):
		if routed, by, err := readSwedishNational(nsn, s); err == nil {
			return routed, by
		}
		return address(isup.NationalNumber, nsn).opaque(), ruleOpaque
	case n.Kind == Global:
		return swedishFacts.withSignificant(n, nsn), rule
	default:
		return n, rule
	}
}

func selectsSwedishCarrier(digits string) bool {
	return strings.HasPrefix(digits, swedishCAC) && len(digits) > len(swedishCAC)+carrierLength && decimal(digits)
}

// selectCarrier reads 95 XY abc (6.3). The chosen carrier must get abc as it was
// dialled, so digits that would be written otherwise stay as they are.
func (c sweden) selectCarrier(digits string, s Settings) (Number, Rule) {
	carrier, rest := digits[len(swedishCAC):][:carrierLength], digits[len(swedishCAC)+carrierLength:]
	n, rule := c.dial(rest, "")
	if n.Kind != Dialled {
		n, rule = c.recognise(n, rule, s)
	}
	switch {
	case n.Emergency():
		return n, rule
	case n.Kind != Global || n.fault() != "" || swedishFault(n) != "" || dialledInSweden(n) != rest:
		return dialled(digits), seCarrier
	}
	n.Settings, n.CarrierCountry = Settings{}.with(keyCarrier, carrier), swedenCode
	return n, seCarrier
}

// dialledInSweden returns a Global or National number as it is dialled.
func dialledInSweden(n Number) string {
	if nsn, swedish := swedishFacts.significant(n); swedish {
		return trunkPrefix + nsn
	}
	return exitPrefix + n.Digits
}

func (sweden) fromURI(n Number, r routing) (Settings, Rule) {
	if r.cic != "" {
		if len(r.cic) > carrierLength {
			r.cic = strings.TrimPrefix(r.cic, swedishCAC)
		}
		if len(r.cic) != carrierLength || !decimal(r.cic) {
			return Settings{}, refuseCIC
		}
		return Settings{}.with(keyCarrier, r.cic), ""
	}
	// Some senders put all of the address of 6.4 there.
	if nsn, ok := swedishFacts.significant(n); ok {
		r.rn = strings.TrimSuffix(r.rn, nsn)
	}
	if len(r.rn) > routingLength {
		r.rn = strings.TrimPrefix(r.rn, portedPrefix)
	}
	if len(r.rn) != routingLength || !decimal(r.rn) {
		return Settings{}, refuseRN
	}
	return Settings{}.with(keyRoutingNumber, r.rn), ""
}

func (sweden) toURI(s Settings) routing {
	return routing{rn: s.get(keyRoutingNumber), cic: s.get(keyCarrier)}
}
