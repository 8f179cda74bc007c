package registrar

import (
	"hash/maphash"
	"net/netip"
	"sync"
	"time"
)

// A source may fail a burst of logins at once, and after that one in each interval.
const (
	accountBurst    = 5 // failures from one address and port, as one user
	accountInterval = 30 * time.Second
	hostBurst       = 30 // failures from one host, on any port and as any user
	hostInterval    = 10 * time.Second
	// maxDebts limits the entries in each generation of Throttle's map.
	maxDebts = 100_000
)

// Throttle slows the guessing of passwords. It counts by source and never by
// user alone, so that nobody can lock a user out from elsewhere.
type Throttle struct {
	seed maphash.Seed

	mu sync.Mutex
	// debts and older hold the time at which each source's failures will have been forgiven. When debts is full, it replaces
	// older.
	debts, older map[uint64]time.Time
}

// NewThrottle returns a throttle that knows of no failure.
func NewThrottle() *Throttle {
	return &Throttle{seed: maphash.MakeSeed(), debts: map[uint64]time.Time{}}
}

func (t *Throttle) keys(source netip.AddrPort, user string) (account, host uint64) {
	network := source.Addr()
	// An IPv6 host can use every address of its subnet.
	if prefix, err := network.Prefix(64); err == nil {
		network = prefix.Addr()
	}
	return maphash.Comparable(t.seed, struct {
		source netip.AddrPort
		user   string
	}{source, user}), maphash.Comparable(t.seed, network)
}

func (t *Throttle) debt(key uint64) time.Duration {
	until, ok := t.debts[key]
	if !ok {
		until = t.older[key]
	}
	return max(time.Until(until), 0)
}

// Wait returns how long a source must wait before its password is checked. If the user is registered from that source, the
// failures of other phones on the same host do not count.
func (t *Throttle) Wait(source netip.AddrPort, user string, registered bool) time.Duration {
	account, host := t.keys(source, user)
	t.mu.Lock()
	defer t.mu.Unlock()
	wait := max(t.debt(account)-(accountBurst-1)*accountInterval, 0)
	if !registered {
		wait = max(wait, t.debt(host)-(hostBurst-1)*hostInterval)
	}
	return wait
}

// Fail counts a wrong password.
func (t *Throttle) Fail(source netip.AddrPort, user string) {
	account, host := t.keys(source, user)
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.debts) >= maxDebts {
		t.debts, t.older = map[uint64]time.Time{}, t.debts
	}
	now := time.Now()
	t.debts[account] = now.Add(t.debt(account) + accountInterval)
	t.debts[host] = now.Add(min(t.debt(host)+hostInterval, hostBurst*hostInterval))
}
