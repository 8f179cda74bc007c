package tunnel

import (
	"hash/maphash"
	"net/netip"
	"sync"
	"time"
)

// Class is whose message a node is about to pass on.
type Class uint8

// The classes. Each has a budget of its own, so that none can use up another's.
const (
	Peer     Class = iota // a trunk's
	Phone                 // a host with a registration or a passage
	Stranger              // anybody else
	Login                 // credentials with another node's nonce, whoever shows them
)

// Weight returns how many messages one of so many octets counts as.
func Weight(size int) int { return 1 + size/2048 }

// allowances are in messages a second, all of which may come at once.
var allowances = [...]struct {
	rate   time.Duration
	shares uint64 // among which the hosts are spread, each with the whole rate
}{Peer: {20_000, maxShares}, Phone: {500, maxShares}, Stranger: {50, 1}, Login: {1000, 1}}

const maxShares = 64

// Budget limits what the senders of SIP can make a node tell the others.
type Budget struct {
	seed maphash.Seed

	mu     sync.Mutex
	repaid [len(allowances)][maxShares]time.Time // when what has been spent is made up for
}

// NewBudget returns one of which nothing is spent.
func NewBudget() *Budget { return &Budget{seed: maphash.MakeSeed()} }

// Spend reports whether a host's message of so many octets may go.
func (b *Budget) Spend(class Class, host netip.Addr, size int) bool {
	allowance, now := allowances[class], time.Now()
	cost := time.Duration(Weight(size)) * time.Second / allowance.rate
	b.mu.Lock()
	defer b.mu.Unlock()
	repaid := &b.repaid[class][maphash.Comparable(b.seed, host)%allowance.shares]
	debt := max(repaid.Sub(now), 0) + cost
	if debt > time.Second {
		return false
	}
	*repaid = now.Add(debt)
	return true
}
