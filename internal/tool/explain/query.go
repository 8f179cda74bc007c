package explain

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/sip"
)

// maxText bounds a number or URI in a query.
const maxText = 1024

// offer is the SDP offer of a call that starts in SIP.
const offer = "v=0\r\no=- 0 0 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 8\r\n"

// Query describes a call as it arrives.
type Query struct {
	// From names the trunk. User names one of its users, or is empty for a call from a peer.
	From, User string
	// Dialled is a number, a name or a URI. With an IAM it is the Request-URI of
	// SIP-I, and may be empty.
	Dialled string
	// Calling is the caller's number or URI, or empty.
	Calling  string
	Withheld bool

	// The remaining fields are for a trunk that carries ISUP.

	// Nature, unless 0, makes Dialled the address signals of the Called Party Number.
	Nature isup.NatureOfAddress
	// TNS holds the digits of a Transit Network Selection.
	TNS string
	// Category is the calling party's category, or nil for an ordinary subscriber.
	Category *isup.CallingPartyCategory
	// IAM, unless nil, arrives in place of the one that the other fields describe.
	IAM *isup.Message
	// Invite, unless nil, arrives on a SIP or SIP-I trunk in place of all that the
	// other fields describe. A trunk of circuits takes IAM instead.
	Invite *interwork.Invite
}

func (q Query) describesIAM() bool { return q.Nature != 0 || q.TNS != "" || q.Category != nil }

func (q Query) check(t *config.Trunk) error {
	for _, text := range []string{q.Dialled, q.Calling, q.TNS} {
		if len(text) > maxText || strings.ContainsFunc(text, unicode.IsControl) {
			return fmt.Errorf("%.40q: want at most %d bytes, and no control character", text, maxText)
		}
	}
	switch {
	case q.Invite != nil && speaksSIP(t):
		return nil
	case (q.IAM != nil || q.describesIAM()) && !t.Profile.ISUP:
		return fmt.Errorf("trunk %s is of type %s, so no IAM arrives on it", t.Name, t.Type)
	case q.IAM == nil && strings.TrimSpace(q.Dialled) == "":
		return errors.New("nothing is dialled")
	case q.IAM == nil:
		return nil
	case q.IAM.Type != isup.IAM:
		return fmt.Errorf("the message is %s, not IAM", q.IAM.Type)
	case q.describesIAM():
		return errors.New("an IAM brings its own nature of address, TNS and category")
	case !speaksSIP(t) && (q.Dialled != "" || q.Calling != "" || q.Withheld):
		return fmt.Errorf("on trunk %s an IAM arrives alone, with its own numbers and presentation", t.Name)
	default:
		return nil
	}
}

// arrive has a trunk read the call, as its own legs do.
func (q Query) arrive(t *config.Trunk, host string) (l *incoming, err error) {
	if err := q.check(t); err != nil {
		return nil, err
	}
	p, iam := t.Profile, q.IAM
	if q.User != "" {
		i := slices.IndexFunc(t.Users, func(u sip.User) bool { return u.Name == q.User })
		if i < 0 {
			return nil, fmt.Errorf("trunk %s has no user %q", t.Name, q.User)
		}
		p = t.ProfileOf(t.Users[i])
	}
	if p.ISUP && iam == nil && (q.Invite == nil || !speaksSIP(t)) {
		if iam, err = q.iam(p, speaksSIP(t)); err != nil {
			return nil, err
		}
	}

	l = &incoming{trunk: t}
	if !speaksSIP(t) {
		l.setup.Setup, l.setup.Changes, l.refused = p.ReadIAM(iam)
		l.message, err = Message{}.with(iam)
		return l, err
	}
	inv, err := q.invite(iam, host)
	if err != nil {
		return nil, err
	}
	l.setup.Setup, l.setup.Changes, l.refused = p.ReadInvite(inv)
	l.message, err = inviteMessage(p, inv, sip.HeaderRules{})
	return l, err
}

// invite returns the INVITE that carries the call, and its IAM unless that is nil.
func (q Query) invite(iam *isup.Message, host string) (inv interwork.Invite, err error) {
	if q.Invite != nil {
		return *q.Invite, nil
	}
	inv = interwork.Invite{MaxForwards: 70, Body: mime.Body{SDP: []byte(offer)}}
	dialled := q.Dialled
	if iam != nil {
		inv.Body.ISUP = new(mime.ISUP)
		if inv.Body.ISUP.Message, err = iam.MarshalBinary(); err != nil {
			return inv, err
		}
		called, _ := isup.Get[isup.CalledPartyNumber](iam)
		if dialled == "" {
			dialled = string(called.Digits)
		}
	}
	if inv.RequestURI, err = uriOf(dialled, host); err != nil {
		return inv, err
	}
	inv.To.URI = inv.RequestURI
	inv.From.URI, err = uriOf(cmp.Or(q.Calling, q.User), "caller.invalid")
	if q.Calling != "" {
		inv.Asserted = []interwork.Address{inv.From}
	}
	if q.Withheld {
		inv.Privacy = "id"
	}
	return inv, err
}

// uriOf returns a URI as it is, and makes one of what a softphone is given to dial.
func uriOf(text, host string) (string, error) {
	text = strings.TrimSpace(text)
	switch scheme, _, isURI := strings.Cut(strings.ToLower(text), ":"); {
	case text == "":
		return "sip:" + host, nil
	case scheme == "sip" && isURI, scheme == "tel" && isURI, scheme == "urn" && isURI:
		return text, nil
	case isURI:
		return "", fmt.Errorf("%.40q: only sip, tel and urn URIs can be explained", text)
	case strings.Contains(text, "@"):
		return "sip:" + text, nil
	default:
		user := strings.NewReplacer("%3B", ";", "%2A", "*", "%28", "(", "%29", ")").Replace(url.PathEscape(text))
		return "sip:" + user + "@" + host, nil
	}
}
