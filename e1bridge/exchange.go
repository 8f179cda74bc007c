package e1bridge

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge/internal/q764"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/lib/loglimit"
	"github.com/isthmus/isthmus/isup"
)

// Exchange is the [mtp.User] for the ISUP of one provider. It is safe for concurrent use.
type Exchange struct {
	provider  mtp.Provider
	logger    *slog.Logger
	refused   func(Refusal)
	epoch     time.Time
	trunks    map[string]*trunk
	relations map[route]*relation
	current   atomic.Pointer[Revision]
	closed    atomic.Bool
	group     atomic.Pointer[Group] // nil unless the circuits are shared
}

// route names a signalling relation as our messages do.
type route struct {
	opc, dpc mtp.PointCode
	network  mtp.Network
}

// New checks a configuration and returns its exchange. Nothing is sent until
// the provider reports a destination as resumed, and its circuits are then reset.
func New(c Config) (*Exchange, error) {
	if c.Provider == nil {
		return nil, errors.New("the exchange has no MTP provider")
	}
	x := &Exchange{provider: c.Provider, refused: c.Refused, epoch: time.Now(), trunks: map[string]*trunk{}, relations: map[route]*relation{}}
	x.logger = loglimit.New(c.Logger, loglimit.Signalling)
	for _, config := range c.Trunks {
		if err := x.addTrunk(config); err != nil {
			return nil, fmt.Errorf("trunk %s: %w", config.Name, err)
		}
	}
	first := &Revision{exchange: x, trunks: map[string]*profiled{}}
	for name, t := range x.trunks {
		first.trunks[name] = &profiled{t, t.Profile}
	}
	x.current.Store(first)
	for _, r := range x.relations {
		r.start()
	}
	for _, t := range x.trunks {
		t.Bearer.Watch(t.voiceChanged)
	}
	return x, nil
}

func (x *Exchange) addTrunk(config Trunk) error {
	if x.trunks[config.Name] != nil {
		return errors.New("given twice")
	}
	if err := config.check(); err != nil {
		return err
	}
	way := route{config.OPC, config.DPC, config.Network}
	r := x.relations[way]
	if r == nil {
		r = &relation{exchange: x, route: way, circuits: map[isup.CIC]*circuit{}}
		x.relations[way] = r
	}
	t := &trunk{Trunk: config, relation: r, pool: len(r.trunks)}
	t.Circuits = slices.Sorted(slices.Values(t.Circuits))
	for _, cic := range t.Circuits {
		if other := r.circuits[cic]; other != nil {
			return fmt.Errorf("circuit %d is trunk %s's already", cic, other.trunk.Name)
		}
		r.circuits[cic] = newCircuit(t, cic)
	}
	x.trunks[t.Name], r.trunks = t, append(r.trunks, t)
	return nil
}

// Dialer returns [Revision.Dialer] of the revision in force.
func (x *Exchange) Dialer(trunk string) call.Dialer { return x.current.Load().Dialer(trunk) }

// Serve passes incoming calls to the switch, which must know each trunk by the
// same name. Until then they are released, so call it before the provider starts.
// The switch's present routing serves until [Revision.Commit] brings another.
func (x *Exchange) Serve(calls *call.Switch) {
	var routing *call.Routing
	if calls != nil {
		routing = calls.Routing()
	}
	x.current.Load().Commit(routing)
}

// Close stops the timers, and all sending and receiving. To end calls
// properly, shut the switch down first.
func (x *Exchange) Close() {
	x.closed.Store(true)
	for _, r := range x.relations {
		r.close()
	}
}

// Receive implements [mtp.User].
func (x *Exchange) Receive(m mtp.Message) {
	r := x.relations[route{m.DPC, m.OPC, m.Network}]
	cic, message, ok := q764.Split(m.Data)
	switch {
	case m.Service != mtp.ISUP:
		x.logStray(m, "it is not for ISUP")
	case r == nil:
		x.discard(m, reasonPointCode, "no trunk has its point codes and network")
	case !ok:
		x.logStray(m, "it is too short for a CIC and a type")
	default:
		if reason, detail := r.receive(cic, message); reason != "" {
			x.discard(m, reason, detail)
		}
	}
}

// Indicate implements [mtp.User].
func (x *Exchange) Indicate(destination mtp.PointCode, s mtp.Status) {
	for _, r := range x.relations {
		if r.dpc != destination {
			continue
		}
		switch s {
		case mtp.Paused:
			// A pause is no fault if the exchange is closing or handing its circuits over.
			if !x.closed.Load() && !x.group.Load().isYielding() {
				x.log(slog.LevelWarn, "the far exchange cannot be reached", r.attrs())
			}
			r.do(r.machine.Pause)
		case mtp.Resumed:
			x.log(slog.LevelInfo, "the far exchange can be reached", r.attrs())
			r.do(r.machine.Resume)
		case mtp.Congested:
			r.do(r.machine.Congested)
		case mtp.UserUnavailable:
			r.do(r.machine.Unavailable)
		case mtp.Announced:
			r.do(r.machine.Announced)
		}
	}
}
