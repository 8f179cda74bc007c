package mtp2

// State is the state of a link: those of link state control, with the ones of
// initial alignment control in their place among them.
type State uint8

// The states, in the order in which a link passes them.
const (
	OutOfService State = iota
	NotAligned
	Aligned
	Proving
	AlignedReady
	InService
	// RemoteOutage is a processor outage at the far end. This end has none, since levels 2 and 3 are one program.
	RemoteOutage
)

// String returns a name such as "in service".
func (s State) String() string { return states[s].name }

// MarshalText returns the state's name.
func (s State) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// established reports whether alignment is complete at both ends.
func (s State) established() bool { return s >= InService }

// input is what may change the state.
type input uint8

const (
	// The status indications have their values on the wire. 6 and 7 are spare.
	sio input = iota
	sin
	sie
	sios
	sipo
	sib

	fisu input = iota + 2 // a FISU or an MSU
	start
	stop
	alarm
	proveAgain
	provingFailed
	t1Expired
	t2Expired
	t3Expired
	t4Expired
	t6Expired
	t7Expired
	errorRate
	abnormalBSN
	abnormalFIB
	overrun
)

// causes describes the inputs that can take a link out of service.
var causes = map[input]string{
	sio:           "the far end is out of alignment (SIO)",
	sin:           "the far end is aligning (SIN)",
	sie:           "the far end is aligning (SIE)",
	sios:          "the far end is out of service (SIOS)",
	stop:          "stopped by level 3",
	alarm:         "the line is down",
	provingFailed: "too many errors in five proving periods",
	t1Expired:     "the far end did not finish proving (T1)",
	t2Expired:     "the far end did not start aligning (T2)",
	t3Expired:     "the far end does not hear us (T3)",
	t6Expired:     "the far end was busy for too long (T6)",
	t7Expired:     "a message was not acknowledged (T7)",
	errorRate:     "too many signal units in error",
	abnormalBSN:   "the far end acknowledges what was not sent",
	abnormalFIB:   "the far end retransmits unasked",
	overrun:       "level 3 takes no events",
}

// These are the inputs that fail a link, for three groups of states.
var (
	whileAligning    = []input{stop, alarm, sios, t3Expired, provingFailed}
	whileReady       = []input{stop, alarm, sios, sio, t1Expired, errorRate}
	whileEstablished = []input{stop, alarm, sios, sio, sin, sie, t6Expired, t7Expired, errorRate, abnormalBSN, abnormalFIB, overrun}
)

type moves map[input]State

// states gives what each state sends between messages, where each input leads,
// and which inputs take the link out of service. Any other input is ignored.
var states = [...]struct {
	name  string
	sends input // In an emergency, sie is sent in place of sin.
	moves moves
	fails []input
}{
	OutOfService: {"out of service", sios, moves{start: NotAligned}, nil},
	NotAligned:   {"not aligned", sio, moves{sio: Aligned, sin: Aligned, sie: Aligned}, []input{stop, alarm, t2Expired}},
	Aligned:      {"aligned", sin, moves{sin: Proving, sie: Proving}, whileAligning},
	Proving:      {"proving", sin, moves{sio: Aligned, proveAgain: Proving, t4Expired: AlignedReady}, whileAligning},
	AlignedReady: {"aligned ready", fisu, moves{fisu: InService, sipo: RemoteOutage}, whileReady},
	InService:    {"in service", fisu, moves{sipo: RemoteOutage}, whileEstablished},
	RemoteOutage: {"remote processor outage", fisu, moves{fisu: InService}, whileEstablished},
}
