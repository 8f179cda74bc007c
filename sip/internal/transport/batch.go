package transport

import (
	"net/netip"
	"sync"
)

// batchSize is how many datagrams are read, or written, with one system call.
const batchSize = 16

// batcher holds back what is sent on a socket while its reader is at work. Each
// write may hand the processor to the peer that it wakes, and leave the caches cold.
type batcher struct {
	socket

	mu      sync.Mutex
	holding bool
	held    []datagram
	failed  []func(error) // the failure callback of each held datagram
}

func (b *batcher) send(data []byte, to netip.AddrPort, failed func(error)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.held, b.failed = append(b.held, datagram{data, to}), append(b.failed, failed)
	if !b.holding || len(b.held) == batchSize {
		b.flush()
	}
}

// hold turns batching on or off, and sends the datagrams that are held.
func (b *batcher) hold(on bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.holding = on
	b.flush()
}

func (b *batcher) flush() {
	for i := 0; i < len(b.held); {
		n, err := b.write(b.held[i:])
		i += n
		if err != nil {
			if failed := b.failed[i]; failed != nil {
				go failed(err)
			}
			i++
		}
	}
	clear(b.held)
	clear(b.failed)
	b.held, b.failed = b.held[:0], b.failed[:0]
}

// Close first sends the datagrams that are held, since a call's last message may be among them.
func (b *batcher) Close() error {
	b.hold(false)
	return b.socket.Close()
}
