package tunnel

import (
	"hash/maphash"
	"net/netip"
	"sync"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

// A passage lasts at least so long after its last message, unless more than the
// limit are opened meanwhile.
const (
	exchangeTime, maxExchanges = time.Minute, 1_000_000
	callTime, maxCalls         = 24 * time.Hour, 250_000
)

// Passages are the dialogs of other nodes whose messages may cross this one, each
// to and from one host.
type Passages struct {
	seed maphash.Seed

	mu        sync.Mutex
	exchanges recent
	calls     recent // which may outlast their phone's registration
}

// NewPassages returns none.
func NewPassages() *Passages {
	return &Passages{
		seed:      maphash.MakeSeed(),
		exchanges: recent{span: exchangeTime, limit: maxExchanges}, calls: recent{span: callTime, limit: maxCalls},
	}
}

func (p *Passages) key(m *wire.Message, host netip.Addr) uint64 {
	return maphash.Comparable(p.seed, struct {
		callID string
		host   netip.Addr
	}{m.CallID, host})
}

// Open opens a passage for the transaction of a request.
func (p *Passages) Open(req *wire.Message, host netip.Addr) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.exchanges.put(p.key(req, host), false)
}

// OpenCall opens one that lasts until the dialog of an INVITE is seen to end.
func (p *Passages) OpenCall(invite *wire.Message, host netip.Addr) {
	p.mu.Lock()
	defer p.mu.Unlock()
	key := p.key(invite, host)
	answered, _ := p.calls.get(key)
	p.calls.put(key, answered || invite.To.Tag != "")
}

// Cross reports whether a message has a passage, and notes what it means for that.
func (p *Passages) Cross(m *wire.Message, host netip.Addr) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	key := p.key(m, host)
	answered, open := p.calls.get(key)
	switch {
	case !open:
		if _, open = p.exchanges.get(key); open {
			p.exchanges.put(key, false)
		}
	case m.Method == sipgo.BYE && m.Status >= 200, m.Method == sipgo.INVITE && m.Status >= 300 && !answered:
		p.calls.remove(key)
		p.exchanges.put(key, false) // for the repeats, and the ACK
	default:
		p.calls.put(key, answered || m.Method == sipgo.INVITE && m.Status/100 == 2)
	}
	return open
}

// recent is a map in two generations, which forgets without being searched.
type recent struct {
	span  time.Duration
	limit int

	young, old map[uint64]bool
	since      time.Time
}

func (r *recent) age() {
	switch age := time.Since(r.since); {
	case age >= 2*r.span:
		r.young, r.old, r.since = map[uint64]bool{}, nil, time.Now()
	case age >= r.span || len(r.young) >= r.limit:
		r.young, r.old, r.since = map[uint64]bool{}, r.young, time.Now()
	}
}

func (r *recent) get(key uint64) (value, found bool) {
	r.age()
	if value, found = r.young[key]; !found {
		value, found = r.old[key]
	}
	return value, found
}

func (r *recent) put(key uint64, value bool) {
	r.age()
	r.young[key] = value
}

func (r *recent) remove(key uint64) {
	delete(r.young, key)
	delete(r.old, key)
}
