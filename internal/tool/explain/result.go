package explain

import (
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip"
)

// Result is what would happen to a call. Restricted numbers in it are not masked.
type Result struct {
	From    string           `json:"from"`
	Type    config.TrunkType `json:"type"`
	User    string           `json:"user,omitempty"`
	Arrives *Message         `json:"arrives"`

	// These describe the parties as routing sees them. They are empty if the call is refused before routing.
	Called     string `json:"called"`
	Calling    string `json:"calling"`
	Restricted bool   `json:"restricted"`
	Emergency  bool   `json:"emergency"`
	// Changes are made by the rules of the incoming trunk.
	Changes []Change `json:"changes"`

	Route *Route `json:"route"`
	// Attempts has an entry for each trunk of the route, in its order.
	Attempts []Attempt `json:"attempts"`
	// Refusal is set if no trunk would be offered the call.
	Refusal *Refusal `json:"refusal,omitempty"`
}

// Change is an [interwork.Change] with names for JSON.
type Change struct {
	Field      string `json:"field"`
	Before     string `json:"before"`
	After      string `json:"after"`
	Rule       string `json:"rule"`
	Restricted bool   `json:"restricted,omitempty"`
}

// Route is the route that matches a call.
type Route struct {
	Prefix   string   `json:"prefix"`
	Network  string   `json:"network,omitempty"`
	To       []string `json:"to"`
	Settings string   `json:"settings,omitempty"`
}

// Attempt is what happens on one trunk: either Leaves or Refusal is set.
type Attempt struct {
	Trunk string           `json:"trunk"`
	Type  config.TrunkType `json:"type"`
	// User names the user whose registered contact replaces the Request-URI.
	User    string   `json:"user,omitempty"`
	Changes []Change `json:"changes"`
	Leaves  *Message `json:"leaves,omitempty"`
	Refusal *Refusal `json:"refusal,omitempty"`
}

// Refusal says why a call goes no further.
type Refusal struct {
	Cause isup.Cause `json:"cause"`
	Why   string     `json:"why"`
	// Leaves is what the caller is sent. An attempt's refusal has none.
	Leaves *Message `json:"leaves,omitempty"`
}

// Error implements error.
func (r *Refusal) Error() string {
	return fmt.Sprintf("cause %d (%s): %s", uint8(r.Cause), r.Cause, r.Why)
}

// Message is the part of a message that the gateway's rules decide. It has SIP, ISUP or both.
type Message struct {
	RequestURI string `json:"request_uri,omitempty"`
	Status     int    `json:"status,omitempty"`
	Phrase     string `json:"phrase,omitempty"`
	// Headers holds whole header lines, except those of the transaction, the dialog and the body.
	Headers []string      `json:"headers,omitempty"`
	ISUP    *isup.Message `json:"isup,omitempty"`
	// Hex holds the octets of ISUP, from the message type on.
	Hex string `json:"hex,omitempty"`
}

// with adds an ISUP message, which may be nil.
func (m Message) with(carried *isup.Message) (*Message, error) {
	if carried == nil {
		return &m, nil
	}
	octets, err := carried.MarshalBinary()
	m.ISUP, m.Hex = carried, hex.EncodeToString(octets)
	return &m, err
}

func inviteMessage(p interwork.Profile, inv interwork.Invite, rules sip.HeaderRules) (*Message, error) {
	m := Message{RequestURI: inv.RequestURI, Headers: []string{"From: " + inv.From.String(), "To: " + inv.To.String()}}
	headers, _, err := inv.Encode("")
	if err != nil {
		return nil, err
	}
	for _, h := range rules.Apply(headers) {
		if !slices.Contains([]string{"From", "To", "Max-Forwards", "MIME-Version", "Content-Type", "Content-Disposition"}, h.Name) {
			m.Headers = append(m.Headers, h.Name+": "+h.Value)
		}
	}
	carried, err := p.Encapsulated(inv.Body)
	if err != nil {
		return nil, err
	}
	return m.with(carried)
}

func responseMessage(p interwork.Profile, release interwork.Signal) (*Message, error) {
	response, err := p.Write(release)
	if err != nil {
		return nil, err
	}
	m := Message{Status: response.Status, Phrase: response.Phrase}
	for _, reason := range response.Reasons {
		m.Headers = append(m.Headers, "Reason: "+reason)
	}
	carried, err := p.Encapsulated(response.Body)
	if err != nil {
		return nil, err
	}
	return m.with(carried)
}
