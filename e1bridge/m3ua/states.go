package m3ua

import "github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"

// state is the state of the ASP on one association. That ASP is ours, or on the listening side the peer's.
type state uint8

const (
	down        state = iota // ASP-DOWN
	inactive                 // ASP-INACTIVE
	standby                  // ASP-INACTIVE, for as long as another ASP is active
	withdrawing              // ASP-ACTIVE, with ASPIA sent at the arbiter's request
	activating               // ASP-INACTIVE, with ASPAC sent
	active                   // ASP-ACTIVE
	leaving                  // The endpoint is closing, and has sent ASPDN.
	closing                  // The last messages are being written.
)

func (s state) String() string {
	return [...]string{"down", "inactive", "standby", "withdrawing", "activating", "active", "leaving", "closing"}[s]
}

// up reports whether the ASP is a member of its AS.
func (s state) up() bool { return s > down && s < leaving }

type event uint8

const (
	connected event = iota
	timeout         // T(ack) has expired.
	leave           // The endpoint is closing.

	gotUp
	gotDown
	gotActive
	gotInactive
	gotUpAck
	gotUpAckOnStandby
	gotDownAck
	gotActiveAck
	gotInactiveAck
	gotData
	gotError

	overridden // Another ASP has taken the traffic.
	asVacant   // An NTFY says that the AS is pending, inactive or short of ASPs.
	asServed   // An NTFY says that the AS is active.

	activateRequested   // The arbiter wants the ASP active.
	deactivateRequested // The arbiter wants the ASP inactive.
)

// ackTimer is what a step does with T(ack).
type ackTimer uint8

const (
	keep ackTimer = iota
	start
	stop
)

// silent stands for no message. It can borrow the value of ERR, which no step sends.
const silent = wire.ERR

type step struct {
	next  state
	send  wire.Kind
	timer ackTimer
}

// aspSteps is the connecting side (RFC 4666, 4.3.4). Other events are ignored.
// When the peer takes the ASP out of service, it waits T(ack) before asking
// again, so that the two cannot spin.
var aspSteps = map[state]map[event]step{
	down: {
		connected:         {down, wire.ASPUP, start},
		timeout:           {down, wire.ASPUP, start},
		gotUpAck:          {activating, wire.ASPAC, start},
		gotUpAckOnStandby: {standby, silent, start}, // The ASP goes active unless an NTFY says that another is.
		leave:             {closing, silent, start},
	},
	inactive: {
		timeout:      {activating, wire.ASPAC, start},
		gotActiveAck: {active, silent, stop},
		gotDownAck:   {down, silent, start},
		overridden:   {standby, silent, stop},
		leave:        {leaving, wire.ASPDN, start},
	},
	standby: {
		asVacant:     {activating, wire.ASPAC, start},
		timeout:      {activating, wire.ASPAC, start},
		asServed:     {standby, silent, stop},
		gotActiveAck: {active, silent, stop},
		gotDownAck:   {down, silent, start},
		leave:        {leaving, wire.ASPDN, start},
	},
	activating: {
		gotActiveAck: {active, silent, stop},
		gotData:      {active, silent, keep}, // DATA has overtaken the ack, and the user must be able to answer.
		timeout:      {activating, wire.ASPAC, start},
		gotDownAck:   {down, silent, start},
		overridden:   {standby, silent, stop},
		leave:        {leaving, wire.ASPDN, start},
	},
	active: {
		overridden:        {standby, silent, stop},
		gotInactiveAck:    {inactive, silent, start},
		gotDownAck:        {down, silent, start},
		gotUpAck:          {activating, wire.ASPAC, start},
		gotUpAckOnStandby: {activating, wire.ASPAC, start},
		asVacant:          {active, silent, start}, // The NTFY is taken for stale, unless T(ack) passes without another.
		asServed:          {active, silent, stop},
		gotActiveAck:      {active, silent, stop},
		timeout:           {active, wire.ASPAC, stop},
		leave:             {leaving, wire.ASPDN, start},
	},
	leaving: {
		gotDownAck: {closing, silent, start},
	},
}

// arbitratedSteps replaces aspSteps where an arbiter decides. No timer and no
// NTFY leads out of standby. An ASP that the peer refuses, or takes out of service,
// rests as inactive for T(ack), in which the arbiter can turn to another.
var arbitratedSteps = map[state]map[event]step{
	down: {
		connected: {down, wire.ASPUP, start},
		timeout:   {down, wire.ASPUP, start},
		gotUpAck:  {standby, silent, stop},
		leave:     {closing, silent, start},
	},
	inactive: {
		timeout:      {standby, silent, stop},
		gotActiveAck: {withdrawing, wire.ASPIA, start},
		overridden:   {standby, silent, stop},
		gotDownAck:   {down, silent, start},
		leave:        {leaving, wire.ASPDN, start},
	},
	standby: {
		activateRequested: {activating, wire.ASPAC, start},
		gotActiveAck:      {withdrawing, wire.ASPIA, start},
		gotDownAck:        {down, silent, start},
		leave:             {leaving, wire.ASPDN, start},
	},
	withdrawing: {
		gotInactiveAck: {standby, silent, stop},
		overridden:     {standby, silent, stop},
		timeout:        {withdrawing, wire.ASPIA, start},
		gotDownAck:     {down, silent, start},
		leave:          {leaving, wire.ASPDN, start},
	},
	activating: {
		gotActiveAck:        {active, silent, stop},
		gotData:             {active, silent, keep},
		gotError:            {inactive, silent, start},
		timeout:             {activating, wire.ASPAC, start},
		deactivateRequested: {withdrawing, wire.ASPIA, start},
		overridden:          {standby, silent, stop},
		gotDownAck:          {down, silent, start},
		leave:               {leaving, wire.ASPDN, start},
	},
	active: {
		deactivateRequested: {withdrawing, wire.ASPIA, start},
		overridden:          {standby, silent, stop},
		gotInactiveAck:      {inactive, silent, start},
		gotDownAck:          {down, silent, start},
		gotUpAck:            {standby, silent, stop},
		asVacant:            {active, silent, start},
		asServed:            {active, silent, stop},
		gotActiveAck:        {active, silent, stop},
		timeout:             {active, wire.ASPAC, stop},
		leave:               {leaving, wire.ASPDN, start},
	},
	leaving: aspSteps[leaving],
}

// sgpSteps is the listening side (RFC 4666 4.3.4). Any other request is refused.
var sgpSteps = map[state]map[event]step{
	down: {
		gotUp:   {inactive, wire.ASPUPAck, keep},
		gotDown: {down, wire.ASPDNAck, keep},
		leave:   {closing, silent, start},
	},
	inactive: {
		gotUp:       {inactive, wire.ASPUPAck, keep},
		gotDown:     {down, wire.ASPDNAck, keep},
		gotActive:   {active, wire.ASPACAck, keep},
		gotInactive: {inactive, wire.ASPIAAck, keep},
		leave:       {closing, silent, start},
	},
	active: {
		gotUp:       {inactive, wire.ASPUPAck, keep},
		gotDown:     {down, wire.ASPDNAck, keep},
		gotActive:   {active, wire.ASPACAck, keep},
		gotInactive: {inactive, wire.ASPIAAck, keep},
		overridden:  {inactive, silent, keep},
		leave:       {closing, silent, start},
	},
}

// asState is the state of the application server.
type asState uint8

const (
	asDown asState = iota
	asInactive
	asActive
	asPending
)

func (s asState) String() string { return [...]string{"down", "inactive", "active", "pending"}[s] }

// asStatus is how an NTFY names each state. In asDown there is no ASP to notify.
var asStatus = map[asState]wire.Status{asInactive: wire.ASInactive, asActive: wire.ASActive, asPending: wire.ASPending}

// aspSummary is the best state that any ASP is in, and whether T(r) has expired.
type aspSummary struct {
	best    state
	expired bool
}

// asSteps is figure 4 of RFC 4666. Any other summary changes nothing.
var asSteps = map[asState]map[aspSummary]asState{
	asDown:     {{best: inactive}: asInactive},
	asInactive: {{best: down}: asDown, {best: active}: asActive},
	asActive:   {{best: down}: asPending, {best: inactive}: asPending},
	asPending: {
		{best: active}: asActive, {active, true}: asActive,
		{inactive, true}: asInactive, {down, true}: asDown,
	},
}
