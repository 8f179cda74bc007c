package mtp2

// Event is an indication to level 3.
type Event struct {
	Kind  Kind
	MSU   []byte // for Received, the unit's Body, which level 3 may keep
	Cause string // for Failed, the cause in words
}

// Kind tells events apart.
type Kind uint8

// The kinds of event.
const (
	Received    Kind = iota // A message has arrived. Each is delivered once, in order.
	Established             // Alignment is complete.
	Failed                  // The link or its alignment has failed. It is out of service until started.
	Blocked                 // A processor outage has begun at the far end.
	Unblocked               // The far end's processor outage has ended.
)

// Retrieval is what a link held when it stopped carrying messages.
type Retrieval struct {
	// BSNT is the FSN of the last message accepted from the far end.
	BSNT uint8
	// Unacknowledged messages may or may not have arrived. Unsent ones have not.
	Unacknowledged, Unsent [][]byte

	acknowledged uint8 // the FSN before Unacknowledged's first
}

// Update applies the FSN of the last message that the far end accepted: what
// did not arrive becomes unsent. It does nothing if no such message was sent.
func (r *Retrieval) Update(fsn uint8) {
	if arrived := int((fsn - r.acknowledged) & seqMask); arrived <= len(r.Unacknowledged) {
		r.Unacknowledged, r.Unsent = nil, append(r.Unacknowledged[arrived:], r.Unsent...)
	}
}

// Status is a snapshot of a link. Its counts run from the link's creation.
type Status struct {
	Line  string `json:"line"`
	State State  `json:"state"`
	// Cause is why the link last failed, until it is established again.
	Cause string `json:"cause,omitempty"`
	// Backlog is how many messages are unsent or unacknowledged.
	Backlog int `json:"backlog"`
	Counts
}

// Counts are a link's totals.
type Counts struct {
	Sent          uint64 `json:"sent"` // messages, without retransmissions
	Retransmitted uint64 `json:"retransmitted"`
	Acknowledged  uint64 `json:"acknowledged"`
	Received      uint64 `json:"received"`
	Errors        uint64 `json:"errors"`   // damaged units, and each 16 unframed octets
	Failures      uint64 `json:"failures"` // failures of an established link
}
