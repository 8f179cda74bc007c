package tunnel

import (
	"hash/maphash"
	"net/netip"
	"sync"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

// A permission lasts at least this long after its last message, unless more than the limit are granted meanwhile.
const (
	transactionTime, maxTransactions = time.Minute, 1_000_000
	callTime, maxCalls               = 24 * time.Hour, 250_000
)

// Permissions lists the dialogs of other nodes whose messages this node forwards, each to and from one host. Like the
// permissions of a TURN server (RFC 8656 9), they keep the node from being an open relay.
type Permissions struct {
	mu           sync.Mutex
	transactions expiringMap
	// calls holds whether each call is answered. A call may outlast its phone's registration.
	calls expiringMap
}

// NewPermissions returns an empty set of permissions.
func NewPermissions() *Permissions {
	return &Permissions{
		transactions: expiringMap{span: transactionTime, limit: maxTransactions},
		calls:        expiringMap{span: callTime, limit: maxCalls},
	}
}

func keyOf(m *wire.Message, host netip.Addr) uint64 {
	return maphash.Comparable(seed, struct {
		callID string
		host   netip.Addr
	}{m.CallID, host})
}

// Permit grants a permission for the transaction of a request.
func (p *Permissions) Permit(req *wire.Message, host netip.Addr) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.transactions.put(keyOf(req, host), false)
}

// PermitCall grants a permission that lasts until the dialog of an INVITE is seen to end.
func (p *Permissions) PermitCall(invite *wire.Message, host netip.Addr) {
	p.mu.Lock()
	defer p.mu.Unlock()
	key := keyOf(invite, host)
	answered, _ := p.calls.get(key)
	p.calls.put(key, answered || invite.To.Tag != "")
}

// Allow reports whether a message has a permission. It refreshes the permission, or shortens it if the message ends the
// call.
func (p *Permissions) Allow(m *wire.Message, host netip.Addr) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	key := keyOf(m, host)
	answered, open := p.calls.get(key)
	switch {
	case !open:
		if _, open = p.transactions.get(key); open {
			p.transactions.put(key, false)
		}
	case m.Method == sipgo.BYE && m.Status >= 200, m.Method == sipgo.INVITE && m.Status >= 300 && !answered:
		p.calls.remove(key)
		p.transactions.put(key, false) // Retransmissions and the ACK must still pass.
	default:
		p.calls.put(key, answered || m.Method == sipgo.INVITE && m.Status/100 == 2)
	}
	return open
}

// expiringMap is a map in two generations. Entries expire with their generation, so it is never scanned.
type expiringMap struct {
	span  time.Duration
	limit int

	young, old map[uint64]bool
	since      time.Time
}

func (r *expiringMap) age() {
	switch age := time.Since(r.since); {
	case age >= 2*r.span:
		r.young, r.old, r.since = map[uint64]bool{}, nil, time.Now()
	case age >= r.span || len(r.young) >= r.limit:
		r.young, r.old, r.since = map[uint64]bool{}, r.young, time.Now()
	}
}

func (r *expiringMap) get(key uint64) (value, found bool) {
	r.age()
	if value, found = r.young[key]; !found {
		value, found = r.old[key]
	}
	return value, found
}

func (r *expiringMap) put(key uint64, value bool) {
	r.age()
	r.young[key] = value
}

func (r *expiringMap) remove(key uint64) {
	delete(r.young, key)
	delete(r.old, key)
}
