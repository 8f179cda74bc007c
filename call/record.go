package call

import (
	"net/netip"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Observer is told of each new call by its id, and returns the function that receives the call's records, or nil. That
// function runs on the call's queue as each thing happens, and must not block.
//
// Records show restricted numbers in the clear.
type Observer func(id string) func(Record)

// Record is one thing that happened in a call. It is one of the types in this
// file, to which later releases may add. The first is the LegOpened of the
// incoming leg, and the last is Ended.
type Record interface{ record() }

// LegID numbers a call's legs: Incoming, then each outgoing attempt.
type LegID int

// Incoming is the leg that a call arrived on.
const Incoming LegID = 0

// LegOpened says that a leg has started on a trunk.
type LegOpened struct {
	Leg   LegID
	Trunk string
}

// LegClosed says that a leg is done.
type LegClosed struct{ Leg LegID }

// Message is a message that a leg sent or received. Retransmissions are left out.
type Message struct {
	Leg    LegID
	Sent   bool
	Name   string // Examples are "INVITE", "180 Ringing", "200 OK (BYE)" and "IAM".
	Peer   netip.AddrPort
	CallID string // This is the SIP Call-ID.
	// Local is our end, and Transport is "UDP", "TCP" or "TLS".
	Local     netip.AddrPort
	Transport string
	// Wire is a SIP message as it was sent or received. An observer copies what it keeps.
	Wire []byte
	// Circuit is set on an SS7 trunk, where the SIP fields are not. It is shared, and must not be changed.
	Circuit *Circuit
	// ISUP is what was on the wire, and nil on a plain SIP trunk.
	ISUP *isup.Message
	// Private says that a SIP header restricts the called side's numbers in the ISUP message.
	Private bool
	// Problem says what was wrong with a message that was acted on all the same.
	Problem string
}

// Circuit says between which point codes a message went, and about which circuit.
type Circuit struct {
	OPC, DPC uint32
	CIC      isup.CIC
}

// Identified says who calls whom, as routing sees it.
type Identified struct {
	Called, Calling string
	Restricted      bool // The calling number may not be presented (CLIR).
	Emergency       bool
	Account         string // This is [Setup.Account].
}

// Changed says that a number or parameter was rewritten on its way in from,
// or out to, a leg.
type Changed struct {
	Leg LegID
	interwork.Change
}

// Failed says that a trunk did not take the call, and that the next way to the
// called party is tried if there is one.
type Failed struct {
	Trunk string
	Cause isup.Cause
	Why   string
	// Redirected says that nothing went wrong: the call follows a redirect.
	Redirected bool
	// Emergency says that the redirect turns an ordinary call into an emergency call.
	Emergency bool
}

// Entered says that the call has moved on to a phase. It starts in SettingUp.
type Entered struct{ Phase Phase }

// Released says how the call came to its end. It precedes Entered{Releasing}.
// A caller who hangs up on an announcement leaves the cause that was announced.
type Released struct {
	By    Party
	Cause isup.Cause
	Why   string // This is set if the gateway ended the call.
}

// Resumed says that the call was answered at another switch, which had its
// earlier records. It follows both LegOpened, and precedes Entered{Answered}.
type Resumed struct{}

// Moved says that another switch accounts for the call's end. It may come
// before or after Released.
type Moved struct{}

// Panicked reports a fault in the gateway, which costs this call alone.
type Panicked struct{ Value, Stack string }

// Ended says that every leg is closed.
type Ended struct{}

func (LegOpened) record()  {}
func (LegClosed) record()  {}
func (Message) record()    {}
func (Identified) record() {}
func (Changed) record()    {}
func (Failed) record()     {}
func (Entered) record()    {}
func (Released) record()   {}
func (Resumed) record()    {}
func (Moved) record()      {}
func (Panicked) record()   {}
func (Ended) record()      {}

// Phase is how far a call has come. Phases only move forward.
type Phase uint8

// The phases of a call.
const (
	SettingUp Phase = iota
	Alerting
	Answered
	Releasing
)

// String returns "setup", "alerting", "answered" or "release".
func (p Phase) String() string { return [...]string{"setup", "alerting", "answered", "release"}[p] }

// Party is who ended a call.
type Party uint8

// Those who can end a call.
const (
	Gateway Party = iota
	Caller
	Called
)

// String returns "gateway", "caller" or "called".
func (p Party) String() string { return [...]string{"gateway", "caller", "called"}[p] }
