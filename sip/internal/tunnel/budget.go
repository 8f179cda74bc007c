package tunnel

import (
	"hash/maphash"
	"net/netip"
	"sync"
	"time"
)

// Class is the kind of sender whose message a node is about to forward.
type Class uint8

// These are the classes. Each has a budget of its own, so that none can use up another's.
const (
	Peer     Class = iota // a trunk's peer
	Phone                 // a host with a registration or a permission
	Stranger              // anybody else
	Login                 // credentials with another node's nonce, whoever shows them
)

// Weight returns how many messages a message of size octets counts as.
func Weight(size int) int { return 1 + size/2048 }

// allowances are the rates of the token buckets, in messages a second. A whole second's worth may come in one burst.
var allowances = [...]struct {
	rate   time.Duration
	shares uint64 // the number of buckets that hosts are hashed to, each with the whole rate
}{Peer: {20_000, maxShares}, Phone: {500, maxShares}, Stranger: {50, 1}, Login: {1000, 1}}

const maxShares = 64

// Budget limits the rate at which SIP senders can make a node forward messages to the other nodes. Its zero value has
// nothing spent.
type Budget struct {
	mu       sync.Mutex
	refilled [len(allowances)][maxShares]time.Time // the time at which each bucket is full again
}

var seed = maphash.MakeSeed()

// Spend reports whether a host's message of size octets may be forwarded, and if so charges for it.
func (b *Budget) Spend(class Class, host netip.Addr, size int) bool {
	allowance, now := allowances[class], time.Now()
	cost := time.Duration(Weight(size)) * time.Second / allowance.rate
	b.mu.Lock()
	defer b.mu.Unlock()
	refilled := &b.refilled[class][maphash.Comparable(seed, host)%allowance.shares]
	debt := max(refilled.Sub(now), 0) + cost
	if debt > time.Second {
		return false
	}
	*refilled = now.Add(debt)
	return true
}
