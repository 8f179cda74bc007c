package mgcp

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"net"
	"net/netip"
	"strings"
	"sync"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

const (
	firstRetransmission = 200 * time.Millisecond
	maxRetransmission   = 4 * time.Second
	// longTransaction is how long a command may take once the gateway has said
	// that it is at work on it.
	longTransaction = 30 * time.Second
	// historyTime is how long a response is kept, for a command that is retransmitted.
	historyTime = 30 * time.Second
	maxHistory  = 8192
)

type socket interface {
	ReadFromUDPAddrPort([]byte) (int, netip.AddrPort, error)
	WriteToUDPAddrPort([]byte, netip.AddrPort) (int, error)
	Close() error
}

// transport makes transactions with one gateway reliable.
type transport struct {
	socket  socket
	gateway netip.AddrPort
	timeout time.Duration
	log     *slog.Logger

	mu      sync.Mutex
	last    uint32
	waiting map[uint32]*transaction

	// Only serve uses the history.
	history map[received]code
	oldest  []remembered
}

type transaction struct {
	provisional chan struct{}
	final       chan *message
}

// received names a command by more than its transaction, since a gateway that
// has rebooted may count from the start again.
type received struct {
	transaction uint32
	verb        verb
	endpoint    string
}

type remembered struct {
	received
	until time.Time
}

func newTransport(s socket, c Config) *transport {
	return &transport{
		socket: s, gateway: c.Gateway, timeout: c.Timeout, log: c.Logger,
		last: rand.Uint32N(maxTransaction), waiting: map[uint32]*transaction{}, history: map[received]code{},
	}
}

// exchange sends a command until its final response comes.
func (t *transport) exchange(ctx context.Context, command *message) (*message, error) {
	tx := &transaction{make(chan struct{}, 1), make(chan *message, 1)}
	t.mu.Lock()
	t.last = t.last%maxTransaction + 1
	command.transaction = t.last
	t.waiting[command.transaction] = tx
	t.mu.Unlock()
	defer func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		delete(t.waiting, command.transaction)
	}()

	giveUp, provisional := time.After(t.timeout), tx.provisional
	interval, again := firstRetransmission, time.NewTimer(0)
	defer again.Stop()
	for {
		select {
		case <-again.C:
			t.send(command, t.gateway)
			again.Reset(interval - rand.N(interval/4)) // The jitter keeps many endpoints from repeating in step.
			interval = min(2*interval, maxRetransmission)
		case <-provisional:
			giveUp, provisional, interval = time.After(longTransaction), nil, maxRetransmission
			again.Reset(interval)
		case response := <-tx.final:
			return response, nil
		case <-giveUp:
			return nil, errSilent
		case <-ctx.Done():
			return nil, errClosed
		}
	}
}

func (t *transport) send(m *message, to netip.AddrPort) {
	if _, err := t.socket.WriteToUDPAddrPort(m.bytes(), to); err != nil {
		t.log.Debug("cannot send MGCP", "error", err) // The message counts as lost, and is repeated.
	}
}

// serve reads until the socket is closed. Each command is executed once.
func (t *transport) serve(execute func(*message) code) {
	buffer := make([]byte, 1<<16)
	for {
		n, source, err := t.socket.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil || source.Addr().Unmap() != t.gateway.Addr() {
			continue
		}
		for _, text := range split(buffer[:n]) {
			m, err := parse(text)
			switch {
			case err != nil:
				t.log.Debug("bad MGCP message", "error", err)
				if m != nil && m.verb != "" {
					t.send(&message{code: codeProtocolError, transaction: m.transaction}, source)
				}
			case m.verb != "":
				t.send(&message{code: t.once(m, execute), transaction: m.transaction}, source)
			case m.code != codeAcknowledgement:
				t.deliver(m, source)
			}
		}
	}
}

func (t *transport) once(command *message, execute func(*message) code) code {
	now := time.Now()
	for len(t.oldest) >= maxHistory || len(t.oldest) > 0 && now.After(t.oldest[0].until) {
		delete(t.history, t.oldest[0].received)
		t.oldest = t.oldest[1:]
	}
	if len(command.endpoint) > maxName {
		return codeEndpointUnknown
	}
	key := received{command.transaction, command.verb, strings.Clone(command.endpoint)}
	result, repeated := t.history[key]
	if !repeated {
		result = execute(command)
		t.history[key] = result
		t.oldest = append(t.oldest, remembered{key, now.Add(historyTime)})
	}
	return result
}

func (t *transport) deliver(response *message, source netip.AddrPort) {
	// A response that comes again is acknowledged again, though its transaction is over.
	if _, asked := response.lookup(responseAck); asked && !response.code.provisional() {
		t.send(&message{code: codeAcknowledgement, transaction: response.transaction}, source)
	}
	t.mu.Lock()
	tx := t.waiting[response.transaction]
	t.mu.Unlock()
	switch {
	case tx == nil:
	case response.code.provisional():
		wake.Signal(tx.provisional)
	default:
		select {
		case tx.final <- response:
		default: // The response is a repeat.
		}
	}
}
